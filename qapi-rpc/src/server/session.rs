//! From one client's bytes to the requests that its handlers get.

use std::sync::Arc;

use qapi_core::server::{Context, Reply, built_in, excerpt, refuse_oob};
use qapi_core::{CommandError, ErrorClass, Message, MessageKind};

use super::client::{Client, Incoming, Request};
use super::hub::Slot;
use super::input::RequestReader;

/// What belongs to a connection's reader alone. Dropping it tells the writer that input has ended.
pub(crate) struct Session {
    pub(crate) client: Arc<Client>,
    reader: RequestReader,
    /// The descriptor that came with the message that is being read.
    #[cfg(unix)]
    descriptor: Option<std::os::fd::OwnedFd>,
}

impl Session {
    pub(crate) fn new(slot: &Slot) -> Self {
        Self {
            client: Client::new(slot),
            reader: RequestReader::new(slot.hub.settings.message_limit),
            #[cfg(unix)]
            descriptor: None,
        }
    }

    /// Reads once from a Unix socket, and keeps the descriptor that comes with those bytes.
    #[cfg(unix)]
    pub(crate) fn read_with_descriptor(
        &mut self,
        socket: impl std::os::fd::AsFd,
        buffer: &mut [u8],
    ) -> std::io::Result<usize> {
        let (count, descriptor) = super::descriptor::receive(socket, buffer)?;
        self.descriptor = descriptor.or(self.descriptor.take());
        Ok(count)
    }

    /// Takes at most one message off `bytes`, and returns it if it is for the reader to run.
    /// Otherwise it has been refused, or has joined the backlog.
    pub(crate) fn receive(&mut self, bytes: &mut &[u8]) -> Option<Request> {
        let json = self.reader.next(bytes)?;
        let context = Context::new(self.client.hub.handle());
        #[cfg(unix)]
        context.set_fd(self.descriptor.take());

        let (incoming, is_oob) = match json.as_deref().map(Message::parse) {
            Ok(Ok(message)) => {
                let is_oob = message.kind() == MessageKind::ExecOob;
                (self.check(message, context), is_oob)
            }
            Ok(Err(error)) => {
                let refusal = CommandError::generic(error.to_string());
                (self.refusal(&refusal, error.raw_id()), false)
            }
            Err(problem) => (self.refusal(&CommandError::generic(problem), None), false),
        };
        if self.client.has_oob() && !is_oob {
            self.client.backlog.update(|backlog| backlog.push(incoming));
            return None;
        }
        self.client.begin(incoming)
    }

    fn check(&self, message: Message<'_>, context: Context) -> Incoming {
        let checked = self.check_envelope(&message);
        match checked.and_then(|()| self.check_negotiation(&message)) {
            Ok(()) => Incoming::Request(Request {
                client: self.client.clone(),
                message: Box::new(message.into_owned()),
                context,
            }),
            Err(error) => self.refusal(&error, message.raw_id()),
        }
    }

    fn refusal(&self, error: &CommandError, raw_id: Option<&str>) -> Incoming {
        tracing::debug!(target: super::TRACE_TARGET, class = %error.class, "refusing a request");
        Incoming::Refusal(self.client.hub.error_line(error, raw_id))
    }

    fn check_envelope(&self, request: &Message<'_>) -> Reply<()> {
        let is_foreign =
            |name: &&str| !matches!(*name, "execute" | "exec-oob" | "arguments" | "id");
        let problem = if request.kind() == MessageKind::ExecOob && !self.client.has_oob() {
            let cause = match self.client.hub.settings.offers_oob() {
                true => "was not turned on in negotiation",
                false => "this server does not offer",
            };
            format!("`exec-oob` needs the capability oob, which {cause}")
        } else if let Some(name) = request.member_names().find(is_foreign) {
            format!("a request cannot have the member `{}`", excerpt(name))
        } else if !request.raw_payload().starts_with('{') {
            "`arguments` must be an object".to_owned()
        } else {
            return Ok(());
        };
        Err(CommandError::generic(problem))
    }

    /// Applies the rules of negotiation, in the order that QEMU does.
    fn check_negotiation(&self, request: &Message<'_>) -> Reply<()> {
        let (settings, is_negotiating) = (&self.client.hub.settings, self.client.is_negotiating());
        let not_now = |desc| Err(CommandError::new(ErrorClass::CommandNotFound, desc));
        if settings.guest_agent || request.name() != Some(built_in::CAPABILITIES) {
            if is_negotiating {
                return not_now("Expecting capabilities negotiation with 'qmp_capabilities'");
            }
            return Ok(());
        }
        refuse_oob(request)?;
        let asks_for_oob = built_in::asks_for_oob(request)?;
        if !is_negotiating {
            return not_now("Capabilities negotiation is already complete");
        }
        if asks_for_oob && !settings.offers_oob() {
            return Err(CommandError::generic("Capability oob is not available"));
        }
        Ok(())
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        // Each request in the backlog holds the client that holds the backlog.
        drop(self.client.backlog.update(std::mem::take));
        self.client.end_backlog();
        self.client.outbox.end_input();
    }
}
