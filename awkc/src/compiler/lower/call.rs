//! Lowers calls of built-in functions, of the program's own, and by name.

use awkrt_syntax::special::Special;

use super::Lowering;
use super::expr::Named;
use crate::compiler::ast::{self, ExprKind, Name};
use crate::compiler::builtins::{Builtin, Param};
use crate::compiler::diagnostic::Diagnostic;
use crate::compiler::ir::build::{self, text};
use crate::compiler::ir::{Expr, Op, Shape, StmtKind};
use crate::compiler::resolve::Callee;
use crate::compiler::source::Span;

impl Lowering<'_> {
    pub(super) fn builtin(&mut self, builtin: Builtin, args: &[ast::Expr], span: Span) -> Expr {
        let signature = builtin.signature();
        if !(signature.required..=builtin.most_arguments(&self.options.settings.dialect)).contains(&args.len()) {
            return self.fail(format!("{} cannot take {} arguments", signature.name, args.len()));
        }
        if matches!(builtin, Builtin::Sub | Builtin::Gsub) {
            return self.substitute(builtin, args);
        }
        if let Some(call) = self.big_builtin(builtin, args) {
            return call;
        }
        if builtin == Builtin::Chdir && self.options.embedded {
            let error = Diagnostic::error(span, "`chdir` would change the folder of the whole Rust program");
            self.errors.push(error.hint("join the folder to each file name instead"));
        }
        let mut args = self.operands(args, |this, position, arg| match signature.param(position) {
            Param::Num => this.number(arg),
            Param::Text | Param::Target => this.text(arg),
            Param::Scalar if builtin == Builtin::Gensub => {
                let value = this.value(arg);
                this.spelt(value)
            }
            Param::Scalar => this.value(arg),
            Param::Regex => this.pattern(arg),
            Param::Separator => match &arg.kind {
                ExprKind::Regex(source) => Op::Pattern(source.clone()).into(),
                _ => this.value(arg),
            },
            Param::Array => this.array(arg).0,
            Param::Any => match this.named(arg) {
                Named::Array(array, _) if builtin == Builtin::Length => array,
                Named::Scalar(value) if builtin == Builtin::Length => text(value),
                named => reference(named),
            },
        });
        match (builtin, args.len()) {
            (Builtin::Length, 0) => args.push(text(build::record())),
            (Builtin::Gensub, 3) => args.push(build::record()),
            _ => {}
        }
        let only_reads_first =
            builtin == Builtin::Fts || (matches!(builtin, Builtin::Asort | Builtin::Asorti) && args.len() > 1);
        for (position, arg) in
            args.iter().enumerate().skip(if builtin == Builtin::Writea { 2 } else { only_reads_first.into() })
        {
            if let (Op::Special(table @ (Special::Symtab | Special::Functab)), Param::Array) =
                (&arg.op, signature.param(position))
            {
                return self.fail(format!("{} cannot fill {}", signature.name, table.name()));
            }
        }
        let describes = builtin == Builtin::Typeof && args.len() == 2;
        let call = Op::Builtin(if describes { Builtin::DescribeType } else { builtin }, args);
        if call.has_effect() { self.hoist(call.into()) } else { call.into() }
    }

    pub(super) fn call(&mut self, name: &Name, args: &[ast::Expr]) -> Expr {
        match self.names.callee(&name.text) {
            Some(Callee::Builtin(builtin)) => self.builtin(builtin, args, name.span),
            Some(Callee::Function(function)) => self.call_function(function, args),
            Some(Callee::Host(function)) => {
                let args = self.operands(args, |this, _, arg| this.value(arg));
                self.hoist(Op::CallHost(function, args).into())
            }
            None => {
                args.iter().for_each(|arg| drop(self.named(arg)));
                self.fail(format!("the function `{}` is not defined", name.text))
            }
        }
    }

    fn call_function(&mut self, function: usize, args: &[ast::Expr]) -> Expr {
        let params = &self.names.functions[function].locals;
        let mut args = self.operands(args, |this, position, arg| match params.get(position).map(|param| param.shape) {
            Some(Shape::Scalar) => this.value(arg),
            Some(Shape::Array { .. }) => this.array(arg).0,
            Some(Shape::Mixed) => reference(this.named(arg)),
            None => match this.named(arg) {
                Named::Array(..) => Expr::default(),
                named => reference(named),
            },
        });
        if args.len() > params.len() {
            args.iter_mut().for_each(|arg| self.spill(arg));
            args.truncate(params.len());
        }
        self.hoist(Op::Call(function, args).into())
    }

    pub(super) fn call_by_name(&mut self, name: &Name, args: &[ast::Expr]) -> Expr {
        let mut operands = self.operands(args, |this, _, arg| reference(this.named(arg)));
        let name = self.text(&ast::Expr { kind: ExprKind::Var(name.clone()), span: name.span });
        operands.insert(0, name);
        // The callee gets the globals, so no operand may still be borrowing them.
        operands.iter_mut().for_each(|operand| self.spill(operand));
        self.hoist(Op::CallByName(operands).into())
    }

    /// Lowers an expression whose value is not wanted.
    pub(super) fn effect(&mut self, expr: &ast::Expr) {
        let mut rest = match &expr.kind {
            ExprKind::Assign { target, op, value } => self.assignment(target, *op, value, false),
            ExprKind::Step { target, op, .. } => self.step(target, *op, None),
            ExprKind::Var(_) | ExprKind::Index { .. } => match self.named(expr) {
                Named::Scalar(place) | Named::Either(place) => place,
                Named::Array(..) => self.value(expr),
            },
            _ => self.value(expr),
        };
        self.unhoist(&mut rest, |_| true);
        let idle = matches!(rest.op, Op::Var(mention) if self.variable(mention.var).shape == Shape::Scalar);
        if !idle && !rest.op.is_constant() {
            self.emit(StmtKind::Eval(rest));
        }
    }
}

/// An argument for what may take a scalar or an array.
fn reference(named: Named) -> Expr {
    match named {
        Named::Scalar(value) => value,
        Named::Array(place, _) | Named::Either(place) => Op::Reference(Box::new(place)).into(),
    }
}
