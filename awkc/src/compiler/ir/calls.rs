//! The call graph.

use std::collections::BTreeSet;

use super::{Expr, FunctionKind, Node, Op, Program, Stmt, visit};

/// Which functions can lead to which, by direct calls.
pub struct CallGraph {
    /// For each function, all those that it calls directly or through others.
    reaches: Vec<BTreeSet<usize>>,
    live: BTreeSet<usize>,
}

impl CallGraph {
    /// The graph of `program`.
    pub fn of(program: &Program) -> Self {
        let direct: Vec<BTreeSet<usize>> = program.functions.iter().map(|function| callees(&function.body)).collect();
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

    /// The same, each after those that it calls, unless they call it too.
    pub fn callees_first(&self) -> Vec<usize> {
        let mut order: Vec<usize> = self.live().collect();
        order.sort_by_key(|function| self.reaches[*function].len() + usize::from(!self.reaches(*function, *function)));
        order
    }

    /// `function`, and those that it calls directly or not.
    pub fn region(&self, function: usize) -> BTreeSet<usize> {
        self.reaches[function].iter().copied().chain([function]).collect()
    }

    /// Whether `from` calls `to`, directly or not.
    pub fn reaches(&self, from: usize, to: usize) -> bool {
        self.reaches[from].contains(&to)
    }
}

fn callees(body: &[Stmt]) -> BTreeSet<usize> {
    let mut found = BTreeSet::new();
    visit(body, |node| {
        if let Node::Expr(Expr { op: Op::Call(callee, _), .. }) = node {
            found.insert(*callee);
        }
    });
    found
}
