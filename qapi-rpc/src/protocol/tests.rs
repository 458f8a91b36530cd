//! The session on simulated time, for what a real clock would make slow or unsteady.

use std::collections::VecDeque;
use std::task::Waker;
use std::time::{Duration, Instant};

use qapi_core::Message;
use serde_json::{Value, json};

use super::decoder::Input;
use super::*;

fn session(peer: Peer) -> Session {
    let settings = Settings {
        message_limit: 1000,
        event_capacity: 1,
        trace_payloads: false,
    };
    Session::new(peer, &settings, "test")
}

fn receive(session: &mut Session, message: Value) {
    let text = message.to_string();
    let message = Message::parse(text.as_bytes()).unwrap();
    session.receive(Input::Message(message.into_owned()));
}

fn sent(session: &mut Session) -> Option<Value> {
    let outgoing = session.next_output()?;
    let json = outgoing
        .rest()
        .strip_prefix(b"\xFF")
        .unwrap_or(outgoing.rest());
    Some(serde_json::from_slice(json).unwrap())
}

/// How long it takes to sync with an agent that misses all that is sent before it has `booted`,
/// and answers the rest after `latency`.
fn time_to_sync(booted: Duration, latency: Duration) -> Duration {
    let (mut session, start) = (session(Peer::Agent), Instant::now());
    let mut replies = VecDeque::new();
    for now in (0..100_000).map(|step| step * Duration::from_millis(10)) {
        session.tick(start + now);
        if let Some(sync) = sent(&mut session).filter(|_| now >= booted) {
            replies.push_back((now + latency, sync["arguments"]["id"].clone()));
        }
        if replies.front().is_some_and(|(due, _)| *due <= now) {
            session.receive(Input::Sentinel);
            receive(
                &mut session,
                json!({"return": replies.pop_front().unwrap().1}),
            );
        }
        if session.poll_synced(Waker::noop()).is_ready() {
            assert!(replies.is_empty(), "a reply would reach the first call");
            return now;
        }
    }
    panic!("never synced");
}

#[test]
fn an_agent_is_found_soon_after_however_long_a_boot() {
    for booted in [0, 1, 60, 600].map(Duration::from_secs) {
        let delay = time_to_sync(booted, Duration::ZERO) - booted;
        assert!(delay < Duration::from_millis(2100), "{booted:?}: {delay:?}");
    }
}

#[test]
fn retries_do_not_outrun_a_slow_agent() {
    for latency in [300, 1000, 3000, 20_000].map(Duration::from_millis) {
        let taken = time_to_sync(Duration::ZERO, latency);
        assert!(taken <= latency * 2, "{latency:?}: {taken:?}");
    }
}

#[test]
fn the_right_number_without_the_sentinel_is_no_sync() {
    let mut session = session(Peer::Agent);
    let sync = sent(&mut session).unwrap();
    receive(&mut session, json!({"return": sync["arguments"]["id"]}));
    assert!(session.poll_synced(Waker::noop()).is_pending());
}

/// A monitor's session that has sent its negotiation, and that negotiation's id.
fn negotiating() -> (Session, Value) {
    let mut session = session(Peer::Monitor);
    let version = json!({"qemu": {"major": 9, "minor": 2, "micro": 0}});
    receive(
        &mut session,
        json!({"QMP": {"version": version, "capabilities": ["oob"]}}),
    );
    session.submit(request("qmp_capabilities")).unwrap();
    let id = sent(&mut session).unwrap()["id"].clone();
    (session, id)
}

fn request(name: &str) -> Request {
    let mut request = Request::raw(name, &Value::Null).unwrap();
    request.out_of_band = name == "yank";
    request
}

#[test]
fn out_of_band_waits_until_the_negotiation_is_certain() {
    let (mut session, id) = negotiating();
    // This may be what the previous client was owed.
    receive(&mut session, json!({"return": {}}));
    session.submit(request("yank")).unwrap();
    assert_eq!(sent(&mut session), None);
    receive(&mut session, json!({"return": {}, "id": id}));
    assert_eq!(sent(&mut session).unwrap()["execute"], "yank");
}

#[test]
#[cfg(unix)]
fn out_of_band_waits_a_moment_behind_each_descriptor() {
    let (mut session, mut id) = negotiating();
    let mut now = Instant::now();
    for _ in 0..2 {
        receive(&mut session, json!({"return": {}, "id": id}));
        let descriptor = std::fs::File::open("/dev/null").unwrap().into();
        session
            .submit(request("getfd").with_descriptor(descriptor))
            .unwrap();
        id = sent(&mut session).unwrap()["id"].clone();
        session.submit(request("yank")).unwrap();
        now = session.tick(now).unwrap();
        assert_eq!(sent(&mut session), None);
        session.tick(now);
        assert_eq!(sent(&mut session).unwrap()["execute"], "yank");
    }
}
