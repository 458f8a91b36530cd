//! What one handler or client does wrong costs only that call or that connection.

use std::io::Write;
use std::net::Shutdown;
use std::sync::atomic::Ordering::SeqCst;

use qapi_schema::serde_json::json;

use crate::api::events::Ticked;
use crate::front_ends::{FrontEnd, Setting, scenarios};
use crate::wire::{assert_error, eventually};

scenarios!(
    a_panic_fails_only_its_call,
    a_value_that_json_cannot_hold_fails_only_its_call,
    a_slow_handler_holds_up_only_its_client,
    a_handler_runs_to_its_end_when_its_client_leaves,
    a_client_that_leaves_events_unread_is_disconnected,
    a_client_that_leaves_replies_unread_is_paused,
    a_reply_over_the_output_limit_is_still_delivered,
    a_flood_holds_up_no_other_client,
    a_message_over_the_limit_gets_one_error,
    a_client_over_the_limit_is_told_so,
);

const LIMIT: usize = 64 << 10;

/// Well over what the kernel buffers on a socket.
const PLENTY: usize = 16 << 20;

fn a_panic_fails_only_its_call(front_end: FrontEnd) {
    let running = front_end.start(&[]);
    let mut wire = running.client();
    let error = json!({"class": "GenericError", "desc": "the handler of crash panicked"});
    let reply = wire.ask("{'execute':'crash','id':4}");
    assert_eq!(reply, json!({"error": error, "id": 4}));
    wire.assert_alive();
}

fn a_value_that_json_cannot_hold_fails_only_its_call(front_end: FrontEnd) {
    let running = front_end.start(&[]);
    let mut wire = running.client();
    let reply = wire.call("ratio", json!({"divisor": 0}));
    assert_error(&reply, "GenericError", "JSON cannot hold inf");
    wire.assert_alive();
}

fn a_slow_handler_holds_up_only_its_client(front_end: FrontEnd) {
    let running = front_end.start(&[]);
    let mut slow = running.client();
    slow.send("{'execute':'hold','id':1}{'execute':'ping','id':2}");
    eventually(|| running.state.0.is_holding.load(SeqCst));

    running.client().call("tick", json!({"number": 1}));
    assert_eq!(slow.receive()["event"], "TICKED");

    running.state.0.is_released.store(true, SeqCst);
    assert_eq!(slow.receive()["id"], 1);
    assert_eq!(slow.receive()["id"], 2);
}

fn a_handler_runs_to_its_end_when_its_client_leaves(front_end: FrontEnd) {
    let running = front_end.start(&[]);
    running.client().send("{'execute':'hold'}");
    eventually(|| running.state.0.is_holding.load(SeqCst));
    // Writing this event is how the server finds out that the client has gone.
    let mut other = running.client();
    other.call("tick", json!({"number": 1}));
    other.receive();
    other.assert_alive();

    running.state.0.is_released.store(true, SeqCst);
    eventually(|| !running.state.0.is_holding.load(SeqCst));
}

fn a_client_that_leaves_events_unread_is_disconnected(front_end: FrontEnd) {
    let running = front_end.start(&[Setting::OutputLimit(LIMIT)]);
    let (mut deaf, mut attentive) = (running.client(), running.client());
    let padding = "x".repeat(LIMIT / 4);
    for number in 0..256 {
        let event = Ticked::new(number).with_padding(&*padding);
        running.server.handle().emit(event).unwrap();
        assert_eq!(attentive.receive()["data"]["number"], number);
    }
    assert!(deaf.rest().len() < 256 * padding.len());
    attentive.assert_alive();
}

fn a_client_that_leaves_replies_unread_is_paused(front_end: FrontEnd) {
    let running = front_end.start(&[Setting::OutputLimit(LIMIT)]);
    let (mut deaf, mut other) = (running.client(), running.client());
    let count = PLENTY / (1 << 20);
    deaf.send("{'execute':'blob','arguments':{'size':1048576}}".repeat(count));
    eventually(|| running.state.0.runs.load(SeqCst) > 0);
    for _ in 0..100 {
        assert!(other.execute("count")["return"].as_u64().unwrap() < count as u64 / 2);
    }
    for _ in 0..count {
        assert!(deaf.line().len() > 1 << 20);
    }
    deaf.assert_alive();
}

fn a_reply_over_the_output_limit_is_still_delivered(front_end: FrontEnd) {
    let running = front_end.start(&[Setting::OutputLimit(100)]);
    let mut wire = running.client();
    wire.send("{'execute':'blob','arguments':{'size':2000000}}");
    eventually(|| running.state.0.runs.load(SeqCst) > 0);
    running.server.handle().emit(Ticked::new(1)).unwrap();
    assert!(wire.line().len() + wire.line().len() > 2_000_000);
    wire.assert_alive();
}

fn a_flood_holds_up_no_other_client(front_end: FrontEnd) {
    let running = front_end.start(&[Setting::OutputLimit(LIMIT)]);
    let floods: [&[u8]; 3] = [b"{'execute':'echo'}", b"\xFF", b"["];
    for flood in floods {
        let wire = running.client();
        let (mut input, mut output) = (wire.socket(), wire.socket());
        let chunk = flood.repeat(4096);
        std::thread::scope(|scope| {
            scope.spawn(move || std::io::copy(&mut output, &mut std::io::sink()));
            input.write_all(&chunk).unwrap();
            scope.spawn(move || while input.write_all(&chunk).is_ok() {});
            let mut other = running.client();
            (0..5).for_each(|_| other.assert_alive());
            wire.socket().shutdown(Shutdown::Both).unwrap();
        });
    }
}

fn a_message_over_the_limit_gets_one_error(front_end: FrontEnd) {
    let running = front_end.start(&[Setting::MessageLimit(1000)]);
    let mut wire = running.client();
    let refusal = wire.call("echo", json!({"label": "x".repeat(1 << 20)}));
    assert_error(&refusal, "GenericError", "limit of 1000 bytes");
    wire.assert_alive();
}

fn a_client_over_the_limit_is_told_so(front_end: FrontEnd) {
    let running = front_end.start(&[Setting::ConnectionLimit(2)]);
    let (first, mut second) = (running.client(), running.client());
    let mut third = running.connect();
    assert_error(&third.receive(), "GenericError", "limit of 2 connections");
    assert_eq!(third.rest(), b"");
    let refusal = qapi_schema::blocking::Client::connect(&running.address).unwrap_err();
    assert!(
        matches!(refusal, qapi_schema::Error::Refused { .. }),
        "{refusal}"
    );
    assert!(refusal.to_string().contains("limit of 2"), "{refusal}");
    second.assert_alive();

    drop(first);
    eventually(|| running.connect().receive().get("QMP").is_some());
}
