//! What a device's type writes and reads.

use qapi_schema::{Command, Release, Strict};
use serde_json::json;

use crate::qmp::OnOffAuto;
use crate::qmp::devices::{_160s33b, NvmeNs, VirtioBlkPci, XlnxEfuse};

#[test]
fn only_the_driver_and_what_is_set_are_sent() {
    assert_eq!(VirtioBlkPci::NAME, "device_add");
    let written = |device: VirtioBlkPci| serde_json::to_string(&device).unwrap();
    assert_eq!(
        written(VirtioBlkPci::default()),
        r#"{"driver":"virtio-blk-pci"}"#
    );
    assert_eq!(
        written(
            VirtioBlkPci::new()
                .with_extra("later", 1)
                .with_num_queues(4)
                .with_id("d")
        ),
        r#"{"driver":"virtio-blk-pci","id":"d","num-queues":4,"later":1}"#
    );
}

#[test]
fn an_extra_cannot_repeat_the_driver_or_a_property() {
    for name in ["driver", "id"] {
        let device = VirtioBlkPci::new().with_id("d").with_extra(name, "other");
        let error = serde_json::to_string(&device).unwrap_err();
        assert_eq!(
            error.to_string(),
            format!("the member `{name}` is given twice")
        );
    }
}

#[test]
fn odd_names_stay_as_they_are_on_the_wire() {
    assert_eq!(
        [XlnxEfuse::DRIVER, _160s33b::DRIVER],
        ["xlnx,efuse", "160s33b"]
    );
    assert_eq!(
        serde_json::to_value(NvmeNs::new().with_zoned_zone_size(4096)).unwrap(),
        json!({"driver": "nvme-ns", "zoned.zone_size": 4096})
    );
}

#[test]
fn debug_shows_what_is_set() {
    let device = VirtioBlkPci::new()
        .with_num_queues(4)
        .with_extra("later", true);
    assert_eq!(
        format!("{device:?}"),
        "VirtioBlkPci { num-queues: Some(4), later: Bool(true), .. }"
    );
}

#[test]
fn a_list_needs_release_9_2() {
    let device = VirtioBlkPci::new().with_iothread_vq_mapping(Vec::new());
    assert!(device.unsupported_by(Release::new(9, 1)).is_some());
    assert_eq!(device.unsupported_by(Release::new(9, 2)), None);
    assert_eq!(
        VirtioBlkPci::new()
            .with_id("d")
            .unsupported_by(Release::new(4, 0)),
        None
    );
}

#[test]
fn a_device_is_read_from_a_config_file() {
    let text = "drive = 'disk'\nnum-queues = 4\ndisable-legacy = 'on'\n";
    let expected = VirtioBlkPci::new()
        .with_drive("disk")
        .with_num_queues(4)
        .with_disable_legacy(OnOffAuto::On);
    for text in [text.to_owned(), format!("{text}driver = 'virtio-blk-pci'")] {
        let Strict::<VirtioBlkPci>(device) = toml::from_str(&text).unwrap();
        assert_eq!(device, expected);
    }
}

#[test]
fn strict_refuses_what_qemu_would() {
    for (text, expected) in [
        ("num_queues = 4", ["num_queues", "num-queues"]),
        ("num-queues = 65536", ["num-queues", "65535"]),
        ("addr = 16", ["addr", "a string"]),
        ("disable-legacy = 'of'", ["disable-legacy", "off"]),
        ("driver = 'e1000'", ["driver", "virtio-blk-pci"]),
    ] {
        let error = toml::from_str::<Strict<VirtioBlkPci>>(text).unwrap_err();
        let message = error.message();
        assert!(expected.iter().all(|it| message.contains(it)), "{message}");
    }
}

#[test]
fn without_strict_an_unknown_property_is_kept() {
    let device: VirtioBlkPci = toml::from_str("driver = 'virtio-blk-pci'\nlater = 4").unwrap();
    assert_eq!(device, VirtioBlkPci::new().with_extra("later", 4));
}
