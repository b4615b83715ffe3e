//! Finds the carried state that the main thread can *keep* to itself while workers do all the rest.
//!
//! A statement that uses a kept variable is not run by a worker. The worker notes the values that the statement takes
//! from the record, its *inputs*, and the main thread runs it with those, in input order. So no form of update has to be
//! recognised. Whatever such a statement changes is kept too, until nothing that workers need depends on it.

use std::collections::{BTreeSet, HashMap, HashSet};

use awkrt_syntax::special::Special;

use super::global_named;
use super::sharing::Rules;
use crate::compiler::ir::{ArithOp, Expr, Node, Op, Program, Shape, Stmt, StmtKind, Var, diverges, size, visit};

/// Larger rules spend too little of their time on finding fields, and would take long to search.
const MOST_NODES: usize = 2000;
/// A worker evaluates every input, even one that the statements seldom need, so more could cost more than it saves.
const MOST_INPUTS: usize = 32;

/// Neighbouring statements that are noted as one.
pub struct Run<'a> {
    pub function: usize,
    pub stmts: &'a [Stmt],
    /// No two are equal.
    pub inputs: Vec<&'a Expr>,
    /// Whether they also read `$0`, which is no input.
    pub reads_record: bool,
}

/// A variable, with its function if it is a local.
type Name = (usize, Var);

fn name(function: usize, var: Var) -> Name {
    (if let Var::Local(_) = var { function } else { 0 }, var)
}

/// The globals that can be kept, and the statements that use them.
pub fn find<'a>(rules: &Rules<'a>) -> Option<(BTreeSet<usize>, Vec<Run<'a>>)> {
    let bodies = || rules.region.iter().map(|function| (*function, &rules.program.functions[*function].body[..]));
    if bodies().map(|(_, body)| size(body)).sum::<usize>() > MOST_NODES {
        return None;
    }
    let (mut carried, mut mentions) = (BTreeSet::new(), HashMap::new());
    for (function, body) in bodies() {
        visit(body, |node| {
            carried.extend(rules.carried_by(node));
            if let Node::Stmt(stmt) = node {
                mentions.insert(stmt.id, names_in(function, node));
            }
        });
    }
    let mut best = Attempt { rules, mentions: &mentions, kept: BTreeSet::new(), runs: Vec::new() };
    let repeated = rules.repeated_functions();
    carried.into_iter().for_each(|global| best.try_keeping(global, &repeated));
    // Merging an array takes the main thread about as long as updating it does, when it has the key anyway.
    let mut beside = BTreeSet::new();
    for (_, body) in bodies() {
        visit(body, |node| {
            if let Node::Expr(Expr { op: Op::Element(element) | Op::AddTo(element, _), .. }) = node
                && best.runs.iter().any(|run| run.inputs.contains(&&element.key))
            {
                beside.extend(global_named(&element.array).filter(|array| rules.merged.contains_key(array)));
            }
        });
    }
    beside.into_iter().for_each(|global| best.try_keeping(global, &repeated));
    let globals = best.kept.iter().filter_map(|(_, var)| if let Var::Global(it) = var { Some(*it) } else { None });
    (!best.runs.is_empty()).then(|| (globals.collect(), best.runs))
}

/// Whether `stmt` itself, and not only a statement within it, does what a plain worker could not.
pub fn changes_carried(rules: &Rules<'_>, stmt: &Stmt) -> bool {
    let changes = |node: Node<'_>| rules.carried_by(node).is_some();
    changes(Node::Stmt(stmt)) || Node::Stmt(stmt).operands().any(|operand| Node::Expr(operand).any(&changes))
}

impl Rules<'_> {
    /// The global on whose account a worker could not run `node`.
    fn carried_by(&self, node: Node<'_>) -> Option<usize> {
        let nested = |global: &usize| {
            matches!(self.program.globals[*global].shape, Shape::Mixed | Shape::Array { nested: true })
        };
        let named = if let Node::Expr(expr) = node { global_named(expr).filter(nested) } else { None };
        named.or_else(|| global_named(root(changed_by(node)?))).filter(|global| !self.is_private(*global))
    }

    /// Those that a record may call any number of times. A note for each turn of a loop costs more than the turn.
    fn repeated_functions(&self) -> HashSet<usize> {
        let mut repeated = HashSet::new();
        for function in &self.region {
            if self.calls.reaches(*function, *function) {
                repeated.extend(self.calls.region(*function));
            }
            visit(&self.program.functions[*function].body, |node| match node {
                Node::Stmt(stmt) if stmt.kind.is_loop() => node.walk(&mut |inner| {
                    if let Node::Expr(Expr { op: Op::Call(callee, _), .. }) = inner {
                        repeated.extend(self.calls.region(*callee));
                    }
                }),
                _ => {}
            });
        }
        repeated
    }

    /// Whether `expr` is `$0`, or its text, in a program that never changes that.
    fn is_record_as_read(&self, expr: &Expr) -> bool {
        let Program { assigns_record, assigned_fields, assigned_specials, .. } = self.program;
        let is_changed = *assigns_record || !assigned_fields.is_empty() || assigned_specials.contains(&Special::Nf);
        let field = if let Op::ToText(field) = &expr.op { field } else { expr };
        !is_changed && matches!(&field.op, Op::Field(number) if number.as_number() == Some(0.0))
    }

    /// Whether nothing could tell that `expr` has been evaluated.
    fn is_inert(&self, function: usize, expr: &Expr) -> bool {
        !expr.any(|op| match op {
            Op::Var(mention) => self.program.variable(function, mention.var).shape == Shape::Mixed,
            Op::Element(element) => global_named(&element.array).is_none_or(|array| self.counted.contains(&array)),
            Op::Special(special) => special.is_array(),
            Op::Reference(_) | Op::Symbols => true,
            // What is known of a divisor may hold only where the division stands.
            Op::Arith(ArithOp::Div | ArithOp::Mod, operands) if operands[1].as_number().is_none() => true,
            _ => op.has_effect() || op.may_fail(),
        })
    }

    /// Whether `op` may have another value on a worker than on the main thread.
    fn varies(&self, op: &Op) -> bool {
        match (op, op.variable()) {
            (_, Some(Var::Global(global))) => self.is_private(global),
            (Op::Special(special), _) => {
                !matches!(special, Special::Fs | Special::Ofs | Special::Ors | Special::Subsep)
            }
            (_, local) => local.is_some() || matches!(op, Op::Field(_) | Op::Staged { .. }),
        }
    }
}

/// One choice of what to keep.
struct Attempt<'s, 'a> {
    rules: &'s Rules<'a>,
    /// The variables that each statement uses or defines, by its id.
    mentions: &'s HashMap<usize, BTreeSet<Name>>,
    kept: BTreeSet<Name>,
    runs: Vec<Run<'a>>,
}

impl<'a> Attempt<'_, 'a> {
    fn try_keeping(&mut self, global: usize, repeated: &HashSet<usize>) {
        let mut attempt = Attempt { kept: self.kept.clone(), runs: Vec::new(), ..*self };
        if attempt.kept.insert((0, Var::Global(global))) && attempt.settle(repeated).is_some() {
            *self = attempt;
        }
    }

    /// Keeps all that follows from what is kept, and finds the runs. `None` means that it cannot be done.
    fn settle(&mut self, repeated: &HashSet<usize>) -> Option<()> {
        loop {
            let (known, mut runs) = (self.kept.len(), Vec::new());
            for function in &self.rules.region {
                self.find_runs(*function, &self.rules.program.functions[*function].body, &mut runs);
            }
            for run in &mut runs {
                run.stmts.iter().try_for_each(|stmt| self.take(Node::Stmt(stmt), run))?;
            }
            if self.kept.len() == known {
                let cost = runs.iter().map(|run| run.inputs.len().max(1)).sum::<usize>();
                let is_sound = runs.iter().all(|run| !repeated.contains(&run.function) && self.stands_alone(run));
                self.runs = runs;
                return (is_sound && cost <= MOST_INPUTS).then_some(());
            }
        }
    }

    fn find_runs(&self, function: usize, body: &'a [Stmt], runs: &mut Vec<Run<'a>>) {
        // Within an `if` whose tests a worker can make, only some statements may need noting.
        let is_noted = |stmt: &Stmt| match &stmt.kind {
            StmtKind::If { branches, .. } => branches.iter().any(|branch| self.uses_kept(function, &branch.test)),
            _ => !self.mentions[&stmt.id].is_disjoint(&self.kept),
        };
        let mut noted: Vec<bool> = body.iter().map(is_noted).collect();
        // A local does not last from one note to the next.
        for local in self.kept.iter().filter(|(_, var)| matches!(var, Var::Local(_))) {
            let mut uses = (0..body.len()).filter(|at| self.mentions[&body[*at].id].contains(local));
            if let (Some(first), Some(last)) = (uses.next(), uses.next_back()) {
                noted[first..=last].fill(true);
            }
        }
        let mut rest = body;
        for group in noted.chunk_by(|one, next| one == next) {
            let (stmts, later) = rest.split_at(group.len());
            rest = later;
            if group[0] {
                runs.push(Run { function, stmts, inputs: Vec::new(), reads_record: false });
            } else {
                stmts.iter().flat_map(Stmt::bodies).for_each(|inner| self.find_runs(function, inner, runs));
            }
        }
    }

    fn uses_kept(&self, function: usize, expr: &Expr) -> bool {
        !names_in(function, Node::Expr(expr)).is_disjoint(&self.kept)
    }

    /// Gives `node` to the main thread: keeps what it changes, and adds what it needs to `run`.
    fn take(&mut self, node: Node<'a>, run: &mut Run<'a>) -> Option<()> {
        let (rules, function) = (self.rules, run.function);
        if let Some(place) = changed_by(node) {
            self.keep(function, root(place).op.variable()?)?;
        }
        match node {
            Node::Stmt(stmt) => match stmt.kind {
                StmtKind::ForIn { .. } if rules.program.mentions(Special::Procinfo) => return None,
                StmtKind::Let(local, _) | StmtKind::ForIn { key: local, .. } => {
                    self.keep(function, Var::Local(local))?
                }
                StmtKind::Print { .. } | StmtKind::ForRows { .. } | StmtKind::Return(_) => return None,
                StmtKind::Next | StmtKind::NextFile | StmtKind::Exit(_) => return None,
                _ => {}
            },
            Node::Expr(Expr { op: Op::Array(array), .. }) => self.keep(function, *array)?,
            Node::Expr(expr) if rules.is_record_as_read(expr) => run.reads_record = true,
            Node::Expr(expr) if !self.uses_kept(function, expr) && rules.is_inert(function, expr) => {
                if expr.any(|op| rules.varies(op))
                    && !run.inputs.iter().any(|known| *known == expr && known.ty == expr.ty)
                {
                    run.inputs.push(expr);
                }
                return Some(());
            }
            Node::Expr(expr) => match &expr.op {
                Op::Var(mention) => self.keep(function, mention.var)?,
                Op::AddTo(..) | Op::Block(..) => {}
                Op::Field(_) | Op::Special(_) | Op::Symbols => return None,
                op if op.has_effect() => return None,
                _ => {}
            },
        }
        node.children().into_iter().try_for_each(|child| self.take(child, run))
    }

    fn keep(&mut self, function: usize, var: Var) -> Option<()> {
        let program = self.rules.program;
        let is_plain = |local| {
            local >= program.functions[function].arity && program.variable(function, var).shape == Shape::Scalar
        };
        self.kept.insert(name(function, var));
        (!matches!(var, Var::Local(local) if !is_plain(local))).then_some(())
    }

    /// Whether `run` jumps nowhere outside itself, and sets each of its locals before it reads it.
    fn stands_alone(&self, run: &Run<'_>) -> bool {
        let (mut labels, mut jumps, mut defined) = (HashSet::new(), HashSet::new(), HashSet::new());
        visit(run.stmts, |node| {
            let Node::Stmt(stmt) = node else { return };
            defined.extend(defined_by(stmt).map(|var| name(run.function, var)));
            match stmt.kind {
                StmtKind::Loop { label, .. } | StmtKind::ForIn { label, .. } | StmtKind::Breakable { label, .. } => {
                    labels.insert(label);
                }
                StmtKind::Break(label) | StmtKind::Continue(label) => _ = jumps.insert(label),
                _ => {}
            }
        });
        let is_set_first = |local: &&Name| {
            let first = run.stmts.iter().find(|stmt| self.mentions[&stmt.id].contains(*local));
            first.is_none_or(|first| match &first.kind {
                StmtKind::Assign(place, value) if place.op.variable() == Some(local.1) => !value.mentions(local.1),
                _ => defined.contains(*local),
            })
        };
        let mut locals = self.kept.iter().filter(|(_, var)| matches!(var, Var::Local(_)));
        jumps.is_subset(&labels) && !diverges(run.stmts) && locals.all(|local| is_set_first(&local))
    }
}

/// The variables that `node` and those within it use or define.
fn names_in(function: usize, node: Node<'_>) -> BTreeSet<Name> {
    let mut names = BTreeSet::new();
    node.walk(&mut |inner| {
        let var = match inner {
            Node::Stmt(stmt) => defined_by(stmt),
            Node::Expr(expr) => expr.op.variable(),
        };
        names.extend(var.map(|var| name(function, var)));
    });
    names
}

fn defined_by(stmt: &Stmt) -> Option<Var> {
    match stmt.kind {
        StmtKind::Let(local, _) | StmtKind::ForIn { key: local, .. } => Some(Var::Local(local)),
        _ => None,
    }
}

/// The place or the array that `node` itself changes, if it is a statement or an addition.
fn changed_by(node: Node<'_>) -> Option<&Expr> {
    match node {
        Node::Stmt(Stmt { kind: StmtKind::Clear(array), .. }) => Some(array),
        Node::Stmt(Stmt { kind: StmtKind::Delete(element), .. })
        | Node::Expr(Expr { op: Op::AddTo(element, _), .. }) => Some(&element.array),
        Node::Stmt(stmt) => stmt.kind.target(),
        Node::Expr(_) => None,
    }
}

/// The variable, field or special variable that holds `place`.
fn root(place: &Expr) -> &Expr {
    match &place.op {
        Op::Element(element) => root(&element.array),
        Op::AsArray(inner) | Op::Reference(inner) => root(inner),
        _ => place,
    }
}
