//! The bounds and the timers of a monitor's handshake.

use super::*;

#[test]
fn the_deadline_says_which_step_was_not_answered() {
    assert_fails!(
        Rig::new(Peer::Monitor).connected(),
        Error::Timeout(Awaited::Greeting)
    );
    let outcome = Rig::negotiating().0.connected();
    assert_fails!(outcome, Error::Timeout(Awaited::Reply(name)) if name == "qmp_capabilities");
}

#[test]
fn text_is_skipped_until_the_negotiation_is_answered_and_no_longer() {
    let text = b"\xFF\xFB\x01it's [open\n\x1B[0m[warning] {odd} \"text\n";
    let mut rig = Rig::new(Peer::Monitor);
    rig.feed(text);
    rig.pass(4999);
    rig.receive(greeting());
    let request = rig.expect("qmp_capabilities");
    rig.feed(text);
    // QEMU answers only once it has set the machine up, which can take minutes.
    rig.pass(600_000);
    rig.reply(&request, json!({}));
    rig.connected().unwrap();
    let call = rig.call("echo");
    rig.feed("text\n");
    assert_fails!(rig.outcome(call), Error::Protocol { .. });
}

#[test]
fn skipping_is_bounded_in_time_and_in_bytes() {
    let mut rig = Rig::new(Peer::Monitor);
    rig.feed("SSH-2.0\r\n");
    rig.pass(5000);
    assert!(!rig.is_connecting());
    assert_fails!(rig.connected(), Error::Protocol { violation } if violation.contains("'S'"));

    for text in ["a", "{}"] {
        let (mut rig, _) = Rig::negotiating();
        rig.feed(text.repeat((1 << 20) / text.len()));
        assert!(rig.is_connecting());
        rig.feed(text);
        assert_fails!(rig.connected(), Error::Protocol { violation } if violation.contains("1048576"));
    }
}

#[test]
fn replies_without_ids_for_the_previous_client_reach_no_call_however_slow_qemu_is() {
    for stale in [json!({"return": {}}), error("theirs")] {
        for delay in [0, 1000] {
            let (mut rig, negotiation) = Rig::negotiating();
            rig.receive(stale.clone());
            rig.receive(json!({"return": 5}));
            rig.pass(delay);
            let retry = rig.sent();
            let early = (!rig.is_connecting()).then(|| rig.call("echo"));
            let early = early.map(|call| (call, rig.expect("echo")));
            rig.reply(&negotiation, json!({}));
            if let Some(retry) = retry {
                rig.receive(json!({"error": error("negotiated")["error"], "id": retry["id"]}));
            }
            rig.connected().unwrap();
            let (call, request) = early.unwrap_or_else(|| (rig.call("echo"), rig.expect("echo")));
            assert!(request["id"].is_u64());
            rig.receive(json!({"return": 5}));
            rig.reply(&request, json!(1));
            assert_eq!(rig.outcome(call).unwrap(), 1);
        }
    }
}

#[test]
fn an_error_in_the_handshake_is_reported_however_that_ends() {
    let endings: [fn(&mut Rig); 3] = [
        |_| {},
        |rig| rig.session.end(Fault::Closed),
        |rig| {
            for is_expected in [Value::is_string, Value::is_null] {
                rig.pass(100);
                assert!(is_expected(&rig.expect("qmp_capabilities")["id"]));
                rig.receive(error("no"));
            }
            rig.pass(100);
            assert!(!rig.is_connecting());
        },
    ];
    for end in endings {
        let (mut rig, _) = Rig::negotiating();
        rig.receive(error("no"));
        end(&mut rig);
        assert_fails!(rig.connected(), Error::Command { error, .. } if error.desc == "no");
    }

    let mut rig = Rig::new(Peer::Monitor);
    rig.receive(error("full"));
    assert_fails!(rig.connected(), Error::Refused { error } if error.desc == "full");
}
