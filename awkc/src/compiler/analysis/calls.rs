//! The call graph.

use std::collections::BTreeSet;

use crate::compiler::ir::{Expr, FunctionKind, Node, Program, visit};

/// Which functions can lead to which, by direct calls.
pub struct CallGraph {
    /// For each function, all those that it calls directly or through others.
    reaches: Vec<BTreeSet<usize>>,
    live: BTreeSet<usize>,
}

impl CallGraph {
    /// The graph of `program`.
    pub fn of(program: &Program) -> Self {
        let mut direct = vec![BTreeSet::new(); program.functions.len()];
        for (function, callees) in program.functions.iter().zip(&mut direct) {
            visit(&function.body, |node| {
                if let Node::Expr(Expr::Call(callee, _)) = node {
                    callees.insert(*callee);
                }
            });
        }
        let closure = |start: &BTreeSet<usize>| {
            let (mut reached, mut unvisited) = (start.clone(), Vec::from_iter(start.iter().copied()));
            while let Some(next) = unvisited.pop() {
                unvisited.extend(direct[next].iter().filter(|callee| reached.insert(**callee)));
            }
            reached
        };
        let roots = (0..direct.len()).filter(|number| program.functions[*number].kind != FunctionKind::Direct);
        Self { live: closure(&roots.collect()), reaches: direct.iter().map(closure).collect() }
    }

    /// The functions that may run.
    pub fn live(&self) -> impl Iterator<Item = usize> {
        self.live.iter().copied()
    }

    /// The functions that `function` calls, directly or not.
    pub fn reached_from(&self, function: usize) -> impl Iterator<Item = usize> {
        self.reaches[function].iter().copied()
    }

    /// Whether `from` calls `to`, directly or not.
    pub fn reaches(&self, from: usize, to: usize) -> bool {
        self.reaches[from].contains(&to)
    }
}
