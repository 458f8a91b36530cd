//! Write a helper once, and run it on the blocking client or on tokio's.
//!
//! Make the helper an `async fn` that takes this module's [`Client`], which either client converts
//! into. Async code awaits the helper, and blocking code hands it to [`block_on`].
//!
//! ```no_run
//! use std::time::Duration;
//!
//! use qapi_schema::{Error, blocking, portable};
//! use qmp::{Commands as _, events};
//!
//! mod qmp {
//!     qapi_schema::qapi_schema!(qmp = "10.0", only = ["cont", "system_powerdown", "SHUTDOWN"]);
//! }
//!
//! async fn power_down(qemu: portable::Client) -> Result<(), Error> {
//!     let mut shutdowns = qemu.subscribe::<events::Shutdown>();
//!     qemu.cont().await?;
//!     qemu.system_powerdown().await?;
//!     shutdowns.recv_timeout(Duration::from_secs(60)).await?;
//!     Ok(())
//! }
//!
//! fn main() -> Result<(), Error> {
//!     let qemu = blocking::Client::connect("unix:/run/vm.qmp")?;
//!     portable::block_on(power_down(qemu.into()))
//! }
//! ```

/// Evaluates `$body` with `$inner` bound to whichever front end's value `$either` holds.
macro_rules! either {
    ($either:expr, $inner:ident => $body:expr) => {
        match $either {
            FrontEnd::Blocking($inner) => $body,
            #[cfg(feature = "tokio")]
            FrontEnd::Tokio($inner) => $body,
        }
    };
}

mod client;
mod executor;
mod subscription;

pub use crate::client::Call;
pub use client::Client;
pub use executor::block_on;
pub use subscription::Subscription;
