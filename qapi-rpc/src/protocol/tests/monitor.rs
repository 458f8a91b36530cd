//! Timeouts, the window, descriptors and hang-ups on a monitor.

use super::*;

#[test]
fn a_timeout_loses_no_half_read_reply_and_a_late_reply_reaches_no_other_call() {
    let mut rig = Rig::monitor();
    let (patient, hasty) = (rig.call("patient"), rig.call("hasty"));
    let (first, late) = (rig.expect("patient"), rig.expect("hasty"));
    rig.feed(r#"{"return": 1"#);
    assert_fails!(rig.outcome(hasty), Error::Timeout(Awaited::Reply(name)) if name == "hasty");
    rig.feed(format!(r#"23, "id": {}}}"#, first["id"]));
    assert_eq!(rig.outcome(patient).unwrap(), 123);

    let next = rig.call("next");
    let request = rig.expect("next");
    rig.reply(&late, json!(1));
    rig.receive(json!({"return": 3}));
    rig.reply(&request, json!(2));
    assert_eq!(rig.outcome(next).unwrap(), 2);
}

#[test]
fn an_error_without_an_id_for_a_timed_out_call_fails_no_other() {
    let mut rig = Rig::monitor();
    let (culprit, innocent) = (rig.call("culprit"), rig.call("innocent"));
    let (_, request) = (rig.expect("culprit"), rig.expect("innocent"));
    assert_fails!(rig.outcome(culprit), Error::Timeout(_));
    rig.receive(error("about the first"));
    rig.reply(&request, json!(2));
    assert_eq!(rig.outcome(innocent).unwrap(), 2);
}

#[test]
fn a_call_that_expires_behind_a_full_window_is_never_sent() {
    let mut rig = Rig::monitor();
    let requests = [(); 7].map(|()| (rig.call("echo"), rig.expect("echo")).1);
    let expired = rig.call("expired");
    assert_eq!(rig.sent(), None);
    assert_fails!(rig.outcome(expired), Error::Timeout(Awaited::Turn(name)) if name == "expired");
    rig.reply(&requests[0], json!(0));
    assert_eq!(rig.sent(), None);
}

#[test]
fn a_frozen_monitor_does_not_make_a_silent_command_succeed() {
    let mut rig = Rig::monitor();
    let call = rig.call("guest-shutdown");
    rig.expect("guest-shutdown");
    assert_fails!(rig.outcome(call), Error::Timeout(Awaited::Reply(_)));
}

#[test]
fn a_hang_up_is_no_success_for_a_quit_that_the_peer_never_reached() {
    let mut queued = Rig::monitor();
    let quit = queued.call("quit");
    queued.session.end(Fault::Closed);
    assert_fails!(queued.outcome(quit), Error::Closed);

    let mut behind = Rig::monitor();
    let quit = (behind.call("stuck"), behind.call("quit")).1;
    while behind.sent().is_some() {}
    behind.session.end(Fault::Closed);
    assert_fails!(behind.outcome(quit), Error::Closed);
}

#[test]
fn a_quit_that_is_being_written_at_the_hang_up_goes_by_how_the_write_ends() {
    for is_written in [true, false] {
        let mut rig = Rig::monitor();
        let quit = rig.call("quit");
        rig.session.next_output().unwrap();
        rig.session.end(Fault::Closed);
        assert!(rig.session.poll_call(quit, Waker::noop()).is_pending());
        match is_written {
            true => rig.session.written(),
            false => rig.session.write_failed(Fault::Closed),
        }
        assert_eq!(rig.outcome(quit).is_ok(), is_written);
    }
}

#[cfg(unix)]
fn pass_descriptor(rig: &mut Rig) -> CallId {
    let descriptor = std::fs::File::open("/dev/null").unwrap().into();
    rig.submit(request("getfd").with_descriptor(descriptor))
}

#[test]
#[cfg(unix)]
fn nothing_follows_a_descriptor_until_its_reply_even_after_a_timeout() {
    let mut rig = Rig::monitor();
    let first = pass_descriptor(&mut rig);
    let request = rig.expect("getfd");
    assert_fails!(rig.outcome(first), Error::Timeout(Awaited::Reply(_)));
    pass_descriptor(&mut rig);
    rig.call("echo");
    rig.pass(60_000);
    assert_eq!(rig.sent(), None);
    rig.reply(&request, json!({}));
    rig.expect("getfd");
    assert_eq!(rig.sent(), None);
}

#[test]
#[cfg(unix)]
fn out_of_band_waits_a_moment_behind_each_descriptor() {
    let mut rig = Rig::monitor();
    for _ in 0..2 {
        pass_descriptor(&mut rig);
        let request = rig.expect("getfd");
        rig.call("yank");
        rig.pass(249);
        assert_eq!(rig.sent(), None);
        rig.pass(1);
        assert_eq!(rig.sent().unwrap()["execute"], "yank");
        rig.reply(&request, json!({}));
    }
}

#[test]
#[cfg(unix)]
fn an_unparsed_command_with_a_descriptor_is_found_out_even_after_its_caller_left() {
    let mut rig = Rig::monitor();
    // The next error may be an echo of this one.
    rig.receive(error("first"));
    let call = pass_descriptor(&mut rig);
    rig.expect("getfd");
    assert_fails!(rig.outcome(call), Error::Timeout(Awaited::Reply(_)));
    rig.call("echo");
    rig.receive(error("again"));
    let barrier = rig.expect("query-version");
    rig.reply(&barrier, json!({}));
    rig.expect("echo");
}

#[test]
fn a_peer_without_ids_that_refuses_the_barrier_fails_and_stalls_no_call() {
    let (mut rig, _) = Rig::negotiating();
    rig.receive(json!({"return": {}}));
    rig.pass(10_000);
    rig.connected().unwrap();
    let (silent, next) = (rig.call("guest-shutdown"), rig.call("next"));
    rig.expect("guest-shutdown");
    rig.expect("query-version");
    rig.receive(error("The command query-version has not been found"));
    assert_eq!(rig.outcome(silent).unwrap(), json!({}));
    rig.expect("next");
    rig.receive(json!({"return": 1}));
    assert_eq!(rig.outcome(next).unwrap(), 1);
}
