//! Gives each union a module with a function for each branch.

use std::collections::{BTreeMap, BTreeSet};

use super::{
    Argument, Binding, Constructor, Constructors, FreeNames, Name, Origin, Struct, Type, TypeItem,
    Union, Value,
};
use crate::gather::Gather;
use crate::names;

pub(super) fn add(binding: &mut Binding<'_>, free: &mut FreeNames) {
    let mut payloads = Payloads::new(binding);
    for item in &mut binding.types {
        if let TypeItem::Union(union) = item {
            union.constructors = Constructors {
                module: free.take(names::module(union.outer_name())),
                functions: payloads.functions(union),
            };
        }
    }
    for command in &mut binding.commands {
        command.is_payload = payloads.accepted.contains(&command.message.item.name);
    }
}

/// What a branch's payload may be given as.
struct Payloads {
    /// What each `…Wrapper` holds.
    wrapped: BTreeMap<Name, Value>,
    /// The commands whose arguments each type is.
    commands: BTreeMap<Name, Vec<Name>>,
    /// Those of the commands that some function takes.
    accepted: BTreeSet<Name>,
}

/// QEMU's schema wraps a branch in a struct of one member, `data`, to nest it on the wire.
fn wrapped_value(item: &Struct<'_>) -> Option<Value> {
    let [field] = &item.fields[..] else {
        return None;
    };
    let is_wrapper = item.name.contains("Wrapper") && field.origin.wire_name == "data";
    (is_wrapper && field.is_required()).then(|| field.value.clone())
}

impl Payloads {
    fn new(binding: &Binding<'_>) -> Self {
        let wrapper = |item: &TypeItem<'_>| match item {
            TypeItem::Struct(item) => wrapped_value(item).map(|value| (item.name.clone(), value)),
            _ => None,
        };
        let mut commands = BTreeMap::<_, Vec<_>>::new();
        for message in binding.commands.iter().map(|command| &command.message) {
            // The payload has no room for an open command's extra arguments.
            if let (Some(payload), false) = (&message.payload, message.item.is_open) {
                commands
                    .entry(payload.clone())
                    .or_default()
                    .push(message.item.name.clone());
            }
        }
        Self {
            wrapped: binding.types.iter().filter_map(wrapper).gather(),
            commands,
            accepted: BTreeSet::new(),
        }
    }

    fn functions<'a>(&mut self, union: &Union<'a>) -> Vec<Constructor<'a>> {
        let common = union.common.iter().flat_map(|common| &common.fields);
        let argument_name =
            FreeNames(common.map(|it| it.name.clone()).gather()).take("branch".to_owned());
        // Branches such as `ABc` and `abc` have variants that differ, but want one function.
        let mut free = FreeNames(BTreeSet::new());
        let mut function =
            |name: &str, origin: Origin<'a>, variant: &str, payload: Option<&Type>| Constructor {
                name: free.take(names::field(name)),
                origin,
                variant: Name(variant.to_owned()),
                payload: payload.map(|ty| self.argument(argument_name.clone(), ty)),
            };
        let mut functions = Vec::new();
        for branch in &union.branches {
            let origin = branch.origin;
            functions.push(function(
                origin.wire_name,
                origin,
                &branch.name,
                branch.payload.as_ref(),
            ));
        }
        if let Some(untagged) = &union.untagged {
            functions.push(function(
                "untagged",
                union.origin,
                names::UNTAGGED,
                Some(untagged),
            ));
        }
        functions
    }

    fn argument(&mut self, name: Name, payload: &Type) -> Argument {
        let wrapped = match payload {
            Type::Named(name) => self.wrapped.get_key_value(name),
            _ => None,
        };
        let value = wrapped.map_or_else(|| Value::plain(payload.clone()), |it| it.1.clone());
        let commands = match &value.ty {
            Type::Named(name) => self.commands.get(name).cloned().unwrap_or_default(),
            _ => Vec::new(),
        };
        self.accepted.extend(commands.iter().cloned());
        Argument {
            name,
            value,
            wrapper: wrapped.map(|it| it.0.clone()),
            commands,
        }
    }
}
