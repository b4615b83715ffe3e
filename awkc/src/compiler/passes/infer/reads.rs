//! What each variable and each array's elements are read as.

use awkrt_syntax::special::Special;

use super::Inference;
use crate::compiler::builtins::{Builtin, Param};
use crate::compiler::ir::{Element, Expr, Node, Op, Program, Stmt, StmtKind, Type, Var};

/// What is wanted of a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Context {
    /// The value with its type.
    Any,
    Num,
    Text,
    Truth,
    /// Nothing: it is being assigned or thrown away, or is an array.
    Nothing,
}

/// A set of [`Context`]s.
#[derive(Clone, Copy, Debug, Default)]
pub struct Contexts(u8);

impl Contexts {
    pub fn add(&mut self, context: Context) {
        if context != Context::Nothing {
            self.0 |= 1 << context as u8;
        }
    }

    /// Whether there is none but these.
    pub fn only(self, allowed: &[Context]) -> bool {
        allowed.iter().fold(self.0, |rest, context| rest & !(1 << *context as u8)) == 0
    }
}

impl Inference {
    /// Notes how `function` reads variables and elements, and which arrays it forces to be dynamic.
    pub(super) fn note_reads(&mut self, program: &Program, function: usize) {
        let mut reader = Reader { inference: self, function, sorts_loops: program.mentions(Special::Procinfo) };
        program.functions[function].body.iter().for_each(|stmt| reader.stmt(stmt));
    }
}

struct Reader<'a> {
    inference: &'a mut Inference,
    function: usize,
    /// Whether a loop may go through an array in the order of its values.
    sorts_loops: bool,
}

impl Reader<'_> {
    fn stmt(&mut self, stmt: &Stmt) {
        match &stmt.kind {
            StmtKind::Assign(place, value) => {
                self.expr(place, Context::Nothing);
                self.expr(value, Context::Any);
            }
            StmtKind::Extend { .. } => self.children(Node::Stmt(stmt), Context::Text),
            StmtKind::Eval(value) => self.expr(value, Context::Nothing),
            StmtKind::Delete(element) => self.element(element, Context::Nothing),
            kind => {
                if let (StmtKind::ForIn { array, .. }, true) = (kind, self.sorts_loops) {
                    self.elements(array, Context::Any);
                }
                self.children(Node::Stmt(stmt), Context::Any);
            }
        }
    }

    fn children(&mut self, node: Node<'_>, context: Context) {
        for child in node.children() {
            match child {
                Node::Stmt(stmt) => self.stmt(stmt),
                Node::Expr(expr) => self.expr(expr, context),
            }
        }
    }

    fn expr(&mut self, expr: &Expr, context: Context) {
        match &expr.op {
            Op::Var(mention) => {
                let slot = self.inference.slot_mut(self.function, mention.var);
                slot.reads.add(context);
                slot.early_reads.add(if mention.assigned { Context::Nothing } else { context });
            }
            Op::Element(element) => self.element(element, context),
            Op::In(element) => self.element(element, Context::Nothing),
            Op::AddTo(element, amount) => {
                self.element(element, Context::Num);
                self.expr(amount, Context::Any);
            }
            Op::ToNum(operand) => self.expr(operand, Context::Num),
            Op::ToText(operand) => self.expr(operand, Context::Text),
            Op::Truth(operand) => self.expr(operand, Context::Truth),
            Op::Block(..) => self.children(Node::Expr(expr), context),
            op => {
                match op {
                    Op::Call(callee, args) => self.pass_special_arrays(*callee, args),
                    Op::Builtin(builtin, args) => self.builtin_arrays(*builtin, args),
                    _ => {}
                }
                self.children(Node::Expr(expr), Context::Any);
            }
        }
    }

    fn element(&mut self, element: &Element, context: Context) {
        self.elements(&element.array, context);
        self.expr(&element.array, Context::Nothing);
        self.expr(&element.key, if self.inference.loop_key == Type::Text { Context::Text } else { Context::Any });
    }

    fn elements(&mut self, array: &Expr, context: Context) {
        if let Op::Array(var) = array.op {
            self.inference.slot_mut(self.function, var).reads.add(context);
        }
    }

    fn pass_special_arrays(&mut self, callee: usize, args: &[Expr]) {
        for (position, arg) in args.iter().enumerate() {
            if matches!(arg.op, Op::Special(special) if special.is_array()) {
                let slot = self.inference.slot_mut(callee, Var::Local(position));
                (slot.ty, slot.special) = (Type::Dynamic, true);
            }
        }
    }

    fn builtin_arrays(&mut self, builtin: Builtin, args: &[Expr]) {
        for (position, arg) in args.iter().enumerate() {
            let only_read = matches!(builtin, Builtin::Asort | Builtin::Asorti) && position == 0 && args.len() > 1;
            match (builtin.signature().param(position), &arg.op) {
                (Param::Array, _) if only_read => self.elements(arg, Context::Any),
                (Param::Array, Op::Array(var)) => {
                    let slot = self.inference.slot_mut(self.function, *var);
                    slot.stores.push((Type::Input, 0));
                    slot.ty = Type::Dynamic;
                }
                _ => {}
            }
        }
    }
}
