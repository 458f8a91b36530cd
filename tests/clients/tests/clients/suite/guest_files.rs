//! Files on the real guest agents: streams, slow replies and permissions.

use std::fs;
use std::io::ErrorKind;
use std::os::unix::fs::{OpenOptionsExt, PermissionsExt};

use qapi_schema::GuestProgram;
use qapi_test_support::{Peer, make_pipe};
use rustix::fs::OFlags;

use super::super::{GuestFile, ReadExt, WriteExt};
use super::real_agent::{connect, for_each_agent, time_out_at};
use super::*;

fn path_in(peer: &Peer) -> String {
    peer.folder().join("file").to_str().unwrap().to_owned()
}

fn run(agent: &GuestAgent, program: GuestProgram) -> String {
    let output = agent.run(&program).wait().unwrap();
    assert!(output.status.success(), "{output:?}");
    String::from_utf8(output.stdout).unwrap()
}

fn has_open(agent: &GuestAgent, path: &str) -> bool {
    // `ls` fails when a descriptor closes as it looks, as those that start this program do.
    let list = GuestProgram::new("sh").args(["-c", "cd /proc/$PPID/fd && { ls -l || true; }"]);
    run(agent, list).contains(path)
}

#[test]
fn a_file_streams_in_and_out_in_pieces_of_any_size() {
    let contents: Vec<u8> = (0..2_200_000u32).map(|at| (at % 251) as u8).collect();
    for_each_agent(|peer| {
        let (agent, path) = (connect(peer), path_in(peer));
        let mut file = GuestFile::create(&agent, &path).wait().unwrap();
        let (start, rest) = contents.split_at(10);
        file.write_all(start).wait().unwrap();
        file.flush().wait().unwrap();
        assert_eq!(fs::read(&path).unwrap(), start);
        assert!(has_open(&agent, &path));
        for piece in rest.chunks(1_234_567) {
            file.write_all(piece).wait().unwrap();
        }
        assert_eq!(
            file.read(&mut [0]).wait().unwrap_err().kind(),
            ErrorKind::Unsupported
        );
        file.close().wait().unwrap();
        assert!(fs::read(&path).unwrap() == contents);

        let (mut file, mut read) = (GuestFile::open(&agent, &path).wait().unwrap(), vec![0; 3]);
        file.read_exact(&mut read).wait().unwrap();
        file.read_to_end(&mut read).wait().unwrap();
        assert!(read == contents);
        assert_eq!(
            file.write(b"x").wait().unwrap_err().kind(),
            ErrorKind::Unsupported
        );
        file.close().wait().unwrap();
        assert!(!has_open(&agent, &path));
    });
}

#[test]
fn a_file_that_is_dropped_or_outlives_its_client_is_closed() {
    for_each_agent(|peer| {
        let (agent, path) = (connect(peer), path_in(peer));
        let mut file = GuestFile::create(&agent, &path).wait().unwrap();
        file.write_all(b"unflushed").wait().unwrap();
        drop(file);
        assert_eq!(agent.read_file(&path, 100).wait().unwrap(), b"unflushed");

        let mut file = GuestFile::create(&agent, &path).wait().unwrap();
        file.write_all(b"lost").wait().unwrap();
        agent.close();
        assert!(!has_open(&connect(peer), &path));
        assert_fails!(file.close().wait(), Error::Closed);
    });
}

#[test]
fn a_write_that_times_out_leaves_no_file_open_to_spoil_the_next_clients() {
    for_each_agent(|peer| {
        let path = path_in(peer);
        let write = |agent: &GuestAgent| agent.write_file(&path, "old").wait().err();
        let (error, agent, relay) = time_out_at("guest-file-write", peer, write);
        assert!(matches!(error, Error::Timeout(_)), "{error}");
        let dropping = background(|| drop(agent));
        // No sync can be answered yet.
        relay.wait_for("guest-file-close");
        drop(relay);
        dropping.join().unwrap();

        let agent = connect(peer);
        agent.write_file(&path, "new").wait().unwrap();
        assert!(!has_open(&agent, &path));
        assert_eq!(fs::read(&path).unwrap(), b"new");
    });
}

#[test]
fn a_file_that_opens_too_late_is_closed() {
    for_each_agent(|peer| {
        let path = path_in(peer);
        let write = |agent: &GuestAgent| agent.write_file(&path, "text").wait().err();
        let (_, agent, relay) = time_out_at("guest-file-open", peer, write);
        relay.release();
        relay.wait_for("guest-file-close");
        assert!(!has_open(&agent, &path));
    });
}

/// A file in which the agent's flush fails: a pipe whose reader has left.
fn broken_pipe(agent: &GuestAgent, peer: &Peer) -> Result<GuestFile, Error> {
    let path = path_in(peer);
    let _ = fs::remove_file(&path);
    make_pipe(&path);
    let mut options = fs::File::options();
    options
        .read(true)
        .custom_flags(OFlags::NONBLOCK.bits() as i32);
    let reader = options.open(&path).unwrap();
    let mut file = GuestFile::create(agent, &path).wait()?;
    drop(reader);
    // A child that another test is starting may hold a copy of the reader for a moment.
    options.read(false).write(true);
    while options.open(&path).is_ok() {
        std::thread::yield_now();
    }
    file.write_all(b"text").wait().unwrap();
    Ok(file)
}

#[test]
fn closing_reports_a_failed_flush_even_if_that_was_reported_before() {
    for_each_agent(|peer| {
        let agent = connect(peer);
        let outcome = broken_pipe(&agent, peer).unwrap().close().wait();
        assert_fails!(outcome, Error::Command { command, .. } if command == "guest-file-close");

        let mut file = broken_pipe(&agent, peer).unwrap();
        let error = file.flush().wait().unwrap_err();
        assert!(matches!(error.downcast(), Ok(Error::Command { .. })));
        file.write(b"more").wait().unwrap_err();
        assert_fails!(file.close().wait(), Error::Io { error, .. } if error.to_string().contains("earlier"));
    });
}

#[test]
fn a_close_that_fails_slowly_is_never_repeated() {
    for_each_agent(|peer| {
        let close = |agent: &GuestAgent| {
            broken_pipe(agent, peer)
                .and_then(|file| file.close().wait())
                .err()
        };
        let (error, agent, relay) = time_out_at("guest-file-close", peer, close);
        assert!(matches!(error, Error::Timeout(_)), "{error}");
        relay.release();
        run(&agent, GuestProgram::new("true"));
        drop(agent);
        run(&connect(peer), GuestProgram::new("true"));
        assert_eq!(relay.count("guest-file-close"), 1);
    });
}

#[test]
fn a_new_file_is_open_to_all_unless_it_is_installed_first() {
    for_each_agent(|peer| {
        let (agent, path) = (connect(peer), path_in(peer));
        let mode_after_writing = || {
            agent.write_file(&path, "secret").wait().unwrap();
            fs::metadata(&path).unwrap().permissions().mode() & 0o777
        };
        assert_eq!(mode_after_writing(), 0o666);
        run(
            &agent,
            GuestProgram::new("install").args(["-m", "600", "/dev/null", &path]),
        );
        assert_eq!(mode_after_writing(), 0o600);
    });
}
