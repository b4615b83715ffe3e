//! A Rust expression with its type, and the conversions from each type to each other.

use proc_macro2::{Literal, TokenStream};
use quote::{ToTokens, quote};

use crate::compiler::ir::Type;

/// Who owns a string or a dynamic value. Numbers are always `Owned`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Access {
    /// The expression does: it is a `Str` or a `Dynamic` that can be moved.
    Owned,
    /// A variable does, so it must be cloned.
    InPlace,
    /// It is a `&[u8]` or a `Scalar`, which is `lasting` unless it borrows a temporary.
    Borrowed { lasting: bool },
    /// It is a byte string literal.
    Literal,
}

/// How tightly an expression binds, so that it gets parentheses only where it needs them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Binding {
    /// `if` and blocks.
    Loose,
    Or,
    And,
    Compare,
    Sum,
    Product,
    Cast,
    Prefix,
    Tight,
}

#[derive(Clone, Debug)]
pub struct Code {
    tokens: TokenStream,
    pub ty: Type,
    pub access: Access,
    pub binding: Binding,
    /// Its value, if it is a numeric literal.
    pub constant: Option<f64>,
    /// Its number, if it is the text of a field. The runtime has quicker ways to copy those.
    pub field: Option<TokenStream>,
    /// The same borrowed text as a `Str`, where that can share its bytes.
    pub shared: Option<TokenStream>,
    /// The `Flow` that it takes its value from, if all that it adds to that is `?`.
    pub flow: Option<TokenStream>,
}

impl ToTokens for Code {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        self.tokens.to_tokens(tokens);
    }
}

impl Code {
    /// A name, a call or another expression that never needs parentheses.
    pub fn new(tokens: TokenStream, ty: Type) -> Self {
        Self::binding(Binding::Tight, tokens, ty)
    }

    pub fn binding(binding: Binding, tokens: TokenStream, ty: Type) -> Self {
        Self { tokens, ty, access: Access::Owned, binding, constant: None, field: None, shared: None, flow: None }
    }

    /// `flow?`
    pub fn tried(flow: TokenStream, ty: Type) -> Self {
        Self { flow: Some(flow.clone()), ..Self::new(quote!(#flow?), ty) }
    }

    pub fn with_access(self, access: Access) -> Self {
        Self { access, ..self }
    }

    pub fn unset() -> Self {
        Self::new(quote!(()), Type::Unset)
    }

    pub fn literal(text: &[u8]) -> Self {
        Self::new(Literal::byte_string(text).into_token_stream(), Type::Text).with_access(Access::Literal)
    }

    /// A `&[u8]` or a `Scalar` that borrows no temporary.
    pub fn lasting(tokens: TokenStream, ty: Type) -> Self {
        Self::new(tokens, ty).with_access(Access::Borrowed { lasting: true })
    }

    pub fn field(number: &Self, ty: Type) -> Self {
        let (field, shared) = (Some(number.to_token_stream()), Some(quote!(rt.field_str(#number))));
        Self { field, shared, ..Self::lasting(quote!(rt.field(#number)), ty) }
    }

    pub fn int_literal(number: i64) -> Self {
        let digits = Literal::u64_unsuffixed(number.unsigned_abs());
        Self { constant: Some(number as f64), ..Self::signed(number < 0, quote!(#digits), Type::INT) }
    }

    pub fn float_literal(number: f64) -> Self {
        let magnitude = match number.abs() {
            f64::INFINITY => quote!(f64::INFINITY),
            finite if finite.is_finite() => format!("{finite:?}").parse().unwrap_or_default(),
            _ => quote!(f64::NAN),
        };
        Self { constant: Some(number), ..Self::signed(number.is_sign_negative(), magnitude, Type::Float) }
    }

    fn signed(negative: bool, magnitude: TokenStream, ty: Type) -> Self {
        if negative { Self::binding(Binding::Prefix, quote!(-#magnitude), ty) } else { Self::new(magnitude, ty) }
    }

    /// The same, but an integer literal says that it is an `i64`, for where nothing else would.
    pub fn typed(self) -> Self {
        match (self.ty, self.constant) {
            (Type::Int(_), Some(number)) => {
                let digits = Literal::i64_suffixed((number as i64).saturating_abs());
                Self::signed(number < 0.0, quote!(#digits), self.ty)
            }
            _ => self,
        }
    }

    /// The tokens, as an operand of something that binds as tightly as `outer`.
    pub fn within(&self, outer: Binding) -> TokenStream {
        if self.binding < outer { quote!((#self)) } else { self.tokens.clone() }
    }

    /// `self.member`
    pub fn dot(&self, member: TokenStream, ty: Type) -> Self {
        let receiver = self.within(Binding::Tight);
        Self::new(quote!(#receiver.#member), ty)
    }

    fn cast(&self, rust: TokenStream, ty: Type) -> Self {
        let operand = self.within(Binding::Cast);
        Self::binding(Binding::Cast, quote!(#operand as #rust), ty)
    }

    /// Whether the last token is the type of a cast.
    pub fn ends_in_cast(&self) -> bool {
        self.tokens.clone().into_iter().last().is_some_and(|last| matches!(&*last.to_string(), "f64" | "i64"))
    }

    /// `&self`
    pub fn borrowed(&self) -> TokenStream {
        let operand = self.within(Binding::Prefix);
        quote!(&#operand)
    }

    /// Whether it is a `Str` or a `Dynamic`, and no view of one.
    pub fn is_held(&self) -> bool {
        matches!(self.access, Access::Owned | Access::InPlace)
    }

    /// Whether it outlives the expression that it is part of.
    pub fn lasts(&self) -> bool {
        !matches!(self.access, Access::Owned | Access::Borrowed { lasting: false })
    }

    /// As an `f64`.
    pub fn float(self) -> Self {
        if let Some(number) = self.constant {
            return Self::float_literal(number);
        }
        match self.ty {
            Type::Never | Type::Unset => Self::float_literal(0.0),
            Type::Float => self,
            Type::Bool => Self::new(quote!(f64::from(#self)), Type::Float),
            Type::Int(_) => self.cast(quote!(f64), Type::Float),
            Type::MaybeNum => self.dot(quote!(num()), Type::Float),
            Type::Tracked { whole: false } => self.dot(quote!(value), Type::Float),
            Type::Dynamic if self.is_held() => self.dot(quote!(num(rt)), Type::Float),
            Type::Tracked { whole: true } | Type::Dynamic => {
                let scalar = self.scalar();
                Self::new(quote!(rt.num(#scalar)), Type::Float)
            }
            Type::Text | Type::Input => {
                let bytes = self.bytes();
                Self::new(quote!(rt.parse(#bytes)), Type::Float)
            }
        }
    }

    /// As an `i64`, without any fraction.
    pub fn int(self) -> Self {
        match (self.ty, self.constant) {
            (Type::Int(_), _) => self,
            (Type::Never | Type::Unset, _) => Self::int_literal(0),
            (Type::Bool, _) => Self::new(quote!(i64::from(#self)), Type::INT),
            (_, Some(number)) => Self::int_literal(number as i64),
            _ => self.float().cast(quote!(i64), Type::INT),
        }
    }

    /// As a condition.
    pub fn truth(self) -> Self {
        self.truth_is(true)
    }

    /// As the condition that its truth is `wanted`.
    pub fn truth_is(self, wanted: bool) -> Self {
        let against = |number: Self, zero: TokenStream| {
            let (number, operator) = (number.within(Binding::Sum), if wanted { quote!(!=) } else { quote!(==) });
            Self::binding(Binding::Compare, quote!(#number #operator #zero), Type::Bool)
        };
        match self.ty {
            Type::Bool if wanted => self,
            Type::Bool => {
                let operand = self.within(Binding::Prefix);
                Self::binding(Binding::Prefix, quote!(!#operand), Type::Bool)
            }
            Type::Int(_) => against(self.typed(), quote!(0)),
            ty if ty.is_numeric() => against(self.float(), quote!(0.0)),
            Type::Text => self.dot(quote!(is_empty()), Type::Bool).truth_is(!wanted),
            _ => {
                let scalar = self.scalar();
                Self::new(quote!(rt.truth(#scalar)), Type::Bool).truth_is(wanted)
            }
        }
    }

    /// As a string, in whichever form is cheapest.
    pub fn text(self) -> Self {
        match self.ty {
            Type::Never | Type::Unset => Self::literal(b""),
            Type::Text | Type::Input => Self { ty: Type::Text, ..self },
            Type::Bool | Type::Int(_) => {
                let number = self.int().typed();
                Self::new(quote!(Str::from(#number)), Type::Text)
            }
            Type::Float => Self::new(quote!(rt.num_text(#self)), Type::Text),
            Type::Dynamic if self.is_held() => self.dot(quote!(text(rt)), Type::Text),
            Type::MaybeNum | Type::Tracked { .. } | Type::Dynamic => {
                let scalar = self.scalar();
                Self::new(quote!(rt.text(#scalar)), Type::Text)
            }
        }
    }

    /// As what coerces to `&[u8]`.
    pub fn bytes(self) -> TokenStream {
        let text = self.text();
        if text.is_held() { text.borrowed() } else { text.tokens }
    }

    /// As a `Str` of its own.
    pub fn string(self) -> Self {
        let text = self.text();
        match (text.access, &text.shared) {
            (_, Some(shared)) => Self::new(shared.clone(), Type::Text),
            (Access::Literal, _) => Self::new(quote!(Str::literal(#text)), Type::Text),
            (Access::Borrowed { .. }, _) => Self::new(quote!(Str::from(#text)), Type::Text),
            (Access::InPlace, _) => text.dot(quote!(clone()), Type::Text),
            (Access::Owned, _) => text,
        }
    }

    /// As a `Scalar`.
    pub fn scalar(self) -> Self {
        let access = Access::Borrowed { lasting: false };
        let (variant, payload) = match self.ty {
            Type::Dynamic if !self.is_held() => return self,
            Type::Never | Type::Unset => return Self::lasting(quote!(Scalar::Unset), Type::Dynamic),
            Type::MaybeNum | Type::Tracked { .. } | Type::Dynamic => {
                return self.dot(quote!(view()), Type::Dynamic).with_access(access);
            }
            Type::Bool | Type::Int(_) | Type::Float => (quote!(Num), self.float().tokens),
            Type::Text => (quote!(Text), self.bytes()),
            Type::Input => (quote!(Input), self.bytes()),
        };
        Self::new(quote!(Scalar::#variant(#payload)), Type::Dynamic).with_access(access)
    }

    /// As a `Dynamic` of its own.
    pub fn dynamic(self) -> Self {
        let (variant, payload) = match (self.ty, self.access) {
            (Type::Dynamic, Access::Owned) => return self,
            (Type::Dynamic, Access::InPlace) => return self.dot(quote!(clone()), Type::Dynamic),
            (Type::Dynamic, _) => (quote!(from), self),
            (Type::Never | Type::Unset, _) => return Self::new(quote!(Dynamic::Unset), Type::Dynamic),
            (Type::MaybeNum | Type::Tracked { .. }, _) => return self.dot(quote!(to_value()), Type::Dynamic),
            (Type::Bool | Type::Int(_) | Type::Float, _) => (quote!(Num), self.float()),
            (Type::Text, _) => (quote!(Text), self.string()),
            (Type::Input, _) => (quote!(Input), self.string()),
        };
        Self::new(quote!(Dynamic::#variant(#payload)), Type::Dynamic)
    }

    /// As a `&Dynamic`.
    pub fn dynamic_ref(self) -> TokenStream {
        if self.ty == Type::Dynamic && self.is_held() { self.borrowed() } else { self.dynamic().borrowed() }
    }

    /// As what converts into a `Key`.
    pub fn key(self) -> TokenStream {
        match (self.ty, &self.field) {
            (_, Some(number)) => quote!(rt.field_key(#number)),
            (Type::Bool | Type::Int(_), _) => self.int().tokens,
            (Type::Float, _) => quote!(rt.num_key(#self)),
            (Type::Text | Type::Input, _) if self.access == Access::InPlace => self.borrowed(),
            (Type::Text | Type::Input, _) => self.tokens,
            _ => {
                let scalar = self.scalar();
                quote!(rt.key(#scalar))
            }
        }
    }

    /// As what a variable of type `ty` is given. Inference has shown that this loses nothing that will be asked for.
    pub fn stored(self, ty: Type) -> Self {
        match (ty.storable(), self.ty) {
            (Type::Bool, _) => self.truth(),
            (Type::Int(_) | Type::Tracked { whole: true }, _) => self.int(),
            (Type::Float | Type::Tracked { whole: false }, _) => self.float(),
            (Type::Text | Type::Input, _) => Self { ty, ..self.string() },
            (Type::Dynamic, _) => self.dynamic(),
            (_, Type::MaybeNum) => self,
            (_, Type::Never | Type::Unset) => Self::new(quote!(MaybeNum::UNSET), Type::MaybeNum),
            // A global that can be set from outside is dynamic, even where it can only be a number or unset.
            (_, Type::Dynamic) => {
                let scalar = self.scalar();
                Self::new(quote!(rt.maybe_num(#scalar)), Type::MaybeNum)
            }
            _ => {
                let number = self.float();
                Self::new(quote!(MaybeNum::new(#number)), Type::MaybeNum)
            }
        }
    }
}

/// The Rust type of a variable of type `ty`.
pub fn rust_type(ty: Type) -> TokenStream {
    match ty {
        Type::Bool => quote!(bool),
        Type::Int(_) => quote!(i64),
        Type::Float => quote!(f64),
        Type::Never | Type::Unset | Type::MaybeNum => quote!(MaybeNum),
        Type::Tracked { whole: true } => quote!(Tracked<i64>),
        Type::Tracked { whole: false } => quote!(Tracked<f64>),
        Type::Text | Type::Input => quote!(Str),
        Type::Dynamic => quote!(Dynamic),
    }
}
