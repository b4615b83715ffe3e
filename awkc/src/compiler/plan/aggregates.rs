//! Finds the globals that the main rules only ever add to, append to, rank or overwrite, and the checks that those need.

use std::collections::{BTreeMap, BTreeSet};

use super::extremes::{Contest, Extreme};
use super::{Check, Checks, count_mentions, each_stmt, global_named};
use crate::compiler::ir::{Expr, Node, Op, Program, Role, Shape, Stmt, StmtKind, Var, visit};

/// How a block's value of a global joins the true one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Merge {
    /// It replaces it.
    Last,
    /// It is added, and was reached in small whole steps.
    Count,
    Sum,
    Append,
    Extreme(Contest),
}

impl Merge {
    /// The name of the runtime's variant.
    pub fn name(self) -> String {
        let Self::Extreme(Contest { greatest, late, takes_first }) = self else { return format!("{self:?}") };
        let word = |is_set, word| if is_set { word } else { "" };
        [word(takes_first, "FirstOr"), word(late, "Late"), if greatest { "Max" } else { "Min" }].concat()
    }

    /// Whether the statement may have a test of `FNR` for its first value.
    pub(super) fn may_restart(self) -> bool {
        matches!(self, Self::Extreme(Contest { takes_first: false, .. }))
    }

    /// The form that covers both.
    fn common(self, other: Self) -> Option<Self> {
        match (self, other) {
            (Self::Count, Self::Sum) | (Self::Sum, Self::Count) => Some(Self::Sum),
            _ => (self == other).then_some(self),
        }
    }
}

/// A statement of a form that can be merged.
struct Contribution {
    global: usize,
    merge: Merge,
    /// How often that form mentions the global. Any further mention rules it out.
    mentions: usize,
}

pub fn find(program: &Program, region: &BTreeSet<usize>) -> BTreeMap<usize, Merge> {
    let mut unexplained = count_mentions(program, region.iter().copied());
    let mut forms: BTreeMap<usize, Option<Merge>> = BTreeMap::new();
    each_contribution(program, region, |_, found| {
        unexplained.entry(found.global).and_modify(|count| *count -= found.mentions);
        let form = forms.entry(found.global).or_insert(Some(found.merge));
        *form = form.and_then(|form| form.common(found.merge));
    });
    let mut merged: BTreeMap<usize, Merge> = forms
        .into_iter()
        .filter(|(global, _)| unexplained[global] == 0)
        .filter_map(|(global, form)| Some((global, form?)))
        .collect();
    merged.extend(always_set_first(program, region).map(|global| (global, Merge::Last)));
    merged.retain(|index, _| match &program.globals[*index] {
        global if global.role != Role::Named => false,
        global if global.shape == Shape::Scalar => global.inferred.read_early,
        global => global.shape == Shape::Array { nested: false },
    });
    merged
}

pub fn add_checks(program: &Program, region: &BTreeSet<usize>, merged: &BTreeMap<usize, Merge>, checks: &mut Checks) {
    each_contribution(program, region, |stmt, found| match (merged.get(&found.global), Extreme::of(stmt)) {
        (Some(Merge::Extreme(_)), Some(Extreme { conditions, candidate, .. })) => {
            checks.add(stmt, Check::Rank { conditions: conditions.to_vec(), candidate: candidate.clone() });
        }
        (Some(Merge::Sum), _) if stmt.kind.as_addition().is_some() => {
            checks.add(stmt, Check::Term(merged.range(..found.global).count()));
        }
        _ => {}
    });
}

/// The scalars that are assigned, and read only after that.
fn always_set_first(program: &Program, region: &BTreeSet<usize>) -> impl Iterator<Item = usize> + use<> {
    let (mut assigned, mut read_early) = (BTreeSet::new(), BTreeSet::new());
    for function in region {
        visit(&program.functions[*function].body, |node| match node {
            Node::Stmt(Stmt { kind: StmtKind::Assign(place, _), .. }) => assigned.extend(global_named(place)),
            Node::Expr(expr @ Expr { op: Op::Var(mention), .. }) if !mention.assigned => {
                read_early.extend(global_named(expr));
            }
            _ => {}
        });
    }
    assigned.into_iter().filter(move |global| !read_early.contains(global))
}

/// Reports each contribution in `region`, but not the assignment within an extreme.
fn each_contribution(program: &Program, region: &BTreeSet<usize>, mut report: impl FnMut(&Stmt, Contribution)) {
    for function in region {
        let mut inside_extreme = false;
        // The check for an extreme repeats its conditions, so they must not use anything up.
        let is_used_up = |op: &Op| matches!(op.variable(), Some(var @ Var::Local(_)) if program.variable(*function, var).role == Role::Once);
        let is_repeatable = |extreme: &Extreme<'_>| !extreme.conditions.iter().any(|test| test.any(is_used_up));
        each_stmt(program, [*function], |stmt| {
            let extreme = Extreme::of(stmt).filter(is_repeatable);
            if !std::mem::take(&mut inside_extreme)
                && let Some(found) = contribution(stmt, extreme.as_ref())
            {
                inside_extreme = extreme.is_some();
                report(stmt, found);
            }
        });
    }
}

/// The global that `place` is, or is an element of.
fn owner(place: &Expr) -> Option<usize> {
    global_named(if let Op::Element(element) = &place.op { &element.array } else { place })
}

fn contribution(stmt: &Stmt, extreme: Option<&Extreme<'_>>) -> Option<Contribution> {
    let (place, merge, mentions) = match (&stmt.kind, stmt.kind.as_addition(), extreme) {
        (_, _, Some(extreme)) => (extreme.place, Merge::Extreme(extreme.contest), extreme.mentions),
        (StmtKind::Assign(..), Some(addition), _) => (addition.owner, adding(addition.amount), 2),
        (_, Some(addition), _) => (addition.owner, adding(addition.amount), 1),
        (StmtKind::Eval(place @ Expr { op: Op::Element(_), .. }), ..) => (place, Merge::Count, 1),
        (StmtKind::Assign(place @ Expr { op: Op::Element(_), .. }, _), ..) => (place, Merge::Last, 1),
        (StmtKind::Extend { place, before, .. }, ..) if before.is_empty() => (place, Merge::Append, 1),
        _ => return None,
    };
    Some(Contribution { global: owner(place)?, merge, mentions })
}

/// A small whole step cannot get far in one block, and so needs no check.
fn adding(amount: &Expr) -> Merge {
    let is_small = |bound: i64| bound.abs() <= 1024;
    if amount.ty.range().is_some_and(|range| is_small(range.min) && is_small(range.max)) {
        Merge::Count
    } else {
        Merge::Sum
    }
}
