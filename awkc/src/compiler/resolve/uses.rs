//! Notes how each variable is used, and what is passed to each parameter.

use std::collections::BTreeSet;

use awkrt_syntax::special::Special;

use super::shapes::{Argument, Facts, Id};
use super::{Callee, Meaning, Names};
use crate::compiler::ast::{Expr, ExprKind, Function, Name, Pattern, Rule, Stmt, StmtKind};
use crate::compiler::builtins::{Builtin, Param};

/// What decides which functions and variables may be reached by name.
#[derive(Default)]
pub struct Seen {
    /// The numbers of arguments in indirect calls.
    pub indirect_counts: BTreeSet<usize>,
    /// What is passed to indirect calls, and at which position.
    pub indirect_arguments: Vec<(Argument, usize)>,
    /// Every string constant.
    pub strings: BTreeSet<Vec<u8>>,
    /// Whether anything is sorted in an order that the program chooses.
    pub sorts: bool,
    /// Whether such an order may be other than a constant.
    pub computed_order: bool,
    /// How often `SYMTAB` is mentioned.
    pub symtab_mentions: usize,
    /// How often that is only to look for an element, or to use one as a scalar.
    pub symtab_scalars: usize,
}

struct Notes<'n, 'a> {
    names: &'n mut Names<'a>,
    facts: &'n mut Facts,
    seen: &'n mut Seen,
    function: Option<usize>,
}

pub fn in_rules(names: &mut Names<'_>, facts: &mut Facts, seen: &mut Seen, rules: &[Rule]) {
    let mut notes = Notes { names, facts, seen, function: None };
    for rule in rules {
        match &rule.pattern {
            Pattern::Expr(test) => notes.scalar(test),
            Pattern::Range(first, last) => notes.scalars([first, last]),
            _ => {}
        }
        notes.body(rule.action.iter().flatten());
    }
}

pub fn in_function(names: &mut Names<'_>, facts: &mut Facts, seen: &mut Seen, number: usize, function: &Function) {
    Notes { names, facts, seen, function: Some(number) }.body(&function.body);
}

impl Notes<'_, '_> {
    fn id(&mut self, name: &Name) -> Id {
        let id = Id::of(self.function, self.names.declare(self.function, name));
        self.seen.symtab_mentions += usize::from(id == Id::Special(Special::Symtab));
        id
    }

    fn body<'s>(&mut self, body: impl IntoIterator<Item = &'s Stmt>) {
        body.into_iter().for_each(|stmt| self.stmt(stmt));
    }

    fn stmt(&mut self, stmt: &Stmt) {
        match &stmt.kind {
            StmtKind::Expr(expr) => self.scalar(expr),
            StmtKind::Print { args, to } | StmtKind::Printf { args, to } => {
                self.scalars(args.iter().chain(to.iter().map(|to| &to.target)));
            }
            StmtKind::If { branches, otherwise } => {
                for (test, body) in branches {
                    self.scalar(test);
                    self.body(body);
                }
                self.body(otherwise);
            }
            StmtKind::While { test, body } | StmtKind::DoWhile { body, test } => {
                self.scalar(test);
                self.body(body);
            }
            StmtKind::For { init, test, step, body } => {
                self.body(init.as_deref());
                self.scalars(test);
                self.body(step.as_deref().into_iter().chain(body));
            }
            StmtKind::ForIn { key, array, body } => {
                self.scalar_name(key);
                self.array(array);
                self.body(body);
            }
            StmtKind::Switch { subject, cases } => {
                self.scalar(subject);
                self.body(cases.iter().flat_map(|case| &case.body));
            }
            StmtKind::Delete(target @ Expr { kind: ExprKind::Index { .. }, .. }) => self.scalar(target),
            StmtKind::Delete(array) => _ = self.array(array),
            StmtKind::Exit(value) | StmtKind::Return(value) => self.scalars(value),
            StmtKind::Break | StmtKind::Continue | StmtKind::Next | StmtKind::NextFile => {}
        }
    }

    fn scalars<'e>(&mut self, exprs: impl IntoIterator<Item = &'e Expr>) {
        exprs.into_iter().for_each(|expr| self.scalar(expr));
    }

    fn scalar_name(&mut self, name: &Name) {
        let id = self.id(name);
        self.facts.used_as_scalar(id, name.span);
    }

    fn scalar(&mut self, expr: &Expr) {
        match &expr.kind {
            ExprKind::Num(_) | ExprKind::Regex(_) => {}
            ExprKind::TypedRegex(_) => self.names.has_typed_regexes = true,
            ExprKind::Str(text) => _ = self.seen.strings.insert(text.clone()),
            ExprKind::Var(name) => self.scalar_name(name),
            ExprKind::Index { array, subscripts } | ExprKind::In { subscripts, array } => {
                let is_in_symtab = self.array(array) == Some(Id::Special(Special::Symtab));
                self.seen.symtab_scalars += usize::from(is_in_symtab && matches!(array.kind, ExprKind::Var(_)));
                self.scalars(subscripts);
            }
            ExprKind::Assign { target, value, .. } => {
                self.note_order(target, value);
                self.scalars([&**target, value]);
            }
            ExprKind::Field(one) | ExprKind::Negate(one) | ExprKind::Plus(one) | ExprKind::Not(one) => self.scalar(one),
            ExprKind::Step { target, .. } => self.scalar(target),
            ExprKind::Arith(_, left, right)
            | ExprKind::Compare(_, left, right)
            | ExprKind::Match { text: left, regex: right, .. }
            | ExprKind::And(left, right)
            | ExprKind::Or(left, right) => self.scalars([&**left, right]),
            ExprKind::Concat(parts) => self.scalars(parts),
            ExprKind::Conditional { test, then, otherwise } => self.scalars([&**test, then, otherwise]),
            ExprKind::Getline { target, from } => {
                self.scalars(target.as_deref().into_iter().chain(from.iter().map(|(_, name)| &**name)));
            }
            ExprKind::Builtin(builtin, args) => self.builtin(*builtin, args),
            ExprKind::Call(name, args) => match self.names.callee(&name.text) {
                Some(Callee::Function(function)) => self.call(function, args),
                Some(Callee::Builtin(builtin)) => self.builtin(builtin, args),
                Some(Callee::Host(_)) => self.scalars(args),
                None => args.iter().for_each(|arg| _ = self.argument(arg)),
            },
            ExprKind::IndirectCall(name, args) => {
                self.scalar_name(name);
                self.seen.indirect_counts.insert(args.len());
                for (position, arg) in args.iter().enumerate() {
                    let argument = self.argument(arg);
                    self.seen.indirect_arguments.push((argument, position));
                }
            }
        }
    }

    /// Notes a use as an array, and returns the variable that the array is or lies in.
    fn array(&mut self, expr: &Expr) -> Option<Id> {
        match self.argument(expr) {
            Argument::Variable(id) => {
                self.facts.used_as_array(id, expr.span);
                Some(id)
            }
            Argument::Element(id) => {
                self.facts.of(id).nested = true;
                Some(id)
            }
            Argument::Value => None,
        }
    }

    fn argument(&mut self, expr: &Expr) -> Argument {
        match &expr.kind {
            ExprKind::Var(name) => Argument::Variable(self.id(name)),
            ExprKind::Index { array, subscripts } => {
                self.scalars(subscripts);
                self.array(array).map_or(Argument::Value, Argument::Element)
            }
            _ => {
                self.scalar(expr);
                Argument::Value
            }
        }
    }

    fn call(&mut self, function: usize, args: &[Expr]) {
        let callee = &mut self.names.functions[function];
        let params = callee.locals.len();
        callee.arity = callee.arity.max(args.len().min(params));
        for (position, arg) in args.iter().enumerate() {
            let argument = self.argument(arg);
            if position < params {
                self.facts.passed(argument, Id::Param(function, position));
            }
        }
    }

    fn builtin(&mut self, builtin: Builtin, args: &[Expr]) {
        let mut arrays = Vec::new();
        for (position, arg) in args.iter().enumerate() {
            match builtin.signature().param(position) {
                Param::Array => arrays.extend(self.array(arg)),
                Param::Any => {
                    let argument = self.argument(arg);
                    self.facts.probed(argument, builtin);
                }
                _ => self.scalar(arg),
            }
        }
        match (builtin, &arrays[..]) {
            (Builtin::Asort, [source, into]) => self.facts.copied(*source, *into),
            (Builtin::Readall | Builtin::Writeall, _) => self.seen.symtab_mentions += 1,
            (Builtin::Fts, [_, into]) | (Builtin::Reada, [into]) => self.facts.of(*into).nested = true,
            _ => {}
        }
        if let (Builtin::Asort | Builtin::Asorti, Some(order)) = (builtin, args.get(2)) {
            self.sorted_by(order);
        }
    }

    fn note_order(&mut self, target: &Expr, value: &Expr) {
        if let ExprKind::Index { array, subscripts } = &target.kind
            && let ExprKind::Var(name) = &array.kind
            && self.names.meaning(self.function, &name.text) == Some(Meaning::Special(Special::Procinfo))
            && let [key] = &subscripts[..]
            && !matches!(&key.kind, ExprKind::Str(key) if key != b"sorted_in")
        {
            self.sorted_by(value);
        }
    }

    fn sorted_by(&mut self, order: &Expr) {
        self.seen.sorts = true;
        self.seen.computed_order |= !matches!(order.kind, ExprKind::Str(_));
    }
}
