//! A compiler from QAPI, QEMU's schema language, to Rust.
