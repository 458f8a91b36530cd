//! Unplugging, with no guest to release a device.

use qapi_schema::blocking::{Client, Vm, unplug};
use qapi_schema::{Error, Launch, UnplugError};
use qapi_vm_tests::qmp::events;
use serde_json::json;

use crate::common::*;

const DISK: [&str; 2] = ["-blockdev", "null-co,node-name=disk"];
const PORT: [&str; 2] = ["-device", "pcie-root-port,id=bridge,chassis=1"];

pub fn has_device(qemu: &Client, id: &str) -> bool {
    let children = run(qemu, "qom-list", json!({"path": "/machine/peripheral"}));
    children
        .as_array()
        .unwrap()
        .iter()
        .any(|child| child["name"] == id)
}

fn with_devices(launch: Launch, devices: &[&str]) -> Vm {
    start(
        &launch
            .args(DISK)
            .args(devices.iter().flat_map(|device| ["-device", device])),
    )
}

#[track_caller]
fn assert_pending(qemu: &Client, id: &str) {
    let error = unplug(&qemu.with_timeout(SHORT), id).unwrap_err();
    assert_matches!(error, UnplugError::Pending { .. });
    assert!(error.to_string().contains("still pending"), "{error}");
    assert!(has_device(qemu, id));
}

#[test]
fn scsi_and_usb_devices_go_at_once() {
    on_each_qemu(|install, _| {
        let devices = [
            "virtio-scsi-pci",
            "scsi-hd,id=a,drive=disk",
            "qemu-xhci",
            "usb-kbd,id=b",
        ];
        let vm = with_devices(pc(install).arg("-S"), &devices);
        let qemu = vm.client();
        unplug(qemu, "a").unwrap();
        run(qemu, "blockdev-del", json!({"node-name": "disk"}));
        unplug(qemu, "/machine/peripheral/b").unwrap();
        assert!(!has_device(qemu, "a") && !has_device(qemu, "b"));
        assert_matches!(unplug(qemu, "a"), Err(UnplugError::NotFound { .. }));
    });
}

#[test]
fn a_pci_device_is_pending_until_a_reset_releases_it() {
    on_each_qemu(|install, _| {
        let vm = with_devices(pc(install).arg("-S"), &["virtio-blk-pci,id=d,drive=disk"]);
        let qemu = vm.client();
        assert_pending(qemu, "d");
        assert_pending(qemu, "d");

        let mut deletions = qemu.subscribe::<events::DeviceDeleted>();
        std::thread::scope(|scope| {
            let waiter = scope.spawn(|| unplug(qemu, "d"));
            std::thread::sleep(SHORT);
            run(qemu, "system_reset", json!({}));
            // On a busy machine the reset can come first.
            assert_matches!(
                waiter.join().unwrap(),
                Ok(()) | Err(UnplugError::NotFound { .. })
            );
        });
        let is_ours = |deleted: &events::DeviceDeleted| deleted.device.as_deref() == Some("d");
        deletions.wait_for(LONG, is_ours).unwrap();
        run(qemu, "blockdev-del", json!({"node-name": "disk"}));
    });
}

#[test]
fn memory_and_devices_on_a_root_port_are_pending_too() {
    on_each_qemu(|install, _| {
        let launch = machine(install, "q35").args(["-S", "-m", "16,slots=1,maxmem=1G"]);
        let launch = launch
            .args(PORT)
            .args(["-object", "memory-backend-ram,id=m,size=2M"]);
        let devices = [
            "virtio-blk-pci,id=d,drive=disk,bus=bridge",
            "pc-dimm,id=dimm,memdev=m",
        ];
        let vm = with_devices(launch, &devices);
        for id in ["dimm", "d", "dimm", "d"] {
            assert_pending(vm.client(), id);
        }
    });
}

#[test]
fn a_root_port_of_a_stopped_arm_machine_needs_no_guest() {
    on_each_qemu(|install, _| {
        let launch = Launch::new(install.program("qemu-system-aarch64"));
        let launch = launch.args(["-nodefaults", "-display", "none", "-M", "virt", "-S"]);
        let vm = with_devices(launch.args(PORT), &[]);
        let device =
            json!({"driver": "virtio-blk-pci", "id": "d", "drive": "disk", "bus": "bridge"});
        run(vm.client(), "device_add", device);
        if install.version() < (7, 2) {
            return assert_pending(vm.client(), "d");
        }
        unplug(vm.client(), "d").unwrap();
        run(vm.client(), "blockdev-del", json!({"node-name": "disk"}));
    });
}

#[test]
fn a_device_on_a_fixed_bus_gives_qemus_refusal() {
    on_each_qemu(|install, _| {
        let devices = ["pci-testdev,id=root", "pvpanic,id=isa"];
        let vm = with_devices(machine(install, "q35").arg("-S"), &devices);
        for id in ["root", "isa"] {
            let outcome = unplug(vm.client(), id);
            assert_matches!(outcome, Err(UnplugError::Client(Error::Command { .. })));
        }
    });
}
