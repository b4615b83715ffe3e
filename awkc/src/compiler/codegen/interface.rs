//! What the runtime needs of a program besides its rules: its state, its description, and access by name.

use awkrt_syntax::dialect::Settings;
use awkrt_syntax::special::Special;
use proc_macro2::{Literal, TokenStream};
use quote::{ToTokens, quote};

use super::Generator;
use super::code::{Code, Form};
use crate::compiler::analysis::lookups;
use crate::compiler::builtins::{Builtin, Extension, Origin};
use crate::compiler::ir::{Expr, FunctionKind, Node, Phase, Role, Shape, Var, visit};
use crate::compiler::source::Sources;

impl Generator<'_> {
    /// The globals that are fields of the struct, which they are not if they are kept in `SYMTAB`.
    fn fields(&self) -> impl Iterator<Item = usize> {
        let in_symtab = self.program.specials.contains(&Special::Symtab);
        (0..self.globals.len()).filter(move |index| !in_symtab || self.program.globals[*index].role != Role::Named)
    }

    pub(super) fn state(&self) -> TokenStream {
        let names = self.fields().map(|index| &self.globals[index]);
        let types = self.fields().map(|index| self.variable_type(0, Var::Global(index)));
        quote! {
            #[derive(Default)]
            struct Script { #(#names: #types,)* }
        }
    }

    /// The name by which the runtime asks for a global. No awk variable can have that of a range's state.
    fn key(&self, index: usize) -> String {
        let global = &self.program.globals[index];
        if global.role == Role::Named { global.name.clone() } else { format!("range {index}") }
    }

    fn lookups(&self) -> Option<TokenStream> {
        let found = Some(lookups(self.program)).filter(|found| self.options.optimise && !found.is_empty())?;
        let entries = found.into_iter().map(|(array, fields)| {
            let (array, fields) = (self.key(array), fields.into_iter().map(Literal::usize_unsuffixed));
            let parts = fields.flat_map(|field| [quote!(KeyPart::Subsep), quote!(KeyPart::Field(#field))]).skip(1);
            quote!(Lookup { array: #array, key: &[#(#parts),*] })
        });
        Some(quote!(lookups: &[#(#entries),*],))
    }

    fn parallel_plan(&self) -> Option<TokenStream> {
        let plan = self.threading.plan.as_ref()?;
        let [shared, counted] = [&plan.shared, &plan.counted].map(|list| list.iter().map(|index| self.key(*index)));
        let (merged, merges): (Vec<_>, Vec<_>) =
            plan.merged.iter().map(|(index, merge)| (self.key(*index), super::variant(merge))).unzip();
        let (numbered, spans_files) = (plan.numbered, plan.spans_files);
        Some(quote! {
            Some(&Plan {
                shared: &[#(#shared),*],
                counted: &[#(#counted),*],
                merged: &[#((#merged, Merge::#merges)),*],
                numbered: #numbered,
                spans_files: #spans_files,
            })
        })
    }

    fn schedule(&self) -> Option<TokenStream> {
        let count = match self.threading.fields_ahead {
            0 if self.threading.plan.is_none() => return None,
            usize::MAX => quote!(usize::MAX),
            count => Literal::usize_unsuffixed(count).into_token_stream(),
        };
        let workers = self.parallel_plan().unwrap_or_else(|| quote!(None));
        Some(quote!(schedule: Some(&Sharing { workers: #workers, fields_ahead: #count }),))
    }

    pub(super) fn globals_by_name(&self) -> Option<TokenStream> {
        let visible = |index: &usize| {
            let (global, slot) = (&self.program.globals[*index], self.analysis.types.slot(0, Var::Global(*index)));
            let in_plan = self.threading.plan.as_ref().is_some_and(|plan| plan.shared.contains(index));
            in_plan || global.role == Role::Named && (global.shape != Shape::Scalar || !slot.early_reads.only(&[]))
        };
        let (names, fields): (Vec<_>, Vec<_>) =
            self.fields().filter(visible).map(|index| (self.key(index), &self.globals[index])).unzip();
        (!names.is_empty()).then(|| {
            quote! {
                fn global(&mut self, name: &str) -> Option<&mut dyn Global> {
                    match name { #(#names => Some(&mut self.#fields),)* _ => None }
                }
            }
        })
    }

    pub(super) fn calls_by_name(&self) -> Option<TokenStream> {
        let functions = self.program.functions.iter().enumerate().filter(|(_, function)| function.is_called_by_name());
        let arms: Vec<TokenStream> = functions.map(|(number, _)| self.call_arm(number)).collect();
        (!arms.is_empty()).then(|| {
            quote! {
                fn call(&mut self, rt: &mut Runtime<'_>, name: &[u8], args: &[Dynamic]) -> Flow<Option<Dynamic>> {
                    let arg = |position: usize| args.get(position).cloned().unwrap_or(Dynamic::Untyped);
                    Ok(Some(match (name, args.len()) { #(#arms)* _ => return Ok(None) }))
                }
            }
        })
    }

    fn call_arm(&self, number: usize) -> TokenStream {
        let function = &self.program.functions[number];
        let args = function.locals[..function.arity].iter().enumerate().map(|(position, param)| {
            let position = Literal::usize_unsuffixed(position);
            if param.shape == Shape::Mixed {
                quote!(Variable::new(arg(#position)))
            } else {
                quote!(arg(#position).to_scalar()?)
            }
        });
        let count = match function.kind {
            FunctionKind::Builtin(count) => Literal::usize_unsuffixed(count).into_token_stream(),
            _ => quote!(_),
        };
        let (name, method) = (Literal::byte_string(function.name.as_bytes()), &self.functions[number]);
        let call = Code::new(quote!(self.#method(rt #(, #args)*)?), self.result_form(number));
        let result =
            if call.form == Form::Unset { quote!({ #call; Dynamic::Unset }) } else { call.value().into_token_stream() };
        quote!((#name, #count) => #result,)
    }

    /// The function that gives the program. Call this last: it counts the regexes that the rest has used.
    pub(super) fn entry(&self, sources: &Sources, extensions: &[Extension]) -> TokenStream {
        let program = self.program;
        let (mut fields_wanted, mut calls_by_name) = (0, false);
        for function in self.analysis.calls.live() {
            visit(&program.functions[function].body, |node| match node {
                Node::Expr(Expr::Field(number)) => {
                    fields_wanted = fields_wanted.max(if let Expr::Num(number) = **number { number as u32 } else { 0 });
                }
                Node::Expr(Expr::CallByName(_)) => calls_by_name = true,
                _ => {}
            });
        }
        let recurses = |function| {
            self.analysis.calls.reaches(function, function) || program.functions[function].is_called_by_name()
        };
        let flags = [
            (
                "reads_input",
                [Phase::BeginFile, Phase::Record, Phase::EndFile, Phase::End]
                    .iter()
                    .any(|phase| program.rules(*phase).is_some()),
            ),
            ("loads_readfile", extensions.contains(&Extension::Readfile)),
            ("reads_rt", program.mentions(Special::Rt)),
            ("uses_symtab", program.specials.contains(&Special::Symtab)),
            // A Rust program may run it on a thread whose stack is small.
            ("needs_deep_stack", self.options.embedded || calls_by_name || self.analysis.calls.live().any(recurses)),
        ];
        let flags = flags.into_iter().filter(|(_, set)| *set).map(|(name, _)| super::ident(name));
        let counts = [("fields_wanted", fields_wanted as usize), ("regexes", self.regexes.borrow().len())];
        let (count_names, counts): (Vec<_>, Vec<_>) = counts
            .into_iter()
            .filter(|(_, count)| *count > 0)
            .map(|(name, count)| (super::ident(name), Literal::usize_unsuffixed(count)))
            .unzip();
        let files = sources.files().iter().map(|file| (&file.name, Literal::u32_unsuffixed(file.first_line)));
        let files = files.map(|(name, line)| quote!((#name, #line)));
        let (lookups, schedule) = (self.lookups(), self.schedule());
        let (settings, tables) = (settings(self.options.settings), self.symbol_tables(extensions));
        quote! {
            pub fn program() -> Program {
                static DESCRIPTION: Description = Description {
                    files: &[#(#files),*],
                    #settings
                    #(#flags: true,)*
                    #(#count_names: #counts,)*
                    #tables
                    #lookups
                    #schedule
                    ..Description::of::<Script>()
                };
                Program::new(&DESCRIPTION)
            }
        }
    }

    /// The names for `SYMTAB`, `FUNCTAB` and `PROCINFO["identifiers"]`, for a program that can see them.
    fn symbol_tables(&self, extensions: &[Extension]) -> TokenStream {
        let (program, dialect) = (self.program, &self.options.settings.dialect);
        let globals = program.globals.iter().filter(|global| global.role == Role::Named);
        let own = program
            .functions
            .iter()
            .filter(|function| matches!(function.kind, FunctionKind::Direct | FunctionKind::Named));
        let builtins = Builtin::ALL.iter().filter(|builtin| builtin.exists(dialect, extensions)).map(|builtin| {
            let signature = builtin.signature();
            (signature.name, if matches!(signature.origin, Origin::Loaded(_)) { "extension" } else { "builtin" })
        });
        let functions: Vec<(&str, &str)> = own.map(|function| (&*function.name, "user")).chain(builtins).collect();
        let mut tables = TokenStream::new();
        if program.specials.contains(&Special::Symtab) || self.options.embedded {
            let names = globals.clone().map(|global| &global.name);
            tables.extend(quote!(globals: &[#(#names),*],));
        }
        if program.specials.contains(&Special::Functab) {
            let names = functions.iter().map(|(name, _)| name);
            tables.extend(quote!(functions: &[#(#names),*],));
        }
        if program.mentions(Special::Procinfo) {
            let specials = Special::ALL
                .iter()
                .map(|special| (special.name(), if special.is_array() { "array" } else { "scalar" }));
            let (names, kinds): (Vec<_>, Vec<_>) =
                globals.map(|global| (&*global.name, "untyped")).chain(specials).chain(functions).unzip();
            tables.extend(quote!(identifiers: &[#((#names, #kinds)),*],));
        }
        tables
    }
}

fn settings(settings: Settings) -> Option<TokenStream> {
    let Settings { dialect, sandbox, lint } = settings;
    let dialect = super::ident(dialect.constant_name());
    (settings != Settings::default())
        .then(|| quote!(settings: Settings { dialect: Dialect::#dialect, sandbox: #sandbox, lint: #lint },))
}
