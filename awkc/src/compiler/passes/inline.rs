//! Writes small functions out where they are called, so that later passes see what a call does.
//!
//! A call becomes a block that binds the arguments to temporaries. [`super::forward`] then removes most of those.

use std::collections::HashMap;

use crate::compiler::Options;
use crate::compiler::builtins::Effect;
use crate::compiler::ir::{
    Branch, CallGraph, Expr, Function, FunctionKind, Node, NodeMut, Op, Program, Role, Shape, Stmt, StmtKind, Var,
    any_expr, any_stmt, build, diverges, size, visit, visit_mut,
};

/// The most nodes in a function that is inlined.
const SMALL: usize = 64;
/// One that is called in so many places that its copies would have more nodes than this stays a function.
const MOST_GROWTH: usize = 1500;

/// A function whose body has become one expression.
struct Template {
    function: Function,
    value: Expr,
}

pub fn run(program: &mut Program, _: &Options) {
    let calls = CallGraph::of(program);
    let mut sites = vec![0; program.functions.len()];
    for caller in calls.live() {
        visit(&program.functions[caller].body, |node| {
            if let Node::Expr(Expr { op: Op::Call(callee, _), .. }) = node {
                sites[*callee] += 1;
            }
        });
    }
    let mut templates: HashMap<usize, Template> = HashMap::new();
    for number in calls.callees_first() {
        let function = &mut program.functions[number];
        let mut body = std::mem::take(&mut function.body);
        visit_mut(&mut body, |node| {
            if let NodeMut::Stmt(stmt) = node {
                expand_call(stmt, function, &templates);
            }
        });
        function.body = body;
        templates.extend(template(function, sites[number]).map(|template| (number, template)));
    }
}

/// Only what computes is worth it. What loops, prints, reads or stops is as quick behind a call, and reads better there.
fn template(function: &Function, sites: usize) -> Option<Template> {
    let size = size(&function.body);
    let is_plain = |kind: &StmtKind| match kind {
        StmtKind::Assign(place, _) => !matches!(place.op.variable(), Some(Var::Local(_))),
        StmtKind::Let(..) | StmtKind::Eval(_) | StmtKind::If { .. } | StmtKind::Return(_) => true,
        _ => matches!(kind, StmtKind::Delete(_) | StmtKind::Clear(_)),
    };
    let reaches_out = |op: &Op| match op {
        Op::Builtin(builtin, _) if builtin.signature().effect == Effect::External => true,
        _ => op.runs_code() || matches!(op, Op::Getline(_)),
    };
    let suits = matches!(function.kind, FunctionKind::Direct | FunctionKind::Named)
        && size <= SMALL
        && size * sites <= MOST_GROWTH
        && function.locals.iter().all(|local| local.shape != Shape::Mixed)
        && !any_stmt(&function.body, |kind| !is_plain(kind))
        && !any_expr(&function.body, reaches_out);
    let mut function = suits.then(|| function.clone())?;
    let body = std::mem::take(&mut function.body);
    Some(Template { value: value_of(body, &mut function)?, function })
}

/// `body` as an expression, if each `return` in it is the last thing on its way and no code must be repeated.
fn value_of(mut body: Vec<Stmt>, function: &mut Function) -> Option<Expr> {
    let returns = |stmt: &Stmt| any_stmt(std::slice::from_ref(stmt), |kind| matches!(kind, StmtKind::Return(_)));
    let rest = body.split_off(body.iter().position(returns)? + 1);
    let last = body.pop()?;
    let value = match last.kind.clone() {
        StmtKind::Return(value) => keeping_line(value, last.line, &last, function),
        StmtKind::If { branches, otherwise } => {
            if last.bodies().into_iter().filter(|arm| !diverges(arm)).count() > 1 && size(&rest) > 2 {
                return None;
            }
            let whole = |arm: Vec<Stmt>| if diverges(&arm) { arm } else { [arm, rest.clone()].concat() };
            let mut value = value_of(whole(otherwise), function)?;
            for Branch { test, line, body } in branches.into_iter().rev() {
                let test = build::truth(keeping_line(test, line, &last, function));
                value = build::conditional(test, value_of(whole(body), function)?, value);
            }
            value
        }
        _ => return None,
    };
    Some(build::block(body, value))
}

/// `value`, in a statement of its own if it may fail, so that the failure is still blamed on `line`.
fn keeping_line(value: Expr, line: u32, owner: &Stmt, function: &mut Function) -> Expr {
    if !value.any(Op::may_fail) {
        return value;
    }
    let local = function.add_temporary("", Role::Once);
    build::block(vec![Stmt { line, ..owner.beside(StmtKind::Let(local, value)) }], Expr::local(local))
}

/// A call is always the whole value of its statement.
fn expand_call(stmt: &mut Stmt, caller: &mut Function, templates: &HashMap<usize, Template>) {
    let site = stmt.beside(StmtKind::Next);
    let (defined, call) = match &mut stmt.kind {
        StmtKind::Let(local, value) => (Some(*local), value),
        StmtKind::Eval(value) | StmtKind::Assign(_, value) => (None, value),
        _ => return,
    };
    let Op::Call(callee, args) = &call.op else { return };
    let Some(template) = templates.get(callee) else { return };
    let Some(expanded) = instantiate(template, args, caller, &site) else { return };
    *call = expanded;
    if let Some(local) = defined {
        caller.locals[local].name.clone_from(&template.function.name);
    }
}

fn instantiate(template: &Template, args: &[Expr], caller: &mut Function, site: &Stmt) -> Option<Expr> {
    let (mut renamed, mut bindings) = (Vec::new(), Vec::new());
    for (position, local) in template.function.locals.iter().enumerate() {
        renamed.push(match (local.shape, args.get(position)) {
            (Shape::Scalar, arg) => {
                let temporary = caller.add_temporary(&local.name, Role::Shared);
                let binding = site.beside(StmtKind::Let(temporary, arg.cloned().unwrap_or_default()));
                bindings.extend((local.role == Role::Named).then_some(binding));
                Var::Local(temporary)
            }
            (_, Some(Expr { op: Op::Array(array), .. })) => *array,
            _ => return None,
        });
    }
    let rename = |var: &mut Var| {
        if let Var::Local(index) = *var {
            *var = renamed[index];
        }
    };
    let mut value = template.value.clone();
    NodeMut::Expr(&mut value).walk(&mut |node| match node {
        NodeMut::Expr(Expr { op: Op::Var(mention), .. }) => rename(&mut mention.var),
        NodeMut::Expr(Expr { op: Op::Array(array), .. }) => rename(array),
        NodeMut::Expr(_) => {}
        NodeMut::Stmt(stmt) => {
            stmt.home = site.home;
            if let StmtKind::Let(local, _) = &mut stmt.kind
                && let Var::Local(temporary) = renamed[*local]
            {
                *local = temporary;
            }
        }
    });
    Some(build::block(bindings, value))
}
