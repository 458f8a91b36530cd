//! What both test programs of this package use.

pub mod codec;
pub mod machines;
pub mod samples;
