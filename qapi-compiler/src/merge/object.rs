//! Merges structs and unions, in any mix.
//!
//! If any version has a union, so has the result. A member that is common in any version with
//! the tag is common in the result, and leaves the branches that had it. The versions without the
//! tag share one more variant.

use std::collections::BTreeSet;

use super::Merger;
use super::position::{Position, Source};
use super::value::{grouped, values};
use crate::error::Fault;
use crate::model::{JsonKind, Member, Object, TypeRef, Variants};

/// An object of one version.
type Versioned<'a> = (usize, &'a Object);

impl<'a> Merger<'a> {
    pub(super) fn object(
        &mut self,
        position: &Position<'a>,
        omitted: &BTreeSet<&'a str>,
    ) -> Result<Object, Fault> {
        let objects: Vec<Versioned<'a>> = position
            .sources
            .iter()
            .filter_map(|source| Some((source.version, source.object()?)))
            .collect();
        let mut tags = objects
            .iter()
            .filter_map(|(_, object)| Some(&*object.variants.as_ref()?.tag));
        let tag = tags.next();
        if tags.any(|other| Some(other) != tag) || tag.is_some_and(|tag| omitted.contains(tag)) {
            return Err(self.mismatch(position));
        }
        let (tagged, tagless): (Vec<_>, Vec<_>) = objects
            .iter()
            .partition(|(_, object)| tag.is_none_or(|tag| object.member(tag).is_some()));

        let each = tagged
            .iter()
            .chain(&tagless)
            .flat_map(|&(version, object)| {
                object
                    .members
                    .iter()
                    .map(move |member| (&*member.name, (version, member)))
            });
        let names = tagged
            .iter()
            .flat_map(|(_, object)| &object.members)
            .map(|member| &*member.name);
        let mut common: BTreeSet<_> = names.collect();
        let mut members = Vec::new();
        for group in
            grouped(each.filter(|(name, _)| common.contains(name) && !omitted.contains(name)))
        {
            members.push(self.member(position, &objects, group, tag)?);
        }
        let Some(tag) = tag else {
            return Ok(Object {
                members,
                variants: None,
            });
        };

        common.extend(omitted);
        let branches = self.branches(position, tag, &tagged, &common);
        let may_lack_tag = |source: &Source<'a>| {
            source.object().is_some_and(|object| {
                object.variants.is_none() && object.member(tag).is_none_or(Member::may_be_absent)
            })
        };
        let untagged: Vec<_> = position
            .sources
            .iter()
            .copied()
            .filter(may_lack_tag)
            .collect();
        let untagged = (!untagged.is_empty()).then(|| {
            self.node(
                position.child("", position.meta, untagged),
                &common,
                "Untagged",
            )
        });
        Ok(Object {
            members,
            variants: Some(Variants {
                tag: tag.to_owned(),
                branches,
                untagged,
            }),
        })
    }

    /// Merges a common member, given as it is in each object that has it as a common member.
    fn member(
        &mut self,
        position: &Position<'a>,
        objects: &[Versioned<'a>],
        mut each: Vec<(usize, &'a Member)>,
        tag: Option<&str>,
    ) -> Result<Member, Fault> {
        let name = &each[0].1.name;
        let mut is_required = each.iter().all(|(_, member)| !member.may_be_absent());
        if each.len() < objects.len() {
            for &(version, object) in objects
                .iter()
                .filter(|(_, object)| object.member(name).is_none())
            {
                let model = &self.versions[version].model;
                let branches = model.flat_objects(object);
                each.extend(
                    branches
                        .iter()
                        .filter_map(|branch| Some((version, branch.member(name)?))),
                );
                let requires = |branch: &Member| {
                    model
                        .object(&branch.ty)?
                        .member(name)
                        .map(|m| !m.may_be_absent())
                };
                let cases = model.cases(object);
                is_required &= !cases.is_empty()
                    && cases
                        .iter()
                        .all(|case| case.1.and_then(requires) == Some(true));
            }
        }
        each.sort_by_key(|&(version, _)| std::cmp::Reverse(version));

        let newest = each[0].1;
        let sources = each
            .iter()
            .map(|&(version, member)| self.source(version, &member.ty));
        let mut child = position.child(&format!(".{name}"), &newest.meta, sources.collect());
        if tag == Some(name) {
            if child
                .sources
                .iter()
                .any(|source| source.kind() != Some(JsonKind::String))
            {
                return Err(self.mismatch(&child));
            }
            child.sources.retain(|source| values(source).is_some());
            is_required = true;
        }
        let mut meta = self.meta(&newest.meta, each.iter().map(|entry| entry.0));
        if tag == Some(name) {
            meta.condition = None;
        }
        Ok(Member {
            name: name.clone(),
            ty: self.merge(child)?,
            optional: !is_required,
            meta,
        })
    }

    fn branches(
        &mut self,
        position: &Position<'a>,
        tag: &str,
        tagged: &[Versioned<'a>],
        common: &BTreeSet<&'a str>,
    ) -> Vec<Member> {
        let each = tagged.iter().flat_map(|&(version, object)| {
            let branches = object
                .variants
                .iter()
                .flat_map(|variants| &variants.branches);
            branches.map(move |branch| (&branch.name, (version, branch)))
        });
        let mut merged = Vec::new();
        for group in grouped(each) {
            let newest = group[0].1;
            let mut sources: Vec<_> = group
                .iter()
                .map(|&(version, branch)| self.source(version, &branch.ty))
                .collect();
            if group.len() < tagged.len() {
                // Where the tag could have this value but added no members, the branch is empty.
                let is_bare = |&&(version, object): &&Versioned<'a>| {
                    let has_branch = object
                        .variants
                        .iter()
                        .flat_map(|v| &v.branches)
                        .any(|b| b.name == newest.name);
                    let known = object
                        .member(tag)
                        .and_then(|tag| values(&self.source(version, &tag.ty)));
                    !has_branch
                        && known.is_none_or(|values| {
                            values.iter().any(|value| value.name == newest.name)
                        })
                };
                sources.extend(
                    tagged
                        .iter()
                        .filter(is_bare)
                        .map(|&(version, _)| self.inline(version, self.nothing)),
                );
                sources.sort_by_key(|source| std::cmp::Reverse(source.version));
            }
            let child = position.child(&format!("({tag}={})", newest.name), &newest.meta, sources);
            let ty: TypeRef = self.node(child, common, "");
            let meta = self.meta(&newest.meta, group.iter().map(|entry| entry.0));
            merged.push(Member {
                name: newest.name.clone(),
                ty,
                optional: false,
                meta,
            });
        }
        merged
    }

    /// Those of `names` that any of `sources` has as a member, in a branch or not.
    pub(super) fn flat_members_among(
        &self,
        sources: &[Source<'a>],
        names: &BTreeSet<&'a str>,
    ) -> BTreeSet<&'a str> {
        let mut found = BTreeSet::new();
        for source in sources.iter().filter(|_| !names.is_empty()) {
            let Some(object) = source.object() else {
                continue;
            };
            let branches = self.versions[source.version].model.flat_objects(object);
            let members = branches
                .into_iter()
                .chain([object])
                .flat_map(|object| &object.members);
            found.extend(
                members
                    .map(|member| &*member.name)
                    .filter(|name| names.contains(name)),
            );
        }
        found
    }
}
