//! From the syntax tree to the IR.
//!
//! Lowering an expression emits a statement for each side effect in it, and returns what is left. An operand that was
//! evaluated before such a statement is first *spilled* to a temporary, so that it keeps the value that it had.

mod assign;
mod call;
mod choice;
mod convert;
mod expr;
mod stmt;

use awkrt_syntax::special::Special;

use super::Options;
use super::ast::{self, Pattern};
use super::diagnostic::Diagnostic;
use super::ir::{
    Branch, Expr, Function, FunctionKind, Label, Phase, Program, Role, Shape, Stmt, StmtKind, Var, Variable, diverges,
};
use super::resolve::Names;
use super::source::{Sources, Span};

/// Lowers `program`, whose names are `names`.
pub fn lower(
    program: &ast::Program,
    names: &Names<'_>,
    sources: &Sources,
    options: &Options,
) -> Result<Program, Vec<Diagnostic>> {
    let lowered = Program {
        globals: names.globals.clone(),
        specials: names.specials.clone(),
        nested_specials: names.nested_specials.clone(),
        ..Program::default()
    };
    let mut lowering = Lowering {
        names,
        sources,
        options,
        program: lowered,
        errors: Vec::new(),
        function: None,
        locals: Vec::new(),
        out: Vec::new(),
        line: 0,
        enclosing: Vec::new(),
        labels: 0,
    };
    for (number, definition) in names.definitions.iter().enumerate() {
        lowering.function = Some(number);
        lowering.add_function(names.functions[number].clone(), |this| this.statements(&definition.body));
    }
    lowering.function = None;
    for phase in [Phase::Begin, Phase::BeginFile, Phase::Record, Phase::EndFile, Phase::End] {
        let rules: Vec<&ast::Rule> = program.rules.iter().filter(|rule| phase_of(&rule.pattern) == phase).collect();
        if !rules.is_empty() {
            let kind = FunctionKind::Rules(phase);
            let function = Function { name: String::new(), kind, locals: Vec::new(), arity: 0, body: Vec::new() };
            lowering.add_function(function, |this| {
                if phase == Phase::BeginFile {
                    // gawk clears `$0`. An empty string compares as empty input does, so the type of `$0` stands.
                    this.emit(StmtKind::Assign(convert::record(), Expr::Text(Vec::new())));
                }
                rules.iter().for_each(|rule| this.rule(rule));
            });
        }
    }
    if lowering.errors.is_empty() { Ok(lowering.program) } else { Err(lowering.errors) }
}

fn phase_of(pattern: &Pattern) -> Phase {
    match pattern {
        Pattern::Begin => Phase::Begin,
        Pattern::BeginFile => Phase::BeginFile,
        Pattern::EndFile => Phase::EndFile,
        Pattern::End => Phase::End,
        Pattern::Always | Pattern::Expr(_) | Pattern::Range(..) => Phase::Record,
    }
}

struct Lowering<'a> {
    names: &'a Names<'a>,
    sources: &'a Sources,
    options: &'a Options,
    program: Program,
    errors: Vec<Diagnostic>,
    /// The function being lowered, unless it is a rule.
    function: Option<usize>,
    locals: Vec<Variable>,
    /// The statements so far of the innermost body.
    out: Vec<Stmt>,
    line: u32,
    /// The loops (true) and switches around this place, outermost first.
    enclosing: Vec<(Label, bool)>,
    labels: Label,
}

impl Lowering<'_> {
    fn add_function(&mut self, mut function: Function, lower_body: impl FnOnce(&mut Self)) {
        self.locals = function.locals;
        self.labels = 0;
        lower_body(self);
        self.emit(StmtKind::Return(Expr::Unset));
        (function.locals, function.body) = (std::mem::take(&mut self.locals), std::mem::take(&mut self.out));
        self.program.functions.push(function);
    }

    fn rule(&mut self, rule: &ast::Rule) {
        self.move_to(rule.span);
        let line = self.line;
        let action = |this: &mut Self| match &rule.action {
            Some(body) => this.statements(body),
            None => this.print(false, &[], None),
        };
        let (test, body) = match &rule.pattern {
            Pattern::Expr(test) => (self.condition(test), self.capture(action).0),
            Pattern::Range(first, last) => {
                let name = format!("in_range_{line}");
                self.program.globals.push(Variable { name, shape: Shape::Scalar, role: Role::Range });
                let open = Expr::var(Var::Global(self.program.globals.len() - 1));
                let test = Expr::Or(Box::new([convert::truth(open.clone()), self.test(first)]));
                let (body, ()) = self.capture(|this| {
                    let stays_open = convert::not(this.condition(last));
                    this.store(open, stays_open);
                    action(this);
                });
                (test, body)
            }
            _ => return action(self),
        };
        self.emit_if(test, line, body);
    }

    fn emit_if(&mut self, test: Expr, line: u32, body: Vec<Stmt>) {
        self.emit(StmtKind::If { branches: vec![Branch { test, line, body }], otherwise: Vec::new() });
    }

    fn move_to(&mut self, span: Span) {
        self.line = self.sources.line(span);
    }

    /// Adds a statement, unless nothing can reach it.
    fn emit(&mut self, kind: StmtKind) {
        self.emit_all(vec![Stmt { kind, line: self.line }]);
    }

    fn emit_all(&mut self, statements: Vec<Stmt>) {
        if !diverges(&self.out) {
            self.out.extend(statements);
        }
    }

    /// Returns the statements that `lower` emits instead of adding them here.
    fn capture<T>(&mut self, lower: impl FnOnce(&mut Self) -> T) -> (Vec<Stmt>, T) {
        let outer = std::mem::take(&mut self.out);
        let result = lower(self);
        (std::mem::replace(&mut self.out, outer), result)
    }

    /// Lowers an expression that is evaluated conditionally or repeatedly, and so keeps its statements with it.
    fn enclosed(&mut self, lower: impl FnOnce(&mut Self) -> Expr) -> Expr {
        let (statements, value) = self.capture(lower);
        if statements.is_empty() { value } else { Expr::Block(statements, Box::new(value)) }
    }

    /// A fatal error, in place of a value.
    fn fail(&mut self, message: String) -> Expr {
        self.emit(StmtKind::Fail(message));
        Expr::Unset
    }

    fn variable(&self, var: Var) -> &Variable {
        match var {
            Var::Global(index) => &self.program.globals[index],
            Var::Local(index) => &self.locals[index],
        }
    }

    fn new_temporary(&mut self, role: Role) -> usize {
        self.locals.push(Variable { name: String::new(), shape: Shape::Scalar, role });
        self.locals.len() - 1
    }

    /// Evaluates `value` now, and returns what stands for it.
    fn hoist(&mut self, value: Expr) -> Expr {
        let local = self.new_temporary(Role::Once);
        self.emit(StmtKind::Let(local, value));
        Expr::var(Var::Local(local))
    }

    /// Makes `expr` immune to the statements that follow.
    fn spill(&mut self, expr: &mut Expr) {
        self.settle(expr, Role::Once);
    }

    /// Like [`Self::spill`], and lets the result be used more than once.
    fn share(&mut self, expr: &mut Expr) {
        self.settle(expr, Role::Shared);
    }

    fn settle(&mut self, expr: &mut Expr, role: Role) {
        match expr {
            Expr::Array(_) | Expr::Symbols => return,
            Expr::Special(special) if special.is_array() => return,
            Expr::AsArray(place) => return self.settle_place(place, role),
            Expr::Var(mention) if matches!(self.variable(mention.var).role, Role::Once | Role::Shared) => {}
            _ if expr.is_constant() => return,
            _ => *expr = self.hoist(std::mem::replace(expr, Expr::Unset)),
        }
        if let (Expr::Var(super::ir::Use { var: Var::Local(local), .. }), Role::Shared) = (expr, role) {
            self.locals[*local].role = role;
        }
    }

    /// Settles which variable, field or element `place` is, but not its value.
    fn settle_place(&mut self, place: &mut Expr, role: Role) {
        match place {
            Expr::Field(number) => self.settle(number, role),
            Expr::Element(element) => {
                self.settle(&mut element.array, role);
                self.settle(&mut element.key, role);
            }
            _ => {}
        }
    }

    /// Lowers something that is evaluated after the `earlier` operands.
    fn after<'e, T>(
        &mut self,
        earlier: impl IntoIterator<Item = &'e mut Expr>,
        lower: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let (statements, result) = self.capture(lower);
        if !statements.is_empty() {
            earlier.into_iter().for_each(|operand| self.spill(operand));
            self.emit_all(statements);
        }
        result
    }

    /// Lowers operands from left to right. `lower` is given each one's position.
    fn operands(&mut self, operands: &[ast::Expr], lower: impl Fn(&mut Self, usize, &ast::Expr) -> Expr) -> Vec<Expr> {
        let mut lowered = Vec::new();
        for (position, operand) in operands.iter().enumerate() {
            let next = self.after(&mut lowered, |this| lower(this, position, operand));
            lowered.push(next);
        }
        lowered
    }

    /// Undoes the last [`Self::hoist`] if `value` is its result, for a statement that can take the effect itself.
    fn unhoist(&mut self, value: &mut Expr, allowed: impl Fn(&Expr) -> bool) {
        if let Expr::Var(mention) = value
            && self.variable(mention.var).role == Role::Once
            && let Some(Stmt { kind: StmtKind::Let(_, effect), .. }) = self.out.pop_if(|last| {
                matches!(&last.kind, StmtKind::Let(local, effect) if Var::Local(*local) == mention.var && allowed(effect))
            })
        {
            *value = effect;
        }
    }

    fn note_assigned(&mut self, special: Special) {
        if !self.program.assigned_specials.contains(&special) {
            self.program.assigned_specials.push(special);
        }
    }
}
