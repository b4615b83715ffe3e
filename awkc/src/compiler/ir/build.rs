//! Builds conversions and operators, folding those of constants.

use super::{ArithOp, CompareOp, Element, Expr, Op, Stmt};

/// Converts the branches of a conditional rather than its result, so that they need no common type.
fn convert(expr: Expr, again: fn(Expr) -> Expr, wrap: fn(Box<Expr>) -> Op) -> Expr {
    match expr.op {
        Op::Conditional(parts) => {
            let [test, then, otherwise] = *parts;
            conditional(test, again(then), again(otherwise))
        }
        Op::Block(statements, value) => block(statements, again(*value)),
        _ => wrap(Box::new(expr)).into(),
    }
}

pub fn number(expr: Expr) -> Expr {
    match expr.op {
        Op::Unset => constant(0.0),
        Op::Bool(truth) => constant(truth.into()),
        Op::Num(_) | Op::ToNum(_) | Op::Negate(_) | Op::Arith(..) => expr,
        _ => convert(expr, number, Op::ToNum),
    }
}

pub fn text(expr: Expr) -> Expr {
    match expr.op {
        Op::Unset => literal(""),
        Op::TypedRegex(source) => literal(source),
        Op::Num(whole) if whole.fract() == 0.0 && whole.abs() < 1e15 => literal((whole as i64).to_string()),
        _ if expr.is_text() => expr,
        _ => convert(expr, text, Op::ToText),
    }
}

pub fn truth(expr: Expr) -> Expr {
    match expr.op {
        Op::Unset => Op::Bool(false).into(),
        Op::Num(number) => Op::Bool(number != 0.0).into(),
        Op::Text(text) => Op::Bool(!text.is_empty()).into(),
        Op::Bool(_) | Op::Truth(_) | Op::Not(_) | Op::Compare(..) | Op::Spells(..) => expr,
        Op::And(_) | Op::Or(_) | Op::In(_) | Op::Matches(_) => expr,
        _ => convert(expr, truth, Op::Truth),
    }
}

pub fn not(expr: Expr) -> Expr {
    let test = truth(expr);
    match test.op {
        Op::Bool(truth) => Op::Bool(!truth).into(),
        Op::Not(inner) => *inner,
        Op::Compare(CompareOp::Equal, operands) => Op::Compare(CompareOp::NotEqual, operands).into(),
        Op::Compare(CompareOp::NotEqual, operands) => Op::Compare(CompareOp::Equal, operands).into(),
        _ => Op::Not(Box::new(test)).into(),
    }
}

pub fn negate(expr: Expr) -> Expr {
    let operand = number(expr);
    operand.as_number().map_or_else(|| Op::Negate(Box::new(operand)).into(), |number| constant(-number))
}

pub fn arith(op: ArithOp, left: Expr, right: Expr) -> Expr {
    let operands = [number(left), number(right)];
    let folded = operands[0].as_number().zip(operands[1].as_number()).and_then(|(left, right)| match op {
        ArithOp::Add => Some(left + right),
        ArithOp::Sub => Some(left - right),
        ArithOp::Mul => Some(left * right),
        ArithOp::Div => (right != 0.0).then(|| left / right),
        ArithOp::Mod => (right != 0.0).then(|| left % right),
        ArithOp::Pow => exact_power(left, right),
    });
    folded.map_or_else(|| Op::Arith(op, Box::new(operands)).into(), constant)
}

/// `base ^ exponent` where it is exact, so that the way in which the runtime rounds cannot matter.
fn exact_power(base: f64, exponent: f64) -> Option<f64> {
    let is_natural = |number: f64| f64::from(number as u32).to_bits() == number.to_bits();
    let power = u128::from(base as u32).checked_pow(exponent as u32)?;
    let exact = power <= 1 << f64::MANTISSA_DIGITS || power.is_power_of_two();
    (is_natural(base) && is_natural(exponent) && exact).then_some(power as f64)
}

/// Against a string, the other side of a comparison is a string too.
pub fn compare(op: CompareOp, operands: [Expr; 2]) -> Expr {
    let operands = if operands.iter().any(Expr::is_text) { operands.map(text) } else { operands };
    Op::Compare(op, Box::new(operands)).into()
}

/// Joins strings, with nested concatenations flattened and neighbouring constants merged.
pub fn concat(parts: Vec<Expr>) -> Expr {
    let mut flat: Vec<Expr> = Vec::new();
    for part in parts.into_iter().flat_map(|part| if let Op::Concat(inner) = part.op { inner } else { vec![part] }) {
        match (flat.last_mut().map(|last| &mut last.op), &part.op) {
            (_, Op::Text(empty)) if empty.is_empty() => {}
            (Some(Op::Text(before)), Op::Text(after)) => before.extend(after),
            _ => flat.push(part),
        }
    }
    if flat.len() > 1 { Op::Concat(flat).into() } else { text(flat.pop().unwrap_or_default()) }
}

/// `tests[0] && tests[1] && ...`
pub fn all(tests: Vec<Expr>) -> Expr {
    let inner = |test: Expr| if let Op::And(inner) = test.op { inner } else { vec![test] };
    chain(tests.into_iter().flat_map(inner).collect(), Op::And, true)
}

/// `tests[0] || tests[1] || ...`
pub fn any(tests: Vec<Expr>) -> Expr {
    let inner = |test: Expr| if let Op::Or(inner) = test.op { inner } else { vec![test] };
    chain(tests.into_iter().flat_map(inner).collect(), Op::Or, false)
}

/// A test that is always `neutral` is left out, and one that never is ends the chain.
fn chain(mut tests: Vec<Expr>, join: fn(Vec<Expr>) -> Op, neutral: bool) -> Expr {
    tests.retain(|test| test.op != Op::Bool(neutral));
    tests.truncate(tests.iter().position(|test| test.op == Op::Bool(!neutral)).map_or(usize::MAX, |last| last + 1));
    if tests.len() > 1 { join(tests).into() } else { tests.pop().unwrap_or(Op::Bool(neutral).into()) }
}

pub fn conditional(test: Expr, then: Expr, otherwise: Expr) -> Expr {
    match (&test.op, &then.op, &otherwise.op) {
        (Op::Bool(true), ..) => then,
        (Op::Bool(false), ..) => otherwise,
        (_, Op::Bool(true), Op::Bool(false)) => test,
        (_, Op::Bool(false), Op::Bool(true)) => not(test),
        _ => Op::Conditional(Box::new([test, then, otherwise])).into(),
    }
}

pub fn block(statements: Vec<Stmt>, value: Expr) -> Expr {
    if statements.is_empty() { value } else { Op::Block(statements, Box::new(value)).into() }
}

/// Builds `expr` again from its operands, some of which have been replaced.
pub fn refold(expr: Expr) -> Expr {
    match expr.op {
        Op::ToNum(operand) => number(*operand),
        Op::ToText(operand) => text(*operand),
        Op::Truth(operand) => truth(*operand),
        Op::Not(operand) => not(*operand),
        Op::Negate(operand) => negate(*operand),
        Op::Arith(op, operands) => {
            let [left, right] = *operands;
            arith(op, left, right)
        }
        Op::Compare(op, operands) => compare(op, *operands),
        Op::Concat(parts) => concat(parts),
        Op::And(tests) => all(tests),
        Op::Or(tests) => any(tests),
        Op::Conditional(parts) => {
            let [test, then, otherwise] = *parts;
            conditional(test, then, otherwise)
        }
        _ => expr,
    }
}

pub fn constant(number: f64) -> Expr {
    Op::Num(number).into()
}

pub fn literal(text: impl Into<Vec<u8>>) -> Expr {
    Op::Text(text.into()).into()
}

pub fn element(array: Expr, key: Expr, nested: bool) -> Box<Element> {
    Box::new(Element { array, key, nested })
}

pub fn matches(text: Expr, pattern: Expr) -> Expr {
    Op::Matches(Box::new([text, pattern])).into()
}

/// `$0`
pub fn record() -> Expr {
    Op::Field(Box::new(constant(0.0))).into()
}
