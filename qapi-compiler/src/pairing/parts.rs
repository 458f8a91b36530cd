//! Lines up what lies inside the sides of a position.
//!
//! The result is a list of *rows*. A row holds one member, branch or value as each side has it,
//! in the order of the sides, and is never empty. The first side's rows come first.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use super::side::{Alternative, Form, Side};
use crate::model::{EnumValue, Member};

/// A member, branch or enum value, with the side that has it.
pub(crate) struct Part<'a, T> {
    pub owner: Side<'a>,
    pub item: &'a T,
}

impl<'a> Part<'a, Member> {
    /// The type of the member or branch.
    pub fn side(&self) -> Side<'a> {
        self.owner.with_type(&self.item.ty)
    }
}

/// The common members of objects, by name.
pub(crate) fn members<'a>(sides: &[Side<'a>]) -> Vec<Vec<Part<'a, Member>>> {
    let members = |side: &Side<'a>| Some(&side.object()?.members[..]);
    by_name(sides, members, |member| &member.name)
}

/// The branches of unions, by the value of the tag.
pub(crate) fn branches<'a>(sides: &[Side<'a>]) -> Vec<Vec<Part<'a, Member>>> {
    let branches = |side: &Side<'a>| Some(&side.object()?.variants.as_ref()?.branches[..]);
    by_name(sides, branches, |branch| &branch.name)
}

/// The values of enums, by name.
pub(crate) fn values<'a>(sides: &[Side<'a>]) -> Vec<Vec<Part<'a, EnumValue>>> {
    by_name(sides, Side::values, |value| &value.name)
}

/// The branches of alternates, by JSON kind, since their names are not on the wire.
pub(crate) fn alternatives<'a>(sides: &[Side<'a>]) -> Vec<Vec<Alternative<'a>>> {
    let mut rows: Vec<Vec<Alternative<'a>>> = Vec::new();
    for side in sides {
        for alternative in side.alternatives() {
            match rows.iter_mut().find(|row| row[0].kind == alternative.kind) {
                Some(row) => row.push(alternative),
                None => rows.push(vec![alternative]),
            }
        }
    }
    rows
}

/// The element types of lists.
pub(crate) fn elements<'a>(sides: &[Side<'a>]) -> Vec<Side<'a>> {
    let element = |side: &Side<'a>| match side.form {
        Form::List(element) => Some(side.with_type(element)),
        _ => None,
    };
    sides.iter().filter_map(element).collect()
}

fn by_name<'a, T>(
    sides: &[Side<'a>],
    items_of: fn(&Side<'a>) -> Option<&'a [T]>,
    name_of: fn(&T) -> &str,
) -> Vec<Vec<Part<'a, T>>> {
    let mut rows = Vec::new();
    let mut row_of_name = BTreeMap::new();
    let (mut previous, mut row_of_item): (&[T], _) = (&[], Vec::new());
    for &owner in sides {
        let items = items_of(&owner).unwrap_or_default();
        // Most releases share a definition with their neighbour, whose rows are then known.
        if !std::ptr::eq(items, previous) {
            previous = items;
            row_of_item.clear();
            for item in items {
                let row = *row_of_name.entry(name_of(item)).or_insert(rows.len());
                if row == rows.len() {
                    rows.push(Vec::with_capacity(sides.len()));
                }
                row_of_item.push(row);
            }
        }
        for (item, &row) in items.iter().zip(&row_of_item) {
            rows[row].push(Part { owner, item });
        }
    }
    rows
}

/// Each key of either map, in order, with its value in both.
pub(crate) fn paired<'a, K: Ord, V>(
    old: &'a BTreeMap<K, V>,
    new: &'a BTreeMap<K, V>,
) -> Vec<(&'a K, Option<&'a V>, Option<&'a V>)> {
    let (mut olds, mut news) = (old.iter(), new.iter());
    let (mut old, mut new) = (olds.next(), news.next());
    let mut pairs = Vec::new();
    loop {
        let (key, order) = match (old, new) {
            (None, None) => return pairs,
            (Some((key, _)), None) => (key, Ordering::Less),
            (None, Some((key, _))) => (key, Ordering::Greater),
            (Some((old, _)), Some((new, _))) => match old.cmp(new) {
                Ordering::Greater => (new, Ordering::Greater),
                order => (old, order),
            },
        };
        let (mut in_old, mut in_new) = (None, None);
        if order.is_le() {
            (in_old, old) = (old.map(|entry| entry.1), olds.next());
        }
        if order.is_ge() {
            (in_new, new) = (new.map(|entry| entry.1), news.next());
        }
        pairs.push((key, in_old, in_new));
    }
}
