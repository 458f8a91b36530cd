//! How a generated type gets hold of the tape behind our own deserializer.
//!
//! `Message::payload` takes any `Deserialize` type, such as a `Vec` of generated structs, so all
//! that reaches a generated type is some `D: Deserializer`. To walk the tape through serde's
//! visitors would be slow, and would compile a visitor for each type. The type wants the tape
//! itself, and serde has no call that hands over a value of ours. It can, however, hand over
//! borrowed bytes, borrowed strings and integers, and a [`Cursor`] is made of just those.
//!
//! So [`borrow`] asks for a newtype struct named [`LOAN`]. Our deserializer knows that name, and
//! answers with [`lend`]: an enum variant that holds the cursor's five parts. No byte is copied, no
//! `unsafe` is needed, and the optimiser reduces the exchange to a few moves.
//!
//! Whatever else answers, such as the buffer behind `#[serde(flatten)]`, takes the request for an
//! ordinary newtype and offers its contents, which are then copied to a new tape.

use std::any::type_name;
use std::fmt;

use serde::de::value::{
    BorrowedBytesDeserializer, BorrowedStrDeserializer, MapAccessDeserializer,
    SeqAccessDeserializer, U8Deserializer, U32Deserializer,
};
use serde::de::{
    DeserializeSeed, Deserializer, EnumAccess, Error, IntoDeserializer, MapAccess, SeqAccess,
    VariantAccess, Visitor,
};

use super::copy::copy;
use super::failure::{Failure, relay};
use super::{Cursor, Strictness, Tape, TapeBuf};
use crate::error::DecodeError;

pub(super) const LOAN: &str = "$qapi::private::Tape";

/// Has `read` decode the next value of `deserializer` from a tape: the deserializer's own if it is
/// ours, and otherwise a copy in `buffer`, which is read with `strictness`.
#[inline]
pub(crate) fn read_next<'de, T, D: Deserializer<'de>>(
    deserializer: D,
    buffer: &mut TapeBuf,
    strictness: fn() -> Strictness,
    read: impl FnOnce(Cursor<'_>) -> Result<T, DecodeError>,
) -> Result<T, D::Error> {
    let lent = borrow(deserializer, buffer)?;
    let cursor = lent.unwrap_or_else(|| buffer.value("", 0).root(strictness()));
    read(cursor).map_err(|error| match lent {
        Some(_) => relay(&error),
        None => Error::custom(error),
    })
}

/// Borrows the tape of `deserializer`, or else copies its next value to `buffer`.
#[inline]
fn borrow<'de, D: Deserializer<'de>>(
    deserializer: D,
    buffer: &mut TapeBuf,
) -> Result<Option<Cursor<'de>>, D::Error> {
    // Formats such as RON have a syntax for newtypes, so only one that may be ours is asked.
    if type_name::<D::Error>() == type_name::<Failure>() {
        deserializer.deserialize_newtype_struct(LOAN, Borrower(buffer))
    } else {
        copy(deserializer, buffer).map(|()| None)
    }
}

/// Takes a loan, or copies whatever else it is offered to its buffer.
struct Borrower<'a>(&'a mut TapeBuf);

macro_rules! copy_instead {
    ($($method:ident($type:ty))*) => {$(
        fn $method<E: Error>(self, value: $type) -> Result<Self::Value, E> {
            self.visit_newtype_struct(value.into_deserializer())
        }
    )*};
}

impl<'de> Visitor<'de> for Borrower<'_> {
    type Value = Option<Cursor<'de>>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a value that JSON can hold")
    }

    #[inline]
    fn visit_enum<A: EnumAccess<'de>>(self, loan: A) -> Result<Self::Value, A::Error> {
        let (strictness, parts) = loan.variant::<u8>()?;
        let (tokens, text, strings, at) = parts.newtype_variant()?;
        let tape = Tape {
            tokens,
            text,
            strings,
        };
        Ok(Some(Cursor {
            tape,
            at,
            strictness: Strictness::ALL[usize::from(strictness)],
        }))
    }

    copy_instead! {
        visit_bool(bool) visit_i64(i64) visit_u64(u64) visit_f64(f64) visit_str(&str)
    }

    fn visit_unit<E: Error>(self) -> Result<Self::Value, E> {
        self.visit_newtype_struct(().into_deserializer())
    }

    fn visit_newtype_struct<D: Deserializer<'de>>(self, inner: D) -> Result<Self::Value, D::Error> {
        copy(inner, self.0).map(|()| None)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, elements: A) -> Result<Self::Value, A::Error> {
        self.visit_newtype_struct(SeqAccessDeserializer::new(elements))
    }

    fn visit_map<A: MapAccess<'de>>(self, members: A) -> Result<Self::Value, A::Error> {
        self.visit_newtype_struct(MapAccessDeserializer::new(members))
    }
}

/// Answers a request for [`LOAN`].
#[inline]
pub(super) fn lend<'de, V: Visitor<'de>>(
    cursor: Cursor<'de>,
    borrower: V,
) -> Result<V::Value, Failure> {
    borrower.visit_enum(Loan { cursor, given: 0 })
}

/// A cursor as an enum: the strictness is the variant, which holds a tuple of the other parts.
struct Loan<'de> {
    cursor: Cursor<'de>,
    /// How many of the tuple's elements have been given.
    given: u8,
}

impl<'de> EnumAccess<'de> for Loan<'de> {
    type Error = Failure;
    type Variant = Self;

    #[inline]
    fn variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<(S::Value, Self), Failure> {
        let variant = U8Deserializer::<Failure>::new(self.cursor.strictness as u8);
        Ok((seed.deserialize(variant)?, self))
    }
}

impl<'de> VariantAccess<'de> for Loan<'de> {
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

impl<'de> SeqAccess<'de> for Loan<'de> {
    type Error = Failure;

    #[inline(always)]
    fn next_element_seed<S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, Failure> {
        let Cursor { tape, at, .. } = self.cursor;
        self.given += 1;
        let part = match self.given {
            1 => seed.deserialize(BorrowedBytesDeserializer::new(tape.tokens)),
            2 => seed.deserialize(BorrowedStrDeserializer::new(tape.text)),
            3 => seed.deserialize(BorrowedStrDeserializer::new(tape.strings)),
            4 => seed.deserialize(U32Deserializer::new(at)),
            _ => return Ok(None),
        };
        part.map(Some)
    }
}
