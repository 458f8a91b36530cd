//! QEMU releases, and which of them have a command or event.

use std::fmt;

/// A QEMU release such as 10.0. It stands for its stable updates too.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Release {
    /// The 10 of 10.0.
    pub major: u32,
    /// The 0 of 10.0.
    pub minor: u32,
}

impl Release {
    /// The release `major.minor`.
    pub const fn new(major: u32, minor: u32) -> Self {
        Self { major, minor }
    }
}

impl fmt::Display for Release {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}.{}", self.major, self.minor)
    }
}

/// The releases that have a command or event: [`Command::RELEASES`](crate::Command::RELEASES).
///
/// In a bundled binding this covers every bundled release, whatever the binding's own range.
/// What the newest one has is taken to be in all later releases; releases before the oldest have
/// nothing. In a binding of several schema files, the files count as 1.0, 2.0 and so on. A
/// binding of one file says [`Releases::ALL`].
///
/// A distribution may leave commands out or backport them. A client's `supports` asks the peer.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Releases(&'static [Span]);

/// A run of releases.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Span {
    first: Release,
    last: Option<Release>,
}

impl Span {
    /// A run that has not ended.
    pub const fn since(major: u32, minor: u32) -> Self {
        Self {
            first: Release::new(major, minor),
            last: None,
        }
    }

    /// A run with both ends.
    pub const fn between(first: (u32, u32), last: (u32, u32)) -> Self {
        Self {
            last: Some(Release::new(last.0, last.1)),
            ..Self::since(first.0, first.1)
        }
    }
}

/// Builds [`Releases`] from ascending spans.
pub const fn releases(spans: &'static [Span]) -> Releases {
    Releases(spans)
}

impl Releases {
    /// Every release.
    pub const ALL: Self = Self(&[Span::since(0, 0)]);

    /// Whether `release`, or the [`Version`](crate::Version) of a greeting, is one of them.
    pub fn contains(self, release: impl Into<Release>) -> bool {
        let release = release.into();
        let holds =
            |span: &Span| span.first <= release && span.last.is_none_or(|last| release <= last);
        self.0.iter().any(holds)
    }

    /// The oldest of them.
    pub fn first(self) -> Release {
        self.0.first().map_or(Release::new(0, 0), |span| span.first)
    }

    /// The last one before removal, or `None` if the newest known release is one of them.
    pub fn last(self) -> Option<Release> {
        self.0.last()?.last
    }
}

impl fmt::Display for Releases {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if *self == Self::ALL {
            return f.write_str("all releases");
        }
        for (index, &Span { first, last }) in self.0.iter().enumerate() {
            write!(f, "{}{first}", if index == 0 { "" } else { ", " })?;
            match last {
                None => f.write_str(" and later")?,
                Some(last) if last == first => {}
                Some(last) => write!(f, " to {last}")?,
            }
        }
        Ok(())
    }
}
