//! The part of [`super::normalise`] for assignments whose value is made from what the place holds.
//!
//! A choice becomes an `if`, a sum an addition, and a concatenation an [`StmtKind::Extend`], which does not copy.

use awkrt_syntax::special::Special;

use super::{Scope, Uses};
use crate::compiler::ir::{ArithOp, Branch, Expr, Node, Op, Role, Stmt, StmtKind, Var, build};

impl Scope<'_> {
    /// Adds `place = value` to `out`. `uses` counts the mentions in the whole list that `out` is made from.
    pub(super) fn assign(&mut self, place: Expr, mut value: Expr, site: &Stmt, uses: &Uses, out: &mut Vec<Stmt>) {
        if !self.can_update(&place) {
            return out.push(site.beside(StmtKind::Assign(place, value)));
        }
        value = take_choice(&value, uses, out).unwrap_or(value);
        if let Op::Concat(parts) = &value.op
            && let Some(choice) = choice_of_start(&place, parts)
        {
            value = choice;
        }
        let kind = match value.op {
            _ if value == place && matches!(place.op, Op::Var(_)) => return,
            Op::Conditional(parts) if parts[1..].iter().any(|arm| arm.has_effects() || is_made_from(arm, &place)) => {
                return self.split(&place, *parts, site, out);
            }
            Op::Concat(parts) => return self.join(place, parts, site, out),
            Op::Arith(op @ (ArithOp::Add | ArithOp::Sub), operands) => self.add(place, op, *operands),
            _ => StmtKind::Assign(place, value),
        };
        out.push(site.beside(kind));
    }

    fn can_update(&self, place: &Expr) -> bool {
        match &place.op {
            Op::Element(element) => element.array.op != Op::Special(Special::Symtab) && place.is_repeatable(),
            _ => self.is_scalar_variable(place),
        }
    }

    /// `place = test ? then : otherwise`
    fn split(&mut self, place: &Expr, [test, then, otherwise]: [Expr; 3], site: &Stmt, out: &mut Vec<Stmt>) {
        let [body, otherwise] = [(then, true), (otherwise, false)].map(|(value, outcome)| {
            if value == *place && !is_nested(place) && has_read(&test, outcome, place) {
                return Vec::new();
            }
            let local = self.function.add_temporary("", Role::Once);
            let mut body = vec![
                site.beside(StmtKind::Let(local, value)),
                site.beside(StmtKind::Assign(place.clone(), Expr::local(local))),
            ];
            self.normalise(&mut body);
            body
        });
        self.choose(vec![Branch { test, line: site.line, body }], otherwise, site, out);
    }

    /// `place = left op right`
    fn add(&self, place: Expr, op: ArithOp, mut operands: [Expr; 2]) -> StmtKind {
        let old = build::number(place.clone());
        if op == ArithOp::Add && operands[1] == old && !self.overlap(&operands[0], &place) {
            operands.reverse();
        }
        match place.op {
            Op::Element(element) if operands[0] == old && !self.overlap(&operands[1], &old) => {
                let [_, amount] = operands;
                let amount = if op == ArithOp::Add { amount } else { build::negate(amount) };
                StmtKind::Eval(Op::AddTo(element, Box::new(amount)).into())
            }
            _ => StmtKind::Assign(place, Op::Arith(op, Box::new(operands)).into()),
        }
    }

    /// `place = parts`
    fn join(&mut self, place: Expr, mut parts: Vec<Expr>, site: &Stmt, out: &mut Vec<Stmt>) {
        let old = build::text(place.clone());
        let at =
            parts.iter().position(|part| *part == old).or_else(|| was_read_from(&parts[0], &place, out).then_some(0));
        let Some(at) = at.filter(|at| *at == 0 || !is_nested(&place)) else {
            return out.push(site.beside(StmtKind::Assign(place, Op::Concat(parts).into())));
        };
        let mut after = parts.split_off(at + 1);
        let (middle, mut before) = (parts.pop().unwrap_or_default(), parts);
        self.read_first(&mut before, &place, site, out);
        if middle == old && after.iter().any(|part| self.overlap(part, &place)) {
            out.push(site.beside(StmtKind::Eval(place.clone())));
        }
        self.read_first(&mut after, &place, site, out);
        if middle != old {
            // Moving the text back leaves it with one owner again.
            out.push(site.beside(StmtKind::Assign(place.clone(), middle)));
        }
        out.push(site.beside(StmtKind::Extend { place, before, after }));
    }

    /// Gives a temporary to each of the `parts` that may read `place`.
    fn read_first(&mut self, parts: &mut [Expr], place: &Expr, site: &Stmt, out: &mut Vec<Stmt>) {
        for part in parts {
            if place.op.variable().map_or_else(|| self.overlap(part, place), |var| part.mentions(var)) {
                let local = self.function.add_temporary("", Role::Once);
                out.push(site.beside(StmtKind::Let(local, std::mem::replace(part, build::text(Expr::local(local))))));
            }
        }
    }
}

/// Whether `place` is an element that could be an array, and that an assignment makes a scalar.
fn is_nested(place: &Expr) -> bool {
    matches!(&place.op, Op::Element(element) if element.nested)
}

/// The choice with effects that `value` stands for, if that is the last statement so far and nothing else needs it.
fn take_choice(value: &Expr, uses: &Uses, out: &mut Vec<Stmt>) -> Option<Expr> {
    let is_choice = |last: &mut Stmt| {
        matches!(&last.kind, StmtKind::Let(local, choice @ Expr { op: Op::Conditional(_), .. })
            if value.is_local(*local) && choice.has_effects() && uses.of(*local) == 1)
    };
    let StmtKind::Let(_, choice) = out.pop_if(is_choice)?.kind else { return None };
    Some(choice)
}

/// `(test ? place "," : "") rest` as a choice between two concatenations.
fn choice_of_start(place: &Expr, parts: &[Expr]) -> Option<Expr> {
    let (Expr { op: Op::Conditional(choice), .. }, rest) = parts.split_first()? else { return None };
    let [test, then, otherwise] = &**choice;
    let joined = |start: &Expr| build::concat([start].into_iter().chain(rest).cloned().collect());
    [then, otherwise]
        .iter()
        .any(|start| is_made_from(start, place))
        .then(|| build::conditional(test.clone(), joined(then), joined(otherwise)))
}

/// Whether `value` may be what `place` holds, as it is or with more joined or added to it.
fn is_made_from(value: &Expr, place: &Expr) -> bool {
    match &value.op {
        Op::Conditional(parts) => parts[1..].iter().any(|arm| is_made_from(arm, place)),
        Op::Concat(_) | Op::Arith(ArithOp::Add | ArithOp::Sub, _) => {
            value.operands().any(|operand| is_made_from(operand, place))
        }
        _ => value.unconverted() == place,
    }
}

/// Whether `part` is a temporary that was read from the variable or the array of `place`, as in `s = s f(x)`.
fn was_read_from(part: &Expr, place: &Expr, earlier: &[Stmt]) -> bool {
    let owner = |place: &Expr| match &place.op {
        Op::Element(element) => element.array.clone(),
        _ => place.clone(),
    };
    let Some(Var::Local(local)) = part.unconverted().op.variable() else { return false };
    let mut uses = Uses::default();
    for stmt in earlier.iter().rev().take(FURTHEST_READ) {
        match &stmt.kind {
            StmtKind::Let(defined, read) if *defined == local => {
                return uses.of(local) == 0 && owner(read.unconverted()) == owner(place);
            }
            _ => uses.add(Node::Stmt(stmt), 1),
        }
    }
    false
}

/// How many statements back [`was_read_from`] looks.
const FURTHEST_READ: usize = 32;

/// Whether `test` must have read `place` to have this `outcome`.
fn has_read(test: &Expr, outcome: bool, place: &Expr) -> bool {
    match &test.op {
        Op::Compare(_, operands) => operands.iter().any(|operand| operand.unconverted() == place),
        Op::Not(inner) => has_read(inner, !outcome, place),
        Op::And(tests) | Op::Or(tests) => {
            let all_were_made = outcome == matches!(test.op, Op::And(_));
            all_were_made && !test.has_effects() && tests.iter().any(|test| has_read(test, outcome, place))
        }
        _ => false,
    }
}
