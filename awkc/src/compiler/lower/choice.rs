//! Lowers `max = x > max ? x : max` as `if (x > max) max = x`.
//!
//! The variable is then never assigned its own value, which may be unset, and threads can see that it seldom changes.

use super::Lowering;
use super::assign::sees_keys;
use super::convert;
use crate::compiler::ir::{Expr, Shape};

impl Lowering<'_> {
    /// Emits `place = test ? then : otherwise`.
    pub(super) fn store_choice(&mut self, place: Expr, parts: [Expr; 3]) {
        let keeps_when = |outcome: bool| {
            parts[if outcome { 1 } else { 2 }] == place && self.need_not_be_kept(&place, &parts[0], outcome)
        };
        match (keeps_when(true), keeps_when(false), parts) {
            (false, true, [test, value, _]) => self.store_if(test, place, value),
            (true, false, [test, _, value]) => self.store_if(convert::not(test), place, value),
            (_, _, parts) => self.store(place, Expr::Conditional(Box::new(parts))),
        }
    }

    /// Whether `place = place` changes nothing once `test` has had this `outcome`.
    fn need_not_be_kept(&self, place: &Expr, test: &Expr, outcome: bool) -> bool {
        let plain = match place {
            Expr::Var(mention) => self.variable(mention.var).shape == Shape::Scalar,
            Expr::Element(element) => {
                matches!(element.array, Expr::Array(_)) && !element.nested && !place.any(sees_keys)
            }
            _ => false,
        };
        plain && self.options.optimise && !self.options.settings.lint && has_read(test, outcome, place)
    }
}

/// Whether `test` must have read `place` to have this `outcome`.
fn has_read(test: &Expr, outcome: bool, place: &Expr) -> bool {
    match test {
        Expr::Compare(_, operands) => operands.contains(place),
        Expr::And(operands) if outcome => operands.iter().any(|operand| has_read(operand, outcome, place)),
        Expr::Or(operands) if !outcome => operands.iter().any(|operand| has_read(operand, outcome, place)),
        _ => false,
    }
}
