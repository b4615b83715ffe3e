//! Storage that only the run shows to be a scalar or an array.
//!
//! An untyped argument becomes an array for the caller too if the callee uses it as one. So passing it makes a
//! *provisional* array that both share: either side's first use as an array confirms it, and until then it stands for
//! no value at all. Assigning a scalar on either side rules that out.

use std::cell::RefCell;

use super::{Array, Dynamic};
use crate::fault::Fault;

impl Dynamic {
    /// Fails if this is an array.
    #[inline]
    pub fn expect_scalar(&self) -> Result<(), Fault> {
        if self.as_array().is_some() { Err(Fault::new("an array is used as a scalar")) } else { Ok(()) }
    }

    /// A use as a scalar.
    pub fn to_scalar(&self) -> Result<Dynamic, Fault> {
        self.expect_scalar()?;
        Ok(if matches!(self, Self::Untyped | Self::Array(_)) { Self::Unset } else { self.clone() })
    }

    /// The same, after which neither this nor what shares a provisional array with it can become an array.
    pub fn settle(&mut self) -> Result<Dynamic, Fault> {
        self.expect_scalar()?;
        if let Self::Array(provisional) = self {
            provisional.refuse();
        }
        if let Self::Untyped | Self::Array(_) = self {
            *self = Self::Unset;
        }
        Ok(self.clone())
    }

    /// A use as an array.
    pub fn use_as_array(&mut self) -> Result<Array<Dynamic>, Fault> {
        if let Self::Untyped = self {
            *self = Self::Array(Array::default());
        }
        match self {
            Self::Array(array) if !array.is_refused() => {
                array.confirm();
                Ok(array.clone())
            }
            _ => Err(Fault::new("a scalar is used as an array")),
        }
    }

    /// A use as an argument that the callee may take for either.
    pub fn use_as_argument(&mut self) -> Dynamic {
        if let Self::Untyped = self {
            *self = Self::Array(Array::provisional());
        }
        self.clone()
    }
}

/// A variable that may be a scalar or an array.
#[derive(Debug)]
pub struct Variable(RefCell<Dynamic>);

impl Variable {
    /// A parameter that holds `argument`.
    pub fn new(argument: Dynamic) -> Self {
        Self(RefCell::new(argument))
    }

    /// Its value as a scalar, which it is from now on.
    pub fn scalar(&self) -> Result<Dynamic, Fault> {
        let scalar = self.0.borrow().to_scalar()?;
        if let Dynamic::Unset = scalar {
            self.0.replace(Dynamic::Unset);
        }
        Ok(scalar)
    }

    /// The same, and so is what was passed for it.
    pub fn settled_scalar(&self) -> Result<Dynamic, Fault> {
        self.0.borrow_mut().settle()
    }

    /// Assigns a scalar.
    pub fn assign(&self, value: Dynamic) -> Result<(), Fault> {
        self.0.borrow().expect_scalar()?;
        if let Dynamic::Array(provisional) = self.0.replace(value) {
            provisional.refuse();
        }
        Ok(())
    }

    /// The array that it is from now on.
    pub fn array(&self) -> Result<Array<Dynamic>, Fault> {
        self.0.borrow_mut().use_as_array()
    }

    /// What to pass to a function that may take it for either.
    pub fn argument(&self) -> Dynamic {
        self.0.borrow_mut().use_as_argument()
    }
}

impl Default for Variable {
    fn default() -> Self {
        Self::new(Dynamic::Untyped)
    }
}
