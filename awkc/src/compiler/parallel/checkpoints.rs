//! Lets a worker be called off. It may be given a record that the program never reaches, or reaches in another state, and
//! could spend any time and memory on that.

use crate::compiler::ir::{NodeMut, Stmt, StmtKind, visit_mut};

/// Puts a checkpoint in each loop of a function's `body` but `for (k in a)`, which always ends. A call that may recurse
/// is one already.
pub fn insert(body: &mut [Stmt]) {
    visit_mut(body, |node| {
        if let NodeMut::Stmt(Stmt { kind: StmtKind::Loop { body, .. }, line }) = node {
            body.insert(0, Stmt { kind: StmtKind::Checkpoint, line: *line });
        }
    });
}
