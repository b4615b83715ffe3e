//! The state of the run at the start of a session, from which each worker makes its own copy.

use std::sync::Arc;

use super::aggregate::EXACT;
use super::frozen::Frozen;
use super::packed::Packed;
use super::watch::{Summing, Watch};
use super::{Merge, Plan, elements};
use crate::array::{AnyArray, Dynamic};
use crate::fault::Flow;
use crate::runtime::Runtime;
use crate::runtime::csv::CsvState;
use crate::runtime::run::Invocation;
use crate::runtime::script::{Description, Global, Rules};
use awkrt_syntax::special::Special;

/// The memory that all the copies together may take. Fewer workers are started if they would need more.
const MOST_COPIED_BYTES: usize = 256 << 20;
/// About what an element takes in a copy, apart from its texts.
const ELEMENT_BYTES: usize = 64;

pub struct Snapshot {
    pub description: &'static Description,
    pub invocation: Invocation,
    pub plan: &'static Plan,
    pub summing: Summing,
    /// No sum that workers add up themselves is larger than this.
    pub largest_sum: f64,
    /// How many copies to make.
    pub workers: usize,
    counted_elements: usize,
    specials: PackedSpecials,
    csv: CsvState,
    environ: Packed,
    argv: Packed,
    globals: Vec<(&'static str, Packed)>,
    frozen: Vec<(&'static str, Arc<Frozen>)>,
}

impl Snapshot {
    /// Takes one for at most `workers` copies, unless the state of the run rules that out. A consulted array with
    /// `least_frozen` elements is copied only once.
    pub fn take(
        rt: &Runtime<'_>,
        rules: &mut dyn Rules,
        plan: &'static Plan,
        workers: usize,
        least_frozen: usize,
    ) -> Option<Self> {
        let is_frozen =
            |name: &&str| plan.consulted.contains(name) && elements(rules, [*name].into_iter()) >= least_frozen;
        let (frozen, copied): (Vec<_>, Vec<_>) = plan.shared.iter().copied().partition(is_frozen);
        let affordable = affordable_copies(rules, &copied);
        let reads_blocks = rt.input.file.is_some() && rt.specials.record_separator.allows_blocks();
        let keeps_order =
            |name: &&str| rules.global(name).and_then(|it| it.as_array()).is_none_or(AnyArray::can_be_copied);
        // Taking a CSV record may move its bytes.
        if !copied.iter().all(keeps_order) || plan.notes_records && rt.invocation.csv {
            return None;
        }
        if affordable < 2 || !reads_blocks || rt.locale.settings.lint || rt.nr().min(rt.fnr()) < 1 {
            return None;
        }
        let (mut globals, mut summing, mut largest_sum) = (Vec::new(), Summing::Whole, 0.0f64);
        for (_, name, merge) in plan.aggregates() {
            let global = rules.global(name)?;
            match merge.survey(global, rt)? {
                magnitude if magnitude < EXACT / 2.0 => largest_sum = largest_sum.max(magnitude),
                _ if merge == Merge::Sum => summing = Summing::Ordered,
                _ => return None,
            }
            globals.extend(merge.starts_from_copy(global).then(|| (name, pack(global))));
        }
        globals.extend(copied.into_iter().filter_map(|name| Some((name, pack(rules.global(name)?)))));
        let frozen = frozen.into_iter().map(|name| Some((name, Frozen::of(rules.global(name)?.as_array()?)?)));
        let frozen = frozen.collect::<Option<_>>()?;
        Some(Self {
            description: rt.description(),
            invocation: rt.invocation.clone(),
            plan,
            summing,
            largest_sum,
            workers: workers.min(affordable),
            counted_elements: plan.counted_elements(rt, rules),
            specials: PackedSpecials::all(rt),
            csv: rt.csv,
            environ: Packed::of_array(rt.environ()),
            argv: Packed::of_array(rt.argv()),
            globals,
            frozen,
        })
    }

    /// Whether the records that `rt` has run have left that state as it was, apart from the aggregates.
    pub fn still_holds(&self, watch: &Watch, rt: &Runtime<'_>, rules: &mut dyn Rules) -> bool {
        watch.is_independent() && self.plan.counted_elements(rt, rules) == self.counted_elements
    }

    /// Gives a new run that state.
    pub fn restore(&self, rt: &mut Runtime<'_>, rules: &mut dyn Rules) -> Flow {
        self.specials.restore(rt)?;
        rt.csv = self.csv;
        rt.update_separators()?;
        self.environ.fill(rt.environ());
        self.argv.fill(rt.argv());
        for (name, packed) in &self.globals {
            let Some(global) = rules.global(name) else { continue };
            match global.as_array() {
                Some(array) => packed.fill(array),
                None => global.store(packed.scalar().unwrap_or_default(), rt)?,
            }
        }
        for (name, frozen) in &self.frozen {
            rules.global(name).and_then(|global| global.as_array()).inspect(|array| array.consult(frozen));
        }
        Ok(())
    }
}

fn pack(global: &dyn Global) -> Packed {
    global.as_array().map_or_else(|| Packed::of_scalar(&global.load()), Packed::of_array)
}

/// How many copies of the globals with these `names` fit in [`MOST_COPIED_BYTES`], beside the packed one.
fn affordable_copies(rules: &mut dyn Rules, names: &[&str]) -> usize {
    let mut bytes = 1 + ELEMENT_BYTES * elements(rules, names.iter().copied());
    if bytes <= MOST_COPIED_BYTES {
        bytes += names.iter().filter_map(|name| Some(text_bytes(rules.global(name)?))).sum::<usize>();
    }
    (MOST_COPIED_BYTES / bytes).saturating_sub(1)
}

fn text_bytes(global: &dyn Global) -> usize {
    let of_value = |value: &Dynamic| match value {
        Dynamic::Text(text) | Dynamic::Input(text) | Dynamic::Regex(text) => text.len(),
        _ => 0,
    };
    let Some(array) = global.as_array() else { return of_value(&global.load()) };
    let mut bytes = 0;
    array.survey(&mut |value, key_len| bytes += key_len + of_value(value));
    bytes
}

/// Values of special scalars, in the order in which to assign them.
pub struct PackedSpecials(Vec<(Special, Packed)>);

impl PackedSpecials {
    fn of(rt: &Runtime<'_>, specials: impl IntoIterator<Item = Special>) -> Self {
        Self(specials.into_iter().map(|special| (special, Packed::of_scalar(&rt.special(special)))).collect())
    }

    /// The one that decides how fields are split comes last.
    fn all(rt: &Runtime<'_>) -> Self {
        let ordinary = |special: &Special| !special.is_array() && *special != Special::Nf;
        Self::of(rt, Special::ALL.iter().copied().filter(ordinary).chain([rt.specials.splitting]))
    }

    /// Those that the opening of an input file sets.
    pub fn of_file(rt: &Runtime<'_>) -> Self {
        Self::of(rt, [Special::Filename, Special::Argind, Special::Errno])
    }

    pub fn restore(&self, rt: &mut Runtime<'_>) -> Flow {
        for (position, (special, packed)) in self.0.iter().enumerate() {
            let value = packed.scalar().unwrap_or_default();
            // One that is not in force need not even be valid, as the first value of `FIELDWIDTHS` is not.
            if matches!(special, Special::Fieldwidths | Special::Fpat) && position + 1 < self.0.len() {
                rt.specials.store(*special, value);
            } else {
                rt.set_special(*special, value)?;
            }
        }
        Ok(())
    }
}
