//! Typed QMP, guest agent and storage daemon bindings, generated from QEMU's QAPI schemas.

pub use qapi_core::*;
pub use qapi_rpc::*;

// Both crates have a module of this name, and the one with the transports includes the other.
pub use qapi_rpc::server;
