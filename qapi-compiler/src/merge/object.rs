//! Merges structs and unions, in any mix.

use std::collections::BTreeSet;

use super::graph::{MergedMember, MergedObject, MergedType, MergedVariants, NodeId, Role};
use super::merger::Merger;
use super::position::{Position, insert};
use crate::error::Fault;
use crate::model::{JsonKind, Member};
use crate::pairing::{self, Form, Part, Side};

/// One member or branch, as each version has it.
type Row<'a> = Vec<Part<'a, Member>>;

impl<'a> Merger<'a> {
    /// Merges the objects at `position`, but for the members in `omitted`.
    ///
    /// Structs alone give a struct with every member of any of them. If a version has a union, the
    /// result is a union with that tag, and the work is to decide where each member goes. On the
    /// wire a union is one flat object, so QEMU can move a member between the common part and a
    /// branch without changing a byte. In Rust it must be in one place only.
    ///
    /// A member is common in the result if it is common in any version that has the tag, be that
    /// version a union or a struct. The branches that had it in other versions leave it out: that
    /// is their `omitted`, which they pass on to their own branches if they are unions too. The
    /// versions that lack the tag can be no branch. They become one more variant, `Untagged`, which
    /// holds their other members.
    pub(super) fn object(
        &mut self,
        position: &Position<'a>,
        omitted: &BTreeSet<&'a str>,
    ) -> Result<MergedObject<'a>, Fault> {
        let mut tags = position.sides.iter().filter_map(Side::tag);
        let tag = tags.next();
        if tags.any(|other| Some(other) != tag) || tag.is_some_and(|tag| omitted.contains(tag)) {
            return Err(position.conflict(self.versions));
        }
        let has_tag = |side: &Side<'a>| tag.is_none_or(|tag| side.member(tag).is_some());
        let (tagged, tagless): (Vec<_>, Vec<_>) = position.sides.iter().copied().partition(has_tag);

        let mut common = omitted.clone();
        let mut members = Vec::new();
        for mut row in pairing::members(&tagged) {
            let name = &*row[0].item.name;
            if common.insert(name) {
                for &owner in &tagless {
                    if let Some(item) = owner.member(name) {
                        add(&mut row, Part { owner, item });
                    }
                }
                members.push(self.member(position, row, tag == Some(name))?);
            }
        }
        let variants = tag.map(|tag| MergedVariants {
            tag,
            branches: self.branches(position, tag, &tagged, &common),
            untagged: self.untagged(position, tag, &common),
        });
        Ok(MergedObject { members, variants })
    }

    /// Merges a common member. `row` has it from the versions in which it is no branch's.
    fn member(
        &mut self,
        position: &Position<'a>,
        mut row: Row<'a>,
        is_tag: bool,
    ) -> Result<MergedMember<'a>, Fault> {
        let name = &*row[0].item.name;
        let mut requiring = Vec::with_capacity(position.sides.len());
        for part in &row {
            if !part.item.may_be_absent() {
                requiring.push(part.owner.version);
            }
        }
        if row.len() < position.sides.len() {
            for &side in &position.sides {
                if side.tag().is_some() && side.member(name).is_none() {
                    for item in branch_members(&side).filter(|member| member.name == name) {
                        add(&mut row, Part { owner: side, item });
                    }
                    requiring.extend(every_branch_requires(side, name).then_some(side.version));
                }
            }
        }

        let newest = &row[0].item.meta;
        let mut meta = self.notes.of_row(&row, newest);
        let sides = row.iter().map(Part::side).collect();
        let mut child = position.child(&format!(".{name}"), newest, sides);
        let optional = !is_tag && requiring.len() < position.sides.len();
        if optional {
            let required_in = self.notes.releases(&self.notes.set(&requiring, |&n| n));
            meta.required_in = Some(required_in).filter(|set| !set.0.is_empty());
        }
        if is_tag {
            // A tag is always an enum and always there. A value without it is `Untagged`.
            let is_string = |side: &Side<'a>| side.kind() == Some(JsonKind::String);
            if !child.sides.iter().all(is_string) {
                return Err(child.conflict(self.versions));
            }
            child.sides.retain(|side| side.values().is_some());
            meta.condition = None;
        }
        Ok(MergedMember {
            name,
            ty: self.merged_type(child)?,
            optional,
            meta,
        })
    }

    /// A branch for each value of the tag that has one in any of the `tagged` versions.
    fn branches(
        &mut self,
        position: &Position<'a>,
        tag: &str,
        tagged: &[Side<'a>],
        common: &BTreeSet<&'a str>,
    ) -> Vec<MergedMember<'a>> {
        let mut branches = Vec::new();
        for row in pairing::branches(tagged) {
            let Member { name, meta, .. } = row[0].item;
            let mut sides: Vec<_> = row.iter().map(Part::side).collect();
            if row.len() < tagged.len() {
                // Where the tag could have this value but added no members, the branch is empty.
                for side in tagged.iter().filter(|side| is_bare(side, tag, name)) {
                    insert(&mut sides, side.with(Form::Empty));
                }
            }
            let child = position.child(&format!("({tag}={name})"), meta, sides);
            branches.push(MergedMember {
                name,
                ty: MergedType::Node(self.node_in_union(child, common, Role::Plain)),
                optional: false,
                meta: self.notes.of_row(&row, meta),
            });
        }
        branches
    }

    /// The variant for the versions that have a struct in which the tag is missing or optional.
    fn untagged(
        &mut self,
        position: &Position<'a>,
        tag: &str,
        common: &BTreeSet<&'a str>,
    ) -> Option<NodeId> {
        let mut sides = position.sides.clone();
        sides.retain(|side| {
            side.tag().is_none() && side.member(tag).is_none_or(Member::may_be_absent)
        });
        (!sides.is_empty()).then(|| {
            let child = position.child("", position.meta, sides);
            self.node_in_union(child, common, Role::Untagged)
        })
    }
}

/// Adds a part to a row, which is newest first and stays so.
fn add<'a>(row: &mut Row<'a>, part: Part<'a, Member>) {
    let place = row.partition_point(|other| other.owner.version >= part.owner.version);
    row.insert(place, part);
}

/// The members of a union's branches, at any depth.
fn branch_members<'a>(union: &Side<'a>) -> impl Iterator<Item = &'a Member> + use<'a> {
    let branches = union
        .object()
        .map(|object| union.model.flat_objects(object));
    let branches = branches.unwrap_or_default().into_iter();
    branches.flat_map(|branch| &branch.members)
}

fn every_branch_requires(union: Side<'_>, name: &str) -> bool {
    let requires = |branch: &Member| {
        let member = union.model.object(&branch.ty)?.member(name)?;
        Some(!member.may_be_absent())
    };
    let cases = union.object().map(|object| union.model.cases(object));
    (cases.iter().flatten()).all(|(_, branch)| branch.and_then(requires) == Some(true))
}

/// Whether the `tag` of this object can have `value`, with no branch for it.
fn is_bare(object: &Side<'_>, tag: &str, value: &str) -> bool {
    let values = (object.member(tag)).and_then(|tag| object.with_type(&tag.ty).values());
    let variants = object.object().and_then(|object| object.variants.as_ref());
    values.is_none_or(|values| values.iter().any(|known| known.name == value))
        && variants.is_none_or(|variants| variants.branches.iter().all(|b| b.name != value))
}

/// Those of `names` that any of `sides` has as a member, in a branch or not.
pub(super) fn members_among<'a>(
    sides: &[Side<'a>],
    names: &BTreeSet<&'a str>,
) -> BTreeSet<&'a str> {
    let mut found = BTreeSet::new();
    if names.is_empty() {
        return found;
    }
    let mut previous = None;
    for side in sides {
        let Some(object) = side.object() else {
            continue;
        };
        // Most releases share a struct with their neighbour. A shared union's branches may differ.
        let is_repeated = previous
            .replace(object)
            .is_some_and(|p| std::ptr::eq(p, object));
        if is_repeated && object.variants.is_none() {
            continue;
        }
        for member in object.members.iter().chain(branch_members(side)) {
            if names.contains(&*member.name) {
                found.insert(&*member.name);
            }
        }
    }
    found
}
