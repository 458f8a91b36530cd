//! Finds the nodes that turned out the same, and so are one type in the binding.
//!
//! Two nodes can have different sides and still one shape: say, where two types that were alike
//! have been joined. They are one type if they also want the same name.

use std::collections::BTreeMap;

use super::graph::{Graph, MergedMember, MergedType, NodeId, NodeShape};

/// Groups nodes that have one name in `wanted` and one shape.
///
/// Whether two shapes are equal depends on whether the nodes in them are, and nodes form cycles.
/// So all nodes of a name start as one group, and groups are split until nothing in any differs.
pub(super) fn groups(graph: &Graph<'_>, wanted: &[(String, NodeId)]) -> Vec<Vec<NodeId>> {
    let mut groups = grouped(wanted.iter().map(|(name, id)| (&**name, *id)).collect());
    let mut leaders: Vec<_> = graph.ids().collect();
    loop {
        for group in &groups {
            for id in group {
                leaders[id.index()] = group[0];
            }
        }
        let count = groups.len();
        for group in std::mem::take(&mut groups) {
            if group.len() == 1 {
                groups.push(group);
                continue;
            }
            let outlined = |&id: &NodeId| (outline(&graph.node(id).shape, &leaders), id);
            groups.extend(grouped(group.iter().map(outlined).collect()));
        }
        if groups.len() == count {
            return groups;
        }
    }
}

/// Groups nodes by key, with the groups in the order in which their keys first come.
fn grouped<K: Ord>(nodes: Vec<(K, NodeId)>) -> Vec<Vec<NodeId>> {
    let (mut groups, mut group_of_key) = (Vec::new(), BTreeMap::new());
    for (key, id) in nodes {
        let group = *group_of_key.entry(key).or_insert(groups.len());
        if group == groups.len() {
            groups.push(Vec::new());
        }
        groups[group].push(id);
    }
    groups
}

/// One fact about a shape. A flag says whether the member or branch may be absent.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Fact<'a> {
    IsEnum,
    Value(&'a str),
    Member(&'a str, bool, MergedType),
    Tag(&'a str, Option<NodeId>),
    Branch(&'a str, bool, MergedType),
    Alternative(&'a str, bool, MergedType),
}

/// What counts of a shape: not its order or docs, and of each node in it only the group's leader.
fn outline<'a>(shape: &'a NodeShape<'_>, leaders: &[NodeId]) -> Vec<Fact<'a>> {
    let mut facts = Vec::new();
    let mut add = |members: &'a [MergedMember<'_>], fact: fn(_, _, _) -> Fact<'a>| {
        for member in members {
            let may_be_absent = member.optional || member.meta.may_be_left_out();
            facts.push(fact(member.name, may_be_absent, led(&member.ty, leaders)));
        }
    };
    match shape {
        NodeShape::Enum(values) => {
            facts.push(Fact::IsEnum);
            facts.extend(values.iter().map(|value| Fact::Value(&value.name)));
        }
        NodeShape::Alternate(branches) => add(branches, Fact::Alternative),
        NodeShape::Object(object) => {
            add(&object.members, Fact::Member);
            if let Some(variants) = &object.variants {
                add(&variants.branches, Fact::Branch);
                let untagged = variants.untagged.map(|id| leaders[id.index()]);
                facts.push(Fact::Tag(variants.tag, untagged));
            }
        }
    }
    facts.sort_unstable();
    facts
}

fn led(ty: &MergedType, leaders: &[NodeId]) -> MergedType {
    match ty {
        MergedType::Builtin(builtin) => MergedType::Builtin(*builtin),
        MergedType::Node(id) => MergedType::Node(leaders[id.index()]),
        MergedType::List(element) => MergedType::List(Box::new(led(element, leaders))),
    }
}
