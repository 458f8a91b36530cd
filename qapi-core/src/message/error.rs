use std::fmt;

use crate::MAX_MESSAGE_DEPTH;
use crate::tape::Syntax;

/// Bytes are not a QMP message.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct ParseError {
    kind: ParseErrorKind,
    description: String,
    raw_id: Option<String>,
}

/// The kinds of [`ParseError`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum ParseErrorKind {
    /// The bytes are not one JSON value in UTF-8, or repeat one of the envelope's members.
    Syntax,
    /// The value nests deeper than [`MAX_MESSAGE_DEPTH`].
    TooDeep,
    /// The text is 4 GiB or longer.
    TooLarge,
    /// The value is not an object.
    NotAnObject,
    /// The object is no greeting, request, reply or event.
    Unclassified,
}

impl ParseError {
    #[cold]
    pub(super) fn new(kind: ParseErrorKind, description: impl fmt::Display) -> Self {
        Self {
            kind,
            description: description.to_string(),
            raw_id: None,
        }
    }

    #[cold]
    pub(super) fn unclassified(description: &str, raw_id: Option<&str>) -> Self {
        Self {
            raw_id: raw_id.map(str::to_owned),
            ..Self::new(ParseErrorKind::Unclassified, description)
        }
    }

    #[cold]
    pub(super) fn syntax((fault, offset): (Syntax, usize)) -> Self {
        match fault {
            Syntax::Expected(what) => Self::new(
                ParseErrorKind::Syntax,
                format_args!("invalid JSON at byte {offset}: expected {what}"),
            ),
            Syntax::TooDeep => Self::new(
                ParseErrorKind::TooDeep,
                format_args!("nested more than {MAX_MESSAGE_DEPTH} levels deep at byte {offset}"),
            ),
        }
    }

    /// What kind of fault it is.
    pub fn kind(&self) -> ParseErrorKind {
        self.kind
    }

    /// The `id` of an [unclassified](ParseErrorKind::Unclassified) object, as JSON text.
    pub fn raw_id(&self) -> Option<&str> {
        self.raw_id.as_deref()
    }
}

impl fmt::Display for ParseError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.description)
    }
}

impl std::error::Error for ParseError {}
