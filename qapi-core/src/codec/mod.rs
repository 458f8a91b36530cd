//! How generated types are read and written.
//!
//! A type implements [`Wire`] or [`Object`], by calling on `decode` and `encode` for each of its
//! parts. Those call the traits of the parts in turn, just as values nest, so the traits and their
//! two helpers are one module. The rest of the crate uses only what this file exports.
//!
//! Neither trait has a generic method or returns a `Result`, since each would be paid for in every
//! generated type at compile time. A failed decode records its fault and gives a placeholder,
//! which the caller throws away.

mod builtins;
mod decode;
mod encode;
mod enums;

use std::fmt::Debug;

pub use decode::{Input, JsonKind, Members, any_event, any_message, deserialize};
pub use encode::{Output, View, serialize};
pub(crate) use enums::enum_index;
pub use enums::{enum_name, parse_enum};

/// Any QAPI type.
#[doc(hidden)]
pub trait Wire: Debug {
    /// Reads a value, or records a fault and gives a placeholder.
    fn decode(input: Input<'_>) -> Self
    where
        Self: Sized;

    /// The value as JSON, one level deep.
    fn view(&self) -> View<'_>;

    /// Whether the view is [`View::Absent`].
    fn is_absent(&self) -> bool {
        false
    }
}

/// A struct or union: members that may share a JSON object with others.
#[doc(hidden)]
pub trait Object: Debug {
    /// Takes this type's members out of an object.
    fn read(members: &mut Members<'_>) -> Self
    where
        Self: Sized;

    /// Adds this type's members to an object. The default is for a type that has none.
    fn write(&self, _output: &mut dyn Output) {}
}

impl<T: Object> Wire for T {
    fn decode(input: Input<'_>) -> Self {
        let mut members = Members::new(input);
        members.index();
        let object = T::read(&mut members);
        members.finish();
        object
    }

    fn view(&self) -> View<'_> {
        View::Object(self)
    }
}

/// Gives this crate's own types the serde impls that generated types have.
macro_rules! serde_by_wire {
    ($($type:ty),*) => {$(
        impl serde::Serialize for $type {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                $crate::codec::serialize(self, serializer)
            }
        }

        impl<'de> serde::Deserialize<'de> for $type {
            fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                $crate::codec::deserialize(deserializer)
            }
        }
    )*};
}
pub(crate) use serde_by_wire;
