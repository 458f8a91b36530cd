//! Keeps the older names of renamed types, so that widening a range breaks no program.

use super::{Alias, FreeNames, Name, TypeItem};
use crate::model::Model;
use crate::names;

/// An alias for each older name that is free. A union brings its enum and its module along.
pub(super) fn of(model: &Model, types: &[TypeItem<'_>], free: &mut FreeNames) -> Vec<Alias> {
    let mut aliases = Vec::new();
    for (old, new) in &model.aliases {
        let Ok(index) = types.binary_search_by_key(&&**new, |item| item.head().1.wire_name) else {
            continue;
        };
        let mut add = |old: String, new: &Name| {
            let alias = free.try_take(old).map(|old| Alias {
                old,
                new: new.clone(),
            });
            aliases.extend(alias);
        };
        add(names::type_name(old), types[index].head().0);
        if let TypeItem::Union(union) = &types[index] {
            add(
                names::module(&names::type_name(old)),
                &union.constructors.module,
            );
            if union.common.is_some() {
                add(names::branch_enum(old), &union.name);
            }
        }
    }
    aliases
}
