//! `Debug` for generated types: the same text as a derive gives, at less cost to compile.

use std::fmt::{self, DebugStruct, Formatter};

use crate::JsonMap;
use crate::codec::{Object, Output, View, Wire, enum_index};

/// Formats an enum, given the names of its `variants` in the order of `values`.
pub fn debug_enum<T: Wire>(
    value: &T,
    values: &[(&str, T)],
    variants: &[&str],
    f: &mut Formatter<'_>,
) -> fmt::Result {
    match (enum_index(value, values), value.view()) {
        (None, View::Str(name)) => f.debug_tuple("Unrecognized").field(&name).finish(),
        (index, _) => f.write_str(index.map_or("", |index| variants[index])),
    }
}

/// Formats a struct of plain members, each of whose fields is its wire name with `_` for `-`.
pub fn debug_struct(object: &dyn Object, name: &str, f: &mut Formatter<'_>) -> fmt::Result {
    let mut fields = Fields(f.debug_struct(name));
    object.write(&mut fields);
    fields.0.finish()
}

struct Fields<'a, 'f>(DebugStruct<'a, 'f>);

impl Output for Fields<'_, '_> {
    fn field(&mut self, wire_name: &str, value: &dyn Wire) {
        self.0.field(&wire_name.replace('-', "_"), &value);
    }

    fn takes_absent(&self) -> bool {
        true
    }

    // Only unions and open commands write these, and they derive `Debug`.
    fn member(&mut self, _: &str, _: &View<'_>) {}

    fn untyped(&mut self, _: &JsonMap) {}
}
