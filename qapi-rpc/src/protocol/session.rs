//! The whole state of one connection.

use std::collections::VecDeque;
use std::sync::Arc;
use std::task::{Poll, Waker};
use std::time::Instant;

use qapi_core::{Greeting, MessageKind};

use super::agent::Agent;
use super::calls::{Calls, Progress, Reply};
use super::decoder::Incoming;
use super::events::Subscriptions;
use super::handshake::{self, Handshake, Step};
use super::ids::CallId;
use super::monitor::Monitor;
use super::request::{Next, Outgoing, Request};
use super::settings::{Peer, Settings};
use super::trace::Tracer;
use crate::error::Fault;
use crate::{Awaited, Error};

enum Dialect {
    /// It becomes a monitor.
    Handshake(Box<Handshake>),
    Monitor(Monitor),
    Agent(Box<Agent>),
}

/// A connection's state machine.
///
/// A front end feeds it with [`receive`](Self::receive) and [`submit`](Self::submit), writes what
/// [`next_output`](Self::next_output) gives, and wakes what [`take_woken`](Self::take_woken)
/// gives after every step. Deadlines are the front end's: when one passes, it just calls
/// [`take_outcome`](Self::take_outcome) early.
pub(crate) struct Session {
    dialect: Dialect,
    queue: VecDeque<Request>,
    calls: Calls,
    subscriptions: Subscriptions,
    /// Those who wait for the handshake or for the end.
    watchers: Vec<Waker>,
    /// The request that is being written.
    writing: Option<CallId>,
    /// Why no more calls can be made. Input may still be on its way.
    unusable: Option<Fault>,
    /// Whether this side has closed, and only files in the guest are left to see to.
    is_closing: bool,
    ended: Option<Fault>,
    tracer: Tracer,
}

impl Session {
    /// `label` names the peer in traces.
    pub(crate) fn new(peer: Peer, settings: &Settings, label: &str) -> Self {
        Self {
            dialect: match peer {
                Peer::Monitor => Dialect::Handshake(Handshake::new().into()),
                Peer::Agent { has_hung_up } => Dialect::Agent(Agent::new(has_hung_up).into()),
            },
            queue: VecDeque::new(),
            calls: Calls::default(),
            subscriptions: Subscriptions::new(settings),
            watchers: Vec::new(),
            writing: None,
            unusable: None,
            is_closing: false,
            ended: None,
            tracer: Tracer::new(label, settings.trace_payloads),
        }
    }

    pub(crate) fn subscriptions(&mut self) -> &mut Subscriptions {
        &mut self.subscriptions
    }

    pub(crate) fn tracer(&self) -> &Tracer {
        &self.tracer
    }

    pub(crate) fn take_woken(&mut self) -> Vec<Waker> {
        std::mem::take(&mut self.calls.woken)
    }

    // Input, output and time.

    pub(crate) fn receive(&mut self, incoming: Incoming) {
        if self.is_ended() {
            return;
        }
        self.tracer.incoming(&incoming);
        let step = self.dispatch(incoming);
        self.advance(step);
        self.end_if_closed();
        self.calls.woken.append(&mut self.watchers);
    }

    fn dispatch(&mut self, incoming: Incoming) -> Step {
        match (&mut self.dialect, incoming) {
            (Dialect::Agent(agent), incoming) => match agent.receive(incoming, &mut self.calls) {
                // An agent that has come to refuse syncs may be replaced by one that does not.
                Err(fault) if !agent.is_connecting() => self.fail_queue(&fault),
                outcome => outcome?,
            },
            (_, Incoming::Message(event)) if event.kind() == MessageKind::Event => {
                self.subscriptions.publish(event, &mut self.calls.woken);
            }
            (Dialect::Handshake(handshake), incoming) => match incoming {
                Incoming::Message(message) => return handshake.receive(&message),
                Incoming::Skipped(text) => return handshake.skip(&text),
                Incoming::Sentinel => handshake.note_fault(Fault::sentinel()),
                Incoming::Unknown(fault) | Incoming::Fault(fault @ Fault::Protocol(_)) => {
                    handshake.note_fault(fault);
                }
                Incoming::Fault(fault) => return Err(fault),
            },
            (Dialect::Monitor(monitor), incoming) => match incoming {
                Incoming::Message(message) => monitor.receive(message, &mut self.calls)?,
                Incoming::Unknown(_) | Incoming::Skipped(_) => {}
                Incoming::Sentinel => return Err(Fault::sentinel()),
                // Whose reply that was is unknown, so no call can be sure to get its own.
                Incoming::Fault(fault) => return Err(fault),
            },
        }
        Ok(None)
    }

    fn advance(&mut self, step: Step) {
        match step {
            Ok(None) => {}
            Ok(Some(agreement)) => self.dialect = Dialect::Monitor(Monitor::new(agreement)),
            Err(fault) => self.end(fault),
        }
    }

    /// The next bytes to write. Call it only once the previous ones are written in full.
    pub(crate) fn next_output(&mut self) -> Option<Outgoing> {
        self.written();
        if self.unusable.is_some() && !self.is_closing {
            return None;
        }
        let (queue, calls) = (&mut self.queue, &self.calls);
        let next = match &mut self.dialect {
            Dialect::Handshake(handshake) => Next::Request(handshake.next_request()?),
            Dialect::Monitor(monitor) => Next::Request(monitor.next_request(queue, calls)?),
            Dialect::Agent(agent) => agent.next(queue)?,
        };
        match next {
            Next::Request(request) => {
                self.tracer.request(&request);
                self.calls.set_progress(request.id, Progress::Writing);
                self.writing = Some(request.id);
                Some(request.outgoing)
            }
            Next::Sync(sync) => {
                self.tracer.sync(&sync);
                Some(sync)
            }
        }
    }

    /// Notes that the latest output is written in full.
    pub(crate) fn written(&mut self) {
        if let Some(id) = self.writing.take() {
            self.calls.set_progress(id, Progress::Sent);
        }
    }

    /// Fails what has not been sent. Replies and events that are on their way are still delivered.
    pub(crate) fn write_failed(&mut self, fault: Fault) {
        if let Some(id) = self.writing.take() {
            self.calls.finish(id, Err(fault.clone()));
        }
        self.fail_queue(&fault);
        self.unusable.get_or_insert(fault.clone());
        // A peer that hangs up in the handshake may have said why, so the input is read to its end.
        if self.is_closing || (self.is_connecting() && !matches!(fault, Fault::Closed)) {
            self.end(fault);
        }
    }

    fn fail_queue(&mut self, fault: &Fault) {
        for request in self.queue.drain(..) {
            self.calls.finish(request.id, Err(fault.clone()));
        }
    }

    /// Lets time pass, and says when to write any output and call this again.
    pub(crate) fn tick(&mut self, now: Instant) -> Option<Instant> {
        match &mut self.dialect {
            Dialect::Handshake(handshake) => {
                let step = handshake.tick(now);
                self.advance(step);
                Some(now + handshake::TICK)
            }
            Dialect::Monitor(monitor) => monitor.tick(now, &self.queue),
            Dialect::Agent(agent) => Some(agent.tick(now)),
        }
    }

    // Connecting.

    fn is_connecting(&self) -> bool {
        match &self.dialect {
            Dialect::Handshake(_) => true,
            Dialect::Monitor(_) => false,
            Dialect::Agent(agent) => agent.is_connecting(),
        }
    }

    /// Waits until a monitor's handshake or an agent's first sync is over, for better or worse.
    pub(crate) fn poll_connected(&mut self, waker: &Waker) -> Poll<()> {
        match self.is_connecting() {
            true => self.poll_ended(waker),
            false => Poll::Ready(()),
        }
    }

    /// Tells how connecting went. If it is not over, it has timed out.
    pub(crate) fn finish_connecting(&mut self, now: Instant) -> Result<(), Error> {
        if !self.is_ended() {
            self.settle_handshake(false);
        }
        self.subscriptions.connected(now);
        match (
            &self.dialect,
            self.ended.as_ref().or(self.unusable.as_ref()),
        ) {
            _ if !self.is_connecting() => Ok(()),
            (_, Some(fault)) => Err(fault.clone().into()),
            (Dialect::Handshake(handshake), None) => Err(handshake.timeout()),
            (_, None) => Err(Error::Timeout(Awaited::Sync)),
        }
    }

    /// Ends a handshake that can wait no longer with what the peer has said, if that tells enough.
    fn settle_handshake(&mut self, has_hung_up: bool) {
        let step = match &self.dialect {
            Dialect::Handshake(handshake) => handshake.verdict(),
            Dialect::Monitor(_) => Ok(None),
            Dialect::Agent(agent) => agent.refusal(has_hung_up).map_or(Ok(None), Err),
        };
        self.advance(step);
    }

    /// What a monitor said first, once it is connected.
    pub(crate) fn greeting(&self) -> Option<Arc<Greeting>> {
        match &self.dialect {
            Dialect::Monitor(monitor) => Some(Arc::clone(&monitor.greeting)),
            _ => None,
        }
    }

    // Calls.

    /// Queues a command. The caller must then take the call's outcome or cancel it.
    pub(crate) fn submit(&mut self, request: Request) -> Result<(), Error> {
        let offers_oob = matches!(&self.dialect, Dialect::Monitor(m) if m.offers_oob());
        if request.out_of_band && !offers_oob {
            return Err(Error::unsupported(
                "the peer does not offer out-of-band execution",
            ));
        }
        self.subscriptions.forget_early();
        if let Some(fault) = &self.unusable {
            return Err(fault.clone().into());
        }
        if let (Dialect::Agent(agent), true) = (&mut self.dialect, self.queue.is_empty()) {
            agent.expire_sync();
        }
        self.calls.open(&request);
        self.queue.push_back(request);
        Ok(())
    }

    /// Waits until a call has its outcome.
    pub(crate) fn poll_call(&mut self, id: CallId, waker: &Waker) -> Poll<()> {
        self.calls.poll(id, waker)
    }

    /// Ends a call. One that has no outcome yet is withdrawn, or its reply will be dropped.
    pub(crate) fn take_outcome(&mut self, id: CallId) -> Result<Reply, Error> {
        let is_agent = matches!(self.dialect, Dialect::Agent(_));
        let mut outcome = self.calls.take(id, is_agent);
        if let Err(Error::Timeout(Awaited::Turn(_))) = outcome {
            self.queue.retain(|request| request.id != id);
            if matches!(&self.dialect, Dialect::Agent(agent) if !agent.is_synced()) {
                outcome = Err(Error::Timeout(Awaited::Sync));
            }
        }
        if let Dialect::Agent(agent) = &mut self.dialect {
            agent.call_ended(id);
        }
        outcome
    }

    /// Ends a call whose outcome nobody will see.
    pub(crate) fn cancel(&mut self, id: CallId) {
        self.release_file(id, None);
        drop(self.take_outcome(id));
    }

    /// Closes the guest file that call `id` opened, if it is still open, after `last_write`.
    pub(crate) fn release_file(&mut self, id: CallId, last_write: Option<Request>) {
        if let Dialect::Agent(agent) = &mut self.dialect {
            agent.release_file(id, last_write);
        }
    }

    // The end.

    pub(crate) fn is_usable(&self) -> bool {
        self.unusable.is_none()
    }

    /// Fails every call, and ends the connection as soon as no file is left open in the guest.
    /// Until then the front end keeps reading and writing, for as long as it sees fit.
    pub(crate) fn close(&mut self) {
        let is_usable = self.is_usable();
        match &mut self.dialect {
            _ if self.is_closing => {}
            Dialect::Agent(agent) if is_usable => {
                agent.start_closing();
                self.queue.clear();
                self.calls.fail_all(&Fault::ClosedLocally);
                (self.unusable, self.is_closing) = (Some(Fault::ClosedLocally), true);
                self.end_if_closed();
            }
            _ => self.end(Fault::ClosedLocally),
        }
    }

    #[cfg(feature = "tokio")]
    pub(crate) fn is_closing(&self) -> bool {
        self.is_closing
    }

    fn end_if_closed(&mut self) {
        if matches!(&self.dialect, Dialect::Agent(a) if self.is_closing && !a.has_cleanup_left()) {
            self.end(Fault::ClosedLocally);
        }
    }

    /// Ends the connection and wakes everyone. The first reason stands.
    pub(crate) fn end(&mut self, fault: Fault) {
        if !self.is_ended() && matches!(fault, Fault::Closed) {
            self.settle_handshake(true);
            self.note_hang_up();
        }
        if self.is_ended() {
            return;
        }
        self.tracer.fault("ended", &fault);
        self.queue.clear();
        self.calls.fail_all(&fault);
        self.subscriptions.end(&fault, &mut self.calls.woken);
        self.calls.woken.append(&mut self.watchers);
        (self.unusable, self.is_closing) = (Some(fault.clone()), false);
        self.ended = Some(fault);
    }

    /// A hang-up can be a command's success, but only if the peer had got as far as that command.
    fn note_hang_up(&mut self) {
        let current = match &self.dialect {
            Dialect::Handshake(_) => None,
            Dialect::Monitor(monitor) => monitor.current(),
            Dialect::Agent(agent) => agent.current(),
        };
        if let Some(id) = current {
            self.calls.hung_up_during(id);
        }
    }

    pub(crate) fn is_ended(&self) -> bool {
        self.ended.is_some()
    }

    pub(crate) fn poll_ended(&mut self, waker: &Waker) -> Poll<()> {
        if self.is_ended() {
            return Poll::Ready(());
        }
        if !self.watchers.iter().any(|known| known.will_wake(waker)) {
            self.watchers.push(waker.clone());
        }
        Poll::Pending
    }
}
