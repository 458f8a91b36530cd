//! Refuses two names that would be one in Rust.

use std::collections::BTreeMap;

use crate::emit::{EXTRA_FIELD, UNTAGGED_VARIANT, alternate_variant, has_branch_enum};
use crate::error::{Error, Fault, Faults};
use crate::model::{Meta, Model, Object, Payload, Shape};
use crate::names;

/// A name in the schema, what carries it, and the Rust name that it gets.
type Claim<'a> = (&'a str, &'a Meta, String);

pub(crate) fn check(model: &Model) -> Result<(), Error> {
    let mut faults = Faults::default();
    let mut types = Vec::new();
    for def in model.types.values() {
        let (name, meta) = (def.name.as_str(), &def.meta);
        types.push((name, meta, names::type_name(name)));
        match &def.shape {
            Shape::Enum(values) => {
                distinct(
                    values
                        .iter()
                        .map(|v| (&*v.name, &v.meta, names::variant(&v.name))),
                    &mut faults,
                );
            }
            Shape::Alternate(branches) => {
                distinct(
                    branches
                        .iter()
                        .map(|b| (&*b.name, &b.meta, alternate_variant(b))),
                    &mut faults,
                );
            }
            Shape::Object(object) => {
                distinct(fields(object), &mut faults);
                if has_branch_enum(object) {
                    types.push((name, meta, names::branch_enum(name)));
                }
                if object
                    .variants
                    .as_ref()
                    .is_some_and(|variants| variants.untagged.is_some())
                {
                    let cases = model.cases(object).into_iter();
                    let variants = cases.map(|(v, _)| (&*v.name, &v.meta, names::variant(&v.name)));
                    distinct(
                        variants.chain([(name, meta, UNTAGGED_VARIANT.to_owned())]),
                        &mut faults,
                    );
                }
            }
        }
    }
    distinct(types, &mut faults);

    for command in model.commands.values() {
        let extra = (&*command.name, &command.meta, EXTRA_FIELD.to_owned());
        if command.flags.open_arguments || matches!(command.arguments, Payload::Inline(_)) {
            let extra = command.flags.open_arguments.then_some(extra);
            distinct(
                fields(model.payload(&command.arguments)).chain(extra),
                &mut faults,
            );
        }
    }
    for event in model.events.values() {
        if let Payload::Inline(data) = &event.data {
            distinct(fields(data), &mut faults);
        }
    }
    for rust_name in [names::message_type, names::field] {
        distinct(
            model
                .commands
                .values()
                .map(|c| (&*c.name, &c.meta, rust_name(&c.name))),
            &mut faults,
        );
    }
    distinct(
        model
            .events
            .values()
            .map(|e| (&*e.name, &e.meta, names::message_type(&e.name))),
        &mut faults,
    );
    faults.check()
}

fn fields(object: &Object) -> impl Iterator<Item = Claim<'_>> {
    object
        .members
        .iter()
        .map(|member| (&*member.name, &member.meta, names::field(&member.name)))
}

fn distinct<'a>(claims: impl IntoIterator<Item = Claim<'a>>, faults: &mut Faults) {
    let mut taken = BTreeMap::<String, (&str, &Meta)>::new();
    for (name, meta, rust_name) in claims {
        let Some(&(other, other_meta)) = taken.get(&rust_name) else {
            taken.insert(rust_name, (name, meta));
            continue;
        };
        let message = if name == other {
            format!("'{name}' is given twice")
        } else {
            let why = if rust_name.ends_with("Branch") {
                ", as a union does for the enum of its branches"
            } else {
                ""
            };
            format!("'{name}' and '{other}' both need the Rust name `{rust_name}`{why}")
        };
        let fault = Fault::new(meta.origin.as_ref(), message, "rename one of them");
        faults.push(fault.citing("the other is at", other_meta.origin.as_ref()));
    }
}
