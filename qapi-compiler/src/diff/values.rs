//! Compares the types at one position.

use std::collections::BTreeMap;

use super::{ChangeKind, Pair, Step, Walk, paired};
use crate::model::{Builtin, EnumValue, JsonKind, Meta, Model, Shape, TypeDef, TypeRef};

fn describe(model: &Model, ty: &TypeRef) -> String {
    match (ty, model.shape(ty)) {
        (TypeRef::List(_), _) => "an array".to_owned(),
        (_, Some(Shape::Enum(_))) => "an enum".to_owned(),
        (_, Some(Shape::Object(_))) => "an object".to_owned(),
        (_, Some(Shape::Alternate(_))) => "an alternate".to_owned(),
        (_, None) => ty.to_string(),
    }
}

/// An alternate's branches by JSON kind. Any other type counts as one with a single branch.
fn by_kind<'a>(
    model: &'a Model,
    ty: &'a TypeRef,
) -> BTreeMap<JsonKind, (&'a TypeRef, Option<&'a Meta>)> {
    let branches = match model.shape(ty) {
        Some(Shape::Alternate(branches)) => branches
            .iter()
            .map(|branch| (&branch.ty, Some(&branch.meta)))
            .collect(),
        _ => vec![(ty, None)],
    };
    branches
        .into_iter()
        .filter_map(|branch| Some((model.json_kind(branch.0)?, branch)))
        .collect()
}

impl<'a> Walk<'a> {
    pub(super) fn types(&mut self, path: &str, types @ (old, new): Pair<&'a TypeRef>) {
        use TypeRef::{Builtin as Simple, List};
        self.type_features(path, types);
        // Whether the new type holds values that the old did not, and whether it has lost some.
        let (has_gained, has_lost) =
            match (types, (self.models.0.shape(old), self.models.1.shape(new))) {
                ((Simple(old), Simple(new)), _) if old == new => return,
                ((Simple(Builtin::Any), _), _) => (false, true),
                ((_, Simple(Builtin::Any)), _) => (true, false),
                (_, (Some(Shape::Alternate(_)), _) | (_, Some(Shape::Alternate(_)))) => {
                    return self.alternates(path, types);
                }
                ((List(old), List(new)), _) => {
                    return self
                        .pending
                        .push_back((format!("{path}[]"), Step::Types((old, new))));
                }
                (_, (Some(Shape::Object(old)), Some(Shape::Object(new)))) => {
                    self.work += old.members.len() + new.members.len();
                    return self
                        .pending
                        .push_back((path.to_owned(), Step::objects((old, new), false)));
                }
                (_, (Some(Shape::Enum(old)), Some(Shape::Enum(new)))) => {
                    return self.values(path, (old, new));
                }
                ((Simple(Builtin::Str), _), (_, Some(Shape::Enum(_)))) => (false, true),
                // A client must allow for unknown values of an enum anyway.
                ((_, Simple(Builtin::Str)), (Some(Shape::Enum(_)), _)) => (false, false),
                ((Simple(old), Simple(new)), _) => match (old.range(), new.range()) {
                    (Some(old), Some(new)) if old == new => return,
                    (Some(old), Some(new)) => (
                        new.0 < old.0 || new.1 > old.1,
                        old.0 < new.0 || old.1 > new.1,
                    ),
                    (Some(_), None) => (true, *new != Builtin::Number),
                    (None, Some(_)) => (*old != Builtin::Number, true),
                    (None, None) => (true, true),
                },
                _ => (true, true),
            };
        let description = format!(
            "type changed from {} to {}",
            describe(self.models.0, old),
            describe(self.models.1, new)
        );
        self.report(
            ChangeKind::Changed,
            path,
            description,
            if self.is_sent { has_lost } else { has_gained },
        );
    }

    /// A type's features show in introspection. Its condition does not count apart from its uses.
    pub(super) fn type_features(&mut self, path: &str, (old, new): Pair<&TypeRef>) {
        let (TypeRef::Named(old), TypeRef::Named(new)) = (old, new) else {
            return;
        };
        let (old, new): Pair<&TypeDef> = (&self.models.0.types[old], &self.models.1.types[new]);
        if old.meta.features != new.meta.features && self.is_new((old, new), vec!["features"]) {
            let features = |def: &TypeDef| Meta {
                features: def.meta.features.clone(),
                ..Meta::default()
            };
            self.meta(path, "type ", (&features(old), &features(new)), false);
        }
    }

    fn values(&mut self, path: &str, (old, new): Pair<&'a [EnumValue]>) {
        self.work += old.len() + new.len();
        let by_name = |values: &'a [EnumValue]| {
            values
                .iter()
                .map(|value| (&value.name, &value.meta))
                .collect()
        };
        for (name, old, new) in paired(&by_name(old), &by_name(new)) {
            let what = format!("value '{name}' ");
            match (old, new) {
                (Some(old), Some(new)) => self.meta(path, &what, (old, new), false),
                (Some(_), None) => {
                    self.report(ChangeKind::Removed, path, what + "removed", self.is_sent)
                }
                (None, _) => self.report(ChangeKind::Added, path, what + "added", false),
            }
        }
    }

    fn alternates(&mut self, path: &str, types @ (old, new): Pair<&'a TypeRef>) {
        // An alternate can be a list of itself, with no object between to end the walk.
        if !self.is_new(types, vec!["|"]) {
            return;
        }
        for (kind, old, new) in paired(&by_kind(self.models.0, old), &by_kind(self.models.1, new)) {
            match (old, new) {
                (Some(old), Some(new)) => {
                    if let Some(metas) = old.1.zip(new.1) {
                        self.meta(path, &format!("branch for {kind} "), metas, false);
                    }
                    self.types(path, (old.0, new.0));
                }
                (Some(_), None) => self.report(
                    ChangeKind::Removed,
                    path,
                    format!("can no longer be {kind}"),
                    self.is_sent,
                ),
                (None, _) => self.report(
                    ChangeKind::Added,
                    path,
                    format!("can be {kind} now"),
                    !self.is_sent,
                ),
            }
        }
    }
}
