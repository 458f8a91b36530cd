//! The examples run as the manual says: built by cargo, with default features.

use std::collections::HashMap;
use std::process::Command;
use std::sync::LazyLock;

use qapi_schema::serde_json::{self, Value, json};
use qapi_test_support::{Peer, installs, workspace};

use crate::wire::Wire;

/// The path of each example's program.
static BUILT: LazyLock<HashMap<String, String>> = LazyLock::new(|| {
    let mut cargo = Command::new(env!("CARGO"));
    cargo.current_dir(workspace());
    cargo.args(["build", "--message-format=json-render-diagnostics"]);
    cargo.args(["server", "own_schema", "quickstart"].map(|name| format!("--example={name}")));
    let program = |line: &str| {
        let artifact: Value = serde_json::from_str(line).unwrap();
        let (name, path) = (&artifact["target"]["name"], &artifact["executable"]);
        Some((name.as_str()?.to_owned(), path.as_str()?.to_owned()))
    };
    output_of(&mut cargo).lines().filter_map(program).collect()
});

fn example(name: &str) -> Command {
    Command::new(&BUILT[name])
}

/// The standard output of a program that must succeed.
#[track_caller]
pub fn output_of(command: &mut Command) -> String {
    let output = command.output().unwrap();
    let (stdout, stderr) = (output.stdout, String::from_utf8_lossy(&output.stderr));
    let stdout = String::from_utf8(stdout).unwrap();
    assert!(output.status.success(), "{command:?}\n{stdout}\n{stderr}");
    stdout
}

/// The `server` example, once it accepts clients.
pub fn start_server() -> Peer {
    let mut command = example("server");
    Peer::start(|_, socket| {
        command.arg(format!("unix:{}", socket.display()));
        command.stdout(std::process::Stdio::null());
        command
    })
}

#[test]
fn the_server_ends_cleanly_on_quit() {
    let folder = tempfile::tempdir().unwrap();
    let socket = folder.path().join("qmp.sock");
    let mut server = example("server");
    server.arg(format!("unix:{}", socket.display()));
    let running = std::thread::spawn(move || output_of(&mut server));

    let builder = qapi_schema::blocking::Client::builder().wait_for_socket(true);
    let client = builder.connect(&socket).unwrap();
    client.execute_raw("quit", Value::Null).unwrap();
    assert!(running.join().unwrap().starts_with("listening on unix:"));
    assert!(!socket.exists());
}

/// QEMU's largest recursive type, as deep as is allowed, in a build with large stack frames.
#[test]
fn the_server_has_stack_enough_for_the_deepest_arguments() {
    let server = start_server();
    let mut wire = Wire::to(&server).negotiated();
    let (down, up) = ("'driver':'qcow2','file':{".repeat(255), "}".repeat(255));
    let arguments = format!("{{'node-name':'top',{down}'driver':'null-co'{up}}}");
    let reply = wire.ask(format!(
        "{{'execute':'blockdev-add','arguments':{arguments}}}"
    ));
    assert_eq!(reply, json!({"return": {}}));
}

#[test]
fn a_bad_address_is_explained() {
    for name in ["server", "quickstart"] {
        let output = example(name).arg("tcp:nowhere").output().unwrap();
        assert_eq!(output.status.code(), Some(1));
        assert!(String::from_utf8_lossy(&output.stderr).contains("the port is missing"));
    }
}

#[test]
fn the_printer_prints() {
    let output = output_of(&mut example("own_schema"));
    assert!(output.contains("the letter tray is empty"), "{output}");
    assert_eq!(output.matches("job 1 printed a page").count(), 3);
}

#[track_caller]
fn assert_toured(output: &str) {
    assert!(
        output.contains("node quickstart: null-co, 1073741824 bytes"),
        "{output}"
    );
    assert!(output.contains("removing it twice fails"), "{output}");
}

#[test]
fn the_quickstart_needs_no_qemu_and_says_so() {
    let output = output_of(example("quickstart").env("PATH", ""));
    assert!(output.contains("not QEMU but a stand-in"), "{output}");
    assert_toured(&output);
}

#[test]
fn the_quickstart_drives_qemu_and_its_storage_daemon() {
    for install in installs() {
        for peer in [
            install.qemu(&["-machine", "none"]),
            install.storage_daemon(),
        ] {
            Wire::to(&peer).receive();
            let output = output_of(example("quickstart").arg(peer.address()));
            assert!(
                output.contains(&format!("is version {}.", install.release)),
                "{output}"
            );
            assert!(!output.contains("stand-in"), "{output}");
            assert_toured(&output);
        }
    }
}
