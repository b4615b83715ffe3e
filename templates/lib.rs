//! The templates of the crates that awkc writes. They are a package so that they reach awkc's from a registry too.

/// `Cargo.toml`, up to its profile.
pub const MANIFEST: &str = include_str!("Cargo.toml.in");

/// The release profile, one setting to a line.
pub const PROFILE: &str = include_str!("profile.toml");

/// `.cargo/config.toml`
pub const CONFIGURATION: &str = include_str!("config.toml");

/// `main.rs`
pub const MAIN: &str = include_str!("main.rs.in");
