//! The command on real programs.

use std::fs;
use std::path::Path;

use qapi_schema::blocking::Client;
use qapi_test_support::{RELEASES, check_differences, install};
use serde_json::Value;

use crate::{Captured, X86, capture, captures, qapi};

fn x86(release: &str) -> &'static Captured {
    let is_it = |it: &&Captured| it.release == release && it.program == X86;
    captures().iter().find(is_it).unwrap()
}

#[test]
fn the_bundled_devices_are_what_importing_the_real_qemus_gives() {
    const IMPORTED: [&str; 4] = ["5.2.0", "7.2.22", "10.0.13", "11.1.4"];
    if RELEASES.into_iter().filter_map(install).count() < RELEASES.len() {
        return;
    }
    let folder = tempfile::tempdir().unwrap();
    let emulators = captures().iter().filter(|it| it.program.contains("system"));
    let mut arguments = vec!["import-devices", "--data", "devices.txt"];
    arguments.extend(emulators.rev().map(|it| it.path.to_str().unwrap()));
    assert_eq!(qapi(folder.path(), &arguments).0, 0);
    let imported = fs::read_to_string(folder.path().join("devices.txt")).unwrap();
    if imported != qapi_schema_data::DEVICES {
        let updated = captures().iter().map(Captured::version);
        let updated = updated.filter(|version| !IMPORTED.contains(&&*version.to_string()));
        let micro = updated.map(|version| version.micro).max().unwrap_or(0);
        let difference = "in its devices; run scripts/import-devices".to_owned();
        check_differences("QEMU", micro, &[difference]);
    }
}

#[test]
fn a_capture_has_no_prose_and_no_path_and_the_command_shows_progress() {
    for Captured {
        text,
        printed,
        program,
        ..
    } in captures()
    {
        assert!(text.starts_with("qapi-capture 1\n") && text.ends_with("\nend\n"));
        assert!(!text.contains(['/', '"', '\'']) && !text.contains("Debian"));
        let has_devices = program.contains("system");
        assert_eq!(
            text.contains("\ndevice virtio-blk-pci bus=PCI\n"),
            has_devices
        );
        assert_eq!(printed.contains("\n100 of "), has_devices, "{printed}");
    }
}

#[test]
fn a_device_that_makes_qemu_exit_is_skipped_and_named() {
    let Some(_) = install("7.2") else { return };
    let Captured { text, printed, .. } = x86("7.2");
    let skipped = Vec::from_iter(printed.lines().filter(|line| line.starts_with("skipped")));
    let expected = ["virtio-gpu-gl-pci", "virtio-vga-gl"]
        .map(|name| format!("skipped {name}: QEMU exits when it is asked about it"));
    assert_eq!(skipped, expected);
    assert!(text.contains("\ndevice vmxnet3 ") && !text.contains("virtio-vga-gl"));
}

#[test]
fn a_running_machine_gives_the_same_capture_and_keeps_running() {
    let Some(install) = install("7.2") else {
        return;
    };
    let peer = install.qemu(&["-machine", "pc", "-S"]);
    let (text, printed) = capture(&peer.address(), &[]);
    assert!(text == x86("7.2").text);
    assert!(printed.contains("skipped virtio-vga-gl: virtio-gpu-gl-device is not installed"));

    let (text, _) = capture(peer.socket().to_str().unwrap(), &["--no-devices"]);
    assert!(text.contains("\ncommand device_add ") && !text.contains("\ndevice "));
    let qemu = Client::connect(peer.address()).unwrap();
    assert_eq!(
        qemu.execute_raw("query-status", Value::Null).unwrap()["status"],
        "prelaunch"
    );
}

#[test]
fn check_expand_and_diff_take_a_capture() {
    let Some(_) = install("10.0") else { return };
    let (here, path) = (Path::new("."), x86("10.0").path.to_str().unwrap());
    assert_eq!(qapi(here, &["check", path]), (0, String::new()));
    assert_eq!(qapi(here, &["diff", path, path]), (0, String::new()));
    let (status, changes) = qapi(here, &["diff", "10.0", path]);
    assert!(
        status == 1 && changes.contains("query-s390x-cpu-polarization"),
        "{changes}"
    );

    assert!(!changes.contains("every build"), "{changes}");

    let (status, code) = qapi(
        here,
        &[
            "expand",
            path,
            "--only",
            "query-status",
            "--devices",
            "e1000",
        ],
    );
    assert!(status == 0 && code.contains("pub enum RunState") && code.contains("pub struct E1000"));
    let (status, code) = qapi(
        here,
        &["expand", "7.2", "--also", path, "--only", "query-vm-*"],
    );
    assert!(
        status == 0 && code.contains("pub struct QueryVmGenerationId"),
        "{code}"
    );
}

#[test]
fn a_program_that_gives_no_monitor_is_reported_and_the_old_file_stays() {
    use std::os::unix::fs::PermissionsExt;

    let folder = tempfile::tempdir().unwrap();
    let file = |name| folder.path().join(name);
    for (name, script) in [
        ("fails", "echo \"no $1 here\" >&2; exit 1"),
        ("hangs", "exec sleep 600"),
    ] {
        fs::write(file(name), format!("#!/bin/sh\n{script}\n")).unwrap();
        fs::set_permissions(file(name), fs::Permissions::from_mode(0o755)).unwrap();
    }
    fs::write(file("a.qapi"), "old").unwrap();
    for (target, timeout, expected) in [
        ("./fails", "60", "It printed: no -machine here"),
        ("./hangs", "1", "gave no QMP monitor"),
        ("./missing", "60", "cannot start ./missing"),
        ("unix:missing", "60", "unix:missing"),
    ] {
        let arguments = ["capture", target, "-o", "a.qapi", "--timeout", timeout];
        let (status, printed) = qapi(folder.path(), &arguments);
        assert!(status == 1 && printed.contains(expected), "{printed}");
    }
    assert_eq!(fs::read_to_string(file("a.qapi")).unwrap(), "old");
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 3);
}
