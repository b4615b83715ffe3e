//! The gawk that programs are held to, and the dialect in which awkc compiles them for it.

use std::env;
use std::ffi::OsString;
use std::process::Command;

use crate::departures::Guards;

pub struct Gawk {
    pub command: OsString,
    /// The dialect that gives every byte of this gawk's output. Without one, documented departures are allowed.
    pub exact_dialect: Option<&'static str>,
    /// What both are given before the program.
    pub options: &'static [&'static str],
}

impl Gawk {
    /// Whether `rand` departs even in an exact dialect, as docs/big-numbers.md says.
    pub fn has_other_random_numbers(&self) -> bool {
        self.exact_dialect.is_some() && self.options.contains(&"-M")
    }

    /// The gawk that `variable` names, or else the one in `PATH`. The error says why that is not of `version`.
    pub fn find(variable: &str, version: &str, exact_dialect: Option<&'static str>) -> Result<Self, String> {
        let command = env::var_os(variable).unwrap_or_else(|| "gawk".into());
        let banner = Command::new(&command).arg("--version").output().map(|it| it.stdout).unwrap_or_default();
        if banner.starts_with(format!("GNU Awk {version},").as_bytes()) {
            Ok(Self { command, exact_dialect, options: &[] })
        } else {
            Err(format!("`{}` is not gawk {version}; set {variable} to one that is", command.display()))
        }
    }

    /// The options with which awkc stands in for this gawk.
    pub fn awkc_options(&self) -> Vec<String> {
        let dialect = self.exact_dialect.map(|name| format!("--dialect={name}"));
        self.options.iter().map(ToString::to_string).chain(dialect).collect()
    }

    /// The guards under which gawk's answer is still right for awkc.
    pub fn guards(&self) -> Guards {
        if self.exact_dialect.is_some() { Guards::Crashes } else { Guards::All }
    }
}
