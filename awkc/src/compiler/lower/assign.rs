//! Lowers what assigns: `=`, `+=` and their kin, `++`, `--`, `getline`, `sub` and `gsub`.
//!
//! As in gawk, the value is evaluated first, and then the subscripts or the field number of the place.

use awkrt_syntax::dialect::Settings;
use awkrt_syntax::special::Special;

use super::Lowering;
use crate::compiler::ast::{self, ArithOp, CompareOp, ExprKind, SourceKind};
use crate::compiler::builtins::Builtin;
use crate::compiler::ir::build::{self, text};
use crate::compiler::ir::{Expr, Op, Role, StmtKind};

impl Lowering<'_> {
    /// `target = value` or `target op= value`. The result means something only if it is `wanted`.
    pub(super) fn assignment(
        &mut self,
        target: &ast::Expr,
        op: Option<ArithOp>,
        value: &ast::Expr,
        wanted: bool,
    ) -> Expr {
        let mut value = if op.is_some() { self.operand(value) } else { self.value(value) };
        let mut place = self.after([&mut value], |this| this.value(target));
        let adds = matches!(op, Some(ArithOp::Add | ArithOp::Sub)) && !wanted && self.adds_in_place(&place);
        // Finding an element creates it, which the value must not see.
        let comes_first = match &place.op {
            Op::Element(_) if op.is_some() && !adds => vec![&place],
            Op::Element(element) if !matches!(element.array.op, Op::AsArray(_)) => vec![&element.key],
            _ => place.operands().collect(),
        };
        if comes_first.iter().any(|part| self.overlap(part, &value)) {
            self.spill(&mut value);
        }
        match op {
            None => self.store_for_value(place, value, wanted),
            Some(ArithOp::Add) if !wanted && self.big_add_to(&place, &value) => Expr::default(),
            Some(op) if adds => self.add_to(place, if op == ArithOp::Add { value } else { build::negate(value) }),
            Some(op) => {
                self.settle_place(&mut place, Role::Shared);
                self.store_for_value(place.clone(), self.arith(op, place, value), wanted)
            }
        }
    }

    /// `++` or `--`. `prefix` is `None` if the result is not wanted.
    pub(super) fn step(&mut self, target: &ast::Expr, op: ArithOp, prefix: Option<bool>) -> Expr {
        let mut place = self.value(target);
        if op == ArithOp::Add && prefix.is_none() && self.big_add_to(&place, &build::constant(1.0)) {
            return Expr::default();
        } else if self.adds_in_place(&place) {
            let amount = build::constant(if op == ArithOp::Add { 1.0 } else { -1.0 });
            let old = self.add_to(place, amount.clone());
            return if prefix == Some(true) { build::arith(ArithOp::Add, old, amount) } else { old };
        }
        self.settle_place(&mut place, Role::Shared);
        let mut old = self.held_number(place.clone());
        if prefix == Some(false) {
            self.share(&mut old);
        }
        let new = self.store_for_value(place, self.arith(op, old.clone(), build::constant(1.0)), prefix == Some(true));
        if prefix == Some(false) { old } else { new }
    }

    /// Whether `place` is an element that can be changed with one lookup.
    fn adds_in_place(&self, place: &Expr) -> bool {
        let is_table = |array: &Expr| matches!(array.op, Op::Special(Special::Symtab | Special::Functab));
        self.options.optimise && matches!(&place.op, Op::Element(element) if !is_table(&element.array))
    }

    fn add_to(&mut self, place: Expr, amount: Expr) -> Expr {
        let Op::Element(element) = place.op else { return Expr::default() };
        self.hoist(Op::AddTo(element, Box::new(amount)).into())
    }

    fn store_for_value(&mut self, place: Expr, mut value: Expr, wanted: bool) -> Expr {
        let result = match &place.op {
            _ if !wanted => Expr::default(),
            Op::Var(_) => place.clone(),
            _ => {
                self.share(&mut value);
                value.clone()
            }
        };
        self.store(place, value);
        result
    }

    /// Emits `place = value`.
    pub(super) fn store(&mut self, place: Expr, mut value: Expr) {
        match &place.op {
            Op::Var(_) => {
                self.loop_keys.retain(|(_, key)| *key != place);
                self.unhoist(&mut value, |_| true);
            }
            Op::Special(special) => {
                self.before_assigning(*special);
                self.note_assigned(*special);
            }
            Op::Field(number) => {
                value = self.spelt(value);
                self.program.assigns_record |= !matches!(number.op, Op::Num(1.0..));
                let constant = number.as_number().map(|number| number as i64);
                self.program.assigned_fields.extend((constant != Some(0)).then_some(constant));
            }
            Op::Element(element) if element.array.op == Op::Special(Special::Functab) => {
                return drop(self.fail("FUNCTAB cannot be changed".to_owned()));
            }
            Op::Element(element) => {
                let Settings { sandbox, dialect, .. } = self.options.settings;
                if element.array.op == Op::Special(Special::Argv) && sandbox && dialect.release.sandbox_guards_argv {
                    value = Op::Builtin(Builtin::AllowedOperand, vec![value]).into();
                }
            }
            // A constant as the target of `sub`, or what has already failed.
            _ => return,
        }
        self.emit(StmtKind::Assign(place, value));
    }

    /// Evaluates `effect`, and if that gives more than 0 assigns the text that it has staged.
    fn assign_staged(&mut self, effect: Op, place: Expr, input: bool) -> Expr {
        let mut count = self.hoist(effect.into());
        self.share(&mut count);
        let test = build::compare(CompareOp::Greater, [count.clone(), build::constant(0.0)]);
        let mut value = Op::Staged { input }.into();
        if !input && self.names.has_typed_regexes && matches!(place.op, Op::Var(_) | Op::Element(_)) {
            value = Op::Builtin(Builtin::KeepRegex, vec![place.clone(), value]).into();
        }
        let (body, ()) = self.capture(|this| this.store(place, value));
        self.emit(StmtKind::when(test, self.line, body));
        count
    }

    pub(super) fn getline(&mut self, target: Option<&ast::Expr>, from: Option<&(SourceKind, Box<ast::Expr>)>) -> Expr {
        let mut from = from.map(|(kind, name)| (*kind, Box::new(self.text(name))));
        let place = self.after(from.as_mut().map(|(_, name)| &mut **name), |this| this.settled_target(target));
        if matches!(place.op, Op::Element(_)) {
            self.emit(StmtKind::Eval(place.clone()));
        }
        self.assign_staged(Op::Getline(from), place, true)
    }

    /// `sub` or `gsub`.
    pub(super) fn substitute(&mut self, builtin: Builtin, args: &[ast::Expr]) -> Expr {
        let (given, target) = args.split_at(2);
        let mut args = self.operands(given, |this, at, arg| if at == 0 { this.pattern(arg) } else { this.text(arg) });
        let place = self.after(&mut args, |this| this.settled_target(target.first()));
        args.push(text(place.clone()));
        let assignable = target
            .iter()
            .all(|target| matches!(target.kind, ExprKind::Var(_) | ExprKind::Field(_) | ExprKind::Index { .. }));
        self.assign_staged(Op::Builtin(builtin, args), if assignable { place } else { Expr::default() }, false)
    }

    fn settled_target(&mut self, target: Option<&ast::Expr>) -> Expr {
        let mut place = target.map_or_else(build::record, |target| self.value(target));
        self.settle_place(&mut place, Role::Shared);
        place
    }

    /// Assigns a loop's key to its variable.
    pub(super) fn bind_key(&mut self, name: &ast::Name, key: usize) {
        let place = self.value(&ast::Expr { kind: ExprKind::Var(name.clone()), span: name.span });
        self.store(place, Expr::local(key));
    }
}
