//! QMP and guest agent clients and servers for qapi-schema, blocking and tokio.

mod address;
pub mod blocking;
mod framer;
pub mod mock;
pub mod server;
#[cfg(feature = "tokio")]
pub mod tokio;

pub use address::{Address, AddressError, ToAddress};
