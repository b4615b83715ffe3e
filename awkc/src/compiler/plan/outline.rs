//! Makes of a run of noted statements a function whose parameters are its inputs.

use super::relay::Run;
use crate::compiler::ir::{
    Expr, Function, FunctionKind, Mention, NodeMut, Op, Program, Role, StmtKind, Type, Var, Variable,
};

/// The function for `run`, which is the program's `entry`th. Its statements take their ids from `next_id` on.
pub fn outline(program: &Program, run: &Run<'_>, entry: usize, next_id: &mut usize) -> Function {
    let params = run.inputs.iter().enumerate().map(|(position, input)| Variable {
        ty: parameter_type(program, run.function, input),
        ..Variable::scalar(&parameter_name(program, run, position), Role::Named)
    });
    let locals = params.chain(program.functions[run.function].locals.iter().cloned()).collect();
    let mut function = Function::new(format!("noted_{entry}"), FunctionKind::Direct, locals);
    (function.arity, function.result, function.body) = (run.inputs.len(), Type::Unset, run.stmts.to_vec());
    function.body.iter_mut().for_each(|stmt| move_in(NodeMut::Stmt(stmt), &run.inputs, next_id));
    function
}

/// Replaces each input with its parameter, and renumbers the other locals, which now follow those.
fn move_in(mut node: NodeMut<'_>, inputs: &[&Expr], next_id: &mut usize) {
    match &mut node {
        NodeMut::Stmt(stmt) => {
            (stmt.id, *next_id) = (*next_id, *next_id + 1);
            if let StmtKind::Let(local, _) | StmtKind::ForIn { key: local, .. } = &mut stmt.kind {
                *local += inputs.len();
            }
        }
        NodeMut::Expr(expr) => {
            if let Some(position) = inputs.iter().position(|input| *input == &**expr && input.ty == expr.ty) {
                let ty = if let Type::Tracked { .. } = expr.ty { Type::Dynamic } else { expr.ty };
                **expr = Expr { op: Op::Var(Mention { var: Var::Local(position), assigned: true }), ty };
                return;
            } else if let Op::Var(Mention { var: Var::Local(local), .. }) = &mut expr.op {
                *local += inputs.len();
            }
        }
    }
    node.children().into_iter().for_each(|child| move_in(child, inputs, next_id));
}

/// The type in which `input` is noted.
fn parameter_type(program: &Program, function: usize, input: &Expr) -> Type {
    match input.op.variable().map_or(input.ty, |var| program.variable(function, var).ty) {
        ty @ (Type::Bool | Type::Int(_) | Type::Float | Type::Text | Type::Input) => ty,
        _ => Type::Dynamic,
    }
}

fn parameter_name(program: &Program, run: &Run<'_>, position: usize) -> String {
    let input = run.inputs[position].unconverted();
    let variable = input.op.variable().map(|var| &program.variable(run.function, var).name);
    match (variable, input.as_field().and_then(Expr::as_number)) {
        (Some(name), _) if !name.is_empty() => name.clone(),
        (_, Some(number)) => format!("field_{}", number as u32),
        _ => format!("input_{}", position + 1),
    }
}
