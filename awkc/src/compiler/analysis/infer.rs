//! Whole-program type inference: joins all that is stored in each variable, until nothing changes.
//!
//! Arrays that are passed to one parameter share a slot, which describes their elements. What is only ever used as a
//! number is converted as it is stored, and likewise for strings.

use awkrt_syntax::special::Special;

use super::{CallGraph, Ty};
use crate::compiler::Options;
use crate::compiler::builtins::{Builtin, Param};
use crate::compiler::ir::{Context, Element, Expr, Node, Program, Role, Shape, StmtKind, Var, visit};

/// A range may grow this often before it is widened.
const PATIENCE: u8 = 4;

/// A set of [`Context`]s.
#[derive(Clone, Copy, Debug, Default)]
pub struct Contexts(u8);

impl Contexts {
    fn add(&mut self, context: Context) {
        if context != Context::Place {
            self.0 |= 1 << context as u8;
        }
    }

    /// Whether there is none but these.
    pub fn only(self, allowed: &[Context]) -> bool {
        allowed.iter().fold(self.0, |rest, context| rest & !(1 << *context as u8)) == 0
    }
}

/// What is known of a scalar, of the elements of an array, or of a function's result.
#[derive(Clone, Debug)]
pub struct Slot {
    /// All that the program stores in it.
    pub ty: Ty,
    /// How it is read.
    pub reads: Contexts,
    /// How it is read where the program may not have assigned it.
    pub early_reads: Contexts,
    /// Whether it can be set from outside.
    pub external: bool,
    /// Each type that has been stored, with the first line that stores it.
    pub origins: Vec<(Ty, u32)>,
    /// Whether it is a parameter that is given a special array.
    special: bool,
    growths: u8,
    /// The slot that stands for this one, which is itself unless arrays were merged.
    leader: usize,
}

/// The types of a program.
pub struct Types {
    slots: Vec<Slot>,
    /// For each function, the slot of its result. Those of its locals follow.
    bases: Vec<usize>,
    pub(super) optimise: bool,
    /// The fields to which the program may assign, 0 included; `None` stands for any.
    pub(super) assigned_fields: Vec<Option<i64>>,
    /// The special variables to which the program may assign.
    pub(super) assigned_specials: Vec<Special>,
    changed: bool,
}

impl Types {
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

    /// What is known of a variable, or of its elements.
    pub fn slot(&self, function: usize, var: Var) -> &Slot {
        &self.slots[self.index(function, var)]
    }

    /// Whether two variables, each with its function, may be the same array.
    pub fn may_alias(&self, left: (usize, Var), right: (usize, Var)) -> bool {
        self.index(left.0, left.1) == self.index(right.0, right.1)
    }

    /// Whether a parameter may be one of the special arrays.
    pub fn may_be_special(&self, function: usize, var: Var) -> bool {
        self.slot(function, var).special
    }

    fn slot_mut(&mut self, function: usize, var: Var) -> &mut Slot {
        let index = self.index(function, var);
        &mut self.slots[index]
    }

    /// The type of a function's result.
    pub fn result(&self, function: usize) -> Ty {
        self.slots[self.bases[function]].ty
    }

    fn store(&mut self, index: usize, ty: Ty, line: u32) {
        let slot = &mut self.slots[index];
        let ty = match ty {
            _ if slot.reads.only(&[Context::Num]) => ty.numeric(),
            Ty::Input if slot.reads.only(&[Context::Num, Context::Text]) => Ty::Text,
            _ => ty,
        };
        let joined = slot.ty.join(ty);
        if joined != slot.ty {
            slot.origins.push((ty, line));
            slot.growths = slot.growths.saturating_add(1);
            slot.ty = if slot.growths > PATIENCE { joined.widen(slot.ty) } else { joined };
            self.changed = true;
        }
    }

    fn store_in(&mut self, function: usize, place: &Expr, ty: Ty, line: u32) {
        let var = match place {
            Expr::Var(mention) => mention.var,
            Expr::Array(var) => *var,
            Expr::Element(element) => return self.store_in(function, &element.array, ty, line),
            _ => return,
        };
        self.store(self.index(function, var), ty, line);
    }

    fn make_dynamic(&mut self, function: usize, var: Var) {
        self.slot_mut(function, var).ty = Ty::Value;
    }

    fn read_elements(&mut self, function: usize, array: &Expr, context: Context) {
        if let Expr::Array(var) = array {
            self.slot_mut(function, *var).reads.add(context);
        }
    }

    fn merge_arrays(&mut self, function: usize, node: &Node<'_>) {
        let Node::Expr(Expr::Call(callee, args)) = node else { return };
        for (position, arg) in args.iter().enumerate() {
            if let Expr::Array(var) = arg {
                let (param, arg) = (self.index(*callee, Var::Local(position)), self.index(function, *var));
                self.slots[param.max(arg)].leader = param.min(arg);
            }
        }
    }

    /// Notes how `node` reads variables and elements, and which arrays it forces to be dynamic.
    fn note_uses(&mut self, function: usize, node: &Node<'_>, sorts_loops: bool) {
        let mut read_element = |element: &Element| self.read_elements(function, &element.array, element.context);
        match node {
            Node::Expr(Expr::Element(element) | Expr::AddTo(element, _)) => read_element(element),
            Node::Expr(Expr::Var(mention)) => {
                let slot = self.slot_mut(function, mention.var);
                slot.reads.add(mention.context);
                slot.early_reads.add(if mention.assigned { Context::Place } else { mention.context });
            }
            Node::Expr(Expr::Call(callee, args)) => {
                let is_special_array = |arg: &Expr| matches!(arg, Expr::Special(special) if special.is_array());
                for (position, _) in args.iter().enumerate().filter(|(_, arg)| is_special_array(arg)) {
                    self.make_dynamic(*callee, Var::Local(position));
                    self.slot_mut(*callee, Var::Local(position)).special = true;
                }
            }
            Node::Expr(Expr::Builtin(builtin, args)) if *builtin != Builtin::Length => {
                for (position, arg) in args.iter().enumerate() {
                    let only_read =
                        matches!(builtin, Builtin::Asort | Builtin::Asorti) && position == 0 && args.len() > 1;
                    match (builtin.signature().param(position), arg) {
                        (Param::Array, _) if only_read => self.read_elements(function, arg, Context::Any),
                        (Param::Array, Expr::Array(var)) => {
                            self.slot_mut(function, *var).origins.push((Ty::Input, 0));
                            self.make_dynamic(function, *var);
                        }
                        _ => {}
                    }
                }
            }
            Node::Stmt(stmt) => match &stmt.kind {
                StmtKind::ForIn { array, .. } if sorts_loops => self.read_elements(function, array, Context::Any),
                // Appending needs a string, even one that is then only used as a number.
                StmtKind::Append(Expr::Element(element), _) => read_element(element),
                _ => {}
            },
            Node::Expr(_) => {}
        }
    }

    /// Joins what `node` stores into the slots that it stores to.
    fn note_stores(&mut self, program: &Program, function: usize, node: &Node<'_>, line: u32) {
        let local = |index| Expr::var(Var::Local(index));
        match node {
            Node::Stmt(stmt) => match &stmt.kind {
                StmtKind::Let(index, value) => self.store_in(function, &local(*index), self.of(function, value), line),
                StmtKind::Assign(place, value) => self.store_in(function, place, self.of(function, value), line),
                StmtKind::Append(place, _) => self.store_in(function, place, Ty::Text, line),
                StmtKind::ForIn { key, .. } => self.store_in(function, &local(*key), Ty::Text, line),
                StmtKind::Return(value) => self.store(self.bases[function], self.of(function, value), line),
                _ => {}
            },
            Node::Expr(Expr::AddTo(element, _)) => self.store_in(function, &element.array, Ty::Float, line),
            Node::Expr(Expr::Call(callee, args)) => {
                let callee_function = &program.functions[*callee];
                for (position, param) in callee_function.locals[..callee_function.arity].iter().enumerate() {
                    if param.shape == Shape::Scalar {
                        let ty = args.get(position).map_or(Ty::Unset, |arg| self.of(function, arg));
                        self.store_in(*callee, &local(position), ty, line);
                    }
                }
            }
            Node::Expr(_) => {}
        }
    }

    /// Notes what reaches variables other than through the program's own statements.
    fn note_outside(&mut self, program: &Program, options: &Options) {
        let globals = (0..program.globals.len()).map(|index| (0, Var::Global(index)));
        let locals =
            program.functions.iter().enumerate().flat_map(|(number, function)| {
                (0..function.locals.len()).map(move |index| (number, Var::Local(index)))
            });
        for (function, var) in globals.chain(locals) {
            let (variable, slot) = (program.variable(function, var), self.slot_mut(function, var));
            let external = matches!(var, Var::Global(_)) && variable.role == Role::Named;
            slot.external |= external;
            if external && options.embedded {
                // Rust code may ask for any global afterwards.
                slot.reads.add(Context::Any);
                slot.early_reads.add(Context::Any);
            }
            let owner = program.functions.get(function);
            let given_anything = matches!((var, owner), (Var::Local(index), Some(owner)) if owner.is_called_by_name() && index < owner.arity);
            if !options.optimise
                || given_anything
                || matches!(variable.shape, Shape::Mixed | Shape::Array { nested: true })
            {
                slot.ty = Ty::Value;
            }
        }
        for base in self.bases.clone() {
            self.slots[base].reads.add(Context::Any);
        }
    }
}

/// Infers the types of `program`.
pub fn infer(program: &Program, calls: &CallGraph, options: &Options) -> Types {
    let mut bases = Vec::new();
    let count = program.functions.iter().fold(program.globals.len(), |next, function| {
        bases.push(next);
        next + 1 + function.locals.len()
    });
    let (reads, early_reads) = Default::default();
    let slot = |leader| Slot {
        ty: Ty::Never,
        reads,
        early_reads,
        external: false,
        origins: Vec::new(),
        special: false,
        growths: 0,
        leader,
    };
    let assigns_symbols = program.mentions(Special::Symtab);
    let assigned_specials = if assigns_symbols { Special::ALL.to_vec() } else { program.assigned_specials.clone() };
    let changes_record =
        program.assigns_record || !program.assigned_fields.is_empty() || assigned_specials.contains(&Special::Nf);
    let mut types = Types {
        slots: (0..count).map(slot).collect(),
        bases,
        optimise: options.optimise,
        assigned_fields: program.assigned_fields.iter().copied().chain(changes_record.then_some(Some(0))).collect(),
        assigned_specials,
        changed: true,
    };
    let each_node = |action: &mut dyn FnMut(usize, &Node<'_>, u32)| {
        for function in calls.live() {
            let mut line = 0;
            visit(&program.functions[function].body, |node| {
                if let Node::Stmt(stmt) = node {
                    line = stmt.line;
                }
                action(function, &node, line);
            });
        }
    };
    each_node(&mut |function, node, _| types.merge_arrays(function, node));
    each_node(&mut |function, node, _| types.note_uses(function, node, program.mentions(Special::Procinfo)));
    types.note_outside(program, options);
    let settle = |types: &mut Types| {
        while std::mem::take(&mut types.changed) {
            each_node(&mut |function, node, line| types.note_stores(program, function, node, line));
        }
    };
    settle(&mut types);
    // An array in which the program stores no number is there for Rust code to fill.
    for index in
        (0..program.globals.len()).filter(|index| options.embedded && program.globals[*index].shape != Shape::Scalar)
    {
        if matches!(types.slot(0, Var::Global(index)).ty, Ty::Never | Ty::Unset) {
            types.make_dynamic(0, Var::Global(index));
            types.changed = true;
        }
    }
    settle(&mut types);
    types
}
