//! Greeting, negotiation, ids, events and recovery.

use std::time::{SystemTime, UNIX_EPOCH};

use qapi_schema::Version;
use qapi_schema::serde_json::{self, Value, json};

use crate::api::events::Ticked;
use crate::front_ends::{FrontEnd, Setting, scenarios};
use crate::wire::assert_error;

scenarios!(
    negotiation_comes_first_and_once,
    any_id_is_echoed_on_success_and_on_errors,
    out_of_band_execution_is_not_offered_by_default,
    output_is_ascii_lines,
    messages_need_no_newline_and_may_be_split_or_joined,
    a_bad_message_or_a_reset_byte_leaves_the_connection_usable,
    a_command_without_a_handler_is_not_found,
    events_reach_only_clients_that_have_negotiated,
    events_from_many_threads_reach_all_clients_in_one_order,
    many_clients_each_get_their_own_replies,
);

fn negotiation_comes_first_and_once(front_end: FrontEnd) {
    let running = front_end.start(&[Setting::Greeting(Version::new(1, 2, 3), "mine")]);
    let mut wire = running.connect();
    let version = json!({"qemu": {"major": 1, "minor": 2, "micro": 3}, "package": "mine"});
    let greeting = json!({"QMP": {"version": version, "capabilities": []}});
    assert_eq!(wire.receive(), greeting);

    assert_error(&wire.execute("ping"), "CommandNotFound", "qmp_capabilities");
    let unknown = wire.call("qmp_capabilities", json!({"enable": ["telepathy"]}));
    assert_error(&unknown, "GenericError", "enable[0]");
    assert_error(&wire.execute("ping"), "CommandNotFound", "qmp_capabilities");
    let retried = wire.call("qmp_capabilities", json!({"enable": []}));
    assert_eq!(retried, json!({"return": {}}));
    let again = wire.execute("qmp_capabilities");
    assert_error(&again, "CommandNotFound", "already");
    wire.assert_alive();
}

fn any_id_is_echoed_on_success_and_on_errors(front_end: FrontEnd) {
    let running = front_end.start(&[]);
    let mut wire = running.client();
    let ids = json!([{"k": [1]}, null, true, -7, u64::MAX, 1.5, "", "\u{1F600}\"\0", [], {}]);
    let requests = [
        (json!({"execute": "ping"}), "return"),
        (json!({"execute": "query-commands"}), "return"),
        (json!({"execute": "query-qmp-schema"}), "return"),
        (json!({"execute": "refuse"}), "error"),
        (json!({"execute": "absent"}), "error"),
        (json!({"execute": "ping", "arguments": {"x": 1}}), "error"),
        (json!({"execute": "ping", "surplus": 1}), "error"),
        (json!({"execute": 1}), "error"),
        (json!({}), "error"),
    ];
    for (mut request, outcome) in requests {
        assert_eq!(wire.ask(request.to_string()).get("id"), None);
        for id in ids.as_array().unwrap() {
            request["id"] = id.clone();
            let reply = wire.ask(request.to_string());
            assert_eq!(reply.get("id"), Some(id), "{request}");
            assert!(reply.get(outcome).is_some(), "{request} got {reply}");
        }
    }
}

fn out_of_band_execution_is_not_offered_by_default(front_end: FrontEnd) {
    let running = front_end.start(&[]);
    let mut wire = running.connect();
    assert_eq!(wire.receive()["QMP"]["capabilities"], json!([]));
    let refused = wire.call("qmp_capabilities", json!({"enable": ["oob"]}));
    assert_error(&refused, "GenericError", "oob");
    wire.execute("qmp_capabilities");
    assert_error(&wire.ask(r#"{"exec-oob":"ping"}"#), "GenericError", "oob");
}

fn output_is_ascii_lines(front_end: FrontEnd) {
    let running = front_end.start(&[]);
    let mut wire = running.client();
    wire.send("{'execute':'refuse','id':'\u{20AC}'}");
    let line = wire.line();
    assert!(line.is_ascii() && line.ends_with(b"}\r\n"));
    let error = json!({"class": "DeviceNotFound", "desc": "no such d\u{e9}vice"});
    let reply: Value = serde_json::from_slice(&line).unwrap();
    assert_eq!(reply, json!({"error": error, "id": "\u{20AC}"}));
}

fn messages_need_no_newline_and_may_be_split_or_joined(front_end: FrontEnd) {
    let running = front_end.start(&[]);
    let mut wire = running.client();
    for byte in br#"{ 'execute': 'echo', 'arguments': {'label': 'a "b" \'c\' }'} }"# {
        wire.send([*byte]);
    }
    assert_eq!(
        wire.receive(),
        json!({"return": {"label": "a \"b\" 'c' }"}})
    );
    let requests = (0..500).map(|id| format!("{{'execute':'ratio','id':{id}}}"));
    wire.send(requests.collect::<String>());
    for id in 0..500 {
        assert_eq!(wire.receive(), json!({"return": 0.5, "id": id}));
    }
}

fn a_bad_message_or_a_reset_byte_leaves_the_connection_usable(front_end: FrontEnd) {
    let running = front_end.start(&[]);
    let mut wire = running.client();
    let cases: [(&[u8], &str); 5] = [
        (b"{'execute' 'ping', 'id': 1}", "expected ':'"),
        (b"[1]", "must be a JSON object"),
        (b"\xFF", "0xFF"),
        (b"{'execute': 'pi\xFF", "0xFF"),
        (b"{'arguments': {'a': [\x01", "0x01"),
    ];
    for (bytes, words) in cases {
        let reply = wire.ask(bytes);
        assert_error(&reply, "GenericError", words);
        assert_eq!(reply.get("id"), None);
        wire.assert_alive();
    }
}

fn a_command_without_a_handler_is_not_found(front_end: FrontEnd) {
    let running = front_end.start(&[]);
    let mut wire = running.client();
    for name in ["unwritten", "absent", "guest-sync"] {
        assert_error(&wire.execute(name), "CommandNotFound", name);
    }
}

fn events_reach_only_clients_that_have_negotiated(front_end: FrontEnd) {
    let running = front_end.start(&[]);
    let (mut caller, mut watcher) = (running.client(), running.client());
    let mut latecomer = running.connect();
    latecomer.receive();

    let now = || SystemTime::now().duration_since(UNIX_EPOCH).unwrap();
    let before = now().as_secs();
    let event = caller.call("tick", json!({"number": 1}));
    assert_eq!(caller.receive(), json!({"return": {}}));
    assert_eq!(event["event"], "TICKED");
    assert_eq!(event["data"], json!({"number": 1}));
    let seconds = event["timestamp"]["seconds"].as_u64().unwrap();
    assert!((before..=now().as_secs()).contains(&seconds));
    assert_eq!(watcher.receive(), event);

    assert_eq!(latecomer.execute("qmp_capabilities"), json!({"return": {}}));
    running.server.handle().emit(Ticked::new(2)).unwrap();
    assert_eq!(latecomer.receive()["data"]["number"], 2);
}

fn events_from_many_threads_reach_all_clients_in_one_order(front_end: FrontEnd) {
    let running = front_end.start(&[]);
    let clients = [running.client(), running.client()];
    std::thread::scope(|scope| {
        for thread in 0..4 {
            let handle = running.server.handle();
            scope.spawn(move || {
                for number in thread * 250..(thread + 1) * 250 {
                    handle.emit(Ticked::new(number)).unwrap();
                }
            });
        }
    });
    let [mut first, second] = clients.map(|mut wire| {
        let numbers = (0..1000).map(|_| wire.receive()["data"]["number"].as_i64().unwrap());
        numbers.collect::<Vec<_>>()
    });
    assert_eq!(first, second);
    first.sort_unstable();
    assert_eq!(first, Vec::from_iter(0..1000));
}

fn many_clients_each_get_their_own_replies(front_end: FrontEnd) {
    let running = front_end.start(&[]);
    let mut clients: Vec<_> = (0..50).map(|_| running.client()).collect();
    for (size, wire) in clients.iter_mut().enumerate() {
        wire.send(json!({"execute": "echo", "arguments": {"size": size}}).to_string());
    }
    for (size, wire) in clients.iter_mut().enumerate().rev() {
        assert_eq!(wire.receive(), json!({"return": {"size": size}}));
    }
}
