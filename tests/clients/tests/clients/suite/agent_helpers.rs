//! `supports`, `run` and the file helpers, against an agent that misbehaves.

use qapi_schema::{GuestExit, GuestProgram};

use super::*;

#[test]
fn what_is_enabled_is_cached_unless_the_guest_is_frozen() {
    let (agent, mut peer) = agent();
    let ask = || [(); 3].map(|()| agent.supports("guest-exec").wait().unwrap());
    let answers = during(ask, || {
        for thawed in [false, true] {
            let commands = json!([
                {"name": "guest-exec", "enabled": thawed},
                {"name": "guest-fsfreeze-freeze", "enabled": thawed},
                {"name": "guest-fsfreeze-thaw", "enabled": true},
            ]);
            peer.answer("guest-info", json!({"supported_commands": commands}));
        }
    });
    assert_eq!(answers, [false, true, true]);
}

#[test]
fn a_program_is_polled_until_it_ends() {
    let (agent, mut peer) = agent();
    let program = GuestProgram::new("p")
        .args(["a", "b"])
        .env("K", "0")
        .env("K", "1")
        .stdin("hi");
    let output = during(
        || agent.run(&program).wait(),
        || {
            let sent = peer.answer("guest-exec", json!({"pid": 4}));
            let expected = json!({
                "path": "p", "arg": ["a", "b"], "env": ["K=1"], "input-data": "aGk=", "capture-output": true,
            });
            assert_eq!(sent, expected);
            assert_eq!(
                peer.answer("guest-exec-status", json!({"exited": false}))["pid"],
                4
            );
            let ended =
                json!({"exited": true, "signal": 9, "err-data": "bm8=", "err-truncated": true});
            peer.answer("guest-exec-status", ended);
        },
    );
    let output = output.unwrap();
    assert_eq!(
        (output.status, output.truncated),
        (GuestExit::Signal(9), true)
    );
    assert_eq!(
        (&output.stdout[..], &output.stderr[..]),
        (&b""[..], &b"no"[..])
    );
}

#[test]
fn a_program_that_outlasts_the_timeout_is_named() {
    let (agent, mut peer) = agent();
    let peer = background(move || {
        while let Some(request) = peer.read() {
            match request["execute"].as_str().unwrap() {
                "guest-sync-delimited" => peer.reply_to_sync(&request),
                "guest-exec" => peer.reply(&request, json!({"pid": 4})),
                _ => peer.reply(&request, json!({"exited": false})),
            }
        }
    });
    // Under load the timeout can pass before the program has started.
    let mut timeout = SHORT;
    loop {
        match agent
            .with_timeout(timeout)
            .run(&GuestProgram::new("p"))
            .wait()
        {
            Err(Error::Timeout(Awaited::Exit(pid))) => break assert_eq!(pid, 4),
            Err(Error::Timeout(_)) if timeout < LONG => timeout *= 2,
            other => panic!("{other:?}"),
        }
    }
    drop((agent, peer));
}

/// Plays a transfer in which the agent gives these replies between the open and the close.
fn transfer<T: Send>(
    call: impl FnOnce(&GuestAgent) -> T + Send,
    command: &str,
    replies: &[Value],
) -> (T, Vec<Value>) {
    let ((agent, mut peer), mut sent) = (agent(), Vec::new());
    let outcome = during(
        || call(&agent),
        || {
            peer.answer("guest-file-open", json!(7));
            sent.extend(
                replies
                    .iter()
                    .map(|reply| peer.answer(command, reply.clone())),
            );
            assert_eq!(peer.answer("guest-file-close", json!({}))["handle"], 7);
        },
    );
    (outcome, sent)
}

#[test]
fn a_read_ends_well_or_says_why_not_and_always_closes_the_file() {
    let read = |replies: &[Value]| {
        transfer(
            |agent| agent.read_file("/f", 4).wait(),
            "guest-file-read",
            replies,
        )
        .0
    };
    let chunk = |base64, eof| json!({"buf-b64": base64, "eof": eof});
    assert_eq!(
        read(&[chunk("aGk=", false), chunk("aGk=", true)]).unwrap(),
        b"hihi"
    );
    assert_fails!(
        read(&[chunk("aGVsbG8=", false)]),
        Error::FileTooLarge { limit: 4, .. }
    );
    assert_fails!(read(&[chunk("", false)]), Error::Io { action, .. } if action.contains("/f"));
    assert_fails!(read(&[chunk("!", true)]), Error::Decode(error) if error.reason().contains("base64"));
}

#[test]
fn a_short_write_is_continued_and_an_impossible_one_is_refused() {
    let write = |counts: &[u8]| {
        let replies: Vec<_> = counts
            .iter()
            .map(|count| json!({ "count": count }))
            .collect();
        transfer(
            |agent| agent.write_file("/f", "hello").wait(),
            "guest-file-write",
            &replies,
        )
    };
    let (outcome, sent) = write(&[3, 2]);
    outcome.unwrap();
    assert_eq!(
        [&sent[0]["buf-b64"], &sent[1]["buf-b64"]],
        ["aGVsbG8=", "bG8="]
    );
    assert_fails!(write(&[0]).0, Error::Io { .. });
    assert_fails!(write(&[6]).0, Error::Protocol { .. });
}

#[test]
fn a_failure_to_close_fails_the_write() {
    let (agent, mut peer) = agent();
    let outcome = during(
        || agent.write_file("/f", "").wait(),
        || {
            peer.answer("guest-file-open", json!(7));
            let request = peer.expect("guest-file-close");
            peer.refuse(&request, "GenericError");
        },
    );
    assert_fails!(outcome, Error::Command { command, .. } if command == "guest-file-close");
}

#[test]
fn a_nul_is_refused_before_anything_is_sent() {
    let (agent, mut peer) = agent();
    let plain = || GuestProgram::new("p");
    let in_path = GuestProgram::new("p\0");
    for program in [
        in_path,
        plain().arg("a\0b"),
        plain().env("K\0", ""),
        plain().env("K", "\0"),
    ] {
        assert_fails!(agent.run(&program).wait(), Error::Unsupported { reason, .. } if reason.contains("NUL"));
    }
    assert_fails!(
        agent.write_file("a\0b", "").wait(),
        Error::Unsupported { .. }
    );
    assert_fails!(agent.read_file("a\0b", 1).wait(), Error::Unsupported { .. });
    drop(agent);
    peer.expect_close();
}
