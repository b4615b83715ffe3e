//! Whole-program type inference: joins all that is stored in each variable, until nothing changes.
//!
//! [`assigned`] first finds the reads that follow an assignment, and [`reads`] what each variable is read as. Arrays
//! that are passed to one parameter share a slot, which describes their elements. What is only ever used as a number is
//! converted as it is stored, and likewise for strings. With the analyses off, every variable is dynamic.

mod assigned;
mod reads;
mod typing;

use awkrt_syntax::special::Special;

use self::reads::{Context, Contexts};
use crate::compiler::Options;
use crate::compiler::ir::{
    CallGraph, Expr, Inferred, Node, NodeMut, Op, Program, Role, Shape, StmtKind, Type, Var, any_expr, visit,
};

/// A range may grow this often before it is widened.
const PATIENCE: u8 = 4;

/// What is known of a scalar, of the elements of an array, or of a function's result.
#[derive(Clone, Debug)]
struct Slot {
    /// All that the program stores in it.
    ty: Type,
    /// How it is read.
    reads: Contexts,
    /// How it is read where the program may not have assigned it.
    early_reads: Contexts,
    /// Whether it can be set from outside.
    external: bool,
    /// Whether it is a parameter that is given a special array.
    special: bool,
    /// Whether a number may as well become a string when it is stored as when it is read.
    has_one_format: bool,
    stores: Vec<(Type, u32)>,
    growths: u8,
    /// The slot that stands for this one, which is itself unless arrays were merged.
    leader: usize,
}

struct Inference {
    slots: Vec<Slot>,
    /// For each function, the slot of its result. Those of its locals follow.
    bases: Vec<usize>,
    /// For each function, the positions of its scalar parameters.
    scalar_params: Vec<Vec<usize>>,
    optimise: bool,
    /// The type of the keys that a loop gives.
    loop_key: Type,
    /// The fields to which the program may assign, 0 included; `None` stands for any.
    assigned_fields: Vec<Option<i64>>,
    assigned_specials: Vec<Special>,
    changed: bool,
}

/// Gives a type to every expression, variable and result.
pub fn run(program: &mut Program, options: &Options) {
    let live: Vec<usize> = CallGraph::of(program).live().collect();
    assigned::mark(program);
    let mut inference = Inference::new(program, options);
    for function in &live {
        visit(&program.functions[*function].body, |node| inference.merge_arrays(*function, node));
    }
    live.iter().for_each(|function| inference.note_reads(program, *function));
    inference.note_outside(program, options);
    inference.settle(program, &live);
    // An array in which the program stores no number is there for Rust code to fill.
    for (index, _) in (0..).zip(&program.globals).filter(|(_, it)| options.embedded && it.shape != Shape::Scalar) {
        let slot = inference.slot_mut(0, Var::Global(index));
        if matches!(slot.ty, Type::Never | Type::Unset) {
            (slot.ty, inference.changed) = (Type::Dynamic, true);
        }
    }
    inference.settle(program, &live);
    inference.declare(program);
}

impl Inference {
    fn new(program: &Program, options: &Options) -> Self {
        let mut bases = Vec::new();
        let count = program.functions.iter().fold(program.globals.len(), |next, function| {
            bases.push(next);
            next + 1 + function.locals.len()
        });
        let slot = |leader| Slot {
            ty: Type::Never,
            reads: Contexts::default(),
            early_reads: Contexts::default(),
            external: false,
            special: false,
            has_one_format: false,
            stores: Vec::new(),
            growths: 0,
            leader,
        };
        let scalar_params = program.functions.iter().map(|function| {
            (0..function.arity).filter(|position| function.locals[*position].shape == Shape::Scalar).collect()
        });
        let changes_record = program.assigns_record
            || !program.assigned_fields.is_empty()
            || program.assigned_specials.contains(&Special::Nf);
        Self {
            slots: (0..count).map(slot).collect(),
            bases,
            scalar_params: scalar_params.collect(),
            optimise: options.optimise,
            loop_key: if options.keys_keep_their_nature() { Type::Dynamic } else { Type::Text },
            assigned_fields: program.assigned_fields.iter().copied().chain(changes_record.then_some(Some(0))).collect(),
            assigned_specials: program.assigned_specials.clone(),
            changed: true,
        }
    }

    fn index(&self, function: usize, var: Var) -> usize {
        let mut index = match var {
            Var::Global(index) => index,
            Var::Local(index) => self.bases[function] + 1 + index,
        };
        while self.slots[index].leader != index {
            index = self.slots[index].leader;
        }
        index
    }

    fn slot(&self, function: usize, var: Var) -> &Slot {
        &self.slots[self.index(function, var)]
    }

    fn slot_mut(&mut self, function: usize, var: Var) -> &mut Slot {
        let index = self.index(function, var);
        &mut self.slots[index]
    }

    fn merge_arrays(&mut self, function: usize, node: Node<'_>) {
        let Node::Expr(Expr { op: Op::Call(callee, args), .. }) = node else { return };
        for (position, arg) in args.iter().enumerate() {
            if let Op::Array(var) = arg.op {
                let (param, arg) = (self.index(*callee, Var::Local(position)), self.index(function, var));
                self.slots[param.max(arg)].leader = param.min(arg);
            }
        }
    }

    /// Notes what reaches variables other than through the program's own statements.
    fn note_outside(&mut self, program: &Program, options: &Options) {
        let reads_operands = program.functions.iter().any(|it| any_expr(&it.body, |op| *op == Op::Getline(None)));
        let sets_format = reads_operands || program.mentions(Special::Convfmt);
        for (function, var) in program.variables() {
            let (variable, slot) = (program.variable(function, var), self.slot_mut(function, var));
            let external = matches!(var, Var::Global(_)) && variable.role == Role::Named;
            slot.external |= external;
            // An operand can set `CONVFMT` while a global waits to be read.
            slot.has_one_format = matches!(var, Var::Local(_)) && variable.shape == Shape::Scalar && !sets_format;
            if external && options.embedded {
                // Rust code may ask for any global afterwards.
                slot.reads.add(Context::Any);
                slot.early_reads.add(Context::Any);
            }
            let is_given_anything = matches!(var, Var::Local(index)
                if program.functions[function].is_called_by_name() && index < program.functions[function].arity);
            let may_hold_arrays = matches!(variable.shape, Shape::Mixed | Shape::Array { nested: true });
            if !options.optimise || is_given_anything || may_hold_arrays {
                slot.ty = Type::Dynamic;
            }
        }
        for base in &self.bases {
            self.slots[*base].reads.add(Context::Any);
        }
    }

    fn settle(&mut self, program: &mut Program, live: &[usize]) {
        while std::mem::take(&mut self.changed) {
            for function in live {
                for stmt in &mut program.functions[*function].body {
                    self.update(*function, NodeMut::Stmt(stmt), 0);
                }
            }
        }
    }

    /// Brings the types within `node` up to date, and joins what it stores into the slots that it stores to.
    fn update(&mut self, function: usize, node: NodeMut<'_>, line: u32) {
        match node {
            NodeMut::Stmt(stmt) => {
                let line = stmt.line;
                NodeMut::Stmt(stmt).children().into_iter().for_each(|child| self.update(function, child, line));
                self.note_stores(function, &stmt.kind, line);
            }
            NodeMut::Expr(expr) => {
                NodeMut::Expr(expr).children().into_iter().for_each(|child| self.update(function, child, line));
                expr.ty = self.type_of(function, &expr.op);
                match &expr.op {
                    Op::AddTo(element, _) => self.store_in(function, &element.array, Type::Float, line),
                    Op::Call(callee, args) => {
                        for position in self.scalar_params[*callee].clone() {
                            let ty = args.get(position).map_or(Type::Unset, |arg| arg.ty);
                            self.store_in(*callee, &Expr::local(position), ty, line);
                        }
                    }
                    _ => {}
                }
            }
        }
    }

    fn note_stores(&mut self, function: usize, kind: &StmtKind, line: u32) {
        match kind {
            StmtKind::Let(local, value) => self.store_in(function, &Expr::local(*local), value.ty, line),
            StmtKind::Assign(place, value) => self.store_in(function, place, value.ty, line),
            StmtKind::Extend { place, .. } => self.store_in(function, place, Type::Text, line),
            StmtKind::ForIn { key, .. } => self.store_in(function, &Expr::local(*key), self.loop_key, line),
            StmtKind::ForRows { columns, rows, .. } => {
                for (position, column) in columns.iter().enumerate() {
                    let types = rows.iter().map(|row| self.type_of(function, &row[position].op));
                    self.store_in(function, &Expr::local(*column), types.fold(Type::Never, Type::join), line);
                }
            }
            StmtKind::Return(value) => self.store(self.bases[function], value.ty, line),
            _ => {}
        }
    }

    fn store_in(&mut self, function: usize, place: &Expr, ty: Type, line: u32) {
        match (&place.op, place.op.variable()) {
            (Op::Element(element), _) => self.store_in(function, &element.array, ty, line),
            // The runtime cannot load or store a `bool`.
            (_, Some(var @ Var::Global(_))) if ty == Type::Bool => self.store(self.index(0, var), ty.numeric(), line),
            (_, Some(var)) => self.store(self.index(function, var), ty, line),
            (_, None) => {}
        }
    }

    fn store(&mut self, index: usize, ty: Type, line: u32) {
        let slot = &mut self.slots[index];
        let ty = match ty {
            _ if slot.reads.only(&[Context::Num]) => ty.numeric(),
            Type::Input if slot.reads.only(&[Context::Num, Context::Text]) => Type::Text,
            _ => ty,
        };
        let can_be_text = slot.has_one_format && slot.ty != Type::Dynamic && slot.reads.only(&[Context::Text]);
        let joined = match slot.ty.join(ty) {
            Type::Dynamic if can_be_text => Type::Text,
            joined => joined,
        };
        if joined != slot.ty {
            slot.stores.push((ty, line));
            slot.growths = slot.growths.saturating_add(1);
            slot.ty = if slot.growths > PATIENCE { joined.widen(slot.ty) } else { joined };
            self.changed = true;
        }
    }

    /// Writes what is known into the declarations.
    fn declare(&self, program: &mut Program) {
        for (function, var) in program.variables() {
            let (variable, slot) = (program.variable_mut(function, var), self.slot(function, var));
            variable.ty = if variable.shape == Shape::Scalar { slot.scalar_type() } else { slot.element_type() };
            variable.inferred = Inferred {
                read_early: !slot.early_reads.only(&[]),
                alias_class: slot.leader,
                may_be_special: slot.special,
                stores: slot.stores.clone(),
                ..Inferred::default()
            };
        }
        for (function, base) in program.functions.iter_mut().zip(&self.bases) {
            function.result = self.slots[*base].ty;
        }
    }
}

impl Slot {
    /// A plain number or string starts as 0 or empty. That can stand for the unset value, or for text from the command
    /// line, only where no read could tell the difference.
    fn scalar_type(&self) -> Type {
        use Context::{Num, Text, Truth};
        let early_only = |allowed: &[Context]| self.early_reads.only(allowed);
        match (self.ty, self.external) {
            (ty, _) if early_only(&[]) => ty.storable(),
            (Type::Never | Type::Int(_) | Type::Float, true) if early_only(&[Num]) => Type::Float,
            (Type::Never, true) if early_only(&[Text]) => Type::Text,
            (ty @ (Type::Never | Type::Int(_) | Type::Float), true) => Type::Tracked { whole: ty.is_whole() },
            (ty, true) if ty.is_string() && early_only(&[Num, Text]) => ty,
            (_, true) => Type::Dynamic,
            (ty, false) if ty.is_plain_number() && early_only(&[Num, Truth]) => ty,
            (ty, false) if ty.is_string() && early_only(&[Num, Text, Truth]) => ty,
            (ty, false) => ty.join(Type::Unset).storable(),
        }
    }

    /// `MaybeNum` or `Dynamic`.
    fn element_type(&self) -> Type {
        self.ty.join(Type::MaybeNum)
    }
}
