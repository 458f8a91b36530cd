//! Typed QMP, guest agent and storage daemon bindings, generated from QEMU's QAPI schemas.

#[cfg(doctest)]
mod manual;

pub use qapi_core::*;
pub use qapi_rpc::*;

// Both crates have a module of this name, and the one with the transports includes the other.
pub use qapi_rpc::server;

/// Expands a QAPI schema into Rust types.
#[macro_export]
macro_rules! qapi_schema {
    ($($arguments:tt)*) => {
        $crate::__expand! { crate = $crate, $($arguments)* }
    };
}

#[doc(hidden)]
pub use qapi_macros::qapi_schema as __expand;

qapi_macros::release_modules!();
