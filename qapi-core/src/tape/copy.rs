//! From any serde format to a tape.

use std::fmt;

use serde::de::{DeserializeSeed, Deserializer, Error, MapAccess, SeqAccess, Visitor};

use super::{MAX_PAYLOAD_DEPTH, TapeBuf, Token, kind, too_deep};

/// How serde_json presents a number once any crate turns on its `arbitrary_precision`.
const TEXT_NUMBER: &str = "$serde_json::private::Number";

/// Copies the next value of `deserializer` to `buffer`.
pub(super) fn copy<'de, D: Deserializer<'de>>(
    deserializer: D,
    buffer: &mut TapeBuf,
) -> Result<(), D::Error> {
    deserializer.deserialize_any(Copier { buffer, depth: 0 })
}

struct Copier<'a> {
    buffer: &'a mut TapeBuf,
    depth: usize,
}

impl Copier<'_> {
    fn scalar<E>(self, token: Token) -> Result<(), E> {
        self.buffer.push(token);
        Ok(())
    }

    fn text_number<E: Error>(self, text: &str) -> Result<(), E> {
        match text.parse() {
            Ok(integer) => self.visit_i128(integer),
            Err(_) => self.visit_f64(text.parse().map_err(Error::custom)?),
        }
    }

    fn child(&mut self) -> Copier<'_> {
        Copier {
            buffer: self.buffer,
            depth: self.depth + 1,
        }
    }

    /// Reserves the token of an array or object.
    fn open<E: Error>(&mut self) -> Result<u32, E> {
        if self.depth >= MAX_PAYLOAD_DEPTH {
            return Err(E::custom(too_deep()));
        }
        let index = self.buffer.len();
        self.buffer.push(Token::new(kind::NOTHING, 0, 0));
        Ok(index)
    }

    fn close<E: Error>(self, index: u32, kind: u32, count: usize) -> Result<(), E> {
        offset(self.buffer.tokens.len())?;
        let token = Token::new(kind, self.buffer.len() - index, offset(count)?);
        self.buffer.set(index, token);
        Ok(())
    }
}

fn offset<E: Error>(length: usize) -> Result<u32, E> {
    length
        .try_into()
        .map_err(|_| E::custom("the value is larger than 4 GiB"))
}

impl<'de> DeserializeSeed<'de> for Copier<'_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        deserializer.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for Copier<'_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a value that JSON can hold")
    }

    fn visit_unit<E>(self) -> Result<(), E> {
        self.scalar(Token::new(kind::NULL, 0, 0))
    }

    fn visit_none<E: Error>(self) -> Result<(), E> {
        self.visit_unit()
    }

    fn visit_bool<E>(self, value: bool) -> Result<(), E> {
        self.scalar(Token::new(
            if value { kind::TRUE } else { kind::FALSE },
            0,
            0,
        ))
    }

    fn visit_i64<E>(self, value: i64) -> Result<(), E> {
        self.scalar(Token::signed(value))
    }

    fn visit_u64<E>(self, value: u64) -> Result<(), E> {
        self.scalar(Token::with_bits(kind::UNSIGNED, value))
    }

    fn visit_i128<E: Error>(self, value: i128) -> Result<(), E> {
        match (i64::try_from(value), u128::try_from(value)) {
            (Ok(narrow), _) => self.visit_i64(narrow),
            (_, Ok(positive)) => self.visit_u128(positive),
            _ => self.visit_f64(value as f64),
        }
    }

    fn visit_u128<E: Error>(self, value: u128) -> Result<(), E> {
        match u64::try_from(value) {
            Ok(narrow) => self.visit_u64(narrow),
            Err(_) => self.visit_f64(value as f64),
        }
    }

    fn visit_f64<E: Error>(self, value: f64) -> Result<(), E> {
        if !value.is_finite() {
            return Err(E::invalid_value(serde::de::Unexpected::Float(value), &self));
        }
        self.scalar(Token::with_bits(kind::FLOAT, value.to_bits()))
    }

    fn visit_str<E: Error>(self, value: &str) -> Result<(), E> {
        let start = offset(self.buffer.strings.len())?;
        self.buffer.strings.push_str(value);
        let end = offset(self.buffer.strings.len())?;
        self.scalar(Token::new(kind::COPIED_STRING, start, end))
    }

    fn visit_some<D: Deserializer<'de>>(self, inner: D) -> Result<(), D::Error> {
        inner.deserialize_any(self)
    }

    fn visit_newtype_struct<D: Deserializer<'de>>(self, inner: D) -> Result<(), D::Error> {
        inner.deserialize_any(self)
    }

    fn visit_seq<A: SeqAccess<'de>>(mut self, mut elements: A) -> Result<(), A::Error> {
        let index = self.open()?;
        let mut count = 0;
        while elements.next_element_seed(self.child())?.is_some() {
            count += 1;
        }
        self.close(index, kind::ARRAY, count)
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut members: A) -> Result<(), A::Error> {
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
                    return self.text_number(&members.next_value::<String>()?);
                }
                Some(_) => {}
                None => return Err(Error::custom("a member's name must be a string")),
            }
            members.next_value_seed(self.child())?;
            count += 1;
        }
    }
}
