//! Lowers statements.

use awkrt_syntax::special::Special;

use super::Lowering;
use crate::compiler::ast::{self, ExprKind, Redirect};
use crate::compiler::ir::{Branch, Expr, Label, Op, Role, Stmt, StmtKind, build};

impl Lowering<'_> {
    pub(super) fn statements<'s>(&mut self, body: impl IntoIterator<Item = &'s ast::Stmt>) {
        body.into_iter().for_each(|stmt| self.statement(stmt));
    }

    /// Lowers a body that is nested in the current statement.
    pub(super) fn body<'s>(&mut self, body: impl IntoIterator<Item = &'s ast::Stmt>) -> Vec<Stmt> {
        self.capture(|this| this.statements(body)).0
    }

    fn statement(&mut self, stmt: &ast::Stmt) {
        self.start_at(stmt.span);
        let kind = match &stmt.kind {
            ast::StmtKind::Expr(expr) => return self.effect(expr),
            ast::StmtKind::Print { args, to } => {
                self.print(false, args, to.as_ref());
                return self.use_keys(args);
            }
            ast::StmtKind::Printf { args, to } => {
                self.print(true, args, to.as_ref());
                return self.use_keys(self.formatted_as_strings(args));
            }
            ast::StmtKind::If { branches, otherwise } => self.if_chain(branches, otherwise),
            ast::StmtKind::While { test, body } => self.repeat(Some(test), body, None, None),
            ast::StmtKind::DoWhile { body, test } => self.repeat(None, body, None, Some(test)),
            ast::StmtKind::For { init, test, step, body } => {
                self.statements(init.as_deref());
                self.repeat(test.as_ref(), body, step.as_deref(), None)
            }
            ast::StmtKind::ForIn { key: name, array, body } => {
                let (array, key) = (self.array(array).0, self.new_temporary(Role::Once));
                let (mut lowered, ()) = self.capture(|this| this.bind_key(name, key));
                let label =
                    self.labelled(true, |this| lowered.extend(this.with_loop_key(name, |this| this.body(body))));
                StmtKind::ForIn { label, key, array, body: lowered }
            }
            ast::StmtKind::Switch { subject, cases } => self.switch(subject, cases),
            ast::StmtKind::Delete(target) => self.delete(target),
            ast::StmtKind::Break => StmtKind::Break(self.innermost(false)),
            ast::StmtKind::Continue => StmtKind::Continue(self.innermost(true)),
            ast::StmtKind::Next => StmtKind::Next,
            ast::StmtKind::NextFile => StmtKind::NextFile,
            ast::StmtKind::Exit(status) => StmtKind::Exit(status.as_ref().map(|status| self.number(status))),
            ast::StmtKind::Return(value) => {
                StmtKind::Return(value.as_ref().map(|value| self.value(value)).unwrap_or_default())
            }
        };
        self.emit(kind);
    }

    pub(super) fn print(&mut self, formatted: bool, args: &[ast::Expr], to: Option<&Redirect>) {
        // gawk evaluates the name first.
        let mut to = to.map(|to| (to.kind, self.text(&to.target)));
        let mut args = self.after(to.as_mut().map(|(_, name)| name), |this| {
            this.operands(
                args,
                |this, position, arg| if formatted && position == 0 { this.text(arg) } else { this.value(arg) },
            )
        });
        if args.is_empty() && formatted {
            if !self.options.settings.dialect.bare_printf {
                self.fail("printf needs a format".to_owned());
            }
            return;
        }
        if let Some((_, name)) = &mut to
            && args.iter().any(|arg| self.overlap(arg, name))
        {
            self.spill(name);
        }
        if formatted {
            args = vec![self.formatted(args)];
        } else if args.is_empty() {
            args.push(build::record());
        } else {
            args = args.into_iter().map(|arg| self.printed(arg)).collect();
        }
        if args == [build::record()] && !self.options.settings.dialect.release.record_keeps_number {
            args = vec![build::text(build::record())];
        }
        self.emit(StmtKind::Print { raw: formatted, args, to });
    }

    fn if_chain(&mut self, branches: &[(ast::Expr, Vec<ast::Stmt>)], otherwise: &[ast::Stmt]) -> StmtKind {
        let mut lowered = Vec::new();
        for (test, body) in branches {
            self.move_to(test.span);
            let test = if lowered.is_empty() { self.condition(test) } else { self.test(test) };
            lowered.push(Branch { test, line: self.line, body: self.body(body) });
        }
        self.line = lowered.first().map_or(self.line, |first| first.line);
        StmtKind::If { branches: lowered, otherwise: self.body(otherwise) }
    }

    fn repeat(
        &mut self,
        before: Option<&ast::Expr>,
        body: &[ast::Stmt],
        step: Option<&ast::Stmt>,
        after: Option<&ast::Expr>,
    ) -> StmtKind {
        let [before, after] = [before, after].map(|test| {
            self.move_to(test?.span);
            Some(self.test(test?)).filter(|test| test.op != Op::Bool(true))
        });
        let mut lowered = Vec::new();
        let label = self.labelled(true, |this| lowered = this.body(body));
        StmtKind::Loop { label, before, body: lowered, step: self.body(step), after }
    }

    /// Lowers the inside of a loop or a switch, and returns its label.
    pub(super) fn labelled(&mut self, is_loop: bool, lower: impl FnOnce(&mut Self)) -> Label {
        self.labels += 1;
        let label = self.labels;
        self.enclosing.push((label, is_loop));
        lower(self);
        self.enclosing.pop();
        label
    }

    fn innermost(&self, must_be_loop: bool) -> Label {
        self.enclosing.iter().rfind(|(_, is_loop)| *is_loop || !must_be_loop).map_or(0, |(label, _)| *label)
    }

    fn delete(&mut self, target: &ast::Expr) -> StmtKind {
        let kind = match &target.kind {
            ExprKind::Index { .. } => match self.value(target) {
                Expr { op: Op::Element(element), .. } => StmtKind::Delete(element),
                other => StmtKind::Eval(other),
            },
            _ => StmtKind::Clear(self.array(target).0),
        };
        let array = match &kind {
            StmtKind::Delete(element) => &element.array,
            StmtKind::Clear(array) => array,
            _ => return kind,
        };
        match array.op {
            Op::Special(table @ (Special::Symtab | Special::Functab)) => {
                StmtKind::Fail(format!("nothing can be deleted from {}", table.name()))
            }
            _ => kind,
        }
    }
}
