//! Refuses types that nest so deeply that rustc would give up inside the generated code.

use std::collections::BTreeMap;

use crate::error::Fault;
use crate::gather::Gather;
use crate::graph::innermost_first;
use crate::limits;
use crate::lower::{Binding, Struct, Type, TypeItem};
use crate::model::Model;

/// The levels that rustc counts for a `Vec`.
const LIST_LEVELS: usize = 3;

pub(super) fn check(model: &Model, binding: &Binding<'_>) -> Result<(), Fault> {
    let items = binding.types.iter();
    let items: BTreeMap<_, _> = items.map(|item| (item.head().1.wire_name, item)).gather();
    let mut depths = Depths::default();
    for def in innermost_first(model) {
        if depths.measure(items[&*def.name]) > limits::TYPE_DEPTH {
            let message = format!(
                "'{}' holds types more than {} levels deep",
                def.name,
                limits::TYPE_DEPTH
            );
            let help =
                "flatten some of them; an optional member counts as a level, and a list as three";
            return Err(Fault::new(def.meta.origin.as_ref(), message, help));
        }
    }
    Ok(())
}

/// The depth of each Rust type that has been measured.
#[derive(Default)]
struct Depths<'a>(BTreeMap<&'a str, usize>);

impl<'a> Depths<'a> {
    fn measure(&mut self, item: &'a TypeItem<'_>) -> usize {
        match item {
            TypeItem::Enum(item) => self.record(&item.name, None),
            TypeItem::Struct(item) => self.measure_struct(item),
            TypeItem::Alternate(item) => {
                let deepest = item.branches.iter().map(|it| self.of(&it.value.ty)).max();
                self.record(&item.name, deepest)
            }
            TypeItem::Union(union) => {
                let payloads = union.branches.iter().filter_map(|it| it.payload.as_ref());
                let depth = self.record(&union.name, payloads.map(|ty| self.of(ty)).max());
                (union.common.as_ref()).map_or(depth, |common| self.measure_struct(common))
            }
        }
    }

    fn measure_struct(&mut self, item: &'a Struct<'_>) -> usize {
        let fields = item.fields.iter();
        let depths = fields.map(|it| self.of(&it.value.ty) + usize::from(!it.is_required()));
        self.record(&item.name, depths.max())
    }

    fn record(&mut self, name: &'a str, deepest_part: Option<usize>) -> usize {
        let depth = 1 + deepest_part.unwrap_or(0);
        self.0.insert(name, depth);
        depth
    }

    fn of(&self, ty: &Type) -> usize {
        match ty {
            Type::Builtin(_) => 0,
            // A type that has no depth yet lies on a cycle, where rustc stops too.
            Type::Named(name) => self.0.get(&**name).copied().unwrap_or(0),
            Type::List(element) => LIST_LEVELS + self.of(element),
        }
    }
}
