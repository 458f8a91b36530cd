//! Compares what one command or event has in two models, nearest positions first.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::ptr;

use super::{Change, ChangeKind, paired};
use crate::model::{Builtin, EnumValue, JsonKind, Member, Meta, Model, Object, Shape, TypeRef};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Direction {
    /// The client sends it, so taking less than before breaks the client.
    ToPeer,
    /// The client receives it, so sending more kinds than before, or fewer members, does.
    FromPeer,
}

/// The old and the new of something.
type Pair<T> = (T, T);

/// One side of an object, part of the way through choosing its branches.
#[derive(Clone)]
struct Flat<'a> {
    /// The members that are not compared yet.
    members: BTreeMap<&'a str, &'a Member>,
    /// The innermost object so far, which may be a union with branches still to choose.
    object: &'a Object,
}

impl<'a> Flat<'a> {
    fn with(mut members: BTreeMap<&'a str, &'a Member>, object: &'a Object) -> Self {
        members.extend(object.members.iter().map(|member| (&*member.name, member)));
        Self { members, object }
    }

    fn tag(&self) -> Option<&'a str> {
        self.object.variants.as_ref().map(|variants| &*variants.tag)
    }
}

pub(super) struct Walk<'a> {
    models: Pair<&'a Model>,
    nothing: &'a Object,
    subject: (&'static str, &'a str),
    changes: &'a mut Vec<Change>,
    direction: Direction,
    /// Whether the new command takes any argument, so that losing one from its list breaks nothing.
    is_open: bool,
    seen: BTreeSet<(usize, usize, Vec<&'a str>)>,
    pending: VecDeque<(String, Pair<Flat<'a>>)>,
}

impl<'a> Walk<'a> {
    pub fn new(
        old: &'a Model,
        new: &'a Model,
        nothing: &'a Object,
        subject: (&'static str, &'a str),
        changes: &'a mut Vec<Change>,
    ) -> Self {
        let (seen, pending) = Default::default();
        Self {
            models: (old, new),
            nothing,
            subject,
            changes,
            direction: Direction::ToPeer,
            is_open: false,
            seen,
            pending,
        }
    }

    pub fn report(
        &mut self,
        kind: ChangeKind,
        path: &str,
        description: impl Into<String>,
        is_breaking: bool,
    ) {
        let (category, name) = self.subject;
        self.changes.push(Change {
            kind,
            category,
            name: name.to_owned(),
            path: path.to_owned(),
            description: description.into(),
            is_breaking,
        });
    }

    /// Reports a command or event that is added or removed; gives both forms of any other.
    pub fn message<T>(
        &mut self,
        old: Option<(T, &Meta)>,
        new: Option<(T, &Meta)>,
    ) -> Option<Pair<T>> {
        match (old, new) {
            (Some(old), Some(new)) => {
                self.meta("", "", (old.1, new.1));
                return Some((old.0, new.0));
            }
            (Some(_), None) => self.report(ChangeKind::Removed, "", "removed", true),
            (None, _) => self.report(ChangeKind::Added, "", "added", false),
        }
        None
    }

    pub fn arguments(&mut self, objects: Pair<&'a Object>, is_open: bool) {
        self.is_open = is_open;
        self.run("arguments", Direction::ToPeer, objects);
    }

    pub fn returns(&mut self, old: Option<&'a TypeRef>, new: Option<&'a TypeRef>) {
        let object = |model: &'a Model, ty: Option<&'a TypeRef>| {
            ty.map_or(Some(self.nothing), |ty| model.object(ty))
        };
        if let Some(objects) = object(self.models.0, old).zip(object(self.models.1, new)) {
            return self.run("return", Direction::FromPeer, objects);
        }
        self.direction = Direction::FromPeer;
        self.seen.clear();
        match (old, new) {
            (Some(old), Some(new)) => self.types("return", (old, new)),
            (None, _) => self.report(
                ChangeKind::Changed,
                "return",
                "was an empty object, and is no object now",
                true,
            ),
            (_, None) => self.report(
                ChangeKind::Changed,
                "return",
                "is an empty object now",
                true,
            ),
        }
        self.drain();
    }

    pub fn run(&mut self, path: &str, direction: Direction, objects: Pair<&'a Object>) {
        self.direction = direction;
        self.seen.clear();
        self.objects(path, objects);
        self.drain();
    }

    fn drain(&mut self) {
        while let Some((path, flats)) = self.pending.pop_front() {
            self.flats(&path, flats);
        }
    }

    fn objects(&mut self, path: &str, (old, new): Pair<&'a Object>) {
        self.enqueue(
            path.to_owned(),
            (
                Flat::with(BTreeMap::new(), old),
                Flat::with(BTreeMap::new(), new),
            ),
        );
    }

    fn enqueue(&mut self, path: String, (old, new): Pair<Flat<'a>>) {
        let names = old
            .members
            .keys()
            .chain(new.members.keys())
            .copied()
            .collect();
        if self.seen.insert((
            ptr::from_ref(old.object).addr(),
            ptr::from_ref(new.object).addr(),
            names,
        )) {
            self.pending.push_back((path, (old, new)));
        }
    }

    fn flats(&mut self, path: &str, (mut old, mut new): Pair<Flat<'a>>) {
        // A member that has moved into or out of a branch is compared within each branch.
        let in_branches = |model: &'a Model, object: &'a Object| -> BTreeSet<&'a str> {
            let branches = model.flat_objects(object).into_iter();
            branches
                .flat_map(|branch| &branch.members)
                .map(|member| &*member.name)
                .collect()
        };
        let later = (
            in_branches(self.models.0, old.object),
            in_branches(self.models.1, new.object),
        );
        let listed = (old.members.clone(), new.members.clone());
        for (&name, before, after) in paired(&listed.0, &listed.1) {
            let is_moved = (before.is_none() && later.0.contains(name))
                || (after.is_none() && later.1.contains(name));
            if !is_moved {
                self.member(&format!("{path}.{name}"), before.copied(), after.copied());
                old.members.remove(name);
                new.members.remove(name);
            }
        }

        let Some(tag) = old.tag().or(new.tag()) else {
            return;
        };
        let cases = |model: &'a Model, flat: &Flat<'a>| -> BTreeMap<&'a str, &'a Object> {
            let branch = |branch: Option<&Member>| {
                branch
                    .and_then(|b| model.object(&b.ty))
                    .unwrap_or(self.nothing)
            };
            let cases = model
                .cases(flat.object)
                .into_iter()
                .filter(|_| flat.tag() == Some(tag));
            cases
                .map(|(value, chosen)| (&*value.name, branch(chosen)))
                .collect()
        };
        let choices = (cases(self.models.0, &old), cases(self.models.1, &new));
        for (&value, before, after) in paired(&choices.0, &choices.1) {
            // A side without this tag is the same whatever its value. A value that only one side
            // has is reported with the tag's enum.
            let choose = |flat: &Flat<'a>, branch: Option<&&'a Object>| match branch {
                Some(branch) => Some(Flat::with(flat.members.clone(), branch)),
                None => (flat.tag() != Some(tag)).then(|| flat.clone()),
            };
            if let Some(flats) = choose(&old, before).zip(choose(&new, after)) {
                self.enqueue(format!("{path}({tag}={value})"), flats);
            }
        }
    }

    fn member(&mut self, path: &str, old: Option<&'a Member>, new: Option<&'a Member>) {
        let is_sent = self.direction == Direction::ToPeer;
        match (old, new) {
            (Some(old), Some(new)) => {
                if old.optional != new.optional {
                    let now = if new.optional { "optional" } else { "required" };
                    self.report(
                        ChangeKind::Changed,
                        path,
                        format!("member is {now} now"),
                        is_sent != new.optional,
                    );
                }
                self.meta(path, "member ", (&old.meta, &new.meta));
                self.types(path, (&old.ty, &new.ty));
            }
            (Some(old), None) => {
                let is_still_taken = self.is_open && path.matches('.').count() == 1;
                let is_breaking = if is_sent {
                    !is_still_taken
                } else {
                    !old.optional
                };
                self.report(ChangeKind::Removed, path, "member removed", is_breaking);
            }
            (None, Some(new)) if is_sent && !new.optional => {
                self.report(ChangeKind::Added, path, "required member added", true)
            }
            (None, _) => self.report(ChangeKind::Added, path, "member added", false),
        }
    }

    /// Compares features and conditions. `what` starts each description.
    fn meta(&mut self, path: &str, what: &str, (old, new): Pair<&Meta>) {
        for feature in new
            .features
            .iter()
            .filter(|feature| old.feature(&feature.name).is_none())
        {
            match &*feature.name {
                "deprecated" => self.report(
                    ChangeKind::Deprecated,
                    path,
                    format!("{what}deprecated"),
                    false,
                ),
                name => self.report(
                    ChangeKind::Changed,
                    path,
                    format!("{what}gained the feature '{name}'"),
                    false,
                ),
            }
        }
        for feature in old
            .features
            .iter()
            .filter(|feature| new.feature(&feature.name).is_none())
        {
            self.report(
                ChangeKind::Changed,
                path,
                format!("{what}lost the feature '{}'", feature.name),
                false,
            );
        }
        if old.condition != new.condition {
            let builds = new
                .condition
                .as_ref()
                .map_or("every build".to_owned(), |when| {
                    format!("builds with {when}")
                });
            self.report(
                ChangeKind::Changed,
                path,
                format!("{what}is in {builds} now"),
                false,
            );
        }
    }

    /// Reports that a type holds values that it did not, or has lost some, or both.
    fn retyped(&mut self, path: &str, types: Pair<&TypeRef>, has_gained: bool, has_lost: bool) {
        let describe = |model: &Model, ty: &TypeRef| match (ty, model.shape(ty)) {
            (TypeRef::List(_), _) => "an array".to_owned(),
            (_, Some(Shape::Enum(_))) => "an enum".to_owned(),
            (_, Some(Shape::Object(_))) => "an object".to_owned(),
            (_, Some(Shape::Alternate(_))) => "an alternate".to_owned(),
            (_, None) => ty.to_string(),
        };
        let description = format!(
            "type changed from {} to {}",
            describe(self.models.0, types.0),
            describe(self.models.1, types.1)
        );
        let is_breaking = if self.direction == Direction::ToPeer {
            has_lost
        } else {
            has_gained
        };
        self.report(ChangeKind::Changed, path, description, is_breaking);
    }

    fn types(&mut self, path: &str, types @ (old, new): Pair<&'a TypeRef>) {
        use TypeRef::{Builtin as Simple, List};
        let shapes = (self.models.0.shape(old), self.models.1.shape(new));
        match (types, shapes) {
            ((Simple(old), Simple(new)), _) if old == new => {}
            ((Simple(Builtin::Any), _), _) => self.retyped(path, types, false, true),
            ((_, Simple(Builtin::Any)), _) => self.retyped(path, types, true, false),
            (_, (Some(Shape::Alternate(_)), _) | (_, Some(Shape::Alternate(_)))) => {
                self.alternates(path, types)
            }
            ((List(old), List(new)), _) => self.types(&format!("{path}[]"), (old, new)),
            (_, (Some(Shape::Object(old)), Some(Shape::Object(new)))) => {
                self.objects(path, (old, new))
            }
            (_, (Some(Shape::Enum(old)), Some(Shape::Enum(new)))) => self.values(path, (old, new)),
            ((Simple(Builtin::Str), _), (_, Some(Shape::Enum(_)))) => {
                self.retyped(path, types, false, true)
            }
            ((_, Simple(Builtin::Str)), (Some(Shape::Enum(_)), _)) => {
                self.retyped(path, types, false, false)
            }
            ((Simple(old), Simple(new)), _) => match (old.range(), new.range()) {
                (Some(old), Some(new)) if old == new => {}
                (Some(old), Some(new)) => self.retyped(
                    path,
                    types,
                    new.0 < old.0 || new.1 > old.1,
                    old.0 < new.0 || old.1 > new.1,
                ),
                (Some(_), None) => self.retyped(path, types, true, *new != Builtin::Number),
                (None, Some(_)) => self.retyped(path, types, *old != Builtin::Number, true),
                (None, None) => self.retyped(path, types, true, true),
            },
            _ => self.retyped(path, types, true, true),
        }
    }

    fn values(&mut self, path: &str, (old, new): Pair<&'a [EnumValue]>) {
        let by_name = |values: &'a [EnumValue]| {
            values
                .iter()
                .map(|value| (&value.name, &value.meta))
                .collect()
        };
        for (name, old, new) in paired(&by_name(old), &by_name(new)) {
            let what = format!("value '{name}' ");
            match (old, new) {
                (Some(old), Some(new)) => self.meta(path, &what, (old, new)),
                (Some(_), None) => self.report(
                    ChangeKind::Removed,
                    path,
                    what + "removed",
                    self.direction == Direction::ToPeer,
                ),
                (None, _) => self.report(ChangeKind::Added, path, what + "added", false),
            }
        }
    }

    /// Compares by JSON kind. A type that is no alternate counts as one with a single branch.
    fn alternates(&mut self, path: &str, (old, new): Pair<&'a TypeRef>) {
        let by_kind = |model: &'a Model, ty: &'a TypeRef| -> BTreeMap<JsonKind, &'a TypeRef> {
            let branches = match model.shape(ty) {
                Some(Shape::Alternate(branches)) => {
                    branches.iter().map(|branch| &branch.ty).collect()
                }
                _ => vec![ty],
            };
            branches
                .into_iter()
                .filter_map(|ty| Some((model.json_kind(ty)?, ty)))
                .collect()
        };
        // An alternate can be a list of itself, with no object between to end the walk.
        if !self.seen.insert((
            ptr::from_ref(old).addr(),
            ptr::from_ref(new).addr(),
            vec![""],
        )) {
            return;
        }
        let is_sent = self.direction == Direction::ToPeer;
        for (kind, old, new) in paired(&by_kind(self.models.0, old), &by_kind(self.models.1, new)) {
            match (old, new) {
                (Some(old), Some(new)) => self.types(path, (old, new)),
                (Some(_), None) => self.report(
                    ChangeKind::Removed,
                    path,
                    format!("can no longer be {kind}"),
                    is_sent,
                ),
                (None, _) => self.report(
                    ChangeKind::Added,
                    path,
                    format!("can be {kind} now"),
                    !is_sent,
                ),
            }
        }
    }
}
