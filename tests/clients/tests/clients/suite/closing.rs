//! The end of a connection.

use std::net::Shutdown;

use super::*;

#[test]
fn quit_succeeds_with_a_reply_or_without() {
    for replies in [true, false] {
        let (qemu, mut peer) = monitor();
        let mut events = qemu.subscribe::<Named>();
        let outcome = during(
            || qemu.execute(Quit {}).wait(),
            || {
                let request = peer.expect("quit");
                peer.event("SHUTDOWN", json!({}));
                if replies {
                    peer.reply(&request, json!({}));
                }
                drop(peer);
            },
        );
        outcome.unwrap();
        assert_eq!(events.recv().wait().unwrap().event.0, "SHUTDOWN");
        assert_fails!(events.recv().wait(), Error::Closed);
        assert_fails!(qemu.execute(Echo::new(1)).wait(), Error::Closed);
        assert!(qemu.is_closed());
    }
}

#[test]
fn a_reset_counts_as_a_close() {
    let (qemu, peer) = monitor();
    let outcome = during(
        || qemu.execute_raw("quit", json!({})).wait(),
        || {
            // Closing with input unread resets the connection.
            std::io::Read::read_exact(&mut peer.stream(), &mut [0]).unwrap();
            drop(peer);
        },
    );
    assert_eq!(outcome.unwrap(), json!({}));
}

#[test]
fn what_arrived_before_the_close_is_delivered() {
    let (qemu, mut peer) = monitor();
    let answered = start_echo(&qemu, 1);
    let request = peer.expect("echo");
    let unanswered = start_echo(&qemu, 2);
    peer.expect("echo");
    peer.reply(&request, json!(1));
    peer.write(r#"{"return": 2"#);
    drop(peer);
    assert_eq!(answered.join().unwrap().unwrap(), 1);
    assert_fails!(unanswered.join().unwrap(), Error::Closed);
}

#[test]
#[cfg(target_os = "linux")]
fn a_failed_write_costs_no_reply_that_is_on_its_way() {
    let (qemu, mut peer) = monitor();
    let earlier = start_echo(&qemu, 1);
    let request = peer.expect("echo");
    peer.stream().shutdown(Shutdown::Read).unwrap();
    assert_fails!(qemu.execute(Echo::new(2)).wait(), Error::Closed);
    peer.reply(&request, json!(1));
    assert_eq!(earlier.join().unwrap().unwrap(), 1);
}

#[test]
fn dropping_the_last_clone_closes_the_socket_and_ends_subscriptions() {
    let (qemu, mut peer) = monitor();
    let mut events = qemu.subscribe::<Named>();
    let waiting = background(move || events.recv().wait());
    let clone = qemu.clone();
    drop(qemu);
    assert_usable(&clone, &mut peer);
    drop(clone);
    peer.expect_close();
    assert_fails!(waiting.join().unwrap(), Error::Closed);
}

#[test]
fn closing_wakes_every_clone() {
    let (qemu, mut peer) = monitor();
    let calls = [1, 2].map(|value| (start_echo(&qemu, value), peer.expect("echo")).0);
    assert!(!qemu.is_closed());
    qemu.close();
    for call in calls {
        assert_fails!(call.join().unwrap(), Error::Closed);
    }
    peer.expect_close();
}

#[test]
fn an_idle_client_notices_a_close() {
    let (qemu, peer) = monitor();
    drop(peer);
    let started = std::time::Instant::now();
    while !qemu.is_closed() {
        assert!(started.elapsed() < LONG);
        std::thread::sleep(SHORT);
    }
}

#[test]
fn quit_on_a_client_that_was_closed_is_no_success() {
    let (qemu, mut peer) = monitor();
    qemu.close();
    assert_fails!(qemu.execute(Quit {}).wait(), Error::Closed);
    peer.expect_close();
}

#[test]
fn closing_the_client_fails_a_quit_that_is_under_way() {
    let (qemu, mut peer) = monitor();
    let outcome = during(
        || qemu.execute(Quit {}).wait(),
        || {
            peer.expect("quit");
            qemu.close();
        },
    );
    assert_fails!(outcome, Error::Closed);
}

#[test]
fn quit_is_no_success_on_a_tcp_connection_that_the_peer_has_left() {
    let listener = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let address = listener.local_addr().unwrap();
    let connecting = background(move || Client::builder().timeout(LONG).connect(address).wait());
    let peer = Script::new(listener.accept().unwrap().0).negotiated();
    let qemu = connecting.join().unwrap().unwrap();
    // Not by dropping: a child that another test is starting may hold a copy of the socket.
    peer.stream().shutdown(Shutdown::Write).unwrap();
    assert_fails!(qemu.execute(Quit {}).wait(), Error::Closed);
}
