//! What a run takes from its locale: its characters, their order, and how numbers and dates are written.
//!
//! The environment goes in and a [`Locale`] comes out. The process's own locale is never changed. Each part is loaded
//! when it is first needed, and one that cannot be loaded counts as C.

use std::cmp::Ordering;
use std::sync::{Arc, OnceLock};

use awkrt_syntax::dialect::Settings;
use awkrt_syntax::regex::CodePage;

use crate::os::PLATFORM;
use crate::os::locale::{Category, DateWords, SystemLocale};
pub use crate::os::locale::{Charset, Punctuation};

/// The conventions under which a run reads and writes text and numbers.
#[derive(Clone, Debug)]
pub struct Locale {
    /// Lengths and widths count UTF-8 characters. Otherwise they count bytes.
    pub utf8: bool,
    /// What was chosen when the program was compiled.
    pub settings: Settings,
    /// The decimal point in force: a full stop, unless the locale's own was asked for.
    pub decimal_point: u8,
    charset: Option<Arc<Charset>>,
    order: Option<Arc<SystemLocale>>,
    /// The names of the locales for these, unless they are C.
    characters_name: Option<Vec<u8>>,
    numeric_name: Option<Vec<u8>>,
    time_name: Option<Vec<u8>>,
    punctuation: OnceLock<Punctuation>,
    dates: OnceLock<Option<Arc<Dates>>>,
}

/// How a locale other than C writes dates.
#[derive(Debug)]
pub struct Dates {
    /// What most formats need.
    pub words: DateWords,
    /// What knows the rest: eras, other digits, and the case of names.
    pub system: SystemLocale,
}

static C_PUNCTUATION: Punctuation =
    Punctuation { decimal_point: b'.', thousands_separator: Vec::new(), grouping: Vec::new() };

impl Locale {
    /// The locale that `env` names. `bytes` is the option `-b`, and `use_lc_numeric` is `--use-lc-numeric`.
    pub fn new(settings: Settings, env: &dyn Fn(&str) -> Option<Vec<u8>>, bytes: bool, use_lc_numeric: bool) -> Self {
        let variable = |name| env(name).filter(|value| !value.is_empty());
        let (all, lang) = (variable("LC_ALL"), variable("LANG"));
        let name_for = |category| all.clone().or_else(|| variable(category)).or_else(|| lang.clone());
        let other_than_c = |category| name_for(category).filter(|name| !names_c(name));
        let mut locale = Self { settings, numeric_name: other_than_c("LC_NUMERIC"), ..Self::c() };
        if !bytes {
            locale.time_name = other_than_c("LC_TIME").filter(|_| settings.dialect.multibyte);
            let preferred = || PLATFORM.prefers_utf8.then(|| b"C.UTF-8".into());
            name_for("LC_CTYPE").or_else(preferred).into_iter().for_each(|name| locale.choose_characters(name));
        }
        if settings.dialect.locale_order {
            let order = other_than_c("LC_COLLATE").and_then(|name| locale.load(Category::Order, &name));
            locale.order = order.map(Arc::new);
        }
        if use_lc_numeric || settings.dialect.locale_numbers {
            locale.decimal_point = locale.punctuation().decimal_point;
        }
        locale
    }

    /// The C locale, with the default settings.
    pub fn c() -> Self {
        Self {
            utf8: false,
            settings: Settings::default(),
            decimal_point: b'.',
            charset: None,
            order: None,
            characters_name: None,
            numeric_name: None,
            time_name: None,
            punctuation: OnceLock::new(),
            dates: OnceLock::new(),
        }
    }

    /// A name that says UTF-8 is believed, installed or not. For any other, the system is asked.
    fn choose_characters(&mut self, name: Vec<u8>) {
        let mut is_utf8 = names_utf8(&name);
        if !is_utf8
            && !names_c(&name)
            && let Some(system) = SystemLocale::load(Category::Characters, &name)
        {
            is_utf8 = system.is_utf8();
            self.charset = (!is_utf8).then(|| Arc::new(system.charset()));
        }
        self.utf8 = is_utf8 && self.settings.dialect.multibyte;
        self.characters_name = Some(name).filter(|name| !names_c(name));
    }

    /// One category of the locale `name`, with this locale's characters.
    fn load(&self, category: Category, name: &[u8]) -> Option<SystemLocale> {
        let mut system = SystemLocale::load(category, name)?;
        self.characters_name.iter().for_each(|name| system.adopt(Category::Characters, name));
        Some(system)
    }

    /// The case and classes of bytes, in a locale other than C that has one byte for each character.
    #[inline]
    pub fn charset(&self) -> Option<&Charset> {
        self.charset.as_deref().filter(|_| !self.utf8)
    }

    /// The same, for regexes.
    pub fn code_page(&self) -> Option<&dyn CodePage> {
        self.charset().map(|charset| charset as _)
    }

    /// Whether strings are ordered by [`Self::collate`], and that differs from the order of their bytes.
    #[inline]
    pub fn collates(&self) -> bool {
        self.order.is_some()
    }

    /// The order of two strings.
    pub fn collate(&self, a: &[u8], b: &[u8]) -> Ordering {
        self.order.as_ref().map_or_else(|| a.cmp(b), |order| order.collate(a, b))
    }

    /// The locale's own punctuation, in force or not.
    pub fn punctuation(&self) -> &Punctuation {
        self.punctuation.get_or_init(|| {
            let system = self.numeric_name.as_ref().and_then(|name| SystemLocale::load(Category::Numbers, name));
            system.map_or_else(|| C_PUNCTUATION.clone(), |system| system.punctuation())
        })
    }

    /// How dates are written, unless as in C.
    pub fn dates(&self) -> Option<&Dates> {
        let load = || {
            let system = self.load(Category::Time, self.time_name.as_ref()?)?;
            Some(Arc::new(Dates { words: system.date_words(), system }))
        };
        self.dates.get_or_init(load).as_deref()
    }
}

impl CodePage for Charset {
    fn members(&self, name: &str) -> Option<&[bool; 256]> {
        self.class(name)
    }

    fn capitals(&self) -> &[u8; 256] {
        &self.upper
    }

    fn small_letters(&self) -> &[u8; 256] {
        &self.lower
    }
}

#[cfg(test)]
impl Locale {
    /// The C locale with this punctuation in force, so that tests need no locale to be installed.
    pub(crate) fn punctuated(decimal_point: u8, thousands_separator: &str, grouping: &[u8]) -> Self {
        let punctuation =
            Punctuation { decimal_point, thousands_separator: thousands_separator.into(), grouping: grouping.into() };
        Self { decimal_point, punctuation: punctuation.into(), ..Self::c() }
    }
}

/// Whether a name of the form `language_TERRITORY.codeset@modifier`, or a bare codeset, asks for UTF-8.
fn names_utf8(name: &[u8]) -> bool {
    let name = name.split(|&byte| byte == b'@').next().unwrap_or(name);
    let codeset = name.rsplit(|&byte| byte == b'.').next().unwrap_or(name);
    codeset.eq_ignore_ascii_case(b"utf-8") || codeset.eq_ignore_ascii_case(b"utf8")
}

fn names_c(name: &[u8]) -> bool {
    name == b"C" || name == b"POSIX" || name.starts_with(b"C.")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn locale(variables: &[(&str, &str)], bytes: bool, use_lc_numeric: bool) -> Locale {
        let env = |wanted: &str| variables.iter().find(|(name, _)| *name == wanted).map(|(_, text)| (*text).into());
        Locale::new(Settings::default(), &env, bytes, use_lc_numeric)
    }

    #[test]
    fn the_first_variable_that_is_not_empty_decides_on_utf8() {
        assert!(locale(&[("LC_ALL", ""), ("LANG", "sr_RS.utf8@latin")], false, false).utf8);
        assert!(locale(&[("LC_CTYPE", "UTF-8"), ("LANG", "C")], false, false).utf8);
        assert!(!locale(&[("LC_ALL", "C"), ("LC_CTYPE", "C.UTF-8")], false, false).utf8);
        assert!(!locale(&[("LC_ALL", "C.UTF-8")], true, false).utf8);
        assert_eq!(locale(&[], false, false).utf8, PLATFORM.prefers_utf8);
    }

    #[test]
    fn a_locale_that_cannot_be_loaded_is_c() {
        for name in ["xx_YY.UTF-8", "a\0b", "../x"] {
            assert_eq!(locale(&[("LC_ALL", name)], false, true).punctuation(), &C_PUNCTUATION);
        }
    }

    #[test]
    fn the_decimal_comma_is_in_force_only_on_request() {
        let installed = std::process::Command::new("locale").arg("-a").output().map(|output| output.stdout);
        if !String::from_utf8_lossy(&installed.unwrap_or_default()).contains("de_DE.utf8") {
            assert!(std::env::var_os("CI").is_none(), "the locale de_DE.UTF-8 is not installed");
            return eprintln!("skipped: the locale de_DE.UTF-8 is not installed");
        }
        let german = [("LC_NUMERIC", "de_DE.UTF-8")];
        assert_eq!(locale(&german, false, true).decimal_point, b',');

        let unasked = locale(&german, false, false);
        assert!(unasked.punctuation.get().is_none(), "nothing is loaded before it is needed");
        assert_eq!(unasked.decimal_point, b'.');
        assert_eq!(unasked.punctuation().thousands_separator, b".");
        assert_eq!(unasked.punctuation().grouping[0], 3);
    }
}
