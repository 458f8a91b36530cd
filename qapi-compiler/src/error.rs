//! Places in schema files, and the errors that point at them.

use std::fmt::{self, Write};
use std::path::PathBuf;
use std::rc::Rc;

/// More errors than this in one run are counted, not shown.
const MOST_SHOWN: usize = 20;

/// A schema file's text, and how it was reached.
#[derive(Debug)]
pub struct SourceFile {
    /// The path as the user would write it.
    pub path: PathBuf,
    pub text: String,
    pub included_from: Option<Location>,
}

/// A byte offset in a schema file.
#[derive(Clone)]
pub struct Location {
    pub(crate) file: Rc<SourceFile>,
    pub(crate) offset: usize,
}

impl Location {
    /// The line's number, and its text before and from this place.
    fn line(&self) -> (usize, &str, &str) {
        let (before, after) = self.file.text.split_at(self.offset);
        let start = before.rfind('\n').map_or(0, |newline| newline + 1);
        let number = before.matches('\n').count() + 1;
        (
            number,
            &before[start..],
            after.split('\n').next().unwrap_or_default(),
        )
    }

    /// The offending line with a caret under this place, cut short where it is very long.
    fn excerpt(&self) -> String {
        const CONTEXT: usize = 80;
        let (number, before, after) = self.line();
        let printable = |c: char| if is_invisible(c) { ' ' } else { c };
        let skipped = before.chars().count().saturating_sub(CONTEXT);
        let before: String = before.chars().skip(skipped).map(printable).collect();
        let after: String = after.chars().take(CONTEXT).map(printable).collect();
        let gutter = " ".repeat(number.to_string().len());
        let indent = " ".repeat(before.chars().count());
        format!(
            "{number} | {before}{}\n{gutter} | {indent}^",
            after.trim_end()
        )
    }
}

/// Whether a character is a control code, or one that reorders the text around it.
pub(crate) fn is_invisible(character: char) -> bool {
    character.is_control()
        || matches!(character, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{feff}')
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (number, before, _) = self.line();
        write!(
            f,
            "{}:{number}:{}",
            self.file.path.display(),
            before.chars().count() + 1
        )
    }
}

impl fmt::Debug for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl PartialEq for Location {
    fn eq(&self, other: &Self) -> bool {
        self.offset == other.offset && self.file.path == other.file.path
    }
}

/// One fault: what is wrong, where, and the way out.
#[derive(Debug)]
pub(crate) struct Fault {
    at: Option<Location>,
    message: String,
    related: Option<(&'static str, Location)>,
    help: String,
}

impl Fault {
    pub fn new(at: Option<&Location>, message: impl Into<String>, help: impl Into<String>) -> Self {
        Self {
            at: at.cloned(),
            message: message.into(),
            related: None,
            help: help.into(),
        }
    }

    pub fn at(at: &Location, message: impl Into<String>, help: impl Into<String>) -> Self {
        Self::new(Some(at), message, help)
    }

    /// Cites a second place, as in "the other is at".
    pub fn citing(mut self, label: &'static str, other: Option<&Location>) -> Self {
        self.related = other.map(|other| (label, other.clone()));
        self
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.at {
            Some(at) => write!(f, "{at}: {}\n{}", self.message, at.excerpt())?,
            None => f.write_str(&self.message)?,
        }
        let includer = |at: &&Location| at.file.included_from.clone();
        let first = self.at.as_ref().and_then(|at| includer(&at));
        for includer in std::iter::successors(first, |at| includer(&at)) {
            write!(f, "\n  = included from {includer}")?;
        }
        if let Some((label, other)) = &self.related {
            write!(f, "\n  = note: {label} {other}")?;
        }
        write!(f, "\n  = help: {}", self.help)
    }
}

/// The faults of one phase. The next phase runs only without any, so that none is a knock-on.
#[derive(Default)]
pub(crate) struct Faults {
    shown: Vec<Fault>,
    hidden: usize,
}

impl Faults {
    pub fn push(&mut self, fault: Fault) {
        self.push_with(|| fault);
    }

    /// Adds a fault whose wording takes work, and skips the work if it will not be shown.
    pub fn push_with(&mut self, fault: impl FnOnce() -> Fault) {
        if self.shown.len() < MOST_SHOWN {
            self.shown.push(fault());
        } else {
            self.hidden += 1;
        }
    }

    /// The value of `result`, with its fault recorded if it has none.
    pub fn take<T>(&mut self, result: Result<T, Fault>) -> Option<T> {
        result.map_err(|fault| self.push(fault)).ok()
    }

    /// Ends a phase.
    pub fn check(&mut self) -> Result<(), Error> {
        let mut messages: Vec<_> = self
            .shown
            .drain(..)
            .map(|fault| fault.to_string())
            .collect();
        messages.dedup();
        let Some(last) = messages.last_mut() else {
            return Ok(());
        };
        if self.hidden > 0 {
            let _ = write!(
                last,
                "\n  = note: {} more errors are not shown",
                self.hidden
            );
        }
        Err(Error { messages })
    }
}

/// Why a schema, a selection or a merge was refused: one message or more.
#[derive(Clone, PartialEq, Eq)]
pub struct Error {
    messages: Vec<String>,
}

impl Error {
    /// Each fault on its own: the place, the offending line, the include chain and the way out.
    pub fn messages(&self) -> impl Iterator<Item = &str> {
        self.messages.iter().map(String::as_str)
    }
}

impl From<Fault> for Error {
    fn from(fault: Fault) -> Self {
        Self {
            messages: vec![fault.to_string()],
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.messages.join("\n\n"))
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Error {}

/// The candidate that is most like `name`, and whether it is close enough to be a slip.
pub fn nearest<'a>(
    name: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Option<(&'a str, bool)> {
    /// Keeps a huge schema with many errors quick to refuse.
    const MOST_COMPARED: usize = 5_000;
    let fold = |text: &str| -> String {
        text.chars()
            .take(64)
            .map(|c| {
                if c == '_' {
                    '-'
                } else {
                    c.to_ascii_lowercase()
                }
            })
            .collect()
    };
    let name = fold(name);
    let compared = candidates.into_iter().take(MOST_COMPARED);
    let distances = compared.map(|other| (strsim::osa_distance(&name, &fold(other)), other));
    let (distance, best) = distances.min()?;
    Some((best, distance <= name.len().div_ceil(3)))
}
