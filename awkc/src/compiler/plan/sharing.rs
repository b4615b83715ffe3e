//! Puts the analyses of the main rules together, into what other threads can do for them.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use awkrt_syntax::special::Special;

use super::fresh::{self, Scratch};
use super::guards::Guards;
use super::outline::outline;
use super::{
    Check, Entry, Merge, Plan, Relay, Verdict, Workers, aggregates, ahead, count_mentions, each_stmt, global_named,
    mentioned_globals, relay,
};
use crate::compiler::Options;
use crate::compiler::builtins::Builtin;
use crate::compiler::ir::{CallGraph, Expr, Function, Node, Op, Phase, Program, Shape, StmtKind, any_expr, visit};

/// What is known of the main rules.
pub struct Rules<'a> {
    pub program: &'a Program,
    pub calls: &'a CallGraph,
    /// Their function, and all that it calls.
    pub region: BTreeSet<usize>,
    pub scratch: Scratch,
    pub merged: BTreeMap<usize, Merge>,
    /// The global arrays in which an element that a read has created could be noticed.
    pub counted: BTreeSet<usize>,
}

impl Plan {
    /// Plans for the rules `main`, and returns the functions that the program must gain for that.
    pub(super) fn share(
        &mut self,
        program: &Program,
        calls: &CallGraph,
        main: usize,
        options: &Options,
    ) -> Vec<Function> {
        let rules = Rules::of(program, calls, main, options);
        self.fields_ahead = ahead::fields(program, calls, &rules.region);
        let guards = rules.guards(HashSet::new());
        if let Some(guard) = guards.unavoidable(&program.functions[main].body) {
            self.verdict = Verdict::Serial(guard);
        } else {
            (self.checks, self.verdict) = (guards.checks, Verdict::Parallel(guards.found));
            self.workers = Some(rules.workers(&BTreeSet::new()));
        }
        let outlined = self.plan_relay(&rules, main).unwrap_or_default();
        if self.all_workers().next().is_some() {
            aggregates::add_checks(program, &rules.region, &rules.merged, &mut self.checks);
        }
        outlined
    }

    fn plan_relay(&mut self, rules: &Rules<'_>, main: usize) -> Option<Vec<Function>> {
        let (program, (kept, runs)) = (rules.program, relay::find(rules)?);
        let guards = rules.guards(runs.iter().flat_map(|run| run.stmts).map(|stmt| stmt.id).collect());
        if guards.unavoidable(&program.functions[main].body).is_some() {
            return None;
        }
        self.checks.0.extend(guards.checks.0);
        let (mut next_id, mut entries, mut outlined) = (0, Vec::new(), Vec::new());
        each_stmt(program, 0..program.functions.len(), |stmt| next_id = next_id.max(stmt.id + 1));
        for (number, run) in runs.iter().enumerate() {
            run.stmts.iter().for_each(|stmt| self.checks.add(stmt, Check::Noted(number)));
            let (first, line, function) = (run.stmts[0].id, run.stmts[0].line, program.functions.len() + number);
            let (inputs, reads_record) = (run.inputs.iter().copied().cloned().collect(), run.reads_record);
            entries.push(Entry { first, inputs, reads_record, function, line });
            outlined.push(outline(program, run, number, &mut next_id));
        }
        // That is how the runtime learns when plain workers would do.
        if self.workers.is_some() {
            for function in &outlined {
                visit(&function.body, |node| match node {
                    Node::Stmt(stmt) if relay::changes_carried(rules, stmt) => self.checks.add(stmt, Check::Serial),
                    _ => {}
                });
            }
        }
        let workers = Workers { notes_records: runs.iter().any(|run| run.reads_record), ..rules.workers(&kept) };
        self.relay = Some(Relay { workers, entries, guards: guards.found });
        Some(outlined)
    }
}

impl<'a> Rules<'a> {
    fn of(program: &'a Program, calls: &'a CallGraph, main: usize, options: &Options) -> Self {
        let region = calls.region(main);
        let is_counted = |index: &usize| {
            program.globals[*index].shape != Shape::Scalar
                && (options.embedded || keys_are_seen(program, calls, *index))
        };
        let counted = mentioned_globals(program, &region).into_iter().filter(is_counted).collect();
        let (scratch, merged) = (fresh::scratch(program, calls, &region, options), aggregates::find(program, &region));
        Self { program, calls, region, scratch, merged, counted }
    }

    /// Whether each worker has its own value of `global`.
    pub fn is_private(&self, global: usize) -> bool {
        self.scratch.globals.contains(&global) || self.merged.contains_key(&global)
    }

    /// The guards for workers that pass over the statements with the `noted` ids.
    fn guards(&self, noted: HashSet<usize>) -> Guards<'_> {
        let mut guards = Guards::new(self.program, &self.scratch, &self.merged, noted);
        self.region.iter().for_each(|function| guards.find(*function));
        guards
    }

    fn workers(&self, kept: &BTreeSet<usize>) -> Workers {
        let Self { program, region, merged, .. } = self;
        let bodies = || region.iter().map(|function| &program.functions[*function].body);
        let is_copied = |index: &usize| {
            let is_flat = matches!(program.globals[*index].shape, Shape::Scalar | Shape::Array { nested: false });
            is_flat && !self.is_private(*index) && !kept.contains(index)
        };
        let mut other_mentions = count_mentions(program, region.iter().copied());
        let shared: Vec<usize> = other_mentions.keys().copied().filter(is_copied).collect();
        for body in bodies() {
            visit(body, |node| {
                if let Node::Expr(Expr { op: Op::Element(element) | Op::In(element), .. }) = node
                    && let Some(array) = global_named(&element.array)
                {
                    other_mentions.entry(array).and_modify(|count| *count -= 1);
                }
            });
        }
        let reads = |special| bodies().any(|body| any_expr(body, |op| *op == Op::Special(special)));
        // `FNR == 1 || x > max` starts afresh with each file.
        let restarts = reads(Special::Fnr) && merged.values().any(|merge| merge.may_restart());
        Workers {
            counted: shared.iter().copied().filter(|index| self.counted.contains(index)).collect(),
            consulted: shared.iter().copied().filter(|index| other_mentions[index] == 0).collect(),
            kept: kept.iter().copied().collect(),
            shared,
            notes_records: false,
            numbered: reads(Special::Nr) || reads(Special::Fnr),
            spans_files: !restarts && program.rules(Phase::BeginFile).or(program.rules(Phase::EndFile)).is_none(),
            merged: merged.clone(),
        }
    }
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
