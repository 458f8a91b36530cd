//! Reads one value of a tape.

use std::fmt;

use serde_json::Value;

use super::Decoder;
use crate::codec::Wire;
use crate::codec::enums::enum_value;
use crate::tape::{Token, kind};
use crate::text::{Suggestion, excerpt};
use crate::{JsonMap, UnrecognizedMessage};

/// A value waiting to be decoded. Each reader gives a placeholder after recording a fault.
#[derive(Clone, Copy)]
pub struct Input<'a> {
    pub(super) decoder: &'a Decoder<'a>,
    pub(super) at: u32,
}

/// What an alternate chooses its branch by.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum JsonKind {
    Absent,
    Null,
    Bool,
    Number,
    String,
    Array,
    Object,
}

impl<'a> Input<'a> {
    /// An index past the end of any tape.
    pub(super) const ABSENT: u32 = u32::MAX;

    #[inline]
    pub(super) fn token(self) -> Token {
        self.decoder.tape.token(self.at)
    }

    #[inline]
    pub(super) fn moved_to(self, at: u32) -> Self {
        Self { at, ..self }
    }

    /// The kind of JSON value that lies here.
    #[inline]
    pub fn kind(self) -> JsonKind {
        match self.token().kind {
            kind::NULL => JsonKind::Null,
            kind::FALSE | kind::TRUE => JsonKind::Bool,
            kind::UNSIGNED | kind::NEGATIVE | kind::FLOAT | kind::WHOLE_FLOAT => JsonKind::Number,
            kind::STRING | kind::COPIED_STRING => JsonKind::String,
            kind::ARRAY => JsonKind::Array,
            kind::OBJECT => JsonKind::Object,
            _ => JsonKind::Absent,
        }
    }

    /// Records that this value is not what was `expected`.
    #[cold]
    pub(super) fn mismatch(self, expected: &dyn fmt::Display) {
        if self.decoder.has_failed() {
            return;
        }
        let found = match self.kind() {
            JsonKind::Array => "an array".to_owned(),
            JsonKind::Object => "an object".to_owned(),
            JsonKind::String => format!("\"{}\"", excerpt(self.string())),
            _ => self.any().to_string(),
        };
        self.decoder.fail(
            self.at,
            None,
            format_args!("expected {expected}, found {found}"),
        );
    }

    /// Refuses a value that fits no branch of an alternate, and gives an input for a placeholder.
    #[cold]
    pub fn refuse(self, expected: &str) -> Self {
        self.mismatch(&expected);
        self.moved_to(Self::ABSENT)
    }

    /// Decodes a `T` into an enum's variant. Its own frame keeps a large `match` small.
    #[inline]
    pub fn variant<T: Wire, E>(self, variant: fn(T) -> E) -> E {
        variant(T::decode(self))
    }

    /// Reads `null`.
    #[inline]
    pub fn null(self) {
        if self.token().kind != kind::NULL {
            self.mismatch(&"null");
        }
    }

    #[inline]
    pub(crate) fn boolean(self) -> bool {
        let kind = self.token().kind;
        if kind != kind::TRUE && kind != kind::FALSE {
            self.mismatch(&"a boolean");
        }
        kind == kind::TRUE
    }

    #[inline]
    pub(crate) fn integer<T>(self, least: i128, most: i128) -> T
    where
        T: TryFrom<u64> + TryFrom<i64> + Default,
    {
        let convert = |token: Token| match token.kind {
            kind::UNSIGNED => T::try_from(token.bits()).ok(),
            kind::NEGATIVE => T::try_from(token.bits() as i64).ok(),
            _ => None,
        };
        convert(self.token())
            .or_else(|| convert(self.token().for_integer(self.decoder.strictness)))
            .unwrap_or_else(|| {
                self.not_in_range(least, most);
                T::default()
            })
    }

    #[cold]
    fn not_in_range(self, least: i128, most: i128) {
        match self.kind() {
            JsonKind::Number => self.mismatch(&format_args!("an integer from {least} to {most}")),
            _ => self.mismatch(&"an integer"),
        }
    }

    pub(crate) fn number(self) -> f64 {
        let token = self.token();
        match token.kind {
            kind::UNSIGNED => token.bits() as f64,
            kind::NEGATIVE => token.bits() as i64 as f64,
            kind::FLOAT | kind::WHOLE_FLOAT => f64::from_bits(token.bits()),
            _ => {
                self.mismatch(&"a number");
                0.0
            }
        }
    }

    /// Reads a string.
    #[inline]
    pub fn string(self) -> &'a str {
        self.decoder.tape.string(self.token()).unwrap_or_else(|| {
            self.mismatch(&"a string");
            ""
        })
    }

    /// Reads an enum by its table of `values`.
    pub fn enumeration<T: Clone>(self, values: &[(&str, T)], other: fn(String) -> T) -> T {
        enum_value(self.string(), values, |name| {
            self.unknown_value(values.iter().map(|entry| entry.0));
            other(name)
        })
    }

    /// Notes an enum value or tag that is none of the `known`, which only strict decoding refuses.
    pub(super) fn unknown_value<'k>(self, known: impl Iterator<Item = &'k str>) {
        if self.decoder.is_strict() && !self.decoder.has_failed() {
            let (found, suggestion) = (
                excerpt(self.string()),
                Suggestion::new(self.string(), known),
            );
            self.decoder.fail(
                self.at,
                None,
                format_args!(
                    "expected a value that the schema lists, found \"{found}\"{suggestion}"
                ),
            );
        }
    }

    #[inline]
    pub(crate) fn list<T>(self, element: impl Fn(Self) -> T) -> Vec<T> {
        if self.token().kind != kind::ARRAY {
            self.mismatch(&"an array");
            return Vec::new();
        }
        let children = self.decoder.tape.children(self.at);
        // A peer's `[0,0,0,...]` must not reserve a large struct for each two bytes.
        const MOST_BYTES_UP_FRONT: usize = 1 << 20;
        let affordable = MOST_BYTES_UP_FRONT / size_of::<T>().max(1);
        let mut elements = Vec::with_capacity(children.len().min(affordable));
        for at in children {
            elements.push(element(self.moved_to(at)));
            if self.decoder.has_failed() {
                break;
            }
        }
        elements
    }

    pub(crate) fn any(self) -> Value {
        let token = self.token();
        match token.kind {
            kind::FALSE | kind::TRUE => self.boolean().into(),
            kind::UNSIGNED => token.bits().into(),
            kind::NEGATIVE => (token.bits() as i64).into(),
            kind::FLOAT | kind::WHOLE_FLOAT => self.number().into(),
            kind::STRING | kind::COPIED_STRING => self.string().into(),
            kind::ARRAY => self.list(Self::any).into(),
            kind::OBJECT => self.map_of(self.decoder.tape.children(self.at)).into(),
            _ => Value::Null,
        }
    }

    /// The members of this object whose values lie at `values`.
    pub(super) fn map_of(self, values: impl Iterator<Item = u32>) -> JsonMap {
        let mut map = JsonMap::new();
        for at in values {
            let name = self.decoder.tape.key(at).to_owned();
            if map.insert(name, self.moved_to(at).any()).is_some() {
                self.moved_to(at).repeated();
            }
        }
        map
    }

    #[cold]
    pub(super) fn repeated(self) {
        self.decoder
            .fail(self.at, None, format_args!("the member is given twice"));
    }

    /// Keeps the payload of a command or event that the schema lacks.
    pub fn unrecognized_message(self, name: &str) -> UnrecognizedMessage {
        if self.decoder.is_strict() {
            self.decoder.fail(
                Self::ABSENT,
                None,
                format_args!("`{}` is not in the schema", excerpt(name)),
            );
        }
        UnrecognizedMessage::new(name, JsonMap::decode(self))
    }
}
