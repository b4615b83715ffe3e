//! The IR as text, for tests and for those who work on a pass.
//!
//! It looks like awk with its conversions written out. Temporaries are `%0`, `%1` and so on, in each function. A
//! declaration shows its type unless that is `Dynamic`, and so does an operator whose type is whole.

use std::cell::RefCell;
use std::fmt::{self, Display, Formatter};

use super::{
    ArithOp, CallGraph, CompareOp, Element, Expr, FunctionKind, Op, Program, Shape, Stmt, StmtKind, Type, Var,
};

impl Display for Program {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let printer = |function| Printer { program: self, function, temporaries: RefCell::default() };
        for index in (0..self.globals.len())
            .filter(|index| self.globals[*index].ty != Type::Dynamic || self.globals[*index].inferred.shows_order)
        {
            writeln!(f, "global {}", printer(0).declaration(Var::Global(index)))?;
        }
        for number in CallGraph::of(self).live() {
            let (printer, function) = (printer(number), &self.functions[number]);
            if let FunctionKind::Rules(phase) = function.kind {
                writeln!(f, "{phase:?}")?;
            } else {
                let named = (0..function.locals.len()).filter(|index| !function.locals[*index].is_temporary());
                let params: Vec<String> = named.map(|index| printer.declaration(Var::Local(index))).collect();
                writeln!(f, "{}({}){}", printer.callee(number), params.join(", "), annotation(function.result))?;
            }
            let is_plain_return = |last: &Stmt| last.kind == StmtKind::Return(Expr::default());
            let end = function.body.len() - usize::from(function.body.last().is_some_and(is_plain_return));
            printer.body(&function.body[..end]).iter().try_for_each(|line| writeln!(f, "{line}"))?;
        }
        Ok(())
    }
}

fn annotation(ty: Type) -> String {
    if ty == Type::Dynamic { String::new() } else { format!(": {ty}") }
}

struct Printer<'a> {
    program: &'a Program,
    function: usize,
    /// The temporaries that have been shown, in that order.
    temporaries: RefCell<Vec<Var>>,
}

impl Printer<'_> {
    fn name(&self, var: Var) -> String {
        let variable = self.program.variable(self.function, var);
        if !variable.is_temporary() {
            return variable.name.clone();
        }
        let mut shown = self.temporaries.borrow_mut();
        if !shown.contains(&var) {
            shown.push(var);
        }
        format!("%{}", shown.iter().take_while(|other| **other != var).count())
    }

    fn declaration(&self, var: Var) -> String {
        let variable = self.program.variable(self.function, var);
        let brackets = if matches!(variable.shape, Shape::Array { .. }) { "[]" } else { "" };
        let order = if variable.inferred.shows_order { " in order" } else { "" };
        format!("{}{brackets}{}{order}", self.name(var), annotation(variable.ty))
    }

    /// Copies of a function are told apart by primes.
    fn callee(&self, number: usize) -> String {
        let name = &self.program.functions[number].name;
        let earlier = self.program.functions[..number].iter().filter(|other| other.name == *name).count();
        format!("{name}{}", "'".repeat(earlier))
    }

    fn body(&self, body: &[Stmt]) -> Vec<String> {
        body.iter().flat_map(|stmt| self.stmt(&stmt.kind)).map(|line| format!("  {line}")).collect()
    }

    fn stmt(&self, kind: &StmtKind) -> Vec<String> {
        let headed = |head: String, body: &[Stmt]| [vec![head], self.body(body)].concat();
        let unless_empty = |head: &str, body: &[Stmt]| if body.is_empty() { vec![] } else { headed(head.into(), body) };
        vec![match kind {
            StmtKind::Let(local, value) => {
                format!("let {} = {}", self.declaration(Var::Local(*local)), self.expr(value))
            }
            StmtKind::Assign(place, value) => format!("{} = {}", self.expr(place), self.expr(value)),
            StmtKind::Extend { place, before, after } => {
                format!("extend {} by [{}] and [{}]", self.expr(place), self.list(before), self.list(after))
            }
            StmtKind::Eval(expr) => self.expr(expr),
            StmtKind::Print { raw, args, to } => {
                let to = to.as_ref().map(|(kind, name)| format!(" to {kind:?} {}", self.expr(name)));
                format!("{} {}{}", if *raw { "write" } else { "print" }, self.list(args), to.unwrap_or_default())
            }
            StmtKind::Delete(element) => format!("delete {}", self.element(element)),
            StmtKind::Clear(array) => format!("delete {}", self.expr(array)),
            StmtKind::If { branches, otherwise } => {
                let keywords = ["if"].into_iter().chain(std::iter::repeat("else if"));
                let lines = keywords.zip(branches).flat_map(|(keyword, branch)| {
                    headed(format!("{keyword} {}", self.expr(&branch.test)), &branch.body)
                });
                return [lines.collect(), unless_empty("else", otherwise)].concat();
            }
            StmtKind::Loop { label, before, body, step, after } => {
                let condition = |test: &Expr| format!(" while {}", self.expr(test));
                let mut lines =
                    headed(format!("loop {label}{}", before.as_ref().map_or(String::new(), condition)), body);
                lines.extend(unless_empty("step", step));
                lines.extend(after.as_ref().map(|test| format!("again{}", condition(test))));
                return lines;
            }
            StmtKind::ForIn { label, key, array, body } => {
                return headed(
                    format!("loop {label} for {} in {}", self.name(Var::Local(*key)), self.expr(array)),
                    body,
                );
            }
            StmtKind::ForRows { columns, rows, body } => {
                let columns: Vec<String> = columns.iter().map(|column| self.declaration(Var::Local(*column))).collect();
                let rows: Vec<String> = rows.iter().map(|row| self.list(row)).collect();
                return headed(format!("for {} in [{}]", columns.join(", "), rows.join("; ")), body);
            }
            StmtKind::Breakable { label, body } => return headed(format!("block {label}"), body),
            StmtKind::Break(label) => format!("break {label}"),
            StmtKind::Continue(label) => format!("continue {label}"),
            StmtKind::Next => "next".to_owned(),
            StmtKind::NextFile => "nextfile".to_owned(),
            StmtKind::Exit(status) => format!("exit({})", self.list(status.as_slice())),
            StmtKind::Return(value) => format!("return {}", self.expr(value)),
            StmtKind::Fail(message) => format!("fail {message:?}"),
        }]
    }

    fn joined(&self, exprs: &[Expr], separator: &str) -> String {
        exprs.iter().map(|expr| self.expr(expr)).collect::<Vec<_>>().join(separator)
    }

    fn list(&self, exprs: &[Expr]) -> String {
        self.joined(exprs, ", ")
    }

    fn element(&self, element: &Element) -> String {
        format!("{}[{}]", self.expr(&element.array), self.expr(&element.key))
    }

    fn expr(&self, expr: &Expr) -> String {
        let call = |name: &str| {
            format!("{name}({})", expr.operands().map(|operand| self.expr(operand)).collect::<Vec<_>>().join(", "))
        };
        let infix =
            |operands: &[Expr], operator: &str| format!("({})", self.joined(operands, &format!(" {operator} ")));
        let whole = if matches!(expr.ty, Type::Int(_)) { ":int" } else { "" };
        match &expr.op {
            Op::Unset => "unset".to_owned(),
            Op::Bool(truth) => truth.to_string(),
            Op::Num(number) => number.to_string(),
            Op::Text(text) => format!("\"{}\"", text.escape_ascii()),
            Op::TypedRegex(source) => format!("@/{}/", source.escape_ascii()),
            Op::Pattern(source) => format!("/{}/", source.escape_ascii()),
            Op::Var(super::Mention { var, .. }) | Op::Array(var) => self.name(*var),
            Op::Special(special) => special.name().to_owned(),
            Op::Field(number) => format!("${}", self.expr(number)),
            Op::Element(element) => self.element(element),
            Op::AsArray(_) => call("array"),
            Op::Symbols => "symbols".to_owned(),
            Op::Reference(place) => format!("&{}", self.expr(place)),
            Op::ToNum(_) => call("num"),
            Op::ToText(_) => call("text"),
            Op::Truth(_) => call("truth"),
            Op::Formatted(spec, _) => call(&format!("%{}", char::from(spec.letter))),
            Op::Negate(operand) => format!("-{}{whole}", self.expr(operand)),
            Op::Not(operand) => format!("!{}", self.expr(operand)),
            Op::Arith(op, operands) => infix(&operands[..], arith_symbol(*op)) + whole,
            Op::Compare(op, operands) => infix(&operands[..], compare_symbol(*op)),
            Op::Spells(text, name) => format!("({} is {name:?})", self.expr(text)),
            Op::And(tests) => infix(tests, "&&"),
            Op::Or(tests) => infix(tests, "||"),
            Op::Conditional(parts) => format!("({} ? {})", self.expr(&parts[0]), self.joined(&parts[1..], " : ")),
            Op::FirstTrue(_) => call("first_true"),
            Op::Concat(parts) => infix(parts, "++"),
            Op::Subscripts(parts) => format!("({})", self.list(parts)),
            Op::In(element) => format!("({} in {})", self.expr(&element.key), self.expr(&element.array)),
            Op::Matches(operands) => infix(&operands[..], "~"),
            Op::Builtin(builtin, _) => call(builtin.signature().name),
            Op::Staged { .. } => "staged".to_owned(),
            Op::AddTo(element, amount) => format!("add({}, {})", self.element(element), self.expr(amount)),
            Op::Replace(builtin, _) => call(&format!("{}_in_place", builtin.signature().name)),
            Op::Getline(_) => call("getline"),
            Op::Call(callee, _) => call(&self.callee(*callee)),
            Op::CallByName(_) => call("@"),
            Op::CallHost(function, _) => call(&format!("host{function}")),
            Op::Block(body, value) => {
                let lines: Vec<String> = self.body(body).iter().map(|line| line.trim().to_owned()).collect();
                format!("{{ {}; {} }}", lines.join("; "), self.expr(value))
            }
        }
    }
}

fn arith_symbol(op: ArithOp) -> &'static str {
    match op {
        ArithOp::Add => "+",
        ArithOp::Sub => "-",
        ArithOp::Mul => "*",
        ArithOp::Div => "/",
        ArithOp::Mod => "%",
        ArithOp::Pow => "^",
    }
}

fn compare_symbol(op: CompareOp) -> &'static str {
    match op {
        CompareOp::Less => "<",
        CompareOp::LessOrEqual => "<=",
        CompareOp::Equal => "==",
        CompareOp::NotEqual => "!=",
        CompareOp::GreaterOrEqual => ">=",
        CompareOp::Greater => ">",
    }
}
