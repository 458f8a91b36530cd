//! A QMP monitor after its handshake: which command may be sent when, and whose each reply is.
//!
//! # Barriers
//!
//! Most commands get one reply that has their id, but two kinds do not. A silent command
//! (`'success-response': false`) gets nothing when it works. A command that QEMU cannot parse gets
//! errors without an id, from one to about a thousand, so after the first such error nobody can
//! tell whether the next is about the same command or the one behind it.
//!
//! Order settles both. A monitor answers in-band commands in the order that they came, so a reply
//! with an id shows that every earlier command is over: it failed if an error without an id came
//! meanwhile, and otherwise succeeded silently. When no later command is there to give such a
//! reply, we send a harmless `query-version` for the purpose. That is a barrier.
//!
//! # Peers that are not QEMU
//!
//! A peer that echoes no id has only order to go by. It gets one command at a time, and a command
//! whose caller has left keeps its place until its reply has come. A peer that wanted its ids in
//! another style than QEMU gets one command at a time too, since it may not expect more.

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::{Duration, Instant};

use qapi_core::{Greeting, Message, MessageKind};

use super::calls::{Calls, Reply, is_empty};
use super::handshake::{Agreement, offers_oob};
use super::ids::{self, CallId, IdStyle};
use super::request::Request;
use crate::error::Fault;

const BARRIER: &str = "query-version";

/// QEMU stops reading once it has queued eight commands, and would not see an out-of-band one.
const WINDOW_WITH_OOB: usize = 7;

/// Otherwise the window only bounds how many commands a frozen QEMU finds when it thaws.
const WINDOW: usize = 64;

/// A QEMU that has not taken a descriptor by then is stuck, which is what out-of-band is for.
const LONGEST_DESCRIPTOR_WAIT: Duration = Duration::from_millis(250);

/// For how long out-of-band commands still wait behind the latest descriptor.
#[derive(Clone, Copy, PartialEq)]
enum DescriptorWait {
    NotStarted,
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

pub(super) struct Monitor {
    pub(super) greeting: Arc<Greeting>,
    id_style: IdStyle,
    echoes_ids: bool,
    negotiation_id: CallId,
    in_flight: VecDeque<InFlight>,
    descriptor_wait: DescriptorWait,
    /// The latest error without an id since the last in-band reply that had one.
    anonymous_error: Option<Box<Message<'static>>>,
    /// Whether a command in flight can only be settled by the reply to a later one.
    needs_barrier: bool,
}

impl Monitor {
    pub(super) fn new(agreement: Agreement) -> Self {
        Self {
            greeting: Arc::new(agreement.greeting),
            id_style: agreement.id_style,
            echoes_ids: agreement.echoes_ids,
            negotiation_id: agreement.id,
            in_flight: VecDeque::new(),
            descriptor_wait: DescriptorWait::NotStarted,
            anonymous_error: None,
            needs_barrier: false,
        }
    }

    pub(super) fn offers_oob(&self) -> bool {
        offers_oob(&self.greeting)
    }

    fn is_like_qemu(&self) -> bool {
        self.echoes_ids && self.id_style == IdStyle::Number
    }

    /// The command that the peer is working on, as far as we know.
    pub(super) fn current(&self) -> Option<CallId> {
        let mut in_band = self.in_flight.iter().filter(|sent| !sent.out_of_band);
        in_band.next().map(|sent| sent.id)
    }

    /// Takes the next request that may be sent now.
    pub(super) fn next_request(
        &mut self,
        queue: &mut VecDeque<Request>,
        calls: &Calls,
    ) -> Option<Request> {
        let next = self.next_in(queue, calls);
        let request = match next {
            Some(index) => queue.remove(index)?,
            // Whatever the window: the commands that fill it may never be answered.
            None if self.needs_barrier => Request::fixed(BARRIER, None, ids::next()),
            None => return None,
        };
        if request.has_descriptor() {
            self.descriptor_wait = DescriptorWait::NotStarted;
        }
        self.needs_barrier = request.silent || (self.needs_barrier && request.out_of_band);
        self.in_flight.push_back(InFlight {
            id: request.id,
            out_of_band: request.out_of_band,
            silent: request.silent,
            has_descriptor: request.has_descriptor(),
            is_barrier: next.is_none(),
        });
        Some(request.with_id_style(self.id_style))
    }

    fn next_in(&self, queue: &VecDeque<Request>, calls: &Calls) -> Option<usize> {
        if !self.is_like_qemu() {
            let holds_up = |sent: &InFlight| !self.echoes_ids || calls.is_open(sent.id);
            let is_free = !self.needs_barrier && !self.in_flight.iter().any(holds_up);
            return (is_free && !queue.is_empty()).then_some(0);
        }
        if !self.is_passing_descriptor() || self.descriptor_wait == DescriptorWait::Over {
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
        let until = match self.descriptor_wait {
            DescriptorWait::NotStarted => now + LONGEST_DESCRIPTOR_WAIT,
            DescriptorWait::Until(until) => until,
            DescriptorWait::Over => return None,
        };
        self.descriptor_wait = if now < until {
            DescriptorWait::Until(until)
        } else {
            DescriptorWait::Over
        };
        Some(until)
    }

    /// Handles any message but an event.
    pub(super) fn receive(
        &mut self,
        message: Message<'static>,
        calls: &mut Calls,
    ) -> Result<(), Fault> {
        let is_error = match message.kind() {
            MessageKind::Return => false,
            MessageKind::Error => true,
            kind => return Err(Fault::unexpected(kind)),
        };
        if !ids::is_anonymous(&message) {
            self.receive_identified(message, calls);
        } else if !self.echoes_ids || (is_error && !self.is_like_qemu()) {
            self.receive_in_order(message, calls);
        } else if is_error {
            self.receive_parse_error(message, calls);
        }
        Ok(())
    }

    fn receive_identified(&mut self, reply: Message<'static>, calls: &mut Calls) {
        let id = ids::of(&reply).map(|(id, _)| id);
        self.echoes_ids |= id == Some(self.negotiation_id);
        let index = self.in_flight.iter().position(|sent| Some(sent.id) == id);
        // An unknown id is a reply that was owed to the previous client.
        let Some((index, answered)) = index.and_then(|i| Some((i, self.in_flight.remove(i)?)))
        else {
            return;
        };
        self.echoes_ids |= reply.kind() == MessageKind::Return;
        calls.finish(answered.id, Ok(Reply::Message(reply)));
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
                Some(error) => Reply::Message(Message::clone(error)),
                None if sent.silent => Reply::Silence,
                // This peer answers out of order, so a caller that still waits may get its reply.
                None => return calls.is_open(sent.id),
            };
            calls.finish(sent.id, Ok(reply));
            false
        });
    }

    /// Gives a reply without an id to the oldest command.
    fn receive_in_order(&mut self, reply: Message<'static>, calls: &mut Calls) {
        // Only the barrier behind a silent command returns a value, or is refused by its name.
        let is_for_barrier = match reply.kind() {
            MessageKind::Return => !is_empty(&reply),
            _ => reply.raw_payload().contains(BARRIER),
        };
        let mut oldest = self.in_flight.pop_front();
        if let Some(silent) = oldest.as_ref().filter(|sent| sent.silent && is_for_barrier) {
            calls.finish(silent.id, Ok(Reply::Silence));
            oldest = self.in_flight.pop_front();
        }
        if let Some(answered) = oldest {
            calls.finish(answered.id, Ok(Reply::Message(reply)));
        }
    }

    /// The first of these errors is about the oldest command. A barrier settles the rest.
    fn receive_parse_error(&mut self, error: Message<'static>, calls: &mut Calls) {
        if self.anonymous_error.replace(error.clone().into()).is_some() {
            let last = self.in_flight.back();
            self.needs_barrier |= last.is_some_and(|sent| !sent.is_barrier);
        } else if let Some(culprit) = self.in_flight.pop_front() {
            calls.finish(culprit.id, Ok(Reply::Message(error)));
        }
    }
}
