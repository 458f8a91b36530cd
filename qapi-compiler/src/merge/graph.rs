//! What a merge builds: types that have no names yet, and refer to each other by number.

use std::collections::BTreeSet;

use super::position::Position;
use crate::model::{Builtin, EnumValue, Flags, Meta};

#[derive(Default)]
pub(super) struct Graph<'a> {
    pub commands: Vec<MergedCommand<'a>>,
    pub events: Vec<MergedEvent<'a>>,
    /// In the order in which they were first needed.
    pub nodes: Vec<Node<'a>>,
}

impl<'a> Graph<'a> {
    pub fn node(&self, id: NodeId) -> &Node<'a> {
        &self.nodes[id.index()]
    }

    pub fn ids(&self) -> impl Iterator<Item = NodeId> {
        (0..self.nodes.len()).map(NodeId)
    }
}

/// A node's place in [`Graph::nodes`].
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct NodeId(usize);

impl NodeId {
    pub fn new(index: usize) -> Self {
        Self(index)
    }

    pub fn index(self) -> usize {
        self.0
    }
}

/// A merged enum, object or alternate.
pub(super) struct Node<'a> {
    pub need: Need<'a>,
    pub meta: Meta,
    pub shape: NodeShape<'a>,
}

/// What a node is to be made of.
pub(super) struct Need<'a> {
    /// The first position that needed it.
    pub position: Position<'a>,
    /// For a union's branch, the members that it leaves to the union.
    pub omitted: BTreeSet<&'a str>,
    pub role: Role,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Role {
    /// It stands for the types at its position.
    Plain,
    /// It is the variant of a union for the versions that lack the tag.
    Untagged,
}

pub(super) enum NodeShape<'a> {
    Enum(Vec<EnumValue>),
    Object(MergedObject<'a>),
    Alternate(Vec<MergedMember<'a>>),
}

pub(super) struct MergedObject<'a> {
    pub members: Vec<MergedMember<'a>>,
    pub variants: Option<MergedVariants<'a>>,
}

impl MergedObject<'_> {
    /// How many members and variants it has.
    pub fn size(&self) -> usize {
        let variants = |variants: &MergedVariants<'_>| {
            variants.branches.len() + usize::from(variants.untagged.is_some())
        };
        self.members.len() + self.variants.as_ref().map_or(0, variants)
    }
}

pub(super) struct MergedVariants<'a> {
    pub tag: &'a str,
    pub branches: Vec<MergedMember<'a>>,
    pub untagged: Option<NodeId>,
}

/// A member, or a branch of a union or an alternate.
pub(super) struct MergedMember<'a> {
    pub name: &'a str,
    pub ty: MergedType,
    pub optional: bool,
    pub meta: Meta,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum MergedType {
    Builtin(Builtin),
    Node(NodeId),
    List(Box<MergedType>),
}

pub(super) struct MergedCommand<'a> {
    pub name: &'a str,
    pub meta: Meta,
    pub arguments: NodeId,
    pub returns: Option<MergedType>,
    pub flags: Flags,
}

pub(super) struct MergedEvent<'a> {
    pub name: &'a str,
    pub meta: Meta,
    pub data: NodeId,
}
