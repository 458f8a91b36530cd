//! The command on real programs.

use std::fs;
use std::io::Read;
use std::os::unix::net::UnixListener;
use std::path::Path;
use std::process::Command;
use std::time::Duration;

use qapi_schema::blocking::Client;
use qapi_test_support::{RELEASES, check_differences, install, write_script};
use serde_json::Value;

use crate::{Captured, X86, capture, captures, qapi};

/// Writes a shell script that answers `--version` with nothing, and otherwise runs `script`.
fn write_program(path: &Path, script: &str) {
    write_script(path, &format!("[ \"$1\" != --version ] || exit\n{script}"));
}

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
    let folder = tempfile::tempdir().unwrap();
    let file = |name| folder.path().join(name);
    write_program(
        &file("fails"),
        r#"echo "no $1 here" >&2; echo sorry >&2; exit 1"#,
    );
    write_program(&file("hangs"), "exec sleep 600");
    fs::write(file("a.qapi"), "old").unwrap();
    for (target, timeout, expected) in [
        ("./fails", "60", "it printed: no -machine here / sorry"),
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

#[test]
fn killing_the_command_ends_the_qemu_that_it_started() {
    let Some(install) = install("10.0") else {
        return;
    };
    let folder = tempfile::tempdir().unwrap();
    let file = |name| folder.path().join(name);
    // This QEMU holds a connection for as long as it lives, and keeps the command waiting by not
    // taking the monitor that it is offered.
    let listener = UnixListener::bind(file("alive")).unwrap();
    let qemu = install.program(X86);
    let arguments = "-machine none -display none -chardev socket,id=alive,path=alive";
    write_program(
        &file("qemu"),
        &format!("exec '{}' {arguments}", qemu.display()),
    );
    let mut command = Command::new(env!("CARGO_BIN_EXE_qapi"))
        .args(["capture", "./qemu", "-o", "a.qapi"])
        .current_dir(&folder)
        .spawn()
        .unwrap();
    let (mut connection, _) = listener.accept().unwrap();

    command.kill().unwrap();
    command.wait().unwrap();
    connection
        .set_read_timeout(Some(Duration::from_secs(60)))
        .unwrap();
    assert_eq!(connection.read(&mut [0]).unwrap(), 0);
    assert!(!file("a.qapi").exists());
}
