//! Decides where recursive types get a `Box`. That is public API, so the rule is fixed:
//!
//! 1. An alternate's branch is boxed if it leads back to the alternate.
//! 2. A member is boxed if it still leads back to its struct or union after that.
//!
//! A union's branch is never boxed, and a list needs no box.

use crate::graph::Groups;
use crate::model::{Model, Shape, TypeDef, TypeRef};

pub(super) struct Boxes<'a> {
    all: Groups<'a>,
    without_alternates: Groups<'a>,
}

fn held_by_value(def: &TypeDef) -> Vec<&str> {
    fn named(ty: &TypeRef) -> Option<&str> {
        ty.mentioned().filter(|_| matches!(ty, TypeRef::Named(_)))
    }
    match &def.shape {
        Shape::Enum(_) => Vec::new(),
        Shape::Object(object) => object.references().filter_map(named).collect(),
        Shape::Alternate(branches) => branches
            .iter()
            .filter_map(|branch| named(&branch.ty))
            .collect(),
    }
}

impl<'a> Boxes<'a> {
    pub fn new(model: &'a Model) -> Self {
        Self {
            all: Groups::new(model, &held_by_value),
            without_alternates: Groups::new(model, &|def| match def.shape {
                Shape::Alternate(_) => Vec::new(),
                _ => held_by_value(def),
            }),
        }
    }

    /// Whether a member or an alternate's branch of type `ty` is boxed in `owner`.
    pub fn is_boxed(&self, owner: &TypeDef, ty: &TypeRef) -> bool {
        let groups = match owner.shape {
            Shape::Alternate(_) => &self.all,
            _ => &self.without_alternates,
        };
        matches!(ty, TypeRef::Named(target) if groups.is_cyclic(&owner.name, target))
    }
}
