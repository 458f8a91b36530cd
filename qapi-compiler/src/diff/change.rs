use std::fmt;

/// One difference between two schemas.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Change {
    /// What happened.
    pub kind: ChangeKind,
    /// Whether it is in a command or in an event.
    pub category: Category,
    /// The wire name of the command or event.
    pub name: String,
    /// The place within it, such as `return.singlestep` or `arguments(driver=file).aio`. Empty for
    /// the command or event as a whole.
    pub path: String,
    /// The change in words, such as `member removed`.
    pub description: String,
    /// Whether a client written for the older schema can fail against the newer.
    ///
    /// Such a client is taken to skip unknown members and to allow for unknown enum values in what
    /// it receives, as QEMU asks of its clients.
    pub is_breaking: bool,
}

/// What a [`Change`] is in.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Category {
    /// A command, its arguments or its return value.
    Command,
    /// An event or its data.
    Event,
}

impl Category {
    /// `command` or `event`.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Command => "command",
            Self::Event => "event",
        }
    }
}

/// The kinds of [`Change`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ChangeKind {
    /// Only the newer schema has it.
    Added,
    /// Only the older schema has it.
    Removed,
    /// The newer schema marks it as deprecated.
    Deprecated,
    /// Its type, optionality, flags, features or condition differ.
    Changed,
}

impl ChangeKind {
    /// `added`, `removed`, `deprecated` or `changed`.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Added => "added",
            Self::Removed => "removed",
            Self::Deprecated => "deprecated",
            Self::Changed => "changed",
        }
    }
}

impl fmt::Display for Change {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}: ", self.category.as_str(), self.name)?;
        if !self.path.is_empty() {
            write!(f, "{}: ", self.path)?;
        }
        f.write_str(&self.description)
    }
}
