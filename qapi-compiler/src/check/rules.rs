//! The rules that relate one type to another: what unions and alternates can hold.

use std::collections::{BTreeMap, BTreeSet};

use super::budget::{spend, weight};
use crate::error::{Error, Fault, Faults};
use crate::gather::Gather;
use crate::graph::Groups;
use crate::limits;
use crate::model::{JsonKind, Member, Model, Object, Shape, TypeDef, TypeRef, Variants};

pub(super) fn check(model: &Model) -> Result<(), Error> {
    let mut faults = Faults::default();
    let mut members_left = limits::MEMBERS;
    for def in model.types.values() {
        match &def.shape {
            Shape::Alternate(branches) => check_alternate(model, branches, &mut faults),
            Shape::Object(
                object @ Object {
                    variants: Some(variants),
                    ..
                },
            ) => {
                let values = check_union(model, object, variants, &mut faults);
                spend(&mut members_left, values, def.meta.origin.as_ref())?;
            }
            Shape::Object(_) | Shape::Enum(_) => {}
        }
    }
    faults.check()?;
    for def in model.types.values() {
        if let Shape::Object(
            object @ Object {
                variants: Some(_), ..
            },
        ) = &def.shape
        {
            faults.take(check_flat_members(model, def, object, &mut members_left)?);
        }
    }
    // A command or event repeats the members of the struct that it names.
    let commands = model
        .commands
        .values()
        .map(|command| (&command.arguments, &command.meta));
    for (payload, meta) in commands.chain(
        model
            .events
            .values()
            .map(|event| (&event.data, &event.meta)),
    ) {
        spend(
            &mut members_left,
            weight(&model.payload(payload).members),
            meta.origin.as_ref(),
        )?;
    }
    faults.check()?;
    check_finite(model, &mut faults);
    faults.check()
}

fn fault(member: &Member, message: String, help: &str) -> Fault {
    Fault::new(member.meta.origin.as_ref(), message, help)
}

fn check_alternate(model: &Model, branches: &[Member], faults: &mut Faults) {
    let mut by_kind = BTreeMap::new();
    for branch @ Member { name, ty, .. } in branches {
        let Some(kind) = model.json_kind(ty) else {
            let message =
                format!("the branch '{name}' cannot be '{ty}', which has no single JSON kind");
            faults.push(fault(
                branch,
                message,
                "give each kind of value a branch of its own",
            ));
            continue;
        };
        if let Some(first) = by_kind.insert(kind, branch) {
            let message = format!(
                "the branches '{}' and '{name}' are both {kind} on the wire",
                first.name
            );
            let help = "an alternate goes by JSON kind alone; use a union with a tag";
            faults.push(
                fault(branch, message, help)
                    .citing("the other branch is at", first.meta.origin.as_ref()),
            );
        }
    }
}

/// Checks the tag and the branches, and tells what the tag's values count for against the limit.
fn check_union(model: &Model, object: &Object, variants: &Variants, faults: &mut Faults) -> usize {
    let Some(tag @ Member { name, ty, .. }) = object.member(&variants.tag) else {
        faults.push(Fault::new(
            None,
            format!("a union lacks its tag '{}'", variants.tag),
            "add the member",
        ));
        return 0;
    };
    let values = match model.shape(ty) {
        Some(Shape::Enum(values)) if !values.is_empty() => values,
        _ => {
            let message = format!(
                "the discriminator '{name}' must be an enum with values, and '{ty}' is not"
            );
            faults.push(fault(
                tag,
                message,
                "define an enum with a value for each branch",
            ));
            return 0;
        }
    };
    if tag.optional {
        faults.push(fault(
            tag,
            format!("the discriminator '{name}' cannot be optional"),
            "remove the *",
        ));
    }
    if tag.meta.condition.is_some() {
        faults.push(fault(
            tag,
            format!("the discriminator '{name}' cannot be conditional"),
            "remove its 'if'",
        ));
    }
    let known: BTreeSet<_> = values.iter().map(|value| &*value.name).gather();
    for branch in &variants.branches {
        if !known.contains(&*branch.name) {
            let message = format!(
                "the branch '{}' is not a value of the enum '{ty}'",
                branch.name
            );
            faults.push(fault(
                branch,
                message,
                "add it to the enum, or rename the branch",
            ));
        } else if model.object(&branch.ty).is_none() {
            let message = format!(
                "a union's branch must be a struct or union, and '{}' is neither",
                branch.ty
            );
            faults.push(fault(branch, message, "wrap it in a struct"));
        }
    }
    values
        .iter()
        .map(|value| 1 + (value.name.len() + value.meta.text_length()) / limits::MEMBER_BYTES)
        .sum()
}

/// A branch's members, at any depth, share one JSON object with the union's own.
///
/// The outer error is a limit that was passed; the inner is a fault of this union alone.
fn check_flat_members(
    model: &Model,
    def: &TypeDef,
    union: &Object,
    members_left: &mut usize,
) -> Result<Result<(), Fault>, Fault> {
    let key = |member: &Member| member.name.replace('_', "-");
    let common: BTreeMap<_, _> = union
        .members
        .iter()
        .map(|member| (key(member), member))
        .gather();
    let at = def.meta.origin.as_ref();
    let mut level: BTreeSet<_> = union.branch_types().gather();
    for _ in 0..=limits::BASE_DEPTH {
        if level.is_empty() {
            return Ok(Ok(()));
        }
        if level.contains(&TypeRef::Named(def.name.clone())) {
            let message = format!("the union '{}' is a branch of itself", def.name);
            return Ok(Err(Fault::new(
                at,
                message,
                "make it a member of a branch instead",
            )));
        }
        let branches: Vec<_> = level.iter().filter_map(|ty| model.object(ty)).collect();
        for branch in &branches {
            spend(members_left, branch.references().count(), at)?;
            let clash = branch
                .members
                .iter()
                .find_map(|member| Some((member, *common.get(&key(member))?)));
            if let Some((member, other)) = clash {
                let message = format!(
                    "the member '{}' is both in the union '{}' and in a branch",
                    member.name, def.name
                );
                let fault = fault(
                    member,
                    message,
                    "rename one: they share one object on the wire",
                );
                return Ok(Err(
                    fault.citing("the union's member is at", other.meta.origin.as_ref())
                ));
            }
        }
        level = branches
            .iter()
            .flat_map(|branch| branch.branch_types())
            .gather();
    }
    let message = format!(
        "unions are branches of each other more than {} deep",
        limits::BASE_DEPTH
    );
    Ok(Err(Fault::new(
        at,
        message,
        "make some of them members instead",
    )))
}

/// Refuses a type of which every value holds another, as no JSON text is one.
fn check_finite(model: &Model, faults: &mut Faults) {
    fn unavoidable<'a>(model: &Model, def: &'a TypeDef) -> Vec<(&'a Member, &'a str)> {
        let members = match &def.shape {
            Shape::Object(object) => &object.members[..],
            Shape::Alternate(only)
                if only.len() == 1 && model.json_kind(&only[0].ty) == Some(JsonKind::Object) =>
            {
                only
            }
            _ => &[],
        };
        let named = |member: &'a Member| match &member.ty {
            TypeRef::Named(name) if !member.may_be_absent() => Some((member, name.as_str())),
            _ => None,
        };
        let mut edges: Vec<_> = members.iter().filter_map(named).collect();
        // An object that lacks the tag of a merged union is read as its untagged form.
        if let Shape::Object(
            union @ Object {
                variants: Some(variants),
                ..
            },
        ) = &def.shape
        {
            edges.extend(
                union
                    .member(&variants.tag)
                    .zip(variants.untagged.as_ref().and_then(TypeRef::mentioned)),
            );
        }
        edges
    }
    let groups = Groups::new(model, &|def| {
        unavoidable(model, def).iter().map(|edge| edge.1).collect()
    });
    let mut reported = BTreeSet::new();
    for def in model.types.values() {
        for (member, target) in unavoidable(model, def) {
            if groups.is_cyclic(&def.name, target) && reported.insert(groups.number(target)) {
                let message = format!(
                    "every '{}' holds another by way of '{}', so it can never end",
                    def.name, member.name
                );
                faults.push(fault(
                    member,
                    message,
                    "make a member on the cycle optional, or a list",
                ));
            }
        }
    }
}
