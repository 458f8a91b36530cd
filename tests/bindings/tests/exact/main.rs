//! Bindings of single releases, from QEMU's own files.

#[path = "../common/mod.rs"]
mod common;
mod doc_examples;
mod properties;
mod real_qemu;
