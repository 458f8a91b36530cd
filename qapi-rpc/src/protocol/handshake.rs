//! From a monitor's first byte to the end of capabilities negotiation.
//!
//! Here, and only here, input that is no message is skipped. It may be the tail of a reply to the
//! previous client, telnet's option bytes, or a line that QEMU prints on its standard output.
//!
//! The handshake also finds out how the peer treats ids. An answer to `qmp_capabilities` that has
//! no id is ambiguous: QEMU may have owed it to the previous client, or the peer may echo no ids,
//! or dislike ours. QEMU's real answer would be right behind, so we wait a moment for it. After
//! that, a success is believed, and an error makes us ask again with the id in another style.

use std::time::{Duration, Instant};

use qapi_core::{CommandError, Greeting, Message, MessageKind};

use super::calls::is_empty;
use super::ids::{self, CallId, IdStyle};
use super::request::Request;
use crate::error::Fault;
use crate::{Awaited, Error};

const NEGOTIATE: &str = "qmp_capabilities";

/// The most text to skip. It is several times QEMU's longest reply, whose tail it may be.
const MOST_SKIPPED: usize = 1 << 20;

/// A peer that has sent text, and no greeting this long after, speaks another protocol.
const GREETING_AFTER_TEXT: Duration = Duration::from_secs(5);

/// How long to wait for an answer with our id, after one without.
const DOUBT: Duration = Duration::from_millis(100);

/// How often to call [`Handshake::tick`].
pub(super) const TICK: Duration = DOUBT;

/// What a human monitor says after QEMU's version, and how far into its output to look for that.
const HUMAN_BANNER: &str = "monitor - type 'help'";
const BANNER_WITHIN: usize = 256;

/// What the handshake has found out.
pub(super) struct Agreement {
    pub(super) greeting: Greeting,
    pub(super) id_style: IdStyle,
    pub(super) echoes_ids: bool,
    /// The negotiation's id. If it does come back, the peer echoes ids after all.
    pub(super) id: CallId,
}

#[derive(Clone, Copy, PartialEq)]
enum Negotiation {
    Unsent,
    Sent,
    /// Answers without an id have come, and a success is among them if `accepted`.
    Doubted {
        accepted: bool,
        until: Option<Instant>,
    },
}

pub(super) struct Handshake {
    greeting: Option<Greeting>,
    negotiation: Negotiation,
    id: CallId,
    id_style: IdStyle,
    /// The latest error without an id. If nothing better follows, it is why the handshake failed.
    error: Option<CommandError>,
    skipped: Skipped,
}

/// The input so far that was no message.
#[derive(Default)]
struct Skipped {
    first_fault: Option<Fault>,
    start: Vec<u8>,
    length: usize,
    greeting_due: Option<Instant>,
}

/// The handshake goes on (`None`), has succeeded or has failed.
pub(super) type Step = Result<Option<Agreement>, Fault>;

impl Handshake {
    pub(super) fn new() -> Self {
        Self {
            greeting: None,
            negotiation: Negotiation::Unsent,
            id: ids::random(),
            id_style: IdStyle::Number,
            error: None,
            skipped: Skipped::default(),
        }
    }

    pub(super) fn next_request(&mut self) -> Option<Request> {
        let greeting = self.greeting.as_ref()?;
        if self.negotiation != Negotiation::Unsent {
            return None;
        }
        self.negotiation = Negotiation::Sent;
        let arguments = offers_oob(greeting).then_some(r#"{"enable":["oob"]}"#);
        Some(Request::fixed(NEGOTIATE, arguments, self.id).with_id_style(self.id_style))
    }

    /// Handles any message but an event.
    pub(super) fn receive(&mut self, message: &Message<'_>) -> Step {
        match message.kind() {
            // QEMU 7.2 can greet twice a client that connects while it is starting.
            MessageKind::Greeting if self.greeting.is_some() => {}
            MessageKind::Greeting => {
                let greeting = message.payload().map_err(|error| {
                    Fault::Protocol(format!("the greeting is malformed: {error}"))
                });
                (self.greeting, self.error) = (Some(greeting?), None);
            }
            MessageKind::Return | MessageKind::Error if ids::is_anonymous(message) => {
                self.receive_anonymous(message);
            }
            MessageKind::Return | MessageKind::Error => {
                // Any other id is on a reply that was owed to the previous client.
                if let Some((_, style)) = ids::of(message).filter(|(id, _)| *id == self.id) {
                    return self.receive_answer(message, style);
                }
            }
            kind => return Err(Fault::unexpected(kind)),
        }
        Ok(None)
    }

    fn receive_answer(&mut self, answer: &Message<'_>, style: IdStyle) -> Step {
        if answer.kind() == MessageKind::Return {
            self.id_style = style;
            return Ok(self.agreement(true));
        }
        Err(match answer.payload() {
            Ok(error) => Fault::Command(NEGOTIATE, error),
            Err(error) => Fault::Protocol(format!("`{NEGOTIATE}` failed obscurely: {error}")),
        })
    }

    fn receive_anonymous(&mut self, reply: &Message<'_>) {
        let is_error = reply.kind() == MessageKind::Error;
        if is_error {
            self.error = reply.payload().ok();
        } else if !is_empty(reply) {
            return;
        }
        let accepted = match self.negotiation {
            Negotiation::Unsent => return,
            Negotiation::Sent => !is_error,
            Negotiation::Doubted { accepted, .. } => accepted || !is_error,
        };
        let until = None;
        self.negotiation = Negotiation::Doubted { accepted, until };
    }

    /// Notes what was wrong with some input that is being skipped.
    pub(super) fn note_fault(&mut self, fault: Fault) {
        self.skipped.first_fault.get_or_insert(fault);
    }

    /// Counts skipped text against its bound.
    pub(super) fn skip(&mut self, text: &[u8]) -> Step {
        let Skipped { start, length, .. } = &mut self.skipped;
        start.extend(text.iter().take(BANNER_WITHIN - start.len()));
        *length += text.len();
        if String::from_utf8_lossy(start).contains(HUMAN_BANNER) {
            return Err(Fault::Protocol(
                "the peer is QEMU's human monitor; give QEMU `-qmp` in place of `-monitor`".into(),
            ));
        } else if *length > MOST_SKIPPED {
            return Err(Fault::Protocol(format!(
                "the peer sent over {MOST_SKIPPED} bytes that are not QMP in its handshake"
            )));
        }
        Ok(None)
    }

    pub(super) fn tick(&mut self, now: Instant) -> Step {
        if let (None, Some(fault)) = (&self.greeting, &self.skipped.first_fault) {
            let due = &mut self.skipped.greeting_due;
            if now >= *due.get_or_insert(now + GREETING_AFTER_TEXT) {
                return Err(fault.clone());
            }
        }
        let Negotiation::Doubted { accepted, until } = &mut self.negotiation else {
            return Ok(None);
        };
        if now < *until.get_or_insert(now + DOUBT) {
            return Ok(None);
        } else if *accepted {
            return Ok(self.agreement(false));
        }
        self.id_style = match self.id_style {
            IdStyle::Number => IdStyle::Text,
            IdStyle::Text => IdStyle::Omitted,
            IdStyle::Omitted => return self.verdict(),
        };
        self.negotiation = Negotiation::Unsent;
        Ok(None)
    }

    /// What the input so far comes to, once no more can be waited for.
    pub(super) fn verdict(&self) -> Step {
        if let Negotiation::Doubted { accepted: true, .. } = self.negotiation {
            return Ok(self.agreement(false));
        }
        match (&self.greeting, self.error.clone()) {
            (Some(_), Some(error)) => Err(Fault::Command(NEGOTIATE, error)),
            (Some(_), None) => Ok(None),
            (None, Some(error)) => Err(Fault::Refused(error)),
            (None, None) => self.skipped.first_fault.clone().map_or(Ok(None), Err),
        }
    }

    pub(super) fn timeout(&self) -> Error {
        Error::Timeout(match self.greeting {
            Some(_) => Awaited::Reply(NEGOTIATE.into()),
            None => Awaited::Greeting,
        })
    }

    fn agreement(&self, echoes_ids: bool) -> Option<Agreement> {
        Some(Agreement {
            greeting: self.greeting.clone()?,
            id_style: self.id_style,
            echoes_ids,
            id: self.id,
        })
    }
}

pub(super) fn offers_oob(greeting: &Greeting) -> bool {
    greeting.capabilities.iter().any(|name| name == "oob")
}
