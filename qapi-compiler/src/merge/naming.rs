//! Names the merged types. Programs rely on these rules, so they never change.
//!
//! 1. A type wants the name that it has in the newest version that names it. If none does, it
//!    wants that of the command or event that first reaches it. An `Untagged` variant adds that
//!    word.
//! 2. Of the types that want one name, the one with the best [`Claim`] gets it.
//! 3. Then each other type, best claim first, takes the first of these that is free: its older
//!    names, newest first; the wanted name with `For` and the command or event that first reaches
//!    it; the same with a number from 2 on.
//! 4. An older name that is still free becomes an alias. If the type was split, the alias goes to
//!    the part that had the name last, or else has the best claim.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use super::equal;
use super::graph::{Graph, Need, Node, NodeId, NodeShape, Role};
use crate::names::title_case;
use crate::pairing::Side;

pub(super) struct Names {
    /// By node.
    outcomes: Vec<Outcome>,
    /// From an older name to the present one.
    pub aliases: BTreeMap<String, String>,
}

/// What becomes of a node.
#[derive(Clone)]
pub(super) enum Outcome {
    /// Its members are written in place, in the one command or event that it belongs to.
    Inline,
    Type(String),
    /// It equals another node, which is the type of this name.
    SameAs(String),
}

/// How good a node's right to its wanted name is. The fields count in this order, and between
/// equal claims the node that was needed first wins.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Claim {
    newest_version: usize,
    /// Whether it omits no member, and is a named type in each of its versions.
    is_whole: bool,
    versions_with_the_name: usize,
}

impl Names {
    pub fn new(graph: &Graph<'_>) -> Self {
        let need = |id: NodeId| &graph.node(id).need;
        let is_inline = inline_payloads(graph);
        let named = graph.ids().filter(|id| !is_inline[id.index()]);
        let wanted: Vec<_> = named.map(|id| (wanted_name(need(id)), id)).collect();

        let claims: Vec<_> = graph.ids().map(|id| claim(need(id))).collect();
        let rank = |id: NodeId| Reverse(&claims[id.index()]);
        let mut groups = equal::groups(graph, &wanted);
        for group in &mut groups {
            let best = (0..group.len()).min_by_key(|&place| rank(group[place]));
            group.swap(0, best.unwrap_or(0));
        }
        groups.sort_by_key(|group| rank(group[0]));

        let mut taken = BTreeSet::new();
        let mut granted = Vec::new();
        for group in &groups {
            let name = wanted_name(need(group[0]));
            granted.push(taken.insert(name.clone()).then_some(name));
        }
        let mut names = Self {
            outcomes: vec![Outcome::Inline; graph.nodes.len()],
            aliases: BTreeMap::new(),
        };
        for (group, name) in groups.iter().zip(granted) {
            let name = name.unwrap_or_else(|| other_name(need(group[0]), &mut taken));
            for id in &group[1..] {
                names.outcomes[id.index()] = Outcome::SameAs(name.clone());
            }
            names.outcomes[group[0].index()] = Outcome::Type(name);
        }
        names.add_aliases(graph, &groups.concat(), &taken);
        names
    }

    pub fn outcome(&self, id: NodeId) -> &Outcome {
        &self.outcomes[id.index()]
    }

    /// The name by which a member, branch or return value refers to a node.
    pub fn of(&self, id: NodeId) -> &str {
        match self.outcome(id) {
            Outcome::Type(name) | Outcome::SameAs(name) => name,
            Outcome::Inline => unreachable!("only its own command or event has an inline node"),
        }
    }

    fn add_aliases(&mut self, graph: &Graph<'_>, best_first: &[NodeId], taken: &BTreeSet<String>) {
        let mut candidates = Vec::new();
        for &id in best_first {
            let Node { need, shape, .. } = graph.node(id);
            let is_alternate = matches!(shape, NodeShape::Alternate(_));
            for side in &need.position.sides {
                // A type that became one branch of an alternate lives on as that branch's type.
                let def = side.def().filter(|_| side.is_alternate() == is_alternate);
                if let Some(def) = def.filter(|def| def.name != self.of(id)) {
                    candidates.push((name_for(need, &def.name), side.version, id));
                }
            }
        }
        let mut last_versions = BTreeMap::new();
        for &(ref alias, version, id) in &candidates {
            let is_later = |&last: &usize| version > last;
            if !taken.contains(alias) && last_versions.get(&**alias).is_none_or(is_later) {
                last_versions.insert(&**alias, version);
                self.aliases.insert(alias.clone(), self.of(id).to_owned());
            }
        }
    }
}

/// By node, whether it is arguments or event data that need no name: they are written in place in
/// their newest version, and are no union.
fn inline_payloads(graph: &Graph<'_>) -> Vec<bool> {
    let mut is_inline = vec![false; graph.nodes.len()];
    let arguments = graph.commands.iter().map(|command| command.arguments);
    for id in arguments.chain(graph.events.iter().map(|event| event.data)) {
        let Node { need, shape, .. } = graph.node(id);
        is_inline[id.index()] = need.position.sides[0].def().is_none()
            && matches!(shape, NodeShape::Object(object) if object.variants.is_none());
    }
    is_inline
}

/// The schema's `name` for one of a node's sides, as a name for the node.
fn name_for(need: &Need<'_>, name: &str) -> String {
    match need.role {
        Role::Plain => name.to_owned(),
        Role::Untagged => format!("{name}Untagged"),
    }
}

fn wanted_name(need: &Need<'_>) -> String {
    match need.position.sides.iter().find_map(Side::def) {
        Some(newest) => name_for(need, &newest.name),
        None => name_for(need, &title_case(need.position.root)),
    }
}

fn claim(need: &Need<'_>) -> Claim {
    let sides = &need.position.sides;
    let defs: Vec<_> = sides.iter().filter_map(Side::def).collect();
    Claim {
        newest_version: sides[0].version,
        is_whole: need.omitted.is_empty() && defs.len() == sides.len(),
        versions_with_the_name: defs.iter().filter(|def| def.name == defs[0].name).count(),
    }
}

fn other_name(need: &Need<'_>, taken: &mut BTreeSet<String>) -> String {
    let defs = need.position.sides.iter().filter_map(Side::def);
    let older = defs.map(|def| name_for(need, &def.name));
    let by_root = format!("{}For{}", wanted_name(need), title_case(need.position.root));
    let numbered = (2..).map(|number| format!("{by_root}{number}"));
    let mut candidates = older.chain([by_root.clone()]).chain(numbered);
    candidates
        .find(|name| taken.insert(name.clone()))
        .expect("the numbers do not run out")
}
