//! Out-of-band commands and descriptors, where the server differs from QEMU or has its own rules.

use std::io::{Read, Write};
use std::net::Shutdown;
use std::os::fd::AsFd;
use std::sync::atomic::Ordering::SeqCst;

use qapi_schema::blocking::Client;
use qapi_schema::serde_json::json;

use crate::api::commands;
use crate::front_ends::{FrontEnd, Running, Setting, scenarios};
use crate::monitor::{assert_closed, pair};
use crate::wire::{PATIENCE, Wire, eventually};

scenarios!(
    our_client_overtakes_a_command_and_passes_a_descriptor,
    waiting_commands_are_answered_after_the_client_stops_writing,
    a_shutdown_starts_none_of_the_waiting_commands,
    descriptors_are_closed_unseen_by_default,
    a_descriptor_that_is_not_taken_is_closed_with_its_command,
    an_unfinished_command_holds_only_its_latest_descriptor,
);

/// A client with `oob`, whose first command is `hold` and has begun.
fn holding(running: &Running) -> Wire {
    let mut wire = running.connect();
    wire.receive();
    wire.call("qmp_capabilities", json!({"enable": ["oob"]}));
    wire.send("{'execute':'hold'}");
    eventually(|| running.state.0.is_holding.load(SeqCst));
    wire
}

fn our_client_overtakes_a_command_and_passes_a_descriptor(front_end: FrontEnd) {
    let running = front_end.start(&[Setting::Oob, Setting::ReceiveFds]);
    let client = Client::builder()
        .timeout(PATIENCE)
        .connect(&running.address)
        .unwrap();
    std::thread::scope(|scope| {
        let held = scope.spawn(|| client.execute(commands::Hold::new()));
        eventually(|| running.state.0.is_holding.load(SeqCst));
        let overtaking = client.execute_oob(commands::Ping::new());
        running.state.0.is_released.store(true, SeqCst);
        overtaking.unwrap();
        held.join().unwrap().unwrap();
    });

    let (sent, mut kept) = pair();
    assert!(
        client
            .execute_with_fd(commands::Greet::new(), &sent)
            .unwrap()
    );
    drop(sent);
    let mut heard = String::new();
    kept.read_to_string(&mut heard).unwrap();
    assert_eq!(heard, "hello");
}

fn waiting_commands_are_answered_after_the_client_stops_writing(front_end: FrontEnd) {
    let running = front_end.start(&[Setting::Oob]);
    let mut wire = holding(&running);
    wire.send("{'execute':'ratio'}".repeat(20));
    wire.socket().shutdown(Shutdown::Write).unwrap();
    running.state.0.is_released.store(true, SeqCst);
    assert_eq!(wire.receive(), json!({"return": {}}));
    assert_eq!(wire.rest(), b"{\"return\":0.5}\r\n".repeat(20));
}

fn a_shutdown_starts_none_of_the_waiting_commands(front_end: FrontEnd) {
    let running = front_end.start(&[Setting::Oob, Setting::ReceiveFds]);
    let (mut wire, (sent, kept)) = (holding(&running), pair());
    wire.send_with(&"{'execute':'echo'}".repeat(20), &[sent.as_fd()]);
    drop(sent);
    running.server.handle().shut_down();
    running.state.0.is_released.store(true, SeqCst);
    assert_eq!(wire.rest(), b"{\"return\":{}}\r\n");
    running.server.wait();
    assert_eq!(running.state.0.runs.load(SeqCst), 0);
    assert_closed(kept);
}

fn descriptors_are_closed_unseen_by_default(front_end: FrontEnd) {
    let running = front_end.start(&[]);
    let (mut wire, (sent, kept)) = (running.client(), pair());
    wire.send_with("{'execute':'greet'}", &[sent.as_fd()]);
    drop(sent);
    assert_eq!(wire.receive(), json!({"return": false}));
    assert_closed(kept);
}

fn a_descriptor_that_is_not_taken_is_closed_with_its_command(front_end: FrontEnd) {
    let running = front_end.start(&[Setting::ReceiveFds]);
    let mut wire = running.client();
    for request in [
        "{'execute':'ping'}",
        "{'execute':'absent'}",
        "{'execute':'crash'}",
        "{'execute':'greet','arguments':{'surplus':1}}",
        "{'execute':'greet','surplus':1}",
        "{'execute':'greet',}",
    ] {
        let (sent, kept) = pair();
        wire.send_with(request, &[sent.as_fd()]);
        drop(sent);
        wire.receive();
        assert_closed(kept);
        assert_eq!(wire.execute("greet"), json!({"return": false}), "{request}");
    }
}

fn an_unfinished_command_holds_only_its_latest_descriptor(front_end: FrontEnd) {
    let running = front_end.start(&[Setting::ReceiveFds]);
    let mut wire = running.client();
    wire.send("{'execute':");
    let mut previous = None;
    for _ in 0..20 {
        let (sent, kept) = pair();
        // More than one read has room for.
        wire.send_with(" ", &[sent.as_fd(); 40]);
        drop(sent);
        if let Some(replaced) = previous.replace(kept) {
            assert_closed(replaced);
        }
    }
    let mut last = previous.unwrap();
    assert_eq!(
        last.write(b"").ok(),
        Some(0),
        "the server holds the other end"
    );
    drop(wire);
    assert_closed(last);
}
