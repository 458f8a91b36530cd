//! The ids that tie a reply to its call.
//!
//! QEMU hands a reply that it owed the previous client to the next one. Such a reply comes before
//! the handshake's, so only the handshake needs an id that no other process will pick. The rest
//! are short, because QEMU reads its input a byte at a time.

use std::hash::{BuildHasher, RandomState};
use std::sync::LazyLock;
use std::sync::atomic::{AtomicU64, Ordering};

use qapi_core::Message;

pub(crate) type CallId = u64;

/// How a request's id is written. QEMU takes any JSON value, but other servers are choosier.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum IdStyle {
    Number,
    Text,
    Omitted,
}

/// An id that no connection of this process has used, counting from a random start.
pub(super) fn next() -> CallId {
    static NEXT: LazyLock<AtomicU64> = LazyLock::new(|| (10_000 + random() % 40_000).into());
    NEXT.fetch_add(1, Ordering::Relaxed)
}

/// A number out of the reach of [`next`]. It has 15 digits, which is as many as a peer that keeps
/// numbers as doubles is sure to write back unchanged.
pub(super) fn random() -> u64 {
    (1 << 48) | (RandomState::new().hash_one(()) >> 16)
}

/// Whether a reply has no id. Some peers write a missing one as null.
pub(super) fn is_anonymous(reply: &Message<'_>) -> bool {
    matches!(reply.raw_id(), None | Some("null"))
}

/// The id of a reply and how it is written, if it could be one of ours.
pub(super) fn of(reply: &Message<'_>) -> Option<(CallId, IdStyle)> {
    match reply.id() {
        Some(number) => Some((number, IdStyle::Number)),
        None => Some((reply.id::<&str>()?.parse().ok()?, IdStyle::Text)),
    }
}
