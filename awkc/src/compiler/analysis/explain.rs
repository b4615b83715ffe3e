//! What `awkc emit --explain` says: the type of each variable, and why a dynamic one is dynamic.

use std::fmt::Write;

use super::{Analysis, Storage, Ty};
use crate::compiler::ir::{Expr, Program, Role, Shape, Var};

/// One line for each variable. `place` names a line of the program.
pub fn explain(program: &Program, analysis: &Analysis, place: &dyn Fn(u32) -> String) -> String {
    let globals = (0..program.globals.len()).map(|index| (0, Var::Global(index)));
    let locals = analysis.calls.live().flat_map(|function| {
        (0..program.functions[function].locals.len()).map(move |index| (function, Var::Local(index)))
    });
    let mut text = String::new();
    for (function, var) in globals.chain(locals) {
        let variable = program.variable(function, var);
        let owner = program.functions.get(function).filter(|_| matches!(var, Var::Local(_)));
        if variable.role != Role::Named
            || owner.is_some_and(|owner| matches!(owner.kind, crate::compiler::ir::FunctionKind::Builtin(_)))
        {
            continue;
        }
        let types = &analysis.types;
        let why = || match owner {
            _ if !types.optimise => "the analyses are off".to_owned(),
            Some(owner) if owner.is_called_by_name() => "its function may be called by name".to_owned(),
            _ => reason(types.slot(function, var), place),
        };
        let description = match variable.shape {
            Shape::Mixed if program.mentions(awkrt_syntax::special::Special::Symtab) => {
                "dynamic: the program uses SYMTAB".to_owned()
            }
            Shape::Mixed => "dynamic: only the run shows whether it is a scalar or an array".to_owned(),
            Shape::Array { nested: true } => "array of dynamic values: they may be arrays".to_owned(),
            Shape::Array { .. } => match types.element_storage(function, &Expr::Array(var)) {
                Storage::MaybeNum => "array of numbers".to_owned(),
                _ => format!("array of dynamic values: {}", why()),
            },
            Shape::Scalar => match types.storage(function, var) {
                Storage::Int => "integer".to_owned(),
                Storage::Float => "number".to_owned(),
                Storage::MaybeNum => "number, or unset".to_owned(),
                Storage::Tracked { .. } => "number, unless unset or given from outside".to_owned(),
                Storage::Text { .. } => "string".to_owned(),
                Storage::Value => format!("dynamic: {}", why()),
            },
        };
        let scope = owner.map_or(String::new(), |owner| format!(" in {}", owner.name));
        let _ = writeln!(text, "{}{scope}: {description}", variable.name);
    }
    text
}

fn reason(slot: &super::infer::Slot, place: &dyn Fn(u32) -> String) -> String {
    let mut sources: Vec<(&str, u32)> = Vec::new();
    for (ty, line) in &slot.origins {
        let what = match ty {
            Ty::Never | Ty::Unset => "the unset value",
            Ty::Int(_) | Ty::Float | Ty::MaybeNum => "a number",
            Ty::Text => "a string",
            Ty::Input => "input, which may be a number or a string,",
            Ty::Value => "a dynamic value",
        };
        if sources.iter().all(|(known, _)| *known != what) {
            sources.push((what, *line));
        }
    }
    let from =
        |line: u32| if line == 0 { "from a built-in function".to_owned() } else { format!("at {}", place(line)) };
    let given: Vec<String> = sources.iter().map(|(what, line)| format!("{what} {}", from(*line))).collect();
    let early = if slot.ty == Ty::Value || slot.early_reads.only(&[]) { "" } else { ", and may be read before that" };
    if given.is_empty() {
        "it is filled from outside".to_owned()
    } else {
        format!("it is given {}{early}", given.join(" and "))
    }
}
