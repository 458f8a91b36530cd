use std::fs::{self, File, Permissions};
use std::os::unix::fs::PermissionsExt;

use qapi_test_support::{install, installs, make_pipe};
use serde_json::{Value, json};

use crate::events::qemu_with_two_monitors;
use crate::scripted::{HOSTILE_ESCAPED, Scripted};
use crate::terminal::{COLUMNS, Terminal, typed_line};
use crate::{PC, call, qapi};

const CTRL_C: &str = "\x03";
const CTRL_D: &str = "\x04";
const LEFT: &str = "\x1b[D";
const UP: &str = "\x1b[A";

#[track_caller]
fn assert_shows(screen: &str, texts: &[&str]) {
    let words = Vec::from_iter(screen.split_whitespace()).join(" ");
    for text in texts {
        assert!(
            words.contains(text),
            "{text:?} is not on the screen:\n{screen}"
        );
    }
}

#[test]
fn tab_completes_commands_members_and_values_of_the_selected_branch() {
    for install in installs() {
        let qemu = install.qemu(PC);
        let mut terminal = Terminal::open(qemu.folder(), &[&qemu.address()]);
        let before_tag = format!("blockdev-add  driver=file{}filen\t", LEFT.repeat(12));
        for (keys, line) in [
            ("query-statu\t", "query-status "),
            ("help blockdev-ad\t", "help blockdev-add "),
            (
                "blockdev-add dri\tnull-c\tlat\t",
                "blockdev-add driver=null-co latency-ns=",
            ),
            (
                "blockdev-add driver=file lat\t!",
                "blockdev-add driver=file lat!",
            ),
            (&before_tag, "blockdev-add filename= driver=file"),
            (
                "blockdev-add cac\tdi\tof\t",
                "blockdev-add cache.direct=off ",
            ),
            (
                "blockdev-add driver=raw file.driver=file file.filen\t",
                "blockdev-add driver=raw file.driver=file file.filename=",
            ),
            (
                "send-key k\t\tt\tq\tkeys.0.d\tcaps\t",
                "send-key keys.0.type=qcode keys.0.data=caps_lock ",
            ),
            (
                "device_add driver=virtio-balloon-pci-n\tdefl\ton\t",
                "device_add driver=virtio-balloon-pci-non-transitional deflate-on-oom=on ",
            ),
            (
                "device_add driver=virtio-blk-pci werror=en\t",
                "device_add driver=virtio-blk-pci werror=enospc ",
            ),
        ] {
            terminal.afresh(keys);
            terminal.expect_line(line);
        }
        terminal.afresh("blockdev-add driver=null-co size=1 \t");
        let screen =
            terminal.wait(|screen| screen.lines().count() > 2 && typed_line(screen).is_some());
        assert_shows(&screen, &["read-zeroes=", "node-name=", "cache."]);
        assert_eq!(
            screen.matches("size=").count(),
            2,
            "it is offered again:\n{screen}"
        );

        let help = terminal.run("help blockdev-add driver=null-co");
        assert_shows(
            &help,
            &[
                "cache.direct bool (optional)",
                "read-zeroes bool",
                "|qcow2|",
                "Returns: nothing",
            ],
        );
        let help = terminal.run("help query-status");
        assert_shows(&help, &["Arguments: none", "running bool", "|paused|"]);
        assert_shows(
            &terminal.run("qeury-status"),
            &["did you mean `query-status`?"],
        );
        assert_shows(
            &terminal.run(r#"qom-get {"path": "/machine", "property": "type"}"#),
            &["\"pc-i440fx"],
        );
        terminal.afresh("quit\r");
        assert_eq!(terminal.exit_status(), Some(0));
    }
}

#[test]
fn events_appear_above_a_half_typed_line() {
    for install in installs() {
        let (mut qemu, driver) = qemu_with_two_monitors(&install);
        let mut terminal = Terminal::open(qemu.folder(), &[&qemu.address()]);
        let full_row = usize::from(COLUMNS) - "qmp> ".len();
        for (length, from_end) in [
            (10, 0),
            (10, 4),
            (full_row, 0),
            (full_row + 20, 0),
            (full_row + 20, 30),
        ] {
            let (head, tail) = ("a".repeat(length - from_end - 1), "b".repeat(from_end));
            terminal.afresh(&format!("{head}{tail}{}<", LEFT.repeat(from_end)));
            terminal.expect_line(&format!("{head}<{tail}"));
            for command in ["stop", "cont"] {
                driver.execute_raw(command, Value::Null).unwrap();
            }
            terminal.wait(|screen| screen.contains("RESUME"));
            terminal.press(">");
            let screen = terminal.expect_line(&format!("{head}<>{tail}"));
            let above = screen.lines().rev().skip(1);
            let events = above.map(|line| line.parse::<Value>().expect(&screen)["event"].take());
            assert_eq!(Vec::from_iter(events), ["RESUME", "STOP"]);
        }
        qemu.kill();
        terminal.wait(|screen| screen.contains("The peer closed the connection."));
        terminal.afresh("query-status\r");
        assert_eq!(terminal.exit_status(), Some(2));
    }
}

#[test]
fn ctrl_c_abandons_a_call_that_qemu_is_stuck_in() {
    for install in installs() {
        let qemu = install.qemu(&["-machine", "none"]);
        let [output, input] = ["out", "in"].map(|name| qemu.folder().join(name));
        for pipe in [&output, &input] {
            make_pipe(pipe);
        }
        let mut terminal = Terminal::open(qemu.folder(), &[&qemu.address()]);
        // QEMU opens the two pipes in turn, and waits at each for its other end.
        terminal.afresh(&format!(
            "chardev-add id=c backend.type=file backend.data.out={} backend.data.in={}\r",
            output.display(),
            input.display()
        ));
        let _reader = File::open(&output).unwrap();
        terminal.press(CTRL_C);
        terminal.wait(|screen| screen.contains("abandoned `chardev-add`"));
        terminal.expect_line("");
        let _writer = File::create(&input).unwrap();

        terminal.afresh(&format!("quit{CTRL_C}"));
        terminal.wait(|screen| screen.lines().count() == 2 && typed_line(screen) == Some(""));
        assert_shows(&terminal.run("query-status"), &[r#""running": true"#]);
        terminal.press(CTRL_D);
        assert_eq!(terminal.exit_status(), Some(0));
    }
}

#[test]
fn an_agent_is_usable_after_a_call_that_it_never_answers() {
    let agent = Scripted::agent("10.0.0", &["hang", "echo"]);
    let home = tempfile::tempdir().unwrap();
    let mut terminal = Terminal::open(home.path(), &["--agent", &agent.address]);
    terminal.afresh("hang\r");
    assert_eq!(agent.requests.recv().unwrap()["execute"], "hang");
    terminal.press(CTRL_C);
    terminal.wait(|screen| screen.contains("abandoned `hang`") && typed_line(screen).is_some());
    assert_shows(&terminal.run("echo a=1"), &[r#""a": 1"#]);
}

#[test]
fn real_agents_have_completion_and_help() {
    for install in installs() {
        let agent = install.guest_agent();
        let home = tempfile::tempdir().unwrap();
        let mut terminal = Terminal::open(home.path(), &["--agent", &agent.address()]);
        terminal.afresh("guest-file-se\twh\tcu\t");
        terminal.expect_line("guest-file-seek whence=cur ");
        assert_shows(
            &terminal.run("help guest-exec"),
            &["arg list of str (optional)", "Returns: GuestExec pid int"],
        );
        assert_shows(&terminal.run("guest-sync id=0123"), &["id=0123 123"]);
    }
}

#[test]
fn history_is_private_and_leaves_out_secrets() {
    let Some(install) = install("10.0") else {
        return;
    };
    let qemu = install.qemu(&["-machine", "none"]);
    let file = qemu.folder().join(".local/state/qapi/history");
    let mode = || fs::metadata(&file).unwrap().permissions().mode() & 0o777;
    let mut terminal = Terminal::open(qemu.folder(), &[&qemu.address()]);
    for line in [
        "query-name",
        "object-add qom-type=secret id=s data=hunter2",
        r#"object-add {"qom-type": "sec\u0072et", "id": "t", "data": "hunter2"}"#,
        "object-add qom-type=secrt id=u data=hunter2",
        "qom-set path=/objects/s property=data value=hunter2",
        "set_password protocol=vnc password=hunter2",
        "human-monitor-command 'command-line=change vnc password hunter2'",
        "human-monitor-command 'command-line=qom-set /objects/s data hunter2'",
        "help blockdev-add driver=https url=https://me:hunter2@host.invalid/disk",
        " qom-list path=hunter2",
        "query-uuid",
    ] {
        terminal.run(line);
    }
    drop(terminal);
    assert_eq!(
        fs::read_to_string(&file).unwrap(),
        "#V2\nquery-name\nquery-uuid\n"
    );
    assert_eq!(mode(), 0o600);

    fs::set_permissions(&file, Permissions::from_mode(0o644)).unwrap();
    let mut terminal = Terminal::open(qemu.folder(), &[&qemu.address()]);
    terminal.press(&UP.repeat(2));
    terminal.expect_line("query-name");
    terminal.run("query-kvm");
    assert!(
        fs::read_to_string(&file)
            .unwrap()
            .ends_with("query-uuid\nquery-kvm\n")
    );
    assert_eq!(mode(), 0o600);
}

#[test]
fn a_peers_control_characters_never_reach_the_terminal() {
    let peer = Scripted::monitor();
    let home = tempfile::tempdir().unwrap();
    let mut terminal = Terminal::open(home.path(), &[&peer.address]);
    for line in [
        "refuse",
        "help echo",
        r#"echo {"text": "\u001b]0;owned\u0007\u009b2J\u007f"}"#,
    ] {
        let screen = terminal.run(line);
        assert!(
            screen.split_once('\n').unwrap().1.contains(HOSTILE_ESCAPED),
            "{screen}"
        );
    }
    terminal.run("shout");
    terminal.wait(|screen| screen.contains(HOSTILE_ESCAPED));
    terminal.afresh("ec\tmo\t\t");
    terminal.expect_line("echo mode=calm ");
    let raw = String::from_utf8_lossy(&terminal.raw);
    assert!(
        !raw.contains("\x1b]") && !raw.contains(['\u{9b}', '\x7f', '\u{202e}']),
        "{raw:?}"
    );
}

#[test]
fn lines_that_arrive_together_all_run() {
    let peer = Scripted::monitor();
    let home = tempfile::tempdir().unwrap();
    let mut terminal = Terminal::open(home.path(), &[&peer.address]);
    let pasted = "\x1b[200~echo text=3\rrefuse text=4\recho text=never\x1b[201~";
    terminal.press(&format!("echo text=1\recho text=2\r{pasted}\rexit\r"));
    assert_eq!(terminal.exit_status(), Some(0));
    let texts = peer
        .requests
        .try_iter()
        .map(|mut request| request["arguments"]["text"].take());
    assert_eq!(Vec::from_iter(texts), ["1", "2", "3", "4"]);
}

#[test]
fn a_script_stops_at_its_first_error() {
    for install in installs() {
        let qemu = install.qemu(&["-machine", "none"]);
        for (faulty, status) in [("device_del id=none", 1), ("device_del di=none", 2)] {
            let script = format!("# A comment.\n\nquery-name\r\n{faulty}\nstop\n");
            let outcome = qapi(&["shell", &qemu.address()], &script);
            outcome.assert_fails(status, "error: line 4: `device_del`");
            assert_eq!(outcome.stdout, "{}\n");
        }
        assert_eq!(
            call(&qemu.address(), "query-status").value()["running"],
            json!(true)
        );
    }
}
