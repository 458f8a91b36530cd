//! The builders that say what the mock does when an expected command comes.

use std::fmt;
use std::marker::PhantomData;
use std::time::Duration;

use qapi_core::server::encode_return;
use qapi_core::{Command, CommandError, Event};
use serde::Serialize;

use super::script::{Expected, Script, Step};

/// An expectation being written. It joins the script when dropped, so that no client meets half
/// of one.
struct Draft<'a> {
    script: &'a Script,
    expected: Option<Expected>,
}

impl Draft<'_> {
    fn then(mut self, step: Step) -> Self {
        if let Some(expected) = &mut self.expected {
            expected.steps.push(step);
        }
        self
    }

    fn then_emit<E: Event + Serialize + Send + 'static>(self, event: E) -> Self {
        let emit = Box::new(move |context: &qapi_core::server::Context| context.emit(event));
        self.then(Step::Emit(E::NAME, emit))
    }
}

impl Drop for Draft<'_> {
    fn drop(&mut self) {
        if let Some(expected) = self.expected.take() {
            self.script.add(expected);
        }
    }
}

impl fmt::Debug for Draft<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.expected.iter().try_for_each(|it| write!(f, "{it}"))
    }
}

/// An expected command that has no answer yet. Steps run in the order that they are written.
#[derive(Debug)]
#[must_use = "say what the mock does: `answer`, `fail`, `disconnect` or `ignore`"]
pub struct Expectation<'a, C> {
    draft: Draft<'a>,
    command: PhantomData<fn(C)>,
}

impl<'a, C: Command> Expectation<'a, C> {
    pub(super) fn new(script: &'a Script, expected: Expected) -> Self {
        let expected = Some(expected);
        Self::of(Draft { script, expected })
    }

    fn of(draft: Draft<'a>) -> Self {
        let command = PhantomData;
        Self { draft, command }
    }

    /// Waits before the next step.
    pub fn delay(self, duration: Duration) -> Self {
        Self::of(self.draft.then(Step::Delay(duration)))
    }

    /// Emits `event` before the reply.
    pub fn emit<E: Event + Serialize + Send + 'static>(self, event: E) -> Self {
        Self::of(self.draft.then_emit(event))
    }

    /// Succeeds with `value`. A command such as `guest-shutdown` succeeds without a reply.
    pub fn answer(self, value: C::Returns) -> Answered<'a>
    where
        C::Returns: Serialize,
    {
        let is_answered = C::SUCCESS_RESPONSE;
        Answered(self.draft.then(Step::Answer(Box::new(move |request| {
            encode_return(request, &value, is_answered)
        }))))
    }

    /// Fails with `error`.
    pub fn fail(self, error: CommandError) -> Answered<'a> {
        Answered(self.draft.then(Step::Answer(Box::new(|_| Err(error)))))
    }

    /// Closes the connection without a reply, as a QEMU that crashes does.
    pub fn disconnect(self) {
        self.draft.then(Step::Disconnect);
    }

    /// Never replies, so that the call times out. Later commands are served as usual.
    ///
    /// But a client holds back its later calls until a command with a file descriptor is
    /// answered, so after ignoring one of those they time out too.
    pub fn ignore(self) {}
}

/// An expected command with its answer, and the steps that follow the reply.
///
/// The same client's next command waits until they are done.
#[derive(Debug)]
pub struct Answered<'a>(Draft<'a>);

impl Answered<'_> {
    /// Waits before the next step.
    pub fn delay(self, duration: Duration) -> Self {
        Self(self.0.then(Step::Delay(duration)))
    }

    /// Emits `event` after the reply.
    pub fn emit<E: Event + Serialize + Send + 'static>(self, event: E) -> Self {
        Self(self.0.then_emit(event))
    }

    /// Closes the connection after the reply, as QEMU does for `quit`.
    pub fn disconnect(self) {
        self.0.then(Step::Disconnect);
    }
}
