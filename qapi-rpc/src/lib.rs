//! QMP and guest agent clients and servers for qapi-schema, blocking and tokio.

mod address;
pub mod blocking;
mod channel;
mod client;
mod error;
mod framer;
mod hang_up;
pub mod mock;
pub mod portable;
mod protocol;
pub mod server;
mod sync;
mod syntax;
#[cfg(feature = "tokio")]
pub mod tokio;
#[cfg(unix)]
mod unix;

pub use address::{Address, AddressError, ToAddress};
pub use channel::Channel;
pub use client::{ClientBuilder, GuestExit, GuestOutput, GuestProgram, Received};
pub use error::{Awaited, CommandLimit, Error};
