//! `query-commands` and `query-qmp-schema` are answered from the schema, in QEMU's shape.

use std::collections::{BTreeMap, BTreeSet};

use qapi_schema::blocking::Client;
use qapi_schema::serde_json::{Value, json};

use crate::examples::start_server;
use crate::front_ends::FrontEnd;
use crate::wire::Wire;

type Schema = BTreeMap<String, Value>;

fn list(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

fn text(value: &Value) -> &str {
    value.as_str().unwrap()
}

fn schema(wire: &mut Wire) -> Schema {
    let reply = wire.execute("query-qmp-schema");
    let named = list(&reply["return"])
        .iter()
        .map(|it| (text(&it["name"]).to_owned(), it.clone()));
    let schema: Schema = named.collect();
    assert_eq!(schema.len(), list(&reply["return"]).len(), "names repeat");
    schema
}

#[test]
fn every_command_is_listed_with_the_built_in_ones() {
    let running = FrontEnd::Blocking.start(&[]);
    let reply = running.client().execute("query-commands");
    let names = Vec::from_iter(list(&reply["return"]).iter().map(|it| text(&it["name"])));
    let expected = "blob count crash echo greet halt hold ping quit ratio refuse tick unwritten \
        qmp_capabilities query-commands query-qmp-schema";
    assert_eq!(names.join(" "), expected);
}

#[test]
fn each_kind_of_definition_is_described() {
    let running = FrontEnd::Blocking.start(&[]);
    let schema = schema(&mut running.client());
    let named = |name: &Value| &schema[text(name)];

    let ping = &schema["ping"];
    assert_eq!(
        (&ping["allow-oob"], &ping["features"]),
        (&json!(true), &json!(["unstable"]))
    );
    assert_eq!(named(&ping["arg-type"])["members"], json!([]));
    assert_eq!(ping["ret-type"], schema["LEAVING"]["arg-type"]);
    let size = json!([{"name": "size", "type": "int"}]);
    assert_eq!(named(&schema["blob"]["arg-type"])["members"], size);
    assert_eq!(named(&schema["ratio"]["ret-type"])["json-type"], "number");

    let drawing = &named(&schema["echo"]["ret-type"])["members"];
    assert_eq!(
        drawing[0],
        json!({"name": "label", "type": "str", "default": null})
    );
    assert_eq!(drawing[2]["type"], schema["echo"]["arg-type"]);
    let alternate = named(&named(&drawing[1]["type"])["element-type"]);
    assert_eq!(alternate["meta-type"], "alternate");
    let shape = named(&alternate["members"][1]["type"]);
    assert_eq!(shape["tag"], "type");
    assert_eq!(
        shape["variants"][1],
        json!({"case": "point", "type": ping["arg-type"]})
    );
    let colour = named(&shape["members"][1]["type"]);
    assert_eq!(colour["values"], json!(["red", "green"]));
    assert_eq!(
        colour["members"][1],
        json!({"name": "green", "features": ["deprecated"]})
    );
    assert!(!schema.contains_key("null"), "only `Unreachable` has one");
}

#[test]
fn a_client_can_ask_what_is_supported() {
    let running = FrontEnd::Blocking.start(&[]);
    let client = Client::connect(&running.address).unwrap();
    let supported = ["echo", "TICKED", "absent"].map(|name| client.supports(name).unwrap());
    assert_eq!(supported, [true, true, false]);
}

/// Follows two schemas side by side. Ours may have more, since QEMU leaves out what it was built
/// without.
struct Comparison<'a> {
    ours: &'a Schema,
    qemu: &'a Schema,
    seen: BTreeSet<(&'a str, &'a str)>,
    differences: Vec<String>,
}

impl<'a> Comparison<'a> {
    fn definitions(&mut self, ours: &'a str, qemu: &'a str, path: &str) {
        match self.ours.get(ours) {
            _ if !self.seen.insert((ours, qemu)) => {}
            Some(ours) => self.entries(ours, &self.qemu[qemu], path),
            None => self.differences.push(format!("{path} is missing")),
        }
    }

    fn entries(&mut self, ours: &'a Value, qemu: &'a Value, path: &str) {
        let objects = [ours, qemu].into_iter().filter_map(Value::as_object);
        for key in BTreeSet::from_iter(objects.flat_map(|object| object.keys())) {
            match (key.as_str(), ours.get(key), qemu.get(key)) {
                ("name", Some(_), Some(_)) => {}
                ("type" | "arg-type" | "ret-type" | "element-type", Some(ours), Some(qemu)) => {
                    self.definitions(text(ours), text(qemu), path);
                }
                ("members" | "variants", Some(ours), Some(qemu)) => {
                    self.parts(list(ours), list(qemu), path);
                }
                ("values" | "features", Some(ours), qemu)
                    if qemu
                        .map_or(&[][..], list)
                        .iter()
                        .all(|it| list(ours).contains(it)) => {}
                (_, ours, qemu) if ours == qemu => {}
                (_, ours, qemu) => {
                    let difference = format!("{path}: {key} is {ours:?}, not {qemu:?}");
                    self.differences.push(difference);
                }
            }
        }
    }

    fn parts(&mut self, ours: &'a [Value], qemu: &'a [Value], path: &str) {
        for (index, expected) in qemu.iter().enumerate() {
            let label = |part: &'a Value| part.get("name").or(part.get("case")).map(text);
            let found = match label(expected) {
                Some(name) => ours.iter().find(|part| label(part) == Some(name)),
                None => ours.get(index),
            };
            let path = format!("{path}.{}", label(expected).unwrap_or("*"));
            match found {
                Some(found) => self.entries(found, expected, &path),
                None => self.differences.push(format!("{path} is missing")),
            }
        }
    }
}

#[test]
fn the_example_describes_what_qemu_does_in_the_same_way() {
    let Some(install) = qapi_test_support::install("11.1") else {
        return;
    };
    let peers = [start_server(), install.qemu(&["-machine", "none"])];
    let version = Client::connect(peers[1].address()).unwrap().version();
    let [ours, qemu] = peers.map(|peer| schema(&mut Wire::to(&peer).negotiated()));
    let mut comparison = Comparison {
        ours: &ours,
        qemu: &qemu,
        seen: BTreeSet::new(),
        differences: Vec::new(),
    };
    for (name, entry) in &qemu {
        if matches!(text(&entry["meta-type"]), "command" | "event") {
            comparison.definitions(name, name, name);
        }
    }
    let Comparison {
        seen, differences, ..
    } = comparison;
    assert!(seen.len() > 1000, "only {} were compared", seen.len());
    // No update touches one type in twenty, as a fault in how we describe a kind of thing does.
    assert!(differences.len() < seen.len() / 20, "{differences:#?}");
    qapi_test_support::check_differences(&format!("QEMU {version}"), version.micro, &differences);
}
