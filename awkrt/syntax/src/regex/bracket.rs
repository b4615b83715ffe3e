//! Reads a bracket expression into a [`Set`]. Ranges go by code point, and a backslash quotes the next character.
//!
//! ```text
//! bracket : '[' '^'? (element | element '-' element)+ ']'
//! element : '[:' name ':]' | '[=' character '=]' | '[.' character '.]' | '---' | '\'? character
//! ```

use super::set::Mode;
use super::{Flaw, INVALID, Set, Unit, first_unit};

/// The oldest awks' way to write a plain dash anywhere in the brackets.
const TRIPLE_DASH: &[u8] = b"---";

enum Element<'a> {
    Unit(Unit),
    /// `[=x=]`, which is `x` alone but cannot end a range.
    Equivalent(Unit),
    Class(&'a [u8]),
}

/// Takes from `rest`, which follows a `[`, all up to the closing `]`.
pub(super) fn parse(rest: &mut &[u8], mode: Mode) -> Result<Set, Flaw> {
    let (mut set, negated, utf8) = (Set::default(), eat(rest, b'^'), mode.utf8);
    loop {
        match (element(rest, mode)?, at_range_dash(rest, mode)) {
            (Element::Unit(low), true) => set.add_range(low, range_end(low, rest, mode)?, utf8),
            (_, true) if !mode.release.strict_regexes => return Err(Flaw::BadRange),
            (Element::Unit(unit) | Element::Equivalent(unit), _) => set.add_range(unit, unit, utf8),
            (Element::Class(name), _) => {
                if !set.add_class(name, mode) {
                    return Err(Flaw::UnknownClass);
                }
            }
        }
        if eat(rest, b']') {
            return Ok(set.finish(negated, mode));
        }
    }
}

fn eat(rest: &mut &[u8], byte: u8) -> bool {
    rest.strip_prefix(&[byte]).map(|after| *rest = after).is_some()
}

fn at_range_dash(rest: &[u8], mode: Mode) -> bool {
    matches!(rest, [b'-', next, ..] if *next != b']') && !at_triple_dash(rest, mode)
}

fn at_triple_dash(rest: &[u8], mode: Mode) -> bool {
    rest.starts_with(TRIPLE_DASH) && !mode.release.strict_regexes
}

/// Takes the dash and the upper end of a range.
fn range_end(low: Unit, rest: &mut &[u8], mode: Mode) -> Result<Unit, Flaw> {
    eat(rest, b'-');
    match element(rest, mode)? {
        Element::Unit(high) if low.max(high) >= INVALID => Err(Flaw::RangeOfInvalidBytes),
        Element::Unit(high) if low <= high && !at_range_dash(rest, mode) => Ok(high),
        _ => Err(Flaw::BadRange),
    }
}

fn element<'a>(rest: &mut &'a [u8], mode: Mode) -> Result<Element<'a>, Flaw> {
    if let [b'[', mark @ (b':' | b'=' | b'.'), inside @ ..] = *rest {
        let name = &inside[..inside.windows(2).position(|pair| pair == [*mark, b']']).ok_or(Flaw::UnclosedBracket)?];
        *rest = &inside[name.len() + 2..];
        return match (mark, first_unit(name, mode.utf8)) {
            (b':', _) => Ok(Element::Class(name)),
            (b'=', Some((unit, len))) if len == name.len() => Ok(Element::Equivalent(unit)),
            (b'.', Some((unit, len))) if len == name.len() => Ok(Element::Unit(unit)),
            _ => Err(Flaw::LongCollatingElement),
        };
    }
    if at_triple_dash(rest, mode) {
        *rest = &rest[TRIPLE_DASH.len()..];
        return Ok(Element::Unit(b'-'.into()));
    }
    eat(rest, b'\\');
    let (unit, len) = first_unit(rest, mode.utf8).ok_or(Flaw::UnclosedBracket)?;
    *rest = &rest[len..];
    Ok(Element::Unit(unit))
}
