//! Finds the one type that holds what every version has at a position.

use std::collections::{BTreeMap, BTreeSet};

use super::Merger;
use super::position::{Form, Position, Source};
use crate::error::Fault;
use crate::model::{Builtin, EnumValue, Member, Shape, TypeDef, TypeRef};

/// Groups `items` by key, with the groups in the order in which their keys first come.
pub(super) fn grouped<K: Ord, T>(items: impl Iterator<Item = (K, T)>) -> Vec<Vec<T>> {
    let (mut groups, mut index) = (Vec::<Vec<T>>::new(), BTreeMap::new());
    for (key, item) in items {
        let group = *index.entry(key).or_insert(groups.len());
        if group == groups.len() {
            groups.push(Vec::new());
        }
        groups[group].push(item);
    }
    groups
}

/// The narrowest integer type that holds them all or, where none does, the 64 bits of the newest.
fn widest_integer(newest_first: &[Builtin]) -> Option<Builtin> {
    use Builtin::{Int, Int8, Int16, Int32, Uint8, Uint16, Uint32, Uint64};
    let ranges: Vec<_> = newest_first
        .iter()
        .map(|builtin| builtin.range())
        .collect::<Option<_>>()?;
    let (least, most) = ranges
        .iter()
        .fold((0, 0), |all, one| (all.0.min(one.0), all.1.max(one.1)));
    let holds_all = |builtin: &Builtin| {
        builtin
            .range()
            .is_some_and(|range| range.0 <= least && most <= range.1)
    };
    let mut candidates = newest_first
        .iter()
        .copied()
        .chain([Uint8, Int8, Uint16, Int16, Uint32, Int32, Int]);
    Some(
        candidates
            .find(holds_all)
            .unwrap_or(if ranges[0].0 < 0 { Int } else { Uint64 }),
    )
}

impl<'a> Merger<'a> {
    pub(super) fn mismatch(&self, position: &Position<'a>) -> Fault {
        let what = match position.path.trim_start_matches('.') {
            "" => format!("`{}`", position.root),
            path => format!("`{path}` of `{}`", position.root),
        };
        let forms = position
            .sources
            .iter()
            .map(|source| (source.version, source.describe()));
        self.conflict(&what, Some(position.meta), forms)
    }

    pub(super) fn merge(&mut self, mut position: Position<'a>) -> Result<TypeRef, Fault> {
        let sources = &position.sources;
        let builtin = |source: &Source<'_>| {
            if let Form::Builtin(builtin) = source.form {
                Some(builtin)
            } else {
                None
            }
        };
        let builtins: Vec<_> = sources.iter().filter_map(builtin).collect();
        let are_all_builtin = builtins.len() == sources.len();
        if are_all_builtin && builtins.iter().all(|&other| other == builtins[0]) {
            return Ok(TypeRef::Builtin(builtins[0]));
        }
        if builtins.contains(&Builtin::Any) {
            return Ok(TypeRef::Builtin(Builtin::Any));
        }
        if sources.iter().all(|source| source.alternatives().is_none()) {
            let kind = sources[0].kind();
            if sources.iter().any(|source| source.kind() != kind) {
                return Err(self.mismatch(&position));
            }
            match sources[0].form {
                Form::Builtin(Builtin::Str) => return Ok(TypeRef::Builtin(Builtin::Str)),
                Form::Builtin(_) => {
                    return widest_integer(&builtins)
                        .map(TypeRef::Builtin)
                        .ok_or_else(|| self.mismatch(&position));
                }
                Form::List(_) => {
                    let element = |source: &Source<'a>| match source.form {
                        Form::List(element) => Some(self.source(source.version, element)),
                        _ => None,
                    };
                    let elements = position.child(
                        "[]",
                        position.meta,
                        sources.iter().filter_map(element).collect(),
                    );
                    return Ok(TypeRef::List(Box::new(self.merge(elements)?)));
                }
                // A generated enum holds any string, so older free strings add nothing to it.
                _ => position.sources.retain(|source| builtin(source).is_none()),
            }
        }
        Ok(self.node(position, &BTreeSet::new(), ""))
    }

    /// The shape of a node.
    pub(super) fn shape(
        &mut self,
        position: &Position<'a>,
        omitted: &BTreeSet<&'a str>,
    ) -> Result<Shape, Fault> {
        if position
            .sources
            .iter()
            .any(|source| source.alternatives().is_some())
        {
            self.alternate(position).map(Shape::Alternate)
        } else if position.sources[0].object().is_some() {
            self.object(position, omitted).map(Shape::Object)
        } else {
            Ok(Shape::Enum(self.enumeration(position)))
        }
    }

    fn enumeration(&self, position: &Position<'a>) -> Vec<EnumValue> {
        let each = position.sources.iter().flat_map(|source| {
            values(source)
                .unwrap_or_default()
                .iter()
                .map(|value| (&value.name, (source.version, value)))
        });
        let merged = grouped(each).into_iter().map(|group| {
            let EnumValue { name, meta } = group[0].1;
            EnumValue {
                name: name.clone(),
                meta: self.meta(meta, group.iter().map(|entry| entry.0)),
            }
        });
        merged.collect()
    }

    fn alternate(&mut self, position: &Position<'a>) -> Result<Vec<Member>, Fault> {
        let mut each = Vec::new();
        for source in &position.sources {
            let Some(branches) = source.alternatives() else {
                each.push((source.kind(), (*source, None)));
                continue;
            };
            let branches = branches
                .iter()
                .map(|branch| (self.source(source.version, &branch.ty), Some(branch)));
            each.extend(branches.map(|entry| (entry.0.kind(), entry)));
        }
        let mut merged = Vec::new();
        for group in grouped(each.into_iter()) {
            let newest = group
                .iter()
                .find_map(|entry| entry.1)
                .ok_or_else(|| self.mismatch(position))?;
            let sources: Vec<_> = group.iter().map(|entry| entry.0).collect();
            let meta = self.meta(&newest.meta, sources.iter().map(|source| source.version));
            let ty = self.merge(position.child("", &newest.meta, sources))?;
            merged.push(Member {
                name: newest.name.clone(),
                ty,
                optional: false,
                meta,
            });
        }
        Ok(merged)
    }
}

/// The values of a source that is an enum.
pub(super) fn values<'a>(source: &Source<'a>) -> Option<&'a [EnumValue]> {
    if let TypeDef {
        shape: Shape::Enum(values),
        ..
    } = source.def()?
    {
        Some(values)
    } else {
        None
    }
}
