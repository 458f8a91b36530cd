//! Compares two models by position on the wire, so that a renamed type is no change.

mod change;
mod walk;

use std::collections::{BTreeMap, BTreeSet};

pub use change::{Change, ChangeKind};
use walk::{Direction, Walk};

use crate::model::{Command, Model, Object};

pub(crate) fn diff(old: &Model, new: &Model) -> Vec<Change> {
    let mut changes = Vec::new();
    let nothing = Object::default();
    for (name, before, after) in paired(&old.commands, &new.commands) {
        let mut walk = Walk::new(old, new, &nothing, ("command", name), &mut changes);
        if let Some((before, after)) = walk.message(
            before.map(|c| (&**c, &c.meta)),
            after.map(|c| (&**c, &c.meta)),
        ) {
            flags(&mut walk, before, after);
            let arguments = (
                old.payload(&before.arguments),
                new.payload(&after.arguments),
            );
            walk.arguments(arguments, after.flags.open_arguments);
            walk.returns(before.returns.as_ref(), after.returns.as_ref());
        }
    }
    for (name, before, after) in paired(&old.events, &new.events) {
        let mut walk = Walk::new(old, new, &nothing, ("event", name), &mut changes);
        if let Some((before, after)) = walk.message(
            before.map(|e| (&**e, &e.meta)),
            after.map(|e| (&**e, &e.meta)),
        ) {
            walk.run(
                "data",
                Direction::FromPeer,
                (old.payload(&before.data), new.payload(&after.data)),
            );
        }
    }
    changes
}

/// Each key of either map, with its value in both.
fn paired<'a, K: Ord, V>(
    old: &'a BTreeMap<K, V>,
    new: &'a BTreeMap<K, V>,
) -> Vec<(&'a K, Option<&'a V>, Option<&'a V>)> {
    let keys: BTreeSet<_> = old.keys().chain(new.keys()).collect();
    keys.into_iter()
        .map(|key| (key, old.get(key), new.get(key)))
        .collect()
}

fn flags(walk: &mut Walk<'_>, old: &Command, new: &Command) {
    let (old, new) = (old.flags, new.flags);
    // What an old client may have relied on, and whether gaining it breaks one too.
    for (before, after, what, breaks_either_way) in [
        (old.allow_oob, new.allow_oob, "runs out of band", false),
        (
            old.allow_preconfig,
            new.allow_preconfig,
            "runs before configuration",
            false,
        ),
        (
            old.open_arguments,
            new.open_arguments,
            "takes unlisted arguments",
            false,
        ),
        (
            !old.silent_success,
            !new.silent_success,
            "answers on success",
            true,
        ),
    ] {
        if before != after {
            let when = if after { "now" } else { "no longer" };
            walk.report(
                ChangeKind::Changed,
                "",
                format!("{when} {what}"),
                before || breaks_either_way,
            );
        }
    }
}
