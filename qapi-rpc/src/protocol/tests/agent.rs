//! Syncing, silent commands and open files.

use std::collections::VecDeque;

use super::*;

/// How many milliseconds it takes to sync with an agent that misses all that is sent before it has
/// `booted`, and answers the rest after `latency`.
fn time_to_sync(booted: u64, latency: u64) -> u64 {
    let (mut rig, mut replies) = (Rig::new(AGENT), VecDeque::new());
    for now in (0..1_000_000).step_by(10) {
        if let Some(sync) = rig.sent().filter(|_| now >= booted) {
            replies.push_back((now + latency, sync));
        }
        if replies.front().is_some_and(|(due, _)| *due <= now) {
            rig.reply_to_sync(&replies.pop_front().unwrap().1);
        }
        if !rig.is_connecting() {
            assert!(replies.is_empty(), "a reply would reach the first call");
            return now;
        }
        rig.pass(10);
    }
    panic!("never synced");
}

#[test]
fn an_agent_is_found_soon_after_however_long_a_boot() {
    for booted in [0, 1000, 60_000, 600_000] {
        let delay = time_to_sync(booted, 0) - booted;
        assert!(delay < 2100, "{booted}: {delay}");
    }
}

#[test]
fn retries_do_not_outrun_a_slow_agent() {
    for latency in [300, 1000, 3000, 20_000] {
        let taken = time_to_sync(0, latency);
        assert!(taken <= latency * 2, "{latency}: {taken}");
    }
}

#[test]
fn the_right_number_without_the_sentinel_is_no_sync() {
    let mut rig = Rig::new(AGENT);
    let sync = rig.sent().unwrap();
    rig.receive(json!({"return": sync["arguments"]["id"]}));
    assert_fails!(rig.connected(), Error::Timeout(Awaited::Sync));
}

/// Which of the next four syncs, none of them answered, begin with 0xFF.
fn resets(rig: &mut Rig) -> [bool; 4] {
    [(); 4].map(|()| {
        rig.expect("guest-sync-delimited");
        rig.pass(2000);
        rig.was_reset
    })
}

#[test]
fn the_parser_is_reset_late_if_the_agent_may_be_busy_or_may_exit_over_it() {
    assert_eq!(resets(&mut Rig::new(AGENT)), [false, true, true, true]);
    let redialled = &mut Rig::new(Peer::Agent { has_hung_up: true });
    assert_eq!(resets(redialled), [false, false, false, true]);

    let mut busy = Rig::agent();
    let slow = busy.call("slow");
    busy.expect("slow");
    assert_fails!(busy.outcome(slow), Error::Timeout(Awaited::Reply(_)));
    busy.call("next");
    assert_eq!(resets(&mut busy), [false, false, false, true]);
}

#[test]
fn an_error_that_the_syncs_keep_drawing_is_reported_and_a_stale_one_is_not() {
    let mut rig = Rig::new(AGENT);
    for _ in 0..3 {
        rig.expect("guest-sync-delimited");
        if rig.was_reset {
            rig.receive(error("stray byte"));
        }
        rig.receive(error("forbidden"));
        rig.pass(2000);
    }
    assert_fails!(rig.connected(), Error::Command { error, .. } if error.desc == "forbidden");

    let mut rig = Rig::new(AGENT);
    rig.receive(error("for the previous client"));
    resets(&mut rig);
    assert_fails!(rig.connected(), Error::Timeout(Awaited::Sync));
}

#[test]
fn a_timeout_is_followed_by_a_sync_and_its_late_reply_is_dropped() {
    let mut rig = Rig::agent();
    let (first, queued) = (rig.call("first"), rig.call("queued"));
    rig.expect("first");
    assert_fails!(rig.outcome(queued), Error::Timeout(Awaited::Turn(_)));
    assert_fails!(rig.outcome(first), Error::Timeout(Awaited::Reply(_)));
    let unsynced = rig.call("unsynced");
    assert_fails!(rig.outcome(unsynced), Error::Timeout(Awaited::Sync));

    let next = rig.call("next");
    rig.feed("{\"return\": 1}\n{\"return\": \"half");
    rig.answer_sync();
    rig.expect("next");
    rig.receive(json!({"return": 2}));
    assert_eq!(rig.outcome(next).unwrap(), 2);
}

#[test]
fn a_guest_that_goes_quiet_has_shut_down_only_if_it_was_there_and_got_the_command() {
    let mut rig = Rig::agent();
    let unheard = rig.call("guest-shutdown");
    let sync = rig.expect("guest-sync-delimited");
    assert_fails!(rig.outcome(unheard), Error::Timeout(Awaited::Sync));

    let half_written = rig.call("guest-shutdown");
    rig.reply_to_sync(&sync);
    rig.session.next_output().unwrap();
    assert_fails!(rig.outcome(half_written), Error::Timeout(Awaited::Reply(_)));

    let heard = rig.call("guest-shutdown");
    rig.answer_sync();
    rig.expect("guest-shutdown");
    assert_eq!(rig.outcome(heard).unwrap(), json!({}));
}

#[test]
fn a_handle_that_reaches_no_caller_is_closed_and_one_that_does_is_left_to_them() {
    let opened = || {
        let mut rig = Rig::agent();
        let call = rig.call("guest-file-open");
        rig.expect("guest-file-open");
        (rig, call)
    };
    let (mut late, call) = opened();
    assert_fails!(late.outcome(call), Error::Timeout(_));
    late.receive(json!({"return": 7}));

    let (mut cancelled, call) = opened();
    cancelled.receive(json!({"return": 7}));
    cancelled.session.cancel(call);

    let (mut closed, _) = opened();
    closed.session.close();
    closed.receive(json!({"return": 7}));

    for mut rig in [late, cancelled, closed] {
        assert_eq!(rig.expect("guest-file-close")["arguments"]["handle"], 7);
        rig.session.close();
        assert!(!rig.session.is_ended());
        rig.receive(json!({"return": {}}));
        assert!(rig.session.is_ended());
    }

    let (mut delivered, call) = opened();
    delivered.receive(json!({"return": 7}));
    assert_eq!(delivered.outcome(call).unwrap(), 7);
    delivered.session.close();
    assert!(delivered.session.is_ended());
}

#[test]
fn a_close_that_nobody_awaits_and_nobody_answers_holds_up_no_call() {
    let mut rig = Rig::agent();
    let open = rig.call("guest-file-open");
    rig.expect("guest-file-open");
    rig.receive(json!({"return": 7}));
    rig.session.cancel(open);
    rig.call("next");
    rig.expect("guest-file-close");
    rig.answer_sync();
    rig.expect("next");
}

#[test]
fn a_handle_that_is_given_out_again_is_not_closed_for_the_earlier_file() {
    let mut rig = Rig::agent();
    let [earlier, later] = [(); 2].map(|()| {
        let call = rig.call("guest-file-open");
        rig.expect("guest-file-open");
        rig.receive(json!({"return": 7}));
        call
    });
    rig.session.cancel(earlier);
    assert_eq!(rig.sent(), None);
    rig.session.cancel(later);
    rig.expect("guest-file-close");
}
