//! The parts of the runtime that a program can do without.

use awkrt_syntax::special::Special;

use crate::compiler::ir::{CallGraph, Node, Op, Phase, Program, visit};

pub struct Needs {
    /// Whether it has any rule but `BEGIN`.
    pub input: bool,
    /// Whether it can see `NF`, or any field but `$0`.
    pub fields: bool,
    /// The highest constant field number in it.
    pub highest_field: usize,
    /// Whether its calls may nest deeply.
    pub deep_stack: bool,
}

impl Needs {
    pub fn of(program: &Program, calls: &CallGraph) -> Self {
        let phases = [Phase::BeginFile, Phase::Record, Phase::EndFile, Phase::End];
        let mut needs = Self {
            input: phases.iter().any(|phase| program.rules(*phase).is_some()),
            fields: program.mentions(Special::Nf),
            highest_field: 0,
            deep_stack: calls.live().any(|it| calls.reaches(it, it) || program.functions[it].is_called_by_name()),
        };
        for function in calls.live() {
            visit(&program.functions[function].body, |node| {
                let Node::Expr(expr) = node else { return };
                needs.deep_stack |= matches!(expr.op, Op::CallByName(_));
                if let Op::Field(number) = &expr.op {
                    needs.fields |= number.as_number() != Some(0.0);
                    needs.highest_field = needs.highest_field.max(number.as_number().unwrap_or(0.0) as u32 as usize);
                }
            });
        }
        needs
    }
}
