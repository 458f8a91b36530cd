//! The runtime of [`qapi-schema`](https://docs.rs/qapi-schema): the traits that generated
//! types implement, and QMP's messages as bytes. It does no I/O.
//!
//! Most programs use `qapi-schema`, which re-exports all of this. Use this crate directly, with
//! `qapi-macros`, to have the generated types without any transport.
//!
//! ```
//! use qapi_schema::{Message, MessageKind};
//!
//! let message = Message::parse(br#"{"return": [1, 2], "id": 7}"#)?;
//! assert_eq!(message.kind(), MessageKind::Return);
//! assert_eq!(message.id(), Some(7));
//! assert_eq!(message.payload::<Vec<u8>>()?, [1, 2]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod characters;
mod codec;
mod debug;
mod device;
// For this project's transports. Users have `Channel`.
#[doc(hidden)]
pub mod envelope;
mod error;
mod message;
mod payload;
mod protocol;
mod release;
pub mod server;
mod strict;
mod tape;
mod text;
mod traits;
mod values;
mod version;

pub use envelope::EncodeError;
pub use error::DecodeError;
pub use message::{Message, MessageKind, ParseError, ParseErrorKind};
pub use payload::IntoPayload;
pub use protocol::{CommandError, ErrorClass, Greeting, Timestamp};
pub use release::{Release, Releases};
#[doc(no_inline)]
pub use serde_json;
pub use strict::Strict;
pub use tape::{MAX_MESSAGE_DEPTH, MAX_PAYLOAD_DEPTH};
pub use traits::{Command, Event, Execute, FromEvent, OobCommand};
pub use values::{Empty, JsonMap, Null, UnrecognizedBranch, UnrecognizedMessage};
pub use version::{ParseVersionError, Version};

/// What generated code calls. It may change in any release.
#[doc(hidden)]
pub mod __private {
    pub use crate::codec::{
        Input, JsonKind, Members, Object, Output, View, Wire, any_event, any_message, deserialize,
        enum_name, parse_enum, serialize,
    };
    pub use crate::debug::{debug_enum, debug_struct};
    pub use crate::device::{DEVICE_ADD, DRIVER, debug_device, device_unsupported_by};
    pub use crate::release::{Span, releases};
    pub use crate::*;
    pub use serde::{Deserialize, Deserializer, Serialize, Serializer};
    pub use serde_json::Value;
    pub use std::convert::Infallible;
    pub use std::fmt;
    pub use std::str::FromStr;
}
