//! Names the merged types, and joins those that turned out the same.
//!
//! A type gets its newest name. Where different merged types want one name, it goes to the type
//! that had it in the most versions. Each other takes an older name of its own, or else adds
//! `For` and the command or event that first reaches it.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use super::Node;
use super::position::Source;
use super::value::grouped;
use crate::model::{Member, Model, Object, Payload, Shape, TypeDef, TypeRef};
use crate::names::title_case;

fn index(provisional_name: &str) -> usize {
    provisional_name
        .parse()
        .expect("a node is referred to by its index")
}

/// Completes `model`, whose commands and events refer to `nodes`.
pub(super) fn finish(mut model: Model, nodes: Vec<Node<'_>>) -> Model {
    let mut inlined = BTreeSet::new();
    for payload in payloads(&mut model) {
        let Payload::Named(name) = payload else {
            continue;
        };
        let node_index = index(name);
        let node = &nodes[node_index];
        if let (None, Shape::Object(object @ Object { variants: None, .. })) =
            (node.position.sources[0].def(), &node.shape)
        {
            inlined.insert(node_index);
            *payload = Payload::Inline(object.clone());
        }
    }
    let returns = model
        .commands
        .values()
        .filter_map(|command| command.returns.as_ref()?.mentioned());
    returns.for_each(|name| _ = inlined.remove(&index(name)));

    let mut classes = equal_nodes(
        &nodes,
        (0..nodes.len()).filter(|node| !inlined.contains(node)),
    );
    let rank = |&node: &usize| std::cmp::Reverse(claim(&nodes[node]));
    classes.iter_mut().for_each(|class| class.sort_by_key(rank));
    classes.sort_by_key(|class| rank(&class[0]));
    let mut names = vec![String::new(); nodes.len()];
    let mut taken = BTreeSet::new();
    let (first_served, rest): (Vec<_>, Vec<_>) = classes
        .iter()
        .partition(|class| taken.insert(wanted_name(&nodes[class[0]])));
    for class in first_served {
        class
            .iter()
            .for_each(|&node| names[node] = wanted_name(&nodes[node]));
    }
    for class in rest {
        let name = other_name(&nodes[class[0]], &mut taken);
        class.iter().for_each(|&node| names[node].clone_from(&name));
    }

    let rename = |name: &mut String| name.clone_from(&names[index(name)]);
    for class in &classes {
        let (name, Node { meta, shape, .. }) = (&names[class[0]], &nodes[class[0]]);
        let mut shape = shape.clone();
        match &mut shape {
            Shape::Enum(_) => {}
            Shape::Object(object) => rename_in_object(object, &rename),
            Shape::Alternate(branches) => branches
                .iter_mut()
                .for_each(|branch| rename_in(&mut branch.ty, &rename)),
        }
        model.types.insert(
            name.clone(),
            Rc::new(TypeDef {
                name: name.clone(),
                meta: meta.clone(),
                shape,
            }),
        );
    }
    for payload in payloads(&mut model) {
        match payload {
            Payload::Named(name) => rename(name),
            Payload::Inline(object) => rename_in_object(object, &rename),
        }
    }
    for command in model.commands.values_mut() {
        Rc::make_mut(command)
            .returns
            .iter_mut()
            .for_each(|ty| rename_in(ty, &rename));
    }
    model
}

fn payloads(model: &mut Model) -> impl Iterator<Item = &mut Payload> {
    let arguments = model
        .commands
        .values_mut()
        .map(|command| &mut Rc::make_mut(command).arguments);
    arguments.chain(
        model
            .events
            .values_mut()
            .map(|event| &mut Rc::make_mut(event).data),
    )
}

fn rename_in(ty: &mut TypeRef, rename: &impl Fn(&mut String)) {
    match ty {
        TypeRef::Builtin(_) => {}
        TypeRef::Named(name) => rename(name),
        TypeRef::List(element) => rename_in(element, rename),
    }
}

fn rename_in_object(object: &mut Object, rename: &impl Fn(&mut String)) {
    object
        .members
        .iter_mut()
        .for_each(|member| rename_in(&mut member.ty, rename));
    if let Some(variants) = &mut object.variants {
        let branches = variants.branches.iter_mut().map(|branch| &mut branch.ty);
        branches
            .chain(&mut variants.untagged)
            .for_each(|ty| rename_in(ty, rename));
    }
}

fn wanted_name(node: &Node<'_>) -> String {
    match node.position.sources.iter().find_map(Source::def) {
        Some(newest) => format!("{}{}", newest.name, node.suffix),
        None => format!("{}{}", title_case(&node.position.root), node.suffix),
    }
}

/// How good a node's right to its wanted name is.
fn claim(node: &Node<'_>) -> (usize, bool, usize) {
    let sources = &node.position.sources;
    let mut defs = sources.iter().filter_map(Source::def).peekable();
    let newest = defs.peek().map(|def| &def.name);
    let is_whole = node.omitted.is_empty() && sources.iter().all(|source| source.def().is_some());
    (
        sources[0].version,
        is_whole,
        defs.filter(|def| Some(&def.name) == newest).count(),
    )
}

fn other_name(node: &Node<'_>, taken: &mut BTreeSet<String>) -> String {
    let older = node
        .position
        .sources
        .iter()
        .filter_map(Source::def)
        .map(|def| format!("{}{}", def.name, node.suffix));
    let by_root = format!(
        "{}For{}",
        wanted_name(node),
        title_case(&node.position.root)
    );
    let numbered = (2..).map(|number| format!("{by_root}{number}"));
    let mut candidates = older.chain([by_root.clone()]).chain(numbered);
    candidates
        .find(|name| taken.insert(name.clone()))
        .expect("the numbers do not run out")
}

/// Groups the nodes that want one name and have one shape, cycles included, by splitting the
/// groups until no two nodes in any differ.
fn equal_nodes(nodes: &[Node<'_>], live: impl Iterator<Item = usize>) -> Vec<Vec<usize>> {
    let mut classes = grouped(live.map(|node| (wanted_name(&nodes[node]), node)));
    let mut class_of = vec![0; nodes.len()];
    loop {
        for (number, class) in classes.iter().enumerate() {
            class.iter().for_each(|&node| class_of[node] = number);
        }
        let count = classes.len();
        let split = |class: Vec<usize>| match class.len() {
            1 => vec![class],
            _ => grouped(
                class
                    .into_iter()
                    .map(|node| (signature(&nodes[node].shape, &class_of), node)),
            ),
        };
        classes = classes.into_iter().flat_map(split).collect();
        if classes.len() == count {
            return classes;
        }
    }
}

/// A shape's parts by name: whether each may be absent, and its type by class.
fn signature(shape: &Shape, class_of: &[usize]) -> BTreeMap<String, (bool, Option<TypeRef>)> {
    let by_class = |ty: &TypeRef| {
        let mut ty = ty.clone();
        rename_in(&mut ty, &|name| *name = class_of[index(name)].to_string());
        Some(ty)
    };
    let part = |prefix: &str, member: &Member| {
        (
            format!("{prefix}{}", member.name),
            (member.may_be_absent(), by_class(&member.ty)),
        )
    };
    match shape {
        Shape::Enum(values) => values
            .iter()
            .map(|value| (value.name.clone(), (false, None)))
            .collect(),
        Shape::Alternate(branches) => branches.iter().map(|branch| part("|", branch)).collect(),
        Shape::Object(object) => {
            let mut parts: BTreeMap<_, _> = object
                .members
                .iter()
                .map(|member| part(".", member))
                .collect();
            if let Some(variants) = &object.variants {
                parts.extend(variants.branches.iter().map(|branch| part("=", branch)));
                parts.insert(
                    format!("?{}", variants.tag),
                    (false, variants.untagged.as_ref().and_then(by_class)),
                );
            }
            parts
        }
    }
}
