//! Subscriptions and filtered waits.

use super::super::{Subscription, next};
use super::*;

fn device(events: &mut Subscription<DeviceDeleted>) -> String {
    events.recv_timeout(LONG).wait().unwrap().event.device
}

#[test]
fn subscriptions_are_typed_independent_and_start_when_made() {
    let (qemu, mut peer) = monitor();
    peer.device_deleted("before");
    assert_usable(&qemu, &mut peer);
    let (mut deleted, mut all) = (qemu.subscribe(), qemu.subscribe::<Named>());
    peer.send(json!({"event": "STOP"}));
    peer.device_deleted("after");
    assert_eq!(device(&mut deleted), "after");
    let stop = all.recv().wait().unwrap();
    assert_eq!((&*stop.event.0, stop.timestamp), ("STOP", None));
    let timestamp = all.recv().wait().unwrap().timestamp.unwrap();
    assert_eq!((timestamp.seconds, timestamp.microseconds), (12, 34));
}

#[test]
fn any_event_keeps_what_the_binding_does_not_know() {
    use crate::types::qmp::events::AnyEvent;

    let (qemu, mut peer) = monitor();
    let mut events = qemu.subscribe::<AnyEvent>();
    let strangers = [
        ("NEW", json!({"a": 1})),
        ("SHUTDOWN", json!({"guest": "?"})),
    ];
    for (name, data) in &strangers {
        peer.event(name, data.clone());
    }
    peer.event("STOP", json!({}));
    assert_usable(&qemu, &mut peer);
    for (name, data) in strangers {
        match events.recv().wait().unwrap().event {
            AnyEvent::Unrecognized(raw) => {
                assert_eq!((&*raw.name, raw.payload.into()), (name, data))
            }
            other => panic!("{other:?}"),
        }
    }
    assert!(matches!(
        events.recv().wait().unwrap().event,
        AnyEvent::Stop(_)
    ));
}

#[test]
fn an_undecodable_event_is_delivered_raw_and_fails_no_call() {
    let (qemu, mut peer) = monitor();
    let mut deleted = qemu.subscribe();
    let call = start_echo(&qemu, 1);
    let request = peer.expect("echo");
    peer.event("DEVICE_DELETED", json!({"device": 5}));
    peer.device_deleted("fine");
    peer.reply(&request, json!(1));
    assert_eq!(call.join().unwrap().unwrap(), 1);
    assert_fails!(
        deleted.recv().wait(),
        Error::UndecodableEvent { message, .. } if message.raw_payload() == r#"{"device":5}"#
    );
    assert_eq!(device(&mut deleted), "fine");
}

#[test]
fn unread_events_hold_up_no_reply_and_their_loss_is_reported() {
    let (qemu, mut peer) = monitor();
    let mut unread = qemu.subscribe();
    // No call is waiting, so the client has to read these of its own accord.
    for number in 0..10_000 {
        peer.device_deleted(&number.to_string());
    }
    assert_usable(&qemu, &mut peer);
    assert_fails!(unread.recv().wait(), Error::EventsLost { count: 8976, .. });
    for number in 8976..10_000 {
        assert_eq!(device(&mut unread), number.to_string());
    }
    assert_fails!(
        unread.recv_timeout(SHORT).wait(),
        Error::Timeout(Awaited::Event)
    );
}

#[test]
fn a_command_can_run_while_an_event_is_handled() {
    let (qemu, mut peer) = monitor();
    let mut events = qemu.subscribe::<DeviceDeleted>();
    let filter = |_: &_| qemu.execute(Echo::new(1)).wait().unwrap() == 1;
    let outcome = during(
        || events.wait_for(LONG, filter).wait(),
        || {
            peer.device_deleted("cd");
            peer.answer("echo", json!(1));
        },
    );
    assert_eq!(outcome.unwrap().event.device, "cd");
}

#[test]
fn a_waiting_subscriber_and_callers_do_not_starve_each_other() {
    let (qemu, mut peer) = monitor();
    let mut events = qemu.subscribe();
    let devices = background(move || [(); 50].map(|()| device(&mut events)));
    for _ in 0..50 {
        assert_usable(&qemu, &mut peer);
        peer.device_deleted("d");
    }
    assert_eq!(devices.join().unwrap(), ["d"; 50]);
}

#[test]
fn a_queue_is_bounded_in_bytes_too() {
    let (qemu, mut peer) = monitor_with(Client::builder().message_limit(1000));
    let mut events = qemu.subscribe();
    for letter in ["a", "b", "c"] {
        peer.device_deleted(&letter.repeat(350));
    }
    assert_usable(&qemu, &mut peer);
    assert_fails!(events.recv().wait(), Error::EventsLost { count: 1, .. });
    assert_eq!(device(&mut events), "b".repeat(350));
}

#[test]
fn a_commands_event_is_seen_before_its_reply_or_after() {
    for event_first in [true, false] {
        let (qemu, mut peer) = monitor();
        let mut others = qemu.subscribe();
        let wanted = |event: &DeviceDeleted| event.device == "d";
        let outcome = during(
            || qemu.execute_and_wait(Echo::new(1), wanted).wait(),
            || {
                let request = peer.expect("echo");
                peer.device_deleted("other");
                if event_first {
                    peer.device_deleted("d");
                }
                peer.reply(&request, json!(1));
                if !event_first {
                    peer.device_deleted("d");
                }
            },
        );
        let (returned, deleted) = outcome.unwrap();
        assert_eq!((returned, &*deleted.event.device), (1, "d"));
        assert_eq!([device(&mut others), device(&mut others)], ["other", "d"]);
    }
}

#[test]
fn an_event_from_before_the_command_is_not_taken_for_its_own() {
    let (connecting, mut peer) = connecting(Client::builder());
    peer.device_deleted("stale");
    let mut peer = peer.negotiated();
    let qemu = connecting.join().unwrap().unwrap();
    let outcome = during(
        || {
            qemu.execute_and_wait(Echo::new(1), |_: &DeviceDeleted| true)
                .wait()
        },
        || {
            peer.answer("echo", json!(1));
            peer.device_deleted("fresh");
        },
    );
    assert_eq!(outcome.unwrap().1.event.device, "fresh");
}

#[test]
fn a_filtered_wait_has_a_deadline_and_leaves_other_events_queued() {
    let (qemu, mut peer) = monitor();
    let mut events = qemu.subscribe::<DeviceDeleted>();
    for name in ["a", "b", "c"] {
        peer.device_deleted(name);
    }
    let found = events.wait_for(LONG, |event| event.device == "b").wait();
    assert_eq!(found.unwrap().event.device, "b");
    let again = events.wait_for(SHORT, |event| event.device == "b").wait();
    assert_fails!(again, Error::Timeout(Awaited::Event));
    assert_eq!([device(&mut events), device(&mut events)], ["a", "c"]);
}

#[test]
fn a_filtered_wait_reports_loss_only_if_its_event_may_be_lost() {
    let (qemu, mut peer) = monitor_with(Client::builder().event_capacity(2));
    let mut events = qemu.subscribe::<DeviceDeleted>();
    for name in ["a", "b", "c"] {
        peer.device_deleted(name);
    }
    assert_usable(&qemu, &mut peer);
    let kept = events.wait_for(LONG, |event| event.device == "c").wait();
    assert_eq!(kept.unwrap().event.device, "c");
    let lost = events.wait_for(LONG, |event| event.device == "a").wait();
    assert_fails!(lost, Error::EventsLost { count: 1, .. });

    // Each event is sent once the last has been turned down, so only those overflow.
    let mut sent = 0;
    let found = events.wait_for(LONG, |event| {
        sent += 1;
        peer.device_deleted(&sent.to_string());
        event.device == "10"
    });
    assert_eq!(found.wait().unwrap().event.device, "10");
}

#[test]
fn a_filtered_wait_keeps_its_deadline_while_other_events_keep_coming() {
    let (qemu, mut peer) = monitor();
    let mut events = qemu.subscribe::<DeviceDeleted>();
    peer.device_deleted("first");
    let outcome = events.wait_for(SHORT, |_| {
        peer.device_deleted("next");
        assert_usable(&qemu, &mut peer);
        false
    });
    assert_fails!(outcome.wait(), Error::Timeout(Awaited::Event));
}

#[test]
fn iterating_ends_with_the_connection_and_reports_a_fault_once() {
    for last_words in ["", "garbage"] {
        let (qemu, mut peer) = monitor();
        let mut events = qemu.subscribe::<DeviceDeleted>();
        peer.device_deleted("d");
        peer.write(last_words);
        drop(peer);
        assert_eq!(next(&mut events).unwrap().unwrap().event.device, "d");
        if !last_words.is_empty() {
            assert_fails!(next(&mut events).unwrap(), Error::Protocol { .. });
        }
        assert!(next(&mut events).is_none());
    }
}

#[test]
fn an_awaited_event_that_does_not_decode_is_the_error_if_no_other_matches() {
    let (qemu, mut peer) = monitor();
    let mut events = qemu.subscribe::<DeviceDeleted>();
    peer.event("DEVICE_DELETED", json!({"device": 5}));
    peer.device_deleted("fine");
    assert_eq!(
        events.wait_for(LONG, |_| true).wait().unwrap().event.device,
        "fine"
    );
    assert_fails!(
        events.wait_for(SHORT, |_| true).wait(),
        Error::UndecodableEvent { .. }
    );
    assert_fails!(
        events.wait_for(SHORT, |_| true).wait(),
        Error::Timeout(Awaited::Event)
    );

    let call = || {
        qemu.execute_and_wait(Echo::new(1), |_: &DeviceDeleted| true)
            .wait()
    };
    let outcome = during(call, || {
        peer.answer("echo", json!(1));
        peer.event("DEVICE_DELETED", json!({"device": 6}));
        drop(peer);
    });
    assert_fails!(outcome, Error::UndecodableEvent { message, .. } if message.raw_payload().contains('6'));
}
