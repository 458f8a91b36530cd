//! Errors: what is wrong, where, and the way out.

mod invisible;
mod location;
mod nearest;

use std::fmt::{self, Write};

pub(crate) use invisible::is_invisible;
pub use location::{Location, SourceFile};
pub use nearest::nearest;

/// More errors than this in one run are counted, not shown.
const MOST_SHOWN: usize = 20;

/// One fault: what is wrong, where, and the way out.
#[derive(Debug)]
pub(crate) struct Fault {
    at: Option<Location>,
    message: String,
    related: Option<(&'static str, Location)>,
    help: String,
    culprit: Option<String>,
}

impl Fault {
    pub fn new(at: Option<&Location>, message: impl Into<String>, help: impl Into<String>) -> Self {
        Self {
            at: at.cloned(),
            message: message.into(),
            related: None,
            help: help.into(),
            culprit: None,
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

    /// Names the caller's argument that is wrong, such as a pattern in `only`.
    pub fn blaming(mut self, argument: &str) -> Self {
        self.culprit = Some(argument.to_owned());
        self
    }

    fn into_report(self) -> Report {
        Report {
            text: self.to_string(),
            culprit: self.culprit,
        }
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
        let mut reports: Vec<_> = self.shown.drain(..).map(Fault::into_report).collect();
        reports.dedup();
        let Some(last) = reports.last_mut() else {
            return Ok(());
        };
        if self.hidden > 0 {
            let _ = write!(
                last.text,
                "\n  = note: {} more errors are not shown",
                self.hidden
            );
        }
        Err(Error { reports })
    }
}

/// A fault as text. Unlike a [`Fault`], it can be sent to another thread.
#[derive(Clone, PartialEq, Eq)]
struct Report {
    text: String,
    culprit: Option<String>,
}

/// Why a schema, a selection or a merge was refused: one message or more.
#[derive(Clone, PartialEq, Eq)]
pub struct Error {
    reports: Vec<Report>,
}

impl Error {
    /// Each fault on its own: the place, the offending line, the include chain and the way out.
    pub fn messages(&self) -> impl Iterator<Item = &str> {
        self.reports.iter().map(|report| &*report.text)
    }

    /// For the macro: each message, with the string among its arguments that is to be underlined.
    #[doc(hidden)]
    pub fn culprits(&self) -> impl Iterator<Item = (&str, Option<&str>)> {
        (self.reports.iter()).map(|report| (&*report.text, report.culprit.as_deref()))
    }

    /// Like [`Fault::blaming`], for each message that blames nothing yet.
    pub(crate) fn blaming(mut self, argument: &str) -> Self {
        for report in &mut self.reports {
            report.culprit.get_or_insert_with(|| argument.to_owned());
        }
        self
    }
}

impl From<Fault> for Error {
    fn from(fault: Fault) -> Self {
        Self {
            reports: vec![fault.into_report()],
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&Vec::from_iter(self.messages()).join("\n\n"))
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Error {}
