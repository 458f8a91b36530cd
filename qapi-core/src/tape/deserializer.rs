//! A tape as a serde format, so that a payload decodes to any `Deserialize` type.
//!
//! Generated types do not walk it through serde. They ask for the newtype [`LEND_TAPE`], are
//! lent the tape itself, and read it directly.

use std::fmt;

use serde::de::value::{
    BoolDeserializer, BorrowedBytesDeserializer, BorrowedStrDeserializer, MapAccessDeserializer,
    SeqAccessDeserializer, U32Deserializer,
};
use serde::de::{
    Deserialize, DeserializeSeed, Deserializer, EnumAccess, Error, MapAccess, SeqAccess,
    VariantAccess, Visitor,
};

use super::key::Key;
use super::{Children, Tape, kind};
use crate::DecodeError;

pub(super) const LEND_TAPE: &str = "$qapi::private::Tape";

/// Decodes the root of `tape`.
#[inline]
pub(crate) fn to_type<'de, T: Deserialize<'de>>(
    tape: Tape<'de>,
    strict: bool,
) -> Result<T, DecodeError> {
    let root = Node {
        tape: &tape,
        at: 0,
        strict,
    };
    T::deserialize(root).map_err(|failure| failure.error)
}

/// Passes the error of a type that was lent the tape back to [`to_type`], path and all, although
/// that type knows the error type only as serde's trait.
#[cold]
pub(crate) fn relay<E: Error>(error: &DecodeError) -> E {
    E::unknown_variant(
        &format!("{}\n{}", error.path(), error.reason()),
        &[LEND_TAPE],
    )
}

#[derive(Debug)]
pub(super) struct Failure {
    error: DecodeError,
    has_path: bool,
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.error.fmt(f)
    }
}

impl std::error::Error for Failure {}

impl Error for Failure {
    fn custom<T: fmt::Display>(reason: T) -> Self {
        let error = DecodeError::new(String::new(), reason.to_string());
        Self {
            error,
            has_path: false,
        }
    }

    fn unknown_variant(variant: &str, expected: &'static [&'static str]) -> Self {
        match (expected, variant.split_once('\n')) {
            ([LEND_TAPE], Some((path, reason))) => {
                let error = DecodeError::new(path.to_owned(), reason.to_owned());
                Self {
                    error,
                    has_path: true,
                }
            }
            _ => Self::custom(serde::de::value::Error::unknown_variant(variant, expected)),
        }
    }
}

#[derive(Clone, Copy)]
struct Node<'t, 'de> {
    tape: &'t Tape<'de>,
    at: u32,
    strict: bool,
}

impl<'t, 'de> Node<'t, 'de> {
    /// Decodes the value at `at`, and blames it for a failure that has no path yet.
    #[inline]
    fn decode<S: DeserializeSeed<'de>>(self, at: u32, seed: S) -> Result<S::Value, Failure> {
        let child = Node { at, ..self };
        seed.deserialize(child)
            .map_err(|failure| child.blame(failure))
    }

    #[cold]
    fn blame(self, failure: Failure) -> Failure {
        if failure.has_path {
            return failure;
        }
        let error = DecodeError::new(self.tape.path(self.at), failure.error.reason().to_owned());
        Failure {
            error,
            has_path: true,
        }
    }

    #[inline]
    fn contents(self) -> Contents<'t, 'de> {
        let children = self.tape.children(self.at);
        Contents {
            parent: self,
            children,
            value: 0,
        }
    }
}

impl<'de> Deserializer<'de> for Node<'_, 'de> {
    type Error = Failure;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Failure> {
        let token = self.tape.token(self.at);
        match token.kind {
            kind::NULL => visitor.visit_unit(),
            kind::FALSE | kind::TRUE => visitor.visit_bool(token.kind == kind::TRUE),
            kind::UNSIGNED => visitor.visit_u64(token.bits()),
            kind::NEGATIVE => visitor.visit_i64(token.bits() as i64),
            kind::FLOAT => visitor.visit_f64(f64::from_bits(token.bits())),
            kind::ARRAY | kind::OBJECT => {
                let mut contents = self.contents();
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
        match name {
            LEND_TAPE => visitor.visit_enum(Loan {
                node: self,
                part: 0,
            }),
            _ => visitor.visit_newtype_struct(self),
        }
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
                visitor.visit_enum(MapAccessDeserializer::new(self.contents()))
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
        if token.kind == kind::OBJECT && (token.high == 0 || !self.strict) {
            return visitor.visit_unit();
        }
        self.deserialize_any(visitor)
    }

    fn deserialize_ignored_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Failure> {
        if self.strict && self.at > 0 {
            return Err(Error::custom("unknown member"));
        }
        visitor.visit_unit()
    }

    serde::forward_to_deserialize_any! {
        bool i8 i16 i32 i64 i128 u8 u16 u32 u64 u128 f32 f64 char str string bytes byte_buf
        unit seq tuple tuple_struct map struct identifier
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

/// Lends a tape as an enum variant that holds a tuple of its parts.
struct Loan<'t, 'de> {
    node: Node<'t, 'de>,
    part: u8,
}

impl<'de> EnumAccess<'de> for Loan<'_, 'de> {
    type Error = Failure;
    type Variant = Self;

    #[inline]
    fn variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<(S::Value, Self), Failure> {
        Ok((
            seed.deserialize(BorrowedStrDeserializer::<Failure>::new(LEND_TAPE))?,
            self,
        ))
    }
}

impl<'de> VariantAccess<'de> for Loan<'_, 'de> {
    type Error = Failure;

    fn unit_variant(self) -> Result<(), Failure> {
        Ok(())
    }

    #[inline]
    fn newtype_variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<S::Value, Failure> {
        seed.deserialize(SeqAccessDeserializer::new(self))
    }

    fn tuple_variant<V: Visitor<'de>>(self, _: usize, visitor: V) -> Result<V::Value, Failure> {
        visitor.visit_seq(self)
    }

    fn struct_variant<V: Visitor<'de>>(
        self,
        _: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Failure> {
        visitor.visit_seq(self)
    }
}

impl<'de> SeqAccess<'de> for Loan<'_, 'de> {
    type Error = Failure;

    #[inline(always)]
    fn next_element_seed<S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, Failure> {
        let Node { tape, at, strict } = self.node;
        self.part += 1;
        let part = match self.part {
            1 => seed.deserialize(BorrowedBytesDeserializer::new(tape.tokens)),
            2 => seed.deserialize(BorrowedStrDeserializer::new(tape.text)),
            3 => seed.deserialize(BorrowedStrDeserializer::new(tape.strings)),
            4 => seed.deserialize(U32Deserializer::new(at)),
            5 => seed.deserialize(BoolDeserializer::new(strict)),
            _ => return Ok(None),
        };
        part.map(Some)
    }
}
