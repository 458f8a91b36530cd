//! One suite, compiled once for each front end.
//!
//! The tests are plain functions. Whatever may wait is followed by `.wait()`, which does nothing
//! to a blocking call's result and runs a tokio call's future.

#![cfg(unix)]
#![allow(clippy::duplicate_mod, reason = "that is how the suite runs twice")]

mod blocking;
mod channel;
mod examples;
mod relay;
mod script;
mod tokio;
mod types;
