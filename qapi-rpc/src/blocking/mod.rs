//! Front ends that block the calling thread.

mod server;

pub use server::Server;
