//! The error of decoding.

use std::fmt;

use crate::text::excerpt;

/// A payload is valid JSON but not a value of the type asked for.
#[derive(Clone, PartialEq, Eq)]
pub struct DecodeError(Box<Details>);

#[derive(Clone, PartialEq, Eq)]
struct Details {
    command: Option<String>,
    path: String,
    reason: String,
}

impl DecodeError {
    pub(crate) fn new(path: String, reason: String) -> Self {
        Self(Box::new(Details {
            command: None,
            path,
            reason,
        }))
    }

    /// Names the command or event that the payload belongs to. A reply does not say it itself.
    #[must_use]
    pub fn in_command(mut self, name: &str) -> Self {
        self.0.command = Some(excerpt(name));
        self
    }

    /// The command or event that the payload belongs to, where known.
    pub fn command(&self) -> Option<&str> {
        self.0.command.as_deref()
    }

    /// The member at fault, such as `[0].inserted.image`. Empty for the payload as a whole.
    pub fn path(&self) -> &str {
        &self.0.path
    }

    /// What is wrong there, such as `expected a string, found 5`.
    pub fn reason(&self) -> &str {
        &self.0.reason
    }
}

impl fmt::Display for DecodeError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(command) = self.command() {
            write!(f, "{command}: ")?;
        }
        if !self.path().is_empty() {
            write!(f, "at `{}`: ", self.path())?;
        }
        f.write_str(self.reason())
    }
}

impl fmt::Debug for DecodeError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("DecodeError")
            .field(&format_args!("{self}"))
            .finish()
    }
}

impl std::error::Error for DecodeError {}
