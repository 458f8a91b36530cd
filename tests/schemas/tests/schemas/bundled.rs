//! The bundled data is what QEMU's files say, and every range of it merges.

use std::rc::Rc;

use qapi_compiler::model::{Member, Meta, Model, Object, Payload, Shape};
use qapi_compiler::{Bundle, Interface, Schema};

pub fn bundle() -> Bundle<'static> {
    Bundle::trusted(qapi_schema_data::INTERFACES).unwrap()
}

/// The model without its docs, which the data leaves out, or the history that it adds.
fn facts(schema: &Schema) -> Model {
    fn meta(meta: &mut Meta) {
        meta.features
            .iter_mut()
            .for_each(|feature| feature.doc.clear());
        *meta = Meta {
            condition: meta.condition.take(),
            features: meta.features.clone(),
            ..Meta::default()
        };
    }
    fn members(members: &mut [Member]) {
        members.iter_mut().for_each(|member| meta(&mut member.meta));
    }
    fn object(object: &mut Object) {
        members(&mut object.members);
        object
            .variants
            .iter_mut()
            .for_each(|variants| members(&mut variants.branches));
    }
    let mut model = schema.model().clone();
    for def in model.types.values_mut().map(Rc::make_mut) {
        meta(&mut def.meta);
        match &mut def.shape {
            Shape::Enum(values) => values.iter_mut().for_each(|value| meta(&mut value.meta)),
            Shape::Object(inner) => object(inner),
            Shape::Alternate(branches) => members(branches),
        }
    }
    let commands = model
        .commands
        .values_mut()
        .map(Rc::make_mut)
        .map(|command| (&mut command.meta, &mut command.arguments));
    let events = model
        .events
        .values_mut()
        .map(Rc::make_mut)
        .map(|event| (&mut event.meta, &mut event.data));
    for (message, payload) in commands.chain(events) {
        meta(message);
        if let Payload::Inline(inner) = payload {
            object(inner);
        }
    }
    model
}

#[test]
fn each_interface_equals_the_one_in_qemus_files() {
    let Some(shared) = qapi_test_support::shared() else {
        return;
    };
    let bundle = Bundle::parse(qapi_schema_data::INTERFACES).unwrap();
    let mut compared = 0;
    for release in bundle.releases(Interface::Qmp) {
        for &interface in Interface::ALL {
            let file = shared
                .join("qemu")
                .join(release.to_string())
                .join(interface.path_in_tree());
            let bundled = bundle.schema(interface, release..=release, None);
            assert_eq!(bundled.is_ok(), file.exists(), "{interface} {release}");
            if let Ok(bundled) = bundled {
                assert!(
                    facts(&bundled) == facts(&Schema::load(file, None).unwrap()),
                    "{interface} {release}"
                );
                compared += 1;
            }
        }
    }
    assert!(compared >= 23 + 23 + 20);
}

#[test]
fn each_release_has_its_feature_and_its_commit() {
    let read = |path| std::fs::read_to_string(qapi_test_support::workspace().join(path)).unwrap();
    let (manifest, readme, bundle) = (read("Cargo.toml"), read("schemas/README.md"), bundle());
    let releases = bundle.releases(Interface::Qmp);
    let features: Vec<_> = releases
        .iter()
        .map(|release| format!("qemu-{release} = []").replace('.', "-"))
        .collect();
    assert_eq!(
        manifest
            .lines()
            .filter(|line| line.starts_with("qemu-"))
            .collect::<Vec<_>>(),
        features
    );
    for release in releases {
        assert!(
            readme.contains(&format!(
                "| {release} | `{}` |",
                bundle.commit(release).unwrap()
            )),
            "{release}"
        );
    }
}

#[test]
fn every_range_merges() {
    let bundle = bundle();
    for &interface in Interface::ALL {
        let releases = bundle.releases(interface);
        for (index, &first) in releases.iter().enumerate() {
            for &last in &releases[index + 1..] {
                let merged = bundle.schema(interface, first..=last, None);
                let merged =
                    merged.unwrap_or_else(|error| panic!("{interface} {first}..={last}: {error}"));
                assert!(merged.model().commands.len() > 20);
            }
        }
    }
}

#[test]
fn only_keeps_the_named_messages_and_what_they_reach() {
    let only = ["query-stat*s".to_owned(), "STOP".to_owned()];
    let release = "6.2".parse().unwrap();
    let schema = bundle()
        .schema(Interface::Qmp, release..=release, Some(&only))
        .unwrap();
    let Model {
        types,
        commands,
        events,
        ..
    } = schema.model();
    assert_eq!(
        types
            .keys()
            .chain(commands.keys())
            .chain(events.keys())
            .collect::<Vec<_>>(),
        ["RunState", "StatusInfo", "query-status", "STOP"]
    );
}
