//! The bundled device data against what real QEMUs list. Nothing here uses `qapi capture`.

use std::collections::{BTreeMap, BTreeSet};
use std::process::Command;

use qapi_schema::blocking::Client;
use qapi_test_support::{Install, RELEASES, check_differences, install};

use crate::qmp::{Commands as _, ObjectPropertyInfo};

/// Each property's default, by name.
type Properties = BTreeMap<String, Option<String>>;

fn value<'a>(line: &'a str, key: &str) -> Option<&'a str> {
    line.split(' ').find_map(|word| word.strip_prefix(key))
}

/// Whether a line's list of this `key` has `item`, or the line has no such list.
fn lists(line: &str, key: &str, item: &str) -> bool {
    value(line, key).is_none_or(|list| list.split(',').any(|it| it == item))
}

fn bundled(release: &str) -> BTreeMap<String, Properties> {
    let blocks = qapi_schema_data::DEVICES.split("\n\n");
    let devices = blocks.filter_map(|block| {
        let mut lines = block.strip_prefix("device ")?.lines();
        let head = lines.next().filter(|head| lists(head, "seen=", release))?;
        let name = |line: &str| line.split_whitespace().next().unwrap().to_owned();
        let seen = lines.filter(|line| lists(line, "seen=", release));
        let properties = seen.map(|line| (name(line), value(line, "default=").map(str::to_owned)));
        Some((name(head), properties.collect()))
    });
    devices.collect()
}

/// The devices that `-device help` lists, but for CPUs.
fn creatable(install: &Install, emulator: &str) -> BTreeSet<String> {
    let mut help = Command::new(install.program(emulator));
    let help = help.args(["-machine", "none", "-device", "help"]).output();
    let text = String::from_utf8(help.unwrap().stdout).unwrap();
    let names = text.lines().filter_map(|line| line.split('"').nth(1));
    let devices = names.filter(|name| !name.ends_with("-cpu"));
    devices.map(str::to_owned).collect()
}

fn is_read_only(device: &str, property: &ObjectPropertyInfo) -> bool {
    let memory = ["nvdimm", "pc-dimm", "virtio-mem", "virtio-mem-pci"];
    property.type_.starts_with("child<")
        || ["attached", "busnr", "date", "guest-stats"].contains(&&*property.name)
        || (property.name == "size" && memory.contains(&device))
}

/// What both emulators of a release list, but for the devices that make them exit, and
/// their micro version.
fn listed(install: &Install) -> (BTreeMap<String, Properties>, u32) {
    let mut micro = 0;
    let mut devices = BTreeMap::<_, Properties>::new();
    for emulator in ["qemu-system-x86_64", "qemu-system-aarch64"] {
        let start = || {
            let peer = install.emulator(emulator, "", &["-machine", "none"]);
            (Client::connect(peer.address()).unwrap(), peer)
        };
        let mut qemu = start();
        micro = qemu.0.version().micro;
        for device in creatable(install, emulator) {
            let Ok(properties) = qemu.0.device_list_properties(&device) else {
                assert!(device.contains("-gl"), "{device} on {}", install.release);
                qemu = start();
                continue;
            };
            let settable = properties
                .into_iter()
                .filter(|it| !is_read_only(&device, it));
            let defaults = settable.map(|property| {
                let default = property
                    .default_value
                    .map(|it| it.to_string().replace('"', ""));
                (property.name, default)
            });
            devices.entry(device.clone()).or_default().extend(defaults);
        }
    }
    (devices, micro)
}

#[test]
fn the_data_has_each_device_property_and_default_that_qemu_lists() {
    /// Room for a stable update to change a family of devices, but not for a fault in the data.
    const MOST_UPDATED: usize = 10;
    for install in RELEASES.into_iter().filter_map(install) {
        let release = &install.release;
        let (bundled, (listed, micro)) = (bundled(release), listed(&install));
        assert!(listed.len() > 300, "{release}");
        let names = BTreeSet::from_iter(bundled.keys().chain(listed.keys())).into_iter();
        let differences = Vec::from_iter(names.filter_map(|name| {
            let (bundled, listed) = (bundled.get(name), listed.get(name));
            (bundled != listed).then(|| format!("{name} has {listed:?}, not {bundled:?}"))
        }));
        assert!(differences.len() <= MOST_UPDATED, "{differences:#?}");
        check_differences(&format!("QEMU {release}"), micro, &differences);
    }
}

#[test]
fn every_pci_address_is_a_string_and_no_property_is_untyped() {
    let blocks = qapi_schema_data::DEVICES.split("\n\n");
    let pci = Vec::from_iter(blocks.filter(|block| block.contains(" bus=PCI ")));
    assert!(pci.len() > 150);
    for block in pci {
        let mut addresses = block.lines().filter(|line| line.starts_with("  addr "));
        assert!(
            addresses.all(|line| line.starts_with("  addr str")),
            "{block}"
        );
    }
    let mut words = qapi_schema_data::DEVICES.split_whitespace();
    assert_eq!(words.find(|word| ["any", "[any]"].contains(word)), None);
}
