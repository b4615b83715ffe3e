//! Walks over statements and expressions, operands in their order of evaluation.

use super::{Expr, Stmt, StmtKind};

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

            /// The nodes directly within this one.
            pub fn children(self) -> Vec<Self> {
                let exprs = |exprs: &'a $($mutable)? [Expr]| exprs.$iter().map(Self::Expr);
                let stmts = |stmts: &'a $($mutable)? [Stmt]| stmts.$iter().map(Self::Stmt);
                let maybe = |expr: &'a $($mutable)? Option<Expr>| expr.$iter().map(Self::Expr);
                let element = |element: &'a $($mutable)? super::Element| {
                    [Self::Expr(&$($mutable)? element.array), Self::Expr(&$($mutable)? element.key)]
                };
                match self {
                    Self::Expr(expr) => match expr {
                        Expr::Unset | Expr::Bool(_) | Expr::Num(_) | Expr::Text(_) | Expr::TypedRegex(_)
                        | Expr::Pattern(_) | Expr::Var(_) | Expr::Special(_) | Expr::Array(_) | Expr::Symbols
                        | Expr::Staged { .. } | Expr::Getline(None) => Vec::new(),
                        Expr::Field(one) | Expr::AsArray(one) | Expr::Reference(one) | Expr::ToNum(one)
                        | Expr::Term { amount: one, .. } | Expr::ToText(one) | Expr::Truth(one) | Expr::Negate(one)
                        | Expr::Not(one) | Expr::Getline(Some((_, one))) => vec![Self::Expr(one)],
                        Expr::Arith(_, two) | Expr::Compare(_, two) | Expr::And(two) | Expr::Or(two)
                        | Expr::Matches(two) => exprs(&$($mutable)? two[..]).collect(),
                        Expr::Conditional(three) => exprs(&$($mutable)? three[..]).collect(),
                        Expr::FirstTrue(list) | Expr::Concat(list) | Expr::Subscripts(list) | Expr::Builtin(_, list)
                        | Expr::Call(_, list) | Expr::CallByName(list) | Expr::CallHost(_, list) => exprs(list).collect(),
                        Expr::Element(place) | Expr::In(place) => element(place).into(),
                        Expr::AddTo(place, amount) => element(place).into_iter().chain([Self::Expr(amount)]).collect(),
                        Expr::Block(body, value) => stmts(body).chain([Self::Expr(value)]).collect(),
                    },
                    Self::Stmt(stmt) => match &$($mutable)? stmt.kind {
                        StmtKind::Break(_) | StmtKind::Continue(_) | StmtKind::Next | StmtKind::NextFile
                        | StmtKind::Serial | StmtKind::Checkpoint | StmtKind::Fail(_) => Vec::new(),
                        StmtKind::Let(_, one) | StmtKind::Eval(one) | StmtKind::Clear(one) | StmtKind::Return(one)
                        | StmtKind::Ranked(one) => vec![Self::Expr(one)],
                        StmtKind::Exit(status) => maybe(status).collect(),
                        StmtKind::Assign(place, value) | StmtKind::SerialUnlessHeld(place, value) => {
                            vec![Self::Expr(value), Self::Expr(place)]
                        }
                        StmtKind::Append(place, parts) => [Self::Expr(place)].into_iter().chain(exprs(parts)).collect(),
                        StmtKind::Print { args, to, .. } => {
                            exprs(args).chain(to.$iter().map(|(_, name)| Self::Expr(name))).collect()
                        }
                        StmtKind::Delete(place) => element(place).into(),
                        StmtKind::If { branches, otherwise } => {
                            let branch = |branch: &'a $($mutable)? super::Branch| {
                                [Self::Expr(&$($mutable)? branch.test)].into_iter().chain(stmts(&$($mutable)? branch.body))
                            };
                            branches.$iter().flat_map(branch).chain(stmts(otherwise)).collect()
                        }
                        StmtKind::Loop { before, body, step, after, .. } => {
                            maybe(before).chain(stmts(body)).chain(stmts(step)).chain(maybe(after)).collect()
                        }
                        StmtKind::ForIn { array, body, .. } => [Self::Expr(array)].into_iter().chain(stmts(body)).collect(),
                        StmtKind::Breakable { body, .. } => stmts(body).collect(),
                    },
                }
            }
        }
    };
}

walker!(Node, visit, iter);
walker!(NodeMut, visit_mut, iter_mut, mut);
