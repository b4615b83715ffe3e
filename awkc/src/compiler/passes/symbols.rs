//! Turns `SYMTAB[name]` into a choice among the program's globals, so that they keep their places and their types.
//!
//! What is left of `SYMTAB` afterwards is for the special variables, and for names that only the command line knows.

use awkrt_syntax::special::Special;

use crate::compiler::Options;
use crate::compiler::ir::{
    Branch, Expr, NodeMut, Op, Program, Role, Shape, Stmt, StmtKind, SymtabUse, Var, Variable, build, rewrite_bodies,
};

pub fn run(program: &mut Program, _: &Options) {
    if program.symtab != SymtabUse::Scalars {
        return;
    }
    let globals = Globals(&program.globals);
    for function in &mut program.functions {
        function.body.iter_mut().for_each(|stmt| globals.choose_reads(stmt));
        rewrite_bodies(&mut function.body, &mut |body| {
            for mut stmt in std::mem::take(body) {
                if let StmtKind::Assign(place, value) = &mut stmt.kind
                    && let Some(key) = symbol_key(place).cloned()
                {
                    function.locals.push(Variable::scalar("value", Role::Shared));
                    let local = function.locals.len() - 1;
                    let definition = StmtKind::Let(local, std::mem::replace(value, Expr::local(local)));
                    body.push(stmt.beside(definition));
                    stmt = globals.choose_store(&key, local, stmt);
                }
                body.push(stmt);
            }
        });
    }
}

/// The subscript, if `place` is an element of `SYMTAB`. It is a constant or a temporary.
fn symbol_key(place: &Expr) -> Option<&Expr> {
    let Op::Element(element) = &place.op else { return None };
    (element.array.op == Op::Special(Special::Symtab)).then_some(&element.key)
}

#[derive(Clone, Copy)]
struct Globals<'a>(&'a [Variable]);

impl Globals<'_> {
    /// Each global that may be a scalar, or each that is an array, with the test of whether `key` names it.
    fn candidates(self, key: &Expr, arrays: bool) -> impl DoubleEndedIterator<Item = (Expr, Expr)> {
        let fits = move |global: &Variable| matches!(global.shape, Shape::Array { .. }) == arrays;
        let globals = self.0.iter().enumerate().filter(move |(_, global)| global.role == Role::Named && fits(global));
        globals.map(move |(index, global)| {
            let test = match &key.op {
                Op::Text(name) => Op::Bool(name == global.name.as_bytes()),
                _ => Op::Spells(Box::new(build::text(key.clone())), global.name.clone()),
            };
            (test.into(), Expr::var(Var::Global(index)))
        })
    }

    /// What happens at `site` if `key` names an array.
    fn refusal(self, key: &Expr, site: &Stmt) -> Branch {
        Branch {
            test: build::any(self.candidates(key, true).map(|(test, _)| test).collect()),
            line: site.line,
            body: vec![site.beside(StmtKind::Fail("an array is used as a scalar".to_owned()))],
        }
    }

    fn choose_reads(self, stmt: &mut Stmt) {
        let site = stmt.beside(StmtKind::Next);
        let stores = matches!(&stmt.kind, StmtKind::Assign(place, _) if symbol_key(place).is_some());
        NodeMut::Stmt(stmt).children().into_iter().skip(stores.into()).for_each(|child| self.choose_in(child, &site));
    }

    fn choose_in(self, node: NodeMut<'_>, site: &Stmt) {
        let expr = match node {
            NodeMut::Stmt(stmt) => return self.choose_reads(stmt),
            NodeMut::Expr(expr) => expr,
        };
        NodeMut::Expr(expr).children().into_iter().for_each(|child| self.choose_in(child, site));
        let (key, read) = (symbol_key(expr).cloned(), std::mem::take(expr));
        *expr = match &key {
            Some(key) => {
                let Branch { test, body, .. } = self.refusal(key, site);
                let other = build::conditional(test, build::block(body, Expr::default()), read);
                self.candidates(key, false)
                    .rfold(other, |other, (test, global)| build::conditional(test, global, other))
            }
            None => build::refold(read),
        };
    }

    /// What stands for `store`, which assigns the local `value` to the element `key`.
    fn choose_store(self, key: &Expr, value: usize, store: Stmt) -> Stmt {
        let branch = |(test, global): (Expr, Expr)| {
            let body = vec![store.beside(StmtKind::Assign(global, Expr::local(value)))];
            Branch { test, line: store.line, body }
        };
        let branches = self.candidates(key, false).map(branch).chain([self.refusal(key, &store)]).collect();
        store.beside(StmtKind::If { branches, otherwise: vec![store.clone()] })
    }
}
