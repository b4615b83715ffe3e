//! What a file name in a program stands for, which depends on the dialect.

use super::net::Endpoint;
use crate::os::{Inherited, PLATFORM, Standard};
use awkrt_syntax::dialect::Dialect;

/// The meaning of a name.
#[derive(Debug, PartialEq)]
pub enum Place<'n> {
    /// `-`, `/dev/stdout`, `/dev/fd/2` and their kin.
    Standard(Standard),
    /// `/dev/fd/N`, beyond the standard three.
    Descriptor(Inherited),
    /// `/inet/...`.
    Network(Endpoint<'n>),
    /// Any other name.
    Path(&'n [u8]),
}

impl<'n> Place<'n> {
    /// The meaning of `name`, where `-` stands for `dash`.
    pub fn of(name: &'n [u8], dash: Standard, dialect: &Dialect) -> Self {
        let special = match name {
            b"-" => Some(Self::Standard(dash)),
            _ if !dialect.common_extensions && PLATFORM.has_device_files => None,
            b"/dev/stdin" => Some(Self::Standard(Standard::Input)),
            b"/dev/stdout" => Some(Self::Standard(Standard::Output)),
            b"/dev/stderr" => Some(Self::Standard(Standard::Error)),
            _ if !dialect.gawk_extensions => None,
            _ => Self::descriptor(name).or_else(|| Endpoint::parse(name).map(Self::Network)),
        };
        special.unwrap_or(Self::Path(name))
    }

    fn descriptor(name: &[u8]) -> Option<Self> {
        let digits = name.strip_prefix(b"/dev/fd/").filter(|digits| digits.iter().all(u8::is_ascii_digit))?;
        Some(match str::from_utf8(digits).ok()?.parse().ok()? {
            0 => Self::Standard(Standard::Input),
            1 => Self::Standard(Standard::Output),
            2 => Self::Standard(Standard::Error),
            number => Self::Descriptor(Inherited(number)),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_dialect_knows_its_own_special_names() {
        let names = ["-", "/dev/stderr", "/dev/fd/1", "/dev/fd/7", "/inet6/udp/0/::1/7", "/dev/fd/+7", "/inet/tcp/0"];
        let special = |dialect| {
            names.map(|name| u8::from(!matches!(Place::of(name.as_bytes(), Standard::Input, &dialect), Place::Path(_))))
        };
        assert_eq!(special(Dialect::GAWK), [1, 1, 1, 1, 1, 0, 0]);
        assert_eq!(special(Dialect::TRADITIONAL), [1, 1, 0, 0, 0, 0, 0]);
        assert_eq!(special(Dialect::POSIX), [1, 0, 0, 0, 0, 0, 0]);
    }
}
