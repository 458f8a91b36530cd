//! A tape as a serde format, so that a payload decodes to any `Deserialize` type.
//!
//! Generated types do not walk it through serde: they [borrow the tape](super::loan) instead.

use serde::de::value::{BorrowedStrDeserializer, MapAccessDeserializer};
use serde::de::{Deserialize, DeserializeSeed, Deserializer, Error, MapAccess, SeqAccess, Visitor};

use super::failure::Failure;
use super::key::Key;
use super::loan::{LOAN, lend};
use super::{Children, Cursor, Strictness, Tape, Token, kind};
use crate::error::DecodeError;
use crate::text::Suggestion;

/// Decodes the value at `cursor`.
#[inline]
pub(crate) fn to_type<'de, T: Deserialize<'de>>(cursor: Cursor<'de>) -> Result<T, DecodeError> {
    let node = Node {
        tape: &cursor.tape,
        at: cursor.at,
        strictness: cursor.strictness,
        siblings: &[],
    };
    T::deserialize(node).map_err(|failure| failure.blame(node.tape, node.at).error)
}

#[derive(Clone, Copy)]
struct Node<'t, 'de> {
    tape: &'t Tape<'de>,
    at: u32,
    strictness: Strictness,
    /// The fields of the derived struct that this value is a member of, to suggest one of them.
    siblings: &'static [&'static str],
}

impl<'t, 'de> Node<'t, 'de> {
    /// Decodes the value at `at`, and blames it for a failure that has no path yet.
    #[inline]
    fn decode<S: DeserializeSeed<'de>>(self, at: u32, seed: S) -> Result<S::Value, Failure> {
        seed.deserialize(Node { at, ..self })
            .map_err(|failure| failure.blame(self.tape, at))
    }

    #[inline]
    fn contents(self, fields: &'static [&'static str]) -> Contents<'t, 'de> {
        Contents {
            parent: Node {
                siblings: fields,
                ..self
            },
            children: self.tape.children(self.at),
            value: 0,
        }
    }

    /// Shows `token` to `visitor`, which has these `fields` if it is that of a struct.
    fn visit<V: Visitor<'de>>(
        self,
        token: Token,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Failure> {
        match token.kind {
            kind::NULL => visitor.visit_unit(),
            kind::FALSE | kind::TRUE => visitor.visit_bool(token.kind == kind::TRUE),
            kind::UNSIGNED => visitor.visit_u64(token.bits()),
            kind::NEGATIVE => visitor.visit_i64(token.bits() as i64),
            kind::FLOAT | kind::WHOLE_FLOAT => visitor.visit_f64(f64::from_bits(token.bits())),
            kind::ARRAY | kind::OBJECT => {
                let mut contents = self.contents(fields);
                let value = match token.kind {
                    kind::ARRAY => visitor.visit_seq(&mut contents),
                    _ => visitor.visit_map(&mut contents),
                }?;
                match contents.children.len() {
                    0 => Ok(value),
                    _ => Err(Error::invalid_length(
                        token.high as usize,
                        &"fewer elements",
                    )),
                }
            }
            _ => visitor.visit_borrowed_str(self.tape.string(token).unwrap_or_default()),
        }
    }
}

macro_rules! integers {
    ($($method:ident)*) => {$(
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Failure> {
            self.visit(self.tape.token(self.at).for_integer(self.strictness), &[], visitor)
        }
    )*};
}

impl<'de> Deserializer<'de> for Node<'_, 'de> {
    type Error = Failure;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Failure> {
        self.visit(self.tape.token(self.at), &[], visitor)
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Failure> {
        self.visit(self.tape.token(self.at), fields, visitor)
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Failure> {
        match self.tape.token(self.at).kind {
            kind::NULL => visitor.visit_none(),
            _ => visitor.visit_some(self),
        }
    }

    #[inline]
    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        name: &'static str,
        visitor: V,
    ) -> Result<V::Value, Failure> {
        if name != LOAN {
            return visitor.visit_newtype_struct(self);
        }
        let cursor = Cursor {
            tape: *self.tape,
            at: self.at,
            strictness: self.strictness,
        };
        lend(cursor, visitor)
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: &'static str,
        _: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Failure> {
        let token = self.tape.token(self.at);
        match self.tape.string(token) {
            Some(name) => visitor.visit_enum(BorrowedStrDeserializer::new(name)),
            None if token.kind == kind::OBJECT && token.high == 1 => {
                visitor.visit_enum(MapAccessDeserializer::new(self.contents(&[])))
            }
            None => self.deserialize_any(visitor),
        }
    }

    /// A derived unit struct stands for an object without members.
    fn deserialize_unit_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        visitor: V,
    ) -> Result<V::Value, Failure> {
        let token = self.tape.token(self.at);
        if token.kind == kind::OBJECT && (token.high == 0 || !self.strictness.is_strict()) {
            return visitor.visit_unit();
        }
        self.deserialize_any(visitor)
    }

    fn deserialize_ignored_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Failure> {
        if self.strictness.is_strict() && self.at > 0 {
            let suggestion = Suggestion::new(self.tape.key(self.at), self.siblings.iter().copied());
            return Err(Error::custom(format_args!("unknown member{suggestion}")));
        }
        visitor.visit_unit()
    }

    integers! {
        deserialize_i8 deserialize_i16 deserialize_i32 deserialize_i64 deserialize_i128
        deserialize_u8 deserialize_u16 deserialize_u32 deserialize_u64 deserialize_u128
    }

    serde::forward_to_deserialize_any! {
        bool f32 f64 char str string bytes byte_buf unit seq tuple tuple_struct map identifier
    }
}

/// The elements of an array or the members of an object.
struct Contents<'t, 'de> {
    parent: Node<'t, 'de>,
    children: Children<'de>,
    /// The value that belongs to the key last read.
    value: u32,
}

impl<'de> SeqAccess<'de> for Contents<'_, 'de> {
    type Error = Failure;

    #[inline]
    fn next_element_seed<S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, Failure> {
        match self.children.next() {
            Some(at) => self.parent.decode(at, seed).map(Some),
            None => Ok(None),
        }
    }

    fn size_hint(&self) -> Option<usize> {
        Some(self.children.len())
    }
}

impl<'de> MapAccess<'de> for Contents<'_, 'de> {
    type Error = Failure;

    fn next_key_seed<S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, Failure> {
        let Some(value) = self.children.next() else {
            return Ok(None);
        };
        self.value = value;
        seed.deserialize(Key(self.parent.tape.key(value))).map(Some)
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value, Failure> {
        self.parent.decode(self.value, seed)
    }

    fn size_hint(&self) -> Option<usize> {
        Some(self.children.len())
    }
}
