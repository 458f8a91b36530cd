//! Starting and ending QEMU.

use std::io::{BufRead, BufReader, ErrorKind};
use std::os::unix::process::ExitStatusExt;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Duration;

use qapi_schema::blocking::{Client, Job, Vm};
use qapi_schema::{EndedBy, Error, Launch, VmError};
use qapi_test_support::install;
use qapi_vm_tests::qmp::RunState;
use rustix::process::Signal;
use serde_json::json;

use crate::common::*;
use crate::disks::{Disks, SIZE, backup};

const BARE: [&str; 5] = ["-nodefaults", "-display", "none", "-M", "none"];

/// The state and the process group, unless there is no such process.
fn stat(pid: &str) -> Option<(String, String)> {
    let stat = std::fs::read_to_string(format!("/proc/{pid}/stat")).ok()?;
    let fields: Vec<_> = stat.rsplit_once(") ")?.1.split(' ').collect();
    Some((fields[0].into(), fields[2].into()))
}

fn group_of(pid: u32) -> String {
    stat(&pid.to_string()).unwrap().1
}

/// The states of a group's processes. An orphan stays a zombie, `Z`, if nothing adopts it.
fn states_in(group: &str) -> Vec<String> {
    let entries = std::fs::read_dir("/proc").unwrap();
    let all = entries.filter_map(|entry| stat(entry.ok()?.file_name().to_str()?));
    all.filter_map(|(state, its_group)| (its_group == group).then_some(state))
        .collect()
}

fn await_end_of(group: &str) {
    eventually(|| states_in(group).iter().all(|state| state == "Z"));
}

/// Starts a QEMU from another program, kills that, and gives the process group of that QEMU.
fn orphan(mode: &str, program: &Path, arguments: &[&str]) -> String {
    let mut owner = Command::new(env!("CARGO_BIN_EXE_vm-owner"));
    owner.arg(mode).arg(program).args(BARE).args(arguments);
    let mut owner = owner
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    let line = BufReader::new(owner.stdout.take().unwrap()).lines().next();
    let pid = line.unwrap().unwrap().parse().unwrap();
    let group = group_of(pid);
    owner.kill().unwrap();
    owner.wait().unwrap();
    group
}

#[test]
fn the_emulator_and_the_daemon_start_without_a_file_or_a_warning() {
    on_each_qemu(|install, folder| {
        let daemon = Launch::new(install.program("qemu-storage-daemon"));
        for launch in [machine(install, "none"), daemon] {
            let vm = start(&launch.current_dir(folder).env("TMPDIR", folder));
            assert_eq!(vm.client().version().release().to_string(), install.release);
            assert_eq!(folder.read_dir().unwrap().count(), 0);
            assert_eq!(vm.wait_timeout(Duration::ZERO).unwrap(), None);
            let exit = vm.shut_down(Duration::ZERO).unwrap();
            assert_eq!((exit.by, exit.status.code()), (EndedBy::Quit, Some(0)));
            assert_eq!(vm.output(), "");
        }
    });
}

#[test]
fn a_failed_start_gives_the_status_and_the_reason() {
    on_each_qemu(|install, _| {
        let daemon = Launch::new(install.program("qemu-storage-daemon"));
        for launch in [
            // These fail before the greeting, after it, and either way.
            pc(install).arg("-bogus"),
            pc(install).args(["-blockdev", "driver=bogus,node-name=n"]),
            pc(install).args(["-device", "bogus"]),
            pc(install).args(["-cpu", "bogus"]),
            pc(install).args(["-kernel", "/bogus"]),
            daemon.args(["--blockdev", "driver=bogus,node-name=n"]),
        ] {
            let error = Vm::start(&launch).unwrap_err();
            assert_matches!(error, VmError::Exited { status, .. } if status.code() == Some(1));
            assert!(error.to_string().contains("bogus"), "{error}");
        }
    });
}

#[test]
fn a_missing_program_is_named() {
    let error = Vm::start(&Launch::new("/no/such/qemu")).unwrap_err();
    assert!(
        error
            .to_string()
            .starts_with("cannot start /no/such/qemu: ")
    );
    assert_matches!(error, VmError::Io { error, .. } if error.kind() == ErrorKind::NotFound);
}

#[test]
fn a_failed_start_is_seen_though_a_helper_keeps_the_socket_open() {
    let Some(install) = install("10.0") else {
        return;
    };
    let folder = tempfile::tempdir().unwrap();
    let program = wrapper(&install, folder.path(), "sleep 1000 & echo no >&2; exit 3");
    assert_matches!(
        Vm::start_with(&Launch::new(program), Client::builder().timeout(LONG * 2)),
        Err(VmError::Exited { status, output, .. }) if status.code() == Some(3) && output == "no\n"
    );
}

#[test]
fn a_program_that_never_greets_is_killed() {
    let Some(install) = install("10.0") else {
        return;
    };
    let folder = tempfile::tempdir().unwrap();
    let program = wrapper(&install, folder.path(), "exec sleep 1000");
    assert_matches!(
        Vm::start_with(&Launch::new(program), Client::builder().timeout(SHORT)),
        Err(VmError::Monitor {
            error: Error::Timeout(_),
            ..
        })
    );
}

#[test]
fn much_output_neither_blocks_nor_piles_up() {
    let Some(install) = install("10.0") else {
        return;
    };
    let folder = tempfile::tempdir().unwrap();
    let chatter = r#"head -c 5000000 /dev/zero | tee /dev/stderr; echo last; exec "$qemu" "$@""#;
    let vm = start(&Launch::new(wrapper(&install, folder.path(), chatter)).args(BARE));
    assert_eq!(vm.output().len(), 64 << 10);
    assert!(vm.output().ends_with("\0last\n"));
}

#[test]
fn a_console_on_standard_input_does_not_disturb_the_monitor() {
    on_each_qemu(|install, _| {
        let vm = start(&machine(install, "none").args(["-monitor", "stdio"]));
        assert_eq!(state(&vm), RunState::Running);
        eventually(|| vm.output().contains("(qemu)"));
    });
}

#[test]
fn shutting_down_says_which_step_it_took() {
    on_each_qemu(|install, _| {
        // The firmware ignores the power button.
        assert_eq!(
            start(&pc(install)).shut_down(SHORT).unwrap().by,
            EndedBy::Quit
        );
        // A paused guest is not waited for.
        let paused = start(&pc(install).arg("-S"));
        assert_eq!(paused.shut_down(Duration::MAX).unwrap().by, EndedBy::Quit);

        let killed = start(&machine(install, "none"));
        signal(killed.pid(), Signal::KILL);
        assert_eq!(killed.wait().unwrap().signal(), Some(9));
        assert_eq!(killed.shut_down(LONG).unwrap().by, EndedBy::Other);

        let unreachable = start(&machine(install, "none"));
        unreachable.client().close();
        let exit = unreachable.shut_down(LONG).unwrap();
        assert_eq!((exit.by, exit.status.code()), (EndedBy::Other, Some(0)));
    });
}

#[test]
fn a_qemu_that_hangs_is_killed() {
    let Some(install) = install("10.0") else {
        return;
    };
    let [asked, dropped] = [(); 2].map(|()| start(&machine(&install, "none")));
    signal(asked.pid(), Signal::STOP);
    signal(dropped.pid(), Signal::STOP);
    let group = group_of(dropped.pid());
    let dropping = std::thread::spawn(|| drop(dropped));
    let exit = asked.shut_down(SHORT).unwrap();
    assert_eq!((exit.by, exit.status.signal()), (EndedBy::Kill, Some(9)));
    dropping.join().unwrap();
    assert_eq!(states_in(&group), [""; 0]);
}

#[test]
fn a_vm_outlives_its_thread_and_leaves_nothing_when_dropped() {
    on_each_qemu(|install, _| {
        let launch = machine(install, "none");
        let vm = std::thread::spawn(move || start(&launch)).join().unwrap();
        assert_eq!(vm.wait_timeout(SHORT).unwrap(), None);
        let (group, client) = (group_of(vm.pid()), vm.client().clone());
        drop(vm);
        assert_eq!(states_in(&group), [""; 0]);
        assert_matches!(client.execute_raw("stop", json!({})), Err(Error::Closed));
    });
}

#[test]
fn dropping_lets_qemu_flush_its_images() {
    on_each_qemu(|install, folder| {
        // That its output is closed must not be taken for its end.
        let silent = wrapper(install, folder, r#"exec "$qemu" "$@" >/dev/null 2>&1"#);
        let disks = Disks::new(start(&Launch::new(silent).args(BARE)), folder);
        disks.add_qcow2("cached", SIZE, None);
        let job = Job::start(disks.vm.client(), backup("disk", "cached")).unwrap();
        job.wait(|_| {}).unwrap();
        drop(disks);
        let mut compare = Command::new(install.program("qemu-img"));
        compare
            .args(["compare", "-q", "disk", "cached"])
            .current_dir(folder);
        assert!(compare.status().unwrap().success());
    });
}

#[test]
fn a_killed_owner_leaves_no_process_behind() {
    on_each_qemu(|install, _| await_end_of(&orphan("attached", &install.program(EMULATOR), &[])));
}

#[test]
fn a_qemu_that_a_script_runs_as_its_child_is_ended_too() {
    let Some(install) = install("10.0") else {
        return;
    };
    let folder = tempfile::tempdir().unwrap();
    let program = wrapper(&install, folder.path(), r#""$qemu" "$@"; echo ended"#);
    await_end_of(&orphan("attached", &program, &[]));

    let vm = start(&Launch::new(program).args(BARE));
    let group = group_of(vm.pid());
    drop(vm);
    await_end_of(&group);
}

#[test]
fn a_detached_qemu_outlives_its_vm_and_its_owner() {
    let Some(install) = install("10.0") else {
        return;
    };
    let folder = tempfile::tempdir().unwrap();
    let addresses = ["dropped", "orphaned"].map(|name| unix(folder.path(), name));
    let [dropped, orphaned] = addresses
        .each_ref()
        .map(|at| format!("{at},server=on,wait=off"));
    drop(start(
        &machine(&install, "none")
            .args(["-qmp", &dropped])
            .detached(true),
    ));
    orphan("detached", &install.program(EMULATOR), &["-qmp", &orphaned]);
    std::thread::sleep(SHORT);
    for address in addresses {
        let qemu = Client::connect(address).unwrap();
        assert_eq!(run(&qemu, "query-status", json!({}))["running"], true);
        run(&qemu, "quit", json!({}));
    }
}
