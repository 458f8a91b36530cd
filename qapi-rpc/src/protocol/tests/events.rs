//! The events that come before the first subscriptions.

use super::*;

impl Rig {
    fn subscribe(&mut self, accepts: fn(&str) -> bool) -> SubscriptionId {
        self.session.subscriptions().add(accepts, self.now)
    }

    /// The name of the subscription's next event, if one is waiting.
    fn event(&mut self, id: SubscriptionId) -> Result<Option<String>, Error> {
        match self.session.subscriptions().poll_event(id, Waker::noop()) {
            Poll::Ready(event) => Ok(event?.0.name().map(str::to_owned)),
            Poll::Pending => Ok(None),
        }
    }
}

#[test]
fn early_events_are_kept_for_a_second_or_until_the_first_call_or_read() {
    type Wait = fn(&mut Rig);
    let waits: [(Wait, bool); 4] = [
        (|rig| rig.pass(1000), true),
        (|rig| rig.pass(1001), false),
        (|rig| _ = rig.call("echo"), false),
        (
            |rig| {
                let other = rig.subscribe(|_| true);
                rig.event(other).unwrap();
            },
            false,
        ),
    ];
    for (wait, is_kept) in waits {
        let mut rig = Rig::monitor();
        rig.receive(json!({"event": "STOP"}));
        wait(&mut rig);
        let events = rig.subscribe(|_| true);
        assert_eq!(rig.event(events).unwrap().is_some(), is_kept);
    }
}

#[test]
fn only_early_losses_that_a_subscription_would_have_accepted_count() {
    let mut rig = Rig::monitor();
    for name in ["STOP", "RESUME"].repeat(10) {
        rig.receive(json!({ "event": name }));
    }
    let resets = rig.subscribe(|name| name == "RESET");
    let stops = rig.subscribe(|name| name == "STOP");
    assert_eq!(rig.event(resets).unwrap(), None);
    assert_fails!(rig.event(stops), Error::EventsLost { count: 9 });
    assert_eq!(rig.event(stops).unwrap().unwrap(), "STOP");
}
