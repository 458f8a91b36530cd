//! Visits every position, nearest first, and makes one node for each combination of types.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use super::graph::{Graph, Need, Node, NodeId, NodeShape, Role};
use super::lineage::Lineage;
use super::notes::Notes;
use super::position::Position;
use super::{Version, object};
use crate::error::{Error, Fault, Faults};
use crate::limits;
use crate::model::Meta;
use crate::pairing::{Side, SideId};

/// What makes two positions share a node.
///
/// A node's shape follows from its sides: which type each version has there. So `a` and `b` share
/// a node if every version has the same type at both, and have two nodes if even one version tells
/// them apart. That keeps each position exact when a type is split in two, or two are joined. It
/// also ends the visit of a recursive type, whose inner position has the key of the outer one.
///
/// The same sides give another shape in two cases, which the other fields keep apart: as a branch
/// that leaves some members to its union, and as the `Untagged` variant of a union.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct NodeKey<'a> {
    sides: Vec<SideId>,
    omitted: BTreeSet<&'a str>,
    role: Role,
}

pub(super) struct Merger<'a> {
    pub versions: &'a [Version],
    pub notes: Notes<'a>,
    lineage: Option<Lineage<'a>>,
    pub graph: Graph<'a>,
    /// The nodes that have an id but no shape yet, in the order of their ids. They wait here, since
    /// a chain of types may be too long for the stack.
    pending: VecDeque<Need<'a>>,
    ids: BTreeMap<NodeKey<'a>, NodeId>,
    members_left: usize,
    pub faults: Faults,
}

impl<'a> Merger<'a> {
    /// Without a `lineage`, no position is extended.
    pub fn run(versions: &'a [Version], lineage: Option<Lineage<'a>>) -> Result<Graph<'a>, Error> {
        let mut merger = Self {
            versions,
            notes: Notes::new(versions),
            lineage,
            graph: Graph::default(),
            pending: VecDeque::new(),
            ids: BTreeMap::new(),
            members_left: limits::MEMBERS,
            faults: Faults::default(),
        };
        merger.commands_and_events();
        merger.build_pending()?;
        merger.add_roots()?;
        merger.add_unreached_types()?;
        merger.faults.check()?;
        Ok(merger.graph)
    }

    /// The node for a position that holds enums, objects or alternates.
    pub fn node(&mut self, position: Position<'a>) -> NodeId {
        self.node_in_union(position, &BTreeSet::new(), Role::Plain)
    }

    /// The node for a position whose members share an object with the `common` members of a union.
    pub fn node_in_union(
        &mut self,
        mut position: Position<'a>,
        common: &BTreeSet<&'a str>,
        role: Role,
    ) -> NodeId {
        if let (Some(lineage), Role::Plain) = (&self.lineage, role) {
            lineage.extend(&mut position.sides);
        }
        let omitted = object::members_among(&position.sides, common);
        let key = NodeKey {
            sides: position.sides.iter().map(Side::id).collect(),
            omitted: omitted.clone(),
            role,
        };
        let next = NodeId::new(self.ids.len());
        let id = *self.ids.entry(key).or_insert(next);
        if id == next {
            self.pending.push_back(Need {
                position,
                omitted,
                role,
            });
        }
        id
    }

    /// Gives each waiting node its shape, and then the nodes that those shapes need.
    pub fn build_pending(&mut self) -> Result<(), Fault> {
        while let Some(need) = self.pending.pop_front() {
            let sides = &need.position.sides;
            let unnamed = Meta::default();
            let newest = sides.iter().find_map(Side::def);
            let having = self.notes.set(sides, |side| side.version);
            let meta = (self.notes).meta(newest.map_or(&unnamed, |def| &def.meta), &having);

            // After a conflict the graph is not used, but the visit goes on to find the others.
            let shape = self.shape(&need);
            let shape = (self.faults.take(shape)).unwrap_or(NodeShape::Enum(Vec::new()));
            let size = match &shape {
                NodeShape::Object(object) => object.size(),
                NodeShape::Enum(_) | NodeShape::Alternate(_) => 0,
            };
            crate::check::spend(&mut self.members_left, size + 1, meta.origin.as_ref())?;
            self.graph.nodes.push(Node { need, meta, shape });
        }
        Ok(())
    }
}
