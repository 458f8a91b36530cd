//! Merges the models of several releases into one that reads and writes them all.
//!
//! It goes by position on the wire. Each position has a type in some of the releases; each
//! distinct combination of those becomes one merged type, a *node*. Names come last.

mod lineage;
mod naming;
mod object;
mod position;
mod value;

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use lineage::Lineage;
use position::{Form, Position, Source};

use crate::error::{Error, Fault, Faults};
use crate::limits;
use crate::model::{Command, Event, Flags, Meta, Model, Object, Payload, Shape, TypeRef};
use crate::release::{Release, ReleaseSet};

/// One of the models to merge.
pub(crate) struct Version {
    pub release: Release,
    /// What errors call it: the release, or a file's path.
    pub label: String,
    pub model: Model,
}

/// Merges `versions`, oldest first.
pub(crate) fn merge(versions: &[Version]) -> Result<Model, Error> {
    if let [only] = versions {
        return Ok(only.model.clone());
    }
    // Following a type into versions that lack its position is a convenience. If a name was used
    // again for another type, it can make a conflict that the wire does not have.
    merge_with(versions, Lineage::new(versions))
        .or_else(|_| merge_with(versions, Lineage::default()))
}

fn merge_with<'a>(versions: &'a [Version], lineage: Lineage<'a>) -> Result<Model, Error> {
    let nothing = Object::default();
    let mut merger = Merger {
        versions,
        releases: versions.iter().map(|version| version.release).collect(),
        lineage,
        nothing: &nothing,
        nodes: Vec::new(),
        known: BTreeMap::new(),
        built: 0,
        members_left: limits::MEMBERS,
        faults: Faults::default(),
    };
    let mut model = Model::default();
    for (name, each) in by_name(versions, |model| &model.commands) {
        let command = merger.command(name, &each);
        model.commands.extend(
            merger
                .faults
                .take(command)
                .map(|c| (name.to_owned(), Rc::new(c))),
        );
    }
    for (name, each) in by_name(versions, |model| &model.events) {
        let event = merger.event(name, &each);
        model.events.extend(
            merger
                .faults
                .take(event)
                .map(|e| (name.to_owned(), Rc::new(e))),
        );
    }
    merger.build_pending()?;
    merger.add_unreached_types()?;
    merger.faults.check()?;
    Ok(naming::finish(model, merger.nodes))
}

/// Each name's definitions with their versions' indices, newest first.
fn by_name<'a, T>(
    versions: &'a [Version],
    definitions: impl Fn(&'a Model) -> &'a BTreeMap<String, Rc<T>>,
) -> BTreeMap<&'a str, Vec<(usize, &'a T)>> {
    let mut all = BTreeMap::<_, Vec<_>>::new();
    for (index, version) in versions.iter().enumerate().rev() {
        for (name, definition) in definitions(&version.model) {
            all.entry(name.as_str())
                .or_default()
                .push((index, &**definition));
        }
    }
    all
}

/// A merged type. Until it is named, references to it hold its index as their name.
struct Node<'a> {
    /// The first position that needed it.
    position: Position<'a>,
    /// The members that it leaves to the unions that it lies flat in.
    omitted: BTreeSet<&'a str>,
    /// What to add to its sources' name.
    suffix: &'static str,
    meta: Meta,
    shape: Shape,
}

type NodeKey<'a> = (Vec<(usize, usize)>, BTreeSet<&'a str>, &'static str);

struct Merger<'a> {
    versions: &'a [Version],
    releases: Vec<Release>,
    lineage: Lineage<'a>,
    /// The object without members: what a missing `returns` or branch stands for.
    nothing: &'a Object,
    nodes: Vec<Node<'a>>,
    known: BTreeMap<NodeKey<'a>, usize>,
    /// How many of the nodes have their shape.
    built: usize,
    members_left: usize,
    faults: Faults,
}

impl<'a> Merger<'a> {
    fn source(&self, version: usize, ty: &'a TypeRef) -> Source<'a> {
        Source {
            version,
            form: Form::of(&self.versions[version].model, ty),
        }
    }

    fn inline(&self, version: usize, object: &'a Object) -> Source<'a> {
        Source {
            version,
            form: Form::Inline(object),
        }
    }

    /// The newest of an item's `Meta`s, with the versions that have the item.
    fn meta(&self, newest: &Meta, versions: impl Iterator<Item = usize>) -> Meta {
        let mut has = vec![false; self.releases.len()];
        versions.for_each(|version| has[version] = true);
        Meta {
            releases: Some(ReleaseSet::of(&self.releases, |index| has[index])),
            ..newest.clone()
        }
    }

    fn command(&mut self, name: &str, each: &[(usize, &'a Command)]) -> Result<Command, Fault> {
        let newest = each[0].1;
        let all = |flag: fn(Flags) -> bool| each.iter().all(|(_, command)| flag(command.flags));
        let flags = Flags {
            open_arguments: !all(|flags| !flags.open_arguments),
            allow_oob: all(|flags| flags.allow_oob),
            allow_preconfig: all(|flags| flags.allow_preconfig),
            ..newest.flags
        };
        if each
            .iter()
            .any(|(_, command)| command.flags.silent_success != flags.silent_success)
        {
            let describe = |c: &Command| {
                if c.flags.silent_success {
                    "silent"
                } else {
                    "answered"
                }
            };
            let forms = each
                .iter()
                .map(|&(version, command)| (version, describe(command).to_owned()));
            return Err(self.conflict(
                &format!("the success of `{name}`"),
                Some(&newest.meta),
                forms,
            ));
        }

        let payloads = each
            .iter()
            .map(|&(version, command)| (version, &command.arguments));
        let arguments = self.payload(name, "arguments", &newest.meta, payloads)?;
        let mut returns = None;
        if each.iter().any(|(_, command)| command.returns.is_some()) {
            let sources = each
                .iter()
                .map(|&(version, command)| match &command.returns {
                    Some(ty) => self.source(version, ty),
                    None => self.inline(version, self.nothing),
                });
            returns = Some(self.merge(Position::root(
                name,
                "return",
                &newest.meta,
                sources.collect(),
            ))?);
        }
        let meta = self.meta(&newest.meta, each.iter().map(|entry| entry.0));
        Ok(Command {
            name: name.to_owned(),
            meta,
            arguments,
            returns,
            flags,
        })
    }

    fn event(&mut self, name: &str, each: &[(usize, &'a Event)]) -> Result<Event, Fault> {
        let newest = &each[0].1.meta;
        let data = self.payload(
            name,
            "data",
            newest,
            each.iter().map(|&(version, event)| (version, &event.data)),
        )?;
        Ok(Event {
            name: name.to_owned(),
            meta: self.meta(newest, each.iter().map(|entry| entry.0)),
            data,
        })
    }

    fn payload(
        &mut self,
        name: &str,
        part: &str,
        meta: &'a Meta,
        payloads: impl Iterator<Item = (usize, &'a Payload)>,
    ) -> Result<Payload, Fault> {
        let sources = payloads.map(|(version, payload)| match payload {
            Payload::Inline(object) => self.inline(version, object),
            Payload::Named(name) => Source {
                version,
                form: Form::Def(&self.versions[version].model.types[name]),
            },
        });
        let position = Position::root(name, part, meta, sources.collect());
        Ok(Payload::Named(self.merge(position)?.to_string()))
    }

    /// The merged type of a position that holds enums, objects or alternates.
    ///
    /// The position is first extended to the releases that have its type elsewhere, so that a type
    /// is one Rust type however old each use of it is.
    fn node(
        &mut self,
        mut position: Position<'a>,
        common: &BTreeSet<&'a str>,
        suffix: &'static str,
    ) -> TypeRef {
        if suffix.is_empty() {
            self.lineage.complete(&mut position.sources);
        }
        let omitted = self.flat_members_among(&position.sources, common);
        let key = (
            position.sources.iter().map(Source::identity).collect(),
            omitted.clone(),
            suffix,
        );
        let next = self.nodes.len();
        let index = *self.known.entry(key).or_insert(next);
        if index == next {
            self.nodes.push(Node {
                position,
                omitted,
                suffix,
                meta: Meta::default(),
                shape: Shape::Enum(Vec::new()),
            });
        }
        TypeRef::Named(index.to_string())
    }

    fn build_pending(&mut self) -> Result<(), Fault> {
        while let Some(node) = self.nodes.get(self.built) {
            let (position, omitted) = (node.position.clone(), node.omitted.clone());
            let shape = self.shape(&position, &omitted);
            let newest = position
                .sources
                .iter()
                .find_map(Source::def)
                .map(|def| def.meta.clone());
            let meta = self.meta(
                &newest.unwrap_or_default(),
                position.sources.iter().map(|source| source.version),
            );
            if let Some(shape) = self.faults.take(shape) {
                let size = if let Shape::Object(object) = &shape {
                    object.references().count()
                } else {
                    0
                };
                crate::check::spend(&mut self.members_left, size + 1, meta.origin.as_ref())?;
                let node = &mut self.nodes[self.built];
                (node.meta, node.shape) = (meta, shape);
            }
            self.built += 1;
        }
        Ok(())
    }

    /// A type that no command or event reaches has no position. Those of the newest version are kept.
    fn add_unreached_types(&mut self) -> Result<(), Fault> {
        let Some((version, newest)) = self.versions.iter().enumerate().next_back() else {
            return Ok(());
        };
        let (mut reached, mut counted) = (BTreeSet::new(), 0);
        for (name, def) in &newest.model.types {
            let whole = self.nodes[counted..]
                .iter()
                .filter(|node| node.suffix.is_empty());
            let sources = whole
                .flat_map(|node| &node.position.sources)
                .filter(|source| source.version == version);
            reached.extend(sources.filter_map(Source::def).map(|def| def.name.as_str()));
            counted = self.nodes.len();
            if !reached.contains(name.as_str()) {
                let sources = vec![Source {
                    version,
                    form: Form::Def(def),
                }];
                self.node(
                    Position::root(name, "", &def.meta, sources),
                    &BTreeSet::new(),
                    "",
                );
                self.build_pending()?;
            }
        }
        Ok(())
    }

    /// The error for `what`, which has these `forms` in the versions, newest first.
    fn conflict(
        &self,
        what: &str,
        meta: Option<&Meta>,
        forms: impl DoubleEndedIterator<Item = (usize, String)>,
    ) -> Fault {
        let mut runs: Vec<(String, usize, usize)> = Vec::new();
        for (version, form) in forms.rev() {
            match runs.last_mut() {
                Some((same, _, last)) if *same == form => *last = version,
                _ => runs.push((form, version, version)),
            }
        }
        let label = |version: usize| &self.versions[version].label;
        let runs = runs.iter().map(|(form, first, last)| match first == last {
            true => format!("{form} in {}", label(*first)),
            false => format!("{form} in {} to {}", label(*first), label(*last)),
        });
        let message = format!(
            "cannot merge {what}: it is {}",
            runs.collect::<Vec<_>>().join(", but ")
        );
        let help = "narrow the range, or use `only` to leave out what reaches this";
        Fault::new(meta.and_then(|meta| meta.origin.as_ref()), message, help)
    }
}
