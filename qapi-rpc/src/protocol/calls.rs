//! The calls that someone is waiting for, and their outcomes.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::task::{Poll, Waker};

use qapi_core::{Message, MessageKind};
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

struct Call {
    name: Cow<'static, str>,
    silent: bool,
    sent: bool,
    outcome: Option<Result<Reply, Fault>>,
    waker: Option<Waker>,
}

/// A request that nobody waits for has no entry here, so its reply goes nowhere.
#[derive(Default)]
pub(super) struct Calls {
    waiting: BTreeMap<CallId, Call>,
    /// To be woken once the session is unlocked.
    pub(super) woken: Vec<Waker>,
}

impl Calls {
    pub(super) fn open(&mut self, request: &Request) {
        let call = Call {
            name: request.name.clone(),
            silent: request.silent,
            sent: false,
            outcome: None,
            waker: None,
        };
        self.waiting.insert(request.id, call);
    }

    pub(super) fn set_sent(&mut self, id: CallId, sent: bool) {
        if let Some(call) = self.waiting.get_mut(&id) {
            call.sent = sent;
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

    pub(super) fn fail_all(&mut self, fault: &Fault) {
        for call in self.waiting.values_mut() {
            call.finish(Err(fault.clone()), &mut self.woken);
        }
    }

    pub(super) fn fail_unsent(&mut self, fault: &Fault) {
        for call in self.waiting.values_mut().filter(|call| !call.sent) {
            call.finish(Err(fault.clone()), &mut self.woken);
        }
    }

    /// Whether the call has an outcome for [`Self::close`] to return.
    pub(super) fn poll(&mut self, id: CallId, waker: &Waker) -> Poll<()> {
        match self.waiting.get_mut(&id) {
            Some(call) if call.outcome.is_none() => {
                call.waker = Some(waker.clone());
                Poll::Pending
            }
            _ => Poll::Ready(()),
        }
    }

    /// Forgets a call. If it has no outcome yet, it has timed out.
    pub(super) fn close(&mut self, id: CallId) -> Result<Reply, Error> {
        let call = self.waiting.remove(&id).ok_or(Error::Closed)?;
        match call.outcome {
            Some(outcome) => Ok(outcome?),
            None if call.sent && call.silent => Ok(Reply::Silence),
            None if call.sent => Err(Error::Timeout(Awaited::Reply(call.name.into()))),
            None => Err(Error::Timeout(Awaited::Turn(call.name.into()))),
        }
    }
}

impl Call {
    fn finish(&mut self, outcome: Result<Reply, Fault>, woken: &mut Vec<Waker>) {
        let may_close = self.name == "quit" || (self.silent && self.sent);
        self.outcome.get_or_insert(match outcome {
            Err(Fault::Closed) if may_close => Ok(Reply::Silence),
            outcome => outcome,
        });
        woken.extend(self.waker.take());
    }
}
