//! Values that every binding shares.

use crate::codec::{Input, Members, Object, View, Wire, serde_by_wire};

/// JSON members that the schema does not describe.
pub type JsonMap = serde_json::Map<String, serde_json::Value>;

/// What a command without `returns` returns: `{}` on the wire.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Empty;

impl Object for Empty {
    fn read(_: &mut Members<'_>) -> Self {
        Self
    }
}

/// JSON's `null`, which in QAPI is a value and differs from an absent member.
///
/// It converts into every alternate that has a null branch, so `with_backing(Null)` works.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Null;

impl Wire for Null {
    fn decode(input: Input<'_>) -> Self {
        input.null();
        Self
    }

    fn view(&self) -> View<'_> {
        View::Null
    }
}

serde_by_wire!(Empty, Null);

/// A union's branch whose tag the binding does not know. It is written back as it came.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct UnrecognizedBranch {
    /// The value of the tag member.
    pub tag: String,
    /// Every member but the tag and the union's common members.
    pub members: JsonMap,
}

impl UnrecognizedBranch {
    /// A branch to send to a peer that is newer than the binding.
    pub fn new(tag: impl Into<String>, members: JsonMap) -> Self {
        let tag = tag.into();
        Self { tag, members }
    }
}

/// A command or event that the binding does not know, or an event that does not match it.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct UnrecognizedMessage {
    /// The name on the wire.
    pub name: String,
    /// The command's arguments or the event's data.
    pub payload: JsonMap,
}

impl UnrecognizedMessage {
    /// A message with this name and these arguments or data.
    pub fn new(name: impl Into<String>, payload: JsonMap) -> Self {
        let name = name.into();
        Self { name, payload }
    }
}
