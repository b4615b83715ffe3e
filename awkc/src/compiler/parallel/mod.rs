//! Decides whether, and how, the main rules can run on several threads. The runtime's `parallel` module does it.
//!
//! Each global that the rules change is either *scratch* (set before each use, and not needed later), an *aggregate*
//! (of a form that can be merged exactly), or *carried*. A statement that changes a carried global, or does anything
//! else that a worker must not, is preceded by [`StmtKind::Serial`]: a worker that gets there gives its block back.

mod aggregates;
mod fresh;
mod guards;

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;

use awkrt::support::parallel::Merge;
use awkrt::support::special::Special;

use self::guards::{Guard, Guards};
use super::Options;
use super::analysis::Analysis;
use super::builtins::Builtin;
use super::ir::{Expr, Node, Phase, Program, Shape, StmtKind, Var, visit};

/// The runtime's plan, with globals by number.
#[derive(Debug)]
pub struct Plan {
    pub shared: Vec<usize>,
    pub counted: Vec<usize>,
    pub merged: BTreeMap<usize, Merge>,
    pub numbered: bool,
}

/// What `--explain` says.
pub enum Verdict {
    /// There is nothing to share, for this reason.
    Idle(&'static str),
    /// Every record reaches this.
    Serial(Guard),
    /// Records are shared out while none reaches any of these.
    Parallel(Vec<Guard>),
}

impl Verdict {
    pub fn describe(&self, place: &dyn Fn(u32) -> String) -> String {
        match self {
            Self::Idle(reason) => format!("runs on one thread: {reason}\n"),
            Self::Serial(guard) => format!("runs on one thread: {} {}\n", place(guard.line), guard.reason),
            Self::Parallel(guards) if guards.is_empty() => "runs in parallel\n".to_owned(),
            Self::Parallel(guards) => {
                let mut text = "runs in parallel, but on one thread wherever records reach:\n".to_owned();
                for guard in guards {
                    let _ = writeln!(text, "  {}, which {}", place(guard.line), guard.reason);
                }
                text
            }
        }
    }
}

/// Makes a plan and adds to `program` the checks that it needs, or leaves `program` as it is.
pub fn prepare(program: &mut Program, analysis: &Analysis, options: &Options) -> (Option<Plan>, Verdict) {
    let Some(main) = program.rules(Phase::Record) else { return (None, Verdict::Idle("it has no rules for records")) };
    if !options.optimise {
        return (None, Verdict::Idle("the analyses are off"));
    }
    let region: BTreeSet<usize> = analysis.calls.reached_from(main).chain([main]).collect();
    let scratch = fresh::scratch(program, analysis, main, &region, options);
    let mut checked = program.clone();
    let merged = aggregates::find(&mut checked, analysis, &region);
    let mut guards = Guards::new(program, analysis, &scratch, &merged);
    for function in &region {
        guards.insert(*function, &mut checked.functions[*function].body);
    }
    if let Some(guard) = guards.unavoidable(&checked.functions[main].body) {
        return (None, Verdict::Serial(guard));
    }
    let (guards, mentioned) = (guards.found, mentioned_globals(program, &region));
    let is_copied = |index: &usize| {
        !merged.contains_key(index)
            && !scratch.globals.contains(index)
            && matches!(program.globals[*index].shape, Shape::Scalar | Shape::Array { nested: false })
    };
    let shared: Vec<usize> = mentioned.into_iter().filter(is_copied).collect();
    let is_counted = |index: &usize| {
        program.globals[*index].shape != Shape::Scalar && (options.embedded || keys_are_seen(program, analysis, *index))
    };
    let counted = shared.iter().copied().filter(is_counted).collect();
    let numbered = reads_counters(program, &region);
    *program = checked;
    (Some(Plan { shared, counted, merged, numbered }), Verdict::Parallel(guards))
}

/// The global that `expr` itself names.
fn global_named(expr: &Expr) -> Option<usize> {
    match expr {
        Expr::Var(super::ir::Use { var: Var::Global(index), .. }) | Expr::Array(Var::Global(index)) => Some(*index),
        _ => None,
    }
}

/// How often `functions` mention each global.
fn count_mentions(program: &Program, functions: impl IntoIterator<Item = usize>) -> BTreeMap<usize, usize> {
    let mut counts = BTreeMap::new();
    for function in functions {
        visit(&program.functions[function].body, |node| {
            if let Node::Expr(expr) = node {
                global_named(expr).into_iter().for_each(|index| *counts.entry(index).or_default() += 1);
            }
        });
    }
    counts
}

fn mentioned_globals(program: &Program, functions: &BTreeSet<usize>) -> BTreeSet<usize> {
    count_mentions(program, functions.iter().copied()).into_keys().collect()
}

fn reads_counters(program: &Program, functions: &BTreeSet<usize>) -> bool {
    let mut found = false;
    for function in functions {
        visit(&program.functions[*function].body, |node| {
            found |= matches!(node, Node::Expr(Expr::Special(Special::Nr | Special::Fnr)));
        });
    }
    found
}

/// Whether the program can tell which keys the array `global` has.
fn keys_are_seen(program: &Program, analysis: &Analysis, global: usize) -> bool {
    let mut seen = false;
    for function in analysis.calls.live() {
        let is_it = |array: &Expr| matches!(array, Expr::Array(var) if analysis.types.may_alias((function, *var), (0, Var::Global(global))));
        visit(&program.functions[function].body, |node| {
            seen |= match node {
                Node::Expr(Expr::In(element)) => is_it(&element.array),
                Node::Expr(Expr::Builtin(Builtin::Length | Builtin::Asort | Builtin::Asorti, args)) => {
                    args.iter().any(is_it)
                }
                Node::Stmt(stmt) => matches!(&stmt.kind, StmtKind::ForIn { array, .. } if is_it(array)),
                Node::Expr(_) => false,
            };
        });
    }
    seen
}
