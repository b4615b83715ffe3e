//! Finds the globals that the main rules only ever add to, append to, rank or overwrite, and adds the checks that those need.

use std::collections::{BTreeMap, BTreeSet};

use super::Merge;
use awkrt_syntax::special::Special;

use super::{count_mentions, global_named};
use crate::compiler::analysis::Analysis;
use crate::compiler::ir::{
    ArithOp, CompareOp, Context, Expr, Node, NodeMut, Program, Role, Shape, Stmt, StmtKind, Var, visit, visit_mut,
};

/// A statement of a form that can be merged.
struct Contribution {
    global: usize,
    merge: Merge,
    /// How often that form mentions the global. Any further mention rules it out.
    mentions: usize,
}

pub fn find(program: &mut Program, analysis: &Analysis, region: &BTreeSet<usize>) -> BTreeMap<usize, Merge> {
    let mut unexplained = count_mentions(program, region.iter().copied());
    let mut forms: BTreeMap<usize, Option<Merge>> = BTreeMap::new();
    for function in region {
        explain(&program.functions[*function].body, &mut |found| {
            unexplained.entry(found.global).and_modify(|count| *count -= found.mentions);
            let form = forms.entry(found.global).or_insert(Some(found.merge));
            *form = form.and_then(|form| common_form(form, found.merge));
        });
    }
    let mut merged: BTreeMap<usize, Merge> = forms
        .into_iter()
        .filter(|(global, _)| unexplained[global] == 0)
        .filter_map(|(global, form)| Some((global, form?)))
        .collect();
    merged.extend(always_set_first(program, region).map(|global| (global, Merge::Last)));
    merged.retain(|index, _| match &program.globals[*index] {
        global if global.role != Role::Named => false,
        global if global.shape == Shape::Scalar => !analysis.types.slot(0, Var::Global(*index)).early_reads.only(&[]),
        global => global.shape == Shape::Array { nested: false },
    });
    for function in region {
        visit_mut(&mut program.functions[*function].body, |node| {
            if let NodeMut::Stmt(stmt) = node {
                add_check(stmt, &merged);
            }
        });
    }
    merged
}

/// The form that covers both.
fn common_form(one: Merge, other: Merge) -> Option<Merge> {
    match (one, other) {
        (Merge::Count, Merge::Sum) | (Merge::Sum, Merge::Count) => Some(Merge::Sum),
        _ => (one == other).then_some(one),
    }
}

/// The scalars that are assigned, and read only after that.
fn always_set_first(program: &Program, region: &BTreeSet<usize>) -> impl Iterator<Item = usize> + use<> {
    let (mut assigned, mut read_early) = (BTreeSet::new(), BTreeSet::new());
    for function in region {
        visit(&program.functions[*function].body, |node| {
            if let Node::Expr(expr @ Expr::Var(mention)) = node {
                let set = if mention.context == Context::Place { &mut assigned } else { &mut read_early };
                set.extend(global_named(expr).filter(|_| !mention.assigned));
            }
        });
    }
    assigned.into_iter().filter(move |global| !read_early.contains(global))
}

/// Reports each contribution in `body`, but not the statements within one.
fn explain(body: &[Stmt], report: &mut dyn FnMut(Contribution)) {
    let mut inside_extreme = false;
    visit(body, |node| {
        if let Node::Stmt(stmt) = node
            && !std::mem::take(&mut inside_extreme)
            && let Some(found) = contribution(stmt)
        {
            inside_extreme = matches!(stmt.kind, StmtKind::If { .. });
            report(found);
        }
    });
}

/// The global that `place` is, or is an element of.
fn owner(place: &Expr) -> Option<usize> {
    global_named(if let Expr::Element(element) = place { &element.array } else { place })
}

fn same_place(left: &Expr, right: &Expr) -> bool {
    match (left, right) {
        (Expr::Var(left), Expr::Var(right)) => left.var == right.var,
        (Expr::Element(left) | Expr::In(left), Expr::Element(right)) => {
            left.array == right.array && left.key == right.key
        }
        _ => false,
    }
}

fn contribution(stmt: &Stmt) -> Option<Contribution> {
    let (global, merge, mentions) = match &stmt.kind {
        StmtKind::Eval(Expr::Element(element)) => (global_named(&element.array)?, Merge::Count, 1),
        StmtKind::Eval(Expr::AddTo(element, amount)) => (global_named(&element.array)?, adding(amount), 1),
        StmtKind::Append(place, _) => (owner(place)?, Merge::Append, 1),
        StmtKind::Assign(place, value) => match (term_of(place, value), place) {
            (Some(amount), _) => (owner(place)?, adding(amount), 2),
            (None, Expr::Element(_)) => (owner(place)?, Merge::Last, 1),
            (None, _) => return None,
        },
        _ => return extreme(stmt).map(|(found, _)| found),
    };
    Some(Contribution { global, merge, mentions })
}

/// What `place = value` adds to `place`, or subtracts from it, if that is all it does.
fn term_of<'e>(place: &Expr, value: &'e Expr) -> Option<&'e Expr> {
    let Expr::Arith(op, operands) = value else { return None };
    Some(&operands[term_position(place, *op, operands)?])
}

/// Which of the operands is added to `place`, or subtracted from it, if the other one is `place` itself.
fn term_position(place: &Expr, op: ArithOp, operands: &[Expr; 2]) -> Option<usize> {
    let is_place = |operand: &Expr| matches!(operand, Expr::ToNum(read) if same_place(read, place));
    match op {
        ArithOp::Add | ArithOp::Sub if is_place(&operands[0]) => Some(1),
        ArithOp::Add if is_place(&operands[1]) => Some(0),
        _ => None,
    }
}

/// A small whole step cannot get far in one block, and so needs no check.
fn adding(amount: &Expr) -> Merge {
    if matches!(amount, Expr::Num(step) if step.fract() == 0.0 && step.abs() <= 1024.0) {
        Merge::Count
    } else {
        Merge::Sum
    }
}

/// `if (first || candidate > place) place = candidate` and its kin, with the candidate.
fn extreme(stmt: &Stmt) -> Option<(Contribution, &Expr)> {
    let StmtKind::If { branches, otherwise } = &stmt.kind else { return None };
    let ([branch], []) = (&branches[..], &otherwise[..]) else { return None };
    let [Stmt { kind: StmtKind::Assign(place, candidate), .. }] = &branch.body[..] else { return None };
    let (first, comparison) = match &branch.test {
        Expr::Or(operands) => (Some(&operands[0]), &operands[1]),
        test => (None, test),
    };
    let Expr::Compare(op @ (CompareOp::Less | CompareOp::Greater), operands) = comparison else { return None };
    let greater = match &**operands {
        [left, right] if left == candidate && same_place(right, place) => *op == CompareOp::Greater,
        [left, right] if right == candidate && same_place(left, place) => *op == CompareOp::Less,
        _ => return None,
    };
    let plain = if greater { Merge::Max } else { Merge::Min };
    // A scalar's test for its first value is false by the time there are workers.
    let (merge, mentions) = match (first, place) {
        (None, _) => (plain, 2),
        (Some(Expr::Not(known)), Expr::Element(_)) if matches!(**known, Expr::In(_)) && same_place(known, place) => {
            (if greater { Merge::FirstOrMax } else { Merge::FirstOrMin }, 3)
        }
        (Some(Expr::Compare(CompareOp::Equal, operands)), Expr::Var(_)) => match &**operands {
            [Expr::Special(Special::Nr | Special::Fnr), Expr::Num(1.0)] => (plain, 2),
            [Expr::ToText(read), Expr::Text(empty)] if empty.is_empty() && same_place(read, place) => (plain, 3),
            _ => return None,
        },
        _ => return None,
    };
    (!branch.test.any(Expr::has_effect)).then_some((Contribution { global: owner(place)?, merge, mentions }, candidate))
}

fn add_check(stmt: &mut Stmt, merged: &BTreeMap<usize, Merge>) {
    let Some(found) = contribution(stmt) else { return };
    let Some(merge) = merged.get(&found.global).and_then(|merge| common_form(*merge, found.merge)) else { return };
    let ranked =
        extreme(stmt).map(|(_, candidate)| Stmt { kind: StmtKind::Ranked(candidate.clone()), line: stmt.line });
    let (amount, subtracted) = match &mut stmt.kind {
        StmtKind::If { branches, .. } => {
            let test = &mut branches[0].test;
            *test = Expr::Block(ranked.into_iter().collect(), Box::new(std::mem::replace(test, Expr::Unset)));
            return;
        }
        StmtKind::Eval(Expr::AddTo(_, amount)) => (&mut **amount, false),
        StmtKind::Assign(place, Expr::Arith(op, operands)) => {
            let Some(term) = term_position(place, *op, operands) else { return };
            (&mut operands[term], *op == ArithOp::Sub)
        }
        _ => return,
    };
    if merge == Merge::Sum {
        let sum = merged.range(..found.global).count();
        *amount = Expr::Term { sum, subtracted, amount: Box::new(std::mem::replace(amount, Expr::Unset)) };
    }
}
