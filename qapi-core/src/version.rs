//! The version that a peer reports.

use std::fmt;
use std::str::FromStr;

use crate::Release;
use crate::codec::{Members, Object, Output, serde_by_wire};
use crate::text::excerpt;

/// A peer's version, such as 10.0.2.
///
/// It parses from text, where the third number may be left out:
///
/// ```
/// use qapi_schema::Version;
///
/// assert_eq!("10.0.2".parse(), Ok(Version::new(10, 0, 2)));
/// assert_eq!("7.2".parse(), Ok(Version::new(7, 2, 0)));
/// ```
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Version {
    /// The 10 of 10.0.2.
    pub major: u32,
    /// The 0 of 10.0.2.
    pub minor: u32,
    /// The 2 of 10.0.2. From 50 up it marks a development build of the next release.
    pub micro: u32,
}

impl Version {
    /// The version `major.minor.micro`.
    pub const fn new(major: u32, minor: u32, micro: u32) -> Self {
        Self {
            major,
            minor,
            micro,
        }
    }

    /// The release that this version belongs to.
    pub const fn release(self) -> Release {
        Release::new(self.major, self.minor)
    }
}

impl From<Version> for Release {
    fn from(version: Version) -> Self {
        version.release()
    }
}

impl fmt::Display for Version {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}.{}.{}", self.major, self.minor, self.micro)
    }
}

impl FromStr for Version {
    type Err = ParseVersionError;

    fn from_str(text: &str) -> Result<Self, ParseVersionError> {
        // `parse` alone would take a sign.
        let number = |part: &str| part.parse().ok().filter(|_| !part.starts_with('+'));
        let numbers: Option<Vec<u32>> = text.split('.').map(number).collect();
        match numbers.as_deref() {
            Some(&[major, minor]) => Ok(Self::new(major, minor, 0)),
            Some(&[major, minor, micro]) => Ok(Self::new(major, minor, micro)),
            _ => Err(ParseVersionError(excerpt(text))),
        }
    }
}

/// Text is not a [`Version`].
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct ParseVersionError(String);

impl fmt::Display for ParseVersionError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "expected a version such as 10.0.2, found \"{}\"", self.0)
    }
}

impl std::error::Error for ParseVersionError {}

impl Object for Version {
    fn read(members: &mut Members<'_>) -> Self {
        Self {
            major: members.required("major"),
            minor: members.required("minor"),
            micro: members.required("micro"),
        }
    }

    fn write(&self, output: &mut dyn Output) {
        let Self {
            major,
            minor,
            micro,
        } = self;
        output.members(&[("major", major), ("minor", minor), ("micro", micro)]);
    }
}

serde_by_wire!(Version);
