//! Name resolution: which variable or function each name means, and whether a variable is a scalar or an array.
//!
//! One pass notes how each variable is used and where it is passed; [`shapes`] then spreads those facts along the
//! calls. Nothing here is an error, since awk finds a clash only when it is reached.

mod by_name;
mod shapes;
mod uses;

use std::collections::HashMap;

use awkrt_syntax::special::Special;

use self::shapes::Facts;
use super::Options;
use super::ast::{self, Name};
use super::builtins::{Builtin, Extension};
use super::diagnostic::Diagnostic;
use super::ir::{Function, FunctionKind, Role, SymtabUse, Var, Variable};

/// What a variable's name means.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Meaning {
    /// A global or a parameter.
    Var(Var),
    /// A special variable.
    Special(Special),
}

/// What a called name means.
#[derive(Clone, Copy, Debug)]
pub enum Callee {
    /// One of [`Names::functions`].
    Function(usize),
    /// A function of a loaded extension.
    Builtin(Builtin),
    /// A Rust function.
    Host(usize),
}

/// The variables and functions of a program.
pub struct Names<'a> {
    options: &'a Options,
    extensions: &'a [Extension],
    /// The program's functions, then those that stand for builtins in calls by name.
    pub definitions: Vec<std::borrow::Cow<'a, ast::Function>>,
    /// The same, with their parameters and without bodies.
    pub functions: Vec<Function>,
    /// The globals, in the order of their first mention.
    pub globals: Vec<Variable>,
    /// The special variables that are mentioned.
    pub specials: Vec<Special>,
    /// The special arrays whose elements may be arrays.
    pub nested_specials: Vec<Special>,
    /// What is done with `SYMTAB`.
    pub symtab: SymtabUse,
    /// Whether `@/.../` appears.
    pub has_typed_regexes: bool,
    /// The variables that are used both as a scalar and as an array.
    pub warnings: Vec<Diagnostic>,
    global_numbers: HashMap<String, usize>,
    function_numbers: HashMap<&'a str, usize>,
}

impl Names<'_> {
    /// What `name` means inside `function`, or outside all functions. `None` is a global not yet seen.
    pub fn meaning(&self, function: Option<usize>, name: &str) -> Option<Meaning> {
        let params = function.map_or(&[][..], |function| &self.definitions[function].params);
        (params.iter().position(|param| param.text == name).map(|index| Meaning::Var(Var::Local(index))))
            .or_else(|| Special::find(name, &self.options.settings.dialect).map(Meaning::Special))
            .or_else(|| self.global_numbers.get(name).map(|index| Meaning::Var(Var::Global(*index))))
    }

    /// What a call of `name` calls, if anything.
    pub fn callee(&self, name: &str) -> Option<Callee> {
        (self.function_numbers.get(name).copied().map(Callee::Function))
            .or_else(|| self.options.host_functions.iter().position(|host| host == name).map(Callee::Host))
            .or_else(|| Builtin::find(name, &self.options.settings.dialect, self.extensions).map(Callee::Builtin))
    }

    fn declare(&mut self, function: Option<usize>, name: &Name) -> Meaning {
        let meaning = self.meaning(function, &name.text).unwrap_or_else(|| {
            self.global_numbers.insert(name.text.clone(), self.globals.len());
            self.globals.push(named(name));
            Meaning::Var(Var::Global(self.globals.len() - 1))
        });
        if let Meaning::Special(special) = meaning
            && !self.specials.contains(&special)
        {
            self.specials.push(special);
        }
        meaning
    }
}

fn named(name: &Name) -> Variable {
    Variable::scalar(&name.text, Role::Named)
}

fn without_body(definition: &ast::Function, kind: FunctionKind) -> Function {
    Function::new(definition.name.text.clone(), kind, definition.params.iter().map(named).collect())
}

/// Resolves the names of `program`.
pub fn resolve<'a>(program: &'a ast::Program, options: &'a Options) -> Names<'a> {
    let mut names = Names {
        options,
        extensions: &program.extensions,
        definitions: program.functions.iter().map(std::borrow::Cow::Borrowed).collect(),
        functions: program.functions.iter().map(|function| without_body(function, FunctionKind::Direct)).collect(),
        globals: Vec::new(),
        specials: Vec::new(),
        nested_specials: Vec::new(),
        symtab: SymtabUse::None,
        has_typed_regexes: false,
        warnings: Vec::new(),
        global_numbers: HashMap::new(),
        function_numbers: program.functions.iter().map(|function| function.name.text.as_str()).zip(0..).collect(),
    };
    let mut facts = Facts::default();
    let mut seen = uses::Seen::default();
    uses::in_rules(&mut names, &mut facts, &mut seen, &program.rules);
    for (number, function) in program.functions.iter().enumerate() {
        uses::in_function(&mut names, &mut facts, &mut seen, number, function);
    }
    by_name::prepare(&mut names, &mut facts, &seen);
    facts.settle();
    facts.apply(&mut names);
    names
}
