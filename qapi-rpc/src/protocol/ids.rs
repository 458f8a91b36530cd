//! The ids that tie a reply to its call.
//!
//! QEMU hands a reply that it owed the previous client to the next one. Such a reply comes before
//! the handshake's, so only the handshake needs an id that no other process will pick. The rest
//! are short, because QEMU reads its input a byte at a time.

use std::hash::{BuildHasher, RandomState};
use std::sync::LazyLock;
use std::sync::atomic::{AtomicU64, Ordering};

pub(crate) type CallId = u64;

/// An id that no connection of this process has used, counting from a random start.
pub(super) fn next() -> CallId {
    static NEXT: LazyLock<AtomicU64> = LazyLock::new(|| (10_000 + random() % 40_000).into());
    NEXT.fetch_add(1, Ordering::Relaxed)
}

/// A number out of the reach of [`next`], and small enough for a peer that parses it as a double.
pub(super) fn random() -> u64 {
    (1 << 51) | (RandomState::new().hash_one(()) >> 13)
}
