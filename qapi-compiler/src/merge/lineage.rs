//! Follows a type from one version to the next, through renames.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use super::Version;
use super::position::{Form, Source};
use crate::model::{Member, Model, Object, Payload, Shape, TypeDef, TypeRef};

/// The default follows no type anywhere.
#[derive(Default)]
pub(super) struct Lineage<'a> {
    versions: &'a [Version],
    /// By a type's version, the neighbouring version and its name: the type of another name that
    /// the neighbour has at the same position.
    renames: BTreeMap<(usize, usize, &'a str), &'a TypeDef>,
}

impl<'a> Lineage<'a> {
    pub fn new(versions: &'a [Version]) -> Self {
        let mut renames = BTreeMap::new();
        for (older, pair) in versions.windows(2).enumerate() {
            for (old, new) in renamed(&pair[0].model, &pair[1].model) {
                renames.entry((older, older + 1, &*old.name)).or_insert(new);
                renames.entry((older + 1, older, &*new.name)).or_insert(old);
            }
        }
        Self { versions, renames }
    }

    /// Adds the same type in the versions before and after those of `sources`, as far as it goes.
    pub fn complete(&self, sources: &mut Vec<Source<'a>>) {
        while let Some(older) = sources.last().and_then(|oldest| self.neighbour(oldest, -1)) {
            sources.push(older);
        }
        while let Some(newer) = sources.first().and_then(|newest| self.neighbour(newest, 1)) {
            sources.insert(0, newer);
        }
    }

    fn neighbour(&self, source: &Source<'a>, step: isize) -> Option<Source<'a>> {
        let (def, version) = (source.def()?, source.version.checked_add_signed(step)?);
        let (here, there) = (
            &self.versions.get(source.version)?.model,
            &self.versions.get(version)?.model,
        );
        let namesake = there.types.get(&def.name).map(|other| &**other);
        let same = namesake.filter(|other| are_alike((here, def), (there, other)));
        let def = same.or_else(|| {
            self.renames
                .get(&(source.version, version, &def.name))
                .copied()
        })?;
        Some(Source {
            version,
            form: Form::Def(def),
        })
    }
}

/// Whether two types of one name can be the same type: a name may be used again for another.
fn are_alike((model, def): (&Model, &TypeDef), (other_model, other): (&Model, &TypeDef)) -> bool {
    match (&def.shape, &other.shape) {
        _ if std::ptr::eq(def, other) => true,
        (Shape::Object(object), Shape::Object(other)) => {
            counterparts(&object.members, &other.members)
                .into_iter()
                .all(|(ty, other_ty)| {
                    let kinds = model.json_kind(ty).zip(other_model.json_kind(other_ty));
                    kinds.is_none_or(|(kind, other_kind)| kind == other_kind)
                })
        }
        (shape, other) => shape.json_kind() == other.json_kind(),
    }
}

/// The types of the members that have the same name in both lists.
fn counterparts<'a>(old: &'a [Member], new: &'a [Member]) -> Vec<(&'a TypeRef, &'a TypeRef)> {
    let new: BTreeMap<_, _> = new
        .iter()
        .map(|member| (&member.name, &member.ty))
        .collect();
    old.iter()
        .filter_map(|member| Some((&member.ty, *new.get(&member.name)?)))
        .collect()
}

/// The pairs of differently named types that two models have at one position.
fn renamed<'a>(old: &'a Model, new: &'a Model) -> Vec<(&'a TypeDef, &'a TypeDef)> {
    let mut walk = Walk {
        old,
        new,
        seen: BTreeSet::new(),
        pending: Vec::new(),
    };
    // A definition that both share names the same types in both, so only changed ones matter.
    fn changed<'a, T>(
        old: &'a BTreeMap<String, Rc<T>>,
        new: &'a BTreeMap<String, Rc<T>>,
    ) -> Vec<(&'a T, &'a T)> {
        let pairs = old
            .iter()
            .filter_map(|(name, old)| Some((old, new.get(name)?)));
        pairs
            .filter(|(old, new)| !Rc::ptr_eq(old, new))
            .map(|(old, new)| (&**old, &**new))
            .collect()
    }
    for (old, new) in changed(&old.commands, &new.commands) {
        walk.payloads(&old.arguments, &new.arguments);
        if let (Some(old), Some(new)) = (&old.returns, &new.returns) {
            walk.types(old, new);
        }
    }
    for (old, new) in changed(&old.events, &new.events) {
        walk.payloads(&old.data, &new.data);
    }
    for (old, new) in changed(&old.types, &new.types) {
        walk.contents(old, new);
    }
    let mut found = Vec::new();
    while let Some((old, new)) = walk.pending.pop() {
        found.push((old, new));
        walk.contents(old, new);
    }
    found
}

struct Walk<'a> {
    old: &'a Model,
    new: &'a Model,
    seen: BTreeSet<(&'a str, &'a str)>,
    pending: Vec<(&'a TypeDef, &'a TypeDef)>,
}

impl<'a> Walk<'a> {
    fn payloads(&mut self, old: &'a Payload, new: &'a Payload) {
        match (old, new) {
            (Payload::Named(old), Payload::Named(new)) => self.names(old, new),
            _ => self.objects(self.old.payload(old), self.new.payload(new)),
        }
    }

    fn types(&mut self, old: &'a TypeRef, new: &'a TypeRef) {
        match (old, new) {
            (TypeRef::Named(old), TypeRef::Named(new)) => self.names(old, new),
            (TypeRef::List(old), TypeRef::List(new)) => self.types(old, new),
            _ => {}
        }
    }

    fn names(&mut self, old: &'a str, new: &'a str) {
        if old != new && self.seen.insert((old, new)) {
            let (old, new) = (&self.old.types[old], &self.new.types[new]);
            if old.shape.json_kind() == new.shape.json_kind() {
                self.pending.push((old, new));
            }
        }
    }

    fn contents(&mut self, old: &'a TypeDef, new: &'a TypeDef) {
        match (&old.shape, &new.shape) {
            (Shape::Object(old), Shape::Object(new)) => self.objects(old, new),
            (Shape::Alternate(old), Shape::Alternate(new)) => {
                for (old, new) in old
                    .iter()
                    .flat_map(|old| new.iter().map(move |new| (old, new)))
                {
                    self.types(&old.ty, &new.ty);
                }
            }
            _ => {}
        }
    }

    fn objects(&mut self, old: &'a Object, new: &'a Object) {
        let mut pairs = counterparts(&old.members, &new.members);
        if let (Some(old), Some(new)) = (&old.variants, &new.variants) {
            pairs.extend(counterparts(&old.branches, &new.branches));
        }
        for (old, new) in pairs {
            self.types(old, new);
        }
    }
}
