//! Walks two models side by side, to find which types stand at the same positions.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use super::side::{Form, Side};
use super::{Likeness, alternatives, branches, elements, members, paired};
use crate::model::Model;

/// The pairs of enums, objects or alternates that `old` and `new` have at one position, each once.
///
/// Two types of the same name are not listed, as their name pairs them already. What lies inside
/// them is.
pub fn walk<'a>(old: &'a Model, new: &'a Model) -> Vec<(Side<'a>, Side<'a>)> {
    let mut walk = Walk::default();
    let (in_old, in_new) = (Side::empty(0, old), Side::empty(1, new));
    for (old, new) in changed(&old.commands, &new.commands) {
        walk.meet(
            in_old.with_payload(&old.arguments),
            in_new.with_payload(&new.arguments),
        );
        walk.meet(
            in_old.with_returns(old.returns.as_ref()),
            in_new.with_returns(new.returns.as_ref()),
        );
    }
    for (old, new) in changed(&old.events, &new.events) {
        walk.meet(
            in_old.with_payload(&old.data),
            in_new.with_payload(&new.data),
        );
    }
    for (old, new) in changed(&old.types, &new.types) {
        walk.enter(in_old.with(Form::Def(old)), in_new.with(Form::Def(new)));
    }
    for (_, old, new) in paired(&old.roots, &new.roots) {
        let old = old.and_then(|name| in_old.with_name(name));
        if let Some((old, new)) = old.zip(new.and_then(|name| in_new.with_name(name))) {
            walk.meet(old, new);
        }
    }
    while let Some((old, new)) = walk.pending.pop() {
        walk.found.push((old, new));
        walk.enter(old, new);
    }
    walk.found
}

/// The definitions that both models have, but for those that they share: a shared one names the
/// same types in both.
fn changed<'a, T>(
    old: &'a BTreeMap<String, Rc<T>>,
    new: &'a BTreeMap<String, Rc<T>>,
) -> Vec<(&'a T, &'a T)> {
    let mut changed = Vec::new();
    for pair in paired(old, new) {
        match pair {
            (_, Some(old), Some(new)) if !Rc::ptr_eq(old, new) => changed.push((&**old, &**new)),
            _ => {}
        }
    }
    changed
}

#[derive(Default)]
struct Walk<'a> {
    found: Vec<(Side<'a>, Side<'a>)>,
    /// Pairs of named types wait here, since a chain of them may be too long for the stack.
    pending: Vec<(Side<'a>, Side<'a>)>,
    seen: BTreeSet<(&'a str, &'a str)>,
}

impl<'a> Walk<'a> {
    /// Takes in the two sides of a position.
    fn meet(&mut self, old: Side<'a>, new: Side<'a>) {
        match (Likeness::of(&[old, new]), old.def(), new.def()) {
            (Likeness::Lists, ..) => {
                let elements = elements(&[old, new]);
                self.meet(elements[0], elements[1]);
            }
            (_, Some(old_def), Some(new_def)) => {
                let is_renamed = old_def.name != new_def.name && old.kind() == new.kind();
                if is_renamed && self.seen.insert((&old_def.name, &new_def.name)) {
                    self.pending.push((old, new));
                }
            }
            (Likeness::Objects, ..) => {
                self.found.push((old, new));
                self.enter(old, new);
            }
            _ => {}
        }
    }

    /// Goes on to the positions inside two objects or two alternates.
    fn enter(&mut self, old: Side<'a>, new: Side<'a>) {
        let sides = &[old, new];
        if old.is_alternate() && new.is_alternate() {
            for row in alternatives(sides) {
                if let [old, new] = &row[..] {
                    self.meet(old.side, new.side);
                }
            }
        }
        for row in members(sides).into_iter().chain(branches(sides)) {
            if let [old, new] = &row[..] {
                self.meet(old.side(), new.side());
            }
        }
    }
}
