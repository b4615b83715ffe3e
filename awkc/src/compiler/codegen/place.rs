//! Reading and assigning variables, fields and elements.

use awkrt_syntax::special::{Initial, Special};
use proc_macro2::TokenStream;
use quote::{ToTokens, quote};

use super::code::{Binding, Code, Form};
use super::{Body, ident, variant};
use crate::compiler::analysis::{Storage, Ty};
use crate::compiler::ir::{ArithOp, Element, Expr, Role, Shape, Use, Var};

impl Body<'_> {
    pub(super) fn storage(&self, var: Var) -> Storage {
        self.generator.analysis.types.storage(self.function, var)
    }

    fn is_mixed(&self, var: Var) -> bool {
        self.generator.program.variable(self.function, var).shape == Shape::Mixed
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

    pub(super) fn variable(&self, mention: &Use) -> Code {
        let path = self.path(mention.var);
        let movable = self.generator.program.variable(self.function, mention.var).role == Role::Once;
        match self.storage(mention.var) {
            _ if self.is_mixed(mention.var) => self.fallible(quote!(#path.scalar()), Form::VALUE),
            Storage::Tracked { int } if mention.assigned => {
                Code::new(quote!(#path.value), if int { Form::Int } else { Form::Float })
            }
            storage => Code::new(path, Form::of(storage, !movable)),
        }
    }

    pub(super) fn special(&self, special: Special) -> Code {
        if special.initial() == Initial::Counter {
            let method = ident(&special.name().to_lowercase());
            return Code::new(quote!(rt.#method()), Form::Int);
        }
        let special = variant(special);
        Code::new(quote!(rt.special(Special::#special)), Form::VALUE)
    }

    /// The number of a field, checked unless it cannot be negative.
    pub(super) fn field_number(&self, number: &Expr) -> Code {
        let code = self.expr(number).int();
        let safe =
            matches!(self.ty(number), Ty::Int(range) if range.min >= 0) || code.constant.is_some_and(|n| n >= 0.0);
        if safe { code } else { self.fallible(quote!(field_number(#code)), Form::Int) }
    }

    pub(super) fn field(&self, field: &Expr, number: &Expr) -> Code {
        let number = self.field_number(number);
        match self.ty(field) {
            Ty::Input => Code::field(&number, true),
            _ => Code::new(quote!(rt.field_view(#number)), Form::Scalar),
        }
    }

    /// An array, on which a method can be called.
    pub(super) fn array(&self, array: &Expr) -> TokenStream {
        match array {
            Expr::Array(var) => self.path(*var),
            Expr::Special(Special::Symtab) => quote!(rt.publish_specials()),
            Expr::Special(special) => {
                let method = ident(&special.name().to_lowercase());
                quote!(rt.#method())
            }
            Expr::AsArray(place) => {
                let call = self.on_either(place, quote!(array), quote!(subarray));
                self.fallible(call, Form::Unset).into_token_stream()
            }
            _ => quote!(rt.symtab()),
        }
    }

    /// Calls one method on a mixed variable, or another on the array of a nested element.
    fn on_either(&self, place: &Expr, of_variable: TokenStream, of_array: TokenStream) -> TokenStream {
        match place {
            Expr::Element(element) => {
                let (array, key) = (self.array(&element.array), self.nested_key(element));
                quote!(#array.#of_array(#key))
            }
            Expr::Var(mention) => {
                let path = self.path(mention.var);
                quote!(#path.#of_variable())
            }
            array => {
                let array = self.array(array);
                quote!(Dynamic::Array(#array.clone()))
            }
        }
    }

    pub(super) fn reference(&self, place: &Expr) -> Code {
        Code::new(self.on_either(place, quote!(argument), quote!(argument)), Form::VALUE)
    }

    fn nested_key(&self, element: &Element) -> TokenStream {
        let key = self.expr(&element.key).key();
        quote!(Key::from(#key))
    }

    pub(super) fn element_storage(&self, element: &Element) -> Storage {
        self.generator.analysis.types.element_storage(self.function, &element.array)
    }

    pub(super) fn element(&self, element: &Element) -> Code {
        let array = self.array(&element.array);
        if element.nested {
            let key = self.nested_key(element);
            return self.fallible(quote!(#array.scalar(#key)), Form::VALUE);
        }
        let key = self.expr(&element.key).key();
        Code::new(quote!(#array.get(#key)), Form::of(self.element_storage(element), false))
    }

    /// A dynamic element converted where it lies by `method`, without a copy of the value.
    pub(super) fn converted_element(&self, operand: &Expr, method: TokenStream, form: Form) -> Option<Code> {
        let Expr::Element(element) = operand else { return None };
        (!element.nested && self.element_storage(element) == Storage::Value).then(|| {
            let (array, key) = (self.array(&element.array), self.expr(&element.key).key());
            Code::new(quote!(#array.#method(rt, #key)), form)
        })
    }

    pub(super) fn add_to(&self, element: &Element, amount: &Expr) -> Code {
        let (array, amount) = (self.array(&element.array), self.expr(amount).float());
        if element.nested {
            let key = self.nested_key(element);
            return self.fallible(quote!(#array.try_add(rt, #key, #amount)), Form::Float);
        }
        let (key, rt) =
            (self.expr(&element.key).key(), (self.element_storage(element) == Storage::Value).then(|| quote!(rt,)));
        Code::new(quote!(#array.add(#rt #key, #amount)), Form::Float)
    }

    pub(super) fn assignment(&self, place: &Expr, value: &Expr) -> TokenStream {
        let dynamic = || self.expr(value).value();
        let call = match place {
            Expr::Var(mention) => return self.assign_variable(mention.var, value),
            Expr::Field(number) => match (&**number, value) {
                (Expr::Num(0.0), Expr::Staged { input: true }) => return quote!(rt.set_record_to_input();),
                (Expr::Num(0.0), Expr::Staged { input: false }) => return quote!(rt.set_record_to_text();),
                _ => {
                    let (number, value) = (self.field_number(number), dynamic());
                    quote!(rt.set_field(#number, #value))
                }
            },
            Expr::Special(special) => {
                let (special, value) = (variant(special), dynamic());
                quote!(rt.set_special(Special::#special, #value))
            }
            Expr::Element(element) if element.array == Expr::Special(Special::Symtab) => {
                let (name, value) = (self.expr(&element.key).string(), dynamic());
                quote!(rt.set_symbol(#name, #value))
            }
            Expr::Element(element) if element.nested => {
                let (array, key, value) = (self.array(&element.array), self.nested_key(element), dynamic());
                quote!(#array.assign(#key, #value))
            }
            Expr::Element(element) => {
                let (array, key) = (self.array(&element.array), self.expr(&element.key).key());
                let value = self.expr(value).stored(self.element_storage(element));
                return quote!(#array.set(#key, #value););
            }
            _ => return quote!(),
        };
        let call = self.fallible(call, Form::Unset);
        quote!(#call;)
    }

    fn assign_variable(&self, var: Var, value: &Expr) -> TokenStream {
        let (path, storage) = (self.path(var), self.storage(var));
        if self.is_mixed(var) {
            return self.with_value(value, storage, |value| {
                let call = self.fallible(quote!(#path.assign(#value)), Form::Unset);
                quote!(#call;)
            });
        }
        if let Storage::Tracked { .. } = storage {
            return self.with_value(value, storage, |value| quote!(#path.set(#value);));
        }
        (self.compound_assignment(var, value).or_else(|| self.copy_into(var, value)))
            .unwrap_or_else(|| self.with_result(value, storage, |value| quote!(#path = #value;)))
    }

    /// `x += y` and the like, for a plain number.
    fn compound_assignment(&self, var: Var, value: &Expr) -> Option<TokenStream> {
        let Expr::Arith(op, operands) = value else { return None };
        let operator = match op {
            ArithOp::Add => quote!(+=),
            ArithOp::Sub => quote!(-=),
            ArithOp::Mul => quote!(*=),
            _ => return None,
        };
        let storage = self.storage(var);
        let reads_itself = matches!(&operands[0], Expr::ToNum(read) if matches!(**read, Expr::Var(Use { var: read, .. }) if read == var));
        (reads_itself && matches!(storage, Storage::Int | Storage::Float)).then(|| {
            let (path, operand) = (self.path(var), self.expr(&operands[1]).stored(storage));
            quote!(#path #operator #operand;)
        })
    }

    /// Copies borrowed text into the block that the variable may already have.
    fn copy_into(&self, var: Var, value: &Expr) -> Option<TokenStream> {
        if value.any(Expr::has_effect) || value.mentions(var) || !matches!(self.ty(value), Ty::Text | Ty::Input) {
            return None;
        }
        let code = self.expr(value);
        let reusable = matches!(code.form, Form::Bytes { .. }) || matches!(value, Expr::Text(text) if text.is_empty());
        let method = match self.storage(var) {
            Storage::Text { .. } => quote!(set),
            Storage::Value if code.form.input() == Some(true) => quote!(set_input),
            Storage::Value => quote!(set_text),
            _ => return None,
        };
        let path = self.path(var);
        reusable.then(|| quote!(#path.#method(#code);))
    }

    pub(super) fn append(&self, place: &Expr, parts: &[Expr]) -> TokenStream {
        let parts: Vec<TokenStream> = parts.iter().map(|part| self.expr(part).bytes()).collect();
        let call = match place {
            Expr::Var(mention) => {
                let path = self.path(mention.var);
                match (self.storage(mention.var), &parts[..]) {
                    (Storage::Text { .. }, [part]) => quote!(#path.push(#part)),
                    (Storage::Text { .. }, _) => quote!(#path.append(&[#(#parts),*])),
                    _ => quote!(#path.append(rt, &[#(#parts),*])),
                }
            }
            Expr::Element(element) if element.nested => {
                let (array, key) = (self.array(&element.array), self.nested_key(element));
                self.fallible(quote!(#array.try_append(rt, #key, &[#(#parts),*])), Form::Unset).within(Binding::Loose)
            }
            Expr::Element(element) => {
                let (array, key) = (self.array(&element.array), self.expr(&element.key).key());
                quote!(#array.append(rt, #key, &[#(#parts),*]))
            }
            _ => quote!(),
        };
        quote!(#call;)
    }
}
