//! Bindings from a capture in format 1, which every later version must read as this one does.

use qapi_schema::{Command, Event};
use serde_json::{from_value, json, to_value};

mod exact {
    qapi_schema::qapi_schema!("fixtures/format-1.qapi", devices = ["*"]);
}

mod fleet {
    qapi_schema::qapi_schema!(
        qmp = "7.2"..="11.1",
        also = ["fixtures/format-1.qapi"],
        only = ["query-name", "query-uuid", "__org.example_*"],
        devices = ["usb-tablet", "3d,pen"],
    );
}

#[test]
fn format_1_gives_commands_events_types_and_flags() {
    use exact::commands::{DeviceAdd, OrgExampleDraw, QueryName, Wipe};

    #[allow(deprecated)]
    let draw = OrgExampleDraw::new().with_depth(u8::MAX);
    assert_eq!(to_value(draw).unwrap(), json!({"depth": 255}));
    let returned: <OrgExampleDraw as Command>::Returns =
        from_value(json!([null, {"kind": "3d", "volume": u64::MAX}])).unwrap();
    let solid = exact::Shape::_3d(exact::Solid::new(u64::MAX));
    assert_eq!(returned, [exact::Ref::Null, exact::Ref::Object(solid)]);
    assert_eq!(
        [
            OrgExampleDraw::ALLOW_OOB,
            QueryName::ALLOW_PRECONFIG,
            Wipe::SUCCESS_RESPONSE
        ],
        [true, true, false]
    );
    assert_eq!(DeviceAdd::new("d").with_extra("a", 1).extra["a"], 1);
    assert_eq!(exact::events::Drawn::NAME, "DRAWN");
}

#[test]
fn format_1_gives_devices_and_names_that_collide_are_numbered() {
    let pen = exact::devices::_3dPen::new()
        .with_extra_2(true)
        .with_ink_level(u8::MAX)
        .with_ink_level_2(u16::MAX)
        .with_irq_0("line")
        .with_nibs(vec![exact::Solid::new(1)])
        .with_tip_shape(exact::Shape::_3d(exact::Solid::new(2)))
        .with_type(exact::OnOffAuto::Off);
    let expected = json!({
        "driver": "3d,pen", "extra": true, "ink-level": 255, "ink_level": 65535, "irq[0]": "line",
        "nibs": [{"volume": 1}], "tip.shape": {"kind": "3d", "volume": 2}, "type": "off",
    });
    assert_eq!(to_value(&pen).unwrap(), expected);
    assert_eq!(from_value::<exact::devices::_3dPen>(expected).unwrap(), pen);
}

#[test]
fn also_adds_what_only_the_capture_has() {
    assert_eq!(fleet::commands::OrgExampleDraw::NAME, "__org.example_draw");
    assert_eq!(fleet::devices::_3dPen::DRIVER, "3d,pen");
    let name: fleet::NameInfo = from_value(json!({"owner": "me"})).unwrap();
    assert_eq!(name.owner.as_deref(), Some("me"));

    // `serial` is bundled, `vendor-mode` is captured, and `usb_version` is wider in the capture.
    let tablet = fleet::devices::UsbTablet::new()
        .with_serial("s")
        .with_vendor_mode(true);
    assert_eq!(
        tablet.with_usb_version(u64::MAX).usb_version,
        Some(u64::MAX)
    );
}

#[test]
fn a_capture_says_nothing_of_the_release_that_it_was_built_from() {
    use qapi_schema::{Release, Releases};

    assert!(fleet::commands::QueryUuid::RELEASES.contains(Release::new(9, 1)));
    assert_eq!(fleet::commands::OrgExampleDraw::RELEASES, Releases::ALL);
}
