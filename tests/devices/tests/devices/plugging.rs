//! Devices are plugged into each real QEMU, and their properties are read back.

use qapi_schema::blocking::Client;
use qapi_schema::{Command, Error, Release};
use qapi_test_support::{Install, Peer, installs};
use serde_json::{Value, json};

use crate::qmp::devices::*;
use crate::qmp::{self, BlockdevOnError, Commands as _, OnOffAuto, commands};

/// A paused PC with backends that lead nowhere.
struct Machine {
    qemu: Client,
    _peer: Peer,
}

impl Machine {
    fn start(install: &Install) -> Self {
        let mut arguments = String::from(
            "-S -machine pc -m 128M,slots=2,maxmem=1G -object iothread,id=io \
             -object rng-builtin,id=random -object memory-backend-ram,id=ram,size=128M \
             -netdev hubport,id=net0,hubid=0 -netdev hubport,id=net1,hubid=0 -chardev null,id=null",
        );
        for node in ["disk0", "disk1", "disk2", "disk3"] {
            arguments += &format!(" -blockdev null-co,node-name={node},read-zeroes=on");
        }
        let peer = install.qemu(&Vec::from_iter(arguments.split(' ')));
        let qemu = Client::connect(peer.address()).unwrap();
        Self { qemu, _peer: peer }
    }

    fn get(&self, id: &str, property: &str) -> Result<Value, Error> {
        let path = format!("/machine/peripheral/{id}");
        self.qemu.qom_get(path, property)
    }

    /// Plugs a device, which must then have the `expected` properties.
    #[track_caller]
    fn plug(&self, device: impl Command, expected: Value) {
        let sent = serde_json::to_value(&device).unwrap();
        let context = format!("{sent} on {}", self.qemu.version());
        assert_eq!(
            self.qemu
                .execute(device)
                .map(drop)
                .map_err(|e| e.to_string()),
            Ok(()),
            "{context}"
        );
        let get = |property| self.get(sent["id"].as_str().unwrap(), property).unwrap();
        assert_eq!(get("type"), sent["driver"], "{context}");
        for (property, value) in expected.as_object().unwrap() {
            assert_eq!(&get(property), value, "{property} of {context}");
        }
    }
}

fn on_each_qemu(test: impl Fn(&Machine)) {
    installs().iter().for_each(|it| test(&Machine::start(it)));
}

#[test]
fn virtio_devices_get_their_properties() {
    on_each_qemu(|machine| {
        let disk = VirtioBlkPci::new()
            .with_id("blk")
            .with_drive("disk0")
            .with_addr("10.0")
            .with_iothread("io")
            .with_num_queues(4)
            .with_event_idx(false)
            .with_physical_block_size(4096)
            .with_bootindex(3)
            .with_serial("a,b=c")
            .with_werror(BlockdevOnError::Stop)
            .with_disable_legacy(OnOffAuto::On);
        let expected = json!({
            "drive": "disk0", "addr": 0x10 << 3, "iothread": "/objects/io", "num-queues": 4,
            "event_idx": false, "physical_block_size": 4096, "bootindex": 3, "serial": "a,b=c",
            "werror": "stop", "disable-legacy": "on",
        });
        machine.plug(disk, expected);

        let mac = "52:54:00:12:34:99";
        let net = VirtioNetPci::new().with_id("net").with_netdev("net0");
        machine.plug(
            net.with_mac(mac)
                .with_speed(-1)
                .with_rombar(0)
                .with_romfile(""),
            json!({"netdev": "net0", "mac": mac, "speed": -1, "rombar": 0}),
        );
        let balloon = VirtioBalloonPci::new().with_id("balloon");
        machine.plug(
            balloon
                .with_deflate_on_oom(true)
                .with_guest_stats_polling_interval(7),
            json!({"deflate-on-oom": true, "guest-stats-polling-interval": 7}),
        );
        let rng = VirtioRngPci::new().with_id("rng").with_rng("random");
        machine.plug(
            rng.with_max_bytes(1 << 40),
            json!({"rng": "/objects/random", "max-bytes": 1_u64 << 40}),
        );
        machine.plug(
            VirtioSerialPci::new().with_id("serial").with_max_ports(8),
            json!({"max_ports": 8}),
        );
        let port = Virtserialport::new().with_id("port").with_bus("serial.0");
        machine.plug(
            port.with_chardev("null").with_nr(5),
            json!({"chardev": "null", "nr": 5}),
        );
    });
}

#[test]
fn disks_get_their_properties() {
    on_each_qemu(|machine| {
        machine.plug(
            VirtioScsiPci::new().with_id("scsi").with_cmd_per_lun(64),
            json!({"cmd_per_lun": 64}),
        );
        let disk = ScsiHd::new().with_id("hd").with_drive("disk0");
        machine.plug(
            disk.with_lun(2).with_wwn(u64::MAX),
            json!({"lun": 2, "wwn": u64::MAX}),
        );
        machine.plug(
            ScsiCd::new().with_id("cd").with_vendor("ACME"),
            json!({"vendor": "ACME"}),
        );
        let nvme = Nvme::new().with_id("nvme").with_drive("disk1");
        machine.plug(
            nvme.with_serial("0123").with_mdts(5),
            json!({"serial": "0123", "mdts": 5}),
        );
    });
}

#[test]
fn usb_devices_get_their_properties() {
    on_each_qemu(|machine| {
        let controller = QemuXhci::new().with_id("usb");
        machine.plug(controller.with_p2(8), json!({"p2": 8}));
        let tablet = UsbTablet::new().with_id("tablet").with_bus("usb.0");
        machine.plug(tablet.with_usb_version(1), json!({"usb_version": 1}));
        let keyboard = UsbKbd::new().with_id("keyboard");
        machine.plug(keyboard.with_port("4"), json!({"port": "4"}));
        let stick = UsbStorage::new().with_id("stick").with_drive("disk0");
        machine.plug(stick.with_removable(true), json!({"removable": true}));
    });
}

#[test]
fn a_network_card_a_root_port_and_a_dimm_get_their_properties() {
    on_each_qemu(|machine| {
        let card = E1000::new().with_id("card").with_netdev("net1");
        machine.plug(
            card.with_romfile("").with_addr("0a.0"),
            json!({"netdev": "net1", "addr": 0x0a << 3}),
        );
        let port = PcieRootPort::new()
            .with_id("root")
            .with_chassis(9)
            .with_mem_reserve(1 << 22)
            .with_x_speed(qmp::PCIELinkSpeed::_2_5)
            .with_x_width(qmp::PCIELinkWidth::_16);
        machine.plug(
            port,
            json!({"chassis": 9, "mem-reserve": 1 << 22, "x-speed": "2_5", "x-width": "16"}),
        );
        // A DIMM's `addr` is a number, unlike that of a PCI device.
        let dimm = PcDimm::new().with_id("dimm").with_memdev("ram");
        machine.plug(
            dimm.with_slot(1).with_addr(0x1_0800_0000),
            json!({"slot": 1, "addr": 0x1_0800_0000_u64, "size": 128 << 20}),
        );
    });
}

#[test]
fn a_list_is_refused_where_qemu_would_drop_it() {
    on_each_qemu(|machine| {
        let mapping = vec![qmp::IOThreadVirtQueueMapping::new("io")];
        let disk = VirtioBlkPci::new().with_id("blk").with_drive("disk0");
        let mapped = disk.clone().with_iothread_vq_mapping(mapping);
        if machine.qemu.version().release() >= Release::new(9, 2) {
            return machine.plug(mapped, json!({"iothread-vq-mapping": [{"iothread": "io"}]}));
        }
        let extras = [json!([1]), json!({"a": 1}), Value::Null];
        let with_extras = extras.map(|value| disk.clone().with_extra("other", value));
        for device in with_extras.into_iter().chain([mapped]) {
            let outcome = machine.qemu.execute(device);
            assert!(
                matches!(outcome, Err(Error::Unsupported { .. })),
                "{outcome:?}"
            );
        }
        assert!(machine.get("blk", "type").is_err());

        // The untyped command is sent as it is, which shows what QEMU does with a list.
        let untyped = commands::DeviceAdd::new(VirtioBlkPci::DRIVER).with_id("blk");
        let untyped = untyped.with_extra("drive", "disk0");
        machine.plug(
            untyped.with_extra("no-such-property", json!([1])),
            json!({}),
        );
    });
}
