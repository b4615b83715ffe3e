//! What `snprintf` cannot check: parsing, arguments, characters, locales and dialects.

use std::cell::RefCell;

use Dynamic::{Number, Text};

use super::*;
use crate::text::locale::Locale;
use awkrt_syntax::dialect::{Dialect, Settings};

pub(super) enum Dynamic {
    Number(f64),
    Text(&'static str),
}

struct List<'a> {
    values: &'a [Dynamic],
    warnings: RefCell<Vec<String>>,
}

impl Arguments for List<'_> {
    fn count(&self) -> usize {
        self.values.len()
    }

    fn number(&self, i: usize) -> f64 {
        if let Number(number) = self.values[i] { number } else { 0.0 }
    }

    fn is_number(&self, i: usize) -> bool {
        matches!(self.values[i], Number(_))
    }

    fn with_text(&self, i: usize, write: &mut dyn FnMut(&[u8])) {
        match self.values[i] {
            Number(number) => write(number.to_string().as_bytes()),
            Text(text) => write(text.as_bytes()),
        }
    }

    fn lint(&self, message: &str) {
        self.warnings.borrow_mut().push(message.into());
    }
}

/// The formatted text or the fault's message. Bytes that are not UTF-8 are shown as `\xNN`.
pub(super) fn sprintf(format: &str, values: &[Dynamic], locale: &Locale) -> Result<String, String> {
    let mut out = Vec::new();
    let args = List { values, warnings: RefCell::default() };
    let written = Template::parse(format.as_bytes(), &locale.settings).and_then(|f| f.write(&mut out, &args, locale));
    assert!(written.is_ok() || out.is_empty(), "a fault leaves nothing behind");
    written.map_err(|fault| fault.to_string())?;
    Ok(out.utf8_chunks().map(|chunk| format!("{}{}", chunk.valid(), chunk.invalid().escape_ascii())).collect())
}

fn in_dialect(dialect: Dialect) -> Locale {
    Locale::new(Settings { dialect, ..Settings::default() }, &|_| Some(b"C.UTF-8".into()), false, false)
}

const SEVEN_THREE_FOUR: &[Dynamic] = &[Number(7.0), Number(3.0), Number(4.0)];

#[test]
fn odd_specifiers_mean_what_they_do_in_gawk() {
    for (format, expected) in [
        ("%5-d|%5+d|%5#x", "7    |   +3|  0x4"),
        ("%.2-d|%5.2.3f|%lld|%y|%d", "%.2-d|%5.2.3f|%lld|%y|7"),
        ("%.-2f|%l5d|%5l.2f", "7.000000|    3| 4.00"),
        ("%-6%|%l%|%*%|%d|%-8", "%|%|%|3|%-8"),
        ("%*.*d|%", "    004|%"),
        ("%3$d %1$*2$d %-1$5d|%%", "4   7 7    |%"),
    ] {
        assert_eq!(sprintf(format, SEVEN_THREE_FOUR, &Locale::c()).unwrap(), expected);
    }
}

#[test]
fn negative_stars_mean_left_and_no_precision() {
    let values = [Number(-5.0), Number(31.0), Number(-1.0), Number(0.5), Number(1e300), Text("all")];
    assert_eq!(sprintf("%0*d|%.*f|%.*s", &values, &Locale::c()).unwrap(), "31   |0.500000|all");
}

#[test]
fn bad_formats_name_their_fault() {
    for (format, cause) in [
        ("%d%d%d%d", "needs 4 and has 3"),
        ("%4$d", "needs 4 and has 3"),
        ("%1$d %d", "or none has"),
        ("%1$*d", "or none has"),
        ("%0$d", "start at `1$`"),
        ("%.1$d", "before the precision"),
        ("%*5d", "must end in `$`"),
        ("%99999999999999999999999d", "over 100000000"),
        ("%.100000001f", "over 100000000"),
    ] {
        let message = sprintf(format, SEVEN_THREE_FOUR, &Locale::c()).unwrap_err();
        assert!(message.contains(format) && message.contains(cause), "{message}");
    }
    assert!(sprintf("begun %*d", &[Number(-1e18), Number(1.0)], &Locale::c()).unwrap_err().contains("over"));
}

#[test]
fn dialects_refuse_their_extensions() {
    assert!(sprintf("%ld", SEVEN_THREE_FOUR, &in_dialect(Dialect::POSIX)).is_err());
    assert!(sprintf("%ld", SEVEN_THREE_FOUR, &in_dialect(Dialect::TRADITIONAL)).is_ok());
    assert!(sprintf("%1$d", SEVEN_THREE_FOUR, &in_dialect(Dialect::TRADITIONAL)).is_err());
}

#[test]
fn only_formats_without_a_star_are_plain() {
    let parse = |text: &str| Template::parse(text.as_bytes(), &Settings::default()).unwrap();
    let conversion = Plain::Convert { spec: Spec::new(b'f').left().width(8).precision(2), argument: 1 };
    assert_eq!(parse("5%% %y%2$-8.2f").plain_pieces().unwrap(), [Plain::Text(b"5% %y"), conversion]);
    assert_eq!(parse("%.*f").plain_pieces(), None);
}

#[test]
fn text_is_measured_in_characters_or_bytes() {
    let values = [Text("größe"), Text("größe"), Text("ñu"), Text(""), Number(241.0), Number(55371.0), Number(-2.0)];
    let format = "%8s|%-4.3s|%2c|%c|%2c|%c|%c";
    assert_eq!(sprintf(format, &values, &in_dialect(Dialect::GAWK)).unwrap(), "   größe|grö | ñ|\0| ñ|K|\\xfe");
    assert_eq!(sprintf(format, &values, &Locale::c()).unwrap(), " größe|gr\\xc3 | \\xc3|\0| \\xf1|K|\\xfe");
}

#[test]
fn a_multibyte_character_is_found_wherever_it_lies() {
    for len in 1..20 {
        for place in 0..len {
            let text: String = (0..len).map(|i| if i == place { 'é' } else { 'e' }).collect();
            let mut out = Vec::new();
            write_text(&mut out, &Spec::new(b's').width(24), text.as_bytes(), &in_dialect(Dialect::GAWK));
            assert_eq!(String::from_utf8(out).unwrap(), format!("{text:>24}"));
        }
    }
}

#[test]
fn the_apostrophe_groups_decimal_digits() {
    let format = "%1$'d|%1$'012d|%1$'.2f|%1$'.1e|%1$'x|%1$.1f";
    let grouped = |locale: Locale| sprintf(format, &[Number(1234567.25)], &locale).unwrap();
    assert_eq!(grouped(Locale::c()), "1234567|000001234567|1234567.25|1.2e+06|12d687|1234567.2");
    assert_eq!(
        grouped(Locale::punctuated(b',', ".", &[3])),
        "1.234.567|0001.234.567|1.234.567,25|1,2e+06|12d687|1234567,2"
    );
    assert!(grouped(Locale::punctuated(b'.', ",", &[3, 2])).starts_with("12,34,567|"));
    assert!(grouped(Locale::punctuated(b'.', ",", &[3, 127])).starts_with("1234,567|"));
}

#[test]
fn infinity_and_nan_are_spelled_by_dialect() {
    let spelled = |dialect| {
        let locale = in_dialect(dialect);
        let mut printed = Vec::new();
        NumberFormat::default().write(&mut printed, f64::INFINITY, &locale);
        let formatted =
            sprintf("|%f|%06d|%X|%E", &[f64::INFINITY, f64::INFINITY, f64::INFINITY, -f64::NAN].map(Number), &locale);
        String::from_utf8(printed).unwrap() + &formatted.unwrap()
    };
    assert_eq!(spelled(Dialect::GAWK), "+inf|+inf|  +inf|+INF|-NAN");
    assert_eq!(spelled(Dialect::POSIX), "+inf|inf|   inf|inf|-NAN");
    assert_eq!(spelled(Dialect::MAWK), "inf|inf|   inf|inf|-NAN");
}

#[test]
fn lint_warns_of_length_modifiers_and_integers_out_of_range() {
    let warnings = |format: &[u8], lint| {
        let locale = Locale::new(Settings { lint, ..Settings::default() }, &|_| None, false, false);
        let args = List { values: &[Number(1e30)], warnings: RefCell::default() };
        Template::parse(format, &locale.settings).unwrap().write(&mut Vec::new(), &args, &locale).unwrap();
        args.warnings.into_inner()
    };
    let both = ["`l` means nothing in a format and is ignored", "the value 1e30 is out of range for `%x`"];
    assert_eq!(warnings(b"%lx", true), both);
    assert!(warnings(b"%d", true).is_empty() && warnings(b"%lx", false).is_empty());
}

#[test]
fn any_text_will_do_as_a_number_format() {
    for (format, expected) in [
        ("%.1f", "65.8"),
        ("<%7.1f>", "<   65.8>"),
        ("%d", "65"),
        ("%c", "A"),
        ("abc", "abc"),
        ("", ""),
        ("%.3s", "65."),
        ("%f %f", "65.75"),
        ("%0$f", "65.75"),
    ] {
        let format = NumberFormat::new(format.as_bytes(), &Settings::default());
        let mut out = Vec::new();
        for value in [65.75, -12.0, 1e21] {
            format.write(&mut out, value, &Locale::c());
        }
        assert_eq!(String::from_utf8(out).unwrap(), format!("{expected}-121000000000000000000000"));
    }
}

#[test]
fn integers_are_right_on_both_sides_of_each_power_of_ten() {
    let edges = (0..19).map(|power| 10i64.pow(power)).flat_map(|power| [power - 1, power, -power]);
    for value in edges.chain([i64::MIN, i64::MAX]) {
        let mut out = Vec::new();
        write_int(&mut out, value);
        assert_eq!(out, value.to_string().as_bytes());
    }
}

#[test]
fn the_fast_paths_have_room_at_every_width_and_precision() {
    let sizes = (0..36).flat_map(|width| (0..36).map(move |precision| (width, precision)));
    for ((width, precision), letter) in sizes.flat_map(|size| b"efg".map(|letter| (size, letter))) {
        let spec = Spec::new(letter).width(width).precision(precision);
        for value in [0.0, 1.0, -0.000244140625, 1e18, -1e-14] {
            let (mut fast, mut general) = (Vec::new(), Vec::new());
            write_float(&mut fast, &spec, value, &Locale::c());
            float::write_any(&mut general, &spec, value, &Locale::c());
            assert_eq!(fast, general, "{spec:?} {value}");
        }
    }
}
