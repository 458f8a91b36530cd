//! Locking.

use std::sync::{Mutex, MutexGuard, PoisonError};

/// Locks in spite of poison, so that a panic in the user's stream can still close the connection.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
