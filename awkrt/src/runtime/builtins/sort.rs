//! `asort`, `asorti` and `PROCINFO["sorted_in"]`.
//!
//! Ties fall as they do in gawk. Equal values go by their keys as strings, except that the keys which gawk holds as
//! integers all count as empty. What is still tied keeps the order in which gawk would list it, in a descending sort too.
//! Under `-M` it holds no key as an integer.

use std::cmp::Ordering;
use std::convert::Infallible;

use crate::array::{AnyArray, Array, Dynamic, Keys, Typed};
use crate::fault::{Fault, Flow, quoted};
use crate::runtime::Runtime;
use crate::runtime::script::Rules;
use crate::runtime::symbols::SymbolRank;
use crate::text::case::compare_starts;
use crate::value::{INLINE, Str, pack};

/// Whether a sort yields the keys or the values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SortBy {
    /// `asorti`
    Keys,
    /// `asort`
    Values,
}

/// What a built-in order looks at.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Criterion {
    KeyText,
    KeyNumber,
    ValueText,
    ValueNumber,
    ValueType,
}

impl Criterion {
    /// The criterion that `name` has after its `@`, and whether it descends.
    fn named(name: &[u8]) -> Option<(Self, bool)> {
        let descending = name.strip_suffix(b"_desc");
        let criterion = match descending.or(name.strip_suffix(b"_asc"))? {
            b"ind_str" => Self::KeyText,
            b"ind_num" => Self::KeyNumber,
            b"val_str" => Self::ValueText,
            b"val_num" => Self::ValueNumber,
            b"val_type" => Self::ValueType,
            _ => return None,
        };
        Some((criterion, descending.is_some()))
    }
}

/// An element's place, and enough of its rank that most comparisons need not look at it.
#[derive(Clone, Copy)]
struct Item {
    class: Class,
    /// All of a number, or the start of a text.
    lead: u64,
    position: u32,
    /// Whether its key breaks no tie.
    is_keyless: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Class {
    Number,
    Text,
    Array,
}

/// A copy of an array, in its own order.
struct Entries {
    keys: Vec<Str>,
    values: Vec<Dynamic>,
}

impl Runtime<'_> {
    /// The keys for `for (key in array)`, in a program that may have set `PROCINFO["sorted_in"]`.
    pub fn ordered_keys(&mut self, rules: &mut dyn Rules, array: &dyn AnyArray) -> Flow<Keys> {
        let order = self.surroundings.setting(b"sorted_in").map(|order| order.text(self)).unwrap_or_default();
        if let b"" | b"@unsorted" = &*order {
            return Ok(array.each_key());
        }
        let (Entries { mut keys, .. }, positions) = self.sorted(rules, array, &order)?;
        Ok(positions.into_iter().map(|position| std::mem::take(&mut keys[position])).collect::<Vec<_>>().into())
    }

    /// `asort(source, into, order)` or `asorti`. An empty order is the default one.
    pub fn sort(
        &mut self,
        rules: &mut dyn Rules,
        by: SortBy,
        source: &dyn AnyArray,
        into: &Array<Dynamic>,
        order: &[u8],
    ) -> Flow<i64> {
        let default: &[u8] = if by == SortBy::Keys { b"@ind_str_asc" } else { b"@val_type_asc" };
        let (Entries { mut keys, mut values }, positions) =
            self.sorted(rules, source, if order.is_empty() { default } else { order })?;
        if by == SortBy::Values {
            values
                .iter_mut()
                .filter(|value| matches!(value, Dynamic::Array(_)))
                .for_each(|value| *value = value.deep_copy());
        }
        into.refill(positions.len(), |rank, element| {
            *element = match by {
                SortBy::Keys => Dynamic::Text(std::mem::take(&mut keys[positions[rank]])),
                SortBy::Values => std::mem::take(&mut values[positions[rank]]),
            }
        });
        Ok(positions.len() as i64)
    }

    /// The elements, and their positions in the order that `order` names.
    fn sorted(&mut self, rules: &mut dyn Rules, array: &dyn AnyArray, order: &[u8]) -> Flow<(Entries, Vec<usize>)> {
        let entries = Entries { keys: array.keys(), values: array.values() };
        let unknown = || Fault::new(format!("{} is neither an order nor a function", quoted(order)));
        if let Some(name) = order.strip_prefix(b"@").filter(|name| *name != b"unsorted") {
            let (criterion, descends) = Criterion::named(name).ok_or_else(unknown)?;
            let positions = self.sorted_by(&entries, criterion, descends, array);
            return Ok((entries, positions));
        }
        let mut positions: Vec<usize> = (0..entries.keys.len()).collect();
        if order != b"@unsorted" {
            merge_sort(&mut positions, &mut Vec::new(), &mut |&left, &right| -> Flow<bool> {
                let key = |position: usize| Dynamic::Text(entries.keys[position].clone());
                let args = [key(left), entries.values[left].clone(), key(right), entries.values[right].clone()];
                let verdict = self.recurse(|rt| rules.call(rt, order, &args))?.ok_or_else(unknown)?;
                Ok(verdict.num(self) > 0.0)
            })?;
        }
        Ok((entries, positions))
    }

    fn sorted_by(&self, entries: &Entries, criterion: Criterion, descends: bool, array: &dyn AnyArray) -> Vec<usize> {
        let Entries { keys, values } = entries;
        let by_value = !matches!(criterion, Criterion::KeyText | Criterion::KeyNumber);
        let symbols = match array.typed() {
            Typed::Values(table) if criterion == Criterion::ValueType => Some(table),
            _ => None,
        };
        let item = |position: usize, is_keyless| {
            let (key, value) = (&keys[position], &values[position]);
            let (class, lead) = match symbols.and_then(|table| self.rank_of_symbol(table, key, value)) {
                None => self.lead_of(criterion, key, value),
                Some(SymbolRank::First) => (Class::Number, 0),
                Some(SymbolRank::Number(number)) => self.lead_of(criterion, key, &Dynamic::Num(number)),
                Some(SymbolRank::Last) => (Class::Array, 0),
            };
            Item { class, lead, position: position as u32, is_keyless }
        };
        let integers =
            if by_value && !self.locale.settings.bignum { array.integer_positions(keys) } else { Vec::new() };
        let mut is_text = vec![true; keys.len()];
        integers.iter().for_each(|position| is_text[*position] = false);
        let texts = (0..keys.len()).filter(|position| is_text[*position]).map(|position| item(position, false));
        let mut items: Vec<Item> = texts.chain(integers.into_iter().map(|position| item(position, true))).collect();

        let by_text = |left: &Dynamic, right: &Dynamic| {
            if left.is_identical(right) {
                Ordering::Equal
            } else {
                self.sorting_order(&left.text(self), &right.text(self))
            }
        };
        let key = |item: &Item| if item.is_keyless { &[][..] } else { &keys[item.position as usize] };
        let break_tie = |left: &Item, right: &Item| {
            #[cfg(feature = "bignum")]
            if self.locale.settings.bignum && left.class == Class::Number {
                let number = |at: u32| {
                    if by_value { values[at as usize].clone() } else { Dynamic::Text(keys[at as usize].clone()) }
                };
                if let Some(order @ (Ordering::Less | Ordering::Greater)) =
                    self.big_order(&number(left.position), &number(right.position))
                {
                    return order;
                }
            }
            let texts_matter = by_value && (left.class == Class::Text || criterion == Criterion::ValueNumber);
            let order =
                texts_matter.then(|| by_text(&values[left.position as usize], &values[right.position as usize]));
            order.unwrap_or(Ordering::Equal).then_with(|| self.sorting_order(key(left), key(right)))
        };
        let rank = |item: &Item| (item.class as u128) << 64 | u128::from(item.lead);
        let wrong_way = if descends { Ordering::Less } else { Ordering::Greater };
        let mut belongs_after = |left: &Item, right: &Item| {
            Ok::<_, Infallible>(rank(left).cmp(&rank(right)).then_with(|| break_tie(left, right)) == wrong_way)
        };
        // Under `IGNORECASE` the order can contradict itself, and then every comparison must be gawk's.
        let by_rank_first = !self.specials.ignore_case;
        if by_rank_first {
            let flip = if descends { u128::MAX } else { 0 };
            let mut ranks: Vec<u128> = (0..).zip(&items).map(|(at, item)| (rank(item) ^ flip) << 32 | at).collect();
            ranks.sort_unstable();
            items = ranks.into_iter().map(|rank| items[rank as u32 as usize]).collect();
        }
        let spare = &mut Vec::new();
        for tied in items.chunk_by_mut(|left, right| !by_rank_first || rank(left) == rank(right)) {
            let Ok(()) = merge_sort(tied, spare, &mut belongs_after);
        }
        items.into_iter().map(|item| item.position as usize).collect()
    }

    /// What is compared first.
    fn lead_of(&self, criterion: Criterion, key: &Str, value: &Dynamic) -> (Class, u64) {
        let of_number = |number: f64| {
            // Adding 0 makes -0 the same as 0. NaN comes last.
            let bits = if number.is_nan() { u64::MAX >> 1 } else { (number + 0.0).to_bits() };
            (Class::Number, if bits >> 63 == 0 { bits | 1 << 63 } else { !bits })
        };
        let of_text = |text: &[u8]| {
            let start = if self.specials.ignore_case { &[] } else { &text[..text.len().min(INLINE)] };
            (Class::Text, (pack(start) as u64).swap_bytes())
        };
        match criterion {
            Criterion::KeyText => of_text(key),
            Criterion::KeyNumber => of_number(self.parse(key)),
            _ if value.as_array().is_some() => (Class::Array, 0),
            Criterion::ValueText => of_text(&value.text(self)),
            Criterion::ValueNumber => of_number(value.num(self)),
            Criterion::ValueType => {
                self.numeric(value.view()).map_or_else(|| self.with_text(value.view(), of_text), of_number)
            }
        }
    }

    /// The order of strings in a sort. Under `IGNORECASE`, case decides where one starts as the other does.
    fn sorting_order(&self, left: &[u8], right: &[u8]) -> Ordering {
        let folded =
            if self.specials.ignore_case { compare_starts(left, right, &self.locale) } else { Ordering::Equal };
        folded.then_with(|| left.cmp(right))
    }
}

/// A stable sort whose comparison may fail or contradict itself, which the standard library's do not allow. It compares
/// the same pairs as glibc's `qsort` does for gawk, and so agrees with gawk even then.
fn merge_sort<T: Copy, E>(
    items: &mut [T],
    spare: &mut Vec<T>,
    belongs_after: &mut impl FnMut(&T, &T) -> Result<bool, E>,
) -> Result<(), E> {
    let middle = items.len() / 2;
    if middle == 0 {
        return Ok(());
    }
    merge_sort(&mut items[..middle], spare, belongs_after)?;
    merge_sort(&mut items[middle..], spare, belongs_after)?;
    spare.clear();
    spare.extend_from_slice(&items[..middle]);
    let (mut left, mut right) = (0, middle);
    while let (Some(first), Some(second)) = (spare.get(left), items.get(right)) {
        let takes_second = belongs_after(first, second)?;
        items[left + right - middle] = *std::hint::select_unpredictable(takes_second, second, first);
        (left, right) = (left + usize::from(!takes_second), right + usize::from(takes_second));
    }
    items[left + right - middle..right].copy_from_slice(&spare[left..]);
    Ok(())
}
