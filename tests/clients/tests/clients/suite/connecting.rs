//! Transports and the handshake.

use std::collections::HashSet;
use std::net::TcpListener;
use std::os::unix::net::UnixListener;
use std::time::Duration;

use qapi_schema::Version;
use rustix::net::{AddressFamily, SocketAddrUnix, SocketType};

use super::super::{opaque, tcp_listener, unix_listener};
use super::*;

const BARE_GREETING: &str = r#"{"QMP":{"version":{"qemu":{"major":1,"minor":0,"micro":0}}}}"#;

#[test]
fn the_greeting_is_kept_and_oob_is_asked_for_only_if_offered() {
    for (offered, asked) in [
        (&["new", "oob"][..], json!({"enable": ["oob"]})),
        (&[], json!(null)),
    ] {
        let (connecting, mut peer) = connecting(Client::builder());
        peer.greet_with(offered);
        assert_eq!(peer.answer("qmp_capabilities", json!({})), asked);
        let qemu = connecting.join().unwrap().unwrap();
        assert_eq!(qemu.version(), Version::new(9, 2, 1));
        assert_eq!(qemu.greeting().capabilities, offered);
    }
}

#[test]
fn events_from_the_handshake_reach_the_first_subscriptions() {
    let (stream, mut peer) = Script::pair();
    let peer = background(move || {
        peer.event("STOP", json!({}));
        peer.greet();
        let request = peer.expect("qmp_capabilities");
        peer.event("RESUME", json!({}));
        peer.reply(&request, json!({}));
        peer
    });
    let qemu = Client::builder()
        .timeout(LONG)
        .attach(socket(stream))
        .wait()
        .unwrap();
    for mut events in [qemu.subscribe::<Named>(), qemu.subscribe::<Named>()] {
        let names = [(); 2].map(|()| events.recv_timeout(LONG).wait().unwrap().event.0);
        assert_eq!(names, ["STOP", "RESUME"]);
    }
    assert_usable(&qemu, &mut peer.join().unwrap());
}

#[test]
fn replies_owed_to_the_previous_client_are_dropped() {
    let (connecting, mut peer) = connecting(Client::builder());
    peer.send(json!({"return": {}}));
    peer.greet();
    let request = peer.expect("qmp_capabilities");
    peer.send(json!({"return": {}, "id": 1}));
    peer.send(json!({"return": {"status": "running"}}));
    peer.refuse(&json!({"id": "theirs"}), "GenericError");
    peer.parse_error("theirs");
    peer.refuse(&request, "DeviceNotActive");
    let error = connecting.join().unwrap().unwrap_err();
    assert_eq!(error.class(), Some(&ErrorClass::DeviceNotActive));
    peer.expect_close();
}

#[test]
fn the_tail_of_a_reply_to_the_previous_client_is_skipped() {
    let (connecting, mut peer) = connecting(Client::builder());
    let tail = "me\": \"x\",\r\n \"values\": [\r\n 1\r\n ]\r\n },\r\n {\"id\": 2}, {}\r\n ],\r\n \"id\": 1\r\n}\r\n";
    peer.write([tail, BARE_GREETING].concat());
    peer.answer("qmp_capabilities", json!({}));
    assert_usable(&connecting.join().unwrap().unwrap(), &mut peer);
}

#[test]
fn a_qemu_that_is_starting_may_send_an_event_first_and_greet_twice() {
    let (connecting, mut peer) = connecting(Client::builder());
    peer.send(json!({"event": "RESUME", "timestamp": {"seconds": 1, "microseconds": 0}}));
    peer.greet();
    peer.greet();
    peer.answer("qmp_capabilities", json!({}));
    assert_usable(&connecting.join().unwrap().unwrap(), &mut peer);
}

#[test]
fn ids_differ_between_connections() {
    let mut ids = HashSet::new();
    for _ in 0..10 {
        let (connecting, mut peer) = connecting(Client::builder());
        peer.greet();
        let negotiation = peer.expect("qmp_capabilities");
        peer.reply(&negotiation, json!({}));
        let _call = start_echo(&connecting.join().unwrap().unwrap(), 1);
        for request in [negotiation, peer.expect("echo")] {
            assert!(ids.insert(request["id"].as_u64().unwrap()));
        }
    }
}

#[test]
fn a_close_before_the_greeting_is_an_error() {
    let (connecting, mut peer) = connecting(Client::builder());
    peer.stream().shutdown(std::net::Shutdown::Write).unwrap();
    assert_fails!(connecting.join().unwrap(), Error::Closed);
    peer.expect_close();
}

#[test]
fn a_monitor_that_never_greets_times_out_with_a_hint() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("qmp");
    let _listener = UnixListener::bind(&path).unwrap();
    // Under load a short timeout can pass before the connection is even made.
    let error = (1..100)
        .map(|factor| {
            Client::builder()
                .timeout(SHORT * factor)
                .connect(&path)
                .wait()
                .unwrap_err()
        })
        .find(|error| !matches!(error, Error::Timeout(Awaited::Connection(_))))
        .unwrap();
    assert!(error.to_string().contains("another client"), "{error}");
    assert_fails!(Err::<(), _>(error), Error::Timeout(Awaited::Greeting));
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_backlog_times_out() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("qmp");
    let listener = rustix::net::socket(AddressFamily::UNIX, SocketType::STREAM, None).unwrap();
    rustix::net::bind(&listener, &SocketAddrUnix::new(&path).unwrap()).unwrap();
    rustix::net::listen(&listener, 0).unwrap();
    let _first = std::os::unix::net::UnixStream::connect(&path).unwrap();
    let outcome = Client::builder().timeout(SHORT).connect(&path).wait();
    assert_fails!(outcome, Error::Timeout(Awaited::Connection(_)));
}

#[test]
fn a_peer_that_speaks_something_else_is_a_protocol_error() {
    for (text, cause) in [
        (&b"SSH-2.0-OpenSSH\r\n"[..], "starts with 'S'"),
        (b"\xFF\xFB\x01", "telnet"),
        (br#"{"QMP": {"version": 3}}"#, "greeting is malformed"),
    ] {
        let (connecting, mut peer) = connecting(Client::builder());
        peer.write(text);
        drop(peer);
        assert_fails!(connecting.join().unwrap(), Error::Protocol { violation, .. } if violation.contains(cause));
    }
}

#[test]
fn a_missing_socket_fails_at_once_unless_it_is_waited_for() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("late");
    let message = Client::connect(&path).wait().unwrap_err().to_string();
    assert!(message.starts_with(&format!("cannot connect to unix:{}: ", path.display())));
    assert_fails!(Client::connect("tcp:nowhere").wait(), Error::Address(_));

    let patient = Client::builder().wait_for_socket(true);
    let outcome = patient.clone().timeout(SHORT).connect(&path).wait();
    assert_fails!(outcome, Error::Timeout(Awaited::Connection(_)));

    let address = path.clone();
    let connecting = background(|| patient.timeout(Duration::MAX).connect(address).wait());
    std::thread::sleep(SHORT);
    let stream = UnixListener::bind(&path).unwrap().accept().unwrap().0;
    let mut peer = Script::new(stream).negotiated();
    assert_usable(&connecting.join().unwrap().unwrap(), &mut peer);
}

#[test]
fn tcp_carries_commands_but_no_descriptors() {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let port = listener.local_addr().unwrap().port();
    for host in ["127.0.0.1", "localhost"] {
        let connecting = background(move || Client::connect(format!("tcp:{host}:{port}")).wait());
        let mut peer = Script::new(listener.accept().unwrap().0).negotiated();
        let qemu = connecting.join().unwrap().unwrap();
        let outcome = qemu.execute_with_fd(Echo::new(1), &listener).wait();
        assert_fails!(outcome, Error::Unsupported { .. });
        let call = start_echo(&qemu, 2);
        assert_eq!(peer.answer("echo", json!(2))["value"], 2);
        assert_eq!(call.join().unwrap().unwrap(), 2);
    }
}

#[test]
fn any_stream_will_do() {
    let (stream, peer) = Script::pair();
    let connecting = background(|| {
        Client::builder()
            .timeout(LONG)
            .attach(opaque(stream))
            .wait()
    });
    let mut peer = peer.negotiated();
    let qemu = connecting.join().unwrap().unwrap();
    assert_usable(&qemu, &mut peer);
    let mut events = qemu.subscribe::<Named>();
    assert_fails!(events.recv_timeout(SHORT).wait(), Error::Timeout(_));
    assert_usable(&qemu, &mut peer);
    drop(qemu);
    peer.expect_close();
}

#[test]
fn a_peer_that_connects_to_us_is_accepted() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("qmp");
    let listener = unix_listener(UnixListener::bind(&path).unwrap());
    let outcome = Client::builder().timeout(SHORT).accept(&listener).wait();
    assert_fails!(outcome, Error::Timeout(Awaited::Peer));
    let stream = std::os::unix::net::UnixStream::connect(&path).unwrap();
    let peer = background(|| Script::new(stream).negotiated());
    let qemu = Client::builder()
        .timeout(LONG)
        .accept(&listener)
        .wait()
        .unwrap();
    assert_usable(&qemu, &mut peer.join().unwrap());

    let listener = tcp_listener(TcpListener::bind("127.0.0.1:0").unwrap());
    let stream = std::net::TcpStream::connect(listener.local_addr().unwrap()).unwrap();
    let call = background(move || {
        let agent = GuestAgent::builder()
            .timeout(LONG)
            .accept(&listener)
            .wait()?;
        agent.execute(Echo::new(1)).wait()
    });
    let mut peer = Script::new(stream);
    peer.answer_sync();
    peer.answer("echo", json!(1));
    assert_eq!(call.join().unwrap().unwrap(), 1);
}

#[test]
fn an_error_in_place_of_the_greeting_is_reported_unless_a_greeting_follows() {
    let (refused, mut peer) = connecting(Client::builder());
    peer.parse_error("full");
    drop(peer);
    assert_fails!(refused.join().unwrap(), Error::Refused { error, .. } if error.desc == "full");

    let (greeted, mut peer) = connecting(Client::builder());
    peer.parse_error("for the previous client");
    let mut peer = peer.negotiated();
    assert_usable(&greeted.join().unwrap().unwrap(), &mut peer);
}
