//! Reaches a binding's types by wire name.

use qapi_compiler::model::{Model, Object, TypeRef};
use renamed::{Command, DecodeError, Event, Message};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Part {
    Arguments,
    Returns,
    Data,
}

/// What a schema says of one part of a message.
#[derive(Clone, Copy)]
pub enum Expected<'a> {
    Object(&'a Object),
    Type(&'a TypeRef),
    Nothing,
}

/// The Rust type of one part of a command or event.
pub struct Codec {
    pub name: &'static str,
    pub part: Part,
    there_and_back: fn(&Message<'_>, bool) -> Result<Value, DecodeError>,
}

fn there_and_back<T: Serialize + DeserializeOwned>(
    message: &Message<'_>,
    strict: bool,
) -> Result<Value, DecodeError> {
    let typed: T = if strict {
        message.payload_strict()
    } else {
        message.payload()
    }?;
    Ok(serde_json::to_value(&typed).unwrap())
}

impl Codec {
    pub fn arguments<C: Command + DeserializeOwned>() -> Self {
        Self {
            name: C::NAME,
            part: Part::Arguments,
            there_and_back: there_and_back::<C>,
        }
    }

    pub fn returns<C: Command<Returns: Serialize>>() -> Self {
        Self {
            name: C::NAME,
            part: Part::Returns,
            there_and_back: there_and_back::<C::Returns>,
        }
    }

    pub fn event<E: Event + Serialize>() -> Self {
        Self {
            name: E::NAME,
            part: Part::Data,
            there_and_back: there_and_back::<E>,
        }
    }

    /// Decodes JSON as a client does, and encodes it again.
    pub fn lenient(&self, json: &str) -> Result<Value, DecodeError> {
        self.run(json, false)
    }

    /// The same, but whatever would be `Unrecognized` or skipped is an error.
    pub fn strict(&self, json: &str) -> Result<Value, DecodeError> {
        self.run(json, true)
    }

    fn run(&self, json: &str, strict: bool) -> Result<Value, DecodeError> {
        let text = format!(r#"{{"return": {json}}}"#);
        (self.there_and_back)(&Message::parse(text.as_bytes()).unwrap(), strict)
    }

    /// `None` if `model` lacks the command or event.
    pub fn expected<'a>(&self, model: &'a Model) -> Option<Expected<'a>> {
        Some(match self.part {
            Part::Arguments => {
                Expected::Object(model.payload(&model.commands.get(self.name)?.arguments))
            }
            Part::Returns => model
                .commands
                .get(self.name)?
                .returns
                .as_ref()
                .map_or(Expected::Nothing, Expected::Type),
            Part::Data => Expected::Object(model.payload(&model.events.get(self.name)?.data)),
        })
    }
}

/// Every [`Codec`] of the named binding.
#[macro_export]
macro_rules! codecs {
    ($module:literal) => {{
        use $crate::common::codec::Codec;
        #[allow(deprecated)]
        let codecs = include!(concat!(env!("OUT_DIR"), "/", $module, "_codecs.rs"));
        codecs
    }};
}
