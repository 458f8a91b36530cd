//! All that a real program reports in `query-qmp-schema` is in the bundled data, with that shape.

use std::collections::{BTreeMap, BTreeSet};

use qapi_compiler::Interface;
use qapi_compiler::model::{Builtin, Member, Meta, Model, Object, Shape, TypeRef};
use qapi_schema::blocking::Client;
use serde_json::{Value, json};

use crate::bundled::bundle;

/// What stable updates have changed since the commits that the data is from: the release, and a
/// member that the real program has as optional where the data has it as required or not at all.
const STABLE_UPDATES: &[(&str, &str)] = &[("10.0", "delay-ns"), ("11.1", "protocol-features")];

struct Comparison<'a> {
    release: &'a str,
    model: &'a Model,
    reported: BTreeMap<&'a str, &'a Value>,
    seen: BTreeSet<(&'a str, &'a TypeRef)>,
}

fn list<'a>(entry: &'a Value, key: &str) -> &'a [Value] {
    entry[key].as_array().map_or(&[], Vec::as_slice)
}

/// The program has all that is unconditional in the data, and nothing that the data lacks.
fn same_names<'a>(
    at: &str,
    theirs: impl Iterator<Item = &'a Value>,
    ours: impl Iterator<Item = (&'a String, bool)>,
) {
    let theirs: BTreeSet<_> = theirs.map(|name| name.as_str().unwrap()).collect();
    let expected =
        ours.filter(|(name, is_conditional)| !is_conditional || theirs.contains(name.as_str()));
    assert_eq!(
        theirs,
        expected.map(|(name, _)| name.as_str()).collect(),
        "{at}"
    );
}

fn same_features(at: &str, entry: &Value, meta: &Meta) {
    same_names(
        at,
        list(entry, "features").iter(),
        meta.features
            .iter()
            .map(|feature| (&feature.name, feature.condition.is_some())),
    );
}

fn names(members: &[Member]) -> impl Iterator<Item = (&String, bool)> {
    members
        .iter()
        .map(|member| (&member.name, member.meta.condition.is_some()))
}

impl<'a> Comparison<'a> {
    fn entry(&self, name: &Value) -> &'a Value {
        self.reported[name.as_str().unwrap()]
    }

    fn ty(&mut self, at: &str, name: &'a Value, ours: &'a TypeRef) {
        let entry = self.entry(name);
        if !self.seen.insert((name.as_str().unwrap(), ours)) {
            return;
        }
        match (ours, self.model.shape(ours)) {
            (TypeRef::List(element), _) => self.ty(at, &entry["element-type"], element),
            (TypeRef::Builtin(builtin), _) => {
                let without_width = if builtin.range().is_some() {
                    Builtin::Int
                } else {
                    *builtin
                };
                assert_eq!(name, without_width.name(), "{at}");
            }
            (_, Some(Shape::Object(object))) => self.object(at, entry, object),
            (_, Some(Shape::Enum(values))) => {
                same_names(
                    at,
                    list(entry, "values").iter(),
                    values.iter().map(|v| (&v.name, v.meta.condition.is_some())),
                );
            }
            (_, Some(Shape::Alternate(branches))) => {
                assert_eq!(list(entry, "members").len(), branches.len(), "{at}");
                list(entry, "members")
                    .iter()
                    .zip(branches)
                    .for_each(|(theirs, ours)| self.ty(at, &theirs["type"], &ours.ty));
            }
            (_, None) => panic!("{at}: {ours} is not defined"),
        }
    }

    fn object(&mut self, at: &str, entry: &'a Value, ours: &'a Object) {
        assert_eq!(entry["meta-type"], "object", "{at}");
        let is_updated = |name: &str| STABLE_UPDATES.contains(&(self.release, name));
        let is_backport = |member: &&Value| {
            let name = member["name"].as_str().unwrap();
            is_updated(name) && member.get("default").is_some() && ours.member(name).is_none()
        };
        let members: Vec<_> = list(entry, "members")
            .iter()
            .filter(|member| !is_backport(member))
            .collect();
        same_names(
            at,
            members.iter().map(|member| &member["name"]),
            names(&ours.members),
        );
        for theirs in members {
            let member = ours.member(theirs["name"].as_str().unwrap()).unwrap();
            let at = format!("{at}.{}", member.name);
            let is_optional = theirs.get("default").is_some();
            let was_relaxed = is_optional && STABLE_UPDATES.contains(&(self.release, &member.name));
            assert!(is_optional == member.optional || was_relaxed, "{at}");
            same_features(&at, theirs, &member.meta);
            self.ty(&at, &theirs["type"], &member.ty);
        }
        assert_eq!(
            entry["tag"].as_str(),
            ours.variants.as_ref().map(|variants| &*variants.tag),
            "{at}"
        );
        let cases = self.model.cases(ours);
        for theirs in list(entry, "variants") {
            let at = format!("{at}({})", theirs["case"]);
            match cases
                .iter()
                .find(|(value, _)| theirs["case"] == value.name)
                .expect(&at)
                .1
            {
                Some(branch) => self.ty(&at, &theirs["type"], &branch.ty),
                None => assert_eq!(self.entry(&theirs["type"])["members"], json!([]), "{at}"),
            }
        }
    }

    /// Compares an entry if it is a command or event.
    fn message(&mut self, name: &str, entry: &'a Value) -> bool {
        let (meta, payload) = match entry["meta-type"].as_str().unwrap() {
            "event" => (&self.model.events[name].meta, &self.model.events[name].data),
            "command" => {
                let command = self.model.commands.get(name).expect(name);
                assert_eq!(
                    entry["allow-oob"] == true,
                    command.flags.allow_oob,
                    "{name}"
                );
                match &command.returns {
                    Some(returns) => self.ty(name, &entry["ret-type"], returns),
                    None => assert_eq!(
                        self.entry(&entry["ret-type"])["members"],
                        json!([]),
                        "{name}"
                    ),
                }
                (&command.meta, &command.arguments)
            }
            _ => return false,
        };
        same_features(name, entry, meta);
        self.object(
            name,
            self.entry(&entry["arg-type"]),
            self.model.payload(payload),
        );
        true
    }
}

#[test]
fn qemu_and_the_storage_daemon_agree_with_the_data() {
    for install in qapi_test_support::installs() {
        let release = install.release.parse().unwrap();
        for (interface, peer) in [
            (Interface::Qmp, install.qemu(&["-machine", "none"])),
            (Interface::Qsd, install.storage_daemon()),
        ] {
            let reply = Client::connect(peer.address())
                .unwrap()
                .execute_raw("query-qmp-schema", json!({}))
                .unwrap();
            let reported: BTreeMap<_, _> = reply
                .as_array()
                .unwrap()
                .iter()
                .map(|entry| (entry["name"].as_str().unwrap(), entry))
                .collect();
            let schema = bundle().schema(interface, release..=release, None).unwrap();
            let mut comparison = Comparison {
                release: &install.release,
                model: schema.model(),
                reported: reported.clone(),
                seen: BTreeSet::new(),
            };
            let messages = reported
                .into_iter()
                .filter(|(name, entry)| comparison.message(name, entry))
                .count();
            println!("{interface} {release}: {messages} commands and events agree");
            assert!(messages > 50);
        }
    }
}
