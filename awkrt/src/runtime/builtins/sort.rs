//! `asort`, `asorti` and `PROCINFO["sorted_in"]`.

use std::cmp::Ordering;

use crate::array::{AnyArray, Array, Dynamic};
use crate::fault::{Fault, Flow, quoted};
use crate::runtime::Runtime;
use crate::runtime::script::Rules;
use crate::value::Str;

/// Whether a sort yields the keys or the values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SortBy {
    /// `asorti`
    Keys,
    /// `asort`
    Values,
}

/// What a built-in order compares: class, then number, then text, then the key.
struct Rank {
    class: u8,
    number: f64,
    text: Str,
}

type Entry = (Str, Dynamic);

impl Runtime<'_> {
    /// The keys for `for (key in array)`, in a program that may have set `PROCINFO["sorted_in"]`.
    pub fn ordered_keys(&mut self, rules: &mut dyn Rules, array: &dyn AnyArray) -> Flow<Vec<Str>> {
        match self.surroundings.setting(b"sorted_in").map(|order| order.text(self)).filter(|order| !order.is_empty()) {
            Some(order) => Ok(self.sorted(rules, array, &order)?.into_iter().map(|(key, _)| key).collect()),
            None => Ok(array.keys()),
        }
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
        let entries = self.sorted(rules, source, if order.is_empty() { default } else { order })?;
        let pick = |(key, value): Entry| if by == SortBy::Keys { Dynamic::Text(key) } else { value.deep_copy() };
        let mut results: Vec<Dynamic> = entries.into_iter().map(pick).collect();
        into.refill(results.len(), |position, element| *element = std::mem::take(&mut results[position]));
        Ok(results.len() as i64)
    }

    fn sorted(&mut self, rules: &mut dyn Rules, array: &dyn AnyArray, order: &[u8]) -> Flow<Vec<Entry>> {
        let entries: Vec<Entry> = array.keys().into_iter().zip(array.values()).collect();
        let unknown = || Fault::new(format!("{} is neither an order nor a function", quoted(order)));
        if order == b"@unsorted" {
            return Ok(entries);
        }
        if let Some(name) = order.strip_prefix(b"@") {
            return Ok(self.sorted_by_rank(entries, name).ok_or_else(unknown)?);
        }
        merge_sort(entries, &mut |(left_key, left), (right_key, right)| {
            let args = [Dynamic::Text(left_key.clone()), left.clone(), Dynamic::Text(right_key.clone()), right.clone()];
            self.enter()?;
            let verdict = rules.call(self, order, &args)?.ok_or_else(unknown)?;
            self.leave();
            Ok(verdict.num(self) > 0.0)
        })
    }

    fn sorted_by_rank(&self, entries: Vec<Entry>, name: &[u8]) -> Option<Vec<Entry>> {
        let descending = name.strip_suffix(b"_desc");
        let folded = |text: Str| if self.specials.ignore_case { self.tolower(&text) } else { text };
        let rank = |class, number, text| Rank { class, number, text: folded(text) };
        let of_array = |value: &Dynamic| value.as_array().map(|_| rank(3, 0.0, Str::new()));
        let rank_of: &dyn Fn(&Entry) -> Rank = match descending.or(name.strip_suffix(b"_asc"))? {
            b"ind_str" => &|(key, _)| rank(0, 0.0, key.clone()),
            b"ind_num" => &|(key, _)| rank(0, self.parse(key), key.clone()),
            b"val_str" => &|(_, value)| of_array(value).unwrap_or_else(|| rank(0, 0.0, value.text(self))),
            b"val_num" => &|(_, value)| {
                let text = if let Dynamic::Num(number) = value { self.num_text(*number) } else { value.text(self) };
                of_array(value).unwrap_or_else(|| rank(0, value.num(self), text))
            },
            b"val_type" => &|(_, value)| {
                of_array(value).unwrap_or_else(|| match self.numeric(value.view()) {
                    Some(number) => rank(1, number, Str::new()),
                    None => rank(2, 0.0, value.text(self)),
                })
            },
            _ => return None,
        };
        let mut ranked: Vec<(Rank, Entry)> = entries.into_iter().map(|entry| (rank_of(&entry), entry)).collect();
        ranked.sort_unstable_by(|(left, (left_key, _)), (right, (right_key, _))| {
            (left.class.cmp(&right.class))
                .then_with(|| nan_last(left.number, right.number))
                .then_with(|| left.text.cmp(&right.text))
                .then_with(|| left_key.cmp(right_key))
        });
        if descending.is_some() {
            ranked.reverse();
        }
        Some(ranked.into_iter().map(|(_, entry)| entry).collect())
    }
}

fn nan_last(left: f64, right: f64) -> Ordering {
    left.partial_cmp(&right).unwrap_or_else(|| left.is_nan().cmp(&right.is_nan()))
}

/// A stable sort whose comparison may fail or contradict itself, which the standard library's do not allow.
fn merge_sort<T>(mut items: Vec<T>, belongs_after: &mut dyn FnMut(&T, &T) -> Flow<bool>) -> Flow<Vec<T>> {
    if items.len() < 2 {
        return Ok(items);
    }
    let mut merged = Vec::with_capacity(items.len());
    let second_half = items.split_off(items.len() / 2);
    let mut left = merge_sort(items, belongs_after)?.into_iter().peekable();
    let mut right = merge_sort(second_half, belongs_after)?.into_iter().peekable();
    while let (Some(first), Some(second)) = (left.peek(), right.peek()) {
        merged.extend(if belongs_after(first, second)? { right.next() } else { left.next() });
    }
    merged.extend(left.chain(right));
    Ok(merged)
}
