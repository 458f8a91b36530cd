//! What a binding's `server` module builds on: the handlers' [`Context`], and the [`Service`]
//! that a server runs.

#[doc(hidden)]
pub mod built_in;
mod call;
mod context;
mod service;

#[doc(hidden)]
pub use call::{Call, Outcome, PendingOutcome, encode_return, missing, missing_async, refuse_oob};
#[doc(hidden)]
pub use context::Host;
pub use context::{Context, Handle};
pub use service::{AsyncService, Service};

#[doc(hidden)]
pub use crate::{
    characters::{is_noncharacter, unescape},
    text::excerpt,
};

use crate::{CommandError, ErrorClass};

/// What a handler returns: the command's value, or an error with its class.
pub type Reply<T> = Result<T, CommandError>;

/// The error for a command that is in no schema or has no handler.
#[doc(hidden)]
pub fn not_found(name: &str) -> CommandError {
    let desc = format!("The command {} has not been found", excerpt(name));
    CommandError::new(ErrorClass::CommandNotFound, desc)
}
