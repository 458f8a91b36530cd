//! `Debug` for generated types: the same text as a derive gives, at less cost to compile.

use std::fmt::{self, DebugStruct, Formatter};
use std::str::Split;

use crate::JsonMap;
use crate::encode::{Output, View};
use crate::wire::{Object, Wire, enum_index};

/// Formats an enum, given the names of its `variants` in the order of `values`, between spaces.
pub fn debug_enum<T: Wire>(
    value: &T,
    values: &[(&str, T)],
    variants: &str,
    f: &mut Formatter<'_>,
) -> fmt::Result {
    match (enum_index(value, values), value.view()) {
        (None, View::Str(name)) => f.debug_tuple("Unrecognized").field(&name).finish(),
        (index, _) => f.write_str(
            index
                .and_then(|index| variants.split(' ').nth(index))
                .unwrap_or_default(),
        ),
    }
}

/// Formats a struct that has only plain members, given the names of its `fields` between spaces.
pub fn debug_struct(
    object: &dyn Object,
    name: &str,
    fields: &str,
    f: &mut Formatter<'_>,
) -> fmt::Result {
    let mut output = Fields {
        names: fields.split(' '),
        builder: f.debug_struct(name),
    };
    object.write(&mut output);
    output.builder.finish()
}

struct Fields<'a, 'f> {
    names: Split<'a, char>,
    builder: DebugStruct<'a, 'f>,
}

impl Output for Fields<'_, '_> {
    fn field(&mut self, _: &str, value: &dyn Wire) {
        self.builder
            .field(self.names.next().unwrap_or_default(), &value);
    }

    fn takes_absent(&self) -> bool {
        true
    }

    // Only unions and open commands write these, and they derive `Debug`.
    fn member(&mut self, _: &str, _: &View<'_>) {}

    fn untyped(&mut self, _: &JsonMap) {}
}
