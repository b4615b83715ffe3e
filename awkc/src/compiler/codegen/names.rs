//! Rust identifiers for awk's names, and for temporaries.
//!
//! A name is kept as it is, with `::` written as `_`. While the result is a Rust keyword, one of the few names that
//! generated code needs for itself, or already taken in its scope, it gains an underscore: `type` becomes `type_`, and
//! `_` becomes `__`. A local that is never read starts with one. The copies of a function `min` are named after what
//! they take, as in `min_of_text`. A temporary is named after its value, and numbered if that name is still in use.

use std::collections::{HashMap, HashSet};

use proc_macro2::Ident;

use super::ident;
use crate::compiler::builtins::Builtin;
use crate::compiler::ir::{
    Expr, Function, FunctionKind, Node, Op, Phase, Program, Role, Shape, Stmt, StmtKind, Type, Var, visit,
};

const KEYWORDS: &str = "_ Self abstract as async await become box break const continue crate do dyn else enum extern \
    false final fn for gen if impl in let loop macro match mod move mut override priv pub ref return self static struct \
    super trait true try type typeof unsafe unsized use virtual where while yield";
/// Variables of generated code, and what a `let` would take for a pattern.
const LOCALS: &str = "rt _rt returned ends first rows so_far walked Some None Ok Err Array Variable MaybeNum Tracked \
    field_number program DESCRIPTION";
/// Methods that the struct of globals has from its traits.
pub const METHODS: &str = "begin begin_file record noted end_file end call global default into try_into";

/// The identifiers of one scope.
pub struct Identifiers(HashSet<String>);

impl Identifiers {
    /// A scope in which the words of `reserved` are taken.
    pub fn new(reserved: &str) -> Self {
        Self(KEYWORDS.split_whitespace().chain(reserved.split_whitespace()).map(str::to_owned).collect())
    }

    /// A new identifier for `name`.
    pub fn add(&mut self, name: &str) -> Ident {
        let mut text = name.replace("::", "_");
        while !self.0.insert(text.clone()) {
            text.push('_');
        }
        ident(&text)
    }

    /// `name`, `name_2` or the first such that is free.
    fn add_numbered(&mut self, name: &str) -> Ident {
        let name = name.replace("::", "_");
        let numbered = (2..).map(|number| format!("{name}_{number}"));
        ident(&[name.clone()].into_iter().chain(numbered).find(|text| self.0.insert(text.clone())).unwrap_or(name))
    }
}

/// The methods for the functions that may run.
pub fn of_functions(program: &Program, functions: &[usize], methods: &mut Identifiers) -> HashMap<usize, Ident> {
    let mut copies: HashMap<&str, Vec<&Function>> = HashMap::new();
    for function in functions.iter().map(|number| &program.functions[*number]) {
        copies.entry(&function.name).or_default().push(function);
    }
    let mut name = |function: &Function| match function.kind {
        FunctionKind::Rules(phase) => ident(rules_method(phase)),
        FunctionKind::Builtin(count) => methods.add(&format!("call_{}_{count}", function.name)),
        _ => {
            let differs = |at: &usize| copies[&*function.name].iter().any(|it| noun(it, *at) != noun(function, *at));
            let nouns: Vec<&str> = (0..function.arity).filter(differs).filter_map(|at| noun(function, at)).collect();
            let joint = if nouns.is_empty() { "" } else { "_of_" };
            methods.add(&format!("{}{joint}{}", function.name, nouns.join("_")))
        }
    };
    functions.iter().map(|number| (*number, name(&program.functions[*number]))).collect()
}

/// What the parameter at `position` takes.
fn noun(function: &Function, position: usize) -> Option<&'static str> {
    let param = function.locals.get(position).filter(|param| param.shape == Shape::Scalar)?;
    Some(match param.ty {
        Type::Text => "text",
        Type::Input => "input",
        Type::Dynamic => "any",
        _ => "number",
    })
}

fn rules_method(phase: Phase) -> &'static str {
    match phase {
        Phase::Begin => "begin",
        Phase::BeginFile => "begin_file",
        Phase::Record => "record",
        Phase::EndFile => "end_file",
        Phase::End => "end",
    }
}

/// How often each variable is read in `body`, other than to step it.
pub fn count_reads(body: &[Stmt]) -> HashMap<Var, usize> {
    let (mut reads, mut stores) = (HashMap::new(), Vec::new());
    visit(body, |node| match node {
        Node::Expr(expr) => expr.op.variable().into_iter().for_each(|var| *reads.entry(var).or_default() += 1),
        Node::Stmt(Stmt { kind: StmtKind::Assign(place, value), .. }) => {
            let steps = matches!(&value.op, Op::Arith(_, operands) if operands[0].unconverted() == place);
            stores.extend(place.op.variable().into_iter().cycle().take(if steps { 2 } else { 1 }));
        }
        Node::Stmt(_) => {}
    });
    stores.into_iter().for_each(|var| _ = reads.entry(var).and_modify(|count| *count -= 1));
    reads
}

/// The identifiers for the locals of function `number`.
pub fn of_locals(program: &Program, number: usize) -> Vec<Ident> {
    let function = &program.functions[number];
    let mut naming = Naming {
        program,
        function: number,
        taken: Identifiers::new(LOCALS),
        unseen: count_reads(&function.body),
        names: vec![ident("_unused"); function.locals.len()],
    };
    for (index, local) in function.locals.iter().enumerate().filter(|(_, local)| local.role == Role::Named) {
        let is_used =
            naming.is_read(index) || (local.shape == Shape::Mixed && naming.unseen.contains_key(&Var::Local(index)));
        naming.names[index] = naming.taken.add(&format!("{}{}", if is_used { "" } else { "_" }, local.name));
    }
    function.body.iter().for_each(|stmt| naming.stmt(stmt));
    naming.names
}

struct Naming<'a> {
    program: &'a Program,
    function: usize,
    taken: Identifiers,
    /// The reads that have not been passed yet.
    unseen: HashMap<Var, usize>,
    names: Vec<Ident>,
}

impl Naming<'_> {
    fn is_read(&self, local: usize) -> bool {
        self.unseen.get(&Var::Local(local)).is_some_and(|count| *count > 0)
    }

    fn stmt(&mut self, stmt: &Stmt) {
        match &stmt.kind {
            StmtKind::ForIn { key, .. } => self.define(*key, "key"),
            StmtKind::ForRows { columns, .. } => columns.iter().for_each(|column| self.define(*column, "")),
            _ => {}
        }
        self.children(Node::Stmt(stmt));
        if let StmtKind::Let(local, value) = &stmt.kind {
            self.define(*local, &self.describe(value));
        }
    }

    /// A name is free again after the last read of its temporary, as a later `let` only hides it from there on.
    fn children(&mut self, node: Node<'_>) {
        for child in node.children() {
            match child {
                Node::Stmt(stmt) => self.stmt(stmt),
                Node::Expr(Expr { op: Op::Var(mention), .. }) => {
                    if let (Var::Local(local), Some(count)) = (mention.var, self.unseen.get_mut(&mention.var))
                        && self.program.variable(self.function, mention.var).is_temporary()
                    {
                        *count -= 1;
                        if *count == 0 {
                            self.taken.0.remove(&self.names[local].to_string());
                        }
                    }
                }
                Node::Expr(_) => self.children(child),
            }
        }
    }

    fn define(&mut self, local: usize, description: &str) {
        let variable = &self.program.functions[self.function].locals[local];
        if variable.is_temporary() && self.is_read(local) {
            self.names[local] =
                self.taken.add_numbered(if variable.name.is_empty() { description } else { &variable.name });
        }
    }

    fn describe(&self, value: &Expr) -> String {
        let name = |var| &self.program.variable(self.function, var).name;
        let word = match &value.unconverted().op {
            Op::Var(mention) if !name(mention.var).is_empty() => return format!("old_{}", name(mention.var)),
            Op::Special(special) => return special.name().to_lowercase(),
            Op::Field(number) => match number.as_number() {
                Some(0.0) => "record",
                Some(number @ 1.0..1000.0) => return format!("field_{}", number as u32),
                _ => "field",
            },
            Op::Element(element) => match element.array.op.variable() {
                Some(array) => return format!("{}_element", name(array)),
                None => "element",
            },
            Op::Call(callee, _) => &self.program.functions[*callee].name,
            Op::Builtin(Builtin::Sub | Builtin::Gsub, _) => "replaced",
            Op::Builtin(Builtin::Match | Builtin::Index, _) => "position",
            Op::Builtin(Builtin::Split | Builtin::Patsplit | Builtin::Asort | Builtin::Asorti, _) => "count",
            Op::Builtin(Builtin::Close | Builtin::System, _) | Op::Getline(_) => "status",
            Op::Builtin(builtin, _) => builtin.signature().name,
            Op::AddTo(..) => "previous",
            Op::FirstTrue(_) => "case",
            Op::Subscripts(_) => "key",
            Op::Reference(_) => "argument",
            Op::Conditional(_) => "chosen",
            _ if value.ty == Type::Bool => "holds",
            _ if value.ty.is_numeric() => "number",
            _ if value.ty.is_string() => "text",
            _ => "value",
        };
        word.to_owned()
    }
}
