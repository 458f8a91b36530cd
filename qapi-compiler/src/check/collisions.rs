//! Refuses two names that would be one in Rust.

use std::collections::BTreeMap;

use crate::error::{Error, Fault, Faults};
use crate::lower::{Binding, Name, Origin, Struct, TypeItem, Variant};
use crate::names;

pub(super) fn check(binding: &Binding<'_>) -> Result<(), Error> {
    let mut faults = Faults::default();
    let mut types = Vec::new();
    for item in &binding.types {
        let (name, origin) = item.head();
        types.push((&**name, origin));
        match item {
            TypeItem::Enum(item) => distinct(variants(&item.values), &mut faults),
            TypeItem::Alternate(item) => {
                let branches = item.branches.iter();
                distinct(branches.map(|it| claim(&it.name, &it.origin)), &mut faults);
            }
            TypeItem::Struct(item) => distinct(fields(item), &mut faults),
            TypeItem::Union(union) => {
                if let Some(common) = &union.common {
                    distinct(fields(common), &mut faults);
                    types.push((&union.name, origin));
                }
                // The other variants are those of the tag's enum, which is checked by itself.
                if union.untagged.is_some() {
                    let untagged = (names::UNTAGGED, origin);
                    distinct(variants(&union.branches).chain([untagged]), &mut faults);
                }
            }
        }
    }
    distinct(types, &mut faults);

    let commands = binding.commands.iter().map(|command| &command.message);
    let events = binding.events.iter();
    for message in commands.clone().chain(events.clone()) {
        // The fields of a named struct have been checked there, but not against `extra`.
        if message.payload.is_none() || message.item.is_open {
            distinct(fields(&message.item), &mut faults);
        }
    }
    distinct(
        commands.map(|it| claim(&it.item.name, &it.item.origin)),
        &mut faults,
    );
    let methods = binding.commands.iter();
    distinct(
        methods.map(|it| claim(&it.method, &it.message.item.origin)),
        &mut faults,
    );
    distinct(
        events.map(|it| claim(&it.item.name, &it.item.origin)),
        &mut faults,
    );
    faults.check()
}

/// A Rust name, and what in the schema wants it.
type Claim<'a> = (&'a str, &'a Origin<'a>);

fn claim<'a>(name: &'a Name, origin: &'a Origin<'a>) -> Claim<'a> {
    (name, origin)
}

fn variants<'a>(variants: &'a [Variant<'a>]) -> impl Iterator<Item = Claim<'a>> {
    variants.iter().map(|it| claim(&it.name, &it.origin))
}

fn fields<'a>(item: &'a Struct<'a>) -> impl Iterator<Item = Claim<'a>> {
    let fields = item.fields.iter().map(|it| claim(&it.name, &it.origin));
    fields.chain(item.is_open.then_some((names::EXTRA, &item.origin)))
}

fn distinct<'a>(claims: impl IntoIterator<Item = Claim<'a>>, faults: &mut Faults) {
    let mut taken = BTreeMap::<_, &Origin<'_>>::new();
    for (rust_name, origin) in claims {
        let Some(other) = taken.get(rust_name) else {
            taken.insert(rust_name, origin);
            continue;
        };
        let (name, other_name) = (origin.wire_name, other.wire_name);
        let message = if name == other_name {
            format!("'{name}' is given twice")
        } else {
            let why = if rust_name.ends_with("Branch") {
                ", as a union does for the enum of its branches"
            } else {
                ""
            };
            format!("'{name}' and '{other_name}' both need the Rust name `{rust_name}`{why}")
        };
        let fault = Fault::new(origin.meta.origin.as_ref(), message, "rename one of them");
        faults.push(fault.citing("the other is at", other.meta.origin.as_ref()));
    }
}
