//! A real Linux guest, which `scripts/build-guest` makes.

use std::path::Path;

use qapi_schema::blocking::{GuestAgent, Migration, Vm, unplug};
use qapi_schema::{EndedBy, GuestProgram, Launch, UnplugError};
use qapi_test_support::{Install, install, skip, workspace};
use qapi_vm_tests::qga;
use qapi_vm_tests::qmp::{RunState, events};
use serde_json::json;

use crate::common::*;
use crate::unplug::has_device;

/// The guest, with its agent's channel at `folder/name`. It has no network.
fn linux(install: &Install, folder: &Path, name: &str) -> Option<Launch> {
    let qemus = std::env::var_os("QAPI_QEMUS").unwrap_or_else(|| "target/qemus".into());
    let guest = workspace().join(qemus).join("guest");
    if !guest.exists() {
        skip("the Linux guest is not here; see scripts/test");
        return None;
    }
    let channel = json!({"backend": "socket", "id": "agent", "path": folder.join(name),
        "server": true, "wait": false});
    // On a busy host, the kernel's check of its timer fails by mistake.
    let command_line = "console=ttyS0 quiet panic=-1 no_timer_check mitigations=off";
    let launch = machine(install, "pc")
        .args([
            "-m",
            "256,slots=1,maxmem=1G",
            "-no-reboot",
            "-serial",
            "stdio",
        ])
        .arg("-kernel")
        .arg(guest.join("kernel"))
        .arg("-initrd")
        .arg(guest.join("initramfs"))
        .args(["-append", command_line])
        .option("-chardev", &channel)
        .args(["-device", "virtio-serial"])
        .args([
            "-device",
            "virtserialport,chardev=agent,name=org.qemu.guest_agent.0",
        ]);
    Some(launch)
}

fn agent(vm: &Vm, folder: &Path, name: &str) -> GuestAgent {
    let connected = GuestAgent::builder()
        .timeout(LONG * 2)
        .connect(unix(folder, name));
    connected.unwrap_or_else(|error| panic!("{error}; the guest printed:\n{}", vm.output()))
}

#[track_caller]
fn shell(agent: &GuestAgent, script: &str) -> String {
    let output = agent
        .run(&GuestProgram::new("sh").args(["-c", script]))
        .unwrap();
    assert!(output.status.success(), "{output:?}");
    String::from_utf8(output.stdout).unwrap()
}

#[test]
fn a_guest_runs_programs_takes_a_disk_moves_and_powers_down() {
    on_each_qemu(|install, folder| {
        let Some(launch) = linux(install, folder, "first") else {
            return;
        };
        let source = start(&launch);
        let (qemu, first) = (source.client(), agent(&source, folder, "first"));
        assert_eq!(shell(&first, "echo kept >/run/note; uname"), "Linux\n");

        let image = folder.join("disk");
        std::fs::write(&image, "on the disk ".repeat(512)).unwrap();
        run(
            qemu,
            "blockdev-add",
            json!({"driver": "file", "node-name": "n", "filename": image}),
        );
        run(
            qemu,
            "device_add",
            json!({"driver": "virtio-blk-pci", "id": "d", "drive": "n"}),
        );
        let read = "until head -c 11 /dev/vda; do sleep 0.1; done";
        assert_eq!(shell(&first, read), "on the disk");
        unplug(qemu, "d").unwrap();
        run(qemu, "blockdev-del", json!({"node-name": "n"}));
        shell(&first, "! [ -e /dev/vda ]");

        let destination = start_incoming(&linux(install, folder, "second").unwrap());
        let moving = Migration::start(qemu, destination.client(), &unix(folder, "move")).unwrap();
        moving.wait(|_| {}).unwrap();
        assert_eq!(state(&source), RunState::Postmigrate);
        assert_eq!(source.shut_down(LONG).unwrap().by, EndedBy::Quit);
        assert_eq!(
            shell(&agent(&destination, folder, "second"), "cat /run/note"),
            "kept\n"
        );

        let exit = destination.shut_down(LONG).unwrap();
        assert_eq!((exit.by, exit.status.code()), (EndedBy::Guest, Some(0)));
    });
}

#[test]
fn a_guest_refuses_an_unplug_and_its_agent_shuts_it_down() {
    let Some(install) = install("11.1") else {
        return;
    };
    let folder = tempfile::tempdir().unwrap();
    let Some(launch) = linux(&install, folder.path(), "agent") else {
        return;
    };
    let memory = [
        "-object",
        "memory-backend-ram,id=m,size=128M",
        "-device",
        "pc-dimm,id=d,memdev=m",
    ];
    let vm = start(&launch.args(memory));
    let (qemu, agent) = (vm.client(), agent(&vm, folder.path(), "agent"));

    shell(&agent, "echo 0 >/sys/firmware/acpi/hotplug/memory/enabled");
    assert_matches!(unplug(qemu, "d"), Err(UnplugError::Refused { .. }));
    assert!(has_device(qemu, "d"));

    let mut shutdowns = qemu.subscribe::<events::Shutdown>();
    agent.execute(qga::commands::GuestShutdown::new()).unwrap();
    assert!(shutdowns.recv_timeout(LONG).unwrap().event.guest);
    assert!(vm.wait().unwrap().success());
}
