//! Statements.

use super::{ArithOp, Element, Expr, Op, RedirectKind, any_stmt, visit};

/// A statement with its place. Two are equal if they say the same, wherever they stand.
#[derive(Clone, Debug)]
pub struct Stmt {
    pub kind: StmtKind,
    /// The line to blame if it fails, counted through all the source files.
    pub line: u32,
    /// The line on which it starts, or on which the call does that it was inlined for.
    pub home: u32,
    /// Unique in the program once the passes are done, so that a plan can refer to it.
    pub id: usize,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Branch {
    pub test: Expr,
    pub line: u32,
    pub body: Vec<Stmt>,
}

/// The number of a loop or a switch.
pub type Label = usize;

/// The operands of a place are evaluated before the value that is stored in it.
#[derive(Clone, Debug, PartialEq)]
pub enum StmtKind {
    /// Defines a local.
    Let(usize, Expr),
    Assign(Expr, Expr),
    /// Puts strings around the text of a variable or an element, which they do not read.
    Extend {
        place: Expr,
        before: Vec<Expr>,
        after: Vec<Expr>,
    },
    Eval(Expr),
    /// `print`; or `printf` if it is `raw`, which adds neither `OFS` nor `ORS`.
    Print {
        raw: bool,
        args: Vec<Expr>,
        to: Option<(RedirectKind, Expr)>,
    },
    Delete(Box<Element>),
    Clear(Expr),
    If {
        branches: Vec<Branch>,
        otherwise: Vec<Stmt>,
    },
    /// `before` is tested ahead of each turn, and `after` at the end of each.
    Loop {
        label: Label,
        before: Option<Expr>,
        body: Vec<Stmt>,
        step: Vec<Stmt>,
        after: Option<Expr>,
    },
    /// `key` is a local.
    ForIn {
        label: Label,
        key: usize,
        array: Expr,
        body: Vec<Stmt>,
    },
    /// Runs `body` for each row of constants, with a local for each column.
    ForRows {
        columns: Vec<usize>,
        rows: Vec<Vec<Expr>>,
        body: Vec<Stmt>,
    },
    Breakable {
        label: Label,
        body: Vec<Stmt>,
    },
    Break(Label),
    Continue(Label),
    Next,
    NextFile,
    Exit(Option<Expr>),
    Return(Expr),
    /// A fatal error.
    Fail(String),
}

/// A statement that only adds to a place, or subtracts from it.
pub struct Addition<'a> {
    /// The variable, or the array of the element.
    pub owner: &'a Expr,
    pub amount: &'a Expr,
    pub subtracts: bool,
}

impl PartialEq for Stmt {
    fn eq(&self, other: &Self) -> bool {
        self.kind == other.kind
    }
}

impl Stmt {
    /// Another statement at the same place.
    pub fn beside(&self, kind: StmtKind) -> Self {
        Self { kind, line: self.line, home: self.home, id: 0 }
    }

    /// The lists of statements directly within this one, not counting those in its expressions.
    pub fn bodies_mut(&mut self) -> Vec<&mut Vec<Stmt>> {
        match &mut self.kind {
            StmtKind::If { branches, otherwise } => {
                branches.iter_mut().map(|branch| &mut branch.body).chain([otherwise]).collect()
            }
            StmtKind::Loop { body, step, .. } => vec![body, step],
            StmtKind::ForIn { body, .. } | StmtKind::ForRows { body, .. } | StmtKind::Breakable { body, .. } => {
                vec![body]
            }
            _ => Vec::new(),
        }
    }

    /// The same, to read.
    pub fn bodies(&self) -> Vec<&[Stmt]> {
        match &self.kind {
            StmtKind::If { branches, otherwise } => {
                branches.iter().map(|branch| &branch.body[..]).chain([&otherwise[..]]).collect()
            }
            StmtKind::Loop { body, step, .. } => vec![body, step],
            StmtKind::ForIn { body, .. } | StmtKind::ForRows { body, .. } | StmtKind::Breakable { body, .. } => {
                vec![body]
            }
            _ => Vec::new(),
        }
    }
}

impl StmtKind {
    /// `if (test) body`
    pub fn when(test: Expr, line: u32, body: Vec<Stmt>) -> Self {
        Self::If { branches: vec![Branch { test, line, body }], otherwise: Vec::new() }
    }

    /// The test and the body, if this is an `if` without `else`.
    pub fn as_when(&self) -> Option<(&Expr, &[Stmt])> {
        match self {
            Self::If { branches, otherwise } if branches.len() == 1 && otherwise.is_empty() => {
                Some((&branches[0].test, &branches[0].body))
            }
            _ => None,
        }
    }

    /// The variable, field or element that this assigns to or extends.
    pub fn target(&self) -> Option<&Expr> {
        match self {
            Self::Assign(place, _) | Self::Extend { place, .. } => Some(place),
            _ => None,
        }
    }

    pub fn is_loop(&self) -> bool {
        matches!(self, Self::Loop { .. } | Self::ForIn { .. } | Self::ForRows { .. })
    }

    pub fn as_addition(&self) -> Option<Addition<'_>> {
        match self {
            Self::Eval(Expr { op: Op::AddTo(element, amount), .. }) => {
                Some(Addition { owner: &element.array, amount, subtracts: false })
            }
            Self::Assign(place @ Expr { op: Op::Var(_), .. }, Expr { op: Op::Arith(op, operands), .. }) => {
                let adds = matches!(op, ArithOp::Add | ArithOp::Sub);
                let reads_place = matches!(&operands[0].op, Op::ToNum(read) if **read == *place);
                (adds && reads_place).then(|| Addition {
                    owner: place,
                    amount: &operands[1],
                    subtracts: *op == ArithOp::Sub,
                })
            }
            _ => None,
        }
    }
}

/// The number of statements and expressions in `body`.
pub fn size(body: &[Stmt]) -> usize {
    let mut size = 0;
    visit(body, |_| size += 1);
    size
}

/// Whether `body` has this `Break` or `Continue`.
pub fn contains_jump(body: &[Stmt], jump: &StmtKind) -> bool {
    any_stmt(body, |kind| kind == jump)
}

/// Whether the end of `body` is never reached. This claims no more than rustc can see for itself.
pub fn diverges(body: &[Stmt]) -> bool {
    body.last().is_some_and(|last| match &last.kind {
        StmtKind::Break(_) | StmtKind::Continue(_) | StmtKind::Next | StmtKind::NextFile => true,
        StmtKind::Exit(_) | StmtKind::Return(_) => true,
        StmtKind::If { branches, otherwise } => {
            diverges(otherwise) && branches.iter().all(|branch| diverges(&branch.body))
        }
        StmtKind::Loop { label, before: None, after: None, body, .. } => !contains_jump(body, &StmtKind::Break(*label)),
        StmtKind::Breakable { label, body } => diverges(body) && !contains_jump(body, &StmtKind::Break(*label)),
        _ => false,
    })
}
