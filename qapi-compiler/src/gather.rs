//! A `collect` for sorted maps and sets that is quick to compile.

/// Collecting into a `BTreeMap` or `BTreeSet` sorts first, and rustc compiles the sort anew for
/// each place that does so. Every user compiles this crate, so it inserts one by one instead.
pub(crate) trait Gather: Iterator + Sized {
    fn gather<C: Default + Extend<Self::Item>>(self) -> C {
        let mut collection = C::default();
        collection.extend(self);
        collection
    }
}

impl<I: Iterator> Gather for I {}
