//! All that a real program reports in `query-qmp-schema` is in the bundled data, with that shape.

use std::collections::{BTreeMap, BTreeSet};

use qapi_compiler::Interface;
use qapi_compiler::model::{Builtin, Member, Meta, Model, Object, Shape, TypeRef};
use qapi_schema::blocking::Client;
use qapi_test_support::check_differences;
use serde_json::{Value, json};

use crate::bundled::bundle;

struct Comparison<'a> {
    model: &'a Model,
    reported: BTreeMap<&'a str, &'a Value>,
    seen: BTreeSet<(&'a str, &'a TypeRef)>,
    differences: Vec<String>,
}

fn list<'a>(entry: &'a Value, key: &str) -> &'a [Value] {
    entry[key].as_array().map_or(&[], Vec::as_slice)
}

fn text(value: &Value) -> &str {
    value.as_str().unwrap()
}

fn names(members: &[Member]) -> impl Iterator<Item = (&String, bool)> {
    members
        .iter()
        .map(|member| (&member.name, member.meta.condition.is_some()))
}

impl<'a> Comparison<'a> {
    fn entry(&self, name: &Value) -> &'a Value {
        self.reported[text(name)]
    }

    /// Notes a difference in `what` unless the two agree, and tells whether they do.
    fn agree(
        &mut self,
        at: &str,
        what: &str,
        theirs: impl Into<Value>,
        ours: impl Into<Value>,
    ) -> bool {
        let (theirs, ours) = (theirs.into(), ours.into());
        if theirs != ours {
            self.differences
                .push(format!("{at}: {what} is {theirs}, and {ours} in the data"));
        }
        theirs == ours
    }

    /// The program has all that is unconditional in the data, and nothing that the data lacks.
    fn same_names(
        &mut self,
        at: &str,
        theirs: impl Iterator<Item = &'a Value>,
        ours: impl Iterator<Item = (&'a String, bool)>,
    ) {
        let mut theirs: BTreeSet<_> = theirs.map(text).collect();
        for (name, is_conditional) in ours {
            if !theirs.remove(name.as_str()) && !is_conditional {
                self.differences
                    .push(format!("{at}: only the data has `{name}`"));
            }
        }
        let surplus = theirs
            .iter()
            .map(|name| format!("{at}: the data lacks `{name}`"));
        self.differences.extend(surplus);
    }

    fn same_features(&mut self, at: &str, entry: &'a Value, meta: &'a Meta) {
        let ours = meta
            .features
            .iter()
            .map(|it| (&it.name, it.condition.is_some()));
        self.same_names(at, list(entry, "features").iter(), ours);
    }

    fn is_empty_object(&mut self, at: &str, name: &Value) {
        self.agree(
            at,
            "the list of members",
            self.entry(name)["members"].clone(),
            json!([]),
        );
    }

    fn ty(&mut self, at: &str, name: &'a Value, ours: &'a TypeRef) {
        let entry = self.entry(name);
        if !self.seen.insert((text(name), ours)) {
            return;
        }
        match (text(&entry["meta-type"]), ours, self.model.shape(ours)) {
            ("array", TypeRef::List(element), _) => self.ty(at, &entry["element-type"], element),
            ("builtin", TypeRef::Builtin(builtin), _) => {
                let without_width = builtin.range().map_or(*builtin, |_| Builtin::Int);
                self.agree(at, "the type", text(name), without_width.name());
            }
            ("object", _, Some(Shape::Object(object))) => self.object(at, entry, object),
            ("enum", _, Some(Shape::Enum(values))) => {
                let ours = values
                    .iter()
                    .map(|it| (&it.name, it.meta.condition.is_some()));
                self.same_names(at, list(entry, "values").iter(), ours);
            }
            ("alternate", _, Some(Shape::Alternate(branches))) => {
                let theirs = list(entry, "members");
                if self.agree(at, "the number of branches", theirs.len(), branches.len()) {
                    for (theirs, ours) in theirs.iter().zip(branches) {
                        self.ty(at, &theirs["type"], &ours.ty);
                    }
                }
            }
            (kind, ..) => self
                .differences
                .push(format!("{at}: the data's {ours} is no {kind}")),
        }
    }

    fn object(&mut self, at: &str, entry: &'a Value, ours: &'a Object) {
        let members = list(entry, "members");
        self.same_names(
            at,
            members.iter().map(|it| &it["name"]),
            names(&ours.members),
        );
        for theirs in members {
            let Some(member) = ours.member(text(&theirs["name"])) else {
                continue;
            };
            let at = format!("{at}.{}", member.name);
            self.agree(
                &at,
                "optional",
                theirs.get("default").is_some(),
                member.optional,
            );
            self.same_features(&at, theirs, &member.meta);
            self.ty(&at, &theirs["type"], &member.ty);
        }
        let tag = ours.variants.as_ref().map(|variants| &*variants.tag);
        self.agree(at, "the tag", entry["tag"].clone(), tag);
        let cases = self.model.cases(ours);
        for theirs in list(entry, "variants") {
            let at = format!("{at}({})", theirs["case"]);
            match cases.iter().find(|(value, _)| theirs["case"] == value.name) {
                Some((_, Some(branch))) => self.ty(&at, &theirs["type"], &branch.ty),
                Some((_, None)) => self.is_empty_object(&at, &theirs["type"]),
                None => self
                    .differences
                    .push(format!("{at}: the data lacks the branch")),
            }
        }
    }

    /// Compares a command or event, unless the data lacks it.
    fn message(&mut self, name: &str, entry: &'a Value) -> Option<()> {
        let (meta, payload) = if entry["meta-type"] == "event" {
            let event = self.model.events.get(name)?;
            (&event.meta, &event.data)
        } else {
            let command = self.model.commands.get(name)?;
            self.agree(
                name,
                "allow-oob",
                entry["allow-oob"] == true,
                command.flags.allow_oob,
            );
            match &command.returns {
                Some(returns) => self.ty(name, &entry["ret-type"], returns),
                None => self.is_empty_object(name, &entry["ret-type"]),
            }
            (&command.meta, &command.arguments)
        };
        self.same_features(name, entry, meta);
        self.object(
            name,
            self.entry(&entry["arg-type"]),
            self.model.payload(payload),
        );
        Some(())
    }
}

/// How the `reply` to `query-qmp-schema` differs from the bundled data of a release.
fn differences(reply: &Value, interface: Interface, release: &str) -> Vec<String> {
    let release = release.parse().unwrap();
    let schema = bundle().schema(interface, release..=release, None).unwrap();
    let entries = reply.as_array().unwrap();
    let mut comparison = Comparison {
        model: schema.model(),
        reported: entries.iter().map(|it| (text(&it["name"]), it)).collect(),
        seen: BTreeSet::new(),
        differences: Vec::new(),
    };
    let is_message = |entry: &&Value| matches!(text(&entry["meta-type"]), "command" | "event");
    assert!(entries.iter().filter(is_message).count() > 50);
    for entry in entries.iter().filter(is_message) {
        let name = text(&entry["name"]);
        if comparison.message(name, entry).is_none() {
            comparison
                .differences
                .push(format!("the data lacks `{name}`"));
        }
    }
    comparison.differences
}

#[test]
fn qemu_and_the_storage_daemon_agree_with_the_data() {
    for install in qapi_test_support::installs() {
        for (interface, peer) in [
            (Interface::Qmp, install.qemu(&["-machine", "none"])),
            (Interface::Qsd, install.storage_daemon()),
        ] {
            let client = Client::connect(peer.address()).unwrap();
            let reply = client.execute_raw("query-qmp-schema", json!({})).unwrap();
            let (version, found) = (
                client.version(),
                differences(&reply, interface, &install.release),
            );
            check_differences(&format!("{interface} {version}"), version.micro, &found);
        }
    }
}

/// Whatever a stable update changes is less than a whole release does.
#[test]
fn every_change_between_releases_is_listed_and_none_stops_the_comparison() {
    let Some(install) = qapi_test_support::install("10.0") else {
        return;
    };
    let peer = install.qemu(&["-machine", "none"]);
    let client = Client::connect(peer.address()).unwrap();
    let reply = client.execute_raw("query-qmp-schema", json!({})).unwrap();
    let found = differences(&reply, Interface::Qmp, "5.2");
    for expected in [
        "the data lacks `query-stats`",
        "query-status: only the data has `singlestep`",
        "migrate.uri: optional is true, and false in the data",
    ] {
        assert!(
            found.iter().any(|it| it == expected),
            "no {expected:?} in {found:#?}"
        );
    }
}
