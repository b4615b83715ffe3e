//! Finds the lookups that nearly every record makes with a key made from its fields, so that the runtime can ask for
//! their memory early. This proves nothing: a wrong guess only warms the wrong memory.

use std::collections::BTreeMap;

use awkrt_syntax::special::Special;

use crate::compiler::builtins::Builtin;
use crate::compiler::ir::{Element, Expr, Node, Op, Phase, Program, StmtKind, Var};

/// A subscript that can be told from a record alone, in a global array.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Lookup {
    pub array: usize,
    pub key: Vec<KeyPart>,
}

/// The runtime has variants of the same names, and describes them.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum KeyPart {
    Field(usize),
    Lower(usize),
    Upper(usize),
    Text(Vec<u8>),
    Subsep,
}

/// Those that are not under a condition in the main rules.
pub fn find(program: &Program) -> Vec<Lookup> {
    let mut search = Search { found: Vec::new(), keys: BTreeMap::new() };
    for stmt in program.rules(Phase::Record).iter().flat_map(|main| &program.functions[*main].body) {
        match &stmt.kind {
            StmtKind::If { branches, .. } => search.within(Node::Expr(&branches[0].test)),
            // The array batches these itself.
            StmtKind::Eval(Expr { op: Op::AddTo(_, amount), .. }) => search.within(Node::Expr(amount)),
            _ => search.within(Node::Stmt(stmt)),
        }
        let (var, value) = match &stmt.kind {
            StmtKind::Let(local, value) => (Var::Local(*local), value),
            StmtKind::Assign(Expr { op: Op::Var(place), .. }, value) => (place.var, value),
            _ => continue,
        };
        search.keys.insert(var, search.parts(value));
    }
    search.found.sort();
    search.found.dedup();
    search.found
}

struct Search {
    found: Vec<Lookup>,
    /// What the variables that have been assigned so far are made from.
    keys: BTreeMap<Var, Option<Vec<KeyPart>>>,
}

impl Search {
    fn within(&mut self, node: Node<'_>) {
        let Node::Expr(expr) = node else { return node.operands().for_each(|it| self.within(Node::Expr(it))) };
        if let Op::Element(element) | Op::In(element) | Op::AddTo(element, _) = &expr.op {
            self.found.extend(self.lookup(element));
        }
        expr.operands().take(expr.op.certain_operands()).for_each(|operand| self.within(Node::Expr(operand)));
    }

    fn lookup(&self, element: &Element) -> Option<Lookup> {
        let Op::Array(Var::Global(array)) = element.array.op else { return None };
        let is_constant = |part: &KeyPart| matches!(part, KeyPart::Text(_) | KeyPart::Subsep);
        self.parts(&element.key).filter(|key| !key.iter().all(is_constant)).map(|key| Lookup { array, key })
    }

    fn parts(&self, key: &Expr) -> Option<Vec<KeyPart>> {
        let each = |parts: &[Expr]| parts.iter().map(|part| self.parts(part)).collect::<Option<Vec<_>>>();
        Some(match &key.op {
            Op::Field(number) => vec![KeyPart::Field(number.as_number()? as u32 as usize)],
            Op::Text(text) => vec![KeyPart::Text(text.clone())],
            Op::Special(Special::Subsep) => vec![KeyPart::Subsep],
            Op::Var(mention) => self.keys.get(&mention.var)?.clone()?,
            Op::ToText(operand) => self.parts(operand)?,
            Op::Concat(parts) => each(parts)?.concat(),
            Op::Subscripts(parts) => each(parts)?.join(&KeyPart::Subsep),
            Op::Builtin(builtin @ (Builtin::Tolower | Builtin::Toupper), args) => {
                self.parts(&args[0])?.into_iter().map(|part| part.in_case(*builtin == Builtin::Toupper)).collect()
            }
            _ => return None,
        })
    }
}

impl KeyPart {
    fn in_case(self, upper: bool) -> Self {
        match self {
            Self::Field(number) | Self::Lower(number) | Self::Upper(number) => {
                if upper {
                    Self::Upper(number)
                } else {
                    Self::Lower(number)
                }
            }
            Self::Text(text) => Self::Text(if upper { text.to_ascii_uppercase() } else { text.to_ascii_lowercase() }),
            Self::Subsep => self,
        }
    }
}
