//! From the syntax tree to the IR.
//!
//! Lowering an expression emits a statement for each side effect in it, and returns what is left. An operand that was
//! evaluated before such a statement is first *spilled* to a temporary, so that it keeps the value that it had.

mod assign;
mod bignum;
mod call;
mod expr;
mod loop_keys;
mod stmt;
mod switch;

use awkrt_syntax::special::Special;

use super::Options;
use super::ast::{self, Pattern};
use super::diagnostic::Diagnostic;
use super::ir::{
    Aliases, Expr, Function, FunctionKind, Label, Op, Phase, Program, Role, Stmt, StmtKind, SymtabUse, Var, Variable,
    build, diverges,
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
        assigned_specials: if names.symtab == SymtabUse::None { Vec::new() } else { Special::ALL.to_vec() },
        symtab: names.symtab,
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
        home: 0,
        enclosing: Vec::new(),
        labels: 0,
        loop_keys: Vec::new(),
        big_constants: 0,
    };
    for (number, definition) in names.definitions.iter().enumerate() {
        lowering.function = Some(number);
        lowering.add_function(names.functions[number].clone(), |this| this.statements(&definition.body));
    }
    lowering.function = None;
    for phase in [Phase::Begin, Phase::BeginFile, Phase::Record, Phase::EndFile, Phase::End] {
        let rules: Vec<&ast::Rule> = program.rules.iter().filter(|rule| phase_of(&rule.pattern) == phase).collect();
        if !rules.is_empty() {
            let function = Function::new(String::new(), FunctionKind::Rules(phase), Vec::new());
            lowering.add_function(function, |this| {
                if phase == Phase::BeginFile {
                    // gawk clears `$0`. An empty string compares as empty input does, so the type of `$0` stands.
                    this.emit(StmtKind::Assign(build::record(), build::literal("")));
                }
                rules.iter().for_each(|rule| this.rule(rule));
            });
        }
    }
    if lowering.errors.is_empty() { Ok(lowering.program) } else { Err(lowering.errors) }
}

pub(super) fn phase_of(pattern: &Pattern) -> Phase {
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
    /// See [`Stmt`].
    line: u32,
    home: u32,
    /// The loops (true) and switches around this place, outermost first.
    enclosing: Vec<(Label, bool)>,
    labels: Label,
    /// In the dialect `gawk-5.2`, the variables of the loops around this place that still hold their keys, by name.
    loop_keys: Vec<(String, Expr)>,
    /// How many constants so far need more than a double, under `-M`.
    big_constants: usize,
}

impl Lowering<'_> {
    fn add_function(&mut self, mut function: Function, lower_body: impl FnOnce(&mut Self)) {
        self.locals = function.locals;
        self.labels = 0;
        lower_body(self);
        self.emit(StmtKind::Return(Expr::default()));
        (function.locals, function.body) = (std::mem::take(&mut self.locals), std::mem::take(&mut self.out));
        self.program.functions.push(function);
    }

    fn rule(&mut self, rule: &ast::Rule) {
        self.start_at(rule.span);
        let line = self.line;
        let action = |this: &mut Self| match &rule.action {
            Some(body) => this.statements(body),
            None => this.print(false, &[], None),
        };
        let (test, body) = match &rule.pattern {
            Pattern::Expr(test) => (self.condition(test), self.capture(action).0),
            Pattern::Range(first, last) => {
                let name = format!("in_range_{line}");
                self.program.globals.push(Variable::scalar(&name, Role::Range));
                let open = Expr::var(Var::Global(self.program.globals.len() - 1));
                let test = build::any(vec![build::truth(open.clone()), self.test(first)]);
                let (body, ()) = self.capture(|this| {
                    let stays_open = build::not(this.condition(last));
                    this.store(open, stays_open);
                    action(this);
                });
                (test, body)
            }
            _ => return action(self),
        };
        self.emit(StmtKind::when(test, line, body));
    }

    fn move_to(&mut self, span: Span) {
        self.line = self.sources.line(span);
    }

    /// Starts a statement or a rule.
    fn start_at(&mut self, span: Span) {
        self.move_to(span);
        self.home = self.line;
    }

    /// Adds a statement, unless nothing can reach it.
    fn emit(&mut self, kind: StmtKind) {
        self.emit_all(vec![Stmt { kind, line: self.line, home: self.home, id: 0 }]);
    }

    fn emit_all(&mut self, statements: Vec<Stmt>) {
        if !diverges(&self.out) {
            self.out.extend(statements);
        }
    }

    /// Returns the statements that `lower` emits instead of adding them here.
    fn capture<T>(&mut self, lower: impl FnOnce(&mut Self) -> T) -> (Vec<Stmt>, T) {
        let (outer, place) = (std::mem::take(&mut self.out), (self.line, self.home));
        let result = lower(self);
        (self.line, self.home) = place;
        (std::mem::replace(&mut self.out, outer), result)
    }

    /// Lowers an expression that is evaluated conditionally or repeatedly, and so keeps its statements with it.
    fn enclosed(&mut self, lower: impl FnOnce(&mut Self) -> Expr) -> Expr {
        let (statements, value) = self.capture(lower);
        build::block(statements, value)
    }

    /// A fatal error, in place of a value.
    fn fail(&mut self, message: String) -> Expr {
        self.emit(StmtKind::Fail(message));
        Expr::default()
    }

    fn variable(&self, var: Var) -> &Variable {
        match var {
            Var::Global(index) => &self.program.globals[index],
            Var::Local(index) => &self.locals[index],
        }
    }

    /// Whether the order of the two could be seen in an array.
    fn overlap(&self, left: &Expr, right: &Expr) -> bool {
        Aliases { arity: self.function.map_or(0, |function| self.names.functions[function].arity) }.overlap(left, right)
    }

    fn new_temporary(&mut self, role: Role) -> usize {
        self.locals.push(Variable::scalar("", role));
        self.locals.len() - 1
    }

    /// Evaluates `value` now, and returns what stands for it.
    fn hoist(&mut self, value: Expr) -> Expr {
        let local = self.new_temporary(Role::Once);
        self.emit(StmtKind::Let(local, value));
        Expr::local(local)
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
        match &mut expr.op {
            Op::Array(_) | Op::Symbols => return,
            Op::Special(special) if special.is_array() => return,
            Op::AsArray(place) => return self.settle_place(place, role),
            // A number becomes a string only when it is used, by the `CONVFMT` of that moment.
            Op::ToText(operand) if self.program.mentions(Special::Convfmt) => return self.settle(operand, role),
            Op::Var(mention) if self.variable(mention.var).is_temporary() => {}
            constant if constant.is_constant() => return,
            _ => *expr = self.hoist(std::mem::take(expr)),
        }
        if let (Some(Var::Local(local)), Role::Shared) = (expr.op.variable(), role) {
            self.locals[local].role = role;
        }
    }

    /// Settles which variable, field or element `place` is, but not its value.
    fn settle_place(&mut self, place: &mut Expr, role: Role) {
        match &mut place.op {
            Op::Field(number) => self.settle(number, role),
            Op::Element(element) => {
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
        let (mut lowered, mut settled) = (Vec::new(), 0);
        for (position, operand) in operands.iter().enumerate() {
            let emitted = self.out.len();
            let next = self.after(&mut lowered[settled..], |this| lower(this, position, operand));
            settled = if self.out.len() > emitted { position } else { settled };
            lowered.push(next);
        }
        lowered
    }

    /// Undoes the last [`Self::hoist`] if `value` is its result, for a statement that can take the effect itself.
    fn unhoist(&mut self, value: &mut Expr, allowed: impl Fn(&Expr) -> bool) {
        if let Op::Var(mention) = value.op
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
