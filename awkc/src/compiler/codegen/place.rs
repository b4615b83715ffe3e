//! Reading and assigning variables, fields and elements.

use awkrt_syntax::release::KeyOrder;
use awkrt_syntax::special::{Initial, Special};
use proc_macro2::TokenStream;
use quote::{ToTokens, quote};

use super::code::{Access, Code};
use super::operator::native_operator;
use super::{Body, ident, variant};
use crate::compiler::builtins::Builtin;
use crate::compiler::ir::{Element, Expr, Mention, Op, Role, Shape, SymtabUse, Type, Var, Variable};

impl<'a> Body<'a> {
    pub(super) fn declaration(&self, var: Var) -> &'a Variable {
        self.generator.program.variable(self.function, var)
    }

    fn path(&self, var: Var) -> TokenStream {
        match var {
            Var::Local(index) => self.locals[index].to_token_stream(),
            Var::Global(index) => {
                let name = &self.generator.globals[index];
                quote!(self.#name)
            }
        }
    }

    pub(super) fn variable(&self, mention: Mention) -> Code {
        let (path, variable) = (self.path(mention.var), self.declaration(mention.var));
        match variable.ty {
            _ if variable.shape == Shape::Mixed => {
                let settles = self.generator.options.settings.dialect.release.reading_settles_variables;
                let method = if settles { quote!(settled_scalar) } else { quote!(scalar) };
                self.fallible(quote!(#path.#method()), Type::Dynamic)
            }
            Type::Tracked { whole } if mention.assigned => {
                Code::new(quote!(#path.value), if whole { Type::INT } else { Type::Float })
            }
            ty if ty.is_numeric() || variable.role == Role::Once => Code::new(path, ty),
            ty => Code::new(path, ty).with_access(Access::InPlace),
        }
    }

    pub(super) fn special(&self, special: Special) -> Code {
        if special.initial() == Initial::Counter {
            let method = ident(&special.name().to_lowercase());
            return Code::new(quote!(rt.#method()), Type::INT);
        }
        let special = variant(special);
        Code::new(quote!(rt.special(Special::#special)), Type::Dynamic)
    }

    /// The number of a field, checked unless it cannot be negative.
    pub(super) fn field_number(&self, number: &'a Expr) -> Code {
        let code = self.expr(number).int();
        if number.is_natural() { code } else { self.fallible(quote!(field_number(#code)), Type::INT) }
    }

    pub(super) fn field(&self, ty: Type, number: &'a Expr) -> Code {
        let number = self.field_number(number);
        if ty == Type::Input {
            Code::field(&number, ty)
        } else {
            Code::lasting(quote!(rt.field_view(#number)), Type::Dynamic)
        }
    }

    /// An array, on which a method can be called.
    pub(super) fn array(&self, array: &'a Expr) -> TokenStream {
        let in_order = |array| match self.generator.options.settings.key_order() {
            KeyOrder::Own => array,
            _ => quote!(rt.in_order(#array)),
        };
        match &array.op {
            Op::Array(var) => self.path(*var),
            Op::Special(Special::Symtab) => in_order(quote!(rt.publish_specials())),
            Op::Special(Special::Environ) => in_order(quote!(rt.environ())),
            Op::Special(special) => {
                let method = ident(&special.name().to_lowercase());
                quote!(rt.#method())
            }
            Op::AsArray(place) => {
                let call = self.on_either(place, quote!(array), quote!(subarray));
                self.fallible(call, Type::Unset).into_token_stream()
            }
            _ => in_order(quote!(rt.symtab())),
        }
    }

    /// An array of which only the keys matter.
    pub(super) fn searched_array(&self, array: &'a Expr) -> TokenStream {
        if array.op == Op::Special(Special::Symtab) { quote!(rt.symtab()) } else { self.array(array) }
    }

    /// Calls one method on a mixed variable, or another on the array of a nested element.
    fn on_either(&self, place: &'a Expr, of_variable: TokenStream, of_array: TokenStream) -> TokenStream {
        match &place.op {
            Op::Element(element) => {
                let (array, key) = self.address(element);
                quote!(#array.#of_array(#key))
            }
            Op::Var(mention) => {
                let path = self.path(mention.var);
                quote!(#path.#of_variable())
            }
            _ => {
                let array = self.array(place);
                quote!(Dynamic::Array(#array.clone()))
            }
        }
    }

    pub(super) fn reference(&self, place: &'a Expr) -> Code {
        Code::new(self.on_either(place, quote!(argument), quote!(argument)), Type::Dynamic)
    }

    /// The array of `element`, and the key that its methods take.
    pub(super) fn address(&self, element: &'a Element) -> (TokenStream, TokenStream) {
        let (array, key) = (self.array(&element.array), self.expr(&element.key));
        let is_key = key.field.is_some() || !(key.ty.is_whole() || key.ty.is_string());
        let key = key.key();
        (array, if element.nested && !is_key { quote!(Key::from(#key)) } else { key })
    }

    pub(super) fn element_type(&self, element: &Element) -> Type {
        if let Op::Array(var) = element.array.op { self.declaration(var).ty } else { Type::Dynamic }
    }

    pub(super) fn element(&self, ty: Type, element: &'a Element) -> Code {
        if element.array.op == Op::Special(Special::Symtab) && self.generator.program.symtab == SymtabUse::Scalars {
            let name = self.expr(&element.key).bytes();
            return self.fallible(quote!(rt.other_symbol(#name).and_then(|value| value.to_scalar())), ty);
        }
        let (array, key) = self.address(element);
        if element.nested && self.generator.options.settings.dialect.release.reading_settles_elements {
            self.fallible(quote!(#array.settled_scalar(#key)), ty)
        } else if element.nested {
            self.fallible(quote!(#array.scalar(#key)), ty)
        } else {
            Code::new(quote!(#array.get(#key)), ty)
        }
    }

    /// A dynamic element converted where it lies by `method`, without a copy of the value.
    pub(super) fn converted_element(&self, operand: &'a Expr, method: TokenStream, ty: Type) -> Option<Code> {
        let Op::Element(element) = &operand.op else { return None };
        (!element.nested && operand.ty == Type::Dynamic).then(|| {
            let (array, key) = self.address(element);
            Code::new(quote!(#array.#method(rt, #key)), ty)
        })
    }

    pub(super) fn add_to(&self, element: &'a Element, amount: Code) -> Code {
        let (array, key) = self.address(element);
        if element.nested {
            return self.fallible(quote!(#array.try_add(rt, #key, #amount)), Type::Float);
        }
        let rt = (self.element_type(element) == Type::Dynamic).then(|| quote!(rt,));
        Code::new(quote!(#array.add(#rt #key, #amount)), Type::Float)
    }

    pub(super) fn assignment(&self, place: &'a Expr, value: &'a Expr) -> TokenStream {
        let dynamic = || self.expr(value).dynamic();
        let call = match &place.op {
            Op::Var(mention) => return self.assign_variable(mention.var, value),
            Op::Field(number) => match (number.as_number(), &value.op) {
                (Some(0.0), Op::Staged { input: true }) => return quote!(rt.set_record_to_input();),
                (Some(0.0), Op::Staged { input: false }) => return quote!(rt.set_record_to_text();),
                _ => {
                    let (number, value) = (self.field_number(number), dynamic());
                    quote!(rt.set_field(#number, #value))
                }
            },
            Op::Special(special) => {
                let (special, value) = (variant(special), dynamic());
                quote!(rt.set_special(Special::#special, #value))
            }
            Op::Element(element) if element.array.op == Op::Special(Special::Symtab) => {
                let (name, value) = (self.expr(&element.key).string(), dynamic());
                quote!(rt.set_symbol(#name, #value))
            }
            Op::Element(element) => {
                let ((array, key), value) =
                    (self.address(element), self.expr(value).stored(self.element_type(element)));
                if !element.nested {
                    return quote!(#array.set(#key, #value););
                }
                quote!(#array.assign(#key, #value))
            }
            _ => return quote!(),
        };
        let call = self.fallible(call, Type::Unset);
        quote!(#call;)
    }

    fn assign_variable(&self, var: Var, value: &'a Expr) -> TokenStream {
        let variable = self.declaration(var);
        let borrows_early = variable.shape == Shape::Mixed || matches!(variable.ty, Type::Tracked { .. });
        let in_place = match &value.op {
            _ if borrows_early => None,
            Op::Arith(_, operands) => self.compound_assignment(var, value, || self.expr(&operands[1])),
            _ => self.reusing_memory(var, value),
        };
        in_place.unwrap_or_else(|| self.storing(value, variable.ty, borrows_early, |value| self.store(var, &value)))
    }

    /// Gives `var` a value that has its type.
    pub(super) fn store(&self, var: Var, value: &Code) -> TokenStream {
        let (path, variable) = (self.path(var), self.declaration(var));
        match variable.ty {
            _ if variable.shape == Shape::Mixed => {
                let call = self.fallible(quote!(#path.assign(#value)), Type::Unset);
                quote!(#call;)
            }
            Type::Tracked { .. } => quote!(#path.set(#value);),
            _ => quote!(#path = #value;),
        }
    }

    /// `x += y` and the like, for a plain number.
    pub(super) fn compound_assignment(
        &self,
        var: Var,
        value: &Expr,
        right: impl FnOnce() -> Code,
    ) -> Option<TokenStream> {
        let (Op::Arith(op, operands), ty @ (Type::Int(_) | Type::Float)) = (&value.op, self.declaration(var).ty) else {
            return None;
        };
        let (_, operator) = native_operator(*op, ty.is_whole(), &operands[1])?;
        let reads_itself = matches!(&operands[0].op, Op::ToNum(read) if read.op.variable() == Some(var));
        // Rust reads the variable last, after a call may have changed it.
        let is_in_order = matches!(var, Var::Local(_)) || !operands[1].has_effects();
        (reads_itself && is_in_order && (ty.is_whole() == value.ty.is_whole() || !matches!(operator, "/" | "%"))).then(
            || {
                let operator: TokenStream = format!("{operator}=").parse().unwrap_or_default();
                let (path, operand) = (self.path(var), right().stored(ty));
                quote!(#path #operator #operand;)
            },
        )
    }

    /// Cuts a string down where it is, or copies borrowed text into the block that the variable may already have.
    fn reusing_memory(&self, var: Var, value: &'a Expr) -> Option<TokenStream> {
        let (path, ty) = (self.path(var), self.declaration(var).ty);
        if value.has_effects() || !value.ty.is_string() {
            return None;
        }
        if let Op::Builtin(Builtin::Substr, args) = &value.op
            && args[0].unconverted().op.variable() == Some(var)
            && ty.is_string()
            && !args[1..].iter().any(|bound| bound.mentions(var))
        {
            let (start, length) = self.substr_bounds(&args[1..]);
            return Some(quote!(rt.keep_substr(&mut #path, #start, #length);));
        }
        let code = Some(value).filter(|value| !value.mentions(var)).map(|value| self.expr(value))?;
        let copies = matches!(code.access, Access::Borrowed { .. }) && (code.shared.is_none() || code.field.is_some());
        let method = match (ty, code.ty) {
            (Type::Text | Type::Input, Type::Text | Type::Input) => quote!(set),
            (Type::Dynamic, Type::Input) => quote!(set_input),
            (Type::Dynamic, Type::Text) => quote!(set_text),
            _ => return None,
        };
        (copies || value.is_empty_text()).then(|| quote!(#path.#method(#code);))
    }

    pub(super) fn extend(&self, place: &'a Expr, before: &'a [Expr], after: &'a [Expr]) -> TokenStream {
        let list = |parts: &'a [Expr]| {
            let parts = parts.iter().map(|part| self.expr(part).bytes());
            quote!(&[#(#parts),*])
        };
        let (receiver, address) = match &place.op {
            Op::Element(element) => {
                let (array, key) = self.address(element);
                if element.nested {
                    let after = list(after);
                    let call = self.fallible(quote!(#array.try_append(rt, #key, #after)), Type::Unset);
                    return quote!(#call;);
                }
                (array, quote!(rt, #key))
            }
            Op::Var(mention) if self.declaration(mention.var).ty.is_string() => {
                let path = self.path(mention.var);
                let call = |method, parts: &'a [Expr]| {
                    (!parts.is_empty()).then(|| list(parts)).map(|it| quote!(#path.#method(#it);))
                };
                let (prepend, append) = (
                    call(quote!(prepend), before),
                    match after {
                        [part] => Some(self.expr(part).bytes()).map(|part| quote!(#path.push(#part);)),
                        _ => call(quote!(append), after),
                    },
                );
                return quote!(#prepend #append);
            }
            Op::Var(mention) => (self.path(mention.var), quote!(rt)),
            _ => return quote!(),
        };
        let [before_list, after_list] = [before, after].map(list);
        if before.is_empty() {
            return quote!(#receiver.append(#address, #after_list););
        }
        quote! {
            let ends = (Str::concat(#before_list), Str::concat(#after_list));
            #receiver.edit_text(#address, |text| {
                text.prepend(&[&ends.0]);
                text.push(&ends.1);
            });
        }
    }
}
