//! Lowers what `-M` changes. Each operation on numbers becomes a call on dynamic values, which may be of any size.
//!
//! A conversion to a number still gives a double. That is left only where a double is all that is needed, as for a
//! position in a string.

use awkrt_syntax::special::Special;

use super::Lowering;
use crate::compiler::ast::{self, ArithOp, CompareOp, ExprKind};
use crate::compiler::builtins::{Builtin, Param};
use crate::compiler::ir::{Expr, Op, StmtKind, build};

/// Doubles hold every whole number below this.
const EXACT: f64 = (1u64 << f64::MANTISSA_DIGITS) as f64;

fn call(builtin: Builtin, args: impl Into<Vec<Expr>>) -> Expr {
    Op::Builtin(builtin, args.into().into_iter().map(whole_counter).collect()).into()
}

/// `NR` and `FNR` can be assigned more than their counters hold.
fn whole_counter(value: Expr) -> Expr {
    let Op::Special(counter @ (Special::Nr | Special::Fnr)) = value.op else { return value };
    let is_nr = build::constant((counter == Special::Nr).into());
    Op::Builtin(Builtin::BigCounter, vec![build::number(value), is_nr]).into()
}

/// The function that stands in for `builtin`.
fn stand_in(builtin: Builtin) -> Option<Builtin> {
    use Builtin::*;
    Some(match builtin {
        And => BigAnd,
        Atan2 => BigAtan2,
        Compl => BigCompl,
        Cos => BigCos,
        Exp => BigExp,
        Int => BigInt,
        Intdiv => BigIntdiv,
        Log => BigLog,
        Lshift => BigLshift,
        Or => BigOr,
        Rshift => BigRshift,
        Sin => BigSin,
        Sprintf => BigSprintf,
        Sqrt => BigSqrt,
        Strtonum => BigStrtonum,
        Xor => BigXor,
        _ => return None,
    })
}

impl Lowering<'_> {
    fn is_big(&self) -> bool {
        self.options.settings.bignum
    }

    /// Lowers an operand of arithmetic.
    pub(super) fn operand(&mut self, expr: &ast::Expr) -> Expr {
        if self.is_big() { self.value(expr) } else { self.number(expr) }
    }

    /// The number that `place` holds.
    pub(super) fn held_number(&self, place: Expr) -> Expr {
        if self.is_big() { call(Builtin::BigPlus, [place]) } else { build::number(place) }
    }

    pub(super) fn arith(&self, op: ArithOp, left: Expr, right: Expr) -> Expr {
        let builtin = match op {
            _ if !self.is_big() => return build::arith(op, left, right),
            ArithOp::Add => Builtin::BigAdd,
            ArithOp::Sub => Builtin::BigSubtract,
            ArithOp::Mul => Builtin::BigMultiply,
            ArithOp::Div => Builtin::BigDivide,
            ArithOp::Mod => Builtin::BigRemainder,
            ArithOp::Pow => Builtin::BigPower,
        };
        call(builtin, [left, right])
    }

    /// Emits `place += amount` with one lookup, if `-M` is on and `place` is an element that cannot be an array.
    pub(super) fn big_add_to(&mut self, place: &Expr, amount: &Expr) -> bool {
        let Op::Element(element) = &place.op else { return false };
        let is_plain = self.is_big() && !element.nested && matches!(element.array.op, Op::Array(_));
        if is_plain {
            let args = [element.array.clone(), element.key.clone(), amount.clone()];
            self.emit(StmtKind::Eval(call(Builtin::BigAddTo, args)));
        }
        is_plain
    }

    pub(super) fn compare(&self, op: CompareOp, operands: [Expr; 2]) -> Expr {
        if !self.is_big() || operands.iter().any(Expr::is_text) {
            return build::compare(op, operands);
        }
        build::compare(op, [call(Builtin::BigCompare, operands), build::constant(0.0)])
    }

    /// `value` for a subscript, a field or the target of `gensub`, none of which can hold a big number.
    pub(super) fn spelt(&self, value: Expr) -> Expr {
        self.converted(Builtin::BigSpelt, value)
    }

    /// `value` for `print`.
    pub(super) fn printed(&self, value: Expr) -> Expr {
        self.converted(Builtin::BigPrinted, value)
    }

    fn converted(&self, conversion: Builtin, value: Expr) -> Expr {
        let may_be_big =
            self.is_big() && !value.is_text() && !value.op.is_constant() && !matches!(value.op, Op::Field(_));
        if may_be_big { call(conversion, [value]) } else { value }
    }

    /// Lowers a constant or a sign, if `expr` is one that `-M` changes.
    pub(super) fn big_value(&mut self, expr: &ast::Expr) -> Option<Expr> {
        match &expr.kind {
            _ if !self.is_big() => None,
            ExprKind::Num(number) => Some(self.big_constant(expr, *number)),
            // A negative constant is not rounded again.
            ExprKind::Negate(operand) => Some(match operand.kind {
                ExprKind::Num(number) if number != 0.0 && !self.spelling(operand).starts_with(b"0") => {
                    self.big_constant(operand, -number)
                }
                _ => call(Builtin::BigNegate, [self.value(operand)]),
            }),
            ExprKind::Plus(operand) => Some(call(Builtin::BigPlus, [self.value(operand)])),
            _ => None,
        }
    }

    /// A constant without its sign or brackets.
    fn spelling(&self, constant: &ast::Expr) -> &[u8] {
        let text = self.sources.text(constant.span);
        let start = text.iter().take_while(|byte| b"+-( \t".contains(byte)).count();
        &text[start..]
    }

    fn big_constant(&mut self, constant: &ast::Expr, number: f64) -> Expr {
        let spelling = self.spelling(constant);
        let is_float = match spelling {
            [b'0', b'x' | b'X', ..] => false,
            [b'0'..=b'9' | b'.', ..] => spelling.iter().any(|byte| b".eE".contains(byte)),
            // The parser has supplied it.
            _ => return build::constant(number),
        };
        if !is_float && number.abs() < EXACT {
            return build::constant(number);
        }
        let text = [if number.is_sign_negative() { &b"-"[..] } else { b"" }, spelling].concat();
        self.big_constants += 1;
        call(Builtin::BigConstant, [build::constant(self.big_constants as f64), build::literal(text)])
    }

    /// Lowers a call of `builtin`, if `-M` changes that.
    pub(super) fn big_builtin(&mut self, builtin: Builtin, args: &[ast::Expr]) -> Option<Expr> {
        let stand_in = stand_in(builtin).filter(|_| self.is_big())?;
        let args = self.operands(args, |this, position, arg| match stand_in.signature().params.get(position) {
            Some(Param::Array) => this.array(arg).0,
            _ => this.value(arg),
        });
        if stand_in == Builtin::BigIntdiv {
            return Some(self.hoist(call(stand_in, args)));
        } else if args.len() <= stand_in.signature().params.len() || stand_in.signature().variadic {
            return Some(call(stand_in, args));
        }
        args.into_iter().reduce(|left, right| call(stand_in, [left, right]))
    }

    /// `sprintf`, for a `printf`.
    pub(super) fn formatted(&self, args: Vec<Expr>) -> Expr {
        if self.is_big() { call(Builtin::BigSprintf, args) } else { Op::Builtin(Builtin::Sprintf, args).into() }
    }

    /// Constants have the precision that the program starts with, so that is noted before `special` can change it.
    pub(super) fn before_assigning(&mut self, special: Special) {
        if self.is_big() && matches!(special, Special::Prec | Special::Roundmode) {
            self.emit(StmtKind::Eval(call(Builtin::BigStart, [])));
        }
    }
}
