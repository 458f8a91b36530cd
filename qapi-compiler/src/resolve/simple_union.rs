//! Rewrites a simple union, as QEMU had up to 6.1, as the flat union with the same wire form.
//!
//! QEMU 6.2 did the same by hand, and the names here follow its pattern: the tag enum of `U` is
//! `UKind`, and a branch of type `T` is a struct `TWrapper` with the one member `data`.

use super::add_type;
use super::declaration::Declaration;
use crate::error::Fault;
use crate::model::{EnumValue, Member, Meta, Model, Object, Shape, TypeRef, Variants};
use crate::names::title_case;

pub(super) fn rewrite<'a>(
    union: &Declaration,
    branches: &[Member],
    model: &mut Model,
    declared: impl Fn(&str) -> Option<&'a Declaration>,
) -> Result<Object, Fault> {
    let kind = format!("{}Kind", union.name);
    if let Some(other) = declared(&kind) {
        let message = format!("the tag of this union needs the name '{kind}', which is taken");
        let fault = Fault::at(
            &union.at,
            message,
            "rename the union or the other definition",
        );
        return Err(fault.citing("the other definition is at", Some(&other.at)));
    }
    let implied = || Meta {
        origin: Some(union.at.clone()),
        ..Meta::default()
    };
    let value = |branch: &Member| EnumValue {
        name: branch.name.clone(),
        meta: branch.meta.clone(),
    };
    let kind_meta = Meta {
        condition: union.meta.condition.clone(),
        ..implied()
    };
    add_type(
        model,
        &kind,
        kind_meta,
        Shape::Enum(branches.iter().map(value).collect()),
    );

    let mut wrap = |branch: &Member| {
        let holds_branch = |shape: &Shape| matches!(shape, Shape::Object(wrapper) if wrapper.references().eq([&branch.ty]));
        let mut name = format!("{}Wrapper", stem(&branch.ty));
        while declared(&name).is_some()
            || model
                .types
                .get(&name)
                .is_some_and(|def| !holds_branch(&def.shape))
        {
            name.push_str("Data");
        }
        let data = Member {
            name: "data".to_owned(),
            ty: branch.ty.clone(),
            optional: false,
            meta: implied(),
        };
        add_type(
            model,
            &name,
            implied(),
            Shape::Object(Object {
                members: vec![data],
                variants: None,
            }),
        );
        Member {
            ty: TypeRef::Named(name),
            ..branch.clone()
        }
    };
    let branches = branches.iter().map(&mut wrap).collect();
    let tag = Member {
        name: "type".to_owned(),
        ty: TypeRef::Named(kind),
        optional: false,
        meta: implied(),
    };
    let variants = Variants {
        tag: tag.name.clone(),
        branches,
        untagged: None,
    };
    Ok(Object {
        members: vec![tag],
        variants: Some(variants),
    })
}

fn stem(ty: &TypeRef) -> String {
    match ty {
        TypeRef::Builtin(builtin) => title_case(builtin.name()),
        TypeRef::Named(name) => name.clone(),
        TypeRef::List(element) => format!("{}List", stem(element)),
    }
}
