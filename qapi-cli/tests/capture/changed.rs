//! A monitor with commands, types and devices that no release has.

use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::os::unix::net::UnixListener;
use std::thread;

use serde_json::{Value, json};

use crate::qapi;

/// Captures a monitor of QEMU 9.1.2 that gives `answer(command, arguments)`, or hangs up at `None`.
/// Gives the file if one was written, what was printed, and the commands that were sent.
fn capture(answer: fn(&str, &Value) -> Option<Value>) -> (Option<String>, String, Vec<String>) {
    let folder = tempfile::tempdir().unwrap();
    let listener = UnixListener::bind(folder.path().join("monitor")).unwrap();
    let monitor = thread::spawn(move || {
        let (mut stream, _) = listener.accept().unwrap();
        let version = json!({"qemu": {"major": 9, "minor": 1, "micro": 2}, "package": "our own"});
        writeln!(
            stream,
            "{}",
            json!({"QMP": {"version": version, "capabilities": []}})
        )
        .unwrap();
        let mut commands = Vec::new();
        for line in BufReader::new(stream.try_clone().unwrap()).lines() {
            let request: Value = serde_json::from_str(&line.unwrap()).unwrap();
            let command = request["execute"].as_str().unwrap();
            commands.push(command.to_owned());
            let Some(value) = answer(command, &request["arguments"]) else {
                break;
            };
            writeln!(stream, "{}", json!({"return": value, "id": request["id"]})).unwrap();
        }
        commands
    });
    let (status, printed) = qapi(folder.path(), &["capture", "unix:monitor", "-o", "a.qapi"]);
    let text = fs::read_to_string(folder.path().join("a.qapi")).ok();
    assert_eq!(status, i32::from(text.is_none()), "{printed}");
    (text, printed, monitor.join().unwrap())
}

fn schema() -> Value {
    let command = |name: &str, arguments: &str, returns: &str| json!({"name": name, "meta-type": "command", "arg-type": arguments, "ret-type": returns});
    let object = |name: &str, members: &[(&str, &str)]| {
        let members = members
            .iter()
            .map(|(name, ty)| json!({"name": name, "type": ty}));
        json!({"name": name, "meta-type": "object", "members": Vec::from_iter(members)})
    };
    json!([
        {"name": "int", "meta-type": "builtin", "json-type": "int"},
        {"name": "str", "meta-type": "builtin", "json-type": "string"},
        object("0", &[]),
        command("device_add", "0", "0"),
        command("device-list-properties", "0", "0"),
        // A known type with a new member, which a new command uses too.
        command("query-memory-size-summary", "0", "1"),
        object("1", &[("base-memory", "int"), ("spare", "int"), ("mode", "2")]),
        {"name": "2", "meta-type": "enum", "values": ["fast"]},
        command("__org.example_tune", "3", "[4]"),
        object("3", &[("memory", "1"), ("limit", "5")]),
        {"name": "[4]", "meta-type": "array", "element-type": "4"},
        object("4", &[("took", "int")]),
        {"name": "5", "meta-type": "alternate", "members": [{"type": "int"}, {"type": "str"}]},
        // A union, and a name that a bundled type has.
        {"name": "TUNED", "meta-type": "event", "arg-type": "6"},
        {"name": "6", "meta-type": "object", "members": [{"name": "mode", "type": "2"}],
         "tag": "mode", "variants": [{"case": "fast", "type": "7"}]},
        object("7", &[("gain", "int")]),
        command("run", "8", "0"),
        object("8", &[("state", "9")]),
        {"name": "9", "meta-type": "enum", "values": ["wild"]},
        object("10", &[("orphan", "int")]),
    ])
}

fn changed(command: &str, arguments: &Value) -> Option<Value> {
    Some(match command {
        "query-qmp-schema" => schema(),
        "qom-list-types" if arguments["implements"] == "cpu" => json!([{"name": "chip"}]),
        "qom-list-types" => json!([{"name": "chip"}, {"name": "gadget"}, {"name": "inner"}]),
        "human-monitor-command" => json!(
            "Misc:\r\nname \"chip\"\r\nname \"gadget\", bus PCI, desc \"A, b\"\r\n\
             name \"inner\", no-user\r\nname \"two words\"\r\n"
        ),
        "device-list-properties" => json!([
            {"name": "rom", "type": "str", "default-value": "/usr/share/rom", "description": "Prose"},
            {"name": "addr", "type": "int32", "default-value": -1},
            {"name": "backend", "type": "child<thing>"},
            {"name": "lanes", "type": "PCIELinkWidth"},
            {"name": "mood", "type": "Mood", "default-value": "calm"},
            {"name": "parts", "type": "PartList"},
            {"name": "a\"b", "type": "bool"},
        ]),
        _ => json!({}),
    })
}

#[test]
fn what_is_new_is_named_after_its_place_and_only_queries_are_sent() {
    let (text, printed, mut commands) = capture(changed);
    assert_eq!(text.unwrap(), include_str!("changed.qapi"));
    assert!(printed.contains("skipped two words: ") && printed.contains(r#""a\"b" of gadget"#));
    commands.dedup();
    let queries = [
        "qmp_capabilities",
        "query-qmp-schema",
        "qom-list-types",
        "human-monitor-command",
        "qom-list-types",
        "device-list-properties",
    ];
    assert_eq!(commands, queries);
}

#[test]
fn a_monitor_that_goes_away_leaves_no_file() {
    let (text, printed, _) = capture(|command, arguments| {
        changed(command, arguments).filter(|_| command != "device-list-properties")
    });
    assert!(text.is_none() && printed.contains("cannot list the properties of gadget"));
}

#[test]
fn a_description_that_is_no_schema_leaves_no_file() {
    let (text, printed, _) = capture(|command, arguments| {
        let answer = changed(command, arguments)?.to_string();
        serde_json::from_str(&answer.replace("\"took\"", "\"took!\"")).ok()
    });
    assert!(
        text.is_none() && printed.contains("unexpected \"took!\""),
        "{printed}"
    );
}
