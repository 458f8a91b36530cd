//! The real QEMUs.

use std::fs::File;
use std::net::TcpListener;
use std::path::PathBuf;
use std::process::Command;

use qapi_test_support::{Install, Peer, installs, make_pipe};

use super::super::{STARTS_WITH_NEWEST, child, tcp_listener};
use super::*;
use crate::types::qmp::{Commands as _, JobStatus, MirrorSyncMode, RunState, commands, events};

fn connect(peer: &Peer) -> Client {
    let builder = Client::builder().timeout(LONG);
    builder.connect(peer.address()).wait().unwrap()
}

fn start(install: &Install, pretty: bool) -> Peer {
    println!("QEMU {}, pretty: {pretty}", install.release);
    let options = if pretty { ",pretty=on" } else { "" };
    install.emulator("qemu-system-x86_64", options, &["-machine", "none"])
}

fn for_each_qemu(test: impl Fn(&Install, &mut Peer, Client)) {
    for install in installs() {
        for pretty in [false, true] {
            let mut peer = start(&install, pretty);
            let qemu = connect(&peer);
            test(&install, &mut peer, qemu);
        }
    }
}

/// Leaves QEMU's main loop waiting to read the FIFO that is returned, as on dead storage.
fn freeze(qemu: &Client, peer: &Peer) -> PathBuf {
    let fifo = peer.folder().join("fifo");
    make_pipe(&fifo);
    let node = json!({"driver": "blkdebug", "node-name": "stuck", "config": fifo, "image": {"driver": "null-co"}});
    let outcome = qemu
        .with_timeout(SHORT)
        .execute_raw("blockdev-add", node)
        .wait();
    assert_fails!(outcome, Error::Timeout(Awaited::Reply(_)));
    fifo
}

fn thaw(fifo: PathBuf) {
    std::fs::write(fifo, "").unwrap();
}

fn start_queries(qemu: &Client) -> [JoinHandle<Result<RunState, Error>>; 20] {
    let calls = [(); 20].map(|()| {
        let qemu = qemu.clone();
        background(move || Ok(qemu.query_status().wait()?.status))
    });
    std::thread::sleep(SHORT);
    calls
}

#[test]
fn a_block_job_is_followed_to_its_end() {
    for_each_qemu(|_, _, qemu| {
        for name in ["source", "target"] {
            let node = json!({"driver": "null-co", "node-name": name, "size": 4 << 20});
            qemu.execute_raw("blockdev-add", node).wait().unwrap();
        }
        let mut changes = qemu.subscribe::<events::JobStatusChange>();
        let backup = commands::BlockdevBackup::new("source", MirrorSyncMode::Full, "target");
        let ours = |done: &events::BlockJobCompleted| done.device == "job";
        let (_, done) = qemu
            .execute_and_wait(backup.with_job_id("job"), ours)
            .wait()
            .unwrap();
        assert_eq!((done.event.offset, done.event.error), (4 << 20, None));
        assert!(done.timestamp.unwrap().seconds > 0);

        let mut statuses = Vec::new();
        while statuses.last() != Some(&JobStatus::Null) {
            statuses.push(changes.recv_timeout(LONG).wait().unwrap().event.status);
        }
        assert!(statuses.starts_with(&[JobStatus::Created, JobStatus::Running]));
        assert!(statuses.ends_with(&[JobStatus::Concluded, JobStatus::Null]));
    });
}

#[test]
fn descriptors_passed_at_once_each_open_their_own_disk() {
    for_each_qemu(|_, peer, qemu| {
        let add_disk = |sectors: u64| {
            let path = peer.folder().join(sectors.to_string());
            File::create(&path).unwrap().set_len(sectors * 512).unwrap();
            let added = qemu.execute_with_fd(commands::AddFd::new(), File::open(&path).unwrap());
            std::fs::remove_file(path).unwrap();
            let filename = format!("/dev/fdset/{}", added.wait().unwrap().fdset_id);
            let name = format!("d{sectors}");
            let node = json!({"driver": "file", "node-name": name, "filename": filename, "read-only": true});
            qemu.execute_raw("blockdev-add", node).wait().unwrap();
        };
        std::thread::scope(|scope| {
            for sectors in 1..=16 {
                scope.spawn(move || add_disk(sectors));
            }
        });
        let nodes = qemu
            .execute_raw("query-named-block-nodes", json!({}))
            .wait()
            .unwrap();
        assert_eq!(nodes.as_array().unwrap().len(), 16);
        for node in nodes.as_array().unwrap() {
            let sectors = node["image"]["virtual-size"].as_u64().unwrap() / 512;
            assert_eq!(node["node-name"], format!("d{sectors}"));
        }

        let file = tempfile::tempfile().unwrap();
        qemu.execute_with_fd(commands::Getfd::new("named"), file)
            .wait()
            .unwrap();
        qemu.closefd("named").wait().unwrap();
    });
}

#[test]
fn an_out_of_band_command_runs_while_qemu_is_stuck() {
    for_each_qemu(|install, peer, qemu| {
        let has_yank = qemu.supports("query-yank").wait().unwrap();
        assert_eq!(has_yank, install.version() >= (6, 0));
        let fifo = freeze(&qemu, peer);
        let queued = start_queries(&qemu);
        if has_yank {
            assert!(
                !qemu
                    .execute_oob(commands::QueryYank::new())
                    .wait()
                    .unwrap()
                    .is_empty()
            );
        }
        let no_migration = qemu.execute_oob(commands::MigratePause::new()).wait();
        assert_fails!(no_migration, Error::Command { error, .. } if error.desc.contains("postcopy"));
        assert!(!queued.iter().any(JoinHandle::is_finished));
        thaw(fifo);
        for call in queued {
            assert_eq!(call.join().unwrap().unwrap(), RunState::Running);
        }
    });
}

#[test]
fn killing_qemu_wakes_every_waiting_call() {
    for_each_qemu(|_, peer, qemu| {
        freeze(&qemu, peer);
        let mut events = qemu.subscribe::<events::AnyEvent>();
        let subscriber = background(move || events.recv().wait());
        let calls = start_queries(&qemu);
        peer.kill();
        for call in calls {
            assert_fails!(call.join().unwrap(), Error::Closed);
        }
        assert_fails!(subscriber.join().unwrap(), Error::Closed);
    });
}

#[test]
fn eight_threads_making_10_000_calls_each_get_their_own_reply() {
    let installs = installs();
    for (index, install) in installs.iter().enumerate() {
        // QEMU reads a byte at a time, so the front ends share out the full runs, half each.
        let rank = if STARTS_WITH_NEWEST {
            installs.len() - 1 - index
        } else {
            index
        };
        let calls = if rank < installs.len().div_ceil(2) {
            10_000
        } else {
            400
        };
        let peer = start(install, index % 2 == 1);
        let qemu = &connect(&peer);
        std::thread::scope(|scope| {
            for thread in 0..8 {
                scope.spawn(move || {
                    for number in (thread..calls).step_by(8) {
                        let printed = qemu.human_monitor_command(format!("p/d {number}")).wait();
                        assert_eq!(printed.unwrap().trim(), number.to_string());
                    }
                });
            }
        });
    }
}

#[test]
fn commands_that_qemu_cannot_parse_fail_and_no_others() {
    for_each_qemu(|_, _, qemu| {
        let others = start_queries(&qemu);
        for _ in 0..3 {
            assert_fails!(qemu.execute(Unparsable).wait(), Error::Command { .. });
        }
        for call in others.into_iter().chain(start_queries(&qemu)) {
            assert_eq!(call.join().unwrap().unwrap(), RunState::Running);
        }
    });
}

#[test]
fn a_command_is_kept_back_just_where_qemu_would_give_up_parsing_it() {
    for install in installs() {
        let peer = start(&install, false);
        let qemu = connect(&peer);
        let call = |depth| {
            let nested = (2..depth).fold(json!(0), |inner, _| Value::Array(vec![inner]));
            qemu.execute_raw("nonesuch", Value::from_iter([("a", nested)]))
                .wait()
        };
        assert_eq!(
            call(1024).unwrap_err().class(),
            Some(&ErrorClass::CommandNotFound)
        );
        assert_fails!(
            call(1025),
            Error::CommandTooLarge {
                limit: qapi_schema::CommandLimit::Depth(1024),
                ..
            }
        );
    }
}

#[test]
fn a_reconnect_is_not_confused_by_the_reply_owed_to_the_last_client() {
    for_each_qemu(|install, peer, mut qemu| {
        for _ in 0..3 {
            let hasty = qemu.with_timeout(std::time::Duration::ZERO);
            let _ = hasty.execute_raw("query-qmp-schema", json!({})).wait();
            qemu.close();
            qemu = connect(peer);
            assert_eq!(
                qemu.query_status().wait().unwrap().status,
                RunState::Running
            );
        }
        assert_eq!(
            (qemu.version().major, qemu.version().minor),
            install.version()
        );
    });
}

#[test]
fn qemu_is_reached_over_its_standard_streams_and_by_connecting_to_us() {
    for install in installs() {
        let command = |monitor: &str| {
            let mut command = Command::new(install.program("qemu-system-x86_64"));
            command.args([
                "-nodefaults",
                "-display",
                "none",
                "-machine",
                "none",
                "-qmp",
                monitor,
            ]);
            command
        };
        let stop_and_quit = |qemu: Client| {
            let mut events = qemu.subscribe::<events::Shutdown>();
            qemu.execute_and_wait(commands::Stop::new(), |_: &events::Stop| true)
                .wait()
                .unwrap();
            qemu.quit().wait().unwrap();
            assert!(!events.recv_timeout(LONG).wait().unwrap().event.guest);
            assert_fails!(events.recv_timeout(LONG).wait(), Error::Closed);
        };
        let builder = Client::builder().timeout(LONG);
        let (pipes, _child) = child(command("stdio"));
        stop_and_quit(builder.clone().attach(pipes).wait().unwrap());

        let listener = tcp_listener(TcpListener::bind("127.0.0.1:0").unwrap());
        let _child = child(command(&format!("tcp:{}", listener.local_addr().unwrap())));
        stop_and_quit(builder.accept(&listener).wait().unwrap());
    }
}
