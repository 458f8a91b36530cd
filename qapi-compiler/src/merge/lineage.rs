//! Follows a type from one version to the next, through renames.
//!
//! A command that is new in 11.0 has its positions in 11.0 and later only. Merged as they stand,
//! they would give it a `BlockdevOptions` of its own, beside that of the older commands. So a
//! position is first *extended* by the same type in the versions before and after it.

use std::collections::BTreeMap;

use super::position::insert;
use super::{Version, within};
use crate::pairing::{self, Side};

pub(super) struct Lineage<'a> {
    versions: &'a [Version],
    /// The numbers of the versions that are no captures. A capture lacks whatever its build left
    /// out, so types are followed past it.
    releases: Vec<usize>,
    /// For each of `releases` but the last, the renames between it and the next.
    renames: Vec<Renames<'a>>,
}

/// Where a type was split or joined, these hold the first of its new or old names.
#[derive(Default)]
struct Renames<'a> {
    old_to_new: BTreeMap<&'a str, &'a str>,
    new_to_old: BTreeMap<&'a str, &'a str>,
}

impl<'a> Lineage<'a> {
    pub fn new(versions: &'a [Version]) -> Self {
        let releases = super::releases(versions);
        let between = |pair: &[usize]| {
            let mut renames = Renames::default();
            for (old, new) in pairing::walk(&versions[pair[0]].model, &versions[pair[1]].model) {
                if let (Some(old), Some(new)) = (old.def(), new.def()) {
                    renames.old_to_new.entry(&old.name).or_insert(&new.name);
                    renames.new_to_old.entry(&new.name).or_insert(&old.name);
                }
            }
            renames
        };
        Self {
            versions,
            renames: releases.windows(2).map(between).collect(),
            releases,
        }
    }

    /// Adds the same type in the other versions to `sides`, as far as it can be followed.
    pub fn extend(&self, sides: &mut Vec<Side<'a>>) {
        let is_release = |side: &&Side<'a>| !self.versions[side.version].is_capture;
        if !sides.iter().any(|side| is_release(&side)) {
            let mut releases = self.releases.iter().rev();
            let namesake = releases.find_map(|&release| self.namesake(&sides[0], release));
            namesake.into_iter().for_each(|side| insert(sides, side));
        }
        while let Some(older) = sides.iter().rfind(is_release).and_then(|s| self.older(s)) {
            insert(sides, older);
        }
        while let Some(newer) = sides.iter().find(is_release).and_then(|s| self.newer(s)) {
            insert(sides, newer);
        }
        if self.releases.len() < self.versions.len() {
            self.add_captures(sides);
        }
    }

    /// A capture's types have the names of a release near it, so those tell which is which.
    fn add_captures(&self, sides: &mut Vec<Side<'a>>) {
        for (capture, version) in self.versions.iter().enumerate() {
            if version.is_capture && sides.iter().all(|side| side.version != capture) {
                let newer = sides.iter().rfind(|side| side.version > capture);
                let older = sides.iter().find(|side| side.version < capture);
                let mut nearest = newer.into_iter().chain(older);
                if let Some(side) = nearest.find_map(|side| self.namesake(side, capture)) {
                    insert(sides, side);
                }
            }
        }
    }

    fn older(&self, side: &Side<'a>) -> Option<Side<'a>> {
        let previous = self.rank(side)?.checked_sub(1)?;
        let renames = &self.renames[previous].new_to_old;
        self.counterpart(side, self.releases[previous], renames)
    }

    fn newer(&self, side: &Side<'a>) -> Option<Side<'a>> {
        let rank = self.rank(side)?;
        let renames = &self.renames.get(rank)?.old_to_new;
        self.counterpart(side, self.releases[rank + 1], renames)
    }

    /// The place of a side's version among the releases.
    fn rank(&self, side: &Side<'a>) -> Option<usize> {
        self.releases.binary_search(&side.version).ok()
    }

    /// The same type in a neighbouring `version`, under the same name or else under another.
    fn counterpart(
        &self,
        side: &Side<'a>,
        version: usize,
        renames: &BTreeMap<&str, &str>,
    ) -> Option<Side<'a>> {
        self.namesake(side, version).or_else(|| {
            let name = renames.get(&*side.def()?.name)?;
            within(self.versions, version).with_name(name)
        })
    }

    /// The type of the same name in `version`, unless the name was used again for another type.
    fn namesake(&self, side: &Side<'a>, version: usize) -> Option<Side<'a>> {
        let def = side.def()?;
        let other = within(self.versions, version).with_name(&def.name)?;
        (std::ptr::eq(def, other.def()?) || are_alike(*side, other)).then_some(other)
    }
}

/// Whether two types, and the members that both have, are the same kinds of JSON value.
fn are_alike(one: Side<'_>, other: Side<'_>) -> bool {
    let rows = pairing::members(&[one, other]);
    one.kind() == other.kind()
        && rows.iter().all(|row| match &row[..] {
            [one, other] => {
                let kinds = one.side().kind().zip(other.side().kind());
                kinds.is_none_or(|(one, other)| one == other)
            }
            _ => true,
        })
}
