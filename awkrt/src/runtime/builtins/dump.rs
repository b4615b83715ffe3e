//! `--dump-variables`: the list of the globals and their last values, in gawk's format.

use awkrt_syntax::special::Special;

use crate::array::{AnyArray, Dynamic};
use crate::fault::{Fault, quoted};
use crate::format::{Spec, write_float};
#[cfg(feature = "bignum")]
use crate::number::big::{Big, Rounding};
use crate::os;
use crate::runtime::Runtime;
use crate::text::locale::Locale;

/// Writes the list.
pub type Dumper = fn(&Runtime<'_>, &[u8]);

impl Runtime<'_> {
    /// Has the globals written to `file` when the run ends. Naming the two tables is what has them filled.
    pub fn dump_at_exit(&self, _symtab: &Dynamic, _functab: &Dynamic, file: &[u8]) -> Result<f64, Fault> {
        self.builtins.dump.replace(Some((dump, file.to_vec())));
        Ok(0.0)
    }

    /// Does what [`Self::dump_at_exit`] asked for. Through a pointer, so that other programs do not link it.
    pub(crate) fn dump_variables(&self) {
        if let Some((dump, file)) = self.builtins.dump.take() {
            dump(self, &file);
        }
    }
}

fn dump(rt: &Runtime<'_>, file: &[u8]) {
    let table = rt.publish_specials();
    let mut variables: Vec<_> = table.keys().iter().map(|name| name.to_vec()).zip(table.values()).collect();
    variables.retain(|(name, _)| {
        let special = Special::ALL.iter().find(|special| special.name().as_bytes() == name);
        special.is_none_or(|special| special.exists(&rt.locale.settings.dialect))
    });
    for (special, table) in [(Special::Functab, rt.functab()), (Special::Symtab, table)] {
        let is_there = special.exists(&rt.locale.settings.dialect);
        variables.extend(is_there.then(|| (special.name().into(), Dynamic::Array(table.clone()))));
    }
    variables.sort_by(|(a, _), (b, _)| a.cmp(b));
    let mut text = Vec::new();
    for (name, value) in variables {
        text.extend([&name[..], b": "].concat());
        describe(&mut text, &value);
        text.push(b'\n');
    }
    let written = os::files::create(file).and_then(|file| file.write_all(&text));
    if let Err(error) = written {
        rt.warn(&format!("cannot write the variables to {}: {error}", quoted(file)));
    }
}

fn describe(out: &mut Vec<u8>, value: &Dynamic) {
    let (spec, locale) = (Spec::new(b'g').precision(17), Locale::c());
    match value {
        Dynamic::Array(_) | Dynamic::Untyped => match value.as_array() {
            Some(array) => out.extend(format!("array, {} elements", array.length()).bytes()),
            None => out.extend(b"untyped variable"),
        },
        Dynamic::Unset => out.extend(b"uninitialized scalar"),
        Dynamic::Bool(truth) => out.push(b'0' + u8::from(*truth)),
        Dynamic::Num(number) => write_float(out, &spec, *number, &locale),
        #[cfg(feature = "bignum")]
        Dynamic::Big(number) => {
            let spec = if let Big::Whole(_) = **number { Spec::new(b'd') } else { spec };
            crate::format::write_big(out, &spec, number, Rounding::Nearest, &locale);
        }
        Dynamic::Regex(pattern) => out.extend([b"@/", &pattern[..], b"/"].concat()),
        Dynamic::Text(text) | Dynamic::Input(text) => awkrt_syntax::escape::write_quoted(out, text),
    }
}
