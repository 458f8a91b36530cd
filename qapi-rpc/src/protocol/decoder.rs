//! From bytes to classified messages.

use qapi_core::{Message, ParseErrorKind};

use crate::error::Fault;
use crate::framer::{FrameError, Framer};
use crate::syntax::SENTINEL;

/// The guest agent reads up to 48 MiB of a file at once, which is 64 MiB in base64.
pub(crate) const DEFAULT_MESSAGE_LIMIT: usize = 65 * 1024 * 1024;

/// One piece of what a peer sent.
pub(crate) enum Incoming {
    Message(Message<'static>),
    Sentinel,
    /// An object of no known kind that answers no call, as a newer peer might send.
    Unknown(Fault),
    Fault(Fault),
    /// The text that was passed over for the faults since the last of these.
    Skipped(Vec<u8>),
}

/// Apart from the session, so that a large message is scanned without holding its lock.
pub(crate) struct Decoder {
    framer: Framer,
    /// The text of malformed messages, until it is given out as [`Incoming::Skipped`].
    malformed: Vec<u8>,
}

impl Decoder {
    pub(crate) fn new(limit: usize) -> Self {
        Self {
            framer: Framer::new(limit),
            malformed: Vec::new(),
        }
    }

    /// Room to read into.
    pub(crate) fn spare(&mut self) -> &mut [u8] {
        self.framer.spare()
    }

    /// Takes in the result of a read, where no bytes means the end of the stream.
    pub(crate) fn filled(&mut self, count: usize) -> Result<(), Fault> {
        self.framer.filled(count);
        if count == 0 {
            Err(Fault::Closed)
        } else {
            Ok(())
        }
    }

    pub(crate) fn next_incoming(&mut self) -> Option<Incoming> {
        let limit = self.framer.limit();
        let Some(frame) = self.framer.next() else {
            let mut skipped = std::mem::take(&mut self.malformed);
            skipped.append(&mut self.framer.take_stray());
            return (!skipped.is_empty()).then_some(Incoming::Skipped(skipped));
        };
        Some(match frame.map(|text| (Message::parse(text), text)) {
            Ok((Ok(message), _)) => Incoming::Message(message.into_owned()),
            Ok((Err(error), text)) => {
                self.malformed.extend(text);
                let fault = Fault::Protocol(format!("the peer sent a malformed message: {error}"));
                match (error.kind(), error.raw_id()) {
                    (ParseErrorKind::Unclassified, None) => Incoming::Unknown(fault),
                    _ => Incoming::Fault(fault),
                }
            }
            Err(FrameError::Reset(SENTINEL)) => Incoming::Sentinel,
            Err(FrameError::TooLarge) => Incoming::Fault(Fault::TooLarge { limit }),
            Err(FrameError::Reset(byte)) => Incoming::Fault(Fault::Protocol(format!(
                "the peer sent the byte {byte:#04X} where JSON cannot hold it"
            ))),
            Err(FrameError::Stray(byte)) => Incoming::Fault(Fault::Protocol(format!(
                "the peer sent text that starts with '{}' in place of a JSON object",
                byte.escape_ascii()
            ))),
        })
    }

    /// Like [`Self::next_incoming`], passing over sentinels.
    pub(crate) fn next_message(&mut self) -> Option<Result<Message<'static>, Fault>> {
        loop {
            match self.next_incoming()? {
                Incoming::Message(message) => return Some(Ok(message)),
                Incoming::Unknown(fault) | Incoming::Fault(fault) => return Some(Err(fault)),
                Incoming::Sentinel | Incoming::Skipped(_) => {}
            }
        }
    }
}
