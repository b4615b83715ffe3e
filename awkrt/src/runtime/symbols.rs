//! `SYMTAB` and `FUNCTAB`, through which a program reaches its variables and functions by name.

use awkrt_syntax::release::KeyOrder;
use awkrt_syntax::special::Special;

use super::Runtime;
use crate::array::{Array, Dynamic};
use crate::fault::{Fault, quoted};
use crate::value::Str;

/// See [`Runtime::rank_of_symbol`].
pub(super) enum SymbolRank {
    First,
    Number(f64),
    Last,
}

impl Runtime<'_> {
    /// `FUNCTAB`
    pub fn functab(&self) -> &Array<Dynamic> {
        self.functab.get_or_init(|| {
            let table = Array::<Dynamic>::new();
            for name in self.description().functions {
                table.set(name.as_bytes(), Dynamic::from_text(name.as_bytes()));
            }
            table
        })
    }

    /// `SYMTAB`, in which a program that uses it keeps its globals. See [`Runtime::publish_specials`].
    pub fn symtab(&self) -> &Array<Dynamic> {
        self.symtab.get_or_init(|| {
            let table = Array::<Dynamic>::new();
            let mut names: Vec<_> = listed_specials().map(Special::name).collect();
            let globals = self.description().globals.iter().copied();
            if self.locale.settings.key_order() == KeyOrder::Own {
                names.splice(..0, globals);
            } else {
                // Inserted thus, they come out of gawk's table as they do in gawk.
                let late = [Special::Environ, Special::Procinfo, Special::Argc].map(Special::name);
                names.retain(|name| !late.contains(name));
                names.extend(late.into_iter().chain(globals));
            }
            names.into_iter().for_each(|name| table.set(name.as_bytes(), Dynamic::Untyped));
            table
        })
    }

    /// Gives an array that the runtime has made the dialect's order of keys, and so the arrays that are put in it.
    pub fn in_order<'t>(&self, array: &'t Array<Dynamic>) -> &'t Array<Dynamic> {
        array.keep_order(self.locale.settings.key_order());
        array
    }

    /// Where gawk's `@val_type` order puts an element of `SYMTAB` or `FUNCTAB` that is no ordinary value to it.
    pub(super) fn rank_of_symbol(&self, table: &Array<Dynamic>, name: &[u8], value: &Dynamic) -> Option<SymbolRank> {
        let description = self.description();
        if self.functab.get().is_some_and(|functab| functab.is(table)) {
            let is_own = description.functions[..description.own_functions].iter().any(|own| own.as_bytes() == name);
            return is_own.then_some(SymbolRank::Last);
        }
        self.symtab.get().filter(|symtab| symtab.is(table))?;
        match value {
            Dynamic::Untyped => Some(SymbolRank::First),
            _ => (name == b"NF" && self.nr() == 0 && self.nf() == 0).then_some(SymbolRank::Number(-1.0)),
        }
    }

    /// `SYMTAB`, with the special variables in it brought up to date.
    pub fn publish_specials(&self) -> &Array<Dynamic> {
        let table = self.symtab();
        for special in listed_specials() {
            table.set(special.name().as_bytes(), self.special(special));
        }
        table
    }

    fn special_called(&self, name: &[u8]) -> Option<Special> {
        Special::find(str::from_utf8(name).ok()?, &self.locale.settings.dialect)
    }

    /// `SYMTAB[name]`, for a name that is not among the program's own.
    pub fn other_symbol(&self, name: &[u8]) -> Result<Dynamic, Fault> {
        match self.special_called(name).filter(|special| is_listed(*special)) {
            Some(special) => Ok(self.special(special)),
            None => self.symtab().peek(name).ok_or_else(|| no_such_symbol(name)),
        }
    }

    /// `SYMTAB[name] = value`. As in gawk, a special variable takes the value, but nothing follows from it.
    pub fn set_symbol(&mut self, name: Str, value: Dynamic) -> Result<(), Fault> {
        match self.special_called(&name) {
            Some(special @ (Special::Rstart | Special::Rlength | Special::Errno)) => self.set_special(special, value),
            Some(special) if special.is_array() => self.set_special(special, value),
            Some(special) => {
                self.specials.store(special, value);
                Ok(())
            }
            None if self.symtab().contains(&name) => self.symtab().assign(name.into(), value),
            None => Err(no_such_symbol(&name)),
        }
    }
}

/// Whether `SYMTAB` has an element for it.
fn is_listed(special: Special) -> bool {
    !matches!(special, Special::Symtab | Special::Functab)
}

pub(crate) fn listed_specials() -> impl Iterator<Item = Special> {
    Special::ALL.iter().copied().filter(|special| is_listed(*special))
}

fn no_such_symbol(name: &[u8]) -> Fault {
    Fault::new(format!("SYMTAB cannot gain an element: no variable is called {}", quoted(name)))
}
