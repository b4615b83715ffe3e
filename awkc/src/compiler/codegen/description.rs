//! The function that gives the program, with all that the runtime is told about it.

use awkrt_syntax::dialect::Settings;
use awkrt_syntax::special::Special;
use proc_macro2::{Ident, Literal, TokenStream};
use quote::{ToTokens, quote};

use super::{Generator, Subject, ident};
use crate::compiler::builtins::{Builtin, Extension, Origin};
use crate::compiler::ir::{FunctionKind, Role, SymtabUse};
use crate::compiler::plan::{KeyPart, Workers};

impl Generator<'_> {
    /// Call this last: it counts the regexes that the rest has used.
    pub(super) fn entry(&self, subject: &Subject<'_>) -> TokenStream {
        let (program, needs) = (self.program, &self.plan.needs);
        let flags = [
            ("reads_input", needs.input),
            ("reads_rt", program.mentions(Special::Rt)),
            ("uses_fields", needs.fields),
            ("uses_symtab", program.symtab == SymtabUse::Whole),
            ("names_symbols", program.symtab == SymtabUse::Scalars),
            ("loads_readfile", subject.extensions.contains(&Extension::Readfile)),
            ("needs_deep_stack", needs.deep_stack),
        ];
        let flags = flags.into_iter().filter(|(_, set)| *set).map(|(name, _)| ident(name));
        let counts = [("fields_wanted", needs.highest_field), ("regexes", self.regexes.borrow().len())];
        let counts = counts.into_iter().filter(|(_, count)| *count > 0);
        let (count_names, counts): (Vec<_>, Vec<_>) =
            counts.map(|(name, count)| (ident(name), Literal::usize_unsuffixed(count))).unzip();
        let files = subject.sources.files().iter().map(|file| (&file.name, Literal::u32_unsuffixed(file.first_line)));
        let files = files.map(|(name, line)| quote!((#name, #line)));
        let (workers, lookups, schedule) = (self.workers(), self.lookups(), self.schedule());
        let acts = |it: &Extension| {
            matches!(it, Extension::Fork | Extension::Readdir | Extension::Revoutput | Extension::Revtwoway)
        };
        let acting = Extension::ALL.iter().filter(|(_, it)| acts(it) && subject.extensions.contains(it));
        let acting: Vec<_> = acting.map(|(name, _)| name).collect();
        let extensions = (!acting.is_empty()).then(|| quote!(extensions: &[#(#acting),*],));
        let (settings, tables) = (settings(self.options.settings), self.symbol_tables(subject.extensions));
        quote! {
            /// The script, with what the runtime must know to run it.
            pub const fn program() -> Program {
                #workers
                static DESCRIPTION: Description = Description {
                    files: &[#(#files),*],
                    #settings
                    #(#flags: true,)*
                    #(#count_names: #counts,)*
                    #extensions
                    #tables
                    #lookups
                    #schedule
                    ..Description::of::<Script>()
                };
                Program::new(&DESCRIPTION)
            }
        }
    }

    fn lookups(&self) -> Option<TokenStream> {
        let entries = self.plan.lookups.iter().map(|lookup| {
            let (array, parts) = (self.key(lookup.array), lookup.key.iter().map(key_part));
            quote!(Lookup { array: #array, key: &[#(KeyPart::#parts),*] })
        });
        (!self.plan.lookups.is_empty()).then(|| quote!(lookups: &[#(#entries),*],))
    }

    fn workers(&self) -> TokenStream {
        let relay = self.plan.relay.as_ref().map(|relay| &relay.workers);
        let plans = [("WORKERS", self.plan.workers.as_ref()), ("RELAY", relay)];
        plans.into_iter().filter_map(|(name, workers)| Some(self.plan_for(ident(name), workers?))).collect()
    }

    fn plan_for(&self, name: Ident, workers: &Workers) -> TokenStream {
        let Workers { shared, counted, consulted, kept, merged, notes_records, numbered, spans_files } = workers;
        let lists = [("shared", shared), ("counted", counted), ("consulted", consulted), ("kept", kept)];
        let lists = lists.into_iter().filter(|(_, globals)| !globals.is_empty()).map(|(list, globals)| {
            let (list, keys) = (ident(list), globals.iter().map(|index| self.key(*index)));
            quote!(#list: &[#(#keys),*],)
        });
        let merges = merged.iter().map(|(index, merge)| (self.key(*index), ident(&merge.name())));
        let merges = merges.map(|(key, merge)| quote!((#key, Merge::#merge)));
        let merged = (!merged.is_empty()).then(|| quote!(merged: &[#(#merges),*],));
        let flags = [("notes_records", notes_records), ("numbered", numbered), ("spans_files", spans_files)];
        let flags = flags.into_iter().filter(|(_, is_set)| **is_set).map(|(flag, _)| ident(flag));
        quote!(static #name: Plan = Plan { #(#lists)* #merged #(#flags: true,)* ..Plan::EMPTY };)
    }

    fn schedule(&self) -> Option<TokenStream> {
        let count = match self.plan.fields_ahead {
            0 if self.plan.all_workers().next().is_none() => return None,
            usize::MAX => quote!(usize::MAX),
            count => Literal::usize_unsuffixed(count).into_token_stream(),
        };
        let workers = if self.plan.workers.is_some() { quote!(Some(&WORKERS)) } else { quote!(None) };
        let relay = if self.plan.relay.is_some() { quote!(Some(&RELAY)) } else { quote!(None) };
        Some(quote!(schedule: Some(&Sharing { workers: #workers, relay: #relay, fields_ahead: #count }),))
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
        let mut functions: Vec<(&str, &str)> = own.map(|function| (&*function.name, "user")).chain(builtins).collect();
        let mut seen = std::collections::HashSet::new();
        functions.retain(|function| seen.insert(*function));
        let mut tables = TokenStream::new();
        if program.specials.contains(&Special::Symtab) || self.options.embedded {
            let names = globals.clone().map(|global| &global.name);
            tables.extend(quote!(globals: &[#(#names),*],));
        }
        if program.specials.contains(&Special::Functab) {
            let names = functions.iter().map(|(name, _)| name);
            let own = Literal::usize_unsuffixed(functions.iter().filter(|(_, kind)| *kind == "user").count());
            tables.extend(quote!(functions: &[#(#names),*], own_functions: #own,));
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
    let Settings { dialect, sandbox, lint, lint_level, lint_old: _, non_decimal_data, bignum } = settings;
    let (dialect, level) = (ident(dialect.constant_name()), ident(&format!("{lint_level:?}")));
    let switches = [("sandbox", sandbox), ("lint", lint), ("non_decimal_data", non_decimal_data), ("bignum", bignum)];
    let switches = switches.into_iter().filter(|(_, is_on)| *is_on).map(|(name, _)| ident(name));
    let level = (lint_level != Settings::DEFAULT.lint_level).then(|| quote!(lint_level: LintLevel::#level,));
    (settings != Settings::DEFAULT).then(
        || quote!(settings: Settings { dialect: Dialect::#dialect, #(#switches: true,)* #level ..Settings::DEFAULT },),
    )
}

fn key_part(part: &KeyPart) -> TokenStream {
    let (variant, payload) = match part {
        KeyPart::Field(number) => (quote!(Field), Literal::usize_unsuffixed(*number)),
        KeyPart::Lower(number) => (quote!(Lower), Literal::usize_unsuffixed(*number)),
        KeyPart::Upper(number) => (quote!(Upper), Literal::usize_unsuffixed(*number)),
        KeyPart::Text(text) => (quote!(Text), Literal::byte_string(text)),
        KeyPart::Subsep => return quote!(Subsep),
    };
    quote!(#variant(#payload))
}
