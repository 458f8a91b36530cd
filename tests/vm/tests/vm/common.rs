//! Machines to test on.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use qapi_schema::Launch;
use qapi_schema::blocking::{Client, Vm};
use qapi_test_support::{Install, installs, write_script};
use qapi_vm_tests::qmp::{Commands as _, RunState};
use rustix::process::{Pid, Signal};
use serde_json::Value;

/// For what must happen, however busy the machine is.
pub const LONG: Duration = Duration::from_secs(120);
/// For what must not happen.
pub const SHORT: Duration = Duration::from_millis(200);

pub const EMULATOR: &str = "qemu-system-x86_64";

macro_rules! assert_matches {
    ($value:expr, $pattern:pat $(if $guard:expr)?) => {
        match &$value {
            $pattern $(if $guard)? => {}
            other => panic!("expected {}, but got {other:?}", stringify!($pattern $(if $guard)?)),
        }
    };
}
pub(crate) use assert_matches;

/// Runs `test` with each QEMU and a new folder. The last line that it prints names a failing one.
pub fn on_each_qemu(test: impl Fn(&Install, &Path)) {
    for install in installs() {
        println!("on QEMU {}", install.release);
        test(&install, tempfile::tempdir().unwrap().path());
    }
}

/// A machine with no display or default devices.
pub fn machine(install: &Install, kind: &str) -> Launch {
    Launch::new(install.program(EMULATOR)).args(["-nodefaults", "-display", "none", "-M", kind])
}

/// A small PC that runs no code but its firmware.
pub fn pc(install: &Install) -> Launch {
    machine(install, "pc").args(["-m", "16"])
}

#[track_caller]
pub fn start(launch: &Launch) -> Vm {
    Vm::start_with(launch, Client::builder().timeout(LONG)).unwrap()
}

pub fn start_incoming(launch: &Launch) -> Vm {
    start(&launch.clone().args(["-incoming", "defer"]))
}

#[track_caller]
pub fn run(qemu: &Client, command: &str, arguments: Value) -> Value {
    qemu.execute_raw(command, arguments).unwrap()
}

#[track_caller]
pub fn state(vm: &Vm) -> RunState {
    vm.client().query_status().unwrap().status
}

pub fn unix(folder: &Path, name: &str) -> String {
    format!("unix:{}/{name}", folder.display())
}

#[track_caller]
pub fn eventually(mut holds: impl FnMut() -> bool) {
    let deadline = Instant::now() + LONG;
    while !holds() {
        assert!(Instant::now() < deadline, "it never came to pass");
        std::thread::sleep(Duration::from_millis(10));
    }
}

/// Signals a process that the test has started.
pub fn signal(pid: u32, signal: Signal) {
    rustix::process::kill_process(Pid::from_raw(pid as i32).unwrap(), signal).unwrap();
}

/// A program that runs `body` with `$qemu` set, and leaves `--version` to that QEMU.
pub fn wrapper(install: &Install, folder: &Path, body: &str) -> PathBuf {
    let path = folder.join("wrapper");
    let qemu = install.program(EMULATOR);
    let version = r#"[ "$1" = --version ] && exec "$qemu" --version"#;
    let script = format!("qemu='{}'\n{version}\n{body}", qemu.display());
    write_script(&path, &script);
    path
}
