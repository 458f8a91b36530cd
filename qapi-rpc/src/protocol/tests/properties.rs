//! Random runs against a peer that delays, splits, loses and closes.
//!
//! Each call ends exactly once, with its own reply or an error. Nothing unsent succeeds, and
//! nothing that is reported as unsent is sent. Every event is delivered or counted as lost. No
//! guest file is closed twice, or left open by a client that could close it.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::task::Wake;

use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

use super::model::{Kind, Model};
use super::*;

#[derive(Debug, Clone)]
enum Action {
    Call(&'static str),
    /// A caller takes its outcome, or times out.
    Finish(Index),
    Cancel(Index),
    Write(usize),
    Deliver(usize),
    Step,
    Lose,
    Emit,
    ReadEvent,
    Pass(u64),
    /// Everything moves on by one message.
    Flow,
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Ending {
    /// The peer answers all that it can, and then the client closes.
    Calm,
    Close,
    HangUp,
    WriteFails,
}

fn action() -> impl Strategy<Value = Action> {
    const COMMANDS: &[&str] = &[
        "echo",
        "failing",
        "unparsable",
        "yank",
        "quit",
        "guest-shutdown",
        "guest-file-open",
    ];
    prop_oneof![
        4 => select(COMMANDS).prop_map(Action::Call),
        2 => any::<Index>().prop_map(Action::Finish),
        1 => any::<Index>().prop_map(Action::Cancel),
        3 => (1..120usize).prop_map(Action::Write),
        3 => (1..120usize).prop_map(Action::Deliver),
        2 => Just(Action::Step),
        1 => Just(Action::Lose),
        2 => Just(Action::Emit),
        1 => Just(Action::ReadEvent),
        1 => (0..3000u64).prop_map(Action::Pass),
        4 => Just(Action::Flow),
    ]
}

#[derive(Default)]
struct WakeCount(AtomicUsize);

impl Wake for WakeCount {
    fn wake(self: Arc<Self>) {
        self.0.fetch_add(1, Ordering::Relaxed);
    }
}

struct Caller {
    id: CallId,
    number: u64,
    command: &'static str,
    wakes: Arc<WakeCount>,
}

struct World {
    rig: Rig,
    peer: Model,
    writing: Option<Outgoing>,
    callers: Vec<Caller>,
    calls_made: u64,
    reported_unsent: Vec<u64>,
    subscription: SubscriptionId,
    delivered: Vec<u8>,
    /// How many events have been read or reported as lost.
    events_seen: u64,
}

impl World {
    fn connected(kind: Kind) -> Self {
        let mut rig = Rig::new(if kind == Kind::Agent {
            AGENT
        } else {
            Peer::Monitor
        });
        let mut world = Self {
            subscription: rig.session.subscriptions().add(|_| true, rig.now),
            rig,
            peer: Model::new(kind),
            writing: None,
            callers: Vec::new(),
            calls_made: 0,
            reported_unsent: Vec::new(),
            delivered: Vec::new(),
            events_seen: 0,
        };
        world.settle(5);
        world.rig.connected().unwrap();
        world
    }

    fn act(&mut self, action: &Action) {
        match *action {
            Action::Call(command) => self.call(command),
            Action::Finish(_) | Action::Cancel(_) if self.callers.is_empty() => {}
            Action::Finish(index) => {
                let caller = self.callers.remove(index.index(self.callers.len()));
                self.finish(&caller);
            }
            Action::Cancel(index) => {
                let caller = self.callers.remove(index.index(self.callers.len()));
                self.rig.session.cancel(caller.id);
            }
            Action::Write(count) => self.write(count),
            Action::Deliver(count) => self.deliver(count),
            Action::Step => self.peer.step(),
            Action::Lose => self.peer.lose(),
            Action::Emit => self.peer.emit(),
            Action::ReadEvent => _ = self.read_event(),
            Action::Pass(milliseconds) => self.rig.pass(milliseconds),
            Action::Flow => {
                self.write(usize::MAX);
                self.peer.step();
                self.deliver(usize::MAX);
            }
        }
    }

    fn settle(&mut self, rounds: usize) {
        for _ in 0..rounds {
            (0..6).for_each(|_| self.act(&Action::Flow));
            self.rig.pass(250);
        }
    }

    fn call(&mut self, command: &'static str) {
        self.calls_made += 1;
        let number = self.calls_made;
        let mut request = Request::raw(command, &json!({ "number": number })).unwrap();
        request.out_of_band = command == "yank";
        if command == "guest-file-open" {
            request = request.with_file_use(FileUse::Open { is_users: false });
        }
        let (id, wakes) = (request.id, Arc::<WakeCount>::default());
        match self.rig.session.submit(request) {
            Ok(()) => {
                assert!(
                    self.rig
                        .session
                        .poll_call(id, &Arc::clone(&wakes).into())
                        .is_pending()
                );
                self.callers.push(Caller {
                    id,
                    number,
                    command,
                    wakes,
                });
            }
            Err(_) => self.reported_unsent.push(number),
        }
    }

    /// Ends a call and checks its outcome. Returns whether it had one.
    fn finish(&mut self, caller: &Caller) -> bool {
        let Caller {
            id,
            number,
            command,
            ..
        } = *caller;
        self.rig
            .session
            .take_woken()
            .into_iter()
            .for_each(Waker::wake);
        let has_ended = self.rig.session.poll_call(id, Waker::noop()).is_ready();
        assert_eq!(
            caller.wakes.0.load(Ordering::Relaxed),
            usize::from(has_ended)
        );
        let was_received = self.peer.received.contains(&number);
        match self.rig.outcome(id) {
            Ok(value) => {
                assert!(was_received, "`{command}` succeeded unsent");
                let may_be_silent = matches!(command, "guest-shutdown" | "quit");
                assert!(
                    value == number || (may_be_silent && value == json!({})),
                    "{value}"
                );
            }
            Err(Error::Command { error, .. }) => {
                // A silent command among parse errors may have caused one, and doubt is failure.
                let is_suspect = matches!(command, "unparsable" | "guest-shutdown");
                let is_parse_error = is_suspect && error.desc == "parse error";
                assert!(
                    is_parse_error || error.desc == number.to_string(),
                    "{command}: {error}"
                );
            }
            Err(Error::Timeout(Awaited::Turn(_) | Awaited::Sync)) => {
                self.reported_unsent.push(number)
            }
            Err(Error::Timeout(Awaited::Reply(_)) | Error::Closed) => {}
            Err(other) => panic!("{other}"),
        }
        assert!(self.rig.outcome(id).is_err(), "it ended twice");
        has_ended
    }

    fn write(&mut self, count: usize) {
        let next = self
            .writing
            .take()
            .or_else(|| self.rig.session.next_output());
        let Some(mut outgoing) = next else { return };
        let count = count.min(outgoing.rest().len());
        self.peer.receive(&outgoing.rest()[..count]);
        outgoing.advance(count).unwrap();
        match outgoing.rest() {
            [] => self.rig.session.written(),
            _ => self.writing = Some(outgoing),
        }
    }

    fn deliver(&mut self, count: usize) {
        let bytes = Vec::from_iter(self.peer.output.drain(..count.min(self.peer.output.len())));
        if !self.rig.session.is_ended() {
            self.rig.feed(&bytes);
            self.delivered.extend(bytes);
        }
    }

    /// Returns whether there was an event or a loss to read.
    fn read_event(&mut self) -> bool {
        let subscriptions = self.rig.session.subscriptions();
        match subscriptions.poll_event(self.subscription, Waker::noop()) {
            Poll::Ready(Ok(Event(event))) => {
                self.events_seen += 1;
                assert_eq!(event.payload::<u64>().unwrap(), self.events_seen);
            }
            Poll::Ready(Err(Error::EventsLost { count })) => self.events_seen += count,
            Poll::Ready(Err(_)) | Poll::Pending => return false,
        }
        true
    }

    fn end(mut self, ending: Ending) {
        let rounds = self.calls_made as usize + 10;
        if ending == Ending::Calm {
            self.settle(rounds);
            for caller in std::mem::take(&mut self.callers) {
                assert!(
                    self.finish(&caller) || self.peer.has_lost_any,
                    "a call was stuck"
                );
            }
        }
        match ending {
            Ending::Calm | Ending::Close => {
                self.rig.session.close();
                self.settle(rounds);
                let is_tidy = self.rig.session.is_ended() && self.peer.open_files.is_empty();
                assert!(
                    is_tidy || self.peer.has_lost_any,
                    "{:?}",
                    self.peer.open_files
                );
            }
            Ending::HangUp => self.rig.session.end(Fault::Closed),
            Ending::WriteFails => {}
        }
        self.writing = None;
        self.rig.session.write_failed(Fault::Closed);
        self.deliver(usize::MAX);
        self.rig.session.end(Fault::Closed);
        self.call("echo");
        for caller in std::mem::take(&mut self.callers) {
            assert!(self.finish(&caller), "a call outlived its connection");
        }
        assert!(!(self.reported_unsent.iter()).any(|number| self.peer.received.contains(number)));
        while self.read_event() {}
        let whole_events = self.delivered.windows(7).filter(|end| end == br#""TICK"}"#);
        assert_eq!(self.events_seen, whole_events.count() as u64);
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 1000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn each_call_ends_once_with_its_own_outcome_and_no_event_or_file_goes_missing(
        kind in select(&[Kind::Qemu, Kind::Lossy, Kind::Anonymous, Kind::TextIds, Kind::Agent]),
        actions in prop::collection::vec(action(), 0..120),
        ending in select(&[Ending::Calm, Ending::Close, Ending::HangUp, Ending::WriteFails]),
    ) {
        let mut world = World::connected(kind);
        actions.iter().for_each(|action| world.act(action));
        world.end(ending);
    }
}
