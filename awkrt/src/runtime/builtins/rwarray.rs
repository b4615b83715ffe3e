//! The `rwarray` extension: arrays go to files and come back, in gawk's format.
//!
//! ```text
//! file  = "awkrulz\n" major minor array
//! array = count (text value)*
//! value = code (text | array | big number)
//! text  = length bytes
//! ```
//!
//! Counts, codes and lengths have 32 bits, the highest byte first. None is trusted further than the bytes that follow it.

use std::io::{self, BufRead, BufReader, ErrorKind, Read};

use crate::array::{AnyArray, Array, Dynamic};
use crate::fault::{Fault, quoted};
use crate::format::NumberFormat;
#[cfg(feature = "bignum")]
use crate::number::big::Big;
use crate::os::{Cause, Handle, describe, files};
use crate::runtime::Runtime;
use crate::text::locale::Locale;
use crate::value::Str;

/// The mark, and the version 4.1.
const HEADER: &[u8; 16] = b"awkrulz\n\0\0\0\x04\0\0\0\x01";
const DEEPEST: usize = 500;

const STRING: u32 = 1;
const NUMBER: u32 = 2;
const BIG_INTEGER: u32 = 3;
const BIG_FLOAT: u32 = 4;
const ARRAY: u32 = 5;
const REGEX: u32 = 6;
const STRNUM: u32 = 7;
const BOOL: u32 = 8;
const UNSET: u32 = 20;

impl Runtime<'_> {
    /// `writea(file, array)`: 1, or 0 with `ERRNO` set.
    pub fn writea(&self, file: &[u8], array: &Array<Dynamic>) -> Result<f64, Fault> {
        self.refuse_in_sandbox("writea")?;
        let numbers = NumberFormat::new(b"%.17g", &Locale::c().settings);
        let mut writer = Writer { bytes: HEADER.to_vec(), numbers, locale: Locale::c() };
        let written = writer.array(array, 0).and_then(|()| {
            let handle = files::create(file)?;
            handle.write_all(&writer.bytes)?;
            handle.close()
        });
        Ok(self.status_of(written) + 1.0)
    }

    /// `writeall(file)`
    pub fn writeall(&self, file: &[u8]) -> Result<f64, Fault> {
        self.writea(file, self.publish_specials())
    }

    /// `reada(file, array)`: 1, or 0 with `ERRNO` set and the array as it was.
    pub fn reada(&self, file: &[u8], array: &Array<Dynamic>) -> Result<f64, Fault> {
        let Some(read) = self.read_array_file("reada", file)? else { return Ok(0.0) };
        array.clear();
        read.into_iter().for_each(|(key, value)| array.set(key, value));
        Ok(1.0)
    }

    /// `readall(file)`. Only a variable that has not been used yet takes its value from the file.
    pub fn readall(&self, file: &[u8]) -> Result<f64, Fault> {
        let Some(read) = self.read_array_file("readall", file)? else { return Ok(0.0) };
        let globals = self.publish_specials();
        for (name, value) in read.into_iter().filter(|(name, _)| !matches!(&name[..], b"SYMTAB" | b"FUNCTAB")) {
            match globals.peek(&name[..]) {
                None | Some(Dynamic::Untyped) => globals.set(name, value),
                Some(Dynamic::Array(array)) if array.is_provisional() => globals.set(name, value),
                Some(_) => {}
            }
        }
        Ok(1.0)
    }

    fn read_array_file(&self, function: &str, file: &[u8]) -> Result<Option<Elements>, Fault> {
        self.refuse_in_sandbox(function)?;
        let Ok(handle) = files::open(file).inspect_err(|error| self.set_errno(error)) else { return Ok(None) };
        let mut reader = Reader(BufReader::new(Bytes(handle)), self);
        let (cause, error) = match reader.exactly() {
            Ok(header) if header == *HEADER => match reader.elements(0) {
                Ok(elements) => return Ok(Some(elements)),
                Err(error) if error.kind() == ErrorKind::UnexpectedEof => (None, damage("it ends too soon")),
                Err(error) => (None, error),
            },
            // That is gawk's `ERRNO`, which says little.
            _ => (Some("it was not written by writea or writeall, in format 4.1".to_owned()), Cause::NotOpen.into()),
        };
        self.set_errno(&error);
        self.warn(&format!("{function}: cannot read {}: {}", quoted(file), cause.unwrap_or_else(|| describe(&error))));
        Ok(None)
    }
}

type Elements = Vec<(Str, Dynamic)>;

fn damage(what: &str) -> io::Error {
    io::Error::new(ErrorKind::InvalidData, format!("the file is damaged: {what}"))
}

fn check_depth(depth: usize) -> io::Result<()> {
    if depth < DEEPEST { Ok(()) } else { Err(io::Error::other(format!("arrays are nested more than {DEEPEST} deep"))) }
}

struct Writer {
    bytes: Vec<u8>,
    numbers: NumberFormat,
    locale: Locale,
}

impl Writer {
    fn length(&mut self, length: usize) -> io::Result<()> {
        let length = u32::try_from(length).map_err(|_| io::Error::other("a string is too long for the format"))?;
        self.bytes.extend(length.to_be_bytes());
        Ok(())
    }

    fn text(&mut self, text: &[u8]) -> io::Result<()> {
        self.length(text.len()).map(|()| self.bytes.extend_from_slice(text))
    }

    fn array(&mut self, array: &Array<Dynamic>, depth: usize) -> io::Result<()> {
        check_depth(depth)?;
        let (keys, mut digits) = (array.keys(), Vec::new());
        self.length(keys.len())?;
        for (key, value) in keys.iter().zip(array.values()) {
            self.text(key)?;
            #[cfg(feature = "bignum")]
            if let Dynamic::Big(number) = &value {
                self.big(number)?;
                continue;
            }
            let (code, text): (u32, &[u8]) = match &value {
                Dynamic::Text(text) => (STRING, text),
                Dynamic::Input(text) if crate::number::as_number(text, &self.locale).is_some() => (STRNUM, text),
                Dynamic::Input(text) => (STRING, text),
                Dynamic::Regex(text) => (REGEX, text),
                Dynamic::Bool(truth) => (BOOL, if *truth { b"TRUE" } else { b"FALSE" }),
                Dynamic::Num(number) => {
                    digits.clear();
                    self.numbers.write(&mut digits, *number, &self.locale);
                    digits.push(0);
                    (NUMBER, &digits)
                }
                _ => (if value.as_array().is_some() { ARRAY } else { UNSET }, b""),
            };
            self.bytes.extend(code.to_be_bytes());
            match value.as_array() {
                Some(inner) => self.array(inner, depth + 1)?,
                None => self.text(text)?,
            }
        }
        Ok(())
    }
}

#[cfg(feature = "bignum")]
impl Writer {
    fn big(&mut self, number: &Big) -> io::Result<()> {
        if let Some((is_negative, magnitude)) = number.to_bytes() {
            let length = i32::try_from(magnitude.len()).map_err(|_| io::Error::other("a number is too long"))?;
            self.bytes.extend(BIG_INTEGER.to_be_bytes());
            self.bytes.extend(if is_negative { -length } else { length }.to_be_bytes());
            self.bytes.extend(magnitude);
        } else {
            self.bytes.extend(BIG_FLOAT.to_be_bytes());
            self.bytes.extend(number.to_base_62().bytes().chain(*b" "));
        }
        Ok(())
    }
}

struct Bytes(Handle);

impl Read for Bytes {
    fn read(&mut self, room: &mut [u8]) -> io::Result<usize> {
        self.0.read(room)
    }
}

struct Reader<'r, 'a>(BufReader<Bytes>, &'r Runtime<'a>);

impl Reader<'_, '_> {
    fn exactly<const LENGTH: usize>(&mut self) -> io::Result<[u8; LENGTH]> {
        let mut bytes = [0; LENGTH];
        self.0.read_exact(&mut bytes).map(|()| bytes)
    }

    fn word(&mut self) -> io::Result<u32> {
        self.exactly().map(u32::from_be_bytes)
    }

    fn bytes(&mut self, length: u32) -> io::Result<Str> {
        if let Some(text) = self.0.buffer().get(..length as usize).map(Str::from) {
            self.0.consume(text.len());
            return Ok(text);
        }
        let mut bytes = Vec::new();
        let count = (&mut self.0).take(length.into()).read_to_end(&mut bytes)?;
        if count == length as usize { Ok(bytes[..].into()) } else { Err(ErrorKind::UnexpectedEof.into()) }
    }

    fn text(&mut self) -> io::Result<Str> {
        let length = self.word()?;
        self.bytes(length)
    }

    fn elements(&mut self, depth: usize) -> io::Result<Elements> {
        check_depth(depth)?;
        (0..self.word()?).map(|_| Ok((self.text()?, self.value(depth)?))).collect()
    }

    fn value(&mut self, depth: usize) -> io::Result<Dynamic> {
        let number = |number: Option<f64>| number.map(Dynamic::Num).ok_or_else(|| damage("a number is malformed"));
        Ok(match self.word()? {
            STRING => Dynamic::Text(self.text()?),
            STRNUM => Dynamic::Input(self.text()?),
            REGEX => Dynamic::Regex(self.text()?),
            BOOL => Dynamic::Bool(*self.text()? == *b"TRUE"),
            UNSET => self.text().map(|_| Dynamic::Unset)?,
            NUMBER => number(str::from_utf8(&self.text()?).ok().and_then(|it| it.trim_end_matches('\0').parse().ok()))?,
            BIG_INTEGER => {
                let length = self.word()?.cast_signed();
                let magnitude = self.bytes(length.unsigned_abs())?;
                #[cfg(feature = "bignum")]
                if self.1.locale.settings.bignum {
                    return Ok(self.1.stored(Big::of_bytes(length < 0, &magnitude)));
                }
                let size = magnitude.iter().fold(0.0, |size, &byte| size * 256.0 + f64::from(byte));
                Dynamic::Num(size.copysign(length.into()))
            }
            BIG_FLOAT => {
                let mut text = Vec::new();
                self.0.read_until(b' ', &mut text)?;
                let text = text.strip_suffix(b" ");
                #[cfg(feature = "bignum")]
                if self.1.locale.settings.bignum
                    && let Some(float) = text.and_then(|text| self.1.big_context().parse_base_62(text))
                {
                    return Ok(self.1.stored(float));
                }
                number(text.and_then(from_base_62))?
            }
            ARRAY => {
                let array = Array::<Dynamic>::new();
                self.1.in_order(&array);
                self.elements(depth + 1)?.into_iter().for_each(|(key, value)| array.set(key, value));
                Dynamic::Array(array)
            }
            code => return Err(damage(&format!("no kind of value has the code {code}"))),
        })
    }
}

/// A float as `gawk -M` writes it: `-`? digit `.` digits `@` exponent, or a word for what is not finite.
fn from_base_62(text: &[u8]) -> Option<f64> {
    const DIGITS: &str = "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz";
    /// These fit in 128 bits, and are more than a number here can hold.
    const MOST_DIGITS: usize = 20;
    let text = str::from_utf8(text).ok()?;
    let (sign, text) = text.strip_prefix('-').map_or((1.0, text), |rest| (-1.0, rest));
    let (digits, exponent) = match text {
        "@Inf@" => return Some(sign * f64::INFINITY),
        "@NaN@" => return Some(f64::NAN),
        _ => text.split_once('@').unwrap_or((text, "0")),
    };
    let digits: String = digits.chars().filter(|&digit| digit != '.').take(MOST_DIGITS).collect();
    let digits = digits.trim_end_matches('0');
    let whole = digits.chars().try_fold(0, |whole, digit| Some(whole * 62 + DIGITS.find(digit)? as u128))? as f64;
    let scale = exponent.parse::<i32>().ok()?.saturating_sub(digits.len() as i32 - 1);
    Some(sign * if scale < 0 { whole / 62f64.powi(scale.saturating_neg()) } else { whole * 62f64.powi(scale) })
}
