//! What a case needs of the machine.
//!
//! Some words in a script imply a need. Any other is stated by a line `# needs: COMMAND`, which must succeed.

use std::process::{Command, Stdio};

const IMPLIED: [(&str, &str); 7] = [
    ("python3", "python3 --version"),
    ("iconv", "command -v iconv"),
    ("en_US", "locale -a | grep -i '^en_US.utf-*8$'"),
    ("de_DE", "locale -a | grep -i '^de_DE.utf-*8$'"),
    ("TZ=America/", "test -d /usr/share/zoneinfo/America"),
    ("same-as-gawk", "test -x /usr/bin/gawk"),
    ("debian-files", "apt-get indextargets --format '$(FILENAME)' | grep Packages"),
];

/// The first need of `script` that this machine does not meet.
pub fn unmet(script: &str) -> Option<&str> {
    let implied = IMPLIED.into_iter().filter(|(word, _)| script.contains(word)).map(|(_, check)| check);
    let stated = script.lines().filter_map(|line| line.strip_prefix("# needs: "));
    stated.chain(implied).find(|check| {
        !Command::new("bash").args(["-c", check]).stdin(Stdio::null()).output().is_ok_and(|it| it.status.success())
    })
}
