//! Gives an expression a cheaper type where its use cannot tell the difference.
//!
//! `i % 2` may be -0, which no `i64` is, but a comparison or a subscript takes that for 0. The result of `gensub` may be
//! a number from input, which does not matter to what wants a string.

use awkrt_syntax::format::Spec;

use crate::compiler::Options;
use crate::compiler::builtins::Builtin;
use crate::compiler::ir::{ArithOp, Expr, NodeMut, Op, Program, Stmt, StmtKind, Type};

pub fn run(program: &mut Program, _: &Options) {
    program.functions.iter_mut().flat_map(|function| &mut function.body).for_each(statement);
}

fn statement(stmt: &mut Stmt) {
    if let StmtKind::Print { args, .. } = &mut stmt.kind {
        args.iter_mut().for_each(want_text);
    }
    children(NodeMut::Stmt(stmt), false);
}

fn children(node: NodeMut<'_>, ignores_sign: bool) {
    for child in node.children() {
        match child {
            NodeMut::Stmt(stmt) => statement(stmt),
            NodeMut::Expr(expr) => expression(expr, ignores_sign),
        }
    }
}

/// `ignores_sign` says that the use of `expr` takes -0 for 0.
fn expression(expr: &mut Expr, ignores_sign: bool) {
    let operands_ignore_sign = match expr.op {
        Op::Compare(..) | Op::Truth(_) | Op::ToText(_) | Op::Field(_) | Op::Element(_) | Op::In(_) => true,
        Op::Builtin(Builtin::Substr, _) => true,
        Op::Arith(op, _) => ignores_sign && op != ArithOp::Pow,
        Op::ToNum(_) | Op::Negate(_) | Op::Builtin(Builtin::Int, _) => ignores_sign,
        _ => false,
    };
    children(NodeMut::Expr(expr), operands_ignore_sign);
    let is_whole = expr.ty.is_whole();
    match &mut expr.op {
        Op::ToText(operand) => want_text(operand),
        Op::ToNum(operand) if operand.ty.is_whole() => expr.ty = operand.ty.numeric(),
        Op::Arith(op, operands) if ignores_sign && !is_whole => {
            expr.ty = operands[0].ty.arith_without_negative_zero(*op, operands[1].ty);
        }
        Op::Formatted(spec, operand) if operand.ty.is_whole() && b"di".map(Spec::new).contains(spec) => {
            expr.op = Op::ToText(std::mem::take(operand));
        }
        Op::Builtin(Builtin::Int, args) if ignores_sign || is_whole => {
            if let Some(ty) = args[0].ty.is_whole().then_some(args[0].ty).or_else(|| whole_quotient(&args[0])) {
                *expr = Expr { ty, ..args.remove(0) };
            }
        }
        _ => {}
    }
}

/// The type of `division` without its remainder, if it is a division of whole numbers that cannot fail.
fn whole_quotient(division: &Expr) -> Option<Type> {
    let Op::Arith(ArithOp::Div, operands) = &division.op else { return None };
    let (dividend, divisor) = (operands[0].ty.range()?, operands[1].ty.range()?);
    let bounds = [dividend.min.min(0), dividend.max.max(0)];
    (divisor.min > 0).then(|| Type::between((bounds[0] / divisor.min).into(), (bounds[1] / divisor.min).into()))
}

fn want_text(expr: &mut Expr) {
    if matches!(expr.op, Op::Builtin(Builtin::Gensub, _)) {
        expr.ty = Type::Text;
    }
}
