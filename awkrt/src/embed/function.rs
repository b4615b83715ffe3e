//! Rust functions that awk code calls. The traits here are sealed: they only say which signatures will do.

use std::fmt::Display;
use std::sync::Arc;

use crate::array::Dynamic;
use crate::embed::value::not_utf8;
use crate::fault::Fault;
use crate::runtime::script::HostFunction;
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
    use crate::{Error, Value};

    pub trait Call<Arguments> {
        const PARAMETERS: usize;
        fn call(&self, arguments: &[super::Dynamic]) -> Result<Value, String>;
    }

    pub trait Take {
        /// The same type, borrowing for no longer than the call.
        type Lent<'a>;
        fn take(value: &mut Value) -> Result<Self::Lent<'_>, Error>;
    }

    pub trait Give {
        fn give(self) -> Result<Value, String>;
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
    fn give(self) -> Result<Value, String> {
        Ok(self.into())
    }
}

impl<T: Into<Value>, E: Display> Return for Result<T, E> {}
impl<T: Into<Value>, E: Display> sealed::Give for Result<T, E> {
    fn give(self) -> Result<Value, String> {
        self.map(Into::into).map_err(|error| error.to_string())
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
            const PARAMETERS: usize = $count;

            #[allow(unused_variables, reason = "a function may have no parameters")]
            fn call(&self, arguments: &[Dynamic]) -> Result<Value, String> {
                let function: &dyn Fn($($parameter::Lent<'_>),*) -> R = self;
                function($(take::<$parameter>(arguments, $position, &mut Value::Unset)?),*).give()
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

/// `function` as the runtime calls it.
pub(crate) fn erase<Arguments, F: Function<Arguments>>(name: &'static str, function: F) -> Arc<HostFunction> {
    let parameters = F::PARAMETERS;
    Arc::new(move |_, arguments| {
        let result = match arguments.len() {
            count if count > parameters => Err(format!("it takes at most {parameters} of the {count} arguments given")),
            _ => function.call(arguments),
        };
        match result {
            Ok(Value::Array(_)) => Err(Fault::new(format!("{name}: a function cannot return an array"))),
            Ok(value) => Ok(value.to_stored()),
            Err(message) => Err(Fault::new(format!("{name}: {message}"))),
        }
    })
}
