//! Every command, return value and event decodes what its schema allows, and nothing else.

use qapi_compiler::{Interface, Schema};
use serde_json::Value;

use crate::codecs;
use crate::common::codec::Codec;
use crate::common::samples::Samples;

fn spoil(value: &Value, pointer: &str, replacement: Option<&Value>) -> Value {
    let mut spoilt = value.clone();
    if let Some(replacement) = replacement {
        *spoilt.pointer_mut(pointer).unwrap() = replacement.clone();
    } else {
        let (parent, name) = pointer.rsplit_once('/').unwrap();
        spoilt
            .pointer_mut(parent)
            .unwrap()
            .as_object_mut()
            .unwrap()
            .remove(name)
            .unwrap();
    }
    spoilt
}

/// `a[0].b` as `/a/0/b`.
fn as_pointer(path: &str) -> String {
    path.split(['.', '[', ']'])
        .filter(|step| !step.is_empty())
        .map(|step| format!("/{step}"))
        .collect()
}

fn check(release: &str, interface: Interface, codecs: &[Codec]) {
    let Some(shared) = qapi_test_support::shared() else {
        return;
    };
    let schema = Schema::load(
        shared
            .join("qemu")
            .join(release)
            .join(interface.path_in_tree()),
        None,
    )
    .unwrap();
    let model = schema.model();
    assert_eq!(codecs.len(), 2 * model.commands.len() + model.events.len());

    let mut samples = Samples::new(model, 0x51a9);
    let mut rng = fastrand::Rng::with_seed(7);
    let (mut valid, mut refused) = (0, 0);
    for codec in codecs {
        for mut sample in samples.of(codec.expected(model).unwrap(), 6) {
            let text = samples.shuffled(&sample.value);
            let what = format!("{:?} of {}", codec.part, codec.name);
            assert_eq!(codec.strict(&text).as_ref(), Ok(&sample.value), "{what}");
            assert_eq!(codec.lenient(&text).as_ref(), Ok(&sample.value), "{what}");
            valid += 1;

            rng.shuffle(&mut sample.spoilers);
            for (pointer, replacement) in sample.spoilers.iter().take(6) {
                let spoilt = spoil(&sample.value, pointer, replacement.as_ref()).to_string();
                let error = codec
                    .lenient(&spoilt)
                    .expect_err(&format!("{what} with {replacement:?} at {pointer}"));
                assert_eq!(&as_pointer(error.path()), pointer, "{what}: {error}");
                refused += 1;
            }
        }
    }
    println!(
        "{interface} {release}: {valid} valid values came back whole, {refused} spoilt ones were refused"
    );
    assert!(refused > codecs.len());
}

#[test]
fn qmp_4_0() {
    check("4.0", Interface::Qmp, &codecs!("v4_0"));
}

#[test]
fn qmp_7_2() {
    check("7.2", Interface::Qmp, &codecs!("v7_2"));
}

#[test]
fn qmp_11_1() {
    check("11.1", Interface::Qmp, &codecs!("v11_1"));
}

#[test]
fn guest_agent_11_1() {
    check("11.1", Interface::Qga, &codecs!("agent"));
}
