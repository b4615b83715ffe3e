//! Copies a function for each kind of arguments that it is called with, where one copy would make them dynamic.
//!
//! The worklist has the calls whose arguments are known better than their callee knows them. Serving those changes the
//! types, which may show more such calls, and so on until there are none or the budget is spent.

use std::collections::{BTreeMap, BTreeSet};

use super::infer;
use crate::compiler::Options;
use crate::compiler::ir::{
    CallGraph, Expr, FunctionKind, Node, NodeMut, Op, Program, Shape, Type, size, visit, visit_mut,
};

/// The copies may have this many nodes, and half as many as the program has besides. Compile time matters too.
const FREE_NODES: usize = 2000;
/// What a round of inference is charged, so that calls that change their minds cannot go on for ever.
const NODES_FOR_A_ROUND: usize = 50;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Kind {
    Number,
    Text,
    Input,
    Dynamic,
}

/// A function as it was written, and the kinds of the arguments for its parameters that would be dynamic.
type Request = (usize, Vec<Kind>);

struct Copies {
    /// For each function, the one that it is a copy of, or itself.
    originals: Vec<usize>,
    /// For each original, the parameters that are dynamic while it serves all its calls.
    dynamic: Vec<Vec<usize>>,
    serving: BTreeMap<Request, usize>,
    budget: usize,
}

pub fn run(program: &mut Program, options: &Options) {
    if program.functions.iter().all(|function| function.arity == 0) {
        return;
    }
    infer::run(program, options);
    let mut copies = Copies::new(program);
    loop {
        let mut changed = false;
        for request in copies.worklist(program) {
            changed |= copies.serve(request, program);
        }
        changed |= copies.redirect(program);
        let Some(budget) = copies.budget.checked_sub(NODES_FOR_A_ROUND).filter(|_| changed) else { return };
        copies.budget = budget;
        infer::run(program, options);
    }
}

impl Copies {
    fn new(program: &Program) -> Self {
        let dynamic_params = |function: &crate::compiler::ir::Function| {
            let params = function.locals[..function.arity].iter().enumerate();
            params
                .filter(|(_, param)| param.shape == Shape::Scalar && param.ty == Type::Dynamic)
                .map(|(at, _)| at)
                .collect()
        };
        let dynamic: Vec<Vec<usize>> = program.functions.iter().map(dynamic_params).collect();
        // A call by name may pass anything.
        let named = (0..dynamic.len()).filter(|number| program.functions[*number].is_called_by_name());
        Self {
            originals: (0..dynamic.len()).collect(),
            serving: named.map(|number| ((number, vec![Kind::Dynamic; dynamic[number].len()]), number)).collect(),
            dynamic,
            budget: FREE_NODES + program.functions.iter().map(|function| size(&function.body)).sum::<usize>() / 2,
        }
    }

    fn request(&self, callee: usize, args: &[Expr]) -> Request {
        let kind = |position: &usize| match args.get(*position).map_or(Type::Unset, |arg| arg.ty) {
            ty if ty.is_numeric() => Kind::Number,
            Type::Text => Kind::Text,
            Type::Input => Kind::Input,
            _ => Kind::Dynamic,
        };
        let original = self.originals[callee];
        (original, self.dynamic[original].iter().map(kind).collect())
    }

    /// The requests that no function serves yet. Those for small functions come first, as they buy the most.
    fn worklist(&self, program: &Program) -> Vec<Request> {
        let mut requests = BTreeSet::new();
        for caller in CallGraph::of(program).live() {
            visit(&program.functions[caller].body, |node| {
                if let Node::Expr(Expr { op: Op::Call(callee, args), .. }) = node {
                    requests.insert(self.request(*callee, args));
                }
            });
        }
        let mut requests: Vec<Request> = requests.into_iter().filter(|it| !self.serving.contains_key(it)).collect();
        // The original goes to the most general request, since it is also left with those that cannot be afforded.
        requests.reverse();
        requests.sort_by_cached_key(|(original, _)| size(&program.functions[*original].body));
        requests
    }

    /// Finds a function for `request`, and returns whether that is a new one.
    fn serve(&mut self, request: Request, program: &mut Program) -> bool {
        let original = request.0;
        if !self.serving.values().any(|function| *function == original) {
            self.serving.insert(request, original);
            return false;
        }
        let Some(budget) = self.budget.checked_sub(size(&program.functions[original].body)) else { return false };
        let (mut copy, number) = (program.functions[original].clone(), program.functions.len());
        copy.kind = FunctionKind::Direct;
        visit_mut(&mut copy.body, |node| {
            if let NodeMut::Expr(Expr { op: Op::Call(callee, _), .. }) = node
                && self.originals[*callee] == original
            {
                *callee = number;
            }
        });
        program.functions.push(copy);
        self.originals.push(original);
        self.serving.insert(request, number);
        self.budget = budget;
        true
    }

    /// Points each call at the function that serves it, and returns whether any has changed. A new copy is not live
    /// yet, and so keeps its calls until it has types of its own.
    fn redirect(&self, program: &mut Program) -> bool {
        let mut changed = false;
        for caller in CallGraph::of(program).live() {
            visit_mut(&mut program.functions[caller].body, |node| {
                if let NodeMut::Expr(Expr { op: Op::Call(callee, args), .. }) = node
                    && let Some(serving) = self.serving.get(&self.request(*callee, args))
                {
                    changed |= std::mem::replace(callee, *serving) != *serving;
                }
            });
        }
        changed
    }
}
