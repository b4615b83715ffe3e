//! Numbers of any size as strings, subscripts, fields and output.

use awkrt_syntax::special::Special;

use super::{has_fraction, small};
use crate::array::Dynamic;
use crate::fault::Fault;
use crate::format::{Arguments, Spec, Template, write_big};
use crate::number::big::{Big, Rounding};
use crate::runtime::Runtime;
use crate::value::Str;

impl Runtime<'_> {
    /// `number` as a string: whole, or by `format`, which is `CONVFMT` or `OFMT`.
    pub(crate) fn big_text(&self, number: &Big, format: Special) -> Str {
        if let Big::Whole(whole) = number
            && let Ok(word) = i128::try_from(whole)
        {
            return itoa::Buffer::new().format(word).as_bytes().into();
        }
        let by_format = (!number.is_integral()).then(|| {
            let value = Dynamic::Big(std::rc::Rc::new(number.clone()));
            self.big_formatted(&self.special(format).text(self), &[&value], true).ok()
        });
        by_format.flatten().unwrap_or_else(|| self.plain_big_text(number))
    }

    fn plain_big_text(&self, number: &Big) -> Str {
        let (mut text, spec) = (Vec::new(), Spec::new(if number.is_integral() { b'd' } else { b'g' }));
        write_big(&mut text, &spec, number, self.big_context().rounding, &self.locale);
        text[..].into()
    }

    /// `value` as `print` takes it.
    pub fn big_printed(&self, value: &Dynamic) -> Dynamic {
        let text = match value {
            Dynamic::Big(number) => Some(self.big_text(number, Special::Ofmt)),
            Dynamic::Num(number) => self.rounded_text(*number, Special::Ofmt),
            _ => None,
        };
        text.map_or_else(|| value.clone(), Dynamic::Text)
    }

    /// The same for a double, if `ROUNDMODE` has a say in that.
    pub(crate) fn rounded_text(&self, number: f64, format: Special) -> Option<Str> {
        let matters = has_fraction(number) && self.big_context().rounding != Rounding::Nearest;
        matters.then(|| self.big_text(&number.into(), format))
    }

    /// `value` as a subscript or a field takes it.
    pub fn big_spelt(&self, value: &Dynamic) -> Dynamic {
        if let Dynamic::Big(_) = value { Dynamic::Input(value.text(self)) } else { value.clone() }
    }

    /// `sprintf(args[0], ...)`
    pub fn big_sprintf(&self, args: &[&Dynamic]) -> Result<Str, Fault> {
        let Some((format, args)) = args.split_first() else { return Ok(Str::new()) };
        self.big_formatted(&format.text(self), args, false)
    }

    fn big_formatted(&self, format: &[u8], args: &[&Dynamic], is_conversion: bool) -> Result<Str, Fault> {
        let template = self.formats.get(format, || Template::parse(format, &self.locale.settings))?;
        self.with_scratch(|out| {
            template.write(out, &Values { rt: self, args, is_conversion }, &self.locale)?;
            Ok(out[..].into())
        })
    }
}

struct Values<'a, 'rt> {
    rt: &'a Runtime<'rt>,
    args: &'a [&'a Dynamic],
    /// Whether the format is `CONVFMT` or `OFMT`, so that `%s` must not use that again.
    is_conversion: bool,
}

impl Arguments for Values<'_, '_> {
    fn count(&self) -> usize {
        self.args.len()
    }

    fn number(&self, i: usize) -> f64 {
        self.args[i].num(self.rt)
    }

    fn is_number(&self, i: usize) -> bool {
        self.rt.is_big_number(self.args[i])
    }

    fn with_text(&self, i: usize, write: &mut dyn FnMut(&[u8])) {
        let (rt, value) = (self.rt, self.args[i]);
        write(&if self.is_conversion { rt.plain_big_text(&rt.big(value)) } else { value.text(rt) });
    }

    fn write_precisely(&self, out: &mut Vec<u8>, spec: &Spec, i: usize) -> bool {
        let (value, rounding) = (self.args[i], self.rt.big_context().rounding);
        let is_double = rounding == Rounding::Nearest
            && (matches!(value, Dynamic::Num(number) if number.is_finite()) || small(value).is_some());
        if !is_double {
            write_big(out, spec, &self.rt.big(value), rounding, &self.rt.locale);
        }
        !is_double
    }

    fn lint(&self, message: &str) {
        self.rt.warn(message);
    }
}
