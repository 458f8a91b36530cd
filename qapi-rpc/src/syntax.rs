//! Facts about QEMU's JSON parser that clients and servers both rely on.

/// The byte that resets a peer's parser, and that leads a reply to `guest-sync-delimited`.
pub(crate) const SENTINEL: u8 = 0xFF;

/// The limit on a message's open brackets.
pub(crate) const MAX_DEPTH: usize = qapi_core::MAX_MESSAGE_DEPTH;

/// The limit on a message's tokens. A tiny value costs many times its bytes once decoded.
pub(crate) const MAX_TOKENS: usize = 2 << 20;

/// Whether `byte` can be in no string, so that a peer can reset the parser with it.
pub(crate) fn is_reset(byte: u8) -> bool {
    !(0x20..0xFE).contains(&byte)
}
