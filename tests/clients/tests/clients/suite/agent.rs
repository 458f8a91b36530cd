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
        peer.reply_to_sync(&request);
    });
}

#[test]
fn calls_take_turns_and_carry_no_id_since_old_agents_refuse_one() {
    let (agent, mut peer) = agent();
    let outcome = during(
        || agent.execute(Echo::new(1)).wait(),
        || {
            assert_eq!(peer.expect("echo").get("id"), None);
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
            peer.expect("quit");
            peer.write(r#"{"return": {"count": 50331648, "buf-b64": ""#);
            peer.write(vec![b'A'; 64 << 20]);
            peer.write(r#"", "eof": false}}"#);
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
fn closing_the_client_is_no_success() {
    let (agent, mut peer) = agent();
    let outcome = silent(&agent, &mut peer, |_, _| agent.close());
    assert_fails!(outcome, Error::Closed);
}

#[test]
fn a_silent_commands_error_is_its_own_and_reaches_no_other_call() {
    let (agent, mut peer) = agent();
    let outcome = silent(&agent, &mut peer, |peer, request| {
        peer.refuse(&request, "GenericError");
        peer.answer_sync();
    });
    assert_fails!(outcome, Error::Command { command, .. } if command == "silent");
    assert_recovers(&agent, &mut peer);
}
