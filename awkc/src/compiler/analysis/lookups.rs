//! Finds the lookups by field that nearly every record makes, so that the runtime can prepare for them.

use crate::compiler::ir::{Element, Expr, Node, Phase, Program, StmtKind, Var};

/// A global array, and the numbers of the fields that make up its subscript.
pub type Lookup = (usize, Vec<usize>);

/// Those that are not under a condition in the main rules.
pub fn lookups(program: &Program) -> Vec<Lookup> {
    let mut found = Vec::new();
    for stmt in program.rules(Phase::Record).iter().flat_map(|main| &program.functions[*main].body) {
        match &stmt.kind {
            StmtKind::If { branches, .. } => {
                branches.iter().take(1).for_each(|it| search(Node::Expr(&it.test), &mut found))
            }
            // The array batches these itself.
            StmtKind::Eval(Expr::AddTo(_, amount)) => search(Node::Expr(amount), &mut found),
            _ => search(Node::Stmt(stmt), &mut found),
        }
    }
    found.sort();
    found.dedup();
    found
}

fn search(node: Node<'_>, found: &mut Vec<Lookup>) {
    match node {
        Node::Expr(Expr::And(operands) | Expr::Or(operands)) => return search(Node::Expr(&operands[0]), found),
        Node::Expr(Expr::Conditional(parts)) => return search(Node::Expr(&parts[0]), found),
        Node::Expr(Expr::Element(element) | Expr::In(element) | Expr::AddTo(element, _)) => {
            found.extend(by_fields(element))
        }
        _ => {}
    }
    let is_block = matches!(node, Node::Expr(Expr::Block(..)));
    let certain = node.children().into_iter().filter(|child| is_block || matches!(child, Node::Expr(_)));
    certain.for_each(|child| search(child, found));
}

fn by_fields(element: &Element) -> Option<Lookup> {
    let Expr::Array(Var::Global(array)) = element.array else { return None };
    let parts = if let Expr::Subscripts(parts) = &element.key { parts } else { std::slice::from_ref(&element.key) };
    Some((array, parts.iter().map(field_number).collect::<Option<_>>()?))
}

fn field_number(expr: &Expr) -> Option<usize> {
    match expr {
        Expr::ToText(operand) => field_number(operand),
        Expr::Field(number) => {
            if let Expr::Num(number) = **number {
                Some(number as u32 as usize)
            } else {
                None
            }
        }
        _ => None,
    }
}
