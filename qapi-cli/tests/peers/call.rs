use qapi_test_support::{install, installs};
use serde_json::{Value, json};

use crate::scripted::{HOSTILE, HOSTILE_ESCAPED, Kind, Scripted};
use crate::{PC, call, qapi};

/// Runs `lines` on one connection, which saves reading the schema for each.
#[track_caller]
fn script(address: &str, lines: &[&str]) -> Vec<Value> {
    qapi(&["shell", address], &lines.join("\n")).values()
}

#[test]
fn values_get_their_types_from_the_schema() {
    for install in installs() {
        let qemu = install.qemu(PC);
        let address = &qemu.address();
        let add = "blockdev-add file.size=4096 read-only=on file.driver=null-co driver=raw node-name=n cache.no-flush=yes";
        assert_eq!(call(address, add).value(), json!({}));
        let nodes = call(address, "query-named-block-nodes").value();
        let node = nodes
            .as_array()
            .unwrap()
            .iter()
            .find(|it| it["node-name"] == "n")
            .unwrap();
        assert_eq!(
            [
                &node["image"]["virtual-size"],
                &node["ro"],
                &node["cache"]["no-flush"]
            ],
            [&json!(4096), &json!(true), &json!(true)]
        );
        let listed = call(address, r#"qom-list '{"path": "/machine"}'"#).value();
        assert!(
            listed
                .as_array()
                .unwrap()
                .contains(&json!({"name": "type", "type": "string"}))
        );

        let returned = script(
            address,
            &[
                "chardev-add id=ring backend.type=ringbuf",
                "ringbuf-write device=ring data=0123",
                "ringbuf-write device=ring data=true",
                "ringbuf-write device=ring 'data={ a=b'",
                "ringbuf-read device=ring size=1k",
                "blockdev-add driver=null-co node-name=m size=0x10000",
                "transaction actions.1.data.name=2 actions.1.data.node=m actions.1.type=block-dirty-bitmap-add \
             actions.0.type=block-dirty-bitmap-add actions.0.data.node=m actions.0.data.name=1",
                "block-dirty-bitmap-merge node=m target=1 bitmaps.0=2 bitmaps.1.node=m bitmaps.1.name=2",
                "transaction actions=[]",
            ],
        );
        assert_eq!(returned[4], "0123true{ a=b");
    }
}

#[test]
fn properties_of_devices_and_objects_are_typed() {
    for install in installs() {
        let qemu = install.qemu(PC);
        let get = |path, property| format!("qom-get path={path} property={property}");
        let returned = script(
            &qemu.address(),
            &[
                "blockdev-add driver=null-co node-name=n",
                "device_add serial=0123 num-queues=4 event_idx=off addr=10 drive=n write-cache=on id=d driver=virtio-blk-pci",
                "device_add driver=virtio-rng id=by-alias max-bytes=2k",
                "object-add qom-type=memory-backend-ram id=ram size=1M merge=off",
                "object-add qom-type=secret id=s data=0123",
                "object-add qom-type=iothread id=io",
                "qom-set path=/objects/io property=poll-max-ns value=123",
                "qom-set path=/objects/s property=data value=456",
                &get("d", "serial"),
                &get("d", "num-queues"),
                &get("d", "event_idx"),
                &get("d", "addr"),
                &get("by-alias", "max-bytes"),
                &get("/objects/ram", "size"),
                &get("/objects/io", "poll-max-ns"),
                &get("/objects/s", "data"),
            ],
        );
        let slot_0x10 = 0x10 << 3;
        let expected = json!(["0123", 4, false, slot_0x10, 2048, 1 << 20, 123, "456"]);
        assert_eq!(json!(returned[8..]), expected, "{}", install.release);
    }
}

#[test]
fn a_wrong_name_is_refused_with_the_nearest_right_one() {
    for install in installs() {
        let qemu = install.qemu(PC);
        for (line, nearest) in [
            ("qeury-status", "query-status"),
            ("blockdev-add driver=nul-co size=1", "null-co"),
            (
                "device_add driver=virtio-rng-pic period=1",
                "virtio-rng-pci",
            ),
            ("device_add driver=virtio-rng-pci event-idx=on", "event_idx"),
            (
                "object-add qom-type=iothread id=io poll-max-n=1",
                "poll-max-ns",
            ),
        ] {
            call(&qemu.address(), line).assert_fails(2, &format!("did you mean `{nearest}`?"));
        }
    }
}

#[test]
fn faulty_arguments_are_explained_and_not_sent() {
    let Some(install) = install("11.1") else {
        return;
    };
    let qemu = install.qemu(PC);
    let null = "blockdev-add driver=null-co node-name=n";
    let endless = format!(
        "blockdev-add {}",
        Vec::from_iter((0..120).map(|depth| "file.".repeat(depth) + "driver=raw")).join(" ")
    );
    for (line, reason) in [
        (
            &*format!("{null} cache.drect=on"),
            "no argument `cache.drect`; did you mean `direct`?",
        ),
        (&format!("{null} size=big"), "`size` takes int, not `big`"),
        (
            &format!("{null} size=18446744073709551616"),
            "`size` takes int",
        ),
        (
            &format!("{null} read-only=1"),
            "`read-only` takes bool, not `1`",
        ),
        (&format!("{null} size=1 size=2"), "`size` is given twice"),
        (
            &format!("{null} cache={{}} cache.direct=on"),
            "`cache` is given both",
        ),
        (&format!("{null} size"), "expected KEY=VALUE"),
        (
            "blockdev-add drvier=null-co size=1",
            "did you mean `driver`?",
        ),
        ("blockdev-add size=1", "`driver` is missing"),
        ("blockdev-add driver=file", "`filename` is missing"),
        (
            "send-key keys.1.type=qcode keys.1.data=a",
            "`keys.0` is missing",
        ),
        ("send-key keys=a", "its elements are `keys.0`"),
        (r#"qom-list '{"pth": "/"}'"#, "did you mean `path`?"),
        (r#"qom-list '{"path": 1}'"#, "`path` takes str, not 1"),
        (
            r#"qom-list '{"path": "/", "path": "/"}'"#,
            "`path` is given twice",
        ),
        ("qom-list '{'", "not valid JSON"),
        ("qom-get path=/machine property=typ", "did you mean `type`?"),
        (
            "device_add driver=virtio-rng-pci period=-1",
            "`period` takes uint32",
        ),
        (
            r#"device_add '{"driver": "virtio-rng-pci", "addr": 16}'"#,
            "`addr` takes str",
        ),
        (&endless, "over 100 levels"),
    ] {
        call(&qemu.address(), line).assert_fails(2, reason);
    }
    assert_eq!(
        call(&qemu.address(), "query-named-block-nodes").value(),
        json!([])
    );
}

#[test]
fn alternates_and_lists_of_structs_in_properties_are_built() {
    let Some(install) = install("11.1") else {
        return;
    };
    let qemu = install.qemu(PC);
    let returned = script(
        &qemu.address(),
        &[
            "object-add qom-type=iothread id=io",
            "blockdev-add driver=null-co node-name=null",
            "blockdev-add driver=raw node-name=n file=null",
            "device_add driver=virtio-blk-pci id=d drive=n iothread-vq-mapping.0.vqs.0=0 iothread-vq-mapping.0.iothread=io",
            "qom-get path=d property=iothread-vq-mapping",
            "migrate-set-parameters tls-hostname=example",
            "migrate-set-parameters tls-hostname=null",
            "query-migrate-parameters",
        ],
    );
    assert_eq!(returned[4], json!([{"iothread": "io", "vqs": [0]}]));
    assert_eq!(returned[7]["tls-hostname"], "");
}

#[test]
fn only_the_peers_refusal_exits_with_1() {
    let peer = Scripted::monitor();
    call(&peer.address, "refuse").assert_fails(1, "`refuse` failed: GenericError");
    call(&peer.address, "refuse txt=a").assert_fails(2, "`refuse` was not sent");
    assert_eq!(peer.requests.try_iter().count(), 1);
    call(&peer.address, "hang --timeout 0.2").assert_fails(2, "timed out");
    call(&peer.address, "echo --timeout=-1").assert_fails(2, "a number of seconds");
    call(&format!("{}.gone", peer.address), "echo").assert_fails(2, "peer.sock.gone");
}

#[test]
fn control_characters_are_escaped_and_the_json_keeps_its_meaning() {
    let peer = Scripted::monitor();
    let echoed = qapi(
        &["call", &peer.address, "echo", &format!("text={HOSTILE}")],
        "",
    );
    assert_eq!(echoed.value(), json!({"text": HOSTILE}));
    assert!(echoed.stdout.contains(HOSTILE_ESCAPED) && echoed.stdout.is_ascii());
    call(&peer.address, "refuse").assert_fails(1, HOSTILE_ESCAPED);
    call(&peer.address, "echo mode=x").assert_fails(2, HOSTILE_ESCAPED);
}

#[test]
fn without_a_schema_values_are_json_or_else_strings() {
    let line = r#"anything a=1 b=0123 'c="1"' d.0=true"#;
    let expected = json!({"a": 1, "b": "0123", "c": "1", "d": [true]});
    let unchecked = call(&Scripted::monitor().address, &format!("{line} --unchecked"));
    assert_eq!(unchecked.value(), expected);
    let warned = call(&Scripted::start(Kind::Monitor(None)).address, line);
    warned.assert_fails(0, "the peer gives no schema");
    assert_eq!(warned.stdout, unchecked.stdout);
}

#[test]
fn a_faulty_schema_is_an_error_and_no_hang() {
    let command = json!({"name": "go", "meta-type": "command", "arg-type": "0", "ret-type": "0"});
    let tag = json!({"name": "1", "meta-type": "enum", "values": ["a"]});
    let list = json!({"name": "2", "meta-type": "array", "element-type": "2"});
    let object =
        |ty| json!({"name": "0", "meta-type": "object", "members": [{"name": "x", "type": ty}]});
    let mut own_branch = object("1");
    own_branch["tag"] = json!("x");
    own_branch["variants"] = json!([{"case": "a", "type": "0"}]);
    for (object, reason) in [
        (object("9"), "the type `9` is not defined"),
        (object("2"), "a list of lists"),
        (object("0"), "`x` takes object"),
        (own_branch, "no argument `y`"),
    ] {
        let peer = Scripted::start(Kind::Monitor(Some(json!([command, tag, list, object]))));
        call(&peer.address, "go x=a y=b").assert_fails(2, reason);
    }
}

#[test]
fn real_agents_and_storage_daemons_are_typed_too() {
    for install in installs() {
        let agent = install.guest_agent();
        let ask = |line: &str| call(&agent.address(), &format!("--agent {line}"));
        let path = agent.folder().join("0123");
        let handle = ask(&format!("guest-file-open path={} mode=w", path.display())).value();
        ask(&format!("guest-file-write handle={handle} buf-b64=1234")).value();
        let end = ask(&format!(
            "guest-file-seek handle={handle} offset=-1 whence=end"
        ))
        .value();
        let start = ask(&format!(
            "guest-file-seek handle={handle} offset=0 whence=0"
        ))
        .value();
        assert_eq!([&end["position"], &start["position"]], [2, 0]);
        ask("guest-file-close handle=1").assert_fails(1, "`guest-file-close` failed");
        ask("guest-pong").assert_fails(2, "did you mean `guest-ping`?");

        let daemon = install.storage_daemon();
        let added = call(
            &daemon.address(),
            "blockdev-add driver=null-co node-name=n size=1M",
        );
        assert_eq!(added.value(), json!({}));
    }
}

#[test]
fn an_agents_version_picks_the_schema_and_its_list_picks_the_commands() {
    let exec = "--agent guest-exec path=true capture-output=merged";
    for (version, has_modes) in [
        ("2.12.0", false),
        ("8.0.5", false),
        ("8.0.50", true),
        ("109.1.0", true),
        ("odd", true),
    ] {
        let agent = Scripted::agent(version, &["guest-exec", "vendor-own"]);
        let outcome = call(&agent.address, exec);
        assert_eq!(
            outcome.status,
            if has_modes { 0 } else { 2 },
            "{version}: {outcome:?}"
        );
        assert_eq!(
            call(&agent.address, "--agent vendor-own a=1").value(),
            json!({"a": 1})
        );
        call(&agent.address, "--agent guest-ping").assert_fails(2, "no command `guest-ping`");
    }
}

#[test]
fn types_that_abort_qemu_when_asked_about_are_not_asked_about() {
    if let Some(install) = install("7.2") {
        let qemu = install.qemu(PC);
        call(&qemu.address(), "device_add driver=virtio-vga-gl xres=1")
            .assert_fails(1, "GenericError");
    }
    if let Some(install) = install("5.2") {
        let qemu = install.qemu(PC);
        let types = call(&qemu.address(), "qom-list-types implements=user-creatable").value();
        let help = |it: &Value| format!("help object-add qom-type={}\n", it["name"]);
        let mut script: String = types.as_array().unwrap().iter().map(help).collect();
        script += "object-add qom-type=secret id=s props.data=123\nqom-get path=s property=data";
        let outcome = qapi(&["shell", &qemu.address()], &script);
        assert!(outcome.stdout.ends_with("\n\"123\"\n"), "{outcome:?}");
    }
}
