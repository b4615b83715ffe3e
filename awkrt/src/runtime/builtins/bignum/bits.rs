//! The bit functions, on whole numbers of any size.

use dashu_int::ops::BitTest;
use dashu_int::{IBig, UBig};

use crate::array::Dynamic;
use crate::fault::Fault;
use crate::number::big::Big;
use crate::runtime::Runtime;

impl Runtime<'_> {
    fn big_bits(&self, function: &str, value: &Dynamic) -> Result<UBig, Fault> {
        let number = self.big(value).into_owned();
        match (number.approximate(), number.truncated()) {
            (0.0.., Big::Whole(whole)) => Ok(whole.into_parts().1),
            _ => Err(Fault::new(format!("{function} cannot take the number {}", value.text(self).escape_ascii()))),
        }
    }

    fn big_combined(
        &self,
        function: &str,
        [left, right]: [&Dynamic; 2],
        combine: fn(UBig, UBig) -> UBig,
    ) -> Result<Dynamic, Fault> {
        Ok(self.stored(Big::Whole(combine(self.big_bits(function, left)?, self.big_bits(function, right)?).into())))
    }

    /// `and(left, right)`
    pub fn big_and(&self, left: &Dynamic, right: &Dynamic) -> Result<Dynamic, Fault> {
        self.big_combined("and", [left, right], |left, right| left & right)
    }

    /// `or(left, right)`
    pub fn big_or(&self, left: &Dynamic, right: &Dynamic) -> Result<Dynamic, Fault> {
        self.big_combined("or", [left, right], |left, right| left | right)
    }

    /// `xor(left, right)`
    pub fn big_xor(&self, left: &Dynamic, right: &Dynamic) -> Result<Dynamic, Fault> {
        self.big_combined("xor", [left, right], |left, right| left ^ right)
    }

    /// `compl(number)`, which is negative since there is no end to the bits.
    pub fn big_compl(&self, number: &Dynamic) -> Result<Dynamic, Fault> {
        Ok(self.stored(Big::Whole(!IBig::from(self.big_bits("compl", number)?))))
    }

    /// `lshift(number, count)`
    pub fn big_lshift(&self, number: &Dynamic, count: &Dynamic) -> Result<Dynamic, Fault> {
        let (bits, count) = (self.big_bits("lshift", number)?, usize::try_from(self.big_bits("lshift", count)?).ok());
        Big::expect_room(count.and_then(|count| count.checked_add(bits.bit_len())))?;
        Ok(self.stored(Big::Whole((bits << count.unwrap_or(0)).into())))
    }

    /// `rshift(number, count)`
    pub fn big_rshift(&self, number: &Dynamic, count: &Dynamic) -> Result<Dynamic, Fault> {
        self.big_combined("rshift", [number, count], |bits, count| {
            count.try_into().map_or(UBig::ZERO, |count: usize| bits >> count)
        })
    }
}
