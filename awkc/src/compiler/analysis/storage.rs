//! The Rust type that holds each variable.
//!
//! A plain number or string starts as 0 or empty. That can stand for the unset value, or for text from the command
//! line, only where no read could tell the difference.

use super::{Ty, Types};
use crate::compiler::ir::{Context, Expr, Var};

/// How a scalar is kept.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Storage {
    /// `i64`
    Int,
    /// `f64`
    Float,
    /// `MaybeNum`
    MaybeNum,
    /// `Tracked<i64>` or `Tracked<f64>`
    Tracked {
        /// Which of the two.
        int: bool,
    },
    /// `Str`
    Text {
        /// Whether it compares as a string from outside does.
        input: bool,
    },
    /// `Value`
    Value,
}

impl Storage {
    /// What holds exactly `ty`.
    pub fn of(ty: Ty) -> Self {
        match ty {
            Ty::Int(_) => Self::Int,
            Ty::Float => Self::Float,
            Ty::Never | Ty::Unset | Ty::MaybeNum => Self::MaybeNum,
            Ty::Text | Ty::Input => Self::Text { input: ty == Ty::Input },
            Ty::Value => Self::Value,
        }
    }
}

impl Types {
    /// How the scalar `var` of `function` is kept.
    pub fn storage(&self, function: usize, var: Var) -> Storage {
        use Context::{Num, Text, Truth};
        let slot = self.slot(function, var);
        let early_only = |allowed: &[Context]| slot.early_reads.only(allowed);
        match (slot.ty, slot.external) {
            (ty, _) if early_only(&[]) => Storage::of(ty),
            (Ty::Never | Ty::Int(_) | Ty::Float, true) if early_only(&[Num]) => Storage::Float,
            (Ty::Never, true) if early_only(&[Text]) => Storage::of(Ty::Text),
            (ty @ (Ty::Never | Ty::Int(_) | Ty::Float), true) => Storage::Tracked { int: matches!(ty, Ty::Int(_)) },
            (ty @ (Ty::Text | Ty::Input), true) if early_only(&[Num, Text]) => Storage::of(ty),
            (_, true) => Storage::Value,
            (ty @ (Ty::Int(_) | Ty::Float), false) if early_only(&[Num, Truth]) => Storage::of(ty),
            (ty @ (Ty::Text | Ty::Input), false) if early_only(&[Num, Text, Truth]) => Storage::of(ty),
            (ty, false) => Storage::of(ty.join(Ty::Unset)),
        }
    }

    /// How the elements of `array` are kept: as `MaybeNum` or as `Value`.
    pub fn element_storage(&self, function: usize, array: &Expr) -> Storage {
        match array {
            Expr::Array(var) => Storage::of(self.slot(function, *var).ty.join(Ty::MaybeNum)),
            _ => Storage::Value,
        }
    }
}
