//! The real guest agents.

use std::io::Write;
use std::os::unix::net::UnixStream;

use qapi_schema::{GuestExit, GuestProgram};
use qapi_test_support::{Peer, installs};

use super::super::STARTS_WITH_NEWEST;
use super::*;
use crate::relay::Relay;
use crate::types::qga::Commands as _;

pub(super) fn connect(peer: &Peer) -> GuestAgent {
    let builder = GuestAgent::builder().timeout(LONG);
    builder.connect(peer.address()).wait().unwrap()
}

pub(super) fn for_each_agent(test: impl Fn(&Peer)) {
    for install in installs() {
        println!("guest agent {}", install.release);
        test(&install.guest_agent());
    }
}

#[test]
fn a_client_recovers_from_half_a_message_left_by_the_one_before() {
    for_each_agent(|peer| {
        for half in [
            r#"{"execute": "guest-pi"#,
            r#"{"arguments": {"a": ["#,
            r#"{"a": "\"#,
        ] {
            drop(connect(peer));
            UnixStream::connect(peer.socket())
                .unwrap()
                .write_all(half.as_bytes())
                .unwrap();
            assert_eq!(
                connect(peer).guest_ping().wait().unwrap(),
                qapi_schema::Empty
            );
        }
    });
}

#[test]
fn a_program_runs_with_its_arguments_environment_and_input() {
    for_each_agent(|peer| {
        let agent = connect(peer);
        let shell = |script| GuestProgram::new("/bin/sh").args(["-c", script]);
        let program = shell(r#"/bin/cat; printf %s "$0 $WORD" >&2; exit 3"#);
        let program = program.arg("é a").env("WORD", "b").stdin(*b"\0\xFF");
        let output = agent.run(&program).wait().unwrap();
        assert_eq!(
            (output.status, output.truncated),
            (GuestExit::Code(3), false)
        );
        assert_eq!(output.stdout, b"\0\xFF");
        assert_eq!(output.stderr, "é a b".as_bytes());

        let output = agent.run(&shell("kill -9 $$")).wait().unwrap();
        assert_eq!(output.status, GuestExit::Signal(9));
        let user = agent
            .run(&GuestProgram::new("id").arg("-u"))
            .wait()
            .unwrap();
        assert!(user.status.success() && user.stdout != b"0\n", "{user:?}");
        let missing = agent.run(&GuestProgram::new("/no/such/program")).wait();
        assert_fails!(missing, Error::Command { .. });
    });
}

#[test]
fn a_10_mib_file_makes_the_round_trip() {
    let contents: Vec<u8> = (0..10u32 << 20).map(|at| (at % 251) as u8).collect();
    for_each_agent(|peer| {
        let agent = connect(peer);
        let path = peer.folder().join("a file");
        let name = path.to_str().unwrap();
        assert_fails!(agent.read_file(name, 1).wait(), Error::Command { .. });
        for contents in [&contents[..], b"hi", b""] {
            agent.write_file(name, contents).wait().unwrap();
            assert!(std::fs::read(&path).unwrap() == contents);
            assert!(agent.read_file(name, contents.len()).wait().unwrap() == contents);
        }
        agent.write_file(name, "hi").wait().unwrap();
        assert_fails!(agent.read_file(name, 1).wait(), Error::FileTooLarge { .. });
    });
}

#[test]
fn the_agent_is_usable_after_a_timeout_and_after_parse_errors() {
    for_each_agent(|peer| {
        let agent = connect(peer);
        for id in 0..20 {
            // Nearly always too short for the reply.
            let _ = agent
                .with_timeout(std::time::Duration::ZERO)
                .guest_info()
                .wait();
            assert_eq!(agent.guest_sync(id).wait().unwrap(), id);
        }
        assert_fails!(agent.execute(Unparsable).wait(), Error::Command { .. });
        assert_eq!(agent.guest_sync(7).wait().unwrap(), 7);
    });
}

#[test]
fn the_agent_says_what_it_has_enabled() {
    for_each_agent(|peer| {
        let agent = connect(peer);
        let names = ["guest-exec", "guest-set-time", "guest-nonesuch"];
        assert_eq!(
            names.map(|name| agent.supports(name).wait().unwrap()),
            [true, false, false]
        );
    });
}

#[test]
fn output_is_truncated_just_when_the_agent_has_cut_it() {
    for install in installs() {
        // An old agent marks a cut as a new one marks a fit. The front ends share the new cases.
        let (length, is_cut) = match (install.version() < (7, 2), STARTS_WITH_NEWEST) {
            (true, _) | (false, true) => (17_000_000, true),
            (false, false) => (16 << 20, false),
        };
        let peer = install.guest_agent();
        let program = GuestProgram::new("head").args(["-c", &length.to_string(), "/dev/zero"]);
        let output = connect(&peer).run(&program).wait().unwrap();
        assert_eq!((output.stdout.len(), output.truncated), (16 << 20, is_cut));
    }
}

/// Runs `call` through a relay that holds the reply to `command`, with a timeout that is short but
/// lasts until that is sent. Gives its error, with the reply still held.
pub(super) fn time_out_at(
    command: &'static str,
    peer: &Peer,
    call: impl Fn(&GuestAgent) -> Option<Error>,
) -> (Error, GuestAgent, Relay) {
    for timeout in (2..12).map(|doublings| SHORT * (1 << doublings)) {
        let (stream, relay) = Relay::holding(command, &peer.socket());
        let agent = GuestAgent::builder().timeout(LONG).attach(socket(stream));
        let agent = agent.wait().unwrap();
        let error = call(&agent.with_timeout(timeout)).expect("a timeout");
        if relay.count(command) > 0 {
            return (error, agent, relay);
        }
        relay.release();
    }
    panic!("`{command}` was never sent");
}

#[test]
fn a_timeout_while_asking_for_the_status_does_not_claim_that_the_program_runs() {
    for_each_agent(|peer| {
        let run = |agent: &GuestAgent| agent.run(&GuestProgram::new("true")).wait().err();
        let (error, ..) = time_out_at("guest-exec-status", peer, run);
        assert!(error.to_string().contains("may be lost"), "{error}");
        assert!(matches!(error, Error::Timeout(Awaited::ExitStatus(_))));
    });
}
