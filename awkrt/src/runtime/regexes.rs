//! From a regex in the program, constant or not, to its compiled form for this locale and `IGNORECASE`.

use std::cell::OnceCell;
use std::rc::Rc;

use super::Runtime;
use super::cache::Cache;
use crate::fault::Fault;
use crate::regex::{Flags, Regex};

/// The text of a regex.
#[derive(Clone, Copy, Debug)]
pub enum Pattern<'a> {
    /// A constant, with its number in the program.
    Literal(usize, &'static [u8]),
    /// A string.
    Dynamic(&'a [u8]),
}

/// Each table is indexed by whether case is ignored.
pub struct Regexes {
    literals: Box<[[OnceCell<Rc<Regex>>; 2]]>,
    dynamic: [Cache<Regex>; 2],
}

impl Regexes {
    pub fn new(literals: usize) -> Self {
        Self { literals: (0..literals).map(|_| Default::default()).collect(), dynamic: Default::default() }
    }
}

/// The constant regexes that a run has compiled, for a later run of the same program on any thread.
#[derive(Default)]
pub struct CompiledLiterals {
    utf8: bool,
    /// Each with its number, and whether it ignores case.
    regexes: Vec<(usize, usize, Regex)>,
}

impl Runtime<'_> {
    /// The compiled form of a constant that has been used before.
    #[inline(always)]
    fn constant(&self, pattern: Pattern<'_>) -> Option<&Rc<Regex>> {
        let Pattern::Literal(number, _) = pattern else { return None };
        self.regexes.literals.get(number)?[usize::from(self.specials.ignore_case)].get()
    }

    /// Whether a glance shows that nothing matches. This much is cheap enough to do where a regex is used.
    #[inline(always)]
    pub(crate) fn cannot_match(&self, text: &[u8], pattern: Pattern<'_>) -> bool {
        self.constant(pattern).is_some_and(|regex| !regex.may_match(text))
    }

    #[inline(always)]
    pub(crate) fn regex(&self, pattern: Pattern<'_>) -> Result<Rc<Regex>, Fault> {
        self.constant(pattern).map_or_else(|| self.find_regex(pattern), |regex| Ok(Rc::clone(regex)))
    }

    /// Lends `action` the compiled form.
    #[inline(always)]
    pub(crate) fn with_regex<T>(&self, pattern: Pattern<'_>, action: impl FnOnce(&Regex) -> T) -> Result<T, Fault> {
        let found;
        Ok(action(match self.constant(pattern) {
            Some(regex) => regex,
            None => {
                found = self.find_regex(pattern)?;
                &found
            }
        }))
    }

    #[inline(never)]
    fn find_regex(&self, pattern: Pattern<'_>) -> Result<Rc<Regex>, Fault> {
        let ignore_case = self.specials.ignore_case;
        let flags = Flags { utf8: self.locale.utf8, ignore_case, dialect: self.locale.settings.dialect };
        let compile = |text| Regex::in_code_page(text, flags, self.locale.code_page());
        match pattern {
            Pattern::Dynamic(text) => self.regexes.dynamic[usize::from(ignore_case)].get(text, || compile(text)),
            Pattern::Literal(number, text) => {
                let regex = Rc::new(compile(text)?);
                Ok(Rc::clone(self.regexes.literals[number][usize::from(ignore_case)].get_or_init(|| regex)))
            }
        }
    }

    /// Gives up the compiled constants. Those that depend on a code page are not worth telling apart, and are dropped.
    pub fn take_literals(&mut self) -> CompiledLiterals {
        let mut regexes = Vec::new();
        for (number, cases) in self.regexes.literals.iter_mut().enumerate() {
            for (case, cell) in cases.iter_mut().enumerate() {
                regexes.extend(cell.take().and_then(Rc::into_inner).map(|regex| (number, case, regex)));
            }
        }
        regexes.retain(|_| self.locale.code_page().is_none());
        CompiledLiterals { utf8: self.locale.utf8, regexes }
    }

    /// Takes over the constants that another run of this program has compiled, if its characters were the same.
    pub fn adopt_literals(&mut self, compiled: CompiledLiterals) {
        if compiled.utf8 == self.locale.utf8 && !compiled.regexes.is_empty() && self.locale.code_page().is_none() {
            for (number, case, regex) in compiled.regexes {
                self.regexes.literals[number][case] = Rc::new(regex).into();
            }
        }
    }

    /// `text ~ pattern`
    #[inline]
    pub fn matches(&self, text: &[u8], pattern: Pattern<'_>) -> Result<bool, Fault> {
        self.constant(pattern).map_or_else(|| self.matches_other(text, pattern), |regex| Ok(regex.is_match(text)))
    }

    /// `$0 ~ pattern`
    #[inline]
    pub fn record_matches(&self, pattern: Pattern<'_>) -> Result<bool, Fault> {
        match self.constant(pattern) {
            Some(regex) => Ok(self.record_matches_compiled(regex)),
            None => self.record_matches_other(pattern),
        }
    }

    #[inline(never)]
    fn record_matches_compiled(&self, regex: &Regex) -> bool {
        self.record.matches(regex)
    }

    #[inline(never)]
    fn record_matches_other(&self, pattern: Pattern<'_>) -> Result<bool, Fault> {
        self.find_regex(pattern).map(|regex| self.record_matches_compiled(&regex))
    }

    #[inline(never)]
    fn matches_other(&self, text: &[u8], pattern: Pattern<'_>) -> Result<bool, Fault> {
        Ok(self.find_regex(pattern)?.is_match(text))
    }
}
