//! What a run takes from its locale: whether text is UTF-8, and how numbers are punctuated.
//!
//! The environment goes in and a [`Locale`] comes out. The process's own locale is never changed. Only the C library
//! knows a locale's punctuation, so asking for it takes `unsafe`; that waits until it is needed, and a locale that
//! cannot be loaded counts as C.
#![allow(unsafe_code)]

use std::ffi::CString;
use std::sync::OnceLock;

use awkrt_syntax::dialect::Settings;

/// The conventions under which a run reads and writes text and numbers.
#[derive(Clone, Debug)]
pub struct Locale {
    /// Lengths and widths count UTF-8 characters. Otherwise they count bytes.
    pub utf8: bool,
    /// What was chosen when the program was compiled.
    pub settings: Settings,
    /// The decimal point in force: a full stop, unless the locale's own was asked for.
    pub decimal_point: u8,
    /// The name of the locale for numbers, unless that is C.
    numeric_name: Option<CString>,
    punctuation: OnceLock<Punctuation>,
}

/// How a locale writes numbers.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Punctuation {
    /// What comes before the fraction.
    pub decimal_point: u8,
    /// What comes between groups of digits. It is empty if they are not grouped.
    pub thousands_separator: Vec<u8>,
    /// The sizes of the groups from the right, as C has them: the last repeats, and 127 or more ends the grouping.
    pub grouping: Vec<u8>,
}

impl Locale {
    /// The locale that `env` names. `bytes` is the option `-b`, and `use_lc_numeric` is `--use-lc-numeric`.
    pub fn new(settings: Settings, env: &dyn Fn(&str) -> Option<Vec<u8>>, bytes: bool, use_lc_numeric: bool) -> Self {
        let name_for =
            |category| ["LC_ALL", category, "LANG"].into_iter().filter_map(env).find(|name| !name.is_empty());
        let mut locale = Self {
            utf8: settings.dialect.multibyte && !bytes && name_for("LC_CTYPE").is_some_and(|name| names_utf8(&name)),
            settings,
            numeric_name: name_for("LC_NUMERIC").filter(|name| !names_c(name)).and_then(|name| CString::new(name).ok()),
            ..Self::c()
        };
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
            numeric_name: None,
            punctuation: OnceLock::new(),
        }
    }

    /// The locale's own punctuation, in force or not. The first call loads it.
    pub fn punctuation(&self) -> &Punctuation {
        self.punctuation.get_or_init(|| self.numeric_name.as_ref().and_then(load).unwrap_or(Punctuation::C))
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

impl Punctuation {
    const C: Self = Self { decimal_point: b'.', thousands_separator: Vec::new(), grouping: Vec::new() };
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

#[cfg(any(all(target_os = "linux", target_env = "gnu"), target_os = "macos"))]
fn load(name: &CString) -> Option<Punctuation> {
    // SAFETY: `name` ends in NUL, and a null base asks for a new locale object.
    let handle = unsafe { libc::newlocale(libc::LC_NUMERIC_MASK, name.as_ptr(), std::ptr::null_mut()) };
    if handle.is_null() {
        return None;
    }

    // In a static executable glibc's `nl_langinfo_l` finds nothing, so this thread takes the locale for a moment.
    // <langinfo.h> has GROUPING straight after THOUSEP. The libc crate does not name it.
    #[cfg(target_os = "linux")]
    // SAFETY: `handle` is a live locale object, and the thread has its own locale back before `handle` is freed.
    let items = unsafe {
        let previous = libc::uselocale(handle);
        let items = [libc::RADIXCHAR, libc::THOUSEP, libc::THOUSEP + 1].map(|item| libc::nl_langinfo(item));
        libc::uselocale(previous);
        items
    };
    #[cfg(target_os = "macos")]
    // SAFETY: `handle` is a live locale object, for which `localeconv_l` always gives a filled structure.
    let items = unsafe {
        let conventions = &*libc::localeconv_l(handle);
        [conventions.decimal_point, conventions.thousands_sep, conventions.grouping]
    };

    // SAFETY: each item is a string that ends in NUL and lasts until `handle` is freed.
    let items = items.map(|item| unsafe { std::ffi::CStr::from_ptr(item) }.to_bytes().to_vec());
    // SAFETY: `handle` came from `newlocale`, and the items have been copied out of it.
    unsafe { libc::freelocale(handle) };

    let [point, thousands_separator, grouping] = items;
    Some(Punctuation { decimal_point: if let [byte] = point[..] { byte } else { b'.' }, thousands_separator, grouping })
}

/// musl punctuates every locale as C, and so do we on systems that we do not know.
#[cfg(not(any(all(target_os = "linux", target_env = "gnu"), target_os = "macos")))]
fn load(_name: &CString) -> Option<Punctuation> {
    None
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
        assert!(!locale(&[], false, false).utf8);
    }

    #[test]
    fn a_locale_that_cannot_be_loaded_is_c() {
        for name in ["xx_YY.UTF-8", "a\0b", "../x"] {
            assert_eq!(locale(&[("LC_ALL", name)], false, true).punctuation(), &Punctuation::C);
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
