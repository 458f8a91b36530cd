//! Merges the models of several versions into one that reads and writes them all.
//!
//! `docs/merging.md` follows one example through the stages:
//!
//! 1. `lineage.rs` finds out which type is which from one version to the next.
//! 2. `merger.rs` visits every position, and makes a *node* for each distinct combination of types
//!    that the versions have there. The result is the `Graph` of `graph.rs`.
//! 3. `equal.rs` groups the nodes that turned out the same, and `naming.rs` names each group.
//! 4. `assemble.rs` writes the graph out as a model.

mod assemble;
mod equal;
mod graph;
mod lineage;
mod merger;
mod messages;
mod naming;
mod notes;
mod object;
mod position;
mod roots;
mod value;

use lineage::Lineage;
use merger::Merger;
pub(crate) use roots::follow_roots;

use crate::error::Error;
use crate::model::Model;
use crate::pairing::Side;
use crate::release::Release;

/// One of the models to merge.
pub(crate) struct Version {
    pub release: Release,
    /// What errors call it: the release, or a file's path.
    pub label: String,
    pub model: Model,
    /// Whether it is one build that was added to a range of releases. It is no release itself, so
    /// `release` means nothing.
    pub is_capture: bool,
}

/// Merges `versions`, oldest first.
pub(crate) fn merge(versions: &[Version]) -> Result<Model, Error> {
    if let [only] = versions {
        return Ok(only.model.clone());
    }
    let graph = match Merger::run(versions, Some(Lineage::new(versions))) {
        Ok(graph) => graph,
        // The conflict may be one that the wire does not have: a reused name that `Lineage` took
        // for the same type, since the two differ only further in. It would be enough to stop
        // following that one name, but that would rename other types in bindings that are in use.
        // So the rule is that no position of such a list is extended, and a conflict that remains
        // is a true one. No range of bundled releases comes this way.
        Err(_) => Merger::run(versions, None)?,
    };
    Ok(assemble::model(graph))
}

/// The side from which the types of one version are looked up.
fn within(versions: &[Version], version: usize) -> Side<'_> {
    Side::empty(version, &versions[version].model)
}

/// The numbers of the versions that are no captures.
fn releases(versions: &[Version]) -> Vec<usize> {
    let numbers = 0..versions.len();
    numbers.filter(|&n| !versions[n].is_capture).collect()
}
