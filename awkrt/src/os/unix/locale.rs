//! Locales, from a C library that has them. Asking it takes `unsafe`.
#![allow(unsafe_code)]

use std::array::from_fn;
use std::cmp::Ordering;
use std::ffi::{CStr, CString, c_int};
use std::ptr;

use crate::os::locale::{CLASSES, Category, Charset, DateWords, Punctuation, WallTime};

/// The C library's tests for the [`CLASSES`], in their order.
const CLASS_TESTS: [unsafe extern "C" fn(c_int) -> c_int; CLASSES.len()] = {
    use libc::*;
    [isalnum, isalpha, isblank, iscntrl, isdigit, isgraph, islower, isprint, ispunct, isspace, isupper, isxdigit]
};

/// Some categories of installed locales. The others are those of C.
#[derive(Debug)]
pub struct SystemLocale(libc::locale_t);

// SAFETY: a locale object belongs to no thread.
unsafe impl Send for SystemLocale {}
// SAFETY: any number of threads may use a locale object, and only `&mut self` changes it.
unsafe impl Sync for SystemLocale {}

impl SystemLocale {
    /// One category of the locale `name`, if that is installed.
    pub fn load(category: Category, name: &[u8]) -> Option<Self> {
        let mut locale = Self(ptr::null_mut());
        locale.adopt(category, name);
        (!locale.0.is_null()).then_some(locale)
    }

    /// Takes one more category from the locale `name`, if that is installed.
    pub fn adopt(&mut self, category: Category, name: &[u8]) {
        let Ok(name) = CString::new(name) else { return };
        let mask = match category {
            Category::Characters => libc::LC_CTYPE_MASK,
            Category::Numbers => libc::LC_NUMERIC_MASK,
            Category::Order => libc::LC_COLLATE_MASK,
            Category::Time => libc::LC_TIME_MASK,
        };
        // SAFETY: `name` ends in NUL. The base is null or ours; a success uses it up, and a failure leaves it as it was.
        let combined = unsafe { libc::newlocale(mask, name.as_ptr(), self.0) };
        if !combined.is_null() {
            self.0 = combined;
        }
    }

    /// Runs `action` with this as the locale of the thread. The functions that are given a locale would be simpler, but
    /// in a static executable glibc's `nl_langinfo_l` finds nothing.
    fn in_force<T>(&self, action: impl FnOnce() -> T) -> T {
        struct Restore(libc::locale_t);
        impl Drop for Restore {
            fn drop(&mut self) {
                // SAFETY: this was the thread's locale before.
                unsafe { libc::uselocale(self.0) };
            }
        }
        // SAFETY: the object is live, and the thread has its own locale back before this borrow of it ends.
        let _restore = Restore(unsafe { libc::uselocale(self.0) });
        action()
    }

    fn item(&self, item: libc::nl_item) -> Vec<u8> {
        // SAFETY: each item that is asked for is a string that ends in NUL, and it is copied at once.
        self.in_force(|| unsafe { CStr::from_ptr(libc::nl_langinfo(item)) }.to_bytes().to_vec())
    }

    pub fn is_utf8(&self) -> bool {
        self.item(libc::CODESET) == b"UTF-8"
    }

    pub fn charset(&self) -> Charset {
        // SAFETY: each of these functions takes any unsigned byte.
        let ask = |function: unsafe extern "C" fn(c_int) -> c_int, byte| unsafe { function(byte as c_int) };
        self.in_force(|| Charset {
            upper: from_fn(|byte| ask(libc::toupper, byte) as u8),
            lower: from_fn(|byte| ask(libc::tolower, byte) as u8),
            classes: CLASS_TESTS.map(|test| from_fn(|byte| ask(test, byte) != 0)),
        })
    }

    pub fn punctuation(&self) -> Punctuation {
        // <langinfo.h> has GROUPING straight after THOUSEP. The libc crate does not name it.
        #[cfg(target_os = "linux")]
        let grouping = self.item(libc::THOUSEP + 1);
        #[cfg(target_os = "macos")]
        // SAFETY: for a live locale object `localeconv_l` gives a filled structure, whose strings end in NUL.
        let grouping = unsafe { CStr::from_ptr((*libc::localeconv_l(self.0)).grouping) }.to_bytes().to_vec();
        let decimal_point = if let [byte] = self.item(libc::RADIXCHAR)[..] { byte } else { b'.' };
        Punctuation { decimal_point, thousands_separator: self.item(libc::THOUSEP), grouping }
    }

    /// The order of two texts. Those with NUL bytes are ordered by the parts between them.
    pub fn collate(&self, a: &[u8], b: &[u8]) -> Ordering {
        let both = [a, b"\0", b, b"\0"].concat();
        let (a, b) = both.split_at(a.len() + 1);
        let [mut a, mut b] = [a, b].map(|text| text.split_inclusive(|&byte| byte == 0));
        self.in_force(|| {
            loop {
                match (a.next(), b.next()) {
                    // SAFETY: each part ends in NUL.
                    (Some(a), Some(b)) => match unsafe { libc::strcoll(a.as_ptr().cast(), b.as_ptr().cast()) } {
                        0 => {}
                        order => return order.cmp(&0),
                    },
                    (a, b) => return a.is_some().cmp(&b.is_some()),
                }
            }
        })
    }

    /// Adds what one `conversion` of `strftime` makes of `time`. `width` is the one that it asks for.
    pub fn write_time(&self, out: &mut Vec<u8>, conversion: &[u8], time: &WallTime<'_>, width: usize) {
        // Given no name for the zone, the C library would load that of the process.
        const NAMELESS: u8 = 1;
        let zone_name = if time.zone_name.is_empty() { &[NAMELESS] } else { time.zone_name.as_bytes() };
        let strings = [conversion, b"\0", zone_name, b"\0"].concat();
        let (start, room) = (out.len(), width + zone_name.len() + 512);
        out.resize(start + room, 0);
        // SAFETY: both strings end in NUL, and `out` has `room` bytes after `start`.
        let written = self.in_force(|| unsafe {
            let tm = libc::tm {
                tm_year: time.year.saturating_sub(1900),
                tm_mon: c_int::from(time.month) - 1,
                tm_mday: time.day.into(),
                tm_hour: time.hour.into(),
                tm_min: time.minute.into(),
                tm_sec: time.second.into(),
                tm_wday: time.weekday.into(),
                tm_yday: time.year_day.into(),
                tm_isdst: time.is_summer.into(),
                tm_gmtoff: time.seconds_east as _,
                tm_zone: strings[conversion.len() + 1..].as_ptr() as _,
            };
            libc::strftime(out[start..].as_mut_ptr().cast(), room, strings.as_ptr().cast(), &tm)
        });
        out.truncate(start + written);
        if let Some(at) = memchr::memchr(NAMELESS, &out[start..]) {
            out.remove(start + at);
        }
    }

    pub fn date_words(&self) -> DateWords {
        let names = |firsts: [libc::nl_item; 2], index: usize| firsts.map(|first| self.item(first + index as c_int));
        let formats = [(b'c', libc::D_T_FMT), (b'r', libc::T_FMT_AMPM), (b'x', libc::D_FMT), (b'X', libc::T_FMT)];
        DateWords {
            weekdays: from_fn(|index| names([libc::DAY_1, libc::ABDAY_1], index)),
            months: from_fn(|index| names([libc::MON_1, libc::ABMON_1], index)),
            halves: names([libc::AM_STR, libc::PM_STR], 0),
            formats: formats.map(|(letter, item)| (letter, self.item(item))),
        }
    }
}

impl Drop for SystemLocale {
    fn drop(&mut self) {
        if !self.0.is_null() {
            // SAFETY: the object came from `newlocale`, and no thread has it in force.
            unsafe { libc::freelocale(self.0) };
        }
    }
}
