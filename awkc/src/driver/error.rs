//! Why a command failed, in words for its user.

use std::fmt::Display;
use std::io;
use std::path::Path;

/// The result of a step of a command.
pub type Result<T = ()> = std::result::Result<T, Error>;

/// A failure of a command.
#[derive(Debug)]
pub enum Error {
    /// The awk program is at fault, and its diagnostics have been shown.
    Rejected,
    /// All has been said, and this is the exit status.
    Reported(u8),
    /// The arguments of `awkc run` make no sense.
    Usage {
        /// The cause.
        message: String,
        /// What was probably meant.
        hint: Option<String>,
    },
    /// Anything else.
    Failed {
        /// The cause, perhaps followed by what a tool said.
        message: String,
        /// What to do about it.
        hint: Option<String>,
    },
}

impl Error {
    /// A failure with this cause.
    pub fn new(message: impl Into<String>) -> Self {
        Self::Failed { message: message.into(), hint: None }
    }

    /// A misuse of `awkc run` with this cause.
    pub fn usage(message: impl Into<String>) -> Self {
        Self::Usage { message: message.into(), hint: None }
    }

    /// Says what to do.
    pub fn hint(self, text: impl Into<String>) -> Self {
        self.better_hint(Some(text.into()))
    }

    /// Says what to do instead, if there is something to say.
    pub fn better_hint(mut self, text: Option<String>) -> Self {
        if let Self::Failed { hint, .. } | Self::Usage { hint, .. } = &mut self {
            *hint = text.or(hint.take());
        }
        self
    }

    /// The exit status that reports it.
    pub fn status(&self) -> u8 {
        match self {
            Self::Rejected | Self::Usage { .. } => 1,
            Self::Failed { .. } => 2,
            Self::Reported(status) => *status,
        }
    }
}

/// Names the action and the file in an I/O error.
pub trait Context<T> {
    /// On failure: "cannot `action` `path`: the cause".
    fn cannot(self, action: impl Display, path: impl AsRef<Path>) -> Result<T>;
}

impl<T, E: Into<io::Error>> Context<T> for std::result::Result<T, E> {
    fn cannot(self, action: impl Display, path: impl AsRef<Path>) -> Result<T> {
        self.map_err(|error| Error::new(format!("cannot {action} {}: {}", path.as_ref().display(), error.into())))
    }
}
