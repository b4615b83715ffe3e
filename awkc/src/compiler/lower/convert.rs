//! Builds conversions and operators, folding those of constants.

use crate::compiler::ir::{ArithOp, Context, Expr};

/// Tells a variable or an element what is wanted of it.
pub fn in_context(mut expr: Expr, context: Context) -> Expr {
    match &mut expr {
        Expr::Var(mention) => mention.context = context,
        Expr::Element(element) => element.context = context,
        _ => {}
    }
    expr
}

/// Converts the branches of a conditional rather than its result, so that they need no common type.
fn convert(expr: Expr, context: Context, again: fn(Expr) -> Expr, wrap: fn(Box<Expr>) -> Expr) -> Expr {
    match expr {
        Expr::Conditional(parts) => {
            let [test, then, otherwise] = *parts;
            Expr::Conditional(Box::new([test, again(then), again(otherwise)]))
        }
        Expr::Block(statements, value) => Expr::Block(statements, Box::new(again(*value))),
        _ => wrap(Box::new(in_context(expr, context))),
    }
}

pub fn number(expr: Expr) -> Expr {
    match expr {
        Expr::Unset => Expr::Num(0.0),
        Expr::Bool(truth) => Expr::Num(truth.into()),
        Expr::Num(_) | Expr::ToNum(_) | Expr::Negate(_) | Expr::Arith(..) => expr,
        _ => convert(expr, Context::Num, number, Expr::ToNum),
    }
}

pub fn text(expr: Expr) -> Expr {
    match expr {
        Expr::Unset => Expr::Text(Vec::new()),
        Expr::TypedRegex(source) => Expr::Text(source),
        Expr::Num(whole) if whole.fract() == 0.0 && whole.abs() < 1e15 => Expr::Text((whole as i64).to_string().into()),
        Expr::Text(_) | Expr::ToText(_) | Expr::Concat(_) | Expr::Subscripts(_) => expr,
        _ => convert(expr, Context::Text, text, Expr::ToText),
    }
}

pub fn truth(expr: Expr) -> Expr {
    match expr {
        Expr::Unset => Expr::Bool(false),
        Expr::Num(number) => Expr::Bool(number != 0.0),
        Expr::Text(text) => Expr::Bool(!text.is_empty()),
        Expr::Bool(_) | Expr::Truth(_) | Expr::Not(_) | Expr::Compare(..) | Expr::And(_) | Expr::Or(_) => expr,
        Expr::In(_) | Expr::Matches(_) => expr,
        _ => convert(expr, Context::Truth, truth, Expr::Truth),
    }
}

pub fn not(expr: Expr) -> Expr {
    match truth(expr) {
        Expr::Bool(truth) => Expr::Bool(!truth),
        test => Expr::Not(Box::new(test)),
    }
}

pub fn negate(expr: Expr) -> Expr {
    match number(expr) {
        Expr::Num(number) => Expr::Num(-number),
        operand => Expr::Negate(Box::new(operand)),
    }
}

pub fn arith(op: ArithOp, left: Expr, right: Expr) -> Expr {
    let operands = [number(left), number(right)];
    let folded = match (op, &operands) {
        (ArithOp::Add, [Expr::Num(left), Expr::Num(right)]) => Some(left + right),
        (ArithOp::Sub, [Expr::Num(left), Expr::Num(right)]) => Some(left - right),
        (ArithOp::Mul, [Expr::Num(left), Expr::Num(right)]) => Some(left * right),
        (ArithOp::Div, [Expr::Num(left), Expr::Num(right)]) if *right != 0.0 => Some(left / right),
        (ArithOp::Mod, [Expr::Num(left), Expr::Num(right)]) if *right != 0.0 => Some(left % right),
        (ArithOp::Pow, [Expr::Num(left), Expr::Num(right)]) => exact_power(*left, *right),
        _ => None,
    };
    folded.map_or_else(|| Expr::Arith(op, Box::new(operands)), Expr::Num)
}

/// `base ^ exponent` where it is exact, so that the way in which the runtime rounds cannot matter.
fn exact_power(base: f64, exponent: f64) -> Option<f64> {
    let is_natural = |number: f64| f64::from(number as u32).to_bits() == number.to_bits();
    let power = u128::from(base as u32).checked_pow(exponent as u32)?;
    let exact = power <= 1 << f64::MANTISSA_DIGITS || power.is_power_of_two();
    (is_natural(base) && is_natural(exponent) && exact).then_some(power as f64)
}

/// Joins strings, with nested concatenations flattened and neighbouring constants merged.
pub fn concat(parts: Vec<Expr>) -> Expr {
    let mut flat: Vec<Expr> = Vec::new();
    for part in parts.into_iter().flat_map(|part| if let Expr::Concat(inner) = part { inner } else { vec![part] }) {
        match (flat.last_mut(), part) {
            (_, Expr::Text(empty)) if empty.is_empty() => {}
            (Some(Expr::Text(before)), Expr::Text(after)) => before.extend(after),
            (_, part) => flat.push(part),
        }
    }
    if flat.len() > 1 { Expr::Concat(flat) } else { text(flat.pop().unwrap_or(Expr::Unset)) }
}

/// A scalar, where a regex is expected.
pub fn pattern(expr: Expr) -> Expr {
    match text(expr) {
        Expr::Text(source) => Expr::Pattern(source),
        computed => computed,
    }
}

/// `$0`
pub fn record() -> Expr {
    Expr::Field(Box::new(Expr::Num(0.0)))
}
