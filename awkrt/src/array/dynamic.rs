//! The value whose type only the run shows. It is here because an array holds it, and it may hold an array.

use super::Array;
use crate::value::{Convert, MaybeNum, Scalar, Str};

/// Anything that awk can store.
#[derive(Clone, Debug, Default)]
pub enum Dynamic {
    /// Both 0 and the empty string.
    #[default]
    Unset,
    /// A number.
    Num(f64),
    /// A string that the program made.
    Text(Str),
    /// A string from outside, which compares as a number if it looks like one.
    Input(Str),
    /// `@/.../`
    Regex(Str),
    /// The result of `mkbool`.
    Bool(bool),
    /// A number of `-M` that no double stands for. Its view is the nearest double.
    #[cfg(feature = "bignum")]
    Big(std::rc::Rc<crate::number::big::Big>),
    /// Not yet a scalar or an array. Only a [`super::Variable`] or an array that may hold arrays has this or the next.
    Untyped,
    /// An array.
    Array(Array<Dynamic>),
}

impl Dynamic {
    /// A copy of `text`, as a string that the program made.
    pub fn from_text(text: &[u8]) -> Self {
        Self::Text(text.into())
    }

    /// A copy of `text`, as a string from outside.
    pub fn from_input(text: &[u8]) -> Self {
        Self::Input(text.into())
    }

    /// Borrows the value.
    #[inline]
    pub fn view(&self) -> Scalar<'_> {
        match self {
            Self::Num(number) => Scalar::Num(*number),
            Self::Input(text) => Scalar::Input(text),
            Self::Text(text) | Self::Regex(text) => Scalar::Text(text),
            #[cfg(feature = "bignum")]
            Self::Big(number) => Scalar::Num(number.approximate()),
            Self::Bool(truth) => Scalar::Num(f64::from(*truth)),
            Self::Unset | Self::Untyped | Self::Array(_) => Scalar::Unset,
        }
    }

    /// The value as a number.
    #[inline]
    pub fn num(&self, rt: &dyn Convert) -> f64 {
        if let Self::Num(number) = self { *number } else { self.converted_num(rt) }
    }

    fn converted_num(&self, rt: &dyn Convert) -> f64 {
        match self.view() {
            Scalar::Unset => 0.0,
            Scalar::Num(number) => number,
            Scalar::Text(text) | Scalar::Input(text) => rt.parse(text),
        }
    }

    /// The value as a string.
    #[inline]
    pub fn text(&self, rt: &dyn Convert) -> Str {
        match self {
            Self::Text(text) | Self::Input(text) | Self::Regex(text) => text.clone(),
            _ => self.converted_text(rt),
        }
    }

    fn converted_text(&self, rt: &dyn Convert) -> Str {
        #[cfg(feature = "bignum")]
        if let Self::Big(number) = self {
            return rt.big_num_text(number);
        }
        if let Scalar::Num(number) = self.view() { rt.num_text(number) } else { Str::new() }
    }

    /// Becomes a copy of `text`, as a string that the program made.
    pub fn set_text(&mut self, text: &[u8]) {
        if let Self::Text(old) = self { old.set(text) } else { *self = Self::Text(self.recycled(text)) }
    }

    /// Becomes a copy of `text`, as a string from outside.
    pub fn set_input(&mut self, text: &[u8]) {
        if let Self::Input(old) = self { old.set(text) } else { *self = Self::Input(self.recycled(text)) }
    }

    /// A copy of `text`, in the block that this value has, if it has one.
    fn recycled(&mut self, text: &[u8]) -> Str {
        let (Self::Text(old) | Self::Input(old)) = self else { return text.into() };
        old.set(text);
        std::mem::take(old)
    }

    /// Becomes a copy of `buffer[part]`, as a string from outside.
    #[inline]
    pub fn set_input_part(&mut self, buffer: &[u8], part: std::ops::Range<usize>) {
        match (&mut *self, Str::short_part(buffer, part.clone())) {
            (Self::Input(old), Some(short)) => *old = short,
            (Self::Unset, Some(short)) => *self = Self::Input(short),
            _ => self.set_input(&buffer[part]),
        }
    }

    /// Becomes its own text, as a string that the program made, and lends that to be changed.
    #[inline]
    pub fn edit_text<T>(&mut self, rt: &dyn Convert, edit: impl FnOnce(&mut Str) -> T) -> T {
        if let Self::Text(text) = self {
            return edit(text);
        }
        let mut text = std::mem::take(self).text(rt);
        let result = edit(&mut text);
        *self = Self::Text(text);
        result
    }

    /// Becomes its own text followed by `parts`.
    pub fn append(&mut self, rt: &dyn Convert, parts: &[&[u8]]) {
        self.edit_text(rt, |text| if let [part] = parts { text.push(part) } else { text.append(parts) });
    }

    /// Whether both are the same number, or the same string that the program made.
    pub(crate) fn is_identical(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Num(one), Self::Num(other)) => one.to_bits() == other.to_bits(),
            (Self::Text(one), Self::Text(other)) => one[..] == other[..],
            _ => false,
        }
    }

    /// The array that this is, if it is one.
    pub fn as_array(&self) -> Option<&Array<Dynamic>> {
        match self {
            Self::Array(array) if !array.is_provisional() => Some(array),
            _ => None,
        }
    }
}

impl From<Scalar<'_>> for Dynamic {
    fn from(scalar: Scalar<'_>) -> Self {
        match scalar {
            Scalar::Unset => Self::Unset,
            Scalar::Num(number) => Self::Num(number),
            Scalar::Text(text) => Self::from_text(text),
            Scalar::Input(text) => Self::from_input(text),
        }
    }
}

impl MaybeNum {
    /// The same as a dynamic value.
    #[inline]
    pub fn to_value(self) -> Dynamic {
        self.get().map_or(Dynamic::Unset, Dynamic::Num)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::value::testing::{Dice, Plain, boundaries};

    /// What a value should be: its kind as `Debug` names it, its text and its number.
    #[derive(Clone)]
    struct Model(&'static str, Vec<u8>, f64);

    fn of_text(kind: &'static str, text: Vec<u8>) -> Model {
        let number = Plain.parse(&text);
        Model(kind, text, number)
    }

    fn change(value: &mut Dynamic, old: &Model, dice: &mut Dice) -> Model {
        let (text, piece, number) = (dice.text(), dice.piece(), dice.below(3));
        let (part, kept) = (dice.range(text.len()), dice.range(old.1.len()));
        let numeric = |kind| Model(kind, number.to_string().into(), number as f64);
        match dice.below(13) {
            0 => {
                *value = Dynamic::Num(number as f64);
                numeric("Num")
            }
            1 if number < 2 => {
                *value = Dynamic::Bool(number == 1);
                numeric("Bool")
            }
            1 => {
                *value = MaybeNum::UNSET.to_value();
                of_text("Unset", Vec::new())
            }
            2 => {
                *value = Dynamic::Regex(text[..].into());
                of_text("Regex", text)
            }
            3 => {
                value.set_text(&text);
                of_text("Text", text)
            }
            4 => {
                value.set_text(b"");
                of_text("Text", Vec::new())
            }
            5 => {
                value.set_input(&text);
                of_text("Input", text)
            }
            6 => {
                value.set_input(b"");
                of_text("Input", Vec::new())
            }
            7 => {
                value.set_input_part(&text, part.clone());
                of_text("Input", text[part].to_vec())
            }
            8 => {
                value.append(&Plain, &[&piece]);
                of_text("Text", [&old.1[..], &piece].concat())
            }
            9 => {
                value.append(&Plain, &[&text, &piece]);
                of_text("Text", [&old.1[..], &text, &piece].concat())
            }
            10 => {
                value.edit_text(&Plain, |own| own.prepend(&[&piece]));
                of_text("Text", [&piece[..], &old.1].concat())
            }
            11 => {
                value.edit_text(&Plain, |own| own.narrow(kept.clone()));
                of_text("Text", old.1[kept].to_vec())
            }
            _ => {
                *value = value.view().into();
                let kind = [("Bool", "Num"), ("Regex", "Text")].into_iter().find(|(from, _)| *from == old.0);
                Model(kind.map_or(old.0, |(_, to)| to), old.1.clone(), old.2)
            }
        }
    }

    #[test]
    fn values_keep_their_kind_and_text_whatever_is_done_to_their_clones() {
        for seed in 0..60 {
            let dice = &mut Dice::new(seed);
            let mut pairs = vec![(Dynamic::default(), of_text("Unset", Vec::new())); 3];
            for _ in 0..100 {
                let (at, other) = (dice.below(3), dice.below(3));
                let (value, model) = &mut pairs[at];
                *model = change(value, model, dice);
                if dice.below(3) == 0 {
                    pairs[other] = pairs[at].clone();
                }
                for (value, Model(kind, text, number)) in &pairs {
                    assert!(format!("{value:?}").starts_with(kind), "{value:?} is no {kind}");
                    assert_eq!((&*value.text(&Plain), value.num(&Plain)), (&text[..], *number));
                    assert_eq!(value.text(&Plain).chars().count(), boundaries(text).len() - 1);
                    let (first, Model(first_kind, first_text, _)) = &pairs[0];
                    let is_identical = kind == first_kind && text == first_text && matches!(*kind, "Num" | "Text");
                    assert_eq!(value.is_identical(first), is_identical);
                }
            }
        }
    }
}
