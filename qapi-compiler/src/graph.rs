//! Cycles among types. Nothing here recurses, since a chain of types may be very long.

use std::collections::BTreeMap;

use crate::gather::Gather;
use crate::model::{Model, TypeDef};

/// The types of a model, grouped so that those which reach each other share a number.
pub(crate) struct Groups<'a>(BTreeMap<&'a str, usize>);

impl<'a> Groups<'a> {
    /// Groups by the references that `edges` gives for each type.
    pub fn new(model: &'a Model, edges: &dyn Fn(&'a TypeDef) -> Vec<&'a str>) -> Self {
        let (index, forward) = numbered(model, edges);
        let mut backward = vec![Vec::new(); forward.len()];
        for (source, targets) in forward.iter().enumerate() {
            for &target in targets {
                backward[target].push(source);
            }
        }

        // Kosaraju's algorithm.
        let finished = finishing_order(&backward);
        let mut visited = vec![false; forward.len()];
        let mut group_of = vec![0; forward.len()];
        for (group, &root) in finished.iter().rev().enumerate() {
            let mut reached = Vec::new();
            visit(&forward, root, &mut visited, &mut reached);
            for node in reached {
                group_of[node] = group;
            }
        }
        Self(
            index
                .into_iter()
                .map(|(name, node)| (name, group_of[node]))
                .gather(),
        )
    }

    pub fn number(&self, name: &str) -> usize {
        self.0[name]
    }

    /// Whether an edge from `source` to `target` lies on a cycle.
    pub fn is_cyclic(&self, source: &str, target: &str) -> bool {
        self.number(source) == self.number(target)
    }
}

/// The types, each after those that it names, but for where they form a cycle.
pub(crate) fn innermost_first(model: &Model) -> Vec<&TypeDef> {
    let (_, edges) = numbered(model, &TypeDef::mentioned);
    let defs: Vec<_> = model.types.values().collect();
    finishing_order(&edges)
        .into_iter()
        .map(|node| &**defs[node])
        .collect()
}

/// The number of each type, and by number the types that `edges` leads to from each.
fn numbered<'a>(
    model: &'a Model,
    edges: &dyn Fn(&'a TypeDef) -> Vec<&'a str>,
) -> (BTreeMap<&'a str, usize>, Vec<Vec<usize>>) {
    let index: BTreeMap<_, _> = model.types.keys().map(String::as_str).zip(0..).gather();
    let targets =
        |def: &'a std::rc::Rc<TypeDef>| edges(def).iter().map(|name| index[name]).collect();
    let forward: Vec<Vec<usize>> = model.types.values().map(targets).collect();
    (index, forward)
}

fn finishing_order(edges: &[Vec<usize>]) -> Vec<usize> {
    let (mut visited, mut finished) = (vec![false; edges.len()], Vec::new());
    for root in 0..edges.len() {
        visit(edges, root, &mut visited, &mut finished);
    }
    finished
}

/// Appends the unvisited nodes that `root` reaches, each after those that it leads to.
fn visit(edges: &[Vec<usize>], root: usize, visited: &mut [bool], finished: &mut Vec<usize>) {
    if std::mem::replace(&mut visited[root], true) {
        return;
    }
    let mut path = vec![(root, edges[root].iter())];
    while let Some((node, targets)) = path.last_mut() {
        match targets.next() {
            Some(&next) if std::mem::replace(&mut visited[next], true) => {}
            Some(&next) => path.push((next, edges[next].iter())),
            None => {
                finished.push(*node);
                path.pop();
            }
        }
    }
}
