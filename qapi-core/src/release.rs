//! QEMU releases, and which of them have a command or event.

use std::fmt;

/// A QEMU release such as 10.0. Its patch versions share one interface.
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

/// A first release as major and minor, and the last unless the run is still open.
pub type Span = ((u32, u32), Option<(u32, u32)>);

/// Builds [`Releases`] from ascending spans.
pub const fn releases(spans: &'static [Span]) -> Releases {
    Releases(spans)
}

impl Releases {
    /// Every release.
    pub const ALL: Self = Self(&[((0, 0), None)]);

    /// Whether `release`, or the [`Version`](crate::Version) of a greeting, is one of them.
    pub fn contains(self, release: impl Into<Release>) -> bool {
        let Release { major, minor } = release.into();
        let wanted = (major, minor);
        let holds = |&(first, last): &Span| first <= wanted && last.is_none_or(|l| wanted <= l);
        self.0.iter().any(holds)
    }

    /// The oldest of them.
    pub fn first(self) -> Release {
        let (major, minor) = self.0.first().map_or((0, 0), |span| span.0);
        Release::new(major, minor)
    }

    /// The last one before removal, or `None` if the newest known release is one of them.
    pub fn last(self) -> Option<Release> {
        let (major, minor) = self.0.last()?.1?;
        Some(Release::new(major, minor))
    }
}

impl fmt::Display for Releases {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if *self == Self::ALL {
            return f.write_str("all releases");
        }
        for (index, &(first, last)) in self.0.iter().enumerate() {
            let separator = if index == 0 { "" } else { ", " };
            write!(f, "{separator}{}.{}", first.0, first.1)?;
            match last {
                None => f.write_str(" and later")?,
                Some(last) if last == first => {}
                Some((major, minor)) => write!(f, " to {major}.{minor}")?,
            }
        }
        Ok(())
    }
}
