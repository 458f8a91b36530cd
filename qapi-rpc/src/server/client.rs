//! One connected client, as its reader, its worker and its running commands share it.

use std::collections::VecDeque;
use std::sync::{Arc, OnceLock};

use qapi_core::server::{Call, Context, Outcome, Service, built_in, encode_return, refuse_oob};
use qapi_core::{Empty, ErrorClass, Message, MessageKind};

use super::hub::{Hub, Slot};
use super::outbox::{Outbox, Queue};
use super::watched::Watched;
use crate::syntax::SENTINEL;

/// As QEMU does, the server stops reading once this many in-band requests wait.
const LONGEST_BACKLOG: usize = 8;

/// A client's reader runs each request before it reads the next, until the client turns on `oob`.
/// From then on it must read while a command runs, so it runs only the out-of-band requests, and
/// leaves the others in the backlog for the worker.
pub(crate) struct Client {
    pub(crate) hub: Arc<Hub>,
    pub(crate) outbox: Arc<Outbox>,
    pub(crate) backlog: Watched<Backlog>,
    /// Tells the client from the server's others.
    pub(crate) number: u64,
    /// Whether the client turned on `oob`, once it has negotiated.
    negotiated_oob: OnceLock<bool>,
}

impl Client {
    pub(super) fn new(slot: &Slot) -> Arc<Self> {
        Arc::new(Self {
            hub: slot.hub.clone(),
            outbox: slot.outbox.clone(),
            backlog: Watched::default(),
            number: slot.number,
            negotiated_oob: OnceLock::new(),
        })
    }

    pub(super) fn is_negotiating(&self) -> bool {
        !self.hub.settings.guest_agent && self.negotiated_oob.get().is_none()
    }

    pub(super) fn has_oob(&self) -> bool {
        self.negotiated_oob.get() == Some(&true)
    }

    /// Blocks while too much output is unread. `None` means that no further request may start.
    pub(crate) fn wait_for_turn(&self) -> Option<Turn<'_>> {
        self.outbox.queue.wait(Queue::turn).then(|| Turn(self))
    }

    /// [`wait_for_turn`](Self::wait_for_turn) for a task.
    #[cfg(feature = "tokio")]
    pub(crate) async fn turn(&self) -> Option<Turn<'_>> {
        let is_granted = self.outbox.queue.until(Queue::turn).await;
        is_granted.then(|| Turn(self))
    }

    /// Sends a refusal, or gives a request to the caller to run.
    pub(super) fn begin(&self, incoming: Incoming) -> Option<Request> {
        match incoming {
            Incoming::Request(request) => Some(request),
            Incoming::Refusal(reply) => {
                self.outbox.push_reply(reply);
                None
            }
        }
    }

    /// Takes the oldest message of the backlog, and gives it if it is a request to run. Without a
    /// turn the connection is closing, and the message is dropped.
    pub(crate) fn take_from_backlog(&self, turn: Option<&Turn<'_>>) -> Option<Request> {
        let incoming = self.backlog.update(|backlog| backlog.waiting.pop_front())?;
        turn.and_then(|_| self.begin(incoming))
    }

    /// Lets the worker end once it has emptied the backlog.
    pub(crate) fn end_backlog(&self) {
        self.backlog.update(|backlog| backlog.is_complete = true);
    }
}

/// The right to handle one request. While it lives, the connection stays open for the reply.
pub(crate) struct Turn<'a>(&'a Client);

impl Drop for Turn<'_> {
    fn drop(&mut self) {
        if self.0.outbox.end_turn() {
            self.0.hub.let_go_if_idle();
        }
    }
}

/// The in-band requests that wait for the worker. Its methods are the conditions to wait for.
#[derive(Default)]
pub(crate) struct Backlog {
    waiting: VecDeque<Incoming>,
    is_complete: bool,
}

impl Backlog {
    pub(super) fn push(&mut self, incoming: Incoming) {
        self.waiting.push_back(incoming);
    }

    /// Ready with `true` when there is one to take, and with `false` when there will be no more.
    pub(crate) fn has_work(&mut self) -> Option<bool> {
        let has_work = !self.waiting.is_empty();
        (has_work || self.is_complete).then_some(has_work)
    }

    /// Ready when the reader may read on.
    pub(crate) fn has_room(&mut self) -> Option<()> {
        (self.waiting.len() < LONGEST_BACKLOG).then_some(())
    }
}

/// What one message from a client comes to.
pub(super) enum Incoming {
    Request(Request),
    /// The reply to a message that no handler gets to see. It keeps its place among the replies.
    Refusal(Vec<u8>),
}

/// A well-formed request, for a handler to answer.
pub(crate) struct Request {
    pub(crate) client: Arc<Client>,
    pub(crate) message: Box<Message<'static>>,
    pub(crate) context: Context,
}

/// Answers requests on the calling thread: a [`Service`], or the mock.
pub(crate) trait Responder: Send + Sync {
    fn respond(&self, request: &Request);
}

impl Responder for Service {
    fn respond(&self, request: &Request) {
        request.answer(self.call(request.call()));
    }
}

/// What the built-in queries describe: a schema, or the mock's script.
pub(crate) trait Catalog {
    fn query_commands(&self, request: &Message<'_>) -> Outcome;
    fn query_schema(&self, request: &Message<'_>) -> Outcome;
}

impl Catalog for built_in::Interface {
    fn query_commands(&self, request: &Message<'_>) -> Outcome {
        built_in::query_commands(request, self.commands)
    }

    fn query_schema(&self, request: &Message<'_>) -> Outcome {
        built_in::query_schema(request, self.schema)
    }
}

impl Request {
    pub(crate) fn call(&self) -> Call<'_> {
        Call {
            request: &self.message,
            context: &self.context,
        }
    }

    pub(crate) fn is_oob(&self) -> bool {
        self.message.kind() == MessageKind::ExecOob
    }

    /// The protocol's own answer, if the command has one.
    pub(crate) fn built_in(&self, catalog: &impl Catalog) -> Option<Outcome> {
        let message = &*self.message;
        let name = message.name()?;
        let outcome = match (self.client.hub.settings.guest_agent, name) {
            (true, built_in::SYNC | built_in::SYNC_DELIMITED) => built_in::sync(message),
            (false, built_in::CAPABILITIES) => encode_return(message, &Empty, true),
            (false, built_in::QUERY_COMMANDS) => catalog.query_commands(message),
            (false, built_in::QUERY_SCHEMA) => catalog.query_schema(message),
            _ => return None,
        };
        Some(refuse_oob(message).and(outcome))
    }

    /// Queues the reply. Where the handler lacks a built-in command, the protocol's answer stands.
    pub(crate) fn answer(&self, mut outcome: Outcome) {
        if matches!(&outcome, Err(error) if error.class == ErrorClass::CommandNotFound) {
            outcome = self.built_in(self.client.hub.interface).unwrap_or(outcome);
        }
        self.answer_exactly(outcome);
    }

    /// Queues the reply as it is, even to a built-in command.
    pub(crate) fn answer_exactly(&self, outcome: Outcome) {
        let Client { hub, outbox, .. } = &*self.client;
        let command = self.message.name();
        tracing::debug!(target: super::TRACE_TARGET, command, ok = outcome.is_ok(), "answering");
        // First, so that a client which has the reply can rely on these effects.
        self.context.end_command();
        let mut reply = match outcome {
            Ok(Some(reply)) => hub.line(reply),
            Ok(None) => return,
            Err(error) => return outbox.push_reply(hub.error_line(&error, self.message.raw_id())),
        };
        if hub.settings.guest_agent && command == Some(built_in::SYNC_DELIMITED) {
            reply.insert(0, SENTINEL);
        }
        if self.client.is_negotiating() {
            let asks_for_oob = || built_in::asks_for_oob(&self.message) == Ok(true);
            self.client.negotiated_oob.get_or_init(asks_for_oob);
            outbox.push_reply_and_subscribe(reply);
        } else {
            outbox.push_reply(reply);
        }
    }
}
