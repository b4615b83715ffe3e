//! Arrays whose elements may be arrays. Each use of an element checks what it is.

use super::Dynamic;
use super::{AnyArray, Array, Key, Table, add_to};
use crate::fault::Fault;
use crate::value::Convert;

impl Table<Dynamic> {
    fn untyped_slot(&mut self, key: &Key<'_>) -> &mut Dynamic {
        match key {
            Key::Shared(text) => self.slot_for_str(text, || Dynamic::Untyped),
            Key::Owned(text) => self.slot_for_str(text, || Dynamic::Untyped),
            _ => key.locate(|address| self.slot(address, || Dynamic::Untyped)),
        }
    }

    /// Calls `action` on the element, after which it may be a new array.
    #[inline]
    fn with_possible_array<T>(&mut self, key: &Key<'_>, action: impl FnOnce(&mut Dynamic) -> T) -> T {
        let element = self.untyped_slot(key);
        let was_untyped = matches!(element, Dynamic::Untyped);
        let result = action(element);
        if was_untyped && let Dynamic::Array(array) = element {
            let array = array.clone();
            self.adopt(&array);
        }
        result
    }

    /// Makes an empty array fit to be one of many like this one, with the same kind of order.
    fn adopt(&self, array: &Array<Dynamic>) {
        let mut table = array.table();
        (table.named.frugal, table.order) = (true, self.order.as_ref().map(|order| order.fresh()));
    }
}

impl Array<Dynamic> {
    /// An array that is not one until it is confirmed. See [`super::Variable`].
    pub fn provisional() -> Self {
        let array = Self::new();
        array.table().provisional = true;
        array
    }

    /// Whether nothing has yet used this as an array.
    pub fn is_provisional(&self) -> bool {
        // An array that is being changed is in use. `SYMTAB` could otherwise be asked about itself.
        self.0.try_borrow().is_ok_and(|table| table.provisional)
    }

    /// Records that what this provisional array stands for has become a scalar.
    pub(super) fn refuse(&self) {
        self.0.borrow_mut().refused = true;
    }

    pub(crate) fn is_refused(&self) -> bool {
        self.0.try_borrow().is_ok_and(|table| table.refused)
    }

    /// Records a use as an array.
    pub fn confirm(&self) {
        if self.is_provisional() {
            self.0.borrow_mut().provisional = false;
        }
    }

    fn with_untyped<T>(&self, key: Key<'_>, action: impl FnOnce(&mut Dynamic) -> T) -> T {
        let mut table = self.0.borrow_mut();
        action(table.untyped_slot(&key))
    }

    /// The element as a scalar.
    pub fn scalar(&self, key: Key<'_>) -> Result<Dynamic, Fault> {
        self.with_untyped(key, |element| element.to_scalar())
    }

    /// The same, after which it cannot become an array.
    pub fn settled_scalar(&self, key: Key<'_>) -> Result<Dynamic, Fault> {
        self.with_untyped(key, Dynamic::settle)
    }

    /// Assigns a scalar to the element.
    pub fn assign(&self, key: Key<'_>, value: Dynamic) -> Result<(), Fault> {
        self.with_untyped(key, |element| element.expect_scalar().map(|()| *element = value))
    }

    /// Like [`Array::add`].
    pub fn try_add(&self, rt: &dyn Convert, key: Key<'_>, amount: f64) -> Result<f64, Fault> {
        self.with_untyped(key, |element| element.expect_scalar().map(|()| add_to(element, rt, amount)))
    }

    /// Like [`Array::append`].
    pub fn try_append(&self, rt: &dyn Convert, key: Key<'_>, parts: &[&[u8]]) -> Result<(), Fault> {
        self.with_untyped(key, |element| element.expect_scalar().map(|()| element.append(rt, parts)))
    }

    /// The array that the element is from now on.
    pub fn subarray(&self, key: Key<'_>) -> Result<Self, Fault> {
        self.table().with_possible_array(&key, Dynamic::use_as_array)
    }

    /// What to pass to a function that may take the element for a scalar or an array.
    pub fn argument(&self, key: Key<'_>) -> Dynamic {
        self.table().with_possible_array(&key, Dynamic::use_as_argument)
    }

    /// Whether `other` lies within this array, at any depth.
    pub fn encloses(&self, other: &Self) -> bool {
        let mut unseen = self.values();
        while let Some(value) = unseen.pop() {
            match value.as_array() {
                Some(inner) if inner.is(other) => return true,
                Some(inner) => unseen.extend(inner.values()),
                None => {}
            }
        }
        false
    }
}

impl Dynamic {
    /// A copy that shares no array with the original.
    pub fn deep_copy(&self) -> Dynamic {
        let Self::Array(array) = self else { return self.clone() };
        if array.is_provisional() {
            return Self::Untyped;
        }
        let empty_like = |original: &Array<Dynamic>| {
            let copy = Array::default();
            original.table().adopt(&copy);
            copy
        };
        let copy = empty_like(array);
        let mut unfilled = vec![(array.clone(), copy.clone())];
        while let Some((from, to)) = unfilled.pop() {
            for (key, value) in from.keys().into_iter().zip(from.values()) {
                let value = match value.as_array() {
                    Some(inner) => {
                        let inner_copy = empty_like(inner);
                        unfilled.push((inner.clone(), inner_copy.clone()));
                        Self::Array(inner_copy)
                    }
                    None => value.deep_copy(),
                };
                to.set(key, value);
            }
        }
        Self::Array(copy)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::array::Variable;
    use crate::value::testing::Plain;

    #[test]
    fn an_element_is_what_its_first_use_makes_it() -> Result<(), Fault> {
        let (array, key) = (Array::<Dynamic>::new(), |text: &'static str| Key::Text(text.as_bytes()));
        let (passed, unused) = (Variable::new(array.argument(key("passed"))), array.argument(key("unused")));
        passed.array()?.subarray(key("inner"))?.try_append(&Plain, key("leaf"), &[b"x", b"y"])?;
        array.assign(key("scalar"), Dynamic::Num(1.0))?;
        assert!(unused.as_array().is_none() && matches!(array.scalar(key("unused"))?, Dynamic::Unset));
        assert!(array.scalar(key("passed")).is_err() && array.assign(key("passed"), Dynamic::Unset).is_err());
        assert!(array.subarray(key("scalar")).is_err() && passed.scalar().is_err() && passed.assign(unused).is_err());

        assert!(array.settled_scalar(key("read")).is_ok() && array.subarray(key("read")).is_err());
        array.remove(key("read"));

        let (inner, copy) = (passed.array()?.subarray(key("inner"))?, Dynamic::Array(array.clone()).deep_copy());
        assert!(array.encloses(&inner) && !copy.as_array().is_some_and(|copy| copy.encloses(&inner)));
        inner.clear();
        let wanted = r#"Array({"passed": Array({"inner": Array({"leaf": Text("xy")})}), "unused": Untyped, "scalar": Num(1.0)})"#;
        assert_eq!(format!("{copy:?}"), wanted);
        Ok(())
    }

    #[test]
    fn so_is_a_variable() -> Result<(), Fault> {
        let (read, passed) = (Variable::default(), Variable::default());
        assert!(matches!(read.scalar()?, Dynamic::Unset) && read.array().is_err());
        read.assign(Dynamic::Num(2.0))?;
        assert_eq!(read.scalar()?.num(&Plain), 2.0);
        Variable::new(passed.argument()).array()?.append(&Plain, 1, &[b"x"]);
        passed.array()?.edit_text(&Plain, 1, |text| text.prepend(&[b"y"]));
        assert_eq!(*passed.array()?.text(&Plain, 1), *b"yx");
        Ok(())
    }

    #[test]
    fn a_parameter_that_becomes_a_scalar_makes_its_argument_one() -> Result<(), Fault> {
        let (assigned, read) = (Variable::default(), Variable::default());
        Variable::new(assigned.argument()).assign(Dynamic::Num(1.0))?;
        assert!(matches!(Variable::new(read.argument()).settled_scalar()?, Dynamic::Unset));
        assert!(assigned.array().is_err() && read.array().is_err());
        Ok(())
    }
}
