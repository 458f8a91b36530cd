//! The calls that someone is waiting for, and their outcomes.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::task::{Poll, Waker};

use qapi_core::{JsonMap, Message, MessageKind};
use serde::de::DeserializeOwned;

use super::ids::CallId;
use super::request::Request;
use crate::error::Fault;
use crate::{Awaited, Error};

/// How a command ended, still undecoded so that the caller's thread pays for decoding.
pub(crate) enum Reply {
    /// A `return` or an `error`.
    Message(Message<'static>),
    /// Success without a word.
    Silence,
}

impl Reply {
    pub(crate) fn decode<T: DeserializeOwned>(self, command: &str) -> Result<T, Error> {
        let message = match self {
            Self::Message(message) => message,
            Self::Silence => Message::parse(br#"{"return":{}}"#).expect("a valid reply"),
        };
        let outcome = match message.kind() {
            MessageKind::Error => message.payload().map(Err),
            _ => message.payload().map(Ok),
        };
        outcome
            .map_err(|error| error.in_command(command))?
            .map_err(|error| Error::Command {
                command: command.to_owned(),
                error,
            })
    }
}

/// Whether a successful reply holds `{}`.
pub(super) fn is_empty(reply: &Message<'_>) -> bool {
    (reply.payload()).is_ok_and(|members: JsonMap| members.is_empty())
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Progress {
    Queued,
    Writing,
    /// The peer hung up before the writer had reported back. Its report decides the outcome.
    WritingAtHangUp,
    Sent,
}

struct Call {
    name: Cow<'static, str>,
    silent: bool,
    ends_peer: bool,
    progress: Progress,
    outcome: Option<Result<Reply, Fault>>,
    waker: Option<Waker>,
}

/// A request that nobody waits for has no entry here, so its reply goes nowhere.
#[derive(Default)]
pub(super) struct Calls {
    /// Boxed, because an idle map keeps a node with room for eleven.
    waiting: BTreeMap<CallId, Box<Call>>,
    /// To be woken once the session is unlocked.
    pub(super) woken: Vec<Waker>,
}

impl Calls {
    pub(super) fn open(&mut self, request: &Request) {
        let call = Call {
            name: request.name.clone(),
            silent: request.silent,
            ends_peer: request.outgoing.ends_peer(),
            progress: Progress::Queued,
            outcome: None,
            waker: None,
        };
        self.waiting.insert(request.id, call.into());
    }

    pub(super) fn set_progress(&mut self, id: CallId, progress: Progress) {
        if let Some(call) = self.waiting.get_mut(&id) {
            if std::mem::replace(&mut call.progress, progress) == Progress::WritingAtHangUp {
                call.finish(Ok(Reply::Silence), &mut self.woken);
            }
        }
    }

    pub(super) fn is_open(&self, id: CallId) -> bool {
        self.waiting.contains_key(&id)
    }

    pub(super) fn finish(&mut self, id: CallId, outcome: Result<Reply, Fault>) {
        if let Some(call) = self.waiting.get_mut(&id) {
            call.finish(outcome, &mut self.woken);
        }
    }

    /// Lets a command such as `quit` succeed by the peer's hanging up, if all of it was sent.
    pub(super) fn hung_up_during(&mut self, id: CallId) {
        if let Some(call) = self.waiting.get_mut(&id).filter(|call| call.ends_peer) {
            match call.progress {
                Progress::Sent => call.finish(Ok(Reply::Silence), &mut self.woken),
                Progress::Writing => call.progress = Progress::WritingAtHangUp,
                Progress::Queued | Progress::WritingAtHangUp => {}
            }
        }
    }

    pub(super) fn fail_all(&mut self, fault: &Fault) {
        for call in self.waiting.values_mut() {
            if call.progress != Progress::WritingAtHangUp {
                call.finish(Err(fault.clone()), &mut self.woken);
            }
        }
    }

    /// Whether the call has an outcome for [`Self::take`] to return.
    pub(super) fn poll(&mut self, id: CallId, waker: &Waker) -> Poll<()> {
        match self.waiting.get_mut(&id) {
            Some(call) if call.outcome.is_none() => {
                call.waker = Some(waker.clone());
                Poll::Pending
            }
            _ => Poll::Ready(()),
        }
    }

    /// Forgets a call. If it has no outcome yet, it has timed out. That is how a silent command
    /// succeeds if it `may_silence_peer`, as one that suspends a guest does.
    pub(super) fn take(&mut self, id: CallId, may_silence_peer: bool) -> Result<Reply, Error> {
        let call = self.waiting.remove(&id).ok_or(Error::Closed)?;
        match (call.outcome, call.progress) {
            (Some(outcome), _) => Ok(outcome?),
            (None, Progress::Sent) if call.silent && may_silence_peer => Ok(Reply::Silence),
            (None, Progress::WritingAtHangUp) => Err(Error::Closed),
            (None, Progress::Queued) => Err(Error::Timeout(Awaited::Turn(call.name.into()))),
            (None, _) => Err(Error::Timeout(Awaited::Reply(call.name.into()))),
        }
    }
}

impl Call {
    /// The first outcome stands.
    fn finish(&mut self, outcome: Result<Reply, Fault>, woken: &mut Vec<Waker>) {
        self.outcome.get_or_insert(outcome);
        woken.extend(self.waker.take());
    }
}
