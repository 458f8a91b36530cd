//! Writes a graph out as a model, with a name in place of each node's id.

use std::rc::Rc;

use super::graph::{Graph, MergedMember, MergedType, NodeId, NodeShape};
use super::naming::{Names, Outcome};
use crate::model::{
    Command, Event, Member, Model, Object, Payload, Shape, TypeDef, TypeRef, Variants,
};

pub(super) fn model(graph: Graph<'_>) -> Model {
    let names = Names::new(&graph);
    let mut model = Model::default();
    let mut inline_objects = vec![None; graph.nodes.len()];
    for (index, node) in graph.nodes.into_iter().enumerate() {
        match (names.outcome(NodeId::new(index)), shape(node.shape, &names)) {
            (Outcome::Inline, Shape::Object(object)) => inline_objects[index] = Some(object),
            (Outcome::Type(name), shape) => {
                let def = TypeDef {
                    name: name.clone(),
                    meta: node.meta,
                    shape,
                };
                model.types.insert(name.clone(), Rc::new(def));
            }
            _ => {}
        }
    }

    let mut payload = |id: NodeId| match inline_objects[id.index()].take() {
        Some(object) => Payload::Inline(object),
        None => Payload::Named(names.of(id).to_owned()),
    };
    for merged in graph.commands {
        let command = Command {
            name: merged.name.to_owned(),
            meta: merged.meta,
            arguments: payload(merged.arguments),
            returns: merged.returns.map(|ty| type_ref(&ty, &names)),
            flags: merged.flags,
        };
        let name = command.name.clone();
        model.commands.insert(name, Rc::new(command));
    }
    for merged in graph.events {
        let event = Event {
            name: merged.name.to_owned(),
            meta: merged.meta,
            data: payload(merged.data),
        };
        model.events.insert(event.name.clone(), Rc::new(event));
    }
    model.aliases = names.aliases;
    model
}

fn shape(merged: NodeShape<'_>, names: &Names) -> Shape {
    match merged {
        NodeShape::Enum(values) => Shape::Enum(values),
        NodeShape::Alternate(branches) => Shape::Alternate(members(branches, names)),
        NodeShape::Object(object) => Shape::Object(Object {
            members: members(object.members, names),
            variants: object.variants.map(|variants| Variants {
                tag: variants.tag.to_owned(),
                branches: members(variants.branches, names),
                untagged: (variants.untagged).map(|id| type_ref(&MergedType::Node(id), names)),
            }),
        }),
    }
}

fn members(merged: Vec<MergedMember<'_>>, names: &Names) -> Vec<Member> {
    let member = |merged: MergedMember<'_>| Member {
        name: merged.name.to_owned(),
        ty: type_ref(&merged.ty, names),
        optional: merged.optional,
        meta: merged.meta,
    };
    merged.into_iter().map(member).collect()
}

fn type_ref(ty: &MergedType, names: &Names) -> TypeRef {
    match ty {
        MergedType::Builtin(builtin) => TypeRef::Builtin(*builtin),
        MergedType::Node(id) => TypeRef::Named(names.of(*id).to_owned()),
        MergedType::List(element) => TypeRef::List(Box::new(type_ref(element, names))),
    }
}
