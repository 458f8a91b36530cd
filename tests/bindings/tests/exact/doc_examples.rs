//! The example messages in QEMU 11.1's doc comments round-trip.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use crate::codecs;
use crate::common::codec::{Codec, Part};

/// Examples that disagree with their own schema: the command or event, and the error's path.
/// Unless noted, that is a required member which the example leaves out.
const FAULTY: &[(&str, &str)] = &[
    ("RTC_CHANGE", "qom-path"),
    // The replies to `query-dirty-rate` that follow it lack their `return`.
    ("calc-dirty-rate", "no message"),
    // A stray brace ends the request before its arguments.
    ("dumpdtb", "filename"),
    // A string where the schema has an integer.
    ("migrate", "channels[0].addr.offset"),
    ("query-block", "[0].inserted.node-name"),
    // Commas are missing.
    ("query-blockstats", "not JSON"),
    ("query-cpus-fast", "[0].qom-type"),
    ("query-iothreads", "[0].poll-max-ns"),
    ("query-migrate", "ram.dirty-pages-rate"),
    ("query-named-block-nodes", "[0].children"),
    ("query-pci", "[0].devices[0].irq_pin"),
    ("query-sev", "sev-type"),
    // A misspelt member.
    ("query-sgx-capabilities", "section"),
    // A stray brace again.
    ("set-vcpu-dirty-limit", "dirty-rate"),
    // A member that the schema has dropped.
    ("trace-event-get-state", "[0].vcpu"),
    // Misspelt too.
    ("x-query-virtio-status", "disabled-legacy-check"),
];

/// The text after each `->` and `<-`, up to the next one or the end of its comment.
fn examples(schema: &str) -> Vec<String> {
    let mut found: Vec<String> = Vec::new();
    let mut is_open = false;
    for line in schema
        .lines()
        .map(|line| line.trim_start_matches('#').trim())
    {
        if let Some(start) = line.strip_prefix("->").or(line.strip_prefix("<-")) {
            found.push(start.to_owned());
            is_open = true;
        } else if line.starts_with("{ '") {
            is_open = false;
        } else if let (true, Some(example)) = (is_open, found.last_mut()) {
            example.push_str(line);
        }
    }
    found
}

/// A `number` comes back as `1.0` where it was `1`, which is the same number.
fn is_same(left: &Value, right: &Value) -> bool {
    match (left, right) {
        (Value::Array(left), Value::Array(right)) => {
            left.len() == right.len() && left.iter().zip(right).all(|(l, r)| is_same(l, r))
        }
        (Value::Object(left), Value::Object(right)) => {
            left.keys().eq(right.keys()) && left.iter().all(|(key, l)| is_same(l, &right[key]))
        }
        _ => left == right || (left.is_f64() && left.as_f64() == right.as_f64()),
    }
}

#[test]
fn examples_round_trip() {
    let Some(shared) = qapi_test_support::shared() else {
        return;
    };
    let codecs: Vec<Codec> = codecs!("v11_1");
    let (mut whole, mut abridged, mut errors, mut faulty) = (0, 0, 0, BTreeSet::new());
    for file in std::fs::read_dir(shared.join("qemu/11.1/qapi")).unwrap() {
        let mut command = String::new();
        for example in examples(&std::fs::read_to_string(file.unwrap().path()).unwrap()) {
            if let Some((_, rest)) = example.split_once("\"execute\"") {
                command = rest.split('"').nth(1).unwrap().to_owned();
            }
            let Some(Ok(message)) = serde_json::Deserializer::from_str(&example)
                .into_iter::<Value>()
                .next()
            else {
                if example.contains("...") {
                    abridged += 1;
                } else {
                    faulty.insert((command.clone(), "not JSON".to_owned()));
                }
                continue;
            };
            let (name, part, key) = match message["event"].as_str() {
                Some(event) => (event, Part::Data, "data"),
                None if message.get("execute").is_some() => {
                    (&*command, Part::Arguments, "arguments")
                }
                None if message.get("return").is_some() => (&*command, Part::Returns, "return"),
                None => {
                    match serde_json::from_value::<renamed::CommandError>(message["error"].clone())
                    {
                        Ok(_) => errors += 1,
                        Err(_) => _ = faulty.insert((command.clone(), "no message".to_owned())),
                    }
                    continue;
                }
            };
            let Some(codec) = codecs
                .iter()
                .find(|codec| codec.name == name && codec.part == part)
            else {
                faulty.insert((name.to_owned(), "not in the schema".to_owned()));
                continue;
            };
            let payload = message.get(key).cloned().unwrap_or(json!({}));
            match codec.strict(&payload.to_string()) {
                Ok(back) => {
                    assert!(
                        is_same(&back, &payload),
                        "{name}: {payload} came back as {back}"
                    );
                    whole += 1;
                }
                Err(error) => {
                    println!("{name}: {error}");
                    faulty.insert((name.to_owned(), error.path().to_owned()));
                }
            }
        }
    }
    println!("{whole} round-trip, {errors} are error replies, {abridged} are abridged with `...`");
    let faulty: Vec<_> = faulty
        .iter()
        .map(|(name, path)| (&**name, &**path))
        .collect();
    assert_eq!(faulty, FAULTY);
    assert!(whole > 400, "only {whole} examples were found");
}
