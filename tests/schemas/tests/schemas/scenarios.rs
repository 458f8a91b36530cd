//! Ways in which other bindings have failed their users.

use qapi_schema::mock::Mock;
use qapi_schema::{Command, Message, Null};
use serde_json::{json, to_value};

use crate::small::{self, Built, Holder, Nullable, Numbers, Plain};
use crate::{refusal, round_trip};

mod qmp {
    qapi_schema::qapi_schema!(
        qmp = "9.0",
        only = [
            "blockdev-add",
            "chardev-add",
            "device_add",
            "migrate",
            "object-add",
            "SHUTDOWN"
        ]
    );
}

mod old_qmp {
    qapi_schema::qapi_schema!(qmp = "5.2", only = ["object-add"]);
}

use qmp::*;

#[test]
fn every_tag_value_is_a_variant() {
    assert_eq!(round_trip::<Plain>(r#"{"k": "b"}"#), Plain::B);
}

#[test]
fn a_decode_error_names_the_command_the_path_and_the_value() {
    /// The command as a peer with another idea of it sees it.
    #[derive(Debug, PartialEq, serde::Serialize, serde::Deserialize)]
    struct List {}
    impl Command for List {
        const NAME: &str = "list";
        type Returns = serde_json::Value;
    }
    let mock = Mock::start().unwrap();
    mock.expect(List {})
        .answer(json!([{"outer": "a", "id": "i", "x": "seven"}]));
    let client = qapi_schema::blocking::Client::connect(mock.address()).unwrap();
    let error = client.execute(small::commands::List).unwrap_err();
    assert!(
        error
            .to_string()
            .contains(r#"list: at `[0].x`: expected an integer, found "seven""#),
        "{error}"
    );
}

#[test]
fn integers_have_64_bits() {
    let numbers: Numbers = round_trip(r#"{"n": 5000000000, "size": 18446744073709551615}"#);
    assert_eq!(
        (numbers.n, numbers.size),
        (Some(5_000_000_000_i64), Some(u64::MAX))
    );
    assert_eq!(
        round_trip::<Numbers>(r#"{"n": -9007199254740993}"#).n,
        Some(-(1 << 53) - 1)
    );
}

#[test]
fn tag_base_and_branch_are_one_flat_object() {
    let memory = ObjectOptionsBranch::MemoryBackendRam(MemoryBackendProperties::new(4096));
    let command = commands::ObjectAdd::new(ObjectOptions::new(memory, "m"));
    assert_eq!(
        to_value(command).unwrap(),
        json!({"qom-type": "memory-backend-ram", "id": "m", "size": 4096})
    );
}

#[test]
fn recursive_unions_round_trip() {
    let options: BlockdevOptions =
        round_trip(r#"{"driver": "raw", "node-name": "n", "file": {"driver": "null-co"}}"#);
    assert_eq!(options.driver.tag(), "raw");
    round_trip::<commands::ChardevAdd>(r#"{"id": "c", "backend": {"type": "null", "data": {}}}"#);
}

#[test]
fn both_forms_of_an_alternate_are_easy_to_build() {
    let by_name = BlockdevOptionsRaw::new("disk0");
    assert_eq!(to_value(by_name).unwrap(), json!({"file": "disk0"}));
    let file = BlockdevOptionsBranch::File(BlockdevOptionsFile::new("disk.img"));
    let in_place = BlockdevOptionsRaw::new(BlockdevOptions::new(file));
    assert_eq!(
        to_value(in_place).unwrap(),
        json!({"file": {"driver": "file", "filename": "disk.img"}})
    );
}

#[test]
fn extra_members_keep_their_json_type() {
    let built = commands::DeviceAdd::new("virtio-net-pci")
        .with_id("n")
        .with_extra("bootindex", 2)
        .with_extra("mq", true);
    assert_eq!(
        round_trip::<commands::DeviceAdd>(
            r#"{"driver": "virtio-net-pci", "id": "n", "bootindex": 2, "mq": true}"#
        ),
        built
    );
    assert_eq!(
        to_value(built.with_extra("id", "again"))
            .unwrap_err()
            .to_string(),
        "the member `id` is given twice"
    );
}

/// `tests/ui/deprecated.rs` has the warning.
#[test]
fn the_wire_shape_follows_the_chosen_schema() {
    let nested = old_qmp::commands::ObjectAdd::new("memory-backend-ram", "m")
        .with_props(json!({"size": 4096}));
    let nested = to_value(nested).unwrap();
    assert_eq!(
        nested,
        json!({"qom-type": "memory-backend-ram", "id": "m", "props": {"size": 4096}})
    );
    assert_eq!(
        refusal::<commands::ObjectAdd>(&nested.to_string()),
        "at `size`: the member is required but missing"
    );
}

#[test]
fn an_unset_optional_member_is_left_out() {
    assert_eq!(
        to_value(commands::Migrate::new().with_uri("fd:m")).unwrap(),
        json!({"uri": "fd:m"})
    );
}

#[test]
fn absent_null_and_a_value_are_three_states() {
    assert_eq!(round_trip::<Holder>("{}").b, None);
    assert_eq!(
        round_trip::<Holder>(r#"{"b": null}"#).b,
        Some(Nullable::Null)
    );
    assert_eq!(
        round_trip::<Holder>(r#"{"b": "x"}"#),
        Holder::new().with_b("x")
    );
    assert_eq!(
        to_value(Holder::new().with_b(Null)).unwrap(),
        json!({"b": null})
    );
    assert_eq!(
        refusal::<Numbers>(r#"{"n": null}"#),
        "at `n`: expected an integer, found null"
    );
}

#[test]
fn conditional_deprecated_and_unstable_members_may_be_missing() {
    assert_eq!(round_trip::<Built>("{}"), Built::default());
    assert_eq!(
        round_trip::<Built>(r#"{"m": 1, "raw": 2}"#),
        Built::new().with_m(1).with_raw(2)
    );
}

#[test]
fn feature_names_are_open() {
    assert_eq!(small::commands::List::NAME, "list");
}

#[test]
fn unknown_enum_values_and_tags_are_kept() {
    let text = r#"{"event": "SHUTDOWN", "data": {"guest": true, "reason": "new-cause"}, "timestamp": {"seconds": 1, "microseconds": 2}}"#;
    let message = Message::parse(text.as_bytes()).unwrap();
    let event: events::Shutdown = round_trip(message.raw_payload());
    assert_eq!(
        event.reason,
        ShutdownCause::Unrecognized("new-cause".into())
    );

    let options: BlockdevOptions =
        round_trip(r#"{"speed": [1, {"a": null}], "node-name": "n", "driver": "warp"}"#);
    let BlockdevOptionsBranch::Unrecognized(branch) = options.driver else {
        panic!("{options:?}")
    };
    assert_eq!(
        (&*branch.tag, json!(branch.members), options.node_name),
        ("warp", json!({"speed": [1, {"a": null}]}), Some("n".into()))
    );
}

#[test]
fn unions_nest_to_the_limit_with_each_tag_last() {
    let nested = |depth: usize| {
        format!(
            r#"{}"leaf"{}"#,
            r#"{"file": "#.repeat(depth),
            r#", "driver": "qcow2"}"#.repeat(depth)
        )
    };
    let decode = |depth| {
        let text = format!(r#"{{"return": {}}}"#, nested(depth));
        Message::parse(text.as_bytes())
            .unwrap()
            .payload::<BlockdevOptions>()
    };
    // A test's thread has the usual 2 MiB of stack, and this build's frames are the largest.
    let deepest = decode(qapi_schema::MAX_PAYLOAD_DEPTH).unwrap();
    assert_eq!(
        serde_json::to_string(&deepest)
            .unwrap()
            .matches("qcow2")
            .count(),
        qapi_schema::MAX_PAYLOAD_DEPTH
    );
    assert_eq!(
        decode(qapi_schema::MAX_PAYLOAD_DEPTH + 1)
            .unwrap_err()
            .reason(),
        "nested more than 256 levels deep"
    );
}
