//! Walks over statements and expressions, operands in their order of evaluation.

use super::{Branch, Element, Expr, Op, Stmt, StmtKind};

macro_rules! walker {
    ($node:ident, $visit:ident, $iter:ident $(, $mutable:tt)?) => {
        /// A statement or an expression.
        pub enum $node<'a> {
            Stmt(&'a $($mutable)? Stmt),
            Expr(&'a $($mutable)? Expr),
        }

        /// Calls `action` on each node of `body`, parents first.
        pub fn $visit(body: &$($mutable)? [Stmt], mut action: impl FnMut($node<'_>)) {
            body.$iter().for_each(|stmt| $node::Stmt(stmt).walk(&mut action));
        }

        impl<'a> $node<'a> {
            /// Calls `action` on this node and on each within it, parents first.
            pub fn walk(self, action: &mut dyn FnMut($node<'_>)) {
                let this = match self {
                    Self::Stmt(stmt) => { action($node::Stmt(stmt)); Self::Stmt(stmt) }
                    Self::Expr(expr) => { action($node::Expr(expr)); Self::Expr(expr) }
                };
                this.children().into_iter().for_each(|child| child.walk(action));
            }

            /// The expressions directly within this node.
            pub fn operands(self) -> impl Iterator<Item = &'a $($mutable)? Expr> {
                self.children().into_iter().filter_map(|child| match child {
                    Self::Expr(expr) => Some(expr),
                    Self::Stmt(_) => None,
                })
            }

            /// The nodes directly within this one. The constants of a table are data, and not among them.
            pub fn children(self) -> Vec<Self> {
                let exprs = |exprs: &'a $($mutable)? [Expr]| exprs.$iter().map(Self::Expr);
                let stmts = |stmts: &'a $($mutable)? [Stmt]| stmts.$iter().map(Self::Stmt);
                let maybe = |expr: &'a $($mutable)? Option<Expr>| expr.$iter().map(Self::Expr);
                let element = |element: &'a $($mutable)? Element| {
                    [Self::Expr(&$($mutable)? element.array), Self::Expr(&$($mutable)? element.key)]
                };
                match self {
                    Self::Expr(expr) => match &$($mutable)? expr.op {
                        Op::Unset | Op::Bool(_) | Op::Num(_) | Op::Text(_) | Op::TypedRegex(_)
                        | Op::Pattern(_) | Op::Var(_) | Op::Special(_) | Op::Array(_) | Op::Symbols
                        | Op::Staged { .. } | Op::Getline(None) => Vec::new(),
                        Op::Field(one) | Op::AsArray(one) | Op::Reference(one) | Op::ToNum(one) | Op::ToText(one)
                        | Op::Truth(one) | Op::Formatted(_, one) | Op::Negate(one) | Op::Not(one) | Op::Spells(one, _)
                        | Op::Getline(Some((_, one))) => vec![Self::Expr(one)],
                        Op::Arith(_, two) | Op::Compare(_, two) | Op::Matches(two) => {
                            exprs(&$($mutable)? two[..]).collect()
                        }
                        Op::Conditional(three) | Op::Replace(_, three) => exprs(&$($mutable)? three[..]).collect(),
                        Op::And(list) | Op::Or(list) | Op::FirstTrue(list) | Op::Concat(list) | Op::Subscripts(list)
                        | Op::Builtin(_, list) | Op::Call(_, list) | Op::CallByName(list)
                        | Op::CallHost(_, list) => exprs(list).collect(),
                        Op::Element(place) | Op::In(place) => element(place).into(),
                        Op::AddTo(place, amount) => element(place).into_iter().chain([Self::Expr(amount)]).collect(),
                        Op::Block(body, value) => stmts(body).chain([Self::Expr(value)]).collect(),
                    },
                    Self::Stmt(stmt) => match &$($mutable)? stmt.kind {
                        StmtKind::Break(_) | StmtKind::Continue(_) | StmtKind::Next | StmtKind::NextFile
                        | StmtKind::Fail(_) => Vec::new(),
                        StmtKind::Let(_, one) | StmtKind::Eval(one) | StmtKind::Clear(one)
                        | StmtKind::Return(one) => vec![Self::Expr(one)],
                        StmtKind::Exit(status) => maybe(status).collect(),
                        StmtKind::Assign(place, value) => vec![Self::Expr(place), Self::Expr(value)],
                        StmtKind::Extend { place, before, after } => {
                            [Self::Expr(place)].into_iter().chain(exprs(before)).chain(exprs(after)).collect()
                        }
                        StmtKind::Print { args, to, .. } => {
                            exprs(args).chain(to.$iter().map(|(_, name)| Self::Expr(name))).collect()
                        }
                        StmtKind::Delete(place) => element(place).into(),
                        StmtKind::If { branches, otherwise } => {
                            let branch = |branch: &'a $($mutable)? Branch| {
                                [Self::Expr(&$($mutable)? branch.test)].into_iter().chain(stmts(&$($mutable)? branch.body))
                            };
                            branches.$iter().flat_map(branch).chain(stmts(otherwise)).collect()
                        }
                        StmtKind::Loop { before, body, step, after, .. } => {
                            maybe(before).chain(stmts(body)).chain(stmts(step)).chain(maybe(after)).collect()
                        }
                        StmtKind::ForIn { array, body, .. } => [Self::Expr(array)].into_iter().chain(stmts(body)).collect(),
                        StmtKind::ForRows { body, .. } | StmtKind::Breakable { body, .. } => stmts(body).collect(),
                    },
                }
            }
        }
    };
}

walker!(Node, visit, iter);
walker!(NodeMut, visit_mut, iter_mut, mut);

impl Clone for Node<'_> {
    fn clone(&self) -> Self {
        *self
    }
}

impl Copy for Node<'_> {}

impl Node<'_> {
    /// Whether `test` holds for this node or for any within it.
    pub fn any(self, test: &dyn Fn(Node<'_>) -> bool) -> bool {
        test(self) || self.children().into_iter().any(|child| child.any(test))
    }
}

/// Whether `test` holds for any statement in `body`, at any depth.
pub fn any_stmt(body: &[Stmt], test: impl Fn(&StmtKind) -> bool) -> bool {
    body.iter().any(|stmt| Node::Stmt(stmt).any(&|node| matches!(node, Node::Stmt(stmt) if test(&stmt.kind))))
}

/// Whether `test` holds for any expression in `body`, at any depth.
pub fn any_expr(body: &[Stmt], test: impl Fn(&Op) -> bool) -> bool {
    body.iter().any(|stmt| Node::Stmt(stmt).any(&|node| matches!(node, Node::Expr(expr) if test(&expr.op))))
}

/// Lets `rewrite` change each expression within `node`, operands first.
pub fn rewrite_exprs(node: NodeMut<'_>, rewrite: &mut dyn FnMut(&mut Expr)) {
    match node {
        NodeMut::Stmt(_) => node.children().into_iter().for_each(|child| rewrite_exprs(child, rewrite)),
        NodeMut::Expr(expr) => {
            NodeMut::Expr(expr).children().into_iter().for_each(|child| rewrite_exprs(child, rewrite));
            rewrite(expr);
        }
    }
}

/// Lets `rewrite` change `body` and each list of statements within it, innermost first.
///
/// The list of an [`Op::Block`] is shown with its value as a last `Return`, which must stay last.
pub fn rewrite_bodies(body: &mut Vec<Stmt>, rewrite: &mut dyn FnMut(&mut Vec<Stmt>)) {
    for stmt in body.iter_mut() {
        let owner = stmt.beside(StmtKind::Next);
        NodeMut::Stmt(stmt).operands().for_each(|operand| rewrite_blocks(operand, &owner, rewrite));
        stmt.bodies_mut().into_iter().for_each(|inner| rewrite_bodies(inner, rewrite));
    }
    rewrite(body);
}

fn rewrite_blocks(expr: &mut Expr, owner: &Stmt, rewrite: &mut dyn FnMut(&mut Vec<Stmt>)) {
    let Op::Block(body, value) = &mut expr.op else {
        return NodeMut::Expr(expr).operands().for_each(|operand| rewrite_blocks(operand, owner, rewrite));
    };
    body.push(owner.beside(StmtKind::Return(std::mem::take(value))));
    rewrite_bodies(body, rewrite);
    if let Some(Stmt { kind: StmtKind::Return(rewritten), .. }) = body.pop() {
        **value = rewritten;
    }
    if body.is_empty() {
        *expr = std::mem::take(value);
    }
}
