//! A capture against the bundled release, fact by fact.

use std::collections::BTreeMap;

use qapi_compiler::model::{Member, Model, Object, Payload, Shape};
use qapi_compiler::{Bundle, Interface, Schema};
use qapi_test_support::check_differences;

use crate::{Captured, captures};

/// A line for each fact of a model, with whether a build may leave it out.
fn facts(model: &Model) -> Vec<(String, bool)> {
    fn members(owner: &str, members: &[Member]) -> Vec<(String, bool)> {
        let fact = |it: &Member| {
            let fact = format!("{owner}.{}: {} optional={}", it.name, it.ty, it.optional);
            (fact, it.meta.condition.is_some())
        };
        members.iter().map(fact).collect()
    }
    fn object(owner: &str, object: &Object) -> Vec<(String, bool)> {
        let branches = object
            .variants
            .iter()
            .flat_map(|it| members(owner, &it.branches));
        members(owner, &object.members)
            .into_iter()
            .chain(branches)
            .collect()
    }
    fn payload(owner: &str, payload: &Payload) -> Vec<(String, bool)> {
        match payload {
            Payload::Inline(inline) => object(owner, inline),
            Payload::Named(name) => vec![(format!("{owner}.data: {name}"), false)],
        }
    }
    let mut facts = Vec::new();
    for (name, it) in &model.commands {
        let fact = format!("{name}.: {:?} {:?}", it.returns, it.flags);
        facts.push((fact, false));
        facts.extend(payload(name, &it.arguments));
    }
    for (name, it) in &model.events {
        facts.push((format!("{name}.: event"), false));
        facts.extend(payload(name, &it.data));
    }
    for (name, it) in &model.types {
        facts.push((format!("{name}.: type"), false));
        facts.extend(match &it.shape {
            Shape::Object(it) => object(name, it),
            Shape::Alternate(branches) => members(name, branches),
            Shape::Enum(values) => Vec::from_iter(values.iter().map(|value| {
                (
                    format!("{name}.{}", value.name),
                    value.meta.condition.is_some(),
                )
            })),
        });
    }
    facts
}

/// What only the capture has, and what it lacks though no build may leave that out.
fn differences(bundled: &Model, captured: &Model) -> Vec<String> {
    let has = |name: &str| {
        captured.types.contains_key(name)
            || captured.commands.contains_key(name)
            || captured.events.contains_key(name)
    };
    let (known, found) = (
        BTreeMap::from_iter(facts(bundled)),
        BTreeMap::from_iter(facts(captured)),
    );
    let new = found.keys().filter(|fact| !known.contains_key(*fact));
    let lost = known.iter().filter(|(fact, is_conditional)| {
        !**is_conditional && has(fact.split('.').next().unwrap()) && !found.contains_key(*fact)
    });
    let commands = bundled.commands.values().map(|it| (&it.name, &it.meta));
    let messages = commands.chain(bundled.events.values().map(|it| (&it.name, &it.meta)));
    let missing = messages.filter(|(name, meta)| meta.condition.is_none() && !has(name));
    let lacking = lost.map(|it| it.0).chain(missing.map(|it| it.0));
    new.map(|fact| format!("has {fact}"))
        .chain(lacking.map(|fact| format!("lacks {fact}")))
        .collect()
}

#[test]
fn a_capture_is_the_bundled_release_but_for_what_the_build_left_out_or_backported() {
    /// Far fewer than a fault in recovering names or widths would give.
    const MOST_BACKPORTED: usize = 8;
    let bundle = Bundle::trusted(qapi_schema_data::INTERFACES).unwrap();
    for capture @ Captured {
        release,
        program,
        path,
        ..
    } in captures()
    {
        let interface = match program.ends_with("daemon") {
            true => Interface::Qsd,
            false => Interface::Qmp,
        };
        let number = release.parse().unwrap();
        let bundled = bundle.schema(interface, number..=number, None).unwrap();
        let captured = Schema::load(path, None).unwrap();
        let differences = differences(bundled.model(), captured.model());
        assert!(differences.len() <= MOST_BACKPORTED, "{differences:#?}");
        let program = format!("{program} {release}");
        check_differences(&program, capture.version().micro, &differences);
    }
}
