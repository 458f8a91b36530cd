//! The server's side of the protocol for one client, with no I/O.

use std::sync::Arc;

use qapi_core::server::{Call, Context, Outcome, Reply, Service, built_in, encode_return, excerpt};
use qapi_core::{CommandError, Empty, ErrorClass, Message, MessageKind};

use super::hub::{Hub, Slot};
use super::input::Input;
use super::outbox::Outbox;
use crate::syntax::SENTINEL;

/// Bytes go in through [`receive`](Self::receive), and replies come out in the outbox. Each
/// request that `receive` returns must get its [`answer`](Self::answer) before the next.
pub(crate) struct Session {
    hub: Arc<Hub>,
    pub(crate) outbox: Arc<Outbox>,
    pub(crate) context: Arc<Context>,
    input: Input,
    negotiating: bool,
}

/// Answers requests on the thread that reads them: a [`Service`], or the mock.
pub(crate) trait Responder: Send + Sync {
    fn respond(&self, request: &Message<'_>, session: &mut Session);
}

impl Responder for Service {
    fn respond(&self, request: &Message<'_>, session: &mut Session) {
        let context = &session.context;
        let outcome = self.call(Call { request, context });
        session.answer(request, outcome);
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

impl Session {
    pub(crate) fn new(slot: &Slot) -> Self {
        let settings = &slot.hub.settings;
        Self {
            hub: slot.hub.clone(),
            outbox: slot.outbox.clone(),
            context: Arc::new(Context::new(slot.hub.handle())),
            input: Input::new(settings.message_limit),
            negotiating: !settings.guest_agent,
        }
    }

    /// Takes at most one message off `bytes`. A bad one is answered here; a good one is returned
    /// for its handler.
    pub(crate) fn receive(&mut self, bytes: &mut &[u8]) -> Option<Message<'static>> {
        let json = match self.input.next(bytes)? {
            Ok(json) => json,
            Err(problem) => return self.refuse(&CommandError::generic(problem), None),
        };
        match Message::parse(&json) {
            Ok(request) => match check_envelope(&request).and_then(|()| self.admit(&request)) {
                Ok(()) => Some(request.into_owned()),
                Err(error) => self.refuse(&error, request.raw_id()),
            },
            Err(error) => self.refuse(&CommandError::generic(error.to_string()), error.raw_id()),
        }
    }

    fn refuse<T>(&self, error: &CommandError, raw_id: Option<&str>) -> Option<T> {
        tracing::debug!(target: super::TRACE_TARGET, class = %error.class, "refusing a request");
        self.outbox.push_reply(self.hub.error_line(error, raw_id));
        None
    }

    /// Applies the rules of negotiation, in the order that QEMU does.
    fn admit(&self, request: &Message<'_>) -> Reply<()> {
        let not_now = |desc| Err(CommandError::new(ErrorClass::CommandNotFound, desc));
        if self.hub.settings.guest_agent || request.name() != Some(built_in::CAPABILITIES) {
            if self.negotiating {
                return not_now("Expecting capabilities negotiation with 'qmp_capabilities'");
            }
            return Ok(());
        }
        let asks_for_oob = built_in::asks_for_oob(request)?;
        if !self.negotiating {
            return not_now("Capabilities negotiation is already complete");
        }
        if asks_for_oob {
            return Err(CommandError::generic("Capability oob is not available"));
        }
        Ok(())
    }

    /// The protocol's own answer, if the command has one.
    pub(crate) fn built_in(
        &self,
        request: &Message<'_>,
        catalog: &impl Catalog,
    ) -> Option<Outcome> {
        Some(match (self.hub.settings.guest_agent, request.name()?) {
            (true, built_in::SYNC | built_in::SYNC_DELIMITED) => built_in::sync(request),
            (false, built_in::CAPABILITIES) => encode_return(request, &Empty, true),
            (false, built_in::QUERY_COMMANDS) => catalog.query_commands(request),
            (false, built_in::QUERY_SCHEMA) => catalog.query_schema(request),
            _ => return None,
        })
    }

    /// Queues the reply. Where the handler lacks a built-in command, the protocol's answer stands.
    pub(crate) fn answer(&mut self, request: &Message<'_>, mut outcome: Outcome) {
        if matches!(&outcome, Err(error) if error.class == ErrorClass::CommandNotFound) {
            outcome = self
                .built_in(request, self.hub.interface)
                .unwrap_or(outcome);
        }
        self.answer_exactly(request, outcome);
    }

    /// Queues the reply as it is, even to a built-in command.
    pub(crate) fn answer_exactly(&mut self, request: &Message<'_>, outcome: Outcome) {
        tracing::debug!(target: super::TRACE_TARGET, command = request.name(), ok = outcome.is_ok(), "answering");
        let mut reply = match outcome {
            Ok(Some(reply)) => self.hub.line(reply),
            Ok(None) => return,
            Err(error) => {
                let reply = self.hub.error_line(&error, request.raw_id());
                return self.outbox.push_reply(reply);
            }
        };
        if self.hub.settings.guest_agent && request.name() == Some(built_in::SYNC_DELIMITED) {
            reply.insert(0, SENTINEL);
        }
        if std::mem::take(&mut self.negotiating) {
            self.outbox.push_reply_and_subscribe(reply);
        } else {
            self.outbox.push_reply(reply);
        }
    }
}

/// A reader that ends in the middle of a request must not leave the writer waiting for it.
impl Drop for Session {
    fn drop(&mut self) {
        self.outbox.finish(Ok(()));
        self.outbox.end_turn();
    }
}

fn check_envelope(request: &Message<'_>) -> Reply<()> {
    let is_foreign = |name: &&str| !matches!(*name, "execute" | "arguments" | "id");
    let problem = if request.kind() == MessageKind::ExecOob {
        "`exec-oob` needs the capability oob, which this server does not offer".to_owned()
    } else if let Some(name) = request.member_names().find(is_foreign) {
        format!("a request cannot have the member `{}`", excerpt(name))
    } else if !request.raw_payload().starts_with('{') {
        "`arguments` must be an object".to_owned()
    } else {
        return Ok(());
    };
    Err(CommandError::generic(problem))
}
