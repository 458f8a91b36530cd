//! The error type of a tape as a serde format.

use std::fmt;

use serde::de::{Error, value};

use super::Tape;
use crate::error::DecodeError;
use crate::text::Suggestion;

/// Marks a call of `unknown_variant` as one by [`relay`].
const RELAYED: &str = "$qapi::private::DecodeError";

#[derive(Debug)]
pub(super) struct Failure {
    pub error: DecodeError,
    has_path: bool,
}

impl Failure {
    /// Blames the value at `at`, unless one inside it has been blamed already.
    #[cold]
    pub fn blame(self, tape: &Tape<'_>, at: u32) -> Self {
        if self.has_path {
            return self;
        }
        Self::with_path(tape.path(at), self.error.reason())
    }

    fn with_path(path: String, reason: &str) -> Self {
        Self {
            error: DecodeError::new(path, reason.to_owned()),
            has_path: true,
        }
    }
}

/// Makes a [`Failure`] that keeps the path of `error`, in code that knows it only as some `E`.
///
/// Such code has only the constructors of serde's trait, and `custom` would lose the path. So the
/// error travels as the name of an unknown variant, and `Failure` unpacks it.
#[cold]
pub(super) fn relay<E: Error>(error: &DecodeError) -> E {
    E::unknown_variant(&format!("{}\n{}", error.path(), error.reason()), &[RELAYED])
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.error.fmt(f)
    }
}

impl std::error::Error for Failure {}

impl Error for Failure {
    fn custom<T: fmt::Display>(reason: T) -> Self {
        Self {
            error: DecodeError::new(String::new(), reason.to_string()),
            has_path: false,
        }
    }

    fn unknown_variant(variant: &str, expected: &'static [&'static str]) -> Self {
        if let ([RELAYED], Some((path, reason))) = (expected, variant.split_once('\n')) {
            return Self::with_path(path.to_owned(), reason);
        }
        let problem = value::Error::unknown_variant(variant, expected);
        let suggestion = Suggestion::new(variant, expected.iter().copied());
        Self::custom(format_args!("{problem}{suggestion}"))
    }
}
