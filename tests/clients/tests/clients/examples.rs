//! The examples, run as they are against each real QEMU.

use std::process::{Command, Output};

use qapi_test_support::installs;

fn for_each_qemu(example: &str, check: impl Fn(&str, &str)) {
    for install in installs() {
        let qemu = install.program("qemu-system-x86_64");
        let output = Command::new(example).env("QEMU", qemu).output().unwrap();
        assert!(output.status.success(), "{}: {output:?}", install.release);
        let [stdout, stderr] = text(output);
        check(&stdout, &stderr);
    }
}

fn text(output: Output) -> [String; 2] {
    [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap())
}

#[test]
fn hotplug() {
    for_each_qemu(env!("CARGO_BIN_EXE_example-hotplug"), |stdout, _| {
        assert_eq!(
            stdout,
            "plugged disk1\nunplugged /machine/peripheral/disk1\n"
        );
    });
}

#[test]
fn watch() {
    for_each_qemu(env!("CARGO_BIN_EXE_example-watch"), |stdout, _| {
        for name in ["vm1: ", "vm2: ", "vm3: "] {
            let lines: Vec<_> = stdout
                .lines()
                .filter_map(|line| line.strip_prefix(name))
                .collect();
            assert_eq!(
                lines[1..],
                ["paused", "running", "shut down (host-qmp-quit)"]
            );
        }
    });
}

#[test]
fn guest_exec() {
    for install in installs() {
        let agent = install.guest_agent();
        let mut command = Command::new(env!("CARGO_BIN_EXE_example-guest-exec"));
        command.args([
            &agent.address(),
            "sh",
            "-c",
            "echo out; echo err >&2; exit 3",
        ]);
        let output = command.output().unwrap();
        assert_eq!(output.status.code(), Some(3), "{output:?}");
        assert_eq!(text(output), ["out\n", "err\n"]);
    }
}

#[test]
fn guest_copy() {
    let contents: Vec<u8> = (0..1_100_000u32).map(|at| (at % 251) as u8).collect();
    for install in installs() {
        let agent = install.guest_agent();
        let [original, in_guest, copy] = ["a", "b", "c"].map(|name| agent.folder().join(name));
        std::fs::write(&original, &contents).unwrap();
        for (direction, paths) in [("put", [&original, &in_guest]), ("get", [&in_guest, &copy])] {
            let mut command = Command::new(env!("CARGO_BIN_EXE_example-guest-copy"));
            command.args([&agent.address(), direction]).args(paths);
            assert_eq!(
                text(command.output().unwrap()),
                ["copied 1100000 bytes\n", ""]
            );
        }
        assert!(std::fs::read(copy).unwrap() == contents);
    }
}
