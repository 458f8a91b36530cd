//! Adds a release to a bundle.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;
use std::path::Path;

use super::{Bundle, FORMAT_LINE, Interface, ReleaseInfo};
use crate::error::{Error, Fault};
use crate::lines::Definition;
use crate::lines::write::{self, Text, escape};
use crate::release::ReleaseSet;
use crate::{Release, Schema};

/// Where one form of a definition occurs.
#[derive(Default)]
struct Uses {
    releases: BTreeSet<(Interface, Release)>,
    /// Its file in the newest release, the only one that QEMU's manual describes.
    module: Option<String>,
}

impl Bundle<'_> {
    /// The text of this bundle with `release` added or replaced from QEMU's source `tree`.
    ///
    /// The result depends only on the releases in it, not on the order of importing. Without a
    /// `commit`, any that is recorded for the release is kept.
    pub fn import(
        &self,
        release: Release,
        tree: &Path,
        commit: Option<&str>,
    ) -> Result<String, Error> {
        let mut imported = Vec::new();
        for &interface in Interface::ALL {
            let path = tree.join(interface.path_in_tree());
            if path.exists() {
                imported.push((interface, Schema::load(path, None)?.model));
            } else if interface == Interface::Qmp {
                let message = format!(
                    "{} is not a QEMU source tree: it has no {}",
                    tree.display(),
                    interface.path_in_tree()
                );
                return Err(
                    Fault::new(None, message, "name the top folder of a checkout of QEMU").into(),
                );
            }
        }
        let mut releases = self.releases.clone();
        let commit = commit
            .filter(|commit| !commit.is_empty())
            .or(self.commit(release))
            .map(str::to_owned);
        releases.insert(
            release,
            ReleaseInfo {
                interfaces: imported.iter().map(|entry| entry.0).collect(),
                commit,
            },
        );
        let bundle = Bundle {
            releases,
            entries: BTreeMap::new(),
        };
        let newest = bundle.releases.keys().next_back().copied();

        let mut all = BTreeMap::<Text, Uses>::new();
        let mut add = |definition: &Definition, places: &[(Interface, Release)]| {
            let uses = all.entry(write::text(definition)).or_default();
            uses.releases.extend(places);
            if uses.module.is_none() && places.iter().any(|place| Some(place.1) == newest) {
                uses.module.clone_from(&definition.meta().module);
            }
        };
        let kept = self.releases.iter().filter(|(other, _)| **other != release);
        let kept: Vec<_> = kept
            .flat_map(|(&other, info)| {
                info.interfaces
                    .iter()
                    .map(move |&interface| (interface, other))
            })
            .collect();
        for entry in self.entries.values().flatten() {
            let record = entry.record()?;
            let places: Vec<_> = kept
                .iter()
                .copied()
                .filter(|&(interface, other)| record.is_in(interface, other))
                .collect();
            add(&record.definition, &places);
        }
        for (interface, model) in imported {
            Definition::all_of(&model)
                .for_each(|definition| add(&definition, &[(interface, release)]));
        }
        all.retain(|_, uses| !uses.releases.is_empty());
        Ok(bundle.to_text(&all))
    }

    fn to_text(&self, definitions: &BTreeMap<Text, Uses>) -> String {
        let mut text = format!("{FORMAT_LINE}\n\n");
        for (release, ReleaseInfo { interfaces, commit }) in &self.releases {
            let _ = write!(text, "release {release}");
            text.extend(interfaces.iter().map(|interface| format!(" {interface}")));
            text.extend(
                commit
                    .iter()
                    .map(|commit| format!(" commit={}", escape(commit))),
            );
            text.push('\n');
        }
        let known: Vec<_> = Interface::ALL
            .iter()
            .map(|&interface| (interface, self.releases(interface)))
            .collect();
        let mut sorted: Vec<_> = definitions.iter().collect();
        sorted.sort_by_key(|(definition, uses)| (&definition.name, uses.releases.first()));
        for (Text { name, kind, rest }, Uses { releases, module }) in sorted {
            let _ = write!(text, "\n{kind} {name}");
            for (interface, known) in &known {
                let spans = ReleaseSet::of(known, |index| {
                    releases.contains(&(*interface, known[index]))
                })
                .0;
                for (index, span) in spans.iter().enumerate() {
                    let _ = if index == 0 {
                        write!(text, " {interface}={}", span.first)
                    } else {
                        write!(text, ",{}", span.first)
                    };
                    if span.is_open {
                        text.push_str("..");
                    } else if span.last != span.first {
                        let _ = write!(text, "..{}", span.last);
                    }
                }
            }
            text.extend(
                module
                    .iter()
                    .map(|module| format!(" module={}", escape(module))),
            );
            let _ = writeln!(text, "{rest}");
        }
        text
    }
}
