//! The builders that say what the mock does when an expected command comes.

use std::fmt;
use std::marker::PhantomData;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use qapi_core::server::encode_return;
use qapi_core::{Command, CommandError, Event, OobCommand};
use serde::Serialize;

use super::expected::{Count, Expected, Step};
use super::script::Script;
use crate::server::client::Request;

/// An expectation being written. It joins the script when dropped, so that no client meets half
/// of one.
struct Draft<'a> {
    script: &'a Script,
    expected: Option<Expected>,
}

impl Draft<'_> {
    fn edit(mut self, change: impl FnOnce(&mut Expected)) -> Self {
        if let Some(expected) = &mut self.expected {
            change(expected);
        }
        self
    }

    fn count(self, count: Count) -> Self {
        self.edit(|expected| expected.count = count)
    }

    fn then(self, step: Step) -> Self {
        self.edit(|expected| expected.steps.push(step))
    }

    fn then_try(self, action: impl FnMut(&Request) -> Result<(), String> + Send + 'static) -> Self {
        self.then(Step::Act(Arc::new(Mutex::new(Box::new(action)))))
    }

    fn then_do(self, action: impl Fn(&Request) + Send + 'static) -> Self {
        self.then_try(move |request| {
            action(request);
            Ok(())
        })
    }

    fn then_emit<E: Event + Serialize + Send + 'static>(self, event: E) -> Self {
        let draft = self.edit(|expected| expected.events.push(E::NAME));
        draft.then_try(move |request| {
            let emitted = request.context.handle().emit_borrowed(&event);
            emitted.map_err(|error| format!("cannot emit {}: {error}", E::NAME))
        })
    }

    fn then_disconnect(self) {
        self.then_do(|request| request.client.outbox.finish(Ok(())));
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

    /// Expects the command `count` times in a row, and plays the steps each time.
    pub fn times(self, count: usize) -> Self {
        Self::of(self.draft.count(Count::Exactly(count)))
    }

    /// Lets the command come any number of times, or never, as from a loop that polls.
    ///
    /// From its place in the script on, this answers whenever the expectation that is next in line
    /// does not fit. Of several such expectations that fit, the latest answers.
    pub fn repeatedly(self) -> Self {
        Self::of(self.draft.count(Count::Any))
    }

    /// Requires the command to be sent out of band, to a mock that was built with
    /// [`oob(true)`](crate::server::ServerBuilder::oob). Without this it may be sent either way.
    pub fn oob(self) -> Self
    where
        C: OobCommand,
    {
        Self::of(self.draft.edit(|expected| expected.needs_oob = true))
    }

    /// Requires a file descriptor with the command, and gives it to `receive`. The mock must have
    /// been built with [`receive_fds(true)`](crate::server::ServerBuilder::receive_fds).
    ///
    /// If `receive` panics, the test fails when the mock is verified.
    #[cfg(unix)]
    pub fn take_fd(self, mut receive: impl FnMut(std::os::fd::OwnedFd) + Send + 'static) -> Self {
        use std::panic::{AssertUnwindSafe, catch_unwind};
        let name = C::NAME;
        let draft = self.draft.edit(|expected| expected.needs_fd = true);
        Self::of(draft.then_try(move |request| {
            let failure = |cause| format!("`take_fd` of {name}: {cause}");
            let descriptor = request.context.take_fd();
            let descriptor = descriptor.ok_or_else(|| failure("an earlier step took it"))?;
            catch_unwind(AssertUnwindSafe(|| receive(descriptor)))
                .map_err(|_| failure("the closure panicked"))
        }))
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
        Answered(self.draft.then_do(move |request| {
            request.answer_exactly(encode_return(&request.message, &value, is_answered));
        }))
    }

    /// Fails with `error`.
    pub fn fail(self, error: CommandError) -> Answered<'a> {
        Answered(
            self.draft
                .then_do(move |request| request.answer_exactly(Err(error.clone()))),
        )
    }

    /// Closes the connection without a reply, as a QEMU that crashes does.
    pub fn disconnect(self) {
        self.draft.then_disconnect();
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
    /// The same as [`Expectation::times`].
    pub fn times(self, count: usize) -> Self {
        Self(self.0.count(Count::Exactly(count)))
    }

    /// The same as [`Expectation::repeatedly`].
    pub fn repeatedly(self) -> Self {
        Self(self.0.count(Count::Any))
    }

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
        self.0.then_disconnect();
    }
}
