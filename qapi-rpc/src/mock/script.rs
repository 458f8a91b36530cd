//! Matches commands against expectations, plays their steps, and reports what went wrong.

use std::collections::{BTreeSet, VecDeque};
use std::fmt;
use std::panic::{AssertUnwindSafe, Location, catch_unwind};
use std::time::Duration;

use qapi_core::server::{Context, Outcome, built_in};
use qapi_core::{Command, CommandError, DecodeError, EncodeError, Message};
use serde::de::DeserializeOwned;
use serde_json::json;

use crate::server::outbox::Queue;
use crate::server::session::{Catalog, Responder, Session};
use crate::server::watched::Watched;

/// How much of a command's arguments a report shows, in characters.
const SHOWN: usize = 2000;

/// How many failures are kept, so that a client in a retry loop cannot bury the first.
const KEPT: usize = 20;

type Check = Box<dyn Fn(&Message<'_>) -> Result<bool, DecodeError> + Send>;
type Emit = Box<dyn FnOnce(&Context) -> Result<(), EncodeError> + Send>;
type Answer = Box<dyn FnOnce(&Message<'_>) -> Outcome + Send>;

pub(super) enum Step {
    Delay(Duration),
    Emit(&'static str, Emit),
    Answer(Answer),
    Disconnect,
}

pub(super) struct Expected {
    name: &'static str,
    /// For the report.
    arguments: String,
    location: &'static Location<'static>,
    check: Check,
    pub(super) steps: Vec<Step>,
}

impl Expected {
    #[track_caller]
    pub(super) fn new<C: Command + DeserializeOwned>(
        arguments: String,
        accepts: impl Fn(&C) -> bool + Send + 'static,
    ) -> Self {
        Self {
            name: C::NAME,
            arguments,
            location: Location::caller(),
            check: Box::new(move |request| Ok(accepts(&request.payload_strict()?))),
            steps: Vec::new(),
        }
    }

    /// Says why `request` is not this command, if it is not.
    fn objection(&self, request: &Message<'_>) -> Option<String> {
        if request.name() != Some(self.name) {
            return Some("it is another command".into());
        }
        match catch_unwind(AssertUnwindSafe(|| (self.check)(request))) {
            Ok(Ok(true)) => None,
            Ok(Ok(false)) => Some("its arguments do not match".into()),
            Ok(Err(error)) => Some(format!("its arguments are invalid: {error}")),
            Err(_) => Some("the check of its arguments panicked".into()),
        }
    }
}

impl fmt::Display for Expected {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let command = describe(self.name, &self.arguments);
        write!(f, "{command}, expected at {}", self.location)
    }
}

fn describe(name: &str, arguments: &str) -> String {
    match arguments.char_indices().nth(SHOWN) {
        _ if arguments == "{}" => name.to_owned(),
        Some((end, _)) => format!("{name} {}...", &arguments[..end]),
        None => format!("{name} {arguments}"),
    }
}

#[derive(Default)]
pub(super) struct Script {
    state: Watched<State>,
}

#[derive(Default)]
struct State {
    open: VecDeque<Expected>,
    any_order: bool,
    failures: Vec<String>,
    further_failures: usize,
    commands: BTreeSet<&'static str>,
    events: BTreeSet<&'static str>,
}

impl State {
    /// Takes the expectation that `request` meets, or says why there is none.
    fn take(&mut self, request: &Message<'_>) -> Result<Expected, String> {
        let candidates = if self.any_order { self.open.len() } else { 1 };
        let mut closest = None;
        for (index, expected) in self.open.iter().enumerate().take(candidates) {
            let Some(objection) = expected.objection(request) else {
                return self.open.remove(index).ok_or_else(String::new);
            };
            if closest.is_none() && (!self.any_order || request.name() == Some(expected.name)) {
                closest = Some(format!("it is not {expected}: {objection}"));
            }
        }
        Err(closest.unwrap_or_else(|| "no expectation is open for it".into()))
    }

    fn fail(&mut self, failure: String) {
        if self.failures.len() < KEPT {
            self.failures.push(failure);
        } else {
            self.further_failures += 1;
        }
    }

    /// Names only: the mock does not know the schema that its types came from.
    fn schema(&self) -> String {
        let object = json!({"name": "0", "meta-type": "object", "members": []});
        let command =
            |name| json!({"name": name, "meta-type": "command", "arg-type": "0", "ret-type": "0"});
        let event = |name| json!({"name": name, "meta-type": "event", "arg-type": "0"});
        let named = (self.commands.iter().map(command)).chain(self.events.iter().map(event));
        named
            .chain([object])
            .collect::<serde_json::Value>()
            .to_string()
    }
}

impl Script {
    pub(super) fn add(&self, expected: Expected) {
        self.state.quietly(|state| {
            state.commands.insert(expected.name);
            for step in &expected.steps {
                if let Step::Emit(name, _) = step {
                    state.events.insert(name);
                }
            }
            state.open.push_back(expected);
        });
    }

    pub(super) fn allow_any_order(&self) {
        self.state.quietly(|state| state.any_order = true);
    }

    /// Waits up to `timeout` for the script to end, empties it, and words what went wrong.
    pub(super) fn report(&self, timeout: Duration) -> Option<String> {
        self.state.wait_for(timeout, |state| {
            (state.open.is_empty() || !state.failures.is_empty()).then_some(())
        });
        let lines = self.state.quietly(|state| {
            let mut lines = std::mem::take(&mut state.failures);
            match std::mem::take(&mut state.further_failures) {
                0 => {}
                count => lines.push(format!("and {count} more such failures")),
            }
            lines.extend(
                state
                    .open
                    .drain(..)
                    .map(|it| format!("never received {it}")),
            );
            lines
        });
        let heading = "the mock's expectations were not met:";
        (!lines.is_empty()).then(|| format!("{heading}\n  - {}", lines.join("\n  - ")))
    }

    fn play(&self, steps: Vec<Step>, request: &Message<'_>, session: &mut Session) {
        for step in steps {
            match step {
                Step::Delay(time) => {
                    if session.outbox.queue.wait_for(time, Queue::ending).is_some() {
                        return;
                    }
                }
                Step::Emit(name, emit) => {
                    if let Err(error) = emit(&session.context) {
                        let failure = format!("cannot emit {name}: {error}");
                        self.state.update(|state| state.fail(failure));
                    }
                }
                Step::Answer(answer) => session.answer_exactly(request, answer(request)),
                Step::Disconnect => session.outbox.finish(Ok(())),
            }
        }
    }
}

impl Catalog for Script {
    fn query_commands(&self, request: &Message<'_>) -> Outcome {
        let commands = self
            .state
            .quietly(|state| Vec::from_iter(state.commands.clone()));
        built_in::query_commands(request, &commands)
    }

    fn query_schema(&self, request: &Message<'_>) -> Outcome {
        built_in::query_schema(request, &self.state.quietly(|state| state.schema()))
    }
}

impl Responder for Script {
    fn respond(&self, request: &Message<'_>, session: &mut Session) {
        let objection = match self.state.update(|state| state.take(request)) {
            Ok(expected) => return self.play(expected.steps, request, session),
            Err(objection) => objection,
        };
        let outcome = session.built_in(request, self).unwrap_or_else(|| {
            let command = describe(request.name().unwrap_or_default(), request.raw_payload());
            let failure = format!("unexpected {command}: {objection}");
            let error = CommandError::generic(format!("mock: {failure}"));
            self.state.update(|state| state.fail(failure));
            Err(error)
        });
        session.answer_exactly(request, outcome);
    }
}
