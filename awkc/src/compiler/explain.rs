//! What `awkc emit --explain` says: the type of each variable, and why a dynamic one is dynamic.

use std::fmt::Write;

use super::ir::{CallGraph, FunctionKind, Program, Role, Shape, SymtabUse, Type, Var, Variable};

/// One line for each variable. `place` names a line of the program.
pub fn explain(program: &Program, optimise: bool, place: &dyn Fn(u32) -> String) -> String {
    let live: Vec<usize> = CallGraph::of(program).live().collect();
    let mut text = String::new();
    for (function, var) in program.variables() {
        let variable = program.variable(function, var);
        let owner = program.functions.get(function).filter(|_| matches!(var, Var::Local(_)));
        let is_hidden = |kind| matches!(kind, FunctionKind::Builtin(_)) || !live.contains(&function);
        if variable.role != Role::Named || owner.is_some_and(|owner| is_hidden(owner.kind)) {
            continue;
        }
        let why = || match owner {
            _ if !optimise => "the analyses are off".to_owned(),
            Some(owner) if owner.is_called_by_name() => "its function may be called by name".to_owned(),
            _ => reason(variable, place),
        };
        let description = match (variable.shape, variable.ty) {
            (Shape::Mixed, _) if program.symtab == SymtabUse::Whole => "dynamic: the program uses SYMTAB".to_owned(),
            (Shape::Mixed, _) => "dynamic: only the run shows whether it is a scalar or an array".to_owned(),
            (Shape::Array { nested: true }, _) => "array of dynamic values: they may be arrays".to_owned(),
            (Shape::Array { .. }, Type::MaybeNum) => "array of numbers".to_owned(),
            (Shape::Array { .. }, _) => format!("array of dynamic values: {}", why()),
            (_, Type::Bool | Type::Int(_)) => "integer".to_owned(),
            (_, Type::Float) => "number".to_owned(),
            (_, Type::Never | Type::Unset | Type::MaybeNum) => "number, or unset".to_owned(),
            (_, Type::Tracked { .. }) => "number, unless unset or given from outside".to_owned(),
            (_, Type::Text | Type::Input) => "string".to_owned(),
            (_, Type::Dynamic) => format!("dynamic: {}", why()),
        };
        let scope = owner.map_or(String::new(), |owner| format!(" in {}", owner.name));
        let _ = writeln!(text, "{}{scope}: {description}", variable.name);
    }
    text
}

fn reason(variable: &Variable, place: &dyn Fn(u32) -> String) -> String {
    let mut sources: Vec<(&str, u32)> = Vec::new();
    for (ty, line) in &variable.inferred.stores {
        let what = match ty {
            Type::Never | Type::Unset => "the unset value",
            Type::Bool | Type::Int(_) | Type::Float | Type::MaybeNum => "a number",
            Type::Text => "a string",
            Type::Input => "input, which may be a number or a string,",
            Type::Tracked { .. } | Type::Dynamic => "a dynamic value",
        };
        if sources.iter().all(|(known, _)| *known != what) {
            sources.push((what, *line));
        }
    }
    let from =
        |line: u32| if line == 0 { "from a built-in function".to_owned() } else { format!("at {}", place(line)) };
    let given: Vec<String> = sources.iter().map(|(what, line)| format!("{what} {}", from(*line))).collect();
    let stored = variable.inferred.stores.iter().fold(Type::Never, |all, (ty, _)| all.join(*ty));
    let is_early = stored != Type::Dynamic && variable.inferred.read_early;
    let early = if is_early { ", and may be read before that" } else { "" };
    if given.is_empty() {
        "it is filled from outside".to_owned()
    } else {
        format!("it is given {}{early}", given.join(" and "))
    }
}
