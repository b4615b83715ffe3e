//! What the runtime is told about a finished program, so that it can run it on several threads and read ahead for it.
//!
//! Nothing here changes the IR. What a statement needs for the sake of threads is a [`Check`] under its id.
//!
//! Each global that the rules change is either *scratch* (set before each use, and not needed later), an *aggregate*
//! (of a form that can be merged exactly), or *carried*. A statement that changes a carried global, or does anything
//! else that a worker must not, gets [`Check::Serial`]: a worker that reaches it gives its block back.

mod aggregates;
mod ahead;
mod extremes;
mod fresh;
mod guards;
mod lookups;
mod needs;

use std::collections::{BTreeMap, BTreeSet, HashMap};

use awkrt_syntax::special::Special;

pub use self::aggregates::Merge;
use self::guards::{Guard, Guards};
pub use self::lookups::{KeyPart, Lookup};
pub use self::needs::Needs;
use super::Options;
use super::builtins::Builtin;
use super::ir::{CallGraph, Expr, Node, Op, Phase, Program, Shape, Stmt, StmtKind, Var, any_expr, visit};

/// How a program is to be run.
pub struct Plan {
    pub needs: Needs,
    pub lookups: Vec<Lookup>,
    pub workers: Option<Workers>,
    /// See [`ahead::fields`].
    pub fields_ahead: usize,
    checks: Checks,
    verdict: Verdict,
}

/// What workers do with the globals, which are given by number.
#[derive(Debug)]
pub struct Workers {
    pub shared: Vec<usize>,
    pub counted: Vec<usize>,
    pub merged: BTreeMap<usize, Merge>,
    pub numbered: bool,
    pub spans_files: bool,
}

/// What must be told to the runtime about one statement.
#[derive(Clone, Debug)]
pub enum Check {
    /// A worker must not run it.
    Serial,
    /// The same, unless this variable already holds this constant.
    SerialUnlessHeld(Expr, Expr),
    /// It is a loop, each turn of which asks whether the run is still wanted.
    Stoppable,
    /// It compares `candidate` for a minimum or a maximum, provided that the `conditions` hold.
    Rank { conditions: Vec<Expr>, candidate: Expr },
    /// It adds to the aggregate at this position among the merged.
    Term(usize),
}

/// The checks, by the ids of their statements.
#[derive(Default)]
struct Checks(HashMap<usize, Vec<Check>>);

impl Checks {
    fn add(&mut self, stmt: &Stmt, check: Check) {
        self.0.entry(stmt.id).or_default().push(check);
    }
}

enum Verdict {
    /// There is nothing to share, for this reason.
    Idle(&'static str),
    /// Every record reaches this.
    Serial(Guard),
    /// Records are shared out while none reaches any of these.
    Parallel(Vec<Guard>),
}

impl Plan {
    /// The checks for `stmt`.
    pub fn checks(&self, stmt: &Stmt) -> &[Check] {
        self.checks.0.get(&stmt.id).map_or(&[], Vec::as_slice)
    }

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

/// The plan for `program`.
pub fn make(program: &Program, options: &Options) -> Plan {
    let calls = CallGraph::of(program);
    let mut plan = Plan {
        needs: Needs::of(program, &calls),
        lookups: if options.optimise { lookups::find(program) } else { Vec::new() },
        workers: None,
        fields_ahead: 0,
        checks: Checks::default(),
        verdict: Verdict::Idle("it has no rules for records"),
    };
    if options.stoppable {
        plan.verdict = Verdict::Idle("it may be stopped");
        each_stmt(program, calls.live(), |stmt| {
            if stmt.kind.is_loop() {
                plan.checks.add(stmt, Check::Stoppable);
            }
        });
    } else if let Some(main) = program.rules(Phase::Record) {
        plan.verdict = Verdict::Idle("the analyses are off");
        if options.optimise {
            plan.share(program, &calls, main, options);
        }
    }
    plan
}

impl Plan {
    /// Finds what other threads can do for the rules `main`.
    fn share(&mut self, program: &Program, calls: &CallGraph, main: usize, options: &Options) {
        let region = calls.region(main);
        self.fields_ahead = ahead::fields(program, calls, &region);
        let scratch = fresh::scratch(program, calls, &region, options);
        let merged = aggregates::find(program, &region);
        let mut guards = Guards::new(program, &scratch, &merged);
        region.iter().for_each(|function| guards.find(*function));
        if let Some(guard) = guards.unavoidable(&program.functions[main].body) {
            self.verdict = Verdict::Serial(guard);
            return;
        }
        (self.checks, self.verdict) = (guards.checks, Verdict::Parallel(guards.found));
        aggregates::add_checks(program, &region, &merged, &mut self.checks);
        let is_copied = |index: &usize| {
            !merged.contains_key(index)
                && !scratch.globals.contains(index)
                && matches!(program.globals[*index].shape, Shape::Scalar | Shape::Array { nested: false })
        };
        let shared: Vec<usize> = mentioned_globals(program, &region).into_iter().filter(is_copied).collect();
        let is_counted = |index: &usize| {
            program.globals[*index].shape != Shape::Scalar
                && (options.embedded || keys_are_seen(program, calls, *index))
        };
        let reads =
            |special| region.iter().any(|it| any_expr(&program.functions[*it].body, |op| *op == Op::Special(special)));
        // `FNR == 1 || x > max` starts afresh with each file.
        let restarts = reads(Special::Fnr) && merged.values().any(|merge| merge.may_restart());
        self.workers = Some(Workers {
            counted: shared.iter().copied().filter(is_counted).collect(),
            shared,
            numbered: reads(Special::Nr) || reads(Special::Fnr),
            spans_files: !restarts && program.rules(Phase::BeginFile).or(program.rules(Phase::EndFile)).is_none(),
            merged,
        });
    }
}

fn each_stmt(program: &Program, functions: impl IntoIterator<Item = usize>, mut action: impl FnMut(&Stmt)) {
    for function in functions {
        visit(&program.functions[function].body, |node| {
            if let Node::Stmt(stmt) = node {
                action(stmt);
            }
        });
    }
}

/// The global that `expr` itself names.
fn global_named(expr: &Expr) -> Option<usize> {
    if let Var::Global(index) = expr.op.variable()? { Some(index) } else { None }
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

/// Whether the program can tell which keys the array `global` has.
fn keys_are_seen(program: &Program, calls: &CallGraph, global: usize) -> bool {
    calls.live().any(|function| {
        let class = program.globals[global].inferred.alias_class;
        let is_it = |array: &Expr| {
            matches!(array.op, Op::Array(var) if program.variable(function, var).inferred.alias_class == class)
        };
        let sees = |node: Node<'_>| match node {
            Node::Stmt(stmt) => matches!(&stmt.kind, StmtKind::ForIn { array, .. } if is_it(array)),
            Node::Expr(expr) => match &expr.op {
                Op::In(element) => is_it(&element.array),
                Op::Builtin(Builtin::Length | Builtin::Asort | Builtin::Asorti, args) => args.iter().any(is_it),
                _ => false,
            },
        };
        program.functions[function].body.iter().any(|stmt| Node::Stmt(stmt).any(&sees))
    })
}
