//! Out-of-band commands and descriptors: a small server and real QEMUs must behave alike.

use std::collections::HashMap;
use std::fs::File;
use std::io::Read;
use std::os::fd::{AsFd, OwnedFd};
use std::os::unix::net::UnixStream;
use std::path::Path;
use std::sync::Mutex;

use qapi_schema::serde_json::{Value, json};
use qapi_schema::server::{Context, Reply};
use qapi_schema::{CommandError, Empty};
use qapi_test_support::make_pipe;

use crate::differential::essence;
use crate::wire::{PATIENCE, Wire};
use qmp::commands;

mod qmp {
    qapi_schema::qapi_schema!(
        qmp = "11.1",
        only = ["pmemsave", "migrate-pause", "getfd", "closefd", "cont"],
        server
    );
}

/// Does what an idle QEMU with `-machine none` does.
#[derive(Default)]
struct Monitor {
    descriptors: Mutex<HashMap<String, OwnedFd>>,
}

impl qmp::server::Handler for Monitor {
    fn cont(&self, _: &Context, _: commands::Cont) -> Reply<Empty> {
        Ok(Empty)
    }

    /// Given a named pipe, it blocks until all is read from that.
    fn pmemsave(&self, _: &Context, save: commands::Pmemsave) -> Reply<Empty> {
        std::fs::write(save.filename, vec![0; save.size as usize]).unwrap();
        Ok(Empty)
    }

    fn migrate_pause(&self, _: &Context, _: commands::MigratePause) -> Reply<Empty> {
        Err(CommandError::generic("no migration is running"))
    }

    fn getfd(&self, context: &Context, get: commands::Getfd) -> Reply<Empty> {
        let descriptor = context
            .take_fd()
            .ok_or(CommandError::generic("none came"))?;
        self.descriptors
            .lock()
            .unwrap()
            .insert(get.fdname, descriptor);
        Ok(Empty)
    }

    fn closefd(&self, _: &Context, close: commands::Closefd) -> Reply<Empty> {
        let closed = self.descriptors.lock().unwrap().remove(&close.fdname);
        closed
            .map(|_| Empty)
            .ok_or(CommandError::generic("no such name"))
    }
}

/// Runs `scenario` on both of our servers and on each real QEMU, and checks that all give the same.
fn compare(enable: &[&str], scenario: impl Fn(&mut Wire, &Path) -> Vec<Value>) -> Vec<Value> {
    let run = |mut wire: Wire| {
        assert_eq!(wire.receive()["QMP"]["capabilities"], json!(["oob"]));
        let negotiated = wire.call("qmp_capabilities", json!({"enable": enable}));
        assert_eq!(negotiated, json!({"return": {}}));
        scenario(&mut wire, tempfile::tempdir().unwrap().path())
    };
    let folder = tempfile::tempdir().unwrap();
    let service = || qmp::server::service(Monitor::default());

    let builder = qapi_schema::blocking::Server::builder()
        .oob(true)
        .receive_fds(true);
    let server = builder
        .bind(folder.path().join("blocking"), service())
        .unwrap();
    let ours = run(Wire::connect(server.address().unwrap()));

    let runtime = crate::front_ends::Runtime::start();
    let builder = qapi_schema::tokio::Server::builder()
        .oob(true)
        .receive_fds(true);
    let binding = builder.bind(folder.path().join("tokio"), service());
    let server = runtime.handle.block_on(binding).unwrap();
    assert_eq!(run(Wire::connect(server.address().unwrap())), ours, "tokio");

    for install in qapi_test_support::installs() {
        let qemu = install.qemu(&["-machine", "none"]);
        assert_eq!(run(Wire::to(&qemu)), ours, "QEMU {}", install.release);
    }
    ours
}

fn replies(wire: &mut Wire, count: usize) -> Vec<Value> {
    (0..count).map(|_| essence(&wire.line())).collect()
}

#[test]
fn out_of_band_requests_are_checked_as_qemu_does() {
    for enable in [&["oob"][..], &[]] {
        compare(enable, |wire, _| {
            let requests = [
                "{'exec-oob':'migrate-pause','id':1}",
                "{'execute':'migrate-pause'}",
                "{'exec-oob':'cont','id':2}",
                "{'exec-oob':'absent','id':3}",
                "{'exec-oob':'query-commands'}",
                "{'exec-oob':'qmp_capabilities'}",
                "{'execute':'qmp_capabilities','arguments':{'enable':['oob']}}",
                "{'exec-oob':'migrate-pause','arguments':{'surplus':1}}",
                "{'exec-oob':'absent','arguments':[],'id':4}",
                "{'exec-oob':'absent','surplus':1,'id':5}",
                "{'exec-oob':'absent','execute':'cont','id':6}",
                "{'exec-oob':7,'id':7}",
                "{'execute':'cont','id':8}",
            ];
            let ask = |request| {
                wire.send(request);
                essence(&wire.line())
            };
            requests.map(ask).to_vec()
        });
    }
}

/// Sends a command that blocks until the function that this returns is called.
///
/// It returns once the command is running. Until then the command takes a place in the queue, and
/// QEMU 5.2, once its queue has been full, reads nothing more before that command has ended.
fn block(wire: &mut Wire, folder: &Path) -> impl FnOnce() + use<> {
    const MORE_THAN_A_PIPE_HOLDS: u64 = 2 << 20;
    let pipe = folder.join("pipe");
    make_pipe(&pipe);
    let arguments = json!({"val": 0, "size": MORE_THAN_A_PIPE_HOLDS, "filename": pipe});
    wire.send(json!({"execute": "pmemsave", "arguments": arguments, "id": "blocked"}).to_string());
    let mut pipe = File::open(pipe).unwrap();
    move || assert_ne!(pipe.read_to_end(&mut Vec::new()).unwrap(), 0)
}

const URGENT: &str = "{'exec-oob':'migrate-pause','id':'urgent'}";

#[test]
fn an_out_of_band_command_overtakes_seven_that_wait_and_errors_keep_their_place() {
    let replies = compare(&["oob"], |wire, folder| {
        let waiting = "{'execute':'cont','id':1} nil {'id':2}{'execute':'absent','id':3}";
        let release = block(wire, folder);
        wire.send([waiting, &"{'execute':'cont','id':4}".repeat(3), URGENT].concat());
        let first = replies(wire, 1);
        release();
        [first, replies(wire, 8)].concat()
    });
    let ids = Value::from_iter(replies.iter().map(|reply| reply["id"].clone()));
    assert_eq!(ids, json!(["urgent", "blocked", 1, null, 2, 3, 4, 4, 4]));
}

#[test]
fn an_out_of_band_command_waits_behind_a_full_queue() {
    let first = compare(&["oob"], |wire, folder| {
        let release = block(wire, folder);
        wire.send("{'execute':'cont'}".repeat(12) + URGENT);
        release();
        replies(wire, 14)[..4].to_vec()
    });
    assert!(first.iter().all(|reply| reply["id"] != "urgent"));
}

/// Both ends of a socket pair, to send one and watch the other.
pub fn pair() -> (UnixStream, UnixStream) {
    let (sent, kept) = UnixStream::pair().unwrap();
    kept.set_read_timeout(Some(PATIENCE)).unwrap();
    (sent, kept)
}

/// Waits until every copy of the other end is closed.
#[track_caller]
pub fn assert_closed(mut kept: UnixStream) {
    assert_eq!(kept.read(&mut [0]).unwrap(), 0);
}

const GET: &str = "{'execute':'getfd','arguments':{'fdname':'a'}}";
const CLOSE: &str = "{'execute':'closefd','arguments':{'fdname':'a'}}";

#[test]
fn a_descriptor_may_come_with_any_part_of_its_command() {
    for enable in [&["oob"][..], &[]] {
        let replies = compare(enable, |wire, _| {
            let text = format!(" {GET}");
            let mut all = Vec::new();
            for (start, end) in [
                (0, 1),
                (1, text.len()),
                (5, 9),
                (text.len() - 1, text.len()),
            ] {
                let (sent, kept) = pair();
                wire.send(&text[..start]);
                wire.send_with(&text[start..end], &[sent.as_fd()]);
                drop(sent);
                wire.send(&text[end..]);
                all.extend(replies(wire, 1));
                wire.send(CLOSE);
                all.extend(replies(wire, 1));
                assert_closed(kept);
            }
            all
        });
        assert_eq!(replies, vec![json!({"return": {}}); 8]);
    }
}

#[test]
fn of_several_descriptors_in_one_write_only_the_first_can_be_taken() {
    let replies = compare(&[], |wire, _| {
        let [(first, kept), (second, surplus)] = [pair(), pair()];
        wire.send_with(GET, &[first.as_fd(), second.as_fd()]);
        drop((first, second));
        assert_closed(surplus);
        std::io::Write::write_all(&mut &kept, b"still open").unwrap();
        wire.send(GET);
        replies(wire, 2)
    });
    assert_eq!(
        replies,
        [
            json!({"return": {}}),
            json!({"error": {"class": "GenericError"}})
        ]
    );
}

#[test]
fn a_descriptor_goes_to_its_own_command_among_many_that_are_sent_at_once() {
    let replies = compare(&[], |wire, folder| {
        let release = block(wire, folder);
        wire.send(GET);
        wire.send_with(&GET.repeat(2), &[pair().0.as_fd()]);
        wire.send(GET);
        release();
        replies(wire, 5)
    });
    let succeeded = Vec::from_iter(replies.iter().map(|reply| reply.get("return").is_some()));
    assert_eq!(succeeded, [true, false, true, false, false]);
}
