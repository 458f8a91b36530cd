//! From any serde format to a tape.

use std::fmt;

use serde::de::{
    DeserializeSeed, Deserializer, EnumAccess, Error, MapAccess, SeqAccess, VariantAccess, Visitor,
};

use super::deserializer::LEND_TAPE;
use super::{MAX_PAYLOAD_DEPTH, Tape, TapeBuf, Token, kind};

/// How serde_json presents a number once any crate turns on its `arbitrary_precision`.
const TEXT_NUMBER: &str = "$serde_json::private::Number";

/// Where a value that is being deserialized lies.
pub(crate) enum Source<'de> {
    /// On the tape of a message, which our own deserializer has lent.
    Lent {
        tape: Tape<'de>,
        at: u32,
        strict: bool,
    },
    /// In the buffer that was given to [`capture`].
    Copied,
}

/// Gets the next value of `deserializer` on a tape, copying it to `buffer` if need be.
#[inline]
pub(crate) fn capture<'de, D: Deserializer<'de>>(
    deserializer: D,
    buffer: &mut TapeBuf,
) -> Result<Source<'de>, D::Error> {
    deserializer.deserialize_newtype_struct(LEND_TAPE, Capture { buffer, depth: 0 })
}

struct Capture<'a> {
    buffer: &'a mut TapeBuf,
    depth: usize,
}

impl Capture<'_> {
    fn scalar<'de, E>(self, token: Token) -> Result<Source<'de>, E> {
        self.buffer.push(token);
        Ok(Source::Copied)
    }

    fn child(&mut self) -> Capture<'_> {
        Capture {
            buffer: self.buffer,
            depth: self.depth + 1,
        }
    }

    /// Reserves the token of an array or object.
    fn open<E: Error>(&mut self) -> Result<u32, E> {
        if self.depth >= MAX_PAYLOAD_DEPTH {
            return Err(E::custom(crate::DecodeError::too_deep()));
        }
        let index = self.buffer.len();
        self.buffer.push(Token::new(kind::NOTHING, 0, 0));
        Ok(index)
    }

    fn close<'de, E: Error>(self, index: u32, kind: u32, count: usize) -> Result<Source<'de>, E> {
        offset(self.buffer.tokens.len())?;
        let token = Token::new(kind, self.buffer.len() - index, offset(count)?);
        self.buffer.set(index, token);
        Ok(Source::Copied)
    }
}

fn offset<E: Error>(length: usize) -> Result<u32, E> {
    length
        .try_into()
        .map_err(|_| E::custom("the value is larger than 4 GiB"))
}

impl<'de> DeserializeSeed<'de> for Capture<'_> {
    type Value = Source<'de>;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Source<'de>, D::Error> {
        deserializer.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for Capture<'_> {
    type Value = Source<'de>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a value that JSON can hold")
    }

    fn visit_unit<E>(self) -> Result<Source<'de>, E> {
        self.scalar(Token::new(kind::NULL, 0, 0))
    }

    fn visit_none<E: Error>(self) -> Result<Source<'de>, E> {
        self.visit_unit()
    }

    fn visit_bool<E>(self, value: bool) -> Result<Source<'de>, E> {
        self.scalar(Token::new(
            if value { kind::TRUE } else { kind::FALSE },
            0,
            0,
        ))
    }

    fn visit_i64<E>(self, value: i64) -> Result<Source<'de>, E> {
        self.scalar(Token::signed(value))
    }

    fn visit_u64<E>(self, value: u64) -> Result<Source<'de>, E> {
        self.scalar(Token::with_bits(kind::UNSIGNED, value))
    }

    fn visit_i128<E: Error>(self, value: i128) -> Result<Source<'de>, E> {
        match (i64::try_from(value), u128::try_from(value)) {
            (Ok(narrow), _) => self.visit_i64(narrow),
            (_, Ok(positive)) => self.visit_u128(positive),
            _ => self.visit_f64(value as f64),
        }
    }

    fn visit_u128<E: Error>(self, value: u128) -> Result<Source<'de>, E> {
        match u64::try_from(value) {
            Ok(narrow) => self.visit_u64(narrow),
            Err(_) => self.visit_f64(value as f64),
        }
    }

    fn visit_f64<E: Error>(self, value: f64) -> Result<Source<'de>, E> {
        if !value.is_finite() {
            return Err(E::invalid_value(serde::de::Unexpected::Float(value), &self));
        }
        self.scalar(Token::with_bits(kind::FLOAT, value.to_bits()))
    }

    fn visit_str<E: Error>(self, value: &str) -> Result<Source<'de>, E> {
        let start = offset(self.buffer.strings.len())?;
        self.buffer.strings.push_str(value);
        let end = offset(self.buffer.strings.len())?;
        self.scalar(Token::new(kind::COPIED_STRING, start, end))
    }

    fn visit_some<D: Deserializer<'de>>(self, inner: D) -> Result<Source<'de>, D::Error> {
        inner.deserialize_any(self)
    }

    fn visit_newtype_struct<D: Deserializer<'de>>(self, inner: D) -> Result<Source<'de>, D::Error> {
        inner.deserialize_any(self)
    }

    fn visit_seq<A: SeqAccess<'de>>(mut self, mut elements: A) -> Result<Source<'de>, A::Error> {
        let index = self.open()?;
        let mut count = 0;
        while elements.next_element_seed(self.child())?.is_some() {
            count += 1;
        }
        self.close(index, kind::ARRAY, count)
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut members: A) -> Result<Source<'de>, A::Error> {
        let index = self.open()?;
        let mut count = 0;
        loop {
            let key_index = self.buffer.len();
            if members.next_key_seed(self.child())?.is_none() {
                return self.close(index, kind::OBJECT, count);
            }
            let tape = self.buffer.value("", key_index);
            match tape.string(tape.token(0)) {
                Some(TEXT_NUMBER) if count == 0 => {
                    self.buffer
                        .tokens
                        .truncate(index as usize * super::TOKEN_SIZE);
                    let digits: String = members.next_value()?;
                    return self.visit_f64(digits.parse().map_err(Error::custom)?);
                }
                Some(_) => {}
                None => return Err(Error::custom("a member's name must be a string")),
            }
            members.next_value_seed(self.child())?;
            count += 1;
        }
    }

    #[inline]
    fn visit_enum<A: EnumAccess<'de>>(self, data: A) -> Result<Source<'de>, A::Error> {
        let (name, contents) = data.variant::<&str>()?;
        if name != LEND_TAPE || self.depth > 0 {
            return Err(Error::invalid_type(serde::de::Unexpected::Enum, &self));
        }
        let (tokens, text, strings, at, strict) = contents.newtype_variant()?;
        let tape = Tape {
            tokens,
            text,
            strings,
        };
        Ok(Source::Lent { tape, at, strict })
    }
}
