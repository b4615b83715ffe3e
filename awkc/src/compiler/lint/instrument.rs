//! Puts into a syntax tree the calls that make `--lint`'s checks while the program runs.
//!
//! A program that is not linted and never names `LINT` gets none. What the text alone shows is said by a first `BEGIN`
//! rule, so that an executable from the cache says it too.

use std::mem;

use awkrt_syntax::dialect::Settings;
use awkrt_syntax::lint::Check;
use awkrt_syntax::special::Special;

use super::walk::{self, children, root};
use super::{Subject, old_awk, on_request, tidied};
use crate::compiler::ast::{ArithOp, CompareOp, Expr, ExprKind, Name, Pattern, Program, Rule, Stmt, StmtKind};
use crate::compiler::builtins::{Builtin, Param};
use crate::compiler::source::{Sources, Span};

/// `program` with the checks that it asks for and the arrangement to `dump` its variables, if it needs either.
pub fn instrument(
    program: &Program,
    sources: &Sources,
    settings: &Settings,
    host_functions: &[String],
    dump: Option<&[u8]>,
) -> Option<Program> {
    let subject = Subject { program, sources, settings, scopes: walk::scopes(program) };
    let is_lint = |expr: &Expr| matches!(&expr.kind, ExprKind::Var(name) if name.text == Special::Lint.name());
    let sets_lint = |expr: &Expr| matches!(&expr.kind, ExprKind::Assign { target, .. } if is_lint(target));
    let checks = settings.lint || Special::Lint.exists(&settings.dialect) && subject.expressions().any(sets_lint);
    if !checks && !settings.lint_old && dump.is_none() {
        return None;
    }
    let (rewriter, mut program) = (Rewriter { sources, settings }, program.clone());
    if checks {
        program.rules.iter_mut().for_each(|rule| rewriter.rule(rule));
        program.functions.iter_mut().for_each(|function| rewriter.body(&mut function.body));
    }
    let said = if settings.lint { on_request(&subject, host_functions) } else { Vec::new() };
    let mut calls: Vec<_> = said.iter().map(|it| rewriter.warning(it.span, text(it.span, &it.message))).collect();
    for warning in if settings.lint_old { tidied(old_awk::check(&subject), sources) } else { Vec::new() } {
        let args = vec![rewriter.place(warning.span), text(warning.span, &warning.message)];
        calls.push(call(warning.span, Builtin::WarnAt, args));
    }
    let span = Span { start: 0, end: 0 };
    calls.extend(dump.map(|file| {
        let table = |table: Special| Expr { kind: ExprKind::Var(Name { text: table.name().into(), span }), span };
        call(span, Builtin::DumpAtExit, vec![table(Special::Symtab), table(Special::Functab), text(span, file)])
    }));
    if !calls.is_empty() {
        let action = calls.into_iter().map(|call| Stmt { span: call.span, kind: StmtKind::Expr(call) }).collect();
        program.rules.insert(0, Rule { pattern: Pattern::Begin, action: Some(action), span });
    }
    Some(program)
}

struct Rewriter<'a> {
    sources: &'a Sources,
    settings: &'a Settings,
}

impl Rewriter<'_> {
    fn rule(&self, rule: &mut Rule) {
        match &mut rule.pattern {
            Pattern::Expr(test) => self.value(test),
            Pattern::Range(first, last) => self.values([first, last]),
            _ => {}
        }
        self.body(rule.action.as_deref_mut().unwrap_or_default());
    }

    fn body(&self, body: &mut [Stmt]) {
        body.iter_mut().for_each(|statement| self.statement(statement));
    }

    fn statement(&self, statement: &mut Stmt) {
        match &mut statement.kind {
            StmtKind::Expr(expr) => self.value(expr),
            StmtKind::Print { args, to } | StmtKind::Printf { args, to } => {
                self.values(args.iter_mut().chain(to.as_mut().map(|to| &mut to.target)));
            }
            StmtKind::If { branches, otherwise } => {
                for (test, body) in branches {
                    self.value(test);
                    self.body(body);
                }
                self.body(otherwise);
            }
            StmtKind::While { test, body } | StmtKind::DoWhile { body, test } => {
                self.value(test);
                self.body(body);
            }
            StmtKind::For { init, test, step, body } => {
                init.iter_mut().chain(step).for_each(|clause| self.statement(clause));
                self.values(test);
                self.body(body);
            }
            StmtKind::ForIn { array, body, .. } => {
                self.inside(array);
                self.body(body);
            }
            StmtKind::Switch { subject, cases } => {
                self.value(subject);
                cases.iter_mut().for_each(|case| self.body(&mut case.body));
            }
            StmtKind::Delete(target) => {
                let check = self.absence(target, "is deleted, but does not exist");
                self.inside(target);
                if let Some(check) = check {
                    let otherwise = vec![statement.clone()];
                    statement.kind = StmtKind::If { branches: vec![(check, Vec::new())], otherwise };
                }
            }
            StmtKind::Exit(value) | StmtKind::Return(value) => self.values(value),
            StmtKind::Break | StmtKind::Continue | StmtKind::Next | StmtKind::NextFile => {}
        }
    }

    fn values<'e>(&self, exprs: impl IntoIterator<Item = &'e mut Expr>) {
        exprs.into_iter().for_each(|expr| self.value(expr));
    }

    /// Rewrites an expression whose value is used.
    fn value(&self, expr: &mut Expr) {
        let check = match &expr.kind {
            ExprKind::Var(_) | ExprKind::Index { .. } => self.reading(expr),
            ExprKind::Assign { target, op: Some(_), .. } | ExprKind::Step { target, .. } => self.reading(target),
            ExprKind::Assign { target, .. } => self.empty_subscript(target),
            ExprKind::Builtin(Builtin::Length, args) => args.first().and_then(|arg| self.measuring(arg)),
            _ => None,
        };
        self.inside(expr);
        let span = expr.span;
        match &mut expr.kind {
            ExprKind::Field(number) => self.check_field(number, span),
            ExprKind::Assign { target, op: Some(_), .. } | ExprKind::Step { target, .. } => {
                if let ExprKind::Field(number) = &mut target.kind {
                    self.check_field(number, target.span);
                }
            }
            ExprKind::Arith(ArithOp::Add, left, right) => {
                *expr = call(span, Builtin::LintSum, vec![take(left), take(right), self.place(span)]);
            }
            ExprKind::Builtin(builtin @ Builtin::Substr, args) => {
                args.insert(0, self.place(span));
                *builtin = Builtin::LintSubstr;
            }
            _ => {}
        }
        if let Some(check) = check {
            *expr = choice(check, number(span, 0.0), take(expr));
        }
    }

    /// Rewrites what is inside an expression, which may be a target or an array.
    fn inside(&self, expr: &mut Expr) {
        use ExprKind::*;
        match &mut expr.kind {
            Num(_) | Str(_) | Regex(_) | TypedRegex(_) | Var(_) => {}
            Field(inner) | Negate(inner) | Plus(inner) | Not(inner) => self.value(inner),
            Step { target, .. } => self.inside(target),
            Index { array, subscripts } | In { subscripts, array } => {
                self.inside(array);
                self.values(subscripts);
            }
            Assign { target, op, value } => {
                self.inside(target);
                // Adding to a string that starts unset is an idiom.
                match (&target.kind, op, &mut value.kind) {
                    (Var(name), None, Concat(parts)) if matches!(&parts[0].kind, Var(first) if first.text == name.text) =>
                    {
                        self.values(&mut parts[1..]);
                    }
                    _ => self.value(value),
                }
            }
            Match { text: left, regex: right, .. }
            | Arith(_, left, right)
            | Compare(_, left, right)
            | And(left, right)
            | Or(left, right) => self.values([&mut **left, right]),
            Conditional { test, then, otherwise } => self.values([&mut **test, then, otherwise]),
            Getline { target, from } => {
                target.iter_mut().for_each(|target| self.inside(target));
                self.values(from.as_mut().map(|from| &mut *from.1));
            }
            Concat(parts) => self.values(parts),
            Builtin(builtin, args) => {
                (0..).zip(args).for_each(|(position, arg)| self.argument(*builtin, position, arg))
            }
            Call(_, args) | IndirectCall(_, args) => {
                args.iter_mut().for_each(|arg| if root(arg).is_some() { self.inside(arg) } else { self.value(arg) });
            }
        }
    }

    fn argument(&self, builtin: Builtin, position: usize, arg: &mut Expr) {
        use Builtin::*;
        let signature = builtin.signature();
        let (check, wanted) = match (builtin, signature.param(position)) {
            (_, Param::Any) if root(arg).is_some() => return self.inside(arg),
            (_, Param::Array | Param::Target) | (Typeof | Isarray, _) => return self.inside(arg),
            (Substr | Sprintf | Strftime | Dcngettext, _) => return self.value(arg),
            (_, Param::Num) => (Check::Number, "number"),
            (Index | Length | System | Tolower | Toupper, _) => (Check::Text, "string"),
            _ => return self.value(arg),
        };
        self.value(arg);
        let message = format!("argument {} of `{}` is not a {wanted}", position + 1, signature.name);
        *arg = self.checked(take(arg), check, &message);
    }

    fn check_field(&self, number: &mut Expr, field: Span) {
        let message = format!("`{}` is read, but there is no such field", self.spelling(field));
        *number = self.checked(take(number), Check::Field, &message);
    }

    /// The check, whose value is false, for a variable or an element that is about to be read.
    fn reading(&self, place: &Expr) -> Option<Expr> {
        match &place.kind {
            ExprKind::Var(name) if Special::find(&name.text, &self.settings.dialect).is_none() => {
                let message = format!("`{}` is read before it is set", name.text);
                Some(falsely(self.checked(place.clone(), Check::Set, &message)))
            }
            _ => self.absence(place, "is read, but does not exist"),
        }
    }

    /// The same for the argument of `length`, which may be an array.
    fn measuring(&self, arg: &Expr) -> Option<Expr> {
        let ExprKind::Var(name) = &arg.kind else { return self.reading(arg) };
        Special::find(&name.text, &self.settings.dialect).is_none().then_some(())?;
        let is_text = self.checked(arg.clone(), Check::Text, "argument 1 of `length` is not a string");
        Some(choice(self.reading(arg)?, number(arg.span, 0.0), falsely(is_text)))
    }

    /// The check that an element exists, if its subscripts can be evaluated twice.
    fn absence(&self, element: &Expr, complaint: &str) -> Option<Expr> {
        let (ExprKind::Index { array, subscripts }, span) = (&element.kind, element.span) else { return None };
        let exists = Expr { kind: ExprKind::In { subscripts: subscripts.clone(), array: array.clone() }, span };
        let mut message = vec![text(span, format!("`{}` {complaint}: the subscript is \"", self.spelling(span)))];
        message.extend(subscripts.iter().flat_map(|subscript| [subscript.clone(), text(span, ",")]));
        message.pop();
        message.push(text(span, "\""));
        let warning = self.warning(span, Expr { kind: ExprKind::Concat(message), span });
        is_repeatable(element).then(|| choice(exists, number(span, 0.0), warning))
    }

    /// The check that an element which is about to be made has a subscript.
    fn empty_subscript(&self, element: &Expr) -> Option<Expr> {
        let (ExprKind::Index { array, subscripts }, span) = (&element.kind, element.span) else { return None };
        let [subscript] = &subscripts[..] else { return None };
        let as_text = Expr { kind: ExprKind::Concat(vec![subscript.clone(), text(span, "")]), span };
        let has_text =
            Expr { kind: ExprKind::Compare(CompareOp::NotEqual, as_text.into(), text(span, "").into()), span };
        let exists = Expr { kind: ExprKind::In { subscripts: subscripts.clone(), array: array.clone() }, span };
        let warning = self.warning(span, text(span, format!("the subscript of `{}` is empty", self.spelling(span))));
        let is_fine = Expr { kind: ExprKind::Or(has_text.into(), exists.into()), span };
        is_repeatable(element).then(|| choice(is_fine, number(span, 0.0), warning))
    }

    fn checked(&self, value: Expr, check: Check, message: &str) -> Expr {
        let span = value.span;
        call(span, Builtin::LintValue, vec![value, text(span, check.name()), self.place(span), text(span, message)])
    }

    fn warning(&self, span: Span, message: Expr) -> Expr {
        call(span, Builtin::Lint, vec![self.place(span), message])
    }

    /// The run names the file, since a cached program serves its script under any name.
    fn place(&self, span: Span) -> Expr {
        number(span, self.sources.line(span).into())
    }

    fn spelling(&self, span: Span) -> String {
        const LONGEST: usize = 60;
        String::from_utf8_lossy(self.sources.text(span)).chars().take(LONGEST).collect()
    }
}

/// Whether evaluating `expr` once more changes nothing. Elements inside it would be made, and so pass their own check.
fn is_repeatable(expr: &Expr) -> bool {
    let has_no_element = |expr: &Expr| {
        let mut waiting = vec![expr];
        std::iter::from_fn(|| waiting.pop().inspect(|expr| waiting.extend(children(expr))))
            .all(|expr| !matches!(expr.kind, ExprKind::Index { .. }))
    };
    let ExprKind::Index { subscripts, .. } = &expr.kind else { return false };
    super::slips::is_pure(expr) && subscripts.iter().all(has_no_element)
}

fn take(expr: &mut Expr) -> Expr {
    mem::replace(expr, number(expr.span, 0.0))
}

fn number(span: Span, value: f64) -> Expr {
    Expr { kind: ExprKind::Num(value), span }
}

fn text(span: Span, text: impl AsRef<[u8]>) -> Expr {
    Expr { kind: ExprKind::Str(text.as_ref().into()), span }
}

fn call(span: Span, builtin: Builtin, args: Vec<Expr>) -> Expr {
    Expr { kind: ExprKind::Builtin(builtin, args), span }
}

fn choice(test: Expr, then: Expr, otherwise: Expr) -> Expr {
    let span = otherwise.span;
    Expr { kind: ExprKind::Conditional { test: test.into(), then: then.into(), otherwise: otherwise.into() }, span }
}

/// Evaluates `expr`, and is false.
fn falsely(expr: Expr) -> Expr {
    let span = expr.span;
    Expr { kind: ExprKind::And(expr.into(), number(span, 0.0).into()), span }
}
