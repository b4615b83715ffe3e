//! Rust functions that awk code calls. The traits here are sealed: they only say which signatures will do.

use std::fmt::Display;
use std::marker::PhantomData;
use std::ops::Deref;
use std::sync::Arc;

use crate::array::Dynamic;
use crate::embed::value::not_utf8;
use crate::fault::{Cause, Fault};
use crate::{Error, FromValue, Value};

/// A closure or function that awk can call: `Fn + Send + Sync + 'static`, with up to eight parameters that are each an
/// [`Argument`], and a result that is a [`Return`].
///
/// A parameter for which the call has no argument is unset, as in a function written in awk. It is a fatal error to
/// pass too many arguments, or one that does not fit its parameter. A panic unwinds to the caller of the run.
#[diagnostic::on_unimplemented(
    message = "awk cannot call this",
    label = "not a function that awk can call",
    note = "it must be `Fn + Send + Sync + 'static`, with at most eight parameters",
    note = "each parameter needs a type: a number, `bool`, `&str`, `&[u8]`, `String`, `awkrt::Value` or an `Option`",
    note = "the result must convert to `awkrt::Value`, or be a `Result` of such a type"
)]
pub trait Function<Arguments>: sealed::Call<Arguments> + Send + Sync + 'static {}

/// A closure that awk can call during one run: like a [`Function`], but any `FnMut`, so it may borrow and change what it
/// likes. See [`Runner::function`](crate::Runner::function).
#[diagnostic::on_unimplemented(
    message = "awk cannot call this",
    label = "not a function that awk can call",
    note = "it must be `FnMut`, with at most eight parameters",
    note = "each parameter needs a type: a number, `bool`, `&str`, `&[u8]`, `String`, `awkrt::Value` or an `Option`",
    note = "the result must convert to `awkrt::Value`, or be a `Result` of such a type",
    note = "an error must convert to `Box<dyn Error + Send + Sync>`, as a `String` does"
)]
pub trait FunctionMut<Arguments>: sealed::CallMut<Arguments> {}

/// What a parameter of a [`Function`] can be: `&str`, `&[u8]` or any [`FromValue`]. awk passes only scalars.
#[diagnostic::on_unimplemented(
    message = "awk cannot pass an argument of type `{Self}`",
    note = "use a number, `bool`, `&str`, `&[u8]`, `String` or `awkrt::Value`, or implement `awkrt::FromValue`"
)]
pub trait Argument: sealed::Take {}

/// What a [`Function`] can return: a scalar that converts to a [`Value`], or a `Result` of one. An `Err` is a fatal
/// error in awk, with its text as the message.
#[diagnostic::on_unimplemented(
    message = "a function cannot return `{Self}` to awk",
    note = "return a number, `bool`, a string, `()` or `awkrt::Value`, or an `Option` or a `Result` of one"
)]
pub trait Return: sealed::Give {}

mod sealed {
    use super::{Cause, Dynamic, Error, Value};

    /// An `Err` from either of these says why the function could not be called.
    pub trait Call<Arguments> {
        type Result: Give;
        fn call_with(&self, arguments: &[Dynamic]) -> Result<Self::Result, String>;
    }

    pub trait CallMut<Arguments> {
        type Result: GiveWithError;
        fn call_mut_with(&mut self, arguments: &[Dynamic]) -> Result<Self::Result, String>;
    }

    pub trait Take {
        /// The same type, borrowing for no longer than the call.
        type Lent<'a>;
        fn take(value: &mut Value) -> Result<Self::Lent<'_>, Error>;
    }

    /// A result, with the text of its error.
    pub trait Give {
        fn give(self) -> Result<Value, Cause>;
    }

    /// A result whose error can be kept as it is.
    pub trait GiveWithError {
        fn give_with_error(self) -> Result<Value, Cause>;
    }
}

#[diagnostic::do_not_recommend]
impl<T: FromValue> Argument for T {}
impl<T: FromValue> sealed::Take for T {
    type Lent<'a> = T;

    fn take(value: &mut Value) -> Result<T, Error> {
        T::from_value(std::mem::take(value))
    }
}

impl Argument for &[u8] {}
impl sealed::Take for &[u8] {
    type Lent<'a> = &'a [u8];

    fn take(value: &mut Value) -> Result<&[u8], Error> {
        Ok(value.make_text()?)
    }
}

impl Argument for &str {}
impl sealed::Take for &str {
    type Lent<'a> = &'a str;

    fn take(value: &mut Value) -> Result<&str, Error> {
        let text = value.make_text()?;
        str::from_utf8(text).map_err(|_| not_utf8(text))
    }
}

#[diagnostic::do_not_recommend]
impl<T: Into<Value>> Return for T {}
impl<T: Into<Value>> sealed::Give for T {
    fn give(self) -> Result<Value, Cause> {
        Ok(self.into())
    }
}

impl<T: Into<Value>> sealed::GiveWithError for T {
    fn give_with_error(self) -> Result<Value, Cause> {
        Ok(self.into())
    }
}

impl<T: Into<Value>, E: Display> Return for Result<T, E> {}
impl<T: Into<Value>, E: Display> sealed::Give for Result<T, E> {
    fn give(self) -> Result<Value, Cause> {
        self.map(Into::into).map_err(|error| error.to_string().into())
    }
}

impl<T: Into<Value>, E: Into<Cause>> sealed::GiveWithError for Result<T, E> {
    fn give_with_error(self) -> Result<Value, Cause> {
        self.map(Into::into).map_err(Into::into)
    }
}

fn check_count(arguments: &[Dynamic], parameters: usize) -> Result<(), String> {
    match arguments.len() {
        count if count > parameters => Err(format!("it takes at most {parameters} of the {count} arguments given")),
        _ => Ok(()),
    }
}

/// Converts the argument at `position`, which is kept in `slot` in case the parameter borrows it.
fn take<'a, T: Argument>(arguments: &[Dynamic], position: usize, slot: &'a mut Value) -> Result<T::Lent<'a>, String> {
    let blame = |error| format!("argument {}: {error}", position + 1);
    *slot = arguments.get(position).map_or(Ok(Value::Unset), Value::load).map_err(blame)?;
    T::take(slot).map_err(blame)
}

// The first `Fn` bound lets rustc infer the parameters' types. The second lets them borrow.
macro_rules! functions {
    ($($count:literal: $($parameter:ident $position:literal)*;)*) => {$(
        #[diagnostic::do_not_recommend]
        impl<F, R: Return, $($parameter: Argument),*> Function<($($parameter,)*)> for F
        where
            F: Fn($($parameter),*) -> R + Fn($($parameter::Lent<'_>),*) -> R + Send + Sync + 'static,
        {
        }

        impl<F, R: Return, $($parameter: Argument),*> sealed::Call<($($parameter,)*)> for F
        where
            F: Fn($($parameter),*) -> R + Fn($($parameter::Lent<'_>),*) -> R,
        {
            type Result = R;

            fn call_with(&self, arguments: &[Dynamic]) -> Result<R, String> {
                check_count(arguments, $count)?;
                let function: &dyn Fn($($parameter::Lent<'_>),*) -> R = self;
                Ok(function($(take::<$parameter>(arguments, $position, &mut Value::Unset)?),*))
            }
        }

        #[diagnostic::do_not_recommend]
        impl<F, R: sealed::GiveWithError, $($parameter: Argument),*> FunctionMut<($($parameter,)*)> for F
        where
            F: FnMut($($parameter),*) -> R + FnMut($($parameter::Lent<'_>),*) -> R,
        {
        }

        impl<F, R: sealed::GiveWithError, $($parameter: Argument),*> sealed::CallMut<($($parameter,)*)> for F
        where
            F: FnMut($($parameter),*) -> R + FnMut($($parameter::Lent<'_>),*) -> R,
        {
            type Result = R;

            fn call_mut_with(&mut self, arguments: &[Dynamic]) -> Result<R, String> {
                check_count(arguments, $count)?;
                let function: &mut dyn FnMut($($parameter::Lent<'_>),*) -> R = self;
                Ok(function($(take::<$parameter>(arguments, $position, &mut Value::Unset)?),*))
            }
        }
    )*};
}

functions! {
    0: ;
    1: A 0;
    2: A 0 B 1;
    3: A 0 B 1 C 2;
    4: A 0 B 1 C 2 D 3;
    5: A 0 B 1 C 2 D 3 E 4;
    6: A 0 B 1 C 2 D 3 E 4 G 5;
    7: A 0 B 1 C 2 D 3 E 4 G 5 H 6;
    8: A 0 B 1 C 2 D 3 E 4 G 5 H 6 I 7;
}

/// What came of a call: the function's own result, or why it could not be called.
pub type Called = Result<Result<Value, Cause>, String>;
/// A program's function, whatever its signature.
pub type Shared = Arc<dyn Fn(&[Dynamic]) -> Called + Send + Sync>;
/// One run's.
pub type Borrowed<'a> = Box<dyn FnMut(&[Dynamic]) -> Called + 'a>;

pub fn borrow<'a, Arguments>(mut function: impl FunctionMut<Arguments> + 'a) -> Borrowed<'a> {
    Box::new(move |arguments| function.call_mut_with(arguments).map(sealed::GiveWithError::give_with_error))
}

/// What awk sees of a call of the function `name`.
pub fn conclude(name: &str, called: Called) -> Result<Dynamic, Fault> {
    match called {
        Ok(Ok(Value::Array(_))) => Err(Fault::new(format!("{name}: a function cannot return an array"))),
        Ok(Ok(value)) => Ok(value.to_stored()),
        Ok(Err(error)) => Err(Fault::new(format!("{name}: {error}")).with_source(error)),
        Err(refusal) => Err(Fault::new(format!("{name}: {refusal}"))),
    }
}

/// A function that a macro call names. `Offer::new(function).share()` keeps its errors as they are if their type allows.
/// Otherwise method lookup goes on to the `share` of [`PlainOffer`], which keeps their text.
pub struct Offer<F, Arguments> {
    function: Arc<F>,
    plain: PlainOffer,
    arguments: PhantomData<Arguments>,
}

pub struct PlainOffer(Shared);

impl<F: Function<Arguments>, Arguments> Offer<F, Arguments> {
    /// Takes the function.
    pub fn new(function: F) -> Self {
        let function = Arc::new(function);
        let called = Arc::clone(&function);
        let plain = PlainOffer(Arc::new(move |arguments| called.call_with(arguments).map(sealed::Give::give)));
        Self { function, plain, arguments: PhantomData }
    }
}

impl<F: Function<Arguments, Result: sealed::GiveWithError>, Arguments> Offer<F, Arguments> {
    /// The function as a program holds it.
    pub fn share(&self) -> Shared {
        let function = Arc::clone(&self.function);
        Arc::new(move |arguments| function.call_with(arguments).map(sealed::GiveWithError::give_with_error))
    }
}

impl<F, Arguments> Deref for Offer<F, Arguments> {
    type Target = PlainOffer;

    fn deref(&self) -> &PlainOffer {
        &self.plain
    }
}

impl PlainOffer {
    pub fn share(&self) -> Shared {
        Arc::clone(&self.0)
    }
}
