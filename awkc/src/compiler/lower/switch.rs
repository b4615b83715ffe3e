//! Lowers `switch`.

use super::Lowering;
use crate::compiler::ast::{self, Case, CompareOp, ExprKind};
use crate::compiler::ir::{Branch, Expr, Op, Stmt, StmtKind, build, diverges};

/// Cases that share a body.
struct Arm {
    /// Whether the subject matches one of their labels.
    test: Expr,
    is_default: bool,
    body: Vec<Stmt>,
}

impl Lowering<'_> {
    pub(super) fn switch(&mut self, subject: &ast::Expr, cases: &[Case]) -> StmtKind {
        let mut subject = self.value(subject);
        self.share(&mut subject);
        let mut arms = Vec::new();
        let label = self.labelled(false, |this| {
            arms = cases.split_inclusive(|case| !case.body.is_empty()).map(|cases| this.arm(&subject, cases)).collect();
        });
        let falls_through = arms.iter().rev().skip(1).any(|arm| !diverges(&arm.body));
        let default_is_in_order =
            arms.iter().rev().skip(1).all(|arm| !arm.is_default || arm.test.op == Op::Bool(false));
        let (body, ()) = self.capture(|this| {
            if falls_through || !default_is_in_order { this.enter_arm(arms) } else { this.choose_arm(arms, label) }
        });
        StmtKind::Breakable { label, body }
    }

    fn arm(&mut self, subject: &Expr, cases: &[Case]) -> Arm {
        let tests = cases.iter().filter_map(|case| case.label.as_ref()).map(|label| match &label.kind {
            ExprKind::Regex(source) | ExprKind::TypedRegex(source) => {
                build::matches(build::text(subject.clone()), Op::Pattern(source.clone()).into())
            }
            _ => {
                let label = self.value(label);
                self.compare(CompareOp::Equal, [subject.clone(), label])
            }
        });
        Arm {
            test: build::any(tests.collect()),
            is_default: cases.iter().any(|case| case.label.is_none()),
            body: self.body(cases.iter().flat_map(|case| &case.body)),
        }
    }

    /// Arms that never run into the next are the branches of an `if`.
    fn choose_arm(&mut self, arms: Vec<Arm>, label: usize) {
        let (mut branches, mut otherwise) = (Vec::new(), Vec::new());
        for Arm { test, is_default, mut body } in arms {
            body.pop_if(|last| last.kind == StmtKind::Break(label));
            if is_default { otherwise = body } else { branches.push(Branch { test, line: self.line, body }) }
        }
        if branches.is_empty() { self.emit_all(otherwise) } else { self.emit(StmtKind::If { branches, otherwise }) }
    }

    /// Finds the number of the arm to enter, then runs each body from that one on.
    fn enter_arm(&mut self, mut arms: Vec<Arm>) {
        let mut entry = Op::FirstTrue(arms.iter_mut().map(|arm| std::mem::take(&mut arm.test)).collect()).into();
        self.share(&mut entry);
        let compare = |op, entry: &Expr, at: usize| build::compare(op, [entry.clone(), build::constant(at as f64)]);
        if let Some(default) = arms.iter().position(|arm| arm.is_default) {
            let unmatched = compare(CompareOp::Equal, &entry, arms.len());
            entry = build::conditional(unmatched, build::constant(default as f64), entry);
            self.share(&mut entry);
        }
        let mut falls_in = false;
        for (position, arm) in arms.into_iter().enumerate().filter(|(_, arm)| !arm.body.is_empty()) {
            let test = compare(if falls_in { CompareOp::LessOrEqual } else { CompareOp::Equal }, &entry, position);
            falls_in = !diverges(&arm.body);
            self.emit(StmtKind::when(test, self.line, arm.body));
        }
    }
}
