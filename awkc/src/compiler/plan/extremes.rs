//! Recognises the search for a minimum or a maximum, in the one spelling that the passes leave of it:
//!
//! `if (conditions && (first || candidate > place)) place = candidate`

use awkrt_syntax::special::Special;

use crate::compiler::ir::{ArithOp, CompareOp, Expr, Op, Stmt, StmtKind};

/// Which value wins.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Contest {
    pub greatest: bool,
    /// Whether the last of equal values does, and not the first.
    pub late: bool,
    /// Whether an element takes its first value whatever that is. Otherwise that must beat the unset value.
    pub takes_first: bool,
}

pub struct Extreme<'a> {
    pub place: &'a Expr,
    /// What must be a number for the order of the records not to matter.
    pub candidate: &'a Expr,
    pub conditions: &'a [Expr],
    pub contest: Contest,
    /// How often this form mentions the variable or the array.
    pub mentions: usize,
}

impl<'a> Extreme<'a> {
    pub fn of(stmt: &'a Stmt) -> Option<Self> {
        let (whole_test, [Stmt { kind: StmtKind::Assign(place, assigned), .. }]) = stmt.kind.as_when()? else {
            return None;
        };
        let (test, conditions) = match &whole_test.op {
            Op::And(tests) => tests.split_last()?,
            _ => (whole_test, &[][..]),
        };
        let (first, comparison) = match &test.op {
            Op::Or(tests) if tests.len() == 2 => (Some(&tests[0]), &tests[1]),
            _ => (None, test),
        };
        let (compared, mut contest) = contest(comparison, place)?;
        let mentions = match (first.map(|first| &first.op), &place.op) {
            (None, _) => 2,
            (Some(Op::Not(known)), Op::Element(element)) if matches!(&known.op, Op::In(sought) if sought == element) => {
                contest.takes_first = true;
                3
            }
            // A scalar's test for its first value is false by the time there are workers.
            (Some(Op::Compare(CompareOp::Equal, operands)), Op::Var(_)) => match operands.each_ref().map(|it| &it.op) {
                [Op::Special(Special::Nr | Special::Fnr), Op::Num(1.0)] => 2,
                [Op::ToText(read), Op::Text(empty)] if empty.is_empty() && **read == *place => 3,
                _ => return None,
            },
            _ => return None,
        };
        let candidate = if compared == assigned { assigned } else { as_written(assigned) };
        let is_one_value = as_written(compared) == as_written(assigned);
        (is_one_value && !whole_test.has_effects()).then_some(Self { place, candidate, conditions, contest, mentions })
    }
}

/// What `test` compares with `place`, and how. A candidate is never NaN, so `!(x < m)` is `x >= m`.
fn contest<'a>(test: &'a Expr, place: &Expr) -> Option<(&'a Expr, Contest)> {
    let (op, operands) = match &test.op {
        Op::Compare(op, operands) => (op, operands),
        Op::Not(inner) => {
            let (candidate, opposite) = contest(inner, place)?;
            return Some((candidate, Contest { greatest: !opposite.greatest, late: !opposite.late, ..opposite }));
        }
        _ => return None,
    };
    let (greatest, late) = match op {
        CompareOp::Greater => (true, false),
        CompareOp::GreaterOrEqual => (true, true),
        CompareOp::Less => (false, false),
        CompareOp::LessOrEqual => (false, true),
        CompareOp::Equal | CompareOp::NotEqual => return None,
    };
    let position = operands.iter().rposition(|operand| as_written(operand) == place)?;
    Some((&operands[1 - position], Contest { greatest: greatest == (position == 1), late, takes_first: false }))
}

/// `x`, for `x + 0` and `+x`. While `x` is a number, they all rank alike.
fn as_written(expr: &Expr) -> &Expr {
    match &expr.op {
        Op::ToNum(operand) => operand,
        Op::Arith(ArithOp::Add, operands) if operands[1].as_number() == Some(0.0) => as_written(&operands[0]),
        _ => expr,
    }
}
