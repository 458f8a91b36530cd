//! Servers and agents that are not today's QEMU.

use std::os::unix::net::UnixListener;

use qapi_schema::Version;

use super::*;

/// Makes calls from several threads to a server that `serve`s each request in its own way. The
/// first call has timed out before its reply comes.
fn assert_each_call_gets_its_own_reply(
    greeting: Value,
    serve: impl Fn(&Value, Value) -> Value + Send + 'static,
) -> Client {
    let (connecting, mut peer) = connecting(Client::builder());
    let (resume, paused) = std::sync::mpsc::channel();
    background(move || {
        peer.send(greeting);
        while let Some(request) = peer.read() {
            let reply = match request["execute"].as_str().unwrap() {
                "silent" => continue,
                "slow" => paused.recv().unwrap(),
                "echo" => json!({"return": request["arguments"]["value"]}),
                "qmp_capabilities" => json!({"return": {}}),
                "query-version" => json!({"return": {"package": ""}}),
                _ => json!({"error": {"class": "CommandNotFound", "desc": "no"}}),
            };
            peer.send(serve(&request, reply));
        }
    });
    let qemu = connecting.join().unwrap().unwrap();
    let slow = qemu
        .with_timeout(SHORT)
        .execute_raw("slow", json!({}))
        .wait();
    assert_fails!(slow, Error::Timeout(Awaited::Reply(_)));
    let calls = [0, 1, 2, 3].map(|value| start_echo(&qemu, value));
    resume.send(json!({"return": 100})).unwrap();
    assert_eq!(
        calls.map(|call| call.join().unwrap().unwrap()),
        [0, 1, 2, 3]
    );
    for _ in 0..2 {
        assert_fails!(
            qemu.execute_raw("nonesuch", json!({})).wait(),
            Error::Command { .. }
        );
    }
    qemu.execute(Silent {}).wait().unwrap();
    assert_eq!(qemu.execute(Echo::new(4)).wait().unwrap(), 4);
    qemu
}

fn greeting(product: &str) -> Value {
    let version = json!({product: {"major": 2, "minor": 4, "micro": 0}, "package": ""});
    json!({"QMP": {"version": version, "capabilities": []}})
}

fn bad_request() -> Value {
    json!({"error": {"class": "GenericError", "desc": "bad id"}})
}

#[test]
fn a_server_with_another_name_that_takes_only_strings_as_ids_works() {
    let qemu = assert_each_call_gets_its_own_reply(greeting("StratoVirt"), |request, mut reply| {
        reply["id"] = request["id"].clone();
        if reply["id"].is_string() {
            reply
        } else {
            bad_request()
        }
    });
    assert_eq!(qemu.version(), Version::new(0, 0, 0));
}

#[test]
fn a_server_that_echoes_no_id_works() {
    assert_each_call_gets_its_own_reply(greeting("qemu"), |_, reply| reply);
}

#[test]
fn a_server_that_refuses_every_id_works() {
    assert_each_call_gets_its_own_reply(greeting("qemu"), |request, reply| {
        request.get("id").map_or(reply, |_| bad_request())
    });
}

#[test]
fn an_error_without_an_id_in_the_handshake_is_reported() {
    let (connecting, mut peer) = connecting(Client::builder());
    peer.greet();
    while peer.read().is_some() {
        peer.parse_error("not for you");
    }
    assert_fails!(connecting.join().unwrap(), Error::Command { error, .. } if error.desc == "not for you");
}

#[test]
fn an_agent_that_writes_whole_numbers_as_floats_is_understood() {
    let (agent, mut peer) = agent_with(GuestAgent::builder(), |peer| {
        let token = peer.expect("guest-sync-delimited")["arguments"]["id"]
            .as_f64()
            .unwrap();
        // Fifteen digits, as cJSON has.
        peer.write(b"\xFF");
        peer.write(format!("{{\"return\": {token:.14e}}}\n"));
        peer.expect_repeated_syncs();
    });
    let outcome = during(
        || agent.execute(Echo::new(1)).wait(),
        || {
            peer.expect("echo");
            peer.write(r#"{"return": 3.87545512533931e+15}"#);
        },
    );
    assert_eq!(outcome.unwrap(), 3_875_455_125_339_310);
}

#[test]
fn an_agent_that_exits_on_a_byte_that_is_not_json_connects_even_if_it_is_slow() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("qga");
    let listener = UnixListener::bind(&path).unwrap();
    let connecting = background(|| GuestAgent::builder().timeout(LONG).connect(path).wait());
    let mut slow = Script::new(listener.accept().unwrap().0);
    for is_retry in [false, true] {
        slow.expect("guest-sync-delimited");
        assert_eq!(slow.delimited, is_retry);
    }
    drop(slow);

    let mut restarted = Script::new(listener.accept().unwrap().0);
    for _ in 0..2 {
        restarted.expect("guest-sync-delimited");
        assert!(!restarted.delimited);
    }
    restarted.expect_repeated_syncs();
    background(move || restarted.read());
    connecting.join().unwrap().unwrap();
}

#[test]
fn an_agent_that_has_syncing_blocked_gives_its_own_error() {
    let (stream, mut peer) = Script::pair();
    let desc = "Command guest-sync-delimited has been disabled";
    let outcome = during(
        || {
            GuestAgent::builder()
                .timeout(LONG)
                .attach(socket(stream))
                .wait()
        },
        || {
            peer.expect("guest-sync-delimited");
            peer.send(json!({"error": {"class": "CommandNotFound", "desc": desc}}));
        },
    );
    assert_fails!(outcome, Error::Command { error, .. } if error.desc == desc);
}

#[test]
fn a_full_server_refuses_the_guest_agent_client() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("qga");
    let listener = UnixListener::bind(&path).unwrap();
    let connecting = background(|| GuestAgent::builder().timeout(LONG).connect(path).wait());
    Script::new(listener.accept().unwrap().0).parse_error("full");
    assert_fails!(connecting.join().unwrap(), Error::Refused { error, .. } if error.desc == "full");
}

#[test]
fn the_guest_agent_client_tells_when_it_has_reached_a_monitor() {
    let (stream, mut peer) = Script::pair();
    peer.greet();
    let outcome = GuestAgent::builder()
        .timeout(LONG)
        .attach(socket(stream))
        .wait();
    assert_fails!(outcome, Error::Protocol { violation, .. } if violation.contains("QMP monitor"));
}
