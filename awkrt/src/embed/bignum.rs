//! Tells a crate that embeds a program with big numbers whether the runtime has them.

/// An embedded program that is compiled with `-M`.
#[cfg(feature = "bignum")]
#[doc(hidden)]
#[macro_export]
macro_rules! with_bignum {
    ($program:tt) => {
        $program
    };
}

/// One clear error, in place of one for each method that the program would miss.
#[cfg(not(feature = "bignum"))]
#[doc(hidden)]
#[macro_export]
macro_rules! with_bignum {
    ($program:tt) => {
        ::core::compile_error!(
            "this awk program has the option `bignum`, but awkrt lacks the feature of that name\n\
             help: in Cargo.toml, give awkrt `features = [\"bignum\"]`"
        )
    };
}
