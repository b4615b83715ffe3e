//! Copies a function for each kind of arguments that it is called with, where one copy would make them dynamic.

use std::collections::BTreeMap;

use super::{Analysis, Ty};
use crate::compiler::ir::{Expr, FunctionKind, Node, NodeMut, Program, Shape, Var, visit, visit_mut};

/// A function is not copied if that would make more than this many of it.
const MOST_COPIES: usize = 4;
/// Nor if it has more nodes than this: compile time matters too.
const LARGEST: usize = 600;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Kind {
    Number,
    Text,
    Input,
    Dynamic,
}

type Signature = Vec<Kind>;

/// The kinds of the arguments for the parameters that are dynamic now.
fn signature(dynamic: &[usize], analysis: &Analysis, caller: usize, args: &[Expr]) -> Signature {
    let kind = |position: &usize| match args.get(*position).map_or(Ty::Unset, |arg| analysis.types.of(caller, arg)) {
        Ty::Never | Ty::Unset | Ty::Int(_) | Ty::Float | Ty::MaybeNum => Kind::Number,
        Ty::Text => Kind::Text,
        Ty::Input => Kind::Input,
        Ty::Value => Kind::Dynamic,
    };
    dynamic.iter().map(kind).collect()
}

/// The dynamic parameters of a function that is worth copying.
fn dynamic_params(program: &Program, analysis: &Analysis, number: usize) -> Vec<usize> {
    let function = &program.functions[number];
    let mut size = 0;
    visit(&function.body, |_| size += 1);
    let in_cycle =
        analysis.calls.reached_from(number).any(|other| other != number && analysis.calls.reaches(other, number));
    let copies = program.functions.iter().filter(|other| other.name == function.name).count();
    let is_dynamic = |position: &usize| {
        function.locals[*position].shape == Shape::Scalar
            && analysis.types.slot(number, Var::Local(*position)).ty == Ty::Value
    };
    if size > LARGEST || in_cycle || copies > 1 { Vec::new() } else { (0..function.arity).filter(is_dynamic).collect() }
}

/// Returns whether it made any copy.
pub fn copy_functions(program: &mut Program, analysis: &Analysis) -> bool {
    let originals = program.functions.len();
    let dynamic: Vec<Vec<usize>> = (0..originals).map(|number| dynamic_params(program, analysis, number)).collect();
    // For each function, the copy for each signature. Calls by name have the most general one.
    let mut copies: Vec<BTreeMap<Signature, usize>> = vec![BTreeMap::new(); originals];
    for (number, function) in program.functions.iter().enumerate().filter(|(_, function)| function.is_called_by_name())
    {
        copies[number].insert(vec![Kind::Dynamic; dynamic[number].len().min(function.arity)], number);
    }
    let mut sources = Vec::new();
    for caller in analysis.calls.live() {
        visit(&program.functions[caller].body, |node| {
            let Node::Expr(Expr::Call(callee, args)) = node else { return };
            let known = copies[*callee].len();
            if *callee != caller && known < MOST_COPIES {
                copies[*callee].entry(signature(&dynamic[*callee], analysis, caller, args)).or_insert_with(|| {
                    sources.extend((known > 0).then_some(*callee));
                    if known > 0 { originals + sources.len() - 1 } else { *callee }
                });
            }
        });
    }
    for caller in analysis.calls.live() {
        retarget(program, caller, |callee, args| {
            let copy = copies[callee].get(&signature(&dynamic[callee], analysis, caller, args));
            copy.copied().filter(|_| callee != caller)
        });
    }
    for source in &sources {
        let copy = program.functions.len();
        program.functions.push(program.functions[*source].clone());
        program.functions[copy].kind = FunctionKind::Direct;
        retarget(program, copy, |callee, _| (callee == *source).then_some(copy));
    }
    !sources.is_empty()
}

fn retarget(program: &mut Program, caller: usize, choose: impl Fn(usize, &[Expr]) -> Option<usize>) {
    visit_mut(&mut program.functions[caller].body, |node| {
        if let NodeMut::Expr(Expr::Call(callee, args)) = node {
            *callee = choose(*callee, args).unwrap_or(*callee);
        }
    });
}
