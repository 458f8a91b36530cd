//! Refuses types that nest so deeply that rustc would give up inside the generated code.

use std::collections::BTreeMap;

use crate::emit::has_branch_enum;
use crate::error::Fault;
use crate::graph::innermost_first;
use crate::limits;
use crate::model::{Member, Model, Shape, TypeRef};

/// The levels that rustc counts for a `Vec`.
const LIST_LEVELS: usize = 3;

pub(crate) fn check(model: &Model) -> Result<(), Fault> {
    let mut depths = BTreeMap::new();
    for def in innermost_first(model) {
        // A type that has no depth yet lies on a cycle, where rustc stops too.
        let depth_of = |member: &Member| {
            let inner = member
                .ty
                .mentioned()
                .and_then(|name| depths.get(name))
                .unwrap_or(&0);
            let list = if matches!(member.ty, TypeRef::List(_)) {
                LIST_LEVELS
            } else {
                0
            };
            inner + list + usize::from(member.may_be_absent())
        };
        let deepest = |members: &[Member]| members.iter().map(depth_of).max().unwrap_or(0);
        let depth = 1 + match &def.shape {
            Shape::Enum(_) => 0,
            Shape::Alternate(branches) => deepest(branches),
            Shape::Object(object) => {
                let branches = object
                    .variants
                    .as_ref()
                    .map_or(0, |variants| deepest(&variants.branches));
                deepest(&object.members).max(branches + usize::from(has_branch_enum(object)))
            }
        };
        if depth > limits::TYPE_DEPTH {
            let message = format!(
                "'{}' holds types more than {} levels deep",
                def.name,
                limits::TYPE_DEPTH
            );
            let help =
                "flatten some of them; an optional member counts as a level, and a list as three";
            return Err(Fault::new(def.meta.origin.as_ref(), message, help));
        }
        depths.insert(def.name.as_str(), depth);
    }
    Ok(())
}
