//! Typed options, as each real QEMU reads them.

use qapi_schema::blocking::{Client, Vm};
use qapi_schema::{Launch, VmError};
use qapi_vm_tests::qmp::devices::PciTestdev;
use qapi_vm_tests::qmp::{self, commands};
use serde_json::{Value, json};

use crate::common::*;
use crate::disks::typed;

/// It would set an `id` and lose its end, if it were taken for syntax.
const AWKWARD: &str = "a,id=b,,c=d é\"\\,";

fn property(qemu: &Client, path: &str, property: &str) -> Value {
    run(qemu, "qom-get", json!({"path": path, "property": property}))
}

fn human(qemu: &Client, command: &str) -> String {
    let reply = run(
        qemu,
        "human-monitor-command",
        json!({"command-line": command}),
    );
    reply.as_str().unwrap().into()
}

#[test]
fn a_users_text_stays_text_in_every_syntax() {
    on_each_qemu(|install, folder| {
        let image = folder.join(AWKWARD);
        std::fs::write(&image, [0; 512]).unwrap();
        let file = json!({"driver": "file", "filename": image});
        let node = json!({"driver": "raw", "node-name": "n", "read-only": true, "file": file});
        let drive =
            json!({"if": "none", "id": "drive", "driver": "raw", "read-only": true, "file": file});
        let device = json!({"driver": "virtio-blk-pci", "id": "d", "drive": "n", "serial": AWKWARD,
            "num-queues": 2, "event_idx": false});
        let vm = start(
            &pc(install)
                .option("-blockdev", &typed::<qmp::BlockdevOptions>(node))
                .option("-drive", &drive)
                .option("-device", &device)
                .option(
                    "-object",
                    &json!({"qom-type": "secret", "id": "s", "data": AWKWARD}),
                )
                .option("-name", &json!({"guest": AWKWARD})),
        );
        let qemu = vm.client();
        assert_eq!(property(qemu, "/machine/peripheral/d", "serial"), AWKWARD);
        assert_eq!(property(qemu, "/machine/peripheral/d", "num-queues"), 2);
        assert_eq!(property(qemu, "/machine/peripheral/d", "event_idx"), false);
        assert_eq!(property(qemu, "/objects/s", "data"), AWKWARD);
        assert_eq!(run(qemu, "query-name", json!({}))["name"], AWKWARD);
        let disks = run(qemu, "query-block", json!({}));
        for disk in [&disks[0], &disks[1]] {
            assert_eq!(disk["inserted"]["file"], json!(image));
        }
    });
}

#[test]
fn the_arguments_of_commands_serve_as_options() {
    on_each_qemu(|install, folder| {
        let (socket, log) = (folder.join("so,cket"), folder.join("l,og"));
        let chardev = |id, kind, data| {
            typed::<commands::ChardevAdd>(
                json!({"id": id, "backend": {"type": kind, "data": data}}),
            )
        };
        let address = json!({"type": "unix", "data": {"path": socket}});
        let netdev = json!({"type": "hubport", "id": "port", "hubid": 7});
        let secret = json!({"qom-type": "secret", "id": "s", "props": {"data": "x"}});
        let vm = start(
            &machine(install, "none")
                .option(
                    "-chardev",
                    &chardev("a", "socket", json!({"addr": address})),
                )
                .option(
                    "-chardev",
                    &chardev("b", "file", json!({"out": log, "append": true})),
                )
                .option("-chardev", &chardev("c", "ringbuf", json!({"size": 4096})))
                .option("-netdev", &typed::<commands::NetdevAdd>(netdev))
                .option("-object", &typed::<commands::ObjectAdd>(secret)),
        );
        assert!(socket.exists() && log.exists());
        run(
            vm.client(),
            "ringbuf-write",
            json!({"device": "c", "data": "x"}),
        );
        assert!(human(vm.client(), "info network").contains("hub 7"));
        assert_eq!(property(vm.client(), "/objects/s", "data"), "x");
    });
}

#[test]
fn a_list_becomes_a_repeated_key_where_qemu_reads_one() {
    on_each_qemu(|install, _| {
        let mut launch = pc(install).option("-smp", &json!({"cpus": 3, "sockets": 3}));
        for (id, cpus) in [("m", &[1, 2][..]), ("n", &[0])] {
            let memory = json!({"qom-type": "memory-backend-ram", "id": id, "size": 8 << 20});
            let node = json!({"type": "node", "memdev": id, "cpus": cpus});
            launch = launch.option("-object", &memory).option("-numa", &node);
        }
        let vm = start(&launch.arg("-S"));
        assert!(human(vm.client(), "info numa").contains("node 0 cpus: 1 2"));
    });
}

#[test]
fn the_daemon_takes_its_options_in_its_own_syntax() {
    on_each_qemu(|install, folder| {
        let socket = folder.join("n,bd");
        let rules = json!([{"match": AWKWARD, "policy": "allow"}]);
        let list = json!({"qom-type": "authz-list", "id": "list", "rules": rules});
        let server = json!({"addr": {"type": "unix", "data": {"path": socket}}});
        let daemon = start(
            &Launch::new(install.program("qemu-storage-daemon"))
                .option(
                    "--object",
                    &json!({"qom-type": "secret", "id": "s", "data": AWKWARD}),
                )
                .option("-object", &list)
                .option("-blockdev", &json!({"driver": "null-co", "node-name": "n"}))
                .option("--nbd-server", &typed::<commands::NbdServerStart>(server))
                .option(
                    "--export",
                    &json!({"type": "nbd", "id": "e", "node-name": "n"}),
                ),
        );
        let qemu = daemon.client();
        assert!(socket.exists());
        assert_eq!(property(qemu, "/objects/s", "data"), AWKWARD);
        assert_eq!(
            property(qemu, "/objects/list", "rules")[0]["match"],
            AWKWARD
        );
        assert_eq!(run(qemu, "query-block-exports", json!({}))[0]["id"], "e");
    });
}

#[test]
fn what_a_release_cannot_express_is_refused_before_it_starts() {
    on_each_qemu(|install, folder| {
        let program = wrapper(install, folder, r#"touch started; exec "$qemu" "$@""#);
        let launch = Launch::new(program).args(["-display", "none", "-M", "none"]);
        let launch = launch.current_dir(folder);
        let address = json!({"transport": "socket", "type": "unix", "path": "in"});
        let rules = json!([{"match": "a", "policy": "allow"}]);
        for (option, value, since) in [
            (
                "-object",
                json!({"qom-type": "authz-list", "id": "l", "rules": rules}),
                (6, 0),
            ),
            ("-compat", json!({"deprecated-input": "reject"}), (6, 0)),
            (
                "-incoming",
                json!({"channel-type": "main", "addr": address}),
                (10, 0),
            ),
        ] {
            let started = Vm::start(&launch.clone().option(option, &value));
            let has_run = std::fs::remove_file(folder.join("started")).is_ok();
            assert_eq!(has_run, install.version() >= since);
            if has_run {
                drop(started.unwrap());
            } else {
                assert_matches!(started, Err(VmError::Option { option: named, .. }) if named == option);
            }
        }
        assert_matches!(
            Vm::start(&launch.arg("-daemonize")),
            Err(VmError::Option { .. })
        );
    });
}

#[test]
fn devices_are_created_in_the_order_written() {
    on_each_qemu(|install, _| {
        let device = |id| json!({"driver": "pci-testdev", "id": id});
        let vm = start(
            &(pc(install).arg("-S").option("-device", &device("a")))
                .args(["-device", "pci-testdev,id=b"])
                .args(["-device", &device("c").to_string()])
                .option("--device", &device("d"))
                .args(["--device", "pci-testdev,id=e"])
                .option("-device", &PciTestdev::new().with_id("f"))
                .option("-device", "pci-testdev")
                .option("-device", &PciTestdev::new().with_id("g")),
        );
        // Each takes the first free slot.
        let buses = run(vm.client(), "query-pci", json!({}));
        let by_slot = buses[0]["devices"].as_array().unwrap().iter();
        let ids = Vec::from_iter(by_slot.map(|device| device["qdev_id"].as_str().unwrap()));
        assert_eq!(
            ids[ids.len() - 8..],
            ["a", "b", "c", "d", "e", "f", "", "g"]
        );
    });
}

#[test]
fn a_device_that_needs_json_cannot_come_before_a_plain_one() {
    on_each_qemu(|install, _| {
        let device = json!({"driver": "rocker", "ports": ["a"]});
        let launch = pc(install)
            .option("-device", &device)
            .args(["-device", "edu"]);
        let error = Vm::start(&launch).unwrap_err().to_string();
        assert!(error.starts_with("cannot pass -device: "), "{error}");
        assert!(error.contains("the list in `ports`"), "{error}");
    });
}
