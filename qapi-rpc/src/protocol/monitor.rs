//! What is particular to a QMP monitor: the greeting, pipelining and out-of-band commands.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use qapi_core::{CommandError, Greeting, JsonMap, Message, MessageKind};

use super::calls::{Calls, Reply};
use super::ids::CallId;
use super::request::Request;
use crate::error::Fault;

/// QEMU stops reading once it has queued eight commands, and would not see an out-of-band one.
const WINDOW_WITH_OOB: usize = 7;

/// Otherwise the window only bounds how many commands a frozen QEMU finds when it thaws.
const WINDOW: usize = 64;

/// A QEMU that has not taken a descriptor by then is stuck, which is what out-of-band is for.
const LONGEST_HUSH: Duration = Duration::from_millis(250);

/// For how long out-of-band commands still wait behind the latest descriptor.
#[derive(Default, Clone, Copy, PartialEq)]
enum Hush {
    #[default]
    Untimed,
    Until(Instant),
    Over,
}

/// A command that has been sent and not answered, whether or not its caller still waits.
struct InFlight {
    id: CallId,
    out_of_band: bool,
    silent: bool,
    has_descriptor: bool,
    is_barrier: bool,
}

#[derive(Default, PartialEq)]
enum Negotiation {
    #[default]
    Unsent,
    Sent(CallId),
    /// Answered without an id: by a peer that echoes none, or for the previous client.
    Presumed,
    Confirmed,
}

#[derive(Default)]
pub(super) struct Monitor {
    pub(super) greeting: Option<Greeting>,
    /// An error in place of the greeting. If one follows, it was for the previous client.
    pub(super) refusal: Option<CommandError>,
    negotiation: Negotiation,
    in_flight: VecDeque<InFlight>,
    hush: Hush,
    /// The latest error without an id since the last in-band reply that had one.
    anonymous_error: Option<Message<'static>>,
    /// Whether a command in flight can only be settled by the reply to a later one.
    needs_barrier: bool,
}

impl Monitor {
    pub(super) fn offers_oob(&self) -> bool {
        self.greeting.as_ref().is_some_and(offers_oob)
    }

    /// Takes the next request that may be sent now.
    pub(super) fn next_request(&mut self, queue: &mut VecDeque<Request>) -> Option<Request> {
        let next = self.next_in(queue);
        let request = match next {
            Some(index) => queue.remove(index)?,
            // Whatever the window: the commands that fill it may never be answered.
            None if self.needs_barrier => Request::barrier(),
            None => return None,
        };
        if self.negotiation == Negotiation::Unsent {
            self.negotiation = Negotiation::Sent(request.id);
        }
        if request.has_descriptor() {
            self.hush = Hush::Untimed;
        }
        self.needs_barrier = request.silent || (self.needs_barrier && request.out_of_band);
        self.in_flight.push_back(InFlight {
            id: request.id,
            out_of_band: request.out_of_band,
            silent: request.silent,
            has_descriptor: request.has_descriptor(),
            is_barrier: next.is_none(),
        });
        Some(request)
    }

    fn next_in(&self, queue: &VecDeque<Request>) -> Option<usize> {
        // Until then an out-of-band command could overtake the negotiation that allows it.
        let negotiated = self.negotiation == Negotiation::Confirmed;
        if negotiated && (!self.is_passing_descriptor() || self.hush == Hush::Over) {
            if let Some(index) = queue.iter().position(|request| request.out_of_band) {
                return Some(index);
            }
        }
        let index = queue.iter().position(|request| !request.out_of_band)?;
        // A silent command leaves a place for its barrier.
        (self.free_places() > usize::from(queue[index].silent)).then_some(index)
    }

    fn free_places(&self) -> usize {
        let window = match self.offers_oob() {
            _ if self.is_passing_descriptor() => 0,
            true => WINDOW_WITH_OOB,
            false => WINDOW,
        };
        let in_band = self.in_flight.iter().filter(|sent| !sent.out_of_band);
        window.saturating_sub(in_band.count())
    }

    /// Nothing should follow a descriptor until its command is answered. QEMU holds only the last
    /// one that it received, and its reading thread touches that on every read, with no lock
    /// against the command that takes it. One more byte at that moment can crash QEMU.
    fn is_passing_descriptor(&self) -> bool {
        self.in_flight
            .iter()
            .any(|sent| sent.has_descriptor && !sent.silent)
    }

    /// Times how long a descriptor holds up out-of-band commands. Says when to be called again.
    pub(super) fn tick(&mut self, now: Instant, queue: &VecDeque<Request>) -> Option<Instant> {
        if !self.is_passing_descriptor() || !queue.iter().any(|request| request.out_of_band) {
            return None;
        }
        let until = match self.hush {
            Hush::Untimed => now + LONGEST_HUSH,
            Hush::Until(until) => until,
            Hush::Over => return None,
        };
        self.hush = if now < until {
            Hush::Until(until)
        } else {
            Hush::Over
        };
        Some(until)
    }

    /// Handles any message but an event.
    pub(super) fn receive(
        &mut self,
        message: Message<'static>,
        calls: &mut Calls,
    ) -> Result<(), Fault> {
        match message.kind() {
            MessageKind::Greeting if self.greeting.is_none() => {
                let greeting = message.payload().map_err(|error| {
                    Fault::Protocol(format!("the greeting is malformed: {error}"))
                });
                self.greeting = Some(greeting?);
            }
            MessageKind::Return | MessageKind::Error => match message.raw_id() {
                Some(_) => self.receive_reply(message, calls),
                None => self.receive_anonymous(message, calls),
            },
            MessageKind::Greeting => {
                return Err(Fault::Protocol("the peer sent a second greeting".into()));
            }
            _ => return Err(Fault::Protocol("the peer sent a command".into())),
        }
        Ok(())
    }

    fn receive_reply(&mut self, message: Message<'static>, calls: &mut Calls) {
        let id = message.id::<CallId>();
        let index = self.in_flight.iter().position(|sent| Some(sent.id) == id);
        // An unknown id is a reply that was owed to the previous client.
        let Some((index, answered)) = index.and_then(|i| Some((i, self.in_flight.remove(i)?)))
        else {
            return;
        };
        self.negotiation = Negotiation::Confirmed;
        calls.finish(answered.id, Ok(Reply::Message(message)));
        if !answered.out_of_band {
            self.settle_skipped(index, calls);
        }
    }

    /// In-band replies come in order, so the first `count` commands will get none of their own.
    fn settle_skipped(&mut self, count: usize, calls: &mut Calls) {
        let error = self.anonymous_error.take();
        let mut index = 0;
        self.in_flight.retain(|sent| {
            index += 1;
            let reply = match &error {
                _ if index > count => return true,
                Some(error) => Reply::Message(error.clone()),
                None if sent.silent => Reply::Silence,
                // Not QEMU, then. A caller that still waits may yet get its reply.
                None => return calls.is_open(sent.id),
            };
            calls.finish(sent.id, Ok(reply));
            false
        });
    }

    fn receive_anonymous(&mut self, message: Message<'static>, calls: &mut Calls) {
        let is_error = message.kind() == MessageKind::Error;
        match self.negotiation {
            _ if is_error && self.greeting.is_none() => self.refusal = message.payload().ok(),
            // The request stays in flight, so that its real reply is still recognised.
            Negotiation::Sent(id) if !is_error && is_empty_object(&message) => {
                self.negotiation = Negotiation::Presumed;
                calls.finish(id, Ok(Reply::Message(message)));
            }
            Negotiation::Presumed | Negotiation::Confirmed if is_error => {
                self.receive_anonymous_error(message, calls);
            }
            _ => {}
        }
    }

    /// The peer could not parse a command. It reports that in order, so the first such error is
    /// about the oldest command. But one command can cause a thousand, so whether further ones
    /// are about the next command shows only when a later reply skips it.
    fn receive_anonymous_error(&mut self, error: Message<'static>, calls: &mut Calls) {
        if self.negotiation == Negotiation::Presumed {
            self.in_flight.retain(|sent| calls.is_open(sent.id));
        }
        if self.anonymous_error.replace(error.clone()).is_some() {
            let last = self.in_flight.back();
            self.needs_barrier |= last.is_some_and(|sent| !sent.is_barrier);
        } else if let Some(culprit) = self.in_flight.pop_front() {
            calls.finish(culprit.id, Ok(Reply::Message(error)));
        }
    }
}

fn is_empty_object(message: &Message<'_>) -> bool {
    let members = message.payload::<JsonMap>();
    members.is_ok_and(|members| members.is_empty())
}

pub(crate) fn offers_oob(greeting: &Greeting) -> bool {
    greeting.capabilities.iter().any(|name| name == "oob")
}
