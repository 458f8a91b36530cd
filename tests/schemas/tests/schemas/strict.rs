//! `Strict`: what people type is read as strictly as a server reads it.

use std::collections::BTreeMap;
use std::fmt::Debug;

use qapi_schema::{Message, Strict};
use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use qmp::{BlockdevOptions, commands};

mod qmp {
    qapi_schema::qapi_schema!(qmp = "5.2", only = ["blockdev-add", "device_add"]);
}

/// The error for `value`, which must be the same in every format and from our own deserializer.
#[track_caller]
fn refusal<T: DeserializeOwned + Debug>(value: Value) -> String {
    let error = serde_json::from_value::<Strict<T>>(value.clone())
        .unwrap_err()
        .to_string();
    let reply = json!({"return": value}).to_string();
    let message = Message::parse(reply.as_bytes()).unwrap();
    let (yaml, toml) = (
        serde_norway::to_string(&value).unwrap(),
        toml::to_string(&value).unwrap(),
    );
    for other in [
        message.payload::<Strict<T>>().unwrap_err().to_string(),
        serde_norway::from_str::<Strict<T>>(&yaml)
            .unwrap_err()
            .to_string(),
        toml::from_str::<Strict<T>>(&toml).unwrap_err().to_string(),
    ] {
        assert!(other.contains(&error), "{other:?} is not {error:?}");
    }
    error
}

#[test]
fn a_wrong_name_gives_its_path_and_the_nearest_right_one() {
    let unlisted = "expected a value that the schema lists, found";
    for (member, value, problem, right) in [
        (
            "read_only",
            json!(true),
            "unknown member".into(),
            "read-only",
        ),
        (
            "ReadOnly",
            json!(true),
            "unknown member".into(),
            "read-only",
        ),
        ("lockng", json!("on"), "unknown member".into(), "locking"),
        (
            "driver",
            json!("qcw2"),
            format!("{unlisted} \"qcw2\""),
            "qcow2",
        ),
        (
            "discard",
            json!("umap"),
            format!("{unlisted} \"umap\""),
            "unmap",
        ),
    ] {
        let mut file = json!({"driver": "file", "filename": "a.img"});
        file[member] = value;
        assert!(serde_json::from_value::<BlockdevOptions>(file.clone()).is_ok());
        let expected = format!("{member}`: {problem}; did you mean `{right}`?");
        assert_eq!(
            refusal::<BlockdevOptions>(file.clone()),
            format!("at `{expected}")
        );

        let quorum = json!({"driver": "quorum", "vote-threshold": 1, "children": ["a", file]});
        let nested = json!({"driver": "raw", "file": quorum});
        assert_eq!(
            refusal::<BlockdevOptions>(nested),
            format!("at `file.children[1].{expected}")
        );
    }
}

#[test]
fn a_misspelt_required_member_or_tag_is_blamed_and_not_its_absence() {
    for (value, expected) in [
        (
            json!({"driver": "file", "file_name": "a.img"}),
            "at `file_name`: unknown member; did you mean `filename`?",
        ),
        (
            json!({"drivr": "file", "filename": "a.img"}),
            "at `drivr`: unknown member; did you mean `driver`?",
        ),
        (
            json!({"driver": "file", "node-name": "a"}),
            "at `filename`: the member is required but missing",
        ),
    ] {
        assert_eq!(refusal::<BlockdevOptions>(value), expected);
    }
}

#[test]
fn a_name_that_is_near_none_gets_no_suggestion() {
    for (member, value) in [
        ("colour", "red"),
        ("file", "b"),
        ("driver", "floppy"),
        ("aio", "no"),
    ] {
        let mut file = json!({"driver": "file", "filename": "a.img"});
        file[member] = value.into();
        let error = refusal::<BlockdevOptions>(file);
        assert!(
            error.starts_with(&format!("at `{member}`: ")) && !error.contains("mean"),
            "{error}"
        );
    }
}

#[test]
fn what_a_server_takes_is_taken_and_written_back() {
    let text = "driver = \"virtio-blk\"\nnum-queues = 4\n";
    let device: Strict<commands::DeviceAdd> = toml::from_str(text).unwrap();
    assert_eq!(device.extra["num-queues"], 4);
    assert_eq!(toml::to_string(&device).unwrap(), text);
    let float = refusal::<BlockdevOptions>(json!({"driver": "null-co", "size": 1.0}));
    assert!(
        float.starts_with("at `size`: expected an integer"),
        "{float}"
    );
}

#[test]
fn as_a_field_it_leaves_the_rest_of_the_file_lenient() {
    #[derive(Debug, Deserialize)]
    struct Machine {
        disks: Vec<Strict<BlockdevOptions>>,
        reported: BlockdevOptions,
    }

    let text = "later = 1\nreported = {driver = 'new'}\n[[disks]]\ndriver = 'null-co'\n";
    let error = toml::from_str::<Machine>(&format!("{text}sise = 1")).unwrap_err();
    assert_eq!(
        error.message(),
        "at `sise`: unknown member; did you mean `size`?"
    );
    let machine: Machine = toml::from_str(text).unwrap();
    assert_eq!(machine.disks[0].driver.tag(), "null-co");
    assert_eq!(machine.reported.driver.tag(), "new");
}

#[test]
#[allow(dead_code)]
fn around_a_users_own_type_it_reaches_every_generated_type_inside() {
    #[derive(Debug, Deserialize)]
    #[serde(rename_all = "kebab-case")]
    struct Machine {
        memory_size: Option<u64>,
        disks: Option<BTreeMap<String, BlockdevOptions>>,
        labelled: Option<Labelled>,
        device: Option<Device>,
    }

    #[derive(Debug, Deserialize)]
    struct Labelled {
        label: String,
        #[serde(flatten)]
        disk: BlockdevOptions,
    }

    #[derive(Debug, Deserialize)]
    #[serde(tag = "kind")]
    enum Device {
        Disk(BlockdevOptions),
    }

    let typo = "unknown member; did you mean `size`?";
    for (value, expected) in [
        (
            json!({"memory_size": 1}),
            "at `memory_size`: unknown member; did you mean `memory-size`?".to_owned(),
        ),
        (
            json!({"disks": {"a": {"driver": "null-co", "sise": 1}}}),
            format!("at `disks.a.sise`: {typo}"),
        ),
        (
            json!({"labelled": {"label": "a", "driver": "null-co", "sise": 1}}),
            format!("at `labelled`: at `sise`: {typo}"),
        ),
        (
            json!({"device": {"kind": "Disk", "driver": "null-co", "sise": 1}}),
            format!("at `device`: at `sise`: {typo}"),
        ),
    ] {
        assert_eq!(refusal::<Machine>(value.clone()), expected);
        let mended = value.to_string().replace("sise", "size").replace('_', "-");
        serde_json::from_str::<Strict<Machine>>(&mended).unwrap();
        serde_json::from_value::<Machine>(value).unwrap();
    }
}
