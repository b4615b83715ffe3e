//! Decides whether, and how, the main rules can run on several threads. The runtime's `parallel` module does it.
//!
//! Each global that the rules change is either *scratch* (set before each use, and not needed later), an *aggregate*
//! (of a form that can be merged exactly), or *carried*. A statement that changes a carried global, or does anything
//! else that a worker must not, is preceded by [`StmtKind::Serial`]: a worker that gets there gives its block back.

mod aggregates;
mod ahead;
mod checkpoints;
mod fresh;
mod guards;

use std::collections::{BTreeMap, BTreeSet};

use awkrt_syntax::special::Special;

use self::guards::{Guard, Guards};
use super::Options;
use super::analysis::Analysis;
use super::builtins::Builtin;
use super::ir::{Expr, Node, Phase, Program, Shape, StmtKind, Var, visit};

/// How a block's value of a global joins the true one. The runtime has variants of the same names, and describes them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Merge {
    Last,
    Count,
    Sum,
    Append,
    Max,
    Min,
    FirstOrMax,
    FirstOrMin,
}

/// The runtime's plan, with globals by number.
#[derive(Debug)]
pub struct Plan {
    pub shared: Vec<usize>,
    pub counted: Vec<usize>,
    pub merged: BTreeMap<usize, Merge>,
    pub numbered: bool,
    pub spans_files: bool,
}

/// How a program uses threads.
pub struct Threading {
    pub plan: Option<Plan>,
    /// See [`ahead::fields`].
    pub fields_ahead: usize,
    verdict: Verdict,
}

enum Verdict {
    /// There is nothing to share, for this reason.
    Idle(&'static str),
    /// Every record reaches this.
    Serial(Guard),
    /// Records are shared out while none reaches any of these.
    Parallel(Vec<Guard>),
}

impl Threading {
    /// What `--explain` says.
    pub fn describe(&self, place: &dyn Fn(u32) -> String) -> String {
        let mut text = match &self.verdict {
            Verdict::Idle(reason) => format!("runs on one thread: {reason}\n"),
            Verdict::Serial(guard) => format!("runs on one thread: {} {}\n", place(guard.line), guard.reason),
            Verdict::Parallel(guards) if guards.is_empty() => return "runs in parallel\n".to_owned(),
            Verdict::Parallel(guards) => {
                let line = |guard: &Guard| format!("  {}, which {}\n", place(guard.line), guard.reason);
                let lines: String = guards.iter().map(line).collect();
                format!("runs in parallel, but on one thread wherever records reach:\n{lines}")
            }
        };
        if self.fields_ahead > 0 {
            text += "a second thread splits the records of large files ahead of that one\n";
        }
        text
    }
}

/// Decides, and adds to `program` the checks that a plan needs.
pub fn prepare(program: &mut Program, analysis: &Analysis, options: &Options) -> Threading {
    let idle = |reason| Threading { plan: None, fields_ahead: 0, verdict: Verdict::Idle(reason) };
    let Some(main) = program.rules(Phase::Record) else { return idle("it has no rules for records") };
    if !options.optimise {
        return idle("the analyses are off");
    }
    let region: BTreeSet<usize> = analysis.calls.reached_from(main).chain([main]).collect();
    let fields_ahead = ahead::fields(program, analysis, &region);
    let scratch = fresh::scratch(program, analysis, main, &region, options);
    let mut checked = program.clone();
    let merged = aggregates::find(&mut checked, analysis, &region);
    let mut guards = Guards::new(program, analysis, &scratch, &merged);
    for function in &region {
        guards.insert(*function, &mut checked.functions[*function].body);
    }
    if let Some(guard) = guards.unavoidable(&checked.functions[main].body) {
        return Threading { plan: None, fields_ahead, verdict: Verdict::Serial(guard) };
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
    let numbered = reads_any(program, &region, &[Special::Nr, Special::Fnr]);
    // `FNR == 1 || x > max` starts afresh with each file.
    let restarts = merged.values().any(|merge| matches!(merge, Merge::Max | Merge::Min))
        && reads_any(program, &region, &[Special::Fnr]);
    let spans_files = !restarts && program.rules(Phase::BeginFile).or(program.rules(Phase::EndFile)).is_none();
    for function in &region {
        checkpoints::insert(&mut checked.functions[*function].body);
    }
    *program = checked;
    Threading {
        plan: Some(Plan { shared, counted, merged, numbered, spans_files }),
        fields_ahead,
        verdict: Verdict::Parallel(guards),
    }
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

fn reads_any(program: &Program, functions: &BTreeSet<usize>, specials: &[Special]) -> bool {
    let mut found = false;
    for function in functions {
        visit(&program.functions[*function].body, |node| {
            found |= matches!(node, Node::Expr(Expr::Special(special)) if specials.contains(special));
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
