//! Merges the types that no command or event reaches, and that so have no position on the wire.

use std::collections::{BTreeMap, BTreeSet};

use super::graph::{Node, Role};
use super::lineage::Lineage;
use super::merger::Merger;
use super::position::Position;
use super::{Version, within};
use crate::error::Fault;
use crate::pairing::{Form, Side};

/// For each version its roots, with those added that it has under another name.
///
/// The versions must be whole, since a rename shows only at the positions that use the type.
pub(crate) fn follow_roots(versions: &[Version]) -> Vec<BTreeMap<String, String>> {
    let lineage = Lineage::new(versions);
    let mut roots = vec![BTreeMap::new(); versions.len()];
    for (root, mut sides) in positions(versions) {
        lineage.extend(&mut sides);
        for side in sides {
            if let Some(def) = side.def() {
                roots[side.version].insert(root.to_owned(), def.name.clone());
            }
        }
    }
    roots
}

/// Each root's name, with its sides.
fn positions(versions: &[Version]) -> Vec<(&str, Vec<Side<'_>>)> {
    let mut names = BTreeSet::new();
    for version in versions {
        names.extend(version.model.roots.keys().map(String::as_str));
    }
    let side = |root: &str, version: usize| {
        within(versions, version).with_name(versions[version].model.roots.get(root)?)
    };
    let sides = |root| (0..versions.len()).rev().filter_map(move |n| side(root, n));
    let position = |root| (root, sides(root).collect());
    names.into_iter().map(position).collect()
}

impl Merger<'_> {
    /// A type that `only` selects by name counts as a position.
    pub(super) fn add_roots(&mut self) -> Result<(), Fault> {
        for (root, sides) in positions(self.versions) {
            if let Some(newest) = sides.iter().find_map(Side::def) {
                let merged = self.merged_type(Position::root(root, "", &newest.meta, sides));
                self.faults.take(merged);
            }
        }
        self.build_pending()
    }

    /// Of the other types, those of the newest release are kept.
    pub(super) fn add_unreached_types(&mut self) -> Result<(), Fault> {
        let Some(&newest) = super::releases(self.versions).last() else {
            return Ok(());
        };
        let (mut reached, mut counted) = (BTreeSet::new(), 0);
        for (name, def) in &self.versions[newest].model.types {
            for Node { need, .. } in &self.graph.nodes[counted..] {
                let sides = need.position.sides.iter();
                let own = sides.filter(|side| side.version == newest && need.role == Role::Plain);
                reached.extend(own.filter_map(Side::def).map(|def| def.name.as_str()));
            }
            counted = self.graph.nodes.len();
            if !reached.contains(name.as_str()) {
                let sides = vec![within(self.versions, newest).with(Form::Def(def))];
                self.node(Position::root(name, "", &def.meta, sides));
                self.build_pending()?;
            }
        }
        Ok(())
    }
}
