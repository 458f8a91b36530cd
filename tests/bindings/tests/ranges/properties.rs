//! The binding of all releases reads and writes what each of them allows.

use qapi_compiler::{Bundle, Interface};
use serde_json::{Value, json};

use crate::codecs;
use crate::common::codec::{Codec, Part};
use crate::common::samples::Samples;

/// Free strings that a later release made an enum, with a value of that enum.
const MADE_ENUMS: &[(&str, &str, &str)] = &[
    ("expire_password", "protocol", "vnc"),
    ("netdev_add", "type", "user"),
    ("object-add", "qom-type", "iothread"),
    ("query-block-jobs", "type", "mirror"),
    ("set_password", "connected", "keep"),
    ("set_password", "protocol", "vnc"),
];

/// Members that were `int` and are unsigned now. No integer of 64 bits holds both, so the
/// binding has the newest type, and refuses a negative size or address.
const MADE_UNSIGNED: &[(&str, &str)] = &[
    ("memsave", "size"),
    ("memsave", "val"),
    ("migrate-set-parameters", "downtime-limit"),
    ("migrate-set-parameters", "max-bandwidth"),
    ("pmemsave", "size"),
    ("pmemsave", "val"),
    ("query-migrate", "cache-size"),
];

/// Checks one value, first putting right whatever the two lists above allow for.
fn check(codec: &Codec, samples: &mut Samples<'_>, mut value: Value) {
    loop {
        let text = samples.shuffled(&value);
        let error = match codec.strict(&text) {
            Ok(back) => return assert_eq!(back, value, "{:?} of {}", codec.part, codec.name),
            Err(error) => error,
        };
        let steps: Vec<_> = error
            .path()
            .split(['.', '[', ']'])
            .filter(|step| !step.is_empty())
            .collect();
        let member = (codec.name, *steps.last().unwrap_or(&""));
        let made_enum = MADE_ENUMS.iter().find(|entry| (entry.0, entry.1) == member);
        if made_enum.is_some() {
            assert_eq!(
                codec.lenient(&text).as_ref(),
                Ok(&value),
                "a made-up value must still round-trip"
            );
        }
        let place = value.pointer_mut(&format!("/{}", steps.join("/")));
        match (place, made_enum) {
            (Some(place), Some(entry)) if *place != entry.2 => *place = json!(entry.2),
            (Some(place), None)
                if MADE_UNSIGNED.contains(&member)
                    && place.as_i64().is_some_and(i64::is_negative) =>
            {
                *place = json!(0)
            }
            _ => panic!("{:?} of {}: {error}", codec.part, codec.name),
        }
    }
}

fn check_releases(interface: Interface, codecs: &[Codec]) {
    let bundle = Bundle::trusted(qapi_schema_data::INTERFACES).unwrap();
    let mut count = 0;
    let releases = bundle.releases(interface);
    for &release in &releases[..23] {
        let schema = bundle.schema(interface, release..=release, None).unwrap();
        let model = schema.model();
        let present: Vec<_> = codecs
            .iter()
            .filter_map(|codec| Some((codec, codec.expected(model)?)))
            .collect();
        assert_eq!(present.len(), 2 * model.commands.len() + model.events.len());
        assert!(present.iter().any(|(codec, _)| codec.part == Part::Returns));

        let mut samples = Samples::new(model, count);
        for (codec, expected) in present {
            for sample in samples.of(expected, 3) {
                check(codec, &mut samples, sample.value);
                count += 1;
            }
        }
    }
    println!("{interface}: {count} values of 23 releases came back whole");
}

#[test]
fn qmp_of_every_release() {
    check_releases(Interface::Qmp, &codecs!("every_qmp"));
}

#[test]
fn guest_agent_of_every_release() {
    check_releases(Interface::Qga, &codecs!("every_agent"));
}
