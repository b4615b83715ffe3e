//! What a program that is compiled with `-M` calls for its arithmetic, comparisons and conversions.
//!
//! Its values are ordinary [`Dynamic`]s. A double without a fraction stands for a whole number, and one with a fraction
//! for a float. What no double stands for is [`Dynamic::Big`]. Most operations never leave doubles.

mod bits;
mod text;

use std::borrow::Cow;
use std::cell::{Cell, RefCell};
use std::cmp::Ordering;
use std::rc::Rc;

use awkrt_syntax::special::Special;

use super::math;
use crate::array::{Array, Dynamic};
use crate::fault::{Fault, quoted};
use crate::number::big::{Big, Context, Function, Rounding};
use crate::runtime::Runtime;
use crate::value::{Scalar, Str};

/// Doubles hold every whole number below this.
const EXACT: f64 = (1u64 << f64::MANTISSA_DIGITS) as f64;

/// What `-M` keeps between calls.
#[derive(Default)]
pub struct State {
    /// What the last valid `PREC` and `ROUNDMODE` said.
    context: Cell<Context>,
    /// The last invalid value of each, which has had its warning.
    refused: RefCell<[Str; 2]>,
    /// The context when the program started, which is that of its constants.
    first_context: Cell<Option<Context>>,
    constants: RefCell<Vec<Option<Dynamic>>>,
}

/// The double that `value` is or plainly spells, if that is a whole number below [`EXACT`].
#[inline(always)]
fn small(value: &Dynamic) -> Option<f64> {
    match value {
        Dynamic::Num(number) => Some(*number).filter(|number| is_small(*number)),
        Dynamic::Unset => Some(0.0),
        // A leading zero may mean octal.
        Dynamic::Input(text) if text.len() < 16 && !matches!(text[..], [b'0', _, ..]) => {
            let digit = |sum: u64, byte: &u8| byte.is_ascii_digit().then(|| sum * 10 + u64::from(byte - b'0'));
            text.iter().try_fold(0, digit).map(|whole| whole as f64)
        }
        _ => None,
    }
}

/// The whole number that `value` is or plainly spells, if that fits in two words, as ids and their sums do.
#[inline]
fn wide(value: &Dynamic) -> Option<i128> {
    match value {
        Dynamic::Big(number) => number.as_wide(),
        Dynamic::Input(text) if !matches!(text[..], [b'0', _, ..]) => Big::wide_of_digits(text),
        _ => small(value).map(|whole| (whole as i64).into()),
    }
}

#[inline(always)]
fn is_small(number: f64) -> bool {
    number.abs() < EXACT && (number as i64 as f64).to_bits() == number.to_bits()
}

fn has_fraction(number: f64) -> bool {
    number.is_normal() && math::int(number) != number
}

fn even_quotient(left: i128, right: i128) -> Option<i128> {
    (left.checked_rem(right)? == 0).then(|| left / right)
}

macro_rules! operators {
    ($($(#[$doc:meta])* $name:ident: $may_round:literal, |$left:ident, $right:ident| $on_doubles:expr, $on_wides:expr, $exactly:expr;)*) => {$(
        $(#[$doc])*
        pub fn $name(&self, left: &Dynamic, right: &Dynamic) -> Result<Dynamic, Fault> {
            self.operate(left, right, $may_round, |$left, $right| $on_doubles, $on_wides, $exactly)
        }
    )*};
}

macro_rules! functions {
    ($($name:ident $function:ident)*) => {$(
        #[doc = concat!("The function ", stringify!($function), ".")]
        pub fn $name(&self, number: &Dynamic) -> Dynamic {
            self.stored(self.big_context().apply(Function::$function, &self.big(number)))
        }
    )*};
}

impl Runtime<'_> {
    /// What `PREC` and `ROUNDMODE` say. An invalid value gets a warning, and changes nothing.
    pub(super) fn big_context(&self) -> Context {
        let state = &self.builtins.bignum;
        let (precision, mode) = (self.special(Special::Prec), self.special(Special::Roundmode).text(self));
        let refuse = |which: usize, special: Special, value: Str| {
            if *std::mem::replace(&mut state.refused.borrow_mut()[which], value.clone()) != *value {
                self.warn(&format!("{} is not a valid {}, and is ignored", quoted(&value), special.name()));
            }
        };
        let named =
            if let Scalar::Text(name) | Scalar::Input(name) = precision.view() { Context::named(name) } else { None };
        let mut context = named.or_else(|| Context::with_bits(precision.num(self))).unwrap_or_else(|| {
            refuse(0, Special::Prec, self.text(precision.view()));
            state.context.get()
        });
        context.rounding = Rounding::named(&mode).unwrap_or_else(|| {
            refuse(1, Special::Roundmode, mode.clone());
            state.context.get().rounding
        });
        state.context.set(context);
        context
    }

    /// Takes note of `PREC` and `ROUNDMODE` before the program assigns to one.
    pub fn big_start(&self) -> Result<f64, Fault> {
        let (first, context) = (&self.builtins.bignum.first_context, self.big_context());
        first.set(first.get().or(Some(context)));
        Ok(0.0)
    }

    /// `value` as a number.
    #[inline]
    fn big<'v>(&self, value: &'v Dynamic) -> Cow<'v, Big> {
        match value {
            Dynamic::Big(number) => Cow::Borrowed(number),
            Dynamic::Text(text) | Dynamic::Input(text) => Cow::Owned(self.big_of_text(text)),
            _ => Cow::Owned(
                small(value).map_or_else(|| value.num(self).into(), |whole| Big::Whole((whole as i64).into())),
            ),
        }
    }

    fn big_of_text(&self, text: &[u8]) -> Big {
        let other_radix = || Big::of_other_radix(text.trim_ascii_start());
        let whole = self.locale.settings.non_decimal_data.then(other_radix).flatten().or_else(|| Big::of_digits(text));
        let decimal = whole.or_else(|| self.big_context().parse(text, self.locale.decimal_point));
        decimal.unwrap_or_else(|| self.parse(text).into())
    }

    /// `number` as a value. A double is always written as if rounded to the nearest, so it stands for no other float.
    #[inline]
    pub(super) fn stored(&self, number: Big) -> Dynamic {
        let may_be_double =
            !matches!(number, Big::Real(..)) || self.builtins.bignum.context.get().rounding == Rounding::Nearest;
        number.as_double().filter(|_| may_be_double).map_or_else(|| Dynamic::Big(Rc::new(number)), Dynamic::Num)
    }

    /// The constant that is spelt `text`, and has the `index` among the program's.
    pub fn big_constant(&self, index: f64, text: &[u8]) -> Dynamic {
        let (state, index) = (&self.builtins.bignum, index as usize);
        let constants = &mut *state.constants.borrow_mut();
        constants.resize(constants.len().max(index + 1), None);
        let read = || {
            let context = state.first_context.get().unwrap_or_else(|| self.big_context());
            let whole = Big::of_other_radix(text).filter(|_| self.locale.settings.dialect.gawk_extensions);
            whole.or_else(|| context.parse(text, b'.')).map_or(Dynamic::Unset, |number| self.stored(number))
        };
        constants[index].get_or_insert_with(read).clone()
    }

    /// `NR` or `FNR`, whose counter is at `count`. What it was assigned beyond the counter's limit is added to that.
    pub fn big_counter(&self, count: f64, is_nr: f64) -> Dynamic {
        if count < EXACT {
            return Dynamic::Num(count);
        }
        let (special, count) = if is_nr == 0.0 { (Special::Fnr, self.fnr()) } else { (Special::Nr, self.nr()) };
        let since = Big::Whole((count - EXACT as i64).into());
        self.stored(self.big_context().add(&self.big(&self.specials.assigned(special)), &since))
    }

    /// The double that stands for `value`, if one plainly does while floats have their first precision.
    fn double(&self, value: &Dynamic) -> Option<f64> {
        let number = (!matches!(value, Dynamic::Big(_))).then(|| value.num(self));
        small(value).or(number.filter(|number| has_fraction(*number)))
    }

    /// `may_round` says whether two whole numbers can give a float.
    #[inline(always)]
    fn operate(
        &self,
        left: &Dynamic,
        right: &Dynamic,
        may_round: bool,
        on_doubles: impl Fn(f64, f64) -> f64,
        on_wides: impl FnOnce(i128, i128) -> Option<i128>,
        exactly: impl FnOnce(&Context, &Big, &Big) -> Result<Big, Fault>,
    ) -> Result<Dynamic, Fault> {
        let wholes = small(left).zip(small(right));
        if let Some(result) =
            wholes.map(|(left, right)| on_doubles(left, right) + 0.0).filter(|result| is_small(*result))
        {
            return Ok(Dynamic::Num(result));
        }
        if let Some(result) = wide(left).and_then(|left| on_wides(left, wide(right)?)) {
            return Ok(self.stored(Big::Whole(result.into())));
        }
        let is_long = |value: &Dynamic| matches!(value, Dynamic::Big(_));
        if !is_long(left)
            && !is_long(right)
            && let Some(result) = self.double(left).zip(self.double(right)).map(|(left, right)| on_doubles(left, right))
            && has_fraction(result)
            && self.big_context() == Context::PLAIN
        {
            return Ok(Dynamic::Num(result));
        }
        let (left, right) = (self.big(left), self.big(right));
        let needs_context = may_round || !matches!((&*left, &*right), (Big::Whole(_), Big::Whole(_)));
        Ok(self.stored(exactly(&if needs_context { self.big_context() } else { Context::PLAIN }, &left, &right)?))
    }

    operators! {
        /// `left + right`
        big_add: false, |left, right| left + right, i128::checked_add,
            |context, left, right| Ok(context.add(left, right));
        /// `left - right`
        big_subtract: false, |left, right| left - right, i128::checked_sub,
            |context, left, right| Ok(context.subtract(left, right));
        /// `left * right`
        big_multiply: false, |left, right| left * right, i128::checked_mul, Context::multiply;
        /// `left / right`. The quotient of two whole numbers below 2^53 rounds to a whole number only if it is one.
        big_divide: true, |left, right| left / right, even_quotient, Context::divide;
        /// `left % right`
        big_remainder: false, |left, right| math::modulo(left, right).unwrap_or(f64::NAN), i128::checked_rem,
            Context::remainder;
    }

    /// `array[key] += amount`, as a statement.
    pub fn big_add_to(&self, array: &Array<Dynamic>, key: Scalar<'_>, amount: &Dynamic) -> Result<f64, Fault> {
        array.update(self.key(key), |element| self.big_add(element, amount).map(|sum| *element = sum))?;
        Ok(0.0)
    }

    /// `base ^ exponent`
    pub fn big_power(&self, base: &Dynamic, exponent: &Dynamic) -> Result<Dynamic, Fault> {
        Ok(self.stored(self.big_context().power(&self.big(base), &self.big(exponent))?))
    }

    /// `-number`
    pub fn big_negate(&self, number: &Dynamic) -> Dynamic {
        let quickly = small(number).filter(|whole| *whole != 0.0).map(|whole| Dynamic::Num(-whole));
        quickly.unwrap_or_else(|| self.stored(self.big_context().negate(&self.big(number))))
    }

    /// `+number`
    pub fn big_plus(&self, number: &Dynamic) -> Dynamic {
        small(number).map_or_else(|| self.stored(self.big_context().plus(&self.big(number))), Dynamic::Num)
    }

    /// `int(number)`
    pub fn big_int(&self, number: &Dynamic) -> Dynamic {
        match number {
            Dynamic::Num(number) if number.abs() < EXACT => Dynamic::Num(*number as i64 as f64),
            _ => self.stored(self.big(number).into_owned().truncated()),
        }
    }

    functions! { big_cos Cos big_exp Exp big_log Log big_sin Sin big_sqrt Sqrt }

    /// `atan2(y, x)`
    pub fn big_atan2(&self, y: &Dynamic, x: &Dynamic) -> Dynamic {
        self.stored(self.big_context().atan2(&self.big(y), &self.big(x)))
    }

    /// `intdiv(numerator, denominator, result)`
    pub fn big_intdiv(
        &self,
        numerator: &Dynamic,
        denominator: &Dynamic,
        result: &Array<Dynamic>,
    ) -> Result<f64, Fault> {
        let [numerator, denominator] = [numerator, denominator].map(|value| self.big_int(value));
        if denominator.num(self) == 0.0 {
            return self.intdiv(0.0, 0.0, result);
        }
        let remainder = self.big_remainder(&numerator, &denominator)?;
        let quotient = self.big_divide(&self.big_subtract(&numerator, &remainder)?, &denominator)?;
        result.clear();
        result.set(b"quotient", quotient);
        result.set(b"remainder", remainder);
        Ok(0.0)
    }

    /// `strtonum(value)`
    pub fn big_strtonum(&self, value: &Dynamic) -> Dynamic {
        let other_radix = if self.is_big_number(value) { None } else { Big::of_other_radix(&value.text(self)) };
        self.stored(other_radix.unwrap_or_else(|| self.big(value).into_owned()))
    }

    /// Whether `value` compares as a number.
    fn is_big_number(&self, value: &Dynamic) -> bool {
        match value {
            Dynamic::Big(_) => true,
            Dynamic::Input(text) if !text.is_empty() && text.iter().all(u8::is_ascii_digit) => true,
            _ => self.numeric(value.view()).is_some(),
        }
    }

    /// -1, 0 or 1, or NaN if the two are unordered.
    pub fn big_compare(&self, left: &Dynamic, right: &Dynamic) -> f64 {
        let order = if let (Dynamic::Num(left), Dynamic::Num(right)) = (left, right) {
            left.partial_cmp(right)
        } else if let Some((left, right)) = wide(left).and_then(|left| Some((left, wide(right)?))) {
            Some(left.cmp(&right))
        } else if self.is_big_number(left) && self.is_big_number(right) {
            self.big_order(left, right)
        } else {
            Some(self.text_order(&left.text(self), &right.text(self)))
        };
        order.map_or(f64::NAN, |order| f64::from(order as i8))
    }

    /// Their order as numbers.
    pub(super) fn big_order(&self, left: &Dynamic, right: &Dynamic) -> Option<Ordering> {
        self.big(left).compare(&self.big(right))
    }
}
