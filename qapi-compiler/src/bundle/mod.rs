//! The interfaces of many QEMU releases in one text file. `schemas/README.md` gives the format.

mod history;
mod import;
mod read;
mod snapshot;

use std::cell::OnceCell;
use std::collections::BTreeMap;
use std::fmt;
use std::ops::RangeInclusive;
use std::path::Path;

use crate::devices::DeviceSources;
use crate::error::{Error, Fault};
use crate::files::Files;
use crate::lines::{Block, Definition};
use crate::pipeline::{Input, compile};
use crate::{Release, Schema};
use snapshot::Snapshot;

/// The first line of the file. A change of format gets a new number, and keeps reading this one.
const FORMAT_LINE: &str = "qapi-interfaces 1";

/// One of the protocols that QEMU describes in QAPI.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Interface {
    /// The monitor of the system emulators.
    Qmp,
    /// The guest agent.
    Qga,
    /// The monitor of the storage daemon.
    Qsd,
}

impl Interface {
    /// All of them.
    pub const ALL: &[Self] = &[Self::Qmp, Self::Qga, Self::Qsd];

    /// `qmp`, `qga` or `qsd`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Qmp => "qmp",
            Self::Qga => "qga",
            Self::Qsd => "qsd",
        }
    }

    /// The interface with this [`name`](Self::name).
    pub fn from_name(name: &str) -> Option<Self> {
        Self::ALL
            .iter()
            .copied()
            .find(|interface| interface.name() == name)
    }

    /// Where its schema lies in QEMU's source tree.
    pub fn path_in_tree(self) -> &'static str {
        match self {
            Self::Qmp => "qapi/qapi-schema.json",
            Self::Qga => "qga/qapi-schema.json",
            Self::Qsd => "storage-daemon/qapi/qapi-schema.json",
        }
    }
}

impl fmt::Display for Interface {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

/// What the file says of one release.
#[derive(Clone)]
struct ReleaseInfo {
    interfaces: Vec<Interface>,
    commit: Option<String>,
}

/// One form of a definition, and the releases that have it in that form.
struct Record {
    definition: Definition,
    /// Runs of releases. One that is still open ends at the greatest `Release`.
    spans: Vec<(Interface, RangeInclusive<Release>)>,
}

impl Record {
    fn is_in(&self, interface: Interface, release: Release) -> bool {
        self.spans
            .iter()
            .any(|(holder, span)| *holder == interface && span.contains(&release))
    }
}

/// A record's text. It is read on first use, as a small binding needs few of them.
struct Entry<'a> {
    block: Block<'a>,
    is_message: bool,
    record: OnceCell<Record>,
}

impl Entry<'_> {
    fn record(&self) -> Result<&Record, Error> {
        if let Some(record) = self.record.get() {
            return Ok(record);
        }
        let record = read::record(&self.block)?;
        Ok(self.record.get_or_init(|| record))
    }
}

/// The interfaces of a set of QEMU releases, as `qapi import` writes them.
#[derive(Default)]
pub struct Bundle<'a> {
    releases: BTreeMap<Release, ReleaseInfo>,
    entries: BTreeMap<&'a str, Vec<Entry<'a>>>,
}

impl fmt::Debug for Bundle<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Bundle")
            .field(&self.releases.keys())
            .finish()
    }
}

impl<'a> Bundle<'a> {
    /// Reads a bundle, and checks every interface of every release in it.
    pub fn parse(text: &'a str) -> Result<Self, Error> {
        let bundle = read::index(text)?;
        for &interface in Interface::ALL {
            for release in bundle.releases(interface) {
                let model = bundle.input(interface, release).definitions.whole()?;
                read::check(&model, interface, release)?;
            }
        }
        bundle
            .entries
            .values()
            .flatten()
            .try_for_each(|entry| entry.record().map(drop))?;
        Ok(bundle)
    }

    /// Like [`parse`](Self::parse) but far quicker, for text that is known to pass it.
    #[doc(hidden)]
    pub fn trusted(text: &'a str) -> Result<Self, Error> {
        read::index(text)
    }

    /// The releases that have `interface`, oldest first.
    pub fn releases(&self, interface: Interface) -> Vec<Release> {
        let having = self
            .releases
            .iter()
            .filter(|(_, info)| info.interfaces.contains(&interface));
        having.map(|(&release, _)| release).collect()
    }

    /// The commit of QEMU that a release was imported from, if that is known.
    pub fn commit(&self, release: Release) -> Option<&str> {
        self.releases.get(&release)?.commit.as_deref()
    }

    /// The release that `text` names, or an error that lists the known ones.
    pub fn release(&self, interface: Interface, text: &str) -> Result<Release, Error> {
        let known = self.releases(interface);
        text.parse()
            .ok()
            .filter(|release| known.contains(release))
            .ok_or_else(|| {
                let known: Vec<_> = known.iter().map(Release::to_string).collect();
                let message = format!("{text:?} is not a bundled release of {interface}");
                Fault::new(
                    None,
                    message,
                    format!("the known releases are {}", known.join(", ")),
                )
                .into()
            })
    }

    /// One schema for all the releases in `range`, cut down to `only` if that is given.
    pub fn schema(
        &self,
        interface: Interface,
        range: RangeInclusive<Release>,
        only: Option<&[String]>,
    ) -> Result<Schema, Error> {
        self.schema_with_captures(interface, range, Path::new(""), &[] as &[&Path], only)
    }

    /// Like [`schema`](Self::schema), with `captures` merged in: files that `qapi capture` wrote.
    /// Their relative paths start at `base`.
    pub fn schema_with_captures(
        &self,
        interface: Interface,
        range: RangeInclusive<Release>,
        base: &Path,
        captures: &[impl AsRef<Path>],
        only: Option<&[String]>,
    ) -> Result<Schema, Error> {
        let (first, last) = (*range.start(), *range.end());
        self.release(interface, &first.to_string())?;
        self.release(interface, &last.to_string())?;
        if first > last {
            let help = format!("write the older release first: \"{last}\"..=\"{first}\"");
            return Err(Fault::new(
                None,
                format!("the range from {first} to {last} is empty"),
                help,
            )
            .into());
        }
        let releases = self.releases(interface).into_iter();
        let mut inputs: Vec<_> = (releases.filter(|release| range.contains(release)))
            .map(|release| self.input(interface, release))
            .collect();
        let mut files = Files::new(base);
        for path in captures {
            let capture = files.capture(path.as_ref(), interface)?;
            // Before the release that it was built from, whose names and docs should prevail.
            let place = inputs.partition_point(|input| input.release < capture.release);
            inputs.insert(place, capture);
        }
        let elsewhere = |pattern: &str| history::where_else(self, interface, pattern);
        let mut model = compile(&inputs, only, &elsewhere)?;
        history::annotate(self, interface, &range, &mut model)?;
        Ok(Schema {
            model,
            files: files.paths,
            device_sources: DeviceSources {
                bundled: (interface == Interface::Qmp).then_some(range),
                captures: files.captures,
            },
            release: Some(last),
        })
    }

    /// One interface of one release, for the pipeline.
    pub(crate) fn input(&self, interface: Interface, release: Release) -> Input<'_> {
        Input {
            release,
            label: release.to_string(),
            is_capture: false,
            definitions: Box::new(Snapshot {
                bundle: self,
                interface,
                release,
            }),
        }
    }
}
