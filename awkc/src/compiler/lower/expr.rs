//! Lowers expressions, and the variables, fields and elements that they name.

use awkrt_syntax::special::Special;

use super::Lowering;
use super::convert::{self, number, text, truth};
use crate::compiler::ast::{self, ExprKind, Name};
use crate::compiler::ir::{Context, Element, Expr, Shape, Var};
use crate::compiler::resolve::Meaning;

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
        match &expr.kind {
            ExprKind::Num(number) => Expr::Num(*number),
            ExprKind::Str(text) => Expr::Text(text.clone()),
            ExprKind::TypedRegex(source) => Expr::TypedRegex(source.clone()),
            ExprKind::Regex(source) => {
                Expr::Matches(Box::new([text(convert::record()), Expr::Pattern(source.clone())]))
            }
            ExprKind::Var(_) | ExprKind::Index { .. } => match self.named(expr) {
                Named::Scalar(place) | Named::Either(place) => place,
                Named::Array(..) => self.fail("an array is used as a scalar".to_owned()),
            },
            ExprKind::Field(index) => Expr::Field(Box::new(self.number(index))),
            ExprKind::In { subscripts, array } => {
                let mut key = self.key(subscripts);
                let (array, nested) = self.after([&mut key], |this| this.array(array));
                Expr::In(Box::new(Element { array, key, nested, context: Context::Place }))
            }
            ExprKind::Assign { target, op, value } => self.assignment(target, *op, value, true),
            ExprKind::Step { target, op, prefix } => self.step(target, *op, Some(*prefix)),
            ExprKind::Negate(operand) => convert::negate(self.value(operand)),
            ExprKind::Plus(operand) => self.number(operand),
            ExprKind::Not(operand) => convert::not(self.value(operand)),
            ExprKind::Arith(op, left, right) => {
                let [left, right] = self.pair(|this| this.number(left), |this| this.number(right));
                convert::arith(*op, left, right)
            }
            ExprKind::Compare(op, left, right) => {
                Expr::Compare(*op, Box::new(comparable(self.pair(|this| this.value(left), |this| this.value(right)))))
            }
            ExprKind::Match { negated, text, regex } => {
                let matches = Expr::Matches(Box::new(self.pair(|this| this.text(text), |this| this.pattern(regex))));
                if *negated { convert::not(matches) } else { matches }
            }
            ExprKind::Concat(parts) => convert::concat(self.operands(parts, |this, _, part| this.text(part))),
            ExprKind::And(..) | ExprKind::Or(..) => {
                let test = self.logical(expr);
                self.hoist_if_effectful(test)
            }
            ExprKind::Conditional { test, then, otherwise } => {
                let test = truth(self.value(test));
                let [then, otherwise] = [then, otherwise].map(|branch| self.enclosed(|this| this.value(branch)));
                self.hoist_if_effectful(Expr::Conditional(Box::new([test, then, otherwise])))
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
            ExprKind::Regex(source) => Expr::Pattern(source.clone()),
            _ if self.options.optimise => convert::pattern(self.value(expr)),
            _ => self.text(expr),
        }
    }

    fn pair(&mut self, left: impl FnOnce(&mut Self) -> Expr, right: impl FnOnce(&mut Self) -> Expr) -> [Expr; 2] {
        let mut left = left(self);
        let right = self.after([&mut left], right);
        [left, right]
    }

    fn hoist_if_effectful(&mut self, expr: Expr) -> Expr {
        if expr.any(Expr::has_effect) { self.hoist(expr) } else { expr }
    }

    fn logical(&mut self, expr: &ast::Expr) -> Expr {
        match &expr.kind {
            ExprKind::And(left, right) => Expr::And(Box::new([self.condition(left), self.test(right)])),
            ExprKind::Or(left, right) => Expr::Or(Box::new([self.condition(left), self.test(right)])),
            _ => truth(self.value(expr)),
        }
    }

    /// Lowers the test of a statement, which may keep an effect that nothing else is evaluated around.
    pub(super) fn condition(&mut self, expr: &ast::Expr) -> Expr {
        let mut test = self.logical(expr);
        self.unhoist(only_operand(&mut test), |effect| {
            !effect.any(|part| part.runs_code() || matches!(part, Expr::Block(..)))
        });
        test
    }

    /// Lowers a test that is made conditionally or repeatedly.
    pub(super) fn test(&mut self, expr: &ast::Expr) -> Expr {
        self.enclosed(|this| this.condition(expr))
    }

    fn key(&mut self, subscripts: &[ast::Expr]) -> Expr {
        match subscripts {
            [single] => convert::in_context(self.value(single), Context::Text),
            _ => Expr::Subscripts(self.operands(subscripts, |this, _, subscript| this.text(subscript))),
        }
    }

    /// Lowers an expression that may name an array.
    pub(super) fn named(&mut self, expr: &ast::Expr) -> Named {
        match &expr.kind {
            ExprKind::Var(name) => self.name(name),
            ExprKind::Index { array, subscripts } => {
                let (mut array, nested) = self.array(array);
                let mut key = self.after([&mut array], |this| this.key(subscripts));
                if let Expr::Special(table @ (Special::Symtab | Special::Functab)) = array {
                    self.require_symbol(table, &mut key);
                }
                let element = Expr::Element(Box::new(Element { array, key, nested, context: Context::Any }));
                if nested { Named::Either(element) } else { Named::Scalar(element) }
            }
            _ => Named::Scalar(self.value(expr)),
        }
    }

    /// Naming an element would create it, and `SYMTAB` and `FUNCTAB` cannot grow.
    fn require_symbol(&mut self, table: Special, key: &mut Expr) {
        self.share(key);
        let nested = self.names.nested_specials.contains(&table);
        let element = Element { array: Expr::Special(table), key: key.clone(), nested, context: Context::Place };
        let test = convert::not(Expr::In(Box::new(element)));
        let (body, _) = self.capture(|this| this.fail(format!("{} has no such element", table.name())));
        self.emit_if(test, self.line, body);
    }

    pub(super) fn name(&mut self, name: &Name) -> Named {
        match self.names.meaning(self.function, &name.text) {
            Some(Meaning::Special(special)) if special.is_array() => {
                Named::Array(Expr::Special(special), self.names.nested_specials.contains(&special))
            }
            Some(Meaning::Special(special)) => Named::Scalar(Expr::Special(special)),
            Some(Meaning::Var(Var::Global(_))) if self.names.uses_symtab() => {
                let key = Expr::Text(name.text.clone().into());
                let element = Element { array: Expr::Symbols, key, nested: true, context: Context::Any };
                Named::Either(Expr::Element(Box::new(element)))
            }
            Some(Meaning::Var(var)) => match self.variable(var).shape {
                Shape::Scalar => Named::Scalar(Expr::var(var)),
                Shape::Array { nested } => Named::Array(Expr::Array(var), nested),
                Shape::Mixed => Named::Either(Expr::var(var)),
            },
            None => Named::Scalar(Expr::Unset),
        }
    }

    /// Lowers an expression that is used as an array, and says whether that is nested.
    pub(super) fn array(&mut self, expr: &ast::Expr) -> (Expr, bool) {
        match self.named(expr) {
            Named::Array(array, nested) => (array, nested),
            Named::Either(place) => (Expr::AsArray(Box::new(convert::in_context(place, Context::Place))), true),
            Named::Scalar(_) => {
                self.fail("a scalar is used as an array".to_owned());
                (Expr::Special(Special::Procinfo), true)
            }
        }
    }
}

/// Against a string, the other side of a comparison is a string too.
pub fn comparable(operands: [Expr; 2]) -> [Expr; 2] {
    let is_text = |operand: &Expr| matches!(operand, Expr::Text(_) | Expr::ToText(_) | Expr::Concat(_));
    if operands.iter().any(is_text) { operands.map(text) } else { operands }
}

/// What `test` is a function of, if that is one thing; otherwise `test` itself.
fn only_operand(test: &mut Expr) -> &mut Expr {
    let against_constant = matches!(test, Expr::Compare(_, operands) if operands[1].is_constant());
    match (test, against_constant) {
        (Expr::Truth(inner) | Expr::Not(inner), _) => only_operand(inner),
        (Expr::Compare(_, operands), true) => only_operand(&mut operands[0]),
        (test, _) => test,
    }
}
