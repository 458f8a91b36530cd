//! Typed QMP, guest agent and storage daemon bindings, generated from QEMU's QAPI schemas.

pub use qapi_core::*;
pub use qapi_rpc::*;
