//! Prepares for what reaches variables and functions by a name that only the run knows: `SYMTAB`, indirect calls and
//! the functions that order a sort.

use std::borrow::Cow;

use super::shapes::{Argument, Facts, Id};
use super::uses::{self, Seen};
use super::{Names, without_body};
use crate::compiler::ast::{Expr, ExprKind, Function, Name, Stmt, StmtKind};
use crate::compiler::builtins::{Builtin, Extension, Origin, Param};
use crate::compiler::ir::{FunctionKind, SymtabUse};
use crate::compiler::source::Span;

/// A function that orders a sort is given two keys and their values.
const COMPARATOR_ARGUMENTS: usize = 4;
/// Each use of an element of `SYMTAB` gets a test for each global, up to this many in all.
const MOST_NAME_TESTS: usize = 4000;

pub fn prepare(names: &mut Names<'_>, facts: &mut Facts, seen: &Seen) {
    let own_functions = names.functions.len();
    wrap_builtins(names, facts, seen);
    names.symtab = symtab_use(names, seen);
    if names.symtab == SymtabUse::Whole {
        (0..names.globals.len()).for_each(|index| facts.of(Id::Global(index)).mix());
    }
    for (argument, _) in &seen.indirect_arguments {
        let Argument::Variable(id) = argument else { continue };
        let fact = facts.of(*id);
        fact.wants_array |= fact.scalar_use.is_none();
        fact.array |= fact.wants_array;
        fact.scalar = true;
    }
    facts.settle();
    let (given_arrays, sorts_arrays) = (array_positions(facts, seen), facts.has_subarrays());
    let reading_settles = names.options.settings.dialect.release.reading_settles_variables;
    for (number, function) in names.functions.iter_mut().enumerate() {
        let mut could_be_key =
            |position| position < function.locals.len() && !facts.of(Id::Param(number, position)).wants_array;
        let could_order = seen.strings.contains(function.name.as_bytes())
            || seen.strings.contains(format!("awk::{}", function.name).as_bytes())
            || (seen.computed_order && could_be_key(0) && could_be_key(2));
        let orders = (seen.sorts && could_order).then_some(COMPARATOR_ARGUMENTS);
        let Some(count) = seen.indirect_counts.last().copied().max(orders) else { continue };
        if number < own_functions {
            function.kind = FunctionKind::Named;
        }
        let count = count.min(function.locals.len());
        function.arity = function.arity.max(count);
        for position in 0..function.arity {
            let fact = facts.of(Id::Param(number, position));
            fact.scalar = true;
            // An array is no error until the function uses it as a scalar, which it may never do.
            let is_sorted_value = orders.is_some() && position % 2 == 1 && position < COMPARATOR_ARGUMENTS;
            let may_get_array = given_arrays.contains(&position) || (is_sorted_value && sorts_arrays);
            fact.array |= fact.probed || (may_get_array && (number < own_functions || reading_settles));
        }
    }
}

fn symtab_use(names: &Names<'_>, seen: &Seen) -> SymtabUse {
    let is_affordable = names.options.optimise && seen.symtab_mentions * names.globals.len() <= MOST_NAME_TESTS;
    match seen.symtab_mentions {
        // The runtime looks for `REVOUT` there.
        _ if names.extensions.contains(&Extension::Revoutput) => SymtabUse::Whole,
        0 => SymtabUse::None,
        mentions if mentions == seen.symtab_scalars && is_affordable => SymtabUse::Scalars,
        _ => SymtabUse::Whole,
    }
}

/// The positions at which an indirect call may pass an array.
fn array_positions(facts: &mut Facts, seen: &Seen) -> Vec<usize> {
    let arrays = seen.indirect_arguments.iter().filter(|(argument, _)| match *argument {
        Argument::Variable(id) => facts.of(id).array,
        Argument::Element(id) => facts.of(id).nested,
        Argument::Value => false,
    });
    arrays.map(|(_, position)| *position).collect()
}

/// Adds a function for each builtin and each number of arguments with which an indirect call could reach it.
fn wrap_builtins(names: &mut Names<'_>, facts: &mut Facts, seen: &Seen) {
    let dialect = names.options.settings.dialect;
    for (&count, &builtin) in seen.indirect_counts.iter().flat_map(|count| Builtin::ALL.iter().map(move |b| (count, b)))
    {
        let signature = builtin.signature();
        let fits = (signature.required..=builtin.most_arguments(&dialect)).contains(&count)
            && (0..count).all(|position| signature.param(position) != Param::Target);
        let forbidden =
            (names.options.embedded && builtin == Builtin::Chdir) || (builtin == Builtin::Length && count == 0);
        let shadowed = signature.origin != Origin::Posix && names.function_numbers.contains_key(signature.name);
        if fits && !forbidden && !shadowed && builtin.exists(&dialect, names.extensions) {
            let wrapper = wrapper(builtin, count);
            names.functions.push(without_body(&wrapper, FunctionKind::Builtin(count)));
            names.definitions.push(Cow::Owned(wrapper.clone()));
            uses::in_function(names, facts, &mut Seen::default(), names.functions.len() - 1, &wrapper);
        }
    }
}

/// `function name(arg1, ...) { return name(arg1, ...) }`
fn wrapper(builtin: Builtin, count: usize) -> Function {
    let span = Span::default();
    let params: Vec<Name> = (1..=count).map(|number| Name { text: format!("arg{number}"), span }).collect();
    let args = params.iter().map(|param| Expr { kind: ExprKind::Var(param.clone()), span }).collect();
    let call = Expr { kind: ExprKind::Builtin(builtin, args), span };
    let body = vec![Stmt { kind: StmtKind::Return(Some(call)), span }];
    Function { name: Name { text: builtin.signature().name.to_owned(), span }, params, body }
}
