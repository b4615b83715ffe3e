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

impl Runtime<'_> {
    #[inline(always)]
    pub(crate) fn regex(&self, pattern: Pattern<'_>) -> Result<Rc<Regex>, Fault> {
        if let Pattern::Literal(number, _) = pattern
            && let Some(regex) = self.regexes.literals[number][usize::from(self.specials.ignore_case)].get()
        {
            return Ok(Rc::clone(regex));
        }
        self.find_regex(pattern)
    }

    #[inline(never)]
    fn find_regex(&self, pattern: Pattern<'_>) -> Result<Rc<Regex>, Fault> {
        let ignore_case = self.specials.ignore_case;
        let flags = Flags { utf8: self.locale.utf8, ignore_case, dialect: self.locale.settings.dialect };
        match pattern {
            Pattern::Dynamic(text) => {
                self.regexes.dynamic[usize::from(ignore_case)].get(text, || Regex::new(text, flags))
            }
            Pattern::Literal(number, text) => {
                let regex = Rc::new(Regex::new(text, flags)?);
                Ok(Rc::clone(self.regexes.literals[number][usize::from(ignore_case)].get_or_init(|| regex)))
            }
        }
    }

    /// `text ~ pattern`
    pub fn matches(&self, text: &[u8], pattern: Pattern<'_>) -> Result<bool, Fault> {
        Ok(self.regex(pattern)?.is_match(text))
    }
}
