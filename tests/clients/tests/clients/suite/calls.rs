//! Replies, errors and timeouts on a monitor.

use super::*;

#[test]
fn a_missing_command_is_a_matchable_error_and_can_be_asked_about() {
    let (qemu, mut peer) = monitor();
    let call = || qemu.execute_raw("query-cpus", Value::Null).wait();
    let outcome = during(call, || {
        let request = peer.expect("query-cpus");
        peer.refuse(&request, "CommandNotFound");
    });
    let error = outcome.unwrap_err();
    assert_eq!(error.class(), Some(&ErrorClass::CommandNotFound));
    assert_eq!(
        error.to_string(),
        "`query-cpus` failed: CommandNotFound: refused"
    );

    let schema = json!([
        {"name": "echo", "meta-type": "command", "arg-type": "0", "ret-type": "int"},
        {"name": "STOP", "meta-type": "event", "arg-type": "0"},
        {"name": "int", "meta-type": "builtin", "json-type": "int"},
    ]);
    let ask =
        || ["query-cpus", "echo", "STOP", "int"].map(|name| qemu.supports(name).wait().unwrap());
    let answers = during(ask, || drop(peer.answer("query-qmp-schema", schema)));
    assert_eq!(answers, [false, true, true, false]);
    assert_usable(&qemu, &mut peer);
}

#[test]
fn a_large_reply_works_by_default() {
    let (qemu, mut peer) = monitor();
    let text = json!("a".repeat(1 << 20));
    let call = || qemu.execute_raw("large", json!({})).wait();
    let reply = during(call, || drop(peer.answer("large", text.clone())));
    assert_eq!(reply.unwrap(), text);
}

#[test]
fn a_reply_over_the_limit_has_an_error_of_its_own() {
    let (qemu, mut peer) = monitor_with(Client::builder().message_limit(1000));
    let call = start_echo(&qemu, 1);
    peer.answer("echo", json!("a".repeat(1000)));
    assert_fails!(
        call.join().unwrap(),
        Error::MessageTooLarge { limit: 1000, .. }
    );
    assert!(qemu.is_closed());
    peer.expect_close();
}

#[test]
fn a_call_can_outlast_the_default_timeout() {
    let (stream, peer) = Script::pair();
    let builder = Client::builder().timeout(SHORT).connect_timeout(LONG);
    let peer = background(|| peer.negotiated());
    let qemu = builder.attach(socket(stream)).wait().unwrap();
    let mut peer = peer.join().unwrap();
    let slow = start_echo(&qemu.with_timeout(LONG), 1);
    let request = peer.expect("echo");
    assert_fails!(qemu.execute(Echo::new(2)).wait(), Error::Timeout(_));
    peer.reply(&request, json!(1));
    assert_eq!(slow.join().unwrap().unwrap(), 1);
}

#[test]
fn replies_are_matched_by_id_in_any_order() {
    let (qemu, mut peer) = monitor();
    let calls = [0, 1, 2, 3].map(|value| start_echo(&qemu, value));
    let requests = [(); 4].map(|()| peer.expect("echo"));
    for request in requests.iter().rev() {
        peer.reply(request, request["arguments"]["value"].clone());
    }
    assert_eq!(
        calls.map(|call| call.join().unwrap().unwrap()),
        [0, 1, 2, 3]
    );
}

#[test]
fn a_call_that_times_out_in_mid_write_is_still_written_whole() {
    let (qemu, mut peer) = monitor();
    let text = "a".repeat(2 << 20);
    let hasty = qemu.with_timeout(SHORT);
    let outcome = hasty.execute_raw("large", json!({ "text": text })).wait();
    assert_fails!(outcome, Error::Timeout(Awaited::Reply(_)));
    assert_fails!(
        hasty.execute(Echo::new(1)).wait(),
        Error::Timeout(Awaited::Turn(_))
    );
    assert_eq!(peer.expect("large")["arguments"]["text"], text);
    assert_usable(&qemu, &mut peer);
}

#[test]
fn an_error_without_an_id_fails_the_oldest_call_and_its_echoes_fail_no_other() {
    let (qemu, mut peer) = monitor();
    let culprit = start_echo(&qemu, 1);
    peer.expect("echo");
    let innocent = start_echo(&qemu, 2);
    let request = peer.expect("echo");
    for desc in ["first", "second", "third"] {
        peer.parse_error(desc);
    }
    assert_fails!(culprit.join().unwrap(), Error::Command { error, .. } if error.desc == "first");
    peer.reply(&request, json!(2));
    assert_eq!(innocent.join().unwrap().unwrap(), 2);
}

#[test]
fn a_second_unparsed_command_is_found_out_by_a_later_reply() {
    let (qemu, mut peer) = monitor();
    for desc in ["first", "second"] {
        let call = start_echo(&qemu, 1);
        peer.expect("echo");
        peer.parse_error(desc);
        if desc == "second" {
            peer.answer("query-version", json!({}));
        }
        assert_fails!(call.join().unwrap(), Error::Command { error, .. } if error.desc == desc);
    }
    assert_usable(&qemu, &mut peer);
}

#[test]
fn what_cannot_be_decoded_or_encoded_costs_only_that_call() {
    let (qemu, mut peer) = monitor();
    let call = start_echo(&qemu, 1);
    peer.answer("echo", json!("one"));
    assert_fails!(call.join().unwrap(), Error::Decode(error) if error.command() == Some("echo"));
    for arguments in [json!({"text": "\u{FFFF}"}), json!([1])] {
        assert_fails!(qemu.execute_raw("echo", arguments).wait(), Error::Encode(_));
    }
    peer.send(json!({"a-new-kind-of-message": {}}));
    assert_usable(&qemu, &mut peer);
}

#[test]
fn a_protocol_violation_ends_the_connection() {
    for violation in [
        r#"{"return": nope}"#,
        r#"{"id": 1}"#,
        "[]",
        r#"{"execute": "x"}"#,
        r#"{"QMP": {}}"#,
    ] {
        let (qemu, mut peer) = monitor();
        let call = start_echo(&qemu, 1);
        peer.expect("echo");
        peer.write(violation);
        assert_fails!(call.join().unwrap(), Error::Protocol { .. });
        assert_fails!(qemu.execute(Echo::new(2)).wait(), Error::Protocol { .. });
        peer.expect_close();
    }
}

#[test]
fn a_monitor_can_have_a_silent_command_too() {
    let (qemu, mut peer) = monitor();
    for fails in [false, true] {
        let outcome = during(
            || qemu.execute(Silent {}).wait(),
            || {
                let request = peer.expect("silent");
                if fails {
                    peer.refuse(&request, "GenericError");
                }
                peer.answer("query-version", json!({}));
            },
        );
        assert_eq!(outcome.is_err(), fails, "{outcome:?}");
    }
    assert_usable(&qemu, &mut peer);
}

#[test]
fn a_number_that_json_lacks_fails_only_its_own_call_or_event() {
    let (qemu, mut peer) = monitor();
    let mut events = qemu.subscribe::<DeviceDeleted>();
    for number in ["inf", "-inf", "nan", "-nan"] {
        let call = || qemu.execute_raw("query-migrate", json!({})).wait();
        let outcome = during(call, || {
            let id = peer.expect("query-migrate")["id"].clone();
            peer.write(format!(
                r#"{{"event": "DEVICE_DELETED", "data": {{"device": {number}}}}}"#
            ));
            peer.write(format!(r#"{{"return": {{"mbps": {number}}}, "id": {id}}}"#));
        });
        assert_fails!(outcome, Error::Decode(error) if error.path().contains("mbps"));
        assert_fails!(events.recv().wait(), Error::UndecodableEvent { .. });
    }
    assert_usable(&qemu, &mut peer);
}
