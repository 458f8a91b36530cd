//! Keeping in step with a guest agent.

use std::os::unix::net::UnixListener;

use super::*;

/// Makes a call that must begin with a sync.
#[track_caller]
fn assert_recovers(agent: &GuestAgent, peer: &mut Script) {
    let outcome = during(
        || agent.execute(Echo::new(9)).wait(),
        || {
            peer.answer_sync();
            assert!(peer.delimited);
            peer.answer("echo", json!(9));
        },
    );
    assert_eq!(outcome.unwrap(), 9);
}

#[test]
fn a_swallowed_sync_is_repeated_with_a_fresh_id() {
    agent_with(GuestAgent::builder(), |peer| {
        let swallowed = peer.expect("guest-sync-delimited");
        let repeated = peer.expect("guest-sync-delimited");
        assert!(peer.delimited);
        assert_ne!(swallowed["arguments"]["id"], repeated["arguments"]["id"]);
        peer.reply_to_sync(&repeated);
    });
}

#[test]
fn a_peer_that_hangs_up_during_the_sync_is_dialled_again() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("qga");
    let listener = UnixListener::bind(&path).unwrap();
    let call = background(|| {
        let agent = GuestAgent::builder().timeout(LONG).connect(path).wait()?;
        agent.execute(Echo::new(1)).wait()
    });
    Script::new(listener.accept().unwrap().0).expect("guest-sync-delimited");
    let mut peer = Script::new(listener.accept().unwrap().0);
    peer.answer_sync();
    peer.answer("echo", json!(1));
    assert_eq!(call.join().unwrap().unwrap(), 1);
}

#[test]
fn an_agent_that_never_answers_times_out() {
    let (stream, _peer) = Script::pair();
    let outcome = GuestAgent::builder()
        .timeout(SHORT)
        .attach(socket(stream))
        .wait();
    assert_fails!(outcome, Error::Timeout(Awaited::Sync));
}

#[test]
fn all_before_the_sentinel_and_our_own_id_is_discarded() {
    agent_with(GuestAgent::builder(), |peer| {
        peer.write(b"tail\"}\n\xFF{\"return\":7}\n{\"return\":7}\n{\"retu");
        let request = peer.expect("guest-sync-delimited");
        assert!(peer.delimited);
        // An agent that is recovering from an error does not object to the byte 0xFF.
        peer.delimited = false;
        peer.reply_to_sync(&request);
    });
}

#[test]
fn a_timeout_is_followed_by_a_sync_and_its_late_reply_is_dropped() {
    let (agent, mut peer) = agent();
    let hasty = agent.with_timeout(SHORT);
    assert_fails!(
        hasty.execute(Echo::new(1)).wait(),
        Error::Timeout(Awaited::Reply(_))
    );
    peer.expect("echo");
    assert_fails!(
        hasty.execute(Echo::new(2)).wait(),
        Error::Timeout(Awaited::Sync)
    );
    peer.write("{\"return\": 1}\n{\"return\": \"half");
    assert_recovers(&agent, &mut peer);
}

#[test]
fn calls_take_turns_and_an_old_agents_replies_need_no_id() {
    let (agent, mut peer) = agent();
    let outcome = during(
        || agent.execute(Echo::new(1)).wait(),
        || {
            peer.expect("echo");
            let queued = agent.with_timeout(SHORT).execute(Echo::new(2)).wait();
            assert_fails!(queued, Error::Timeout(Awaited::Turn(_)));
            peer.send(json!({"return": 7, "id": "another"}));
            peer.send(json!({"return": 1}));
        },
    );
    assert_eq!(outcome.unwrap(), 1);
}

#[test]
fn bad_input_fails_one_call_and_is_followed_by_a_sync() {
    let (agent, mut peer) = agent_with(
        GuestAgent::builder().message_limit(200),
        Script::answer_sync,
    );
    let mut answer_with = |text: &str| {
        let outcome = during(
            || agent.execute(Echo::new(1)).wait(),
            || {
                peer.expect("echo");
                peer.write(text);
            },
        );
        assert_recovers(&agent, &mut peer);
        outcome
    };
    assert_fails!(answer_with("{\"return\": nope}\n"), Error::Protocol { .. });
    let endless = format!("{{\"return\": \"{}", "a".repeat(200));
    assert_fails!(answer_with(&endless), Error::MessageTooLarge { .. });
    let errors = r#"{"error": {"class": "GenericError", "desc": "parse error"}}"#.repeat(3);
    assert_fails!(answer_with(&errors), Error::Command { .. });
}

#[test]
fn the_agents_largest_reply_is_within_the_default_limit() {
    let (agent, mut peer) = agent();
    let outcome = during(
        || agent.execute(Quit {}).wait(),
        || {
            let id = peer.expect("quit")["id"].clone();
            peer.write(r#"{"return": {"count": 50331648, "buf-b64": ""#);
            peer.write(vec![b'A'; 64 << 20]);
            peer.write(format!(r#"", "eof": false}}, "id": {id}}}"#));
        },
    );
    outcome.unwrap();
}

/// Runs the silent command against a peer that does `then` once it has received it.
fn silent(
    agent: &GuestAgent,
    peer: &mut Script,
    then: impl FnOnce(&mut Script, Value),
) -> Result<(), Error> {
    during(
        || agent.execute(Silent {}).wait().map(drop),
        || {
            peer.answer_sync();
            let request = peer.expect("silent");
            then(peer, request);
        },
    )
}

#[test]
fn silence_is_success() {
    let (agent, mut peer) = agent();
    silent(&agent, &mut peer, |peer, _| peer.answer_sync()).unwrap();
    let outcome = during(
        || agent.execute(Echo::new(1)).wait(),
        || drop(peer.answer("echo", json!(1))),
    );
    assert_eq!(outcome.unwrap(), 1);
    let power_off =
        |peer: &mut Script, _| peer.stream().shutdown(std::net::Shutdown::Write).unwrap();
    silent(&agent, &mut peer, power_off).unwrap();
}

#[test]
fn a_guest_that_goes_quiet_does_not_hang_the_call() {
    // Under load a short timeout can pass before the leading sync is answered.
    for timeout in (0..12).map(|doublings| SHORT * (1 << doublings)) {
        let (agent, mut peer) = agent();
        let peer = background(move || {
            peer.answer_sync();
            (peer.read(), peer)
        });
        let hasty = agent.with_timeout(timeout);
        match hasty.execute_raw("guest-shutdown", json!({})).wait() {
            Err(Error::Timeout(Awaited::Sync | Awaited::Turn(_))) => continue,
            outcome => assert_eq!(outcome.unwrap(), json!({})),
        }
        return assert_eq!(peer.join().unwrap().0.unwrap()["execute"], "guest-shutdown");
    }
    panic!("the command was never sent");
}

#[test]
fn the_sync_on_connecting_does_not_vouch_for_a_later_command() {
    let (stream, mut peer) = Script::pair();
    let builder = GuestAgent::builder().timeout(LONG);
    let connecting = background(|| builder.attach(socket(stream)).wait().unwrap());
    peer.answer_sync();
    // Load can make the client repeat its sync.
    peer.stream().set_read_timeout(Some(SHORT)).unwrap();
    while !connecting.is_finished() {
        if let Some(repeat) = peer.try_read() {
            peer.reply_to_sync(&repeat);
        }
    }
    let agent = connecting.join().unwrap();
    let outcome = agent.with_timeout(SHORT).execute(Silent {}).wait();
    assert_fails!(outcome, Error::Timeout(Awaited::Sync));
}

#[test]
fn closing_the_client_is_no_success() {
    let (agent, mut peer) = agent();
    let outcome = silent(&agent, &mut peer, |_, _| agent.close());
    assert_fails!(outcome, Error::Closed);
}

#[test]
fn an_agent_that_was_gone_already_is_no_success() {
    let (agent, _peer) = agent();
    let outcome = agent.with_timeout(SHORT).execute(Silent {}).wait();
    assert_fails!(outcome, Error::Timeout(Awaited::Sync));
}

#[test]
fn a_silent_commands_error_is_its_own_and_reaches_no_other_call() {
    for has_id in [true, false] {
        let (agent, mut peer) = agent();
        let outcome = silent(&agent, &mut peer, |peer, request| {
            match has_id {
                true => peer.refuse(&request, "GenericError"),
                false => peer.parse_error("refused"),
            }
            peer.answer_sync();
        });
        assert_fails!(outcome, Error::Command { command, .. } if command == "silent");
        assert_recovers(&agent, &mut peer);
    }
}
