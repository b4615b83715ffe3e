//! Lowers what assigns: `=`, `+=` and their kin, `++`, `--`, `getline`, `sub` and `gsub`.
//!
//! As in gawk, the value is evaluated first, and then the subscripts or the field number of the place.

use awkrt_syntax::special::Special;

use super::Lowering;
use super::convert::{self, in_context, number, text};
use crate::compiler::ast::{self, ArithOp, CompareOp, ExprKind, SourceKind};
use crate::compiler::builtins::Builtin;
use crate::compiler::ir::{Context, Expr, Role, Shape, StmtKind, Var};

impl Lowering<'_> {
    /// `target = value` or `target op= value`. The result means something only if it is `wanted`.
    pub(super) fn assignment(
        &mut self,
        target: &ast::Expr,
        op: Option<ArithOp>,
        value: &ast::Expr,
        wanted: bool,
    ) -> Expr {
        let appends = op.is_none() && self.options.optimise && !wanted && starts_with(value, target);
        let mut value = if op.is_some() { self.number(value) } else { self.value(value) };
        let mut place = self.after([&mut value], |this| this.value(target));
        // Reading the element may create it, and then such a subscript names another.
        let appends = appends && !place.any(sees_keys);
        // Finding an element creates it, which the value must not see.
        if let Expr::Element(element) = &place
            && value.touches_arrays()
            && !appends
            && (op.is_some() || matches!(element.array, Expr::AsArray(_)) || element.key.touches_arrays())
        {
            self.spill(&mut value);
        }
        match (op, value) {
            (None, Expr::Concat(parts)) if appends && self.can_append_to(&place) => self.append(place, parts),
            (None, Expr::Conditional(parts)) if !wanted => {
                self.store_choice(place, *parts);
                Expr::Unset
            }
            (None, value) => self.store_for_value(place, value, wanted),
            (Some(op @ (ArithOp::Add | ArithOp::Sub)), amount) if !wanted && self.adds_in_place(&place) => {
                let amount = if op == ArithOp::Add { amount } else { convert::negate(amount) };
                self.add_to(place, amount)
            }
            (Some(op), operand) => {
                self.settle_place(&mut place, Role::Shared);
                self.store_for_value(place.clone(), convert::arith(op, place, operand), wanted)
            }
        }
    }

    /// `++` or `--`. `prefix` is `None` if the result is not wanted.
    pub(super) fn step(&mut self, target: &ast::Expr, op: ArithOp, prefix: Option<bool>) -> Expr {
        let mut place = self.value(target);
        if self.adds_in_place(&place) {
            let amount = Expr::Num(if op == ArithOp::Add { 1.0 } else { -1.0 });
            let old = self.add_to(place, amount.clone());
            return if prefix == Some(true) { convert::arith(ArithOp::Add, old, amount) } else { old };
        }
        self.settle_place(&mut place, Role::Shared);
        let mut old = number(place.clone());
        if prefix == Some(false) {
            self.share(&mut old);
        }
        let new = self.store_for_value(place, convert::arith(op, old.clone(), Expr::Num(1.0)), prefix == Some(true));
        if prefix == Some(false) { old } else { new }
    }

    /// Whether `place` is an element that can be changed with one lookup.
    fn adds_in_place(&self, place: &Expr) -> bool {
        self.options.optimise
            && matches!(place, Expr::Element(element) if !matches!(element.array, Expr::Special(Special::Symtab | Special::Functab)))
    }

    fn add_to(&mut self, place: Expr, amount: Expr) -> Expr {
        let Expr::Element(element) = in_context(place, Context::Num) else { return Expr::Unset };
        self.hoist(Expr::AddTo(element, Box::new(amount)))
    }

    fn can_append_to(&self, place: &Expr) -> bool {
        self.adds_in_place(place)
            || matches!(place, Expr::Var(mention) if self.variable(mention.var).shape == Shape::Scalar)
    }

    /// `place = parts`, where the first part is what `place` held.
    fn append(&mut self, mut place: Expr, mut parts: Vec<Expr>) -> Expr {
        let first = parts.remove(0);
        let unchanged = first == text(place.clone());
        let mut reads_place = parts
            .iter_mut()
            .filter(|part| match &place {
                Expr::Var(mention) => part.mentions(mention.var),
                _ => part.touches_arrays(),
            })
            .peekable();
        if !unchanged || reads_place.peek().is_some() {
            let reads_place: Vec<&mut Expr> = reads_place.collect();
            self.settle_place(&mut place, Role::Shared);
            if unchanged && matches!(place, Expr::Element(_)) {
                self.emit(StmtKind::Eval(first.clone()));
            }
            reads_place.into_iter().for_each(|part| self.spill(part));
        }
        if !unchanged {
            // Moving the spilled text back leaves it with one owner again.
            self.store(place.clone(), first);
        }
        self.emit(StmtKind::Append(in_context(place, Context::Text), parts));
        Expr::Unset
    }

    fn store_for_value(&mut self, place: Expr, mut value: Expr, wanted: bool) -> Expr {
        let result = match &place {
            _ if !wanted => Expr::Unset,
            Expr::Var(_) => in_context(place.clone(), Context::Any),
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
        match &place {
            Expr::Var(_) => self.unhoist(&mut value, |_| true),
            Expr::Special(special) => self.note_assigned(*special),
            Expr::Field(number) => {
                self.program.assigns_record |= !matches!(**number, Expr::Num(1.0..));
                let constant = if let Expr::Num(number) = **number { Some(number as i64) } else { None };
                self.program.assigned_fields.extend((constant != Some(0)).then_some(constant));
            }
            Expr::Element(element) if element.array == Expr::Special(Special::Functab) => {
                return drop(self.fail("FUNCTAB cannot be changed".to_owned()));
            }
            Expr::Element(_) => {}
            // A constant as the target of `sub`, or what has already failed.
            _ => return,
        }
        self.emit(StmtKind::Assign(in_context(place, Context::Place), value));
    }

    /// Emits `if (test) place = value`.
    pub(super) fn store_if(&mut self, test: Expr, place: Expr, value: Expr) {
        let (body, ()) = self.capture(|this| this.store(place, value));
        self.emit_if(test, self.line, body);
    }

    /// Evaluates `effect`, and if that gives more than 0 assigns the text that it has staged.
    fn assign_staged(&mut self, effect: Expr, place: Expr, input: bool) -> Expr {
        let mut count = self.hoist(effect);
        self.share(&mut count);
        let test = Expr::Compare(CompareOp::Greater, Box::new([count.clone(), Expr::Num(0.0)]));
        let mut value = Expr::Staged { input };
        if !input && self.names.has_typed_regexes && matches!(place, Expr::Var(_) | Expr::Element(_)) {
            value = Expr::Builtin(Builtin::KeepRegex, vec![place.clone(), value]);
        }
        self.store_if(test, place, value);
        count
    }

    pub(super) fn getline(&mut self, target: Option<&ast::Expr>, from: Option<&(SourceKind, Box<ast::Expr>)>) -> Expr {
        let mut from = from.map(|(kind, name)| (*kind, Box::new(self.text(name))));
        let place = self.after(from.as_mut().map(|(_, name)| &mut **name), |this| this.settled_target(target));
        if matches!(place, Expr::Element(_)) {
            self.emit(StmtKind::Eval(place.clone()));
        }
        self.assign_staged(Expr::Getline(from), place, true)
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
        self.assign_staged(Expr::Builtin(builtin, args), if assignable { place } else { Expr::Unset }, false)
    }

    fn settled_target(&mut self, target: Option<&ast::Expr>) -> Expr {
        let mut place = target.map_or_else(convert::record, |target| self.value(target));
        self.settle_place(&mut place, Role::Shared);
        place
    }

    /// Assigns a loop's key to its variable.
    pub(super) fn bind_key(&mut self, name: &ast::Name, key: usize) {
        let place = self.value(&ast::Expr { kind: ExprKind::Var(name.clone()), span: name.span });
        self.store(place, Expr::var(Var::Local(key)));
    }
}

/// Whether the value of `expr` depends on which elements an array has.
pub(super) fn sees_keys(expr: &Expr) -> bool {
    match expr {
        Expr::Builtin(Builtin::Length, args) => !matches!(args[..], [Expr::ToText(_)]),
        _ => matches!(expr, Expr::In(_)),
    }
}

/// Whether `value` is a concatenation that looks as if it starts with `target`.
fn starts_with(value: &ast::Expr, target: &ast::Expr) -> bool {
    matches!(&value.kind, ExprKind::Concat(parts) if parts.first().is_some_and(|first| same_place(first, target)))
}

fn same_place(left: &ast::Expr, right: &ast::Expr) -> bool {
    match (&left.kind, &right.kind) {
        (ExprKind::Var(left), ExprKind::Var(right)) => left.text == right.text,
        (ExprKind::Index { array: left, .. }, ExprKind::Index { array: right, .. }) => same_place(left, right),
        _ => false,
    }
}
