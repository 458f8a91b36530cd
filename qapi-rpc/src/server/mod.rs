//! What the blocking and tokio servers share.
//!
//! Give the macro the argument `server`, implement the binding's `server::Handler`, and pass
//! `server::service(handler)` to [`blocking::Server`](crate::blocking::Server) or its tokio twin.
//!
//! **QMP has no authentication and no encryption.** Whoever can connect can run every command.
//! A Unix socket is therefore created for its owner only; a TCP port is open to every user of
//! every machine that can reach it.

mod builder;
pub(crate) mod client;
#[cfg(unix)]
mod descriptor;
pub(crate) mod hub;
mod input;
pub(crate) mod listener;
mod offline;
pub(crate) mod outbox;
pub(crate) mod session;
pub(crate) mod watched;

pub use builder::ServerBuilder;
pub(crate) use builder::Settings;
#[doc(hidden)]
pub use offline::Offline;
pub use qapi_core::server::{AsyncService, Context, Handle, Reply, Service};

pub(crate) const TRACE_TARGET: &str = "qapi_schema::server";

/// How much a connection reads at a time.
pub(crate) const READ_SIZE: usize = 4096;

pub(crate) fn bad_address(error: crate::AddressError) -> std::io::Error {
    std::io::Error::new(std::io::ErrorKind::InvalidInput, error)
}

/// Records why a connection that nobody waits for has ended.
pub(crate) fn trace_end(outcome: std::io::Result<()>) {
    if let Err(error) = outcome {
        tracing::warn!(target: TRACE_TARGET, %error, "a client was disconnected");
    }
}
