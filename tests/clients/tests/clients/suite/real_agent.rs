//! The real guest agents.

use std::io::Write;
use std::os::unix::net::UnixStream;

use qapi_schema::{GuestExit, GuestProgram};
use qapi_test_support::{Peer, installs};

use super::*;
use crate::types::qga::Commands as _;

fn connect(peer: &Peer) -> GuestAgent {
    let builder = GuestAgent::builder().timeout(LONG);
    builder.connect(peer.address()).wait().unwrap()
}

fn for_each_agent(test: impl Fn(&Peer)) {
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
