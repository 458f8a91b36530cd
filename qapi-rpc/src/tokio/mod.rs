//! Front ends for the tokio runtime, which must have its I/O and time drivers enabled.

mod server;

pub use server::Server;
