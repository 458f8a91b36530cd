//! QMP and guest agent clients and servers for qapi-schema, blocking and tokio.

mod address;
pub mod blocking;
mod framer;
#[cfg(feature = "tokio")]
pub mod tokio;

pub use address::{Address, AddressError, ToAddress};
