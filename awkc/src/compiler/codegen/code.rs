//! A Rust expression with its form, and the conversions from each form to each other.

use proc_macro2::{Literal, TokenStream};
use quote::{ToTokens, quote};

use crate::compiler::analysis::Storage;

/// The Rust type of an expression.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    /// `()`, for the unset value.
    Unset,
    Bool,
    Int,
    Float,
    MaybeNum,
    /// A `Tracked`, in place.
    Tracked {
        int: bool,
    },
    /// A byte string literal.
    Literal,
    /// `&[u8]`, which is `lasting` unless it borrows a temporary.
    Bytes {
        input: bool,
        lasting: bool,
    },
    /// A `Str`, which must be cloned if it is `in_place`.
    Str {
        input: bool,
        in_place: bool,
    },
    /// A `Dynamic`, likewise.
    Value {
        in_place: bool,
    },
    /// A `Scalar`.
    Scalar,
}

impl Form {
    pub const TEXT: Self = Self::Str { input: false, in_place: false };
    pub const VALUE: Self = Self::Value { in_place: false };

    /// The form of something kept as `storage`.
    pub fn of(storage: Storage, in_place: bool) -> Self {
        match storage {
            Storage::Int => Self::Int,
            Storage::Float => Self::Float,
            Storage::MaybeNum => Self::MaybeNum,
            Storage::Tracked { int } => Self::Tracked { int },
            Storage::Text { input } => Self::Str { input, in_place },
            Storage::Value => Self::Value { in_place },
        }
    }

    pub fn is_whole(self) -> bool {
        matches!(self, Self::Bool | Self::Int)
    }

    pub fn is_number(self) -> bool {
        matches!(self, Self::Unset | Self::Bool | Self::Int | Self::Float | Self::MaybeNum)
    }

    /// For a string, whether it is one from outside.
    pub fn input(self) -> Option<bool> {
        match self {
            Self::Literal => Some(false),
            Self::Bytes { input, .. } | Self::Str { input, .. } => Some(input),
            _ => None,
        }
    }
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
    pub form: Form,
    pub binding: Binding,
    /// Its value, if it is a numeric literal.
    pub constant: Option<f64>,
    /// Its number, if it is the text of a field. The runtime has quicker ways to copy those.
    pub field: Option<TokenStream>,
}

impl ToTokens for Code {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        self.tokens.to_tokens(tokens);
    }
}

impl Code {
    /// A name, a call or another expression that never needs parentheses.
    pub fn new(tokens: TokenStream, form: Form) -> Self {
        Self::binding(Binding::Tight, tokens, form)
    }

    pub fn binding(binding: Binding, tokens: TokenStream, form: Form) -> Self {
        Self { tokens, form, binding, constant: None, field: None }
    }

    pub fn literal(text: &[u8]) -> Self {
        Self::new(Literal::byte_string(text).into_token_stream(), Form::Literal)
    }

    pub fn field(number: &Self, input: bool) -> Self {
        let text = Self::new(quote!(rt.field(#number)), Form::Bytes { input, lasting: true });
        Self { field: Some(number.to_token_stream()), ..text }
    }

    pub fn int_literal(number: i64) -> Self {
        let digits = Literal::u64_unsuffixed(number.unsigned_abs());
        Self { constant: Some(number as f64), ..Self::signed(number < 0, quote!(#digits), Form::Int) }
    }

    pub fn float_literal(number: f64) -> Self {
        let magnitude = match number.abs() {
            f64::INFINITY => quote!(f64::INFINITY),
            finite if finite.is_finite() => format!("{finite:?}").parse().unwrap_or_default(),
            _ => quote!(f64::NAN),
        };
        Self { constant: Some(number), ..Self::signed(number.is_sign_negative(), magnitude, Form::Float) }
    }

    fn signed(negative: bool, magnitude: TokenStream, form: Form) -> Self {
        if negative { Self::binding(Binding::Prefix, quote!(-#magnitude), form) } else { Self::new(magnitude, form) }
    }

    /// The same, but an integer literal says that it is an `i64`, for where nothing else would.
    pub fn typed(self) -> Self {
        match (self.form, self.constant) {
            (Form::Int, Some(number)) => {
                let digits = Literal::i64_suffixed((number as i64).saturating_abs());
                Self::signed(number < 0.0, quote!(#digits), Form::Int)
            }
            _ => self,
        }
    }

    /// The tokens, as an operand of something that binds as tightly as `outer`.
    pub fn within(&self, outer: Binding) -> TokenStream {
        if self.binding < outer { quote!((#self)) } else { self.tokens.clone() }
    }

    /// `self.member`
    pub fn dot(&self, member: TokenStream, form: Form) -> Self {
        let receiver = self.within(Binding::Tight);
        Self::new(quote!(#receiver.#member), form)
    }

    fn cast(&self, ty: TokenStream, form: Form) -> Self {
        let operand = self.within(Binding::Cast);
        Self::binding(Binding::Cast, quote!(#operand as #ty), form)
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

    /// As an `f64`.
    pub fn float(self) -> Self {
        if let Some(number) = self.constant {
            return Self::float_literal(number);
        }
        match self.form {
            Form::Unset => Self::float_literal(0.0),
            Form::Float => self,
            Form::Bool => Self::new(quote!(f64::from(#self)), Form::Float),
            Form::Int => self.cast(quote!(f64), Form::Float),
            Form::MaybeNum => self.dot(quote!(num()), Form::Float),
            Form::Tracked { int: false } => self.dot(quote!(value), Form::Float),
            Form::Value { .. } => self.dot(quote!(num(rt)), Form::Float),
            Form::Tracked { int: true } | Form::Scalar => {
                let scalar = self.scalar();
                Self::new(quote!(rt.num(#scalar)), Form::Float)
            }
            Form::Literal | Form::Bytes { .. } | Form::Str { .. } => {
                let bytes = self.bytes();
                Self::new(quote!(rt.parse(#bytes)), Form::Float)
            }
        }
    }

    /// As an `i64`, without any fraction.
    pub fn int(self) -> Self {
        match (self.form, self.constant) {
            (Form::Int, _) => self,
            (Form::Unset, _) => Self::int_literal(0),
            (Form::Bool, _) => Self::new(quote!(i64::from(#self)), Form::Int),
            (_, Some(number)) => Self::int_literal(number as i64),
            _ => self.float().cast(quote!(i64), Form::Int),
        }
    }

    /// As a condition.
    pub fn truth(self) -> Self {
        let differs = |number: Self, zero: TokenStream| {
            let number = number.within(Binding::Sum);
            Self::binding(Binding::Compare, quote!(#number != #zero), Form::Bool)
        };
        match self.form {
            Form::Bool => self,
            Form::Int => differs(self.typed(), quote!(0)),
            form if form.is_number() => differs(self.float(), quote!(0.0)),
            form if form.input() == Some(false) => {
                let is_empty = self.dot(quote!(is_empty()), Form::Bool);
                Self::binding(Binding::Prefix, quote!(!#is_empty), Form::Bool)
            }
            _ => {
                let scalar = self.scalar();
                Self::new(quote!(rt.truth(#scalar)), Form::Bool)
            }
        }
    }

    /// As a string, in whichever form is cheapest.
    pub fn text(self) -> Self {
        match self.form {
            Form::Unset => Self::literal(b""),
            Form::Literal => self,
            Form::Bytes { lasting, .. } => Self { form: Form::Bytes { input: false, lasting }, ..self },
            Form::Str { in_place, .. } => Self { form: Form::Str { input: false, in_place }, ..self },
            Form::Bool | Form::Int => {
                let number = self.int().typed();
                Self::new(quote!(Str::from(#number)), Form::TEXT)
            }
            Form::Float => Self::new(quote!(rt.num_text(#self)), Form::TEXT),
            Form::Value { .. } => self.dot(quote!(text(rt)), Form::TEXT),
            Form::MaybeNum | Form::Tracked { .. } | Form::Scalar => {
                let scalar = self.scalar();
                Self::new(quote!(rt.text(#scalar)), Form::TEXT)
            }
        }
    }

    /// As what coerces to `&[u8]`.
    pub fn bytes(self) -> TokenStream {
        let text = self.text();
        if matches!(text.form, Form::Str { .. }) { text.borrowed() } else { text.tokens }
    }

    /// As a `Str` of its own.
    pub fn string(self) -> Self {
        if let Some(number) = self.field {
            return Self::new(quote!(rt.field_str(#number)), Form::TEXT);
        }
        let text = self.text();
        match text.form {
            Form::Literal => Self::new(quote!(Str::literal(#text)), Form::TEXT),
            Form::Bytes { .. } => Self::new(quote!(Str::from(#text)), Form::TEXT),
            Form::Str { in_place: true, .. } => text.dot(quote!(clone()), Form::TEXT),
            _ => text,
        }
    }

    /// As a `Scalar`.
    pub fn scalar(self) -> Self {
        let (variant, payload) = match self.form {
            Form::Scalar => return self,
            Form::Unset => return Self::new(quote!(Scalar::Unset), Form::Scalar),
            Form::MaybeNum | Form::Tracked { .. } | Form::Value { .. } => {
                return self.dot(quote!(view()), Form::Scalar);
            }
            Form::Bool | Form::Int | Form::Float => (quote!(Num), self.float().tokens),
            form => (string_variant(form), self.bytes()),
        };
        Self::new(quote!(Scalar::#variant(#payload)), Form::Scalar)
    }

    /// As a `Dynamic` of its own.
    pub fn value(self) -> Self {
        let (variant, payload) = match self.form {
            Form::Value { in_place: false } => return self,
            Form::Value { in_place: true } => return self.dot(quote!(clone()), Form::VALUE),
            Form::Unset => return Self::new(quote!(Dynamic::Unset), Form::VALUE),
            Form::MaybeNum | Form::Tracked { .. } => return self.dot(quote!(to_value()), Form::VALUE),
            Form::Scalar => (quote!(from), self),
            Form::Bool | Form::Int | Form::Float => (quote!(Num), self.float()),
            form => (string_variant(form), self.string()),
        };
        Self::new(quote!(Dynamic::#variant(#payload)), Form::VALUE)
    }

    /// As a `&Dynamic`.
    pub fn value_ref(self) -> TokenStream {
        if matches!(self.form, Form::Value { .. }) { self.borrowed() } else { self.value().borrowed() }
    }

    /// As what converts into a `Key`.
    pub fn key(self) -> Self {
        let form = Form::Scalar;
        if let Some(number) = self.field {
            return Self::new(quote!(rt.field_key(#number)), form);
        }
        match self.form {
            Form::Bool | Form::Int => self.int(),
            Form::Float => Self::new(quote!(rt.num_key(#self)), form),
            Form::Literal | Form::Bytes { .. } | Form::Str { in_place: false, .. } => self,
            Form::Str { .. } => Self::binding(Binding::Prefix, self.borrowed(), form),
            _ => {
                let scalar = self.scalar();
                Self::new(quote!(rt.key(#scalar)), form)
            }
        }
    }

    /// As what `storage` holds. Inference has shown that this loses nothing that will be asked for.
    pub fn stored(self, storage: Storage) -> Self {
        match (storage, self.form) {
            (Storage::Int | Storage::Tracked { int: true }, _) => self.int(),
            (Storage::Float | Storage::Tracked { int: false }, _) => self.float(),
            (Storage::MaybeNum, Form::MaybeNum) => self,
            (Storage::MaybeNum, Form::Unset) => Self::new(quote!(MaybeNum::UNSET), Form::MaybeNum),
            // A global that can be set from outside is kept as a `Dynamic`, even where it can only be a number or unset.
            (Storage::MaybeNum, Form::Value { .. }) => {
                let scalar = self.scalar();
                Self::new(quote!(rt.maybe_num(#scalar)), Form::MaybeNum)
            }
            (Storage::MaybeNum, _) => {
                let number = self.float();
                Self::new(quote!(MaybeNum::new(#number)), Form::MaybeNum)
            }
            (Storage::Text { input }, _) => Self { form: Form::Str { input, in_place: false }, ..self.string() },
            (Storage::Value, _) => self.value(),
        }
    }
}

fn string_variant(form: Form) -> TokenStream {
    if form.input() == Some(true) { quote!(Input) } else { quote!(Text) }
}

/// The Rust type of `storage`.
pub fn rust_type(storage: Storage) -> TokenStream {
    match storage {
        Storage::Int => quote!(i64),
        Storage::Float => quote!(f64),
        Storage::MaybeNum => quote!(MaybeNum),
        Storage::Tracked { int: true } => quote!(Tracked<i64>),
        Storage::Tracked { int: false } => quote!(Tracked<f64>),
        Storage::Text { .. } => quote!(Str),
        Storage::Value => quote!(Dynamic),
    }
}
