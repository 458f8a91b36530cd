//! Release numbers, and sets of them.

use std::fmt;
use std::str::FromStr;

use crate::error::{Error, Fault};

/// A QEMU release such as 10.0.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Release {
    pub(crate) major: u32,
    pub(crate) minor: u32,
}

impl Release {
    /// The release `major.minor`.
    pub const fn new(major: u32, minor: u32) -> Self {
        Self { major, minor }
    }
}

impl FromStr for Release {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let number = |digits: &str| {
            let is_plain = digits == "0" || digits.starts_with(|c| matches!(c, '1'..='9'));
            digits.parse().ok().filter(|_| is_plain)
        };
        let parts = text.split_once('.');
        let release =
            parts.and_then(|(major, minor)| Some(Self::new(number(major)?, number(minor)?)));
        release.ok_or_else(|| {
            let message = format!("{text:?} is not a release");
            Fault::new(None, message, "write it as MAJOR.MINOR, such as 10.0").into()
        })
    }
}

impl fmt::Display for Release {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}.{}", self.major, self.minor)
    }
}

/// A run of consecutive releases.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Span {
    pub first: Release,
    pub last: Release,
    /// Whether `last` is the newest release known, so that the run may go on.
    pub is_open: bool,
}

/// Some of the known releases, as ascending runs.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct ReleaseSet(pub Vec<Span>);

impl ReleaseSet {
    /// Those of the ascending `known` releases whose index satisfies `has`.
    pub fn of(known: &[Release], has: impl Fn(usize) -> bool) -> Self {
        let mut spans: Vec<Span> = Vec::new();
        let mut is_running = false;
        for (index, &release) in known.iter().enumerate() {
            let is_open = index + 1 == known.len();
            let is_present = has(index);
            match spans.last_mut() {
                Some(span) if is_present && is_running => {
                    (span.last, span.is_open) = (release, is_open)
                }
                _ if is_present => spans.push(Span {
                    first: release,
                    last: release,
                    is_open,
                }),
                _ => {}
            }
            is_running = is_present;
        }
        Self(spans)
    }

    pub fn contains(&self, release: Release) -> bool {
        self.0
            .iter()
            .any(|span| span.first <= release && release <= span.last)
    }
}

impl fmt::Display for ReleaseSet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (index, span) in self.0.iter().enumerate() {
            write!(f, "{}{}", if index == 0 { "" } else { ", " }, span.first)?;
            if span.last != span.first {
                write!(f, " to {}", span.last)?;
            }
        }
        Ok(())
    }
}
