//! A program as flat lists of its statements and expressions, which is all that the checks need of its shape.

use crate::compiler::ast::{Expr, ExprKind, Function, Name, Pattern, Program, Stmt, StmtKind};

/// One function, or all the rules together. In its lists, each node comes before those that it contains.
#[derive(Default)]
pub struct Scope<'a> {
    pub function: Option<&'a Function>,
    pub statements: Vec<&'a Stmt>,
    pub expressions: Vec<&'a Expr>,
    /// The expressions that are tested for truth by a pattern or a statement.
    pub conditions: Vec<&'a Expr>,
}

/// The scope of the rules, then that of each function.
pub fn scopes(program: &Program) -> Vec<Scope<'_>> {
    let mut rules = Scope::default();
    for rule in &program.rules {
        match &rule.pattern {
            Pattern::Expr(test) => rules.condition(test),
            Pattern::Range(first, last) => [first, last].into_iter().for_each(|test| rules.condition(test)),
            _ => {}
        }
        rules.body(rule.action.as_deref().unwrap_or_default());
    }
    let functions = program.functions.iter().map(|function| {
        let mut scope = Scope { function: Some(function), ..Scope::default() };
        scope.body(&function.body);
        scope
    });
    [rules].into_iter().chain(functions).collect()
}

/// The variable that `target` is, or is an element of.
pub fn root(mut target: &Expr) -> Option<&Name> {
    loop {
        match &target.kind {
            ExprKind::Var(name) => return Some(name),
            ExprKind::Index { array, .. } => target = array,
            _ => return None,
        }
    }
}

impl<'a> Scope<'a> {
    pub fn params(&self) -> &'a [Name] {
        self.function.map_or(&[], |function| &function.params)
    }

    pub fn is_global(&self, name: &Name) -> bool {
        self.params().iter().all(|param| param.text != name.text)
    }

    fn body(&mut self, body: &'a [Stmt]) {
        body.iter().for_each(|statement| self.statement(statement));
    }

    fn condition(&mut self, test: &'a Expr) {
        self.conditions.push(test);
        self.expression(test);
    }

    fn statement(&mut self, statement: &'a Stmt) {
        self.statements.push(statement);
        match &statement.kind {
            StmtKind::Expr(expr) | StmtKind::Delete(expr) => self.expression(expr),
            StmtKind::Print { args, to } | StmtKind::Printf { args, to } => {
                self.all(args.iter().chain(to.as_ref().map(|to| &to.target)));
            }
            StmtKind::If { branches, otherwise } => {
                for (test, body) in branches {
                    self.condition(test);
                    self.body(body);
                }
                self.body(otherwise);
            }
            StmtKind::While { test, body } | StmtKind::DoWhile { body, test } => {
                self.condition(test);
                self.body(body);
            }
            StmtKind::For { init, test, step, body } => {
                init.iter().chain(step).for_each(|clause| self.statement(clause));
                test.iter().for_each(|test| self.condition(test));
                self.body(body);
            }
            StmtKind::ForIn { array, body, .. } => {
                self.expression(array);
                self.body(body);
            }
            StmtKind::Switch { subject, cases } => {
                self.expression(subject);
                for case in cases {
                    self.all(&case.label);
                    self.body(&case.body);
                }
            }
            StmtKind::Exit(value) | StmtKind::Return(value) => self.all(value),
            StmtKind::Break | StmtKind::Continue | StmtKind::Next | StmtKind::NextFile => {}
        }
    }

    fn all(&mut self, exprs: impl IntoIterator<Item = &'a Expr>) {
        exprs.into_iter().for_each(|expr| self.expression(expr));
    }

    fn expression(&mut self, expr: &'a Expr) {
        self.expressions.push(expr);
        self.all(children(expr));
    }
}

/// The expressions directly inside `expr`.
pub fn children(expr: &Expr) -> Vec<&Expr> {
    use ExprKind::*;
    match &expr.kind {
        Num(_) | Str(_) | Regex(_) | TypedRegex(_) | Var(_) => Vec::new(),
        Field(inner) | Step { target: inner, .. } | Negate(inner) | Plus(inner) | Not(inner) => vec![inner],
        Index { array, subscripts } | In { subscripts, array } => subscripts.iter().chain([&**array]).collect(),
        Assign { target: left, value: right, .. }
        | Match { text: left, regex: right, .. }
        | Arith(_, left, right)
        | Compare(_, left, right)
        | And(left, right)
        | Or(left, right) => vec![left, right],
        Conditional { test, then, otherwise } => vec![test, then, otherwise],
        Getline { target, from } => target.as_deref().into_iter().chain(from.as_ref().map(|from| &*from.1)).collect(),
        Concat(list) | Builtin(_, list) | Call(_, list) | IndirectCall(_, list) => list.iter().collect(),
    }
}
