//! Compares the types at one position.

use super::{ChangeKind, Comparison, Pair, Step};
use crate::model::{Meta, TypeDef, TypeRef};
use crate::pairing::{self, Form, Likeness, Side, holds};

/// The numbers of the two versions.
const OLD: usize = 0;
const NEW: usize = 1;

fn describe(side: &Side<'_>) -> String {
    match (side.builtin(), side.kind()) {
        (Some(builtin), _) => builtin.name().to_owned(),
        _ if side.values().is_some() => "an enum".to_owned(),
        (_, Some(kind)) => kind.to_string(),
        (_, None) => "an alternate".to_owned(),
    }
}

/// What each of the two versions has in a row.
fn old_and_new<T>(row: &[T], version_of: fn(&T) -> usize) -> Pair<Option<&T>> {
    let find = |version| row.iter().find(|part| version_of(part) == version);
    (find(OLD), find(NEW))
}

impl<'a> Comparison<'a> {
    pub(super) fn types(&mut self, path: &str, types: Pair<&'a TypeRef>) {
        self.type_features(path, types);
        let old = Side::empty(OLD, self.models.0).with_type(types.0);
        let new = Side::empty(NEW, self.models.1).with_type(types.1);
        match Likeness::of(&[old, new]) {
            Likeness::Same(_) => {}
            Likeness::Alternates => self.alternates(path, types, &[old, new]),
            Likeness::Enums => self.values(path, &[old, new]),
            Likeness::Lists => {
                if let (Form::List(old), Form::List(new)) = (old.form, new.form) {
                    let elements = Step::Types((old, new));
                    self.pending.push_back((format!("{path}[]"), elements));
                }
            }
            Likeness::Objects => {
                if let Some((old, new)) = old.object().zip(new.object()) {
                    self.work += old.members.len() + new.members.len();
                    let objects = Step::objects((old, new), false);
                    self.pending.push_back((path.to_owned(), objects));
                }
            }
            // A client must allow for unknown values of an enum, so it reads any string.
            Likeness::Strings if !self.is_sent => self.retyped(path, (&old, &new), false),
            Likeness::Any | Likeness::Strings | Likeness::Integers | Likeness::Unrelated => {
                let has_gained = !holds(old.builtin(), &new);
                let has_lost = !holds(new.builtin(), &old);
                if has_gained || has_lost {
                    let is_breaking = if self.is_sent { has_lost } else { has_gained };
                    self.retyped(path, (&old, &new), is_breaking);
                }
            }
        }
    }

    fn retyped(&mut self, path: &str, (old, new): Pair<&Side<'_>>, is_breaking: bool) {
        let description = format!("type changed from {} to {}", describe(old), describe(new));
        self.report(ChangeKind::Changed, path, description, is_breaking);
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

    fn values(&mut self, path: &str, enums: &[Side<'a>]) {
        let mut rows = pairing::values(enums);
        rows.sort_unstable_by_key(|row| &row[0].item.name);
        for row in rows {
            self.work += row.len();
            let what = format!("value '{}' ", row[0].item.name);
            match old_and_new(&row, |part| part.owner.version) {
                (Some(old), Some(new)) => {
                    self.meta(path, &what, (&old.item.meta, &new.item.meta), false);
                }
                (Some(_), None) => {
                    self.report(ChangeKind::Removed, path, what + "removed", self.is_sent);
                }
                (None, _) => self.report(ChangeKind::Added, path, what + "added", false),
            }
        }
    }

    fn alternates(&mut self, path: &str, types: Pair<&'a TypeRef>, sides: &[Side<'a>]) {
        // An alternate can be a list of itself, with no object between to end the walk.
        if !self.is_new(types, vec!["|"]) {
            return;
        }
        let mut rows = pairing::alternatives(sides);
        rows.sort_unstable_by_key(|row| row[0].kind);
        for row in rows {
            let kind = row[0].kind;
            match old_and_new(&row, |alternative| alternative.side.version) {
                (Some(old), Some(new)) => {
                    if let Some((old, new)) = old.branch.zip(new.branch) {
                        let what = format!("branch for {kind} ");
                        self.meta(path, &what, (&old.meta, &new.meta), false);
                    }
                    let old = old.branch.map_or(types.0, |branch| &branch.ty);
                    let new = new.branch.map_or(types.1, |branch| &branch.ty);
                    self.types(path, (old, new));
                }
                (Some(_), None) => {
                    let description = format!("can no longer be {kind}");
                    self.report(ChangeKind::Removed, path, description, self.is_sent);
                }
                (None, _) => {
                    let description = format!("can be {kind} now");
                    self.report(ChangeKind::Added, path, description, !self.is_sent);
                }
            }
        }
    }
}
