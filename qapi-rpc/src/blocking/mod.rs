//! Front ends that block the calling thread.
