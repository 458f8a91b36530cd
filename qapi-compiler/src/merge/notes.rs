//! Records which versions have a merged item, for its docs and for `RELEASES`.

use super::Version;
use crate::model::Meta;
use crate::pairing::Part;
use crate::release::{Release, ReleaseSet};

/// Some of the versions of a merge.
pub(super) struct VersionSet(Vec<bool>);

impl VersionSet {
    pub fn insert(&mut self, version: usize) {
        self.0[version] = true;
    }
}

pub(super) struct Notes<'a> {
    versions: &'a [Version],
    /// The versions that are no captures, and their releases.
    numbers: Vec<usize>,
    releases: Vec<Release>,
}

impl<'a> Notes<'a> {
    pub fn new(versions: &'a [Version]) -> Self {
        let numbers = super::releases(versions);
        Self {
            versions,
            releases: numbers.iter().map(|&n| versions[n].release).collect(),
            numbers,
        }
    }

    /// The versions that `version_of` gives for `items`.
    pub fn set<T>(&self, items: &[T], version_of: fn(&T) -> usize) -> VersionSet {
        let mut set = VersionSet(vec![false; self.versions.len()]);
        for item in items {
            set.insert(version_of(item));
        }
        set
    }

    pub fn releases(&self, set: &VersionSet) -> ReleaseSet {
        let (has, numbers) = (&set.0[..], &self.numbers[..]);
        ReleaseSet::of(&self.releases, |index| has[numbers[index]])
    }

    /// Like [`Self::meta`], for the item that each part of `row` is.
    pub fn of_row<T>(&self, row: &[Part<'_, T>], newest: &Meta) -> Meta {
        self.meta(newest, &self.set(row, |part| part.owner.version))
    }

    /// The `newest` of an item's `Meta`s, with a note of the versions `having` the item.
    pub fn meta(&self, newest: &Meta, having: &VersionSet) -> Meta {
        let mut meta = newest.clone();
        let releases = self.releases(having);
        if releases.0.is_empty() {
            let captures = self.versions.iter().zip(&having.0).filter(|(_, has)| **has);
            let labels: Vec<_> = captures.map(|(capture, _)| &*capture.label).collect();
            let note = format!("{}\n\nOnly in {}.", meta.doc, labels.join(", "));
            meta.doc = note.trim_start().to_owned();
        }
        meta.releases = Some(releases);
        meta
    }
}
