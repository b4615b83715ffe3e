//! `bindtextdomain`, `dcgettext` and `dcngettext`. The C library's would need `setlocale`.

use std::cell::RefCell;
use std::collections::BTreeMap;

use super::catalogue::Catalogue;
use crate::fault::{Fault, quoted};
use crate::os::{self, files};
use crate::runtime::Runtime;
use crate::value::Str;
use awkrt_syntax::special::Special;

const SYSTEM_FOLDER: &[u8] = b"/usr/share/locale";
const CATEGORIES: [&str; 7] =
    ["LC_MESSAGES", "LC_ALL", "LC_COLLATE", "LC_CTYPE", "LC_MONETARY", "LC_NUMERIC", "LC_TIME"];

/// The domains that the program has named.
#[derive(Default)]
pub struct Domains(RefCell<BTreeMap<Vec<u8>, Domain>>);

#[derive(Default)]
struct Domain {
    folder: Option<Vec<u8>>,
    /// For each category, the catalogues in the order of the user's preference.
    catalogues: [Option<Vec<Catalogue>>; CATEGORIES.len()],
}

impl Runtime<'_> {
    fn domain_name(&self, given: Option<&[u8]>) -> Vec<u8> {
        given.map_or_else(|| self.special(Special::Textdomain).text(self).to_vec(), <[u8]>::to_vec)
    }

    /// `bindtextdomain(folder, domain)`
    pub fn bindtextdomain(&self, folder: &[u8], domain: Option<&[u8]>) -> Result<Str, Fault> {
        let mut domains = self.builtins.domains.0.borrow_mut();
        let domain = domains.entry(self.domain_name(domain)).or_default();
        if !folder.is_empty() {
            *domain = Domain { folder: Some(folder.to_vec()), ..Domain::default() };
        }
        Ok(domain.folder.as_deref().unwrap_or(SYSTEM_FOLDER).into())
    }

    /// `dcgettext(text, domain, category)`
    pub fn dcgettext(&self, text: &[u8], domain: Option<&[u8]>, category: Option<&[u8]>) -> Result<Str, Fault> {
        Ok(self.translate(text, None, domain, category)?.unwrap_or_else(|| text.into()))
    }

    /// `dcngettext(singular, plural, count, domain, category)`
    pub fn dcngettext(
        &self,
        singular: &[u8],
        plural: &[u8],
        count: f64,
        domain: Option<&[u8]>,
        category: Option<&[u8]>,
    ) -> Result<Str, Fault> {
        let count = count as i64 as u64;
        let translation = self.translate(singular, Some(count), domain, category)?;
        Ok(translation.unwrap_or_else(|| if count == 1 { singular } else { plural }.into()))
    }

    fn translate(
        &self,
        text: &[u8],
        count: Option<u64>,
        domain: Option<&[u8]>,
        category: Option<&[u8]>,
    ) -> Result<Option<Str>, Fault> {
        let category = category.map_or(Ok(0), |name| {
            let found = CATEGORIES.iter().position(|known| known.as_bytes() == name);
            found.ok_or_else(|| Fault::new(format!("{} is not a locale category", quoted(name))))
        })?;
        if self.locale.settings.sandbox {
            return Ok(None);
        }
        let (name, mut domains) = (self.domain_name(domain), self.builtins.domains.0.borrow_mut());
        let Domain { folder, catalogues } = domains.entry(name.clone()).or_default();
        let folder = folder.as_deref().unwrap_or(SYSTEM_FOLDER);
        let catalogues = catalogues[category].get_or_insert_with(|| load(folder, CATEGORIES[category], &name));
        Ok(catalogues.iter().find_map(|catalogue| catalogue.translate(text, count)).map(Str::from))
    }
}

fn load(folder: &[u8], category: &str, domain: &[u8]) -> Vec<Catalogue> {
    let variable = |name| os::variable(name).filter(|value| !value.is_empty());
    let locale = ["LC_ALL", category, "LANG"].into_iter().find_map(variable);
    let Some(locale) = locale.filter(|name| !matches!(&name[..], b"C" | b"POSIX")) else { return Vec::new() };
    let languages = String::from_utf8_lossy(&variable("LANGUAGE").unwrap_or(locale)).into_owned();
    let read = |language: String| {
        let file = [folder, format!("/{language}/{category}/").as_bytes(), domain, b".mo"].concat();
        Catalogue::new(files::read(&file, u32::MAX.into()).ok()?)
    };
    languages.split(':').flat_map(spellings).filter_map(read).collect()
}

/// `language_TERRITORY.codeset@modifier` and its shorter forms, the most exact first.
fn spellings(locale: &str) -> Vec<String> {
    let (full, modifier) = locale.split_at(locale.find('@').unwrap_or(locale.len()));
    let before = |mark| full.split(mark).next().unwrap_or(full);
    let mut stems = vec![full, before(&['.'][..]), before(&['.', '_'])];
    stems.dedup();
    let modified = stems.iter().filter(|_| !modifier.is_empty()).map(|stem| format!("{stem}{modifier}"));
    modified.chain(stems.iter().map(|stem| (*stem).to_owned())).collect()
}
