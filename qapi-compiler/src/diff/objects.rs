//! Compares structs and unions as what they are on the wire: flat objects.

use std::collections::{BTreeMap, BTreeSet};

use super::{ChangeKind, Comparison, Pair, Step};
use crate::gather::Gather;
use crate::model::{Member, Model, Object, Shape};
use crate::pairing::paired;

/// One side of an object, part of the way through choosing its branches.
#[derive(Clone)]
pub(super) struct Flat<'a> {
    /// The members that are not compared yet.
    members: BTreeMap<&'a str, &'a Member>,
    /// The innermost object so far, which may be a union with branches still to choose.
    object: &'a Object,
    /// Whether it takes any member, so that losing one from its list breaks nothing.
    is_open: bool,
}

impl<'a> Flat<'a> {
    fn choose(&self, branch: &'a Object) -> Self {
        let mut members = self.members.clone();
        members.extend(branch.members.iter().map(|member| (&*member.name, member)));
        Self {
            members,
            object: branch,
            ..*self
        }
    }

    fn tag(&self) -> Option<&'a str> {
        self.object.variants.as_ref().map(|variants| &*variants.tag)
    }

    /// The names of the members that its branches add.
    fn later_members(&self, model: &'a Model) -> BTreeSet<&'a str> {
        let branches = model.flat_objects(self.object).into_iter();
        branches
            .flat_map(|branch| &branch.members)
            .map(|member| &*member.name)
            .gather()
    }

    /// Whether this side, which has no union on `tag`, can have that `value` there.
    fn allows(&self, model: &Model, tag: &str, value: &str) -> bool {
        match self
            .object
            .member(tag)
            .and_then(|member| model.shape(&member.ty))
        {
            Some(Shape::Enum(values)) => values.iter().any(|known| known.name == value),
            _ => true,
        }
    }
}

impl<'a> Step<'a> {
    pub(super) fn objects((old, new): Pair<&'a Object>, is_open: bool) -> Self {
        let flat = |object| {
            Flat {
                members: BTreeMap::new(),
                object,
                is_open,
            }
            .choose(object)
        };
        Self::Objects((flat(old), flat(new)))
    }
}

impl<'a> Comparison<'a> {
    pub(super) fn flats(&mut self, path: &str, (mut old, mut new): Pair<Flat<'a>>) {
        let names = old.members.keys().chain(new.members.keys()).copied();
        if !self.is_new(
            (old.object, new.object),
            names.chain(new.is_open.then_some("*")).collect(),
        ) {
            return;
        }
        // A member that has moved into or out of a branch is compared within each branch.
        let later = (
            old.later_members(self.models.0),
            new.later_members(self.models.1),
        );
        self.work += later.0.len() + later.1.len();
        let listed = (old.members.clone(), new.members.clone());
        for (&name, before, after) in paired(&listed.0, &listed.1) {
            let is_moved = (before.is_none() && later.0.contains(name))
                || (after.is_none() && later.1.contains(name));
            if !is_moved {
                self.member(
                    &format!("{path}.{name}"),
                    (before.copied(), after.copied()),
                    new.is_open,
                );
                old.members.remove(name);
                new.members.remove(name);
            }
        }
        if let Some(tag) = old.tag().or(new.tag()) {
            self.branches(path, tag, (&old, &new));
        }
    }

    fn branches(&mut self, path: &str, tag: &str, (old, new): Pair<&Flat<'a>>) {
        let cases = |model: &'a Model, flat: &Flat<'a>| -> BTreeMap<&'a str, Option<&'a Member>> {
            let cases = model
                .cases(flat.object)
                .into_iter()
                .filter(|_| flat.tag() == Some(tag));
            cases.map(|(value, branch)| (&*value.name, branch)).gather()
        };
        let choices = (cases(self.models.0, old), cases(self.models.1, new));
        for (&value, before, after) in paired(&choices.0, &choices.1) {
            // A side without this tag is the same whatever its value. A value that only one side
            // has is reported with the tag's enum.
            let choose =
                |model: &'a Model, flat: &Flat<'a>, case: Option<&Option<&'a Member>>| match case {
                    Some(branch) => Some(
                        flat.choose(
                            branch
                                .and_then(|branch| model.object(&branch.ty))
                                .unwrap_or(self.nothing),
                        ),
                    ),
                    None => (flat.tag() != Some(tag) && flat.allows(model, tag, value))
                        .then(|| flat.clone()),
                };
            let Some(flats) =
                choose(self.models.0, old, before).zip(choose(self.models.1, new, after))
            else {
                continue;
            };
            let path = format!("{path}({tag}={value})");
            if let (Some(Some(before)), Some(Some(after))) = (before, after) {
                self.meta(&path, "branch ", (&before.meta, &after.meta), false);
                self.type_features(&path, (&before.ty, &after.ty));
            }
            // Waiting steps take memory, so they count for more than a comparison.
            self.work += 20 + flats.0.members.len() + flats.1.members.len();
            self.pending.push_back((path, Step::Objects(flats)));
        }
    }

    fn member(&mut self, path: &str, members: Pair<Option<&'a Member>>, is_open: bool) {
        match members {
            (Some(old), Some(new)) => {
                if old.optional != new.optional {
                    let now = if new.optional { "optional" } else { "required" };
                    self.report(
                        ChangeKind::Changed,
                        path,
                        format!("member is {now} now"),
                        self.is_sent != new.optional,
                    );
                }
                self.meta(
                    path,
                    "member ",
                    (&old.meta, &new.meta),
                    !self.is_sent && !old.optional,
                );
                self.types(path, (&old.ty, &new.ty));
            }
            (Some(old), None) => {
                let is_breaking = if self.is_sent {
                    !is_open
                } else {
                    !old.optional
                };
                self.report(ChangeKind::Removed, path, "member removed", is_breaking);
            }
            (None, Some(new)) if self.is_sent && !new.optional => {
                self.report(ChangeKind::Added, path, "required member added", true)
            }
            (None, _) => self.report(ChangeKind::Added, path, "member added", false),
        }
    }
}
