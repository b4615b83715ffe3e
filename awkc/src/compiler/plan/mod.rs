//! What the runtime is told about a finished program, so that it can run it on several threads and read ahead for it.
//!
//! No statement is changed here. What one needs for the sake of threads is a [`Check`] under its id.
//!
//! Each global that the rules change is either *scratch* (set before each use, and not needed later), an *aggregate*
//! (of a form that can be merged exactly), or *carried*. A statement that changes a carried global, or does anything
//! else that a worker must not, gets [`Check::Serial`]: a worker that reaches it gives its block back. A second
//! plan, the [`Relay`], lets workers note such statements instead.

mod aggregates;
mod ahead;
mod extremes;
mod fresh;
mod guards;
mod lookups;
mod needs;
mod outline;
mod relay;
mod sharing;

use std::collections::{BTreeMap, BTreeSet, HashMap};

pub use self::aggregates::Merge;
use self::guards::Guard;
pub use self::lookups::{KeyPart, Lookup};
pub use self::needs::Needs;
use super::Options;
use super::ir::{CallGraph, Expr, Node, Phase, Program, Stmt, Var, visit};

/// How a program is to be run.
pub struct Plan {
    pub needs: Needs,
    pub lookups: Vec<Lookup>,
    pub workers: Option<Workers>,
    pub relay: Option<Relay>,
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
    pub consulted: Vec<usize>,
    pub kept: Vec<usize>,
    pub merged: BTreeMap<usize, Merge>,
    pub notes_records: bool,
    pub numbered: bool,
    pub spans_files: bool,
}

/// How workers can help where most records change carried state: see [`relay`].
pub struct Relay {
    pub workers: Workers,
    /// In the order of their numbers.
    pub entries: Vec<Entry>,
    /// Where workers must still give their blocks back.
    guards: Vec<Guard>,
}

/// Neighbouring statements that workers only note.
pub struct Entry {
    /// The id of the first.
    pub first: usize,
    /// What a worker evaluates in their place.
    pub inputs: Vec<Expr>,
    /// Whether it also notes where `$0` is.
    pub reads_record: bool,
    /// The function that runs them, given those values. Nothing in the IR calls it.
    pub function: usize,
    line: u32,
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
    /// It belongs to the [`Entry`] with this number.
    Noted(usize),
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

    /// Each way in which workers can run the rules.
    pub fn all_workers(&self) -> impl Iterator<Item = &Workers> {
        self.workers.iter().chain(self.relay.as_ref().map(|relay| &relay.workers))
    }

    /// The functions that the plan has added to the program.
    pub fn outlined(&self) -> impl Iterator<Item = usize> {
        self.relay.iter().flat_map(|relay| &relay.entries).map(|entry| entry.function)
    }

    /// What `--explain` says.
    pub fn describe(&self, place: &dyn Fn(u32) -> String) -> String {
        let unless = |guards: &[Guard]| {
            let lines = guards.iter().map(|guard| format!("  {}, which {}\n", place(guard.line), guard.reason));
            let heading = if guards.is_empty() { "\n" } else { ", but on one thread wherever records reach:\n" };
            heading.to_owned() + &lines.collect::<String>()
        };
        let relayed = |relay: &Relay| {
            let mut places: Vec<String> = relay.entries.iter().map(|entry| place(entry.line)).collect();
            places.dedup();
            format!(
                "one thread runs the updates from {} in order, with values that workers prepare\n",
                places.join(", ")
            )
        };
        let ahead = if self.fields_ahead > 0 {
            "a second thread splits the records of large files ahead of that one\n"
        } else {
            ""
        };
        match (&self.verdict, &self.relay) {
            (Verdict::Idle(reason), _) => format!("runs on one thread: {reason}\n{ahead}"),
            (_, Some(relay)) => format!("runs in parallel on files{}{}", unless(&relay.guards), relayed(relay)),
            (Verdict::Serial(guard), _) => {
                format!("runs on one thread: {} {}\n{ahead}", place(guard.line), guard.reason)
            }
            (Verdict::Parallel(guards), _) if guards.is_empty() => "runs in parallel\n".to_owned(),
            (Verdict::Parallel(guards), _) => format!("runs in parallel{}{ahead}", unless(guards)),
        }
    }
}

/// The plan for `program`.
pub fn make(program: &mut Program, options: &Options) -> Plan {
    let calls = CallGraph::of(program);
    let mut plan = Plan {
        needs: Needs::of(program, &calls),
        lookups: if options.optimise { lookups::find(program) } else { Vec::new() },
        workers: None,
        relay: None,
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
            let outlined = plan.share(program, &calls, main, options);
            program.functions.extend(outlined);
        }
    }
    plan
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
