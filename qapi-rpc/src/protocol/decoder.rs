//! From bytes to classified messages.

use qapi_core::{Message, ParseErrorKind};

use crate::error::Fault;
use crate::framer::{FrameError, Framer};
use crate::syntax::SENTINEL;

/// The guest agent reads up to 48 MiB of a file at once, which is 64 MiB in base64.
pub(crate) const DEFAULT_MESSAGE_LIMIT: usize = 65 * 1024 * 1024;

/// One piece of what a peer sent.
pub(crate) enum Input {
    Message(Message<'static>),
    Sentinel,
    /// An object of no known kind that answers no call, as a newer peer might send.
    Unknown(Fault),
    Fault(Fault),
}

/// Apart from the session, so that a large message is scanned without holding its lock.
pub(crate) struct Decoder {
    framer: Framer,
}

impl Decoder {
    pub(crate) fn new(limit: usize) -> Self {
        let framer = Framer::new(limit);
        Self { framer }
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

    pub(crate) fn next_input(&mut self) -> Option<Input> {
        let limit = self.framer.limit();
        Some(match self.framer.next()?.map(Message::parse) {
            Ok(Ok(message)) => Input::Message(message.into_owned()),
            Ok(Err(error)) => {
                let fault = Fault::Protocol(format!("the peer sent a malformed message: {error}"));
                match (error.kind(), error.raw_id()) {
                    (ParseErrorKind::Unclassified, None) => Input::Unknown(fault),
                    _ => Input::Fault(fault),
                }
            }
            Err(FrameError::Reset(SENTINEL)) => Input::Sentinel,
            Err(FrameError::TooLarge) => Input::Fault(Fault::TooLarge { limit }),
            Err(FrameError::Reset(byte)) => Input::Fault(Fault::Protocol(format!(
                "the peer sent the byte {byte:#04X} where JSON cannot hold it"
            ))),
            Err(FrameError::Stray(byte)) => Input::Fault(Fault::Protocol(format!(
                "the peer sent text that starts with '{}' in place of a JSON object",
                byte.escape_ascii()
            ))),
        })
    }

    /// Like [`Self::next_input`], passing over sentinels.
    pub(crate) fn next_message(&mut self) -> Option<Result<Message<'static>, Fault>> {
        loop {
            match self.next_input()? {
                Input::Message(message) => return Some(Ok(message)),
                Input::Unknown(fault) | Input::Fault(fault) => return Some(Err(fault)),
                Input::Sentinel => {}
            }
        }
    }
}
