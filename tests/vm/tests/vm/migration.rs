//! Moving a machine between two real QEMUs.

use std::io::Write;
use std::os::unix::net::{UnixListener, UnixStream};
use std::path::Path;

use qapi_schema::blocking::{Migration, Vm};
use qapi_schema::{Cancellation, MigrationError};
use qapi_test_support::install;
use qapi_vm_tests::qmp::{Commands as _, RunState, commands};
use rustix::process::Signal;
use serde_json::json;

use crate::common::*;

fn begin(source: &Vm, destination: &Vm, folder: &Path) -> Migration {
    let uri = unix(folder, &destination.pid().to_string());
    Migration::start(source.client(), destination.client(), &uri).unwrap()
}

/// At one byte a second, a migration does not end.
pub fn limit_bandwidth(source: &Vm, bytes: u64) {
    let limit = commands::MigrateSetParameters::new().with_max_bandwidth(bytes);
    source
        .client()
        .execute(limit.with_downtime_limit(bytes.min(300)))
        .unwrap();
}

pub const CRAWL: u64 = 1000;
pub const FULL_SPEED: u64 = 1 << 30;

fn await_migration_status(vm: &Vm, status: &str) {
    eventually(|| run(vm.client(), "query-migrate", json!({}))["status"] == status);
}

#[test]
fn the_guest_runs_at_the_destination_only_and_can_move_on() {
    on_each_qemu(|install, folder| {
        let mut source = start(&pc(install));
        for _ in 0..2 {
            let destination = start_incoming(&pc(install));
            let mut last = None;
            let migration = begin(&source, &destination, folder);
            migration.wait(|progress| last = Some(progress)).unwrap();
            assert_matches!(last, Some(last) if last.total >= 16 << 20 && last.done == last.total);
            assert_eq!(state(&source), RunState::Postmigrate);
            assert_eq!(state(&destination), RunState::Running);
            assert_eq!(migration.cancel().unwrap(), Cancellation::TooLate);
            source = destination;
        }
    });
}

#[test]
fn a_paused_guest_or_a_destination_with_s_stays_paused() {
    on_each_qemu(|install, folder| {
        let (first, second) = (start(&pc(install)), start_incoming(&pc(install).arg("-S")));
        begin(&first, &second, folder).wait(|_| {}).unwrap();
        assert_eq!(state(&second), RunState::Paused);
        let third = start_incoming(&pc(install));
        begin(&second, &third, folder).wait(|_| {}).unwrap();
        assert_eq!(state(&third), RunState::Paused);
    });
}

#[test]
fn a_destination_may_listen_already() {
    on_each_qemu(|install, _| {
        let source = start(&pc(install));
        let destination = start(&pc(install).args(["-incoming", "tcp:127.0.0.1:0"]));
        let info = run(destination.client(), "query-migrate", json!({}));
        let uri = format!(
            "tcp:127.0.0.1:{}",
            info["socket-address"][0]["port"].as_str().unwrap()
        );
        let migration = Migration::start(source.client(), destination.client(), &uri).unwrap();
        migration.wait(|_| {}).unwrap();
        assert_eq!(state(&destination), RunState::Running);
    });
}

#[test]
fn a_cancelled_migration_leaves_the_guest_running_at_the_source() {
    on_each_qemu(|install, folder| {
        let source = start(&pc(install));
        limit_bandwidth(&source, CRAWL);
        let destination = start_incoming(&pc(install));
        let migration = begin(&source, &destination, folder);
        assert_matches!(
            migration.with_timeout(SHORT).wait(|_| {}),
            Err(MigrationError::Timeout)
        );
        assert_eq!(migration.cancel().unwrap(), Cancellation::Cancelled);
        assert_matches!(migration.wait(|_| {}), Err(MigrationError::Cancelled));
        assert_eq!(state(&source), RunState::Running);

        let destination = start_incoming(&pc(install));
        let migration = begin(&source, &destination, folder);
        await_migration_status(&source, "active");
        source.client().migrate_cancel().unwrap();
        assert_matches!(migration.wait(|_| {}), Err(MigrationError::Cancelled));
        assert_eq!(state(&source), RunState::Running);
    });
}

#[test]
fn cancelling_at_any_moment_leaves_exactly_one_guest_running() {
    on_each_qemu(|install, folder| {
        let mut source = start(&pc(install));
        for delay in [0, 5, 15, 40] {
            let destination = start_incoming(&pc(install));
            let migration = begin(&source, &destination, folder);
            std::thread::sleep(std::time::Duration::from_millis(delay));
            let (keeper, other) = match migration.cancel().unwrap() {
                Cancellation::Cancelled => (source, destination),
                Cancellation::TooLate => (destination, source),
            };
            assert_eq!(state(&keeper), RunState::Running);
            assert!(
                !other
                    .client()
                    .query_status()
                    .is_ok_and(|status| status.running)
            );
            source = keeper;
        }
    });
}

#[test]
fn a_destination_that_hangs_does_not_keep_one_from_cancelling() {
    let Some(install) = install("10.0") else {
        return;
    };
    let folder = tempfile::tempdir().unwrap();
    let (source, destination) = (start(&pc(&install)), start_incoming(&pc(&install)));
    limit_bandwidth(&source, CRAWL);
    let migration = begin(&source, &destination, folder.path());
    signal(destination.pid(), Signal::STOP);
    assert_eq!(migration.cancel().unwrap(), Cancellation::Cancelled);
    assert_eq!(state(&source), RunState::Running);
    signal(destination.pid(), Signal::KILL);
}

#[test]
fn a_source_that_cannot_connect_says_so_and_can_try_again() {
    on_each_qemu(|install, folder| {
        let (source, destination) = (start(&pc(install)), start_incoming(&pc(install)));
        let (from, to, uri) = (source.client(), destination.client(), unix(folder, "here"));
        let astray = Migration::start_via(from, to, &uri, &unix(folder, "elsewhere")).unwrap();
        assert_matches!(
            astray.wait(|_| {}),
            Err(MigrationError::Failed { source_reason: Some(reason), .. }) if reason.contains("No such file")
        );
        assert_eq!(state(&source), RunState::Running);

        Migration::start(from, to, &uri)
            .unwrap()
            .wait(|_| {})
            .unwrap();
        assert_eq!(state(&destination), RunState::Running);
    });
}

#[test]
fn a_destination_that_fails_gives_its_reason_and_the_source_runs_again() {
    on_each_qemu(|install, folder| {
        let source = start(&pc(install).args(["-device", "virtio-balloon"]));
        // The first fails at the start. The second fails once the source has paused its guest.
        for (launch, reason) in [(machine(install, "pc"), "pc.ram"), (pc(install), "balloon")] {
            let destination = start_incoming(&launch);
            let error = begin(&source, &destination, folder)
                .wait(|_| {})
                .unwrap_err();
            assert_matches!(error, MigrationError::Failed { .. });
            assert!(error.to_string().contains(reason), "{error}");
            assert_eq!(state(&source), RunState::Running);
        }
    });
}

#[test]
fn a_source_that_completes_while_the_destination_fails_is_resumed_if_it_ran() {
    on_each_qemu(|install, folder| {
        for (pause, expected) in [
            (None, RunState::Running),
            (Some("-S"), RunState::Postmigrate),
        ] {
            let source = start(&pc(install).args(pause));
            let destination = start_incoming(&pc(install));
            // The guest goes to a decoy that satisfies the source, and the destination gets rubbish.
            let (real, fake) = (unix(folder, "real"), unix(folder, "decoy"));
            let _decoy = start(&pc(install).args(["-S", "-incoming", &fake]));
            let migration =
                Migration::start_via(source.client(), destination.client(), &real, &fake);
            await_migration_status(&source, "completed");
            let mut stream = UnixStream::connect(folder.join("real")).unwrap();
            stream.write_all(b"this is no guest").unwrap();
            assert_matches!(
                migration.unwrap().wait(|_| {}),
                Err(MigrationError::Failed { .. })
            );
            assert_eq!(state(&source), expected);
        }
    });
}

#[test]
fn the_source_is_not_resumed_when_the_destination_may_be_running() {
    on_each_qemu(|install, folder| {
        let (source, destination) = (start(&pc(install)), start_incoming(&pc(install)));
        let migration = begin(&source, &destination, folder);
        destination.client().close();
        assert_matches!(
            migration.wait(|_| {}),
            Err(MigrationError::Undecided { .. })
        );
        assert_eq!(state(&source), RunState::Postmigrate);
    });
}

#[test]
fn a_frozen_destination_that_has_all_of_the_guest_prevents_cancelling() {
    on_each_qemu(|install, folder| {
        // Without memory, the whole guest fits into the socket.
        let launch = machine(install, "none");
        let (source, destination) = (start(&launch), start_incoming(&launch));
        let (real, relay) = (unix(folder, "real"), unix(folder, "relay"));
        let listener = UnixListener::bind(folder.join("relay")).unwrap();
        let migration = Migration::start_via(source.client(), destination.client(), &real, &relay);
        let migration = migration.unwrap();
        signal(destination.pid(), Signal::STOP);
        let near = listener.accept().unwrap().0;
        let far = UnixStream::connect(folder.join("real")).unwrap();
        for (from, to) in [(&near, &far), (&far, &near)] {
            let [mut from, mut to] = [from, to].map(|stream| stream.try_clone().unwrap());
            std::thread::spawn(move || {
                let _ = std::io::copy(&mut from, &mut to);
                to.shutdown(std::net::Shutdown::Write)
            });
        }
        eventually(|| state(&source) == RunState::FinishMigrate);

        assert_matches!(migration.cancel(), Err(MigrationError::Undecided { .. }));
        assert_eq!(state(&source), RunState::FinishMigrate);
        signal(destination.pid(), Signal::CONT);
        migration.wait(|_| {}).unwrap();
        assert_eq!(state(&destination), RunState::Running);
        assert_ne!(state(&source), RunState::Running);
    });
}

#[test]
fn a_destination_without_a_monitor_does_not_prevent_cancelling_early() {
    on_each_qemu(|install, folder| {
        let (source, destination) = (start(&pc(install)), start_incoming(&pc(install)));
        limit_bandwidth(&source, CRAWL);
        let migration = begin(&source, &destination, folder);
        destination.client().close();
        assert_eq!(migration.cancel().unwrap(), Cancellation::Cancelled);
        assert_eq!(state(&source), RunState::Running);
    });
}

#[test]
fn a_source_that_runs_beside_a_running_destination_is_paused() {
    on_each_qemu(|install, folder| {
        let (source, destination) = (start(&pc(install)), start_incoming(&pc(install)));
        let (to, uri) = (destination.client(), unix(folder, "here"));
        let failing = Migration::start_via(source.client(), to, &uri, &unix(folder, "elsewhere"));
        // This stands in for a source that fails after its last byte has left.
        let twin = start(&pc(install));
        Migration::start(twin.client(), to, &uri)
            .unwrap()
            .wait(|_| {})
            .unwrap();
        assert_matches!(
            failing.unwrap().wait(|_| {}),
            Err(MigrationError::Undecided { .. })
        );
        assert_eq!(state(&source), RunState::Paused);
    });
}

#[test]
fn a_source_that_does_not_notice_the_destinations_failure_is_stopped() {
    let Some(install) = install("10.0") else {
        return;
    };
    let folder = tempfile::tempdir().unwrap();
    let (source, destination) = (start(&pc(&install)), start_incoming(&pc(&install)));
    let _never_reads = UnixListener::bind(folder.path().join("hole")).unwrap();
    let [real, hole] = ["real", "hole"].map(|name| unix(folder.path(), name));
    let migration = Migration::start_via(source.client(), destination.client(), &real, &hole);
    let mut stream = UnixStream::connect(folder.path().join("real")).unwrap();
    stream.write_all(b"this is no guest").unwrap();
    assert_matches!(
        migration.unwrap().wait(|_| {}),
        Err(MigrationError::Failed { .. })
    );
    assert_eq!(state(&source), RunState::Running);
}

#[test]
fn the_death_of_either_end_on_the_way_is_a_failure() {
    on_each_qemu(|install, folder| {
        let source = start(&pc(install));
        for kills_source in [false, true] {
            limit_bandwidth(&source, CRAWL);
            let destination = start_incoming(&pc(install));
            let migration = begin(&source, &destination, folder);
            await_migration_status(&destination, "active");
            let victim = if kills_source { &source } else { &destination };
            signal(victim.pid(), Signal::KILL);
            victim.wait().unwrap();
            if !kills_source {
                limit_bandwidth(&source, FULL_SPEED);
            }
            assert_matches!(migration.wait(|_| {}), Err(MigrationError::Failed { .. }));
            assert!(kills_source || state(&source) == RunState::Running);
        }
    });
}

#[test]
fn a_refusal_names_the_end_that_refused() {
    on_each_qemu(|install, folder| {
        let (source, running) = (start(&pc(install)), start(&pc(install)));
        let waiting = start_incoming(&pc(install));
        let (from, uri) = (source.client(), unix(folder, "socket"));
        let start = |to: &Vm, via| Migration::start_via(from, to.client(), &uri, via);
        assert_matches!(start(&running, &uri), Err(MigrationError::Destination(_)));
        assert_matches!(
            start(&waiting, "file:saved"),
            Err(MigrationError::Address { .. })
        );
        assert_matches!(
            start(&waiting, "fd:unknown"),
            Err(MigrationError::Source(_))
        );
        assert_eq!(state(&source), RunState::Running);
    });
}
