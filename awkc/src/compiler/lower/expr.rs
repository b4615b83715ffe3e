//! Lowers expressions, and the variables, fields and elements that they name.

use awkrt_syntax::special::Special;

use super::Lowering;
use crate::compiler::ast::{self, ExprKind, Name};
use crate::compiler::builtins::Builtin;
use crate::compiler::ir::build::{self, number, text, truth};
use crate::compiler::ir::{Expr, Op, Shape, StmtKind, SymtabUse, Var};
use crate::compiler::resolve::Meaning;

/// A longer chain of operators is cut into statements, as rustc recurses over an expression.
const LONGEST_CHAIN: usize = 64;

/// What a name or a subscripted name stands for, before it is known how it is used.
pub enum Named {
    /// A scalar place.
    Scalar(Expr),
    /// An array, and whether it is nested.
    Array(Expr, bool),
    /// A place that may be either.
    Either(Expr),
}

impl Lowering<'_> {
    /// Lowers `expr` for its value.
    pub(super) fn value(&mut self, expr: &ast::Expr) -> Expr {
        if let ExprKind::Builtin(Builtin::Typeof, args) = &expr.kind {
            self.use_keys(args);
        }
        let value = self.big_value(expr).unwrap_or_else(|| self.operation(expr));
        self.having_used_keys(value, self.string_operands(expr))
    }

    /// Lowers `expr` for whether it is true.
    fn truth(&mut self, expr: &ast::Expr) -> Expr {
        self.use_keys([expr]);
        truth(self.value(expr))
    }

    fn operation(&mut self, expr: &ast::Expr) -> Expr {
        match &expr.kind {
            ExprKind::Num(number) => build::constant(*number),
            ExprKind::Str(text) => build::literal(text.clone()),
            ExprKind::TypedRegex(source) => Op::TypedRegex(source.clone()).into(),
            ExprKind::Regex(_) => build::matches(text(build::record()), self.pattern(expr)),
            ExprKind::Var(_) | ExprKind::Index { .. } => match self.named(expr) {
                Named::Scalar(place) | Named::Either(place) => place,
                Named::Array(..) => self.fail("an array is used as a scalar".to_owned()),
            },
            ExprKind::Field(index) => Op::Field(Box::new(self.number(index))).into(),
            ExprKind::In { subscripts, array } => {
                let mut key = self.key(subscripts);
                let (array, nested) = self.after([&mut key], |this| this.array(array));
                if matches!(array.op, Op::AsArray(_)) && self.overlap(&array, &key) {
                    self.spill(&mut key);
                }
                Op::In(build::element(array, key, nested)).into()
            }
            ExprKind::Assign { target, op, value } => self.assignment(target, *op, value, true),
            ExprKind::Step { target, op, prefix } => self.step(target, *op, Some(*prefix)),
            ExprKind::Negate(operand) => build::negate(self.value(operand)),
            ExprKind::Plus(operand) => self.number(operand),
            ExprKind::Not(operand) => build::not(self.truth(operand)),
            ExprKind::Arith(..) => self.arithmetic(expr),
            ExprKind::Compare(op, left, right) => {
                let operands = self.pair(|this| this.value(left), |this| this.value(right));
                self.compare(*op, operands)
            }
            ExprKind::Match { negated, text, regex } => {
                let [text, pattern] = self.pair(|this| this.text(text), |this| this.pattern(regex));
                if *negated { build::not(build::matches(text, pattern)) } else { build::matches(text, pattern) }
            }
            ExprKind::Concat(parts) => match build::concat(self.operands(parts, |this, _, part| this.text(part))) {
                // `x ""` is a string at once, where a mere conversion would wait for a later `CONVFMT`.
                only @ Expr { op: Op::ToText(_), .. } if self.program.mentions(Special::Convfmt) => {
                    Op::Concat(vec![only, build::literal("")]).into()
                }
                joined => joined,
            },
            ExprKind::And(..) | ExprKind::Or(..) => {
                let test = self.logical(expr);
                self.hoist_if_effectful(test)
            }
            ExprKind::Conditional { test, then, otherwise } => {
                let test = self.truth(test);
                let [then, otherwise] = [then, otherwise].map(|branch| self.enclosed(|this| this.value(branch)));
                self.hoist_if_effectful(build::conditional(test, then, otherwise))
            }
            ExprKind::Getline { target, from } => self.getline(target.as_deref(), from.as_ref()),
            ExprKind::Builtin(builtin, args) => self.builtin(*builtin, args, expr.span),
            ExprKind::Call(name, args) => self.call(name, args),
            ExprKind::IndirectCall(name, args) => self.call_by_name(name, args),
        }
    }

    pub(super) fn number(&mut self, expr: &ast::Expr) -> Expr {
        number(self.value(expr))
    }

    pub(super) fn text(&mut self, expr: &ast::Expr) -> Expr {
        text(self.value(expr))
    }

    /// Lowers what stands where a regex is expected.
    pub(super) fn pattern(&mut self, expr: &ast::Expr) -> Expr {
        match &expr.kind {
            ExprKind::Regex(source) => Op::Pattern(source.clone()).into(),
            _ => self.text(expr),
        }
    }

    /// Lowers a chain such as `a + b - c`, without recursing along it.
    fn arithmetic(&mut self, mut expr: &ast::Expr) -> Expr {
        let mut steps = Vec::new();
        while let ExprKind::Arith(op, left, right) = &expr.kind {
            steps.push((*op, right));
            expr = left;
        }
        let mut result = self.operand(expr);
        for (count, (op, right)) in (1..).zip(steps.into_iter().rev()) {
            if count % LONGEST_CHAIN == 0 {
                self.spill(&mut result);
            }
            let right = self.after([&mut result], |this| this.operand(right));
            result = self.arith(op, result, right);
        }
        result
    }

    fn pair(&mut self, left: impl FnOnce(&mut Self) -> Expr, right: impl FnOnce(&mut Self) -> Expr) -> [Expr; 2] {
        let mut left = left(self);
        let right = self.after([&mut left], right);
        [left, right]
    }

    fn hoist_if_effectful(&mut self, expr: Expr) -> Expr {
        if expr.has_effects() { self.hoist(expr) } else { expr }
    }

    fn logical(&mut self, mut expr: &ast::Expr) -> Expr {
        let (is_and, mut later) = (matches!(expr.kind, ExprKind::And(..)), Vec::new());
        while let (ExprKind::And(left, right), true) | (ExprKind::Or(left, right), false) = (&expr.kind, is_and) {
            later.push(right);
            expr = left;
        }
        if later.is_empty() {
            return self.truth(expr);
        }
        let mut tests = vec![self.condition(expr)];
        tests.extend(later.into_iter().rev().map(|test| self.test(test)));
        if is_and { build::all(tests) } else { build::any(tests) }
    }

    /// Lowers the test of a statement, which may keep an effect that nothing else is evaluated around.
    pub(super) fn condition(&mut self, expr: &ast::Expr) -> Expr {
        let mut test = self.logical(expr);
        self.unhoist(only_operand(&mut test), |effect| {
            !effect.any(|part| part.runs_code() || matches!(part, Op::Block(..)))
        });
        test
    }

    /// Lowers a test that is made conditionally or repeatedly.
    pub(super) fn test(&mut self, expr: &ast::Expr) -> Expr {
        self.enclosed(|this| this.condition(expr))
    }

    fn key(&mut self, subscripts: &[ast::Expr]) -> Expr {
        match subscripts {
            [single] => {
                let key = self.value(single);
                self.spelt(key)
            }
            _ => {
                let key = Op::Subscripts(self.operands(subscripts, |this, _, subscript| this.text(subscript)));
                self.having_used_keys(key.into(), subscripts)
            }
        }
    }

    /// Lowers an expression that may name an array.
    pub(super) fn named(&mut self, expr: &ast::Expr) -> Named {
        match &expr.kind {
            ExprKind::Var(name) => self.name(name),
            ExprKind::Index { array, subscripts } => {
                let (mut array, nested) = self.array(array);
                let mut key = self.after([&mut array], |this| this.key(subscripts));
                if let Op::Special(table @ (Special::Symtab | Special::Functab)) = array.op {
                    self.require_symbol(table, &mut key);
                }
                let element = Op::Element(build::element(array, key, nested)).into();
                if nested { Named::Either(element) } else { Named::Scalar(element) }
            }
            _ => Named::Scalar(self.value(expr)),
        }
    }

    /// Naming an element would create it, and `SYMTAB` and `FUNCTAB` cannot grow.
    fn require_symbol(&mut self, table: Special, key: &mut Expr) {
        self.share(key);
        if table == Special::Symtab && self.names.symtab == SymtabUse::Scalars {
            return;
        }
        let nested = self.names.nested_specials.contains(&table);
        let test = build::not(Op::In(build::element(Op::Special(table).into(), key.clone(), nested)).into());
        let (body, _) = self.capture(|this| this.fail(format!("{} has no such element", table.name())));
        self.emit(StmtKind::when(test, self.line, body));
    }

    pub(super) fn name(&mut self, name: &Name) -> Named {
        match self.names.meaning(self.function, &name.text) {
            Some(Meaning::Special(special)) if special.is_array() => {
                Named::Array(Op::Special(special).into(), self.names.nested_specials.contains(&special))
            }
            Some(Meaning::Special(special)) => Named::Scalar(Op::Special(special).into()),
            Some(Meaning::Var(Var::Global(_))) if self.names.symtab == SymtabUse::Whole => {
                let element = build::element(Op::Symbols.into(), build::literal(&*name.text), true);
                Named::Either(Op::Element(element).into())
            }
            Some(Meaning::Var(var)) => match self.variable(var).shape {
                Shape::Scalar => Named::Scalar(Expr::var(var)),
                Shape::Array { nested } => Named::Array(Op::Array(var).into(), nested),
                Shape::Mixed => Named::Either(Expr::var(var)),
            },
            None => Named::Scalar(Expr::default()),
        }
    }

    /// Lowers an expression that is used as an array, and says whether that is nested.
    pub(super) fn array(&mut self, expr: &ast::Expr) -> (Expr, bool) {
        match self.named(expr) {
            Named::Array(array, nested) => (array, nested),
            Named::Either(place) => (Op::AsArray(Box::new(place)).into(), true),
            Named::Scalar(_) => {
                self.fail("a scalar is used as an array".to_owned());
                (Op::Special(Special::Procinfo).into(), true)
            }
        }
    }
}

/// What `test` is a function of, if that is one thing; otherwise `test` itself.
fn only_operand(test: &mut Expr) -> &mut Expr {
    let descends = match &test.op {
        Op::Truth(_) | Op::Not(_) => true,
        Op::Compare(_, operands) => operands[1].op.is_constant(),
        _ => false,
    };
    if !descends {
        return test;
    }
    match &mut test.op {
        Op::Truth(inner) | Op::Not(inner) => only_operand(inner),
        Op::Compare(_, operands) => only_operand(&mut operands[0]),
        _ => unreachable!("only those descend"),
    }
}
