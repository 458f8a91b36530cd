//! The traits that join generated types to clients and servers.

use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::{DecodeError, Message, Release, Releases};

/// The arguments of one command.
///
/// The macro implements this for each type in a binding's `commands`. For a command that is in
/// no schema, implement it on any type that serializes as an object.
pub trait Command: Serialize {
    /// The name on the wire, such as `query-status`.
    const NAME: &'static str;
    /// What a successful reply holds.
    type Returns: DeserializeOwned + Send + 'static;
    /// Whether the command may run out of band. Such a command is also an [`OobCommand`].
    const ALLOW_OOB: bool = false;
    /// Whether the command is available while QEMU waits in `--preconfig`.
    const ALLOW_PRECONFIG: bool = false;
    /// Whether success is answered. `guest-shutdown`, for one, replies only when it fails.
    const SUCCESS_RESPONSE: bool = true;
    /// The releases that have the command.
    const RELEASES: Releases = Releases::ALL;

    /// Why this value must not be sent to a peer of that release, if it must not.
    #[doc(hidden)]
    fn unsupported_by(&self, _peer: Release) -> Option<&'static str> {
        None
    }
}

/// A command that may run out of band, overtaking those that are queued.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot run out of band",
    note = "only commands with 'allow-oob' in the schema can"
)]
pub trait OobCommand: Command {}

/// The data of one event.
///
/// The macro implements this for each type in a binding's `events`.
pub trait Event: DeserializeOwned {
    /// The name on the wire, such as `DEVICE_DELETED`.
    const NAME: &'static str;
    /// The releases that have the event.
    const RELEASES: Releases = Releases::ALL;
}

/// What a subscription can deliver: one [`Event`] type, or a binding's `AnyEvent`.
pub trait FromEvent: Sized {
    /// Whether events of this name belong in the subscription.
    fn accepts(name: &str) -> bool;

    /// Decodes an event whose name was accepted. `AnyEvent` gives `Unrecognized` for an event
    /// that is unknown or does not match the schema.
    fn from_event(message: &Message<'_>) -> Result<Self, DecodeError>;
}

impl<E: Event> FromEvent for E {
    fn accepts(name: &str) -> bool {
        name == E::NAME
    }

    fn from_event(message: &Message<'_>) -> Result<Self, DecodeError> {
        message.payload()
    }
}

/// Something that runs commands. It gains every binding's `Commands` methods.
pub trait Execute {
    /// What a call gives: a `Result` from a blocking client, a future of one from an async client.
    type Output<T>;

    /// Runs `command`.
    fn submit<C: Command>(&self, command: C) -> Self::Output<C::Returns>;
}
