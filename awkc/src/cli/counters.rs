//! Puts a counter before each statement and pattern of a program.
//!
//! A counter is a call of a host function that gives 0, so the compiler treats it as it would any call with an effect.

use std::mem;

use awkc::compiler::ast::{Expr, ExprKind, Name, Pattern, Program, Stmt, StmtKind};
use awkc::compiler::source::Span;

/// The host function. No awk function can have this name.
pub const FUNCTION: &str = "count statement";

/// Adds the counters to `program`, and returns what each one counts.
pub fn insert(program: &mut Program) -> Vec<Span> {
    let mut counters = Counters::default();
    for rule in &mut program.rules {
        match &mut rule.pattern {
            Pattern::Expr(test) => counters.test(test),
            Pattern::Range(first, last) => [first, last].into_iter().for_each(|test| counters.test(test)),
            _ => {}
        }
        let print = || vec![Stmt { kind: StmtKind::Print { args: Vec::new(), to: None }, span: rule.span }];
        counters.body(rule.action.get_or_insert_with(print));
    }
    program.functions.iter_mut().for_each(|function| counters.body(&mut function.body));
    counters.0
}

#[derive(Default)]
struct Counters(Vec<Span>);

impl Counters {
    fn next(&mut self, span: Span) -> Expr {
        let index = Expr { kind: ExprKind::Num(self.0.len() as f64), span };
        self.0.push(span);
        Expr { kind: ExprKind::Call(Name { text: FUNCTION.into(), span }, vec![index]), span }
    }

    fn test(&mut self, test: &mut Expr) {
        test.kind = ExprKind::Or(self.next(test.span).into(), test.clone().into());
    }

    fn body(&mut self, body: &mut Vec<Stmt>) {
        for mut statement in mem::take(body) {
            body.push(Stmt { kind: StmtKind::Expr(self.next(statement.span)), span: statement.span });
            self.inside(&mut statement.kind);
            body.push(statement);
        }
    }

    fn inside(&mut self, statement: &mut StmtKind) {
        match statement {
            StmtKind::If { branches, otherwise } => {
                for (index, (test, body)) in branches.iter_mut().enumerate() {
                    // The first test runs as often as the statement.
                    if index > 0 {
                        self.test(test);
                    }
                    self.body(body);
                }
                self.body(otherwise);
            }
            StmtKind::While { body, .. }
            | StmtKind::DoWhile { body, .. }
            | StmtKind::For { body, .. }
            | StmtKind::ForIn { body, .. } => self.body(body),
            StmtKind::Switch { cases, .. } => cases.iter_mut().for_each(|case| self.body(&mut case.body)),
            _ => {}
        }
    }
}
