//! The whole state of one connection.

use std::collections::VecDeque;
use std::task::{Poll, Waker};
use std::time::Instant;

use qapi_core::{Greeting, MessageKind};

use super::agent::{self, Agent, Next};
use super::calls::{Calls, Reply};
use super::decoder::Input;
use super::events::{Event, Inspection, Queue, SubscriptionId, Subscriptions};
use super::monitor::Monitor;
use super::trace::Tracer;
use super::{CallId, Outgoing, Request};
use crate::error::Fault;
use crate::{Awaited, Error};

/// Which protocol the other end speaks.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Peer {
    Monitor,
    Agent,
}

#[derive(Debug, Clone)]
pub(crate) struct Settings {
    pub(crate) message_limit: usize,
    pub(crate) event_capacity: usize,
    pub(crate) trace_payloads: bool,
}

enum Dialect {
    Monitor(Box<Monitor>),
    Agent(Agent),
}

/// A connection's state machine.
///
/// A front end feeds it with [`receive`](Self::receive) and [`submit`](Self::submit), writes what
/// [`next_output`](Self::next_output) gives, and wakes what [`take_woken`](Self::take_woken)
/// gives after every step. Deadlines are the front end's: it just [`close`](Self::close)s a call.
pub(crate) struct Session {
    dialect: Dialect,
    queue: VecDeque<Request>,
    calls: Calls,
    subscriptions: Subscriptions,
    /// Waits for the peer's first word, or for the end.
    connecting: Option<Waker>,
    /// What was wrong with the first input before the greeting that was no message.
    debris: Option<Fault>,
    established: bool,
    /// The request that is being written.
    writing: Option<CallId>,
    /// Why nothing more can be sent. Input may still be on its way.
    unwritable: Option<Fault>,
    ended: Option<Fault>,
    tracer: Tracer,
}

impl Session {
    /// `label` names the peer in traces.
    pub(crate) fn new(peer: Peer, settings: &Settings, label: &str) -> Self {
        Self {
            dialect: match peer {
                Peer::Monitor => Dialect::Monitor(Box::default()),
                Peer::Agent => Dialect::Agent(Agent::new()),
            },
            queue: VecDeque::new(),
            calls: Calls::default(),
            subscriptions: Subscriptions::new(settings),
            connecting: None,
            debris: None,
            established: false,
            writing: None,
            unwritable: None,
            ended: None,
            tracer: Tracer::new(label, settings.trace_payloads),
        }
    }

    pub(crate) fn receive(&mut self, input: Input) {
        if self.is_ended() {
            return;
        }
        self.tracer.input(&input);
        let outcome = match (&mut self.dialect, input) {
            (Dialect::Agent(agent), input) => {
                agent.receive(input, &mut self.calls);
                Ok(())
            }
            (_, Input::Message(event)) if event.kind() == MessageKind::Event => {
                self.subscriptions.publish(event, &mut self.calls.woken);
                Ok(())
            }
            (Dialect::Monitor(monitor), Input::Message(message)) => {
                monitor.receive(message, &mut self.calls)
            }
            // This may be the tail of what QEMU was writing when the previous client left.
            (
                Dialect::Monitor(monitor),
                Input::Unknown(fault) | Input::Fault(fault @ Fault::Protocol(_)),
            ) if monitor.greeting.is_none() => {
                self.debris.get_or_insert(fault);
                Ok(())
            }
            (_, Input::Unknown(_)) => Ok(()),
            (_, Input::Sentinel) => Err(Fault::Protocol(
                "the peer sent the byte 0xFF, as a guest agent or a telnet server would".into(),
            )),
            // Whose reply that was is unknown, so no call can be sure to get its own.
            (_, Input::Fault(fault)) => Err(fault),
        };
        if let Err(fault) = outcome {
            self.end(fault);
        }
        self.calls.woken.extend(self.connecting.take());
    }

    /// The next bytes to write. Call it only once the previous ones are written in full.
    pub(crate) fn next_output(&mut self) -> Option<Outgoing> {
        self.writing = None;
        if self.unwritable.is_some() {
            return None;
        }
        let next = match &mut self.dialect {
            Dialect::Monitor(monitor) => Next::Request(monitor.next_request(&mut self.queue)?),
            Dialect::Agent(agent) => agent.next(&mut self.queue)?,
        };
        match next {
            Next::Request(request) => {
                self.tracer.request(&request);
                self.calls.set_sent(request.id, true);
                self.writing = Some(request.id);
                if let Dialect::Agent(agent) = &mut self.dialect {
                    // No deadline would ever end a detached command's turn.
                    if !self.calls.is_open(request.id) {
                        agent.abandon(request.id);
                    }
                }
                Some(request.outgoing)
            }
            Next::Sync(sync) => {
                self.tracer.sync(&sync);
                Some(sync)
            }
        }
    }

    /// Fails what has not been sent. Replies and events that are on their way are still delivered.
    pub(crate) fn write_failed(&mut self, fault: Fault) {
        if let Some(id) = self.writing.take() {
            self.calls.set_sent(id, false);
        }
        self.queue.clear();
        self.calls.fail_unsent(&fault);
        self.calls.woken.extend(self.connecting.take());
        self.unwritable.get_or_insert(fault);
    }

    /// Ends the connection and wakes everyone. The first reason stands.
    pub(crate) fn end(&mut self, fault: Fault) {
        if self.is_ended() {
            return;
        }
        self.tracer.fault("ended", &fault);
        self.queue.clear();
        self.calls.fail_all(&fault);
        self.subscriptions.wake_all(&mut self.calls.woken);
        self.calls.woken.extend(self.connecting.take());
        self.unwritable = Some(fault.clone());
        self.ended = Some(fault);
    }

    pub(crate) fn is_ended(&self) -> bool {
        self.ended.is_some()
    }

    pub(crate) fn is_writable(&self) -> bool {
        self.unwritable.is_none()
    }

    pub(crate) fn take_woken(&mut self) -> Vec<Waker> {
        std::mem::take(&mut self.calls.woken)
    }

    /// Lets time pass, and says when to write any output and call this again.
    pub(crate) fn tick(&mut self, now: Instant) -> Option<Instant> {
        match &mut self.dialect {
            Dialect::Monitor(monitor) => monitor.tick(now, &self.queue),
            Dialect::Agent(agent) => match agent.tick(now) {
                true => Some(now),
                false => Some(now + agent::FIRST_RETRY),
            },
        }
    }

    /// Waits for a monitor's greeting.
    pub(crate) fn poll_greeting(&mut self, waker: &Waker) -> Poll<Result<Greeting, Error>> {
        let (greeting, refusal) = match &self.dialect {
            Dialect::Monitor(monitor) => (monitor.greeting.clone(), monitor.refusal.clone()),
            Dialect::Agent(_) => (None, None),
        };
        if let Some(greeting) = greeting {
            return Poll::Ready(Ok(greeting));
        }
        self.poll_failure(waker)
            .map(|failure| match (failure, refusal) {
                (Error::Closed, Some(error)) => Err(Error::Refused { error }),
                (failure, _) => Err(failure),
            })
    }

    /// Why the input so far looks like no QMP, if it does. A greeting may follow all the same.
    pub(crate) fn debris(&self) -> Option<Error> {
        self.debris.clone().map(Error::from)
    }

    /// Waits for an agent's first sync.
    pub(crate) fn poll_synced(&mut self, waker: &Waker) -> Poll<Result<(), Error>> {
        match &self.dialect {
            Dialect::Agent(agent) if agent.has_answered() => Poll::Ready(Ok(())),
            _ => self.poll_failure(waker).map(Err),
        }
    }

    fn poll_failure(&mut self, waker: &Waker) -> Poll<Error> {
        self.connecting = Some(waker.clone());
        let fault = self.unwritable.clone();
        fault.map_or(Poll::Pending, |fault| Poll::Ready(fault.into()))
    }

    /// Notes that the handshake is over, so that further commands are the user's.
    pub(crate) fn establish(&mut self) {
        self.established = true;
    }

    /// Queues a command. The caller must [`close`](Self::close) the call, answered or not.
    pub(crate) fn submit(&mut self, request: Request) -> Result<(), Error> {
        let offers_oob = matches!(&self.dialect, Dialect::Monitor(m) if m.offers_oob());
        if request.out_of_band && !offers_oob {
            return Err(Error::unsupported(
                "the peer does not offer out-of-band execution",
            ));
        }
        if self.established {
            self.subscriptions.forget_early();
        }
        self.calls.open(&request);
        match &self.unwritable {
            Some(fault) => self.calls.finish(request.id, Err(fault.clone())),
            None => self.enqueue(request),
        }
        Ok(())
    }

    /// Queues a command whose outcome nobody wants.
    pub(crate) fn submit_detached(&mut self, request: Request) {
        if self.is_writable() {
            self.enqueue(request);
        }
    }

    fn enqueue(&mut self, request: Request) {
        if let (Dialect::Agent(agent), true) = (&mut self.dialect, self.queue.is_empty()) {
            agent.expire_sync();
        }
        self.queue.push_back(request);
    }

    /// Waits until a call has its outcome.
    pub(crate) fn poll_call(&mut self, id: CallId, waker: &Waker) -> Poll<()> {
        self.calls.poll(id, waker)
    }

    /// Takes a call's outcome. A call that has none is withdrawn, or its reply will be dropped.
    pub(crate) fn close(&mut self, id: CallId) -> Result<Reply, Error> {
        let mut outcome = self.calls.close(id);
        if let Err(Error::Timeout(Awaited::Turn(_))) = outcome {
            self.queue.retain(|request| request.id != id);
            if matches!(&self.dialect, Dialect::Agent(agent) if !agent.is_synced()) {
                outcome = Err(Error::Timeout(Awaited::Sync));
            }
        }
        if let Dialect::Agent(agent) = &mut self.dialect {
            agent.abandon(id);
        }
        outcome
    }

    pub(crate) fn subscribe(&mut self, accepts: fn(&str) -> bool) -> SubscriptionId {
        self.subscriptions.add(accepts)
    }

    /// Makes new subscriptions start empty.
    pub(crate) fn forget_early_events(&mut self) {
        self.subscriptions.forget_early();
    }

    pub(crate) fn unsubscribe(&mut self, id: SubscriptionId) {
        self.subscriptions.remove(id);
    }

    /// Waits for a subscription's oldest event.
    pub(crate) fn poll_event(
        &mut self,
        id: SubscriptionId,
        waker: &Waker,
    ) -> Poll<Result<Event, Error>> {
        let popped = self.poll_queue(id, waker, Queue::pop);
        popped.map(|popped| popped?.map_err(|count| Error::EventsLost { count }))
    }

    /// Makes [`Self::poll_inspection`] start over with the oldest event.
    pub(crate) fn start_inspection(&mut self, id: SubscriptionId) {
        self.subscriptions.reading(id).start_inspection();
    }

    /// Waits for events that it has not shown yet, and leaves them queued.
    pub(crate) fn poll_inspection(
        &mut self,
        id: SubscriptionId,
        waker: &Waker,
    ) -> Poll<Result<Inspection, Error>> {
        self.poll_queue(id, waker, Queue::inspect)
    }

    /// Takes an inspected event out of its queue.
    pub(crate) fn claim_event(&mut self, id: SubscriptionId, event: &Event) {
        self.subscriptions.reading(id).claim(event);
    }

    fn poll_queue<T>(
        &mut self,
        id: SubscriptionId,
        waker: &Waker,
        take: fn(&mut Queue) -> Option<T>,
    ) -> Poll<Result<T, Error>> {
        let queue = self.subscriptions.reading(id);
        match (take(queue), &self.ended) {
            (Some(taken), _) => Poll::Ready(Ok(taken)),
            (None, Some(fault)) => Poll::Ready(Err(fault.clone().into())),
            (None, None) => {
                queue.waker = Some(waker.clone());
                Poll::Pending
            }
        }
    }
}
