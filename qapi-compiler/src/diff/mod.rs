//! Compares two models by position on the wire, so that a renamed type is no change.

mod change;
mod objects;
mod values;

use std::collections::{BTreeSet, VecDeque};

pub use change::{Category, Change, ChangeKind};
use objects::Flat;

use crate::error::{Error, Fault};
use crate::limits;
use crate::model::{Command, Flags, Meta, Model, Object, TypeRef};
use crate::pairing::paired;

/// The old and the new of something.
type Pair<T> = (T, T);

/// What is still to be compared at some path.
enum Step<'a> {
    Objects(Pair<Flat<'a>>),
    Types(Pair<&'a TypeRef>),
}

/// Compares one command or event after another, nearest positions first.
struct Comparison<'a> {
    models: Pair<&'a Model>,
    compares_conditions: bool,
    /// What a missing `returns` or branch stands for.
    nothing: &'a Object,
    changes: Vec<Change>,
    subject: (Category, &'a str),
    /// Whether the client sends what is being compared, so that taking less than before breaks it.
    /// If it receives it, sending more kinds than before, or fewer members, does.
    is_sent: bool,
    /// The pairs of definitions, by address, that this part of the subject has had.
    seen: BTreeSet<(usize, usize, Vec<&'a str>)>,
    pending: VecDeque<(String, Step<'a>)>,
    /// How much has been looked at, in members and values.
    work: usize,
}

pub(crate) fn diff(
    old: &Model,
    new: &Model,
    compares_conditions: bool,
) -> Result<Vec<Change>, Error> {
    let nothing = Object::default();
    let mut comparison = Comparison {
        models: (old, new),
        compares_conditions,
        nothing: &nothing,
        changes: Vec::new(),
        subject: (Category::Command, ""),
        is_sent: false,
        seen: BTreeSet::new(),
        pending: VecDeque::new(),
        work: 0,
    };
    for (name, before, after) in paired(&old.commands, &new.commands) {
        comparison.subject = (Category::Command, name);
        if let Some((before, after)) = comparison.in_both(before, after) {
            comparison.command((before, after))?;
        }
    }
    for (name, before, after) in paired(&old.events, &new.events) {
        comparison.subject = (Category::Event, name);
        if let Some((before, after)) = comparison.in_both(before, after) {
            comparison.meta("", "", (&before.meta, &after.meta), false);
            comparison.run(
                "data",
                false,
                Step::objects((old.payload(&before.data), new.payload(&after.data)), false),
            )?;
        }
    }
    Ok(comparison.changes)
}

impl<'a> Comparison<'a> {
    fn report(
        &mut self,
        kind: ChangeKind,
        path: &str,
        description: impl Into<String>,
        is_breaking: bool,
    ) {
        /// A change is kept in memory, so it counts for more than a comparison.
        const WORK_OF_A_CHANGE: usize = 50;
        let (category, name) = self.subject;
        self.work += WORK_OF_A_CHANGE;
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
    fn in_both<T>(&mut self, old: Option<T>, new: Option<T>) -> Option<Pair<T>> {
        match (&old, &new) {
            (Some(_), Some(_)) => {}
            (Some(_), None) => self.report(ChangeKind::Removed, "", "removed", true),
            (None, _) => self.report(ChangeKind::Added, "", "added", false),
        }
        old.zip(new)
    }

    fn command(&mut self, (old, new): Pair<&'a Command>) -> Result<(), Error> {
        self.meta("", "", (&old.meta, &new.meta), false);
        self.flags((old.flags, new.flags));
        let arguments = (
            self.models.0.payload(&old.arguments),
            self.models.1.payload(&new.arguments),
        );
        self.run(
            "arguments",
            true,
            Step::objects(arguments, new.flags.open_arguments),
        )?;

        if let (Some(old), Some(new)) = (&old.returns, &new.returns) {
            return self.run("return", false, Step::Types((old, new)));
        }
        let object = |model: &'a Model, ty: &Option<TypeRef>| {
            ty.as_ref()
                .map_or(Some(self.nothing), |ty| model.object(ty))
        };
        match object(self.models.0, &old.returns).zip(object(self.models.1, &new.returns)) {
            Some(objects) => return self.run("return", false, Step::objects(objects, false)),
            None if new.returns.is_none() => self.report(
                ChangeKind::Changed,
                "return",
                "is an empty object now",
                true,
            ),
            None => self.report(
                ChangeKind::Changed,
                "return",
                "is no longer an object",
                true,
            ),
        }
        Ok(())
    }

    fn flags(&mut self, (old, new): Pair<Flags>) {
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
                self.report(
                    ChangeKind::Changed,
                    "",
                    format!("{when} {what}"),
                    before || breaks_either_way,
                );
            }
        }
    }

    /// Compares one part of the subject, and all that it reaches.
    fn run(&mut self, path: &str, is_sent: bool, first: Step<'a>) -> Result<(), Error> {
        /// A long chain of types must not cost the square of its length.
        const LONGEST_PATH: usize = 1000;
        self.is_sent = is_sent;
        self.seen.clear();
        self.pending.push_back((path.to_owned(), first));
        while let Some((path, step)) = self.pending.pop_front() {
            let path = if path.len() > LONGEST_PATH {
                "..."
            } else {
                &path
            };
            match step {
                Step::Objects(flats) => self.flats(path, flats),
                Step::Types(types) => self.types(path, types),
            }
            if self.work > limits::DIFF_WORK {
                let message = format!(
                    "the schemas are too intricate to compare, at `{}`",
                    self.subject.1
                );
                return Err(Fault::new(
                    None,
                    message,
                    "compare smaller schemas, or ones that differ less",
                )
                .into());
            }
        }
        Ok(())
    }

    /// Whether this is the first time that the subject reaches these two, with these `members`.
    fn is_new<T>(&mut self, (old, new): Pair<&T>, members: Vec<&'a str>) -> bool {
        self.work += 1 + members.len();
        self.seen.insert((
            std::ptr::from_ref(old).addr(),
            std::ptr::from_ref(new).addr(),
            members,
        ))
    }

    /// Compares features and conditions. `what` starts each description.
    fn meta(&mut self, path: &str, what: &str, (old, new): Pair<&Meta>, is_relied_on: bool) {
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
        if self.compares_conditions && old.condition != new.condition {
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
                is_relied_on && old.condition.is_none(),
            );
        }
    }
}
