//! GNU message catalogues: the bytes of a `.mo` file in, translations out. A damaged file translates nothing.

const MAGIC: u32 = 0x9504_12de;
/// Where the header keeps the number of messages, and the offsets of its two tables.
const COUNT: usize = 8;
const ORIGINALS: usize = 12;
const TRANSLATIONS: usize = 16;
/// The longest plural rule that is evaluated, which bounds the depth of that.
const LONGEST_RULE: usize = 500;

pub struct Catalogue {
    bytes: Vec<u8>,
    decode: fn([u8; 4]) -> u32,
}

impl Catalogue {
    pub fn new(bytes: Vec<u8>) -> Option<Self> {
        let magic = *bytes.first_chunk()?;
        let decode = [u32::from_le_bytes, u32::from_be_bytes].into_iter().find(|decode| decode(magic) == MAGIC)?;
        Some(Self { bytes, decode })
    }

    /// The translation of `text`, in the form that suits `count`.
    pub fn translate(&self, text: &[u8], count: Option<u64>) -> Option<&[u8]> {
        let forms = || Some(self.find(text)?.split(|byte| *byte == 0));
        let form = count.map_or(0, |count| self.plural_form(count).unwrap_or((count != 1).into()));
        forms()?.nth(form as usize).or_else(|| forms()?.next())
    }

    fn word(&self, offset: usize) -> Option<usize> {
        Some((self.decode)(*self.bytes.get(offset..)?.first_chunk()?) as usize)
    }

    fn string(&self, table: usize, index: usize) -> Option<&[u8]> {
        let row = self.word(table)?.checked_add(index.checked_mul(8)?)?;
        let length = self.word(row)?;
        self.bytes.get(self.word(row + 4)?..)?.get(..length)
    }

    fn find(&self, text: &[u8]) -> Option<&[u8]> {
        let mut range = 0..self.word(COUNT)?;
        while !range.is_empty() {
            let middle = range.start.midpoint(range.end);
            match self.string(ORIGINALS, middle)?.split(|byte| *byte == 0).next()?.cmp(text) {
                std::cmp::Ordering::Less => range.start = middle + 1,
                std::cmp::Ordering::Greater => range.end = middle,
                std::cmp::Ordering::Equal => return self.string(TRANSLATIONS, middle),
            }
        }
        None
    }

    fn plural_form(&self, n: u64) -> Option<u64> {
        let header = String::from_utf8_lossy(self.find(b"")?);
        let text = header.split_once("plural=")?.1.split([';', '\n']).next()?;
        (text.len() <= LONGEST_RULE).then(|| Rule { text, n }.conditional())?
    }
}

/// What is left of a C expression in `n`.
struct Rule<'a> {
    text: &'a str,
    n: u64,
}

/// From the loosest to the tightest.
const OPERATORS: [&[&str]; 6] =
    [&["||"], &["&&"], &["==", "!="], &["<=", ">=", "<", ">"], &["+", "-"], &["*", "/", "%"]];

impl Rule<'_> {
    fn eat(&mut self, token: &str) -> bool {
        self.text = self.text.trim_start();
        self.text.strip_prefix(token).map(|rest| self.text = rest).is_some()
    }

    fn conditional(&mut self) -> Option<u64> {
        let test = self.binary(0)?;
        if !self.eat("?") {
            return Some(test);
        }
        let then = self.conditional()?;
        let otherwise = self.eat(":").then(|| self.conditional())??;
        Some(if test != 0 { then } else { otherwise })
    }

    fn binary(&mut self, level: usize) -> Option<u64> {
        let Some(operators) = OPERATORS.get(level) else { return self.operand() };
        let mut left = self.binary(level + 1)?;
        while let Some(operator) = operators.iter().find(|operator| self.eat(operator)) {
            let right = self.binary(level + 1)?;
            left = match *operator {
                "||" => (left != 0 || right != 0).into(),
                "&&" => (left != 0 && right != 0).into(),
                "==" => (left == right).into(),
                "!=" => (left != right).into(),
                "<=" => (left <= right).into(),
                ">=" => (left >= right).into(),
                "<" => (left < right).into(),
                ">" => (left > right).into(),
                "+" => left.wrapping_add(right),
                "-" => left.wrapping_sub(right),
                "*" => left.wrapping_mul(right),
                "/" => left.checked_div(right)?,
                _ => left.checked_rem(right)?,
            };
        }
        Some(left)
    }

    fn operand(&mut self) -> Option<u64> {
        if self.eat("n") {
            Some(self.n)
        } else if self.eat("!") {
            Some((self.operand()? == 0).into())
        } else if self.eat("(") {
            self.conditional().filter(|_| self.eat(")"))
        } else {
            let rest = self.text.trim_start_matches(|c: char| c.is_ascii_digit());
            let digits = std::mem::replace(&mut self.text, rest).strip_suffix(rest)?;
            digits.parse().ok()
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const POLISH: &str =
        "Plural-Forms: nplurals=3; plural=n==1 ? 0 : n%10>=2 && n%10<=4 && (n%100<10 || n%100>=20) ? 1 : 2;";

    fn file(encode: fn(u32) -> [u8; 4]) -> Vec<u8> {
        let strings = ["", "file\0files", "yes", POLISH, "plik\0pliki\0plików", "tak"];
        let (mut words, mut offset) = (vec![MAGIC, 0, 3, 20, 44], 68);
        for length in strings.map(|string| string.len() as u32) {
            words.extend([length, offset]);
            offset += length;
        }
        words.into_iter().flat_map(encode).chain(strings.concat().into_bytes()).collect()
    }

    #[test]
    fn either_byte_order_gives_translations_and_plurals() {
        for encode in [u32::to_le_bytes, u32::to_be_bytes] {
            let catalogue = Catalogue::new(file(encode)).unwrap();
            let forms = [1, 3, 5, 12, 22].map(|count| catalogue.translate(b"file", Some(count)).unwrap());
            assert_eq!(forms, ["plik", "pliki", "plików", "plików", "pliki"].map(str::as_bytes));
            assert_eq!([b"yes", b"yet"].map(|text| catalogue.translate(text, None)), [Some(&b"tak"[..]), None]);
        }
    }

    #[test]
    fn a_file_that_is_cut_short_translates_nothing() {
        let whole = file(u32::to_le_bytes);
        for catalogue in (0..whole.len()).filter_map(|length| Catalogue::new(whole[..length].to_vec())) {
            assert_eq!(catalogue.translate(b"yes", Some(2)), None);
        }
    }
}
