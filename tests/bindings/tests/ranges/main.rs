//! Bindings of ranges of releases.

#[path = "../common/mod.rs"]
mod common;
mod properties;
mod real_qemu;
mod shapes;
