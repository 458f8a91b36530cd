//! Matches commands against expectations, plays their steps, and reports what went wrong.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::time::Duration;

use qapi_core::server::{Outcome, built_in, encode_return};
use qapi_core::{CommandError, Message};
use serde_json::json;

use super::expected::{Count, Expected, Step, describe};
use crate::server::client::{Catalog, Request, Responder};
use crate::server::outbox::Queue;
use crate::server::watched::Watched;
use crate::sync::lock;

/// How many failures are kept, so that a client in a retry loop cannot bury the first.
const KEPT: usize = 20;

/// What a QMP client sends after a command that is answered only when it fails. Replies come in
/// order, so the reply to this one shows that the command has succeeded.
const FOLLOW_UP: &str = "query-version";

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
    /// Each command that the script has named, and whether it may run out of band.
    commands: BTreeMap<&'static str, bool>,
    events: BTreeSet<&'static str>,
    /// The clients whose next command may be a [`FOLLOW_UP`].
    owing_follow_up: BTreeSet<u64>,
}

impl State {
    /// How many of the open expectations a request may meet: those up to the first that is owed.
    fn reach(&self, may_overtake: bool) -> usize {
        if self.any_order || may_overtake {
            return self.open.len();
        }
        let first_owed = self.open.iter().position(Expected::is_owed);
        first_owed.map_or(self.open.len(), |index| index + 1)
    }

    /// Finds the expectation that `request` meets, or says why there is none. The earliest with a
    /// count goes first, and then the latest without one.
    fn find(&self, request: &Request) -> Result<usize, String> {
        let reachable = (0..self.reach(request.is_oob())).map(|index| (index, &self.open[index]));
        let counted = reachable.clone().filter(|(_, it)| it.count != Count::Any);
        let standing = reachable.rev().filter(|(_, it)| it.count == Count::Any);
        let (mut namesake, mut next_in_line) = (None, None);
        for (index, expected) in counted.chain(standing) {
            let Some(objection) = expected.objection(request) else {
                return Ok(index);
            };
            let explanation = || format!("it is not {expected}: {objection}");
            if request.message.name() == Some(expected.name) {
                namesake.get_or_insert_with(explanation);
            } else if expected.is_owed() && !self.any_order {
                next_in_line.get_or_insert_with(explanation);
            }
        }
        let explanation = namesake.or(next_in_line);
        Err(explanation.unwrap_or_else(|| "no expectation is open for it".into()))
    }

    /// Counts `request` towards the expectation that it meets, and gives the steps to play.
    fn meet(&mut self, request: &Request) -> Result<Vec<Step>, String> {
        let index = self.find(request)?;
        let expected = &mut self.open[index];
        expected.received += 1;
        if expected.is_silent {
            self.owing_follow_up.insert(request.client.number);
        }
        let steps = expected.steps.clone();
        if expected.is_used_up() {
            self.open.remove(index);
        }
        Ok(steps)
    }

    /// Whether `request` is the client's own [`FOLLOW_UP`], and not the tested code's.
    fn take_follow_up(&mut self, request: &Request) -> bool {
        let is_follow_up = !request.is_oob()
            && self.owing_follow_up.remove(&request.client.number)
            && request.message.name() == Some(FOLLOW_UP);
        // A script that expects the command here may mean either of them.
        if let Some(index) = is_follow_up.then(|| self.find(request).ok()).flatten() {
            let count = &mut self.open[index].count;
            if *count == Count::Exactly(1) {
                *count = Count::Optional;
            }
        }
        is_follow_up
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
        let command = |(name, allows_oob)| {
            json!({
                "name": name,
                "meta-type": "command",
                "arg-type": "0",
                "ret-type": "0",
                "allow-oob": allows_oob,
            })
        };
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
        self.state.visit(|state| {
            state.commands.insert(expected.name, expected.allows_oob);
            state.events.extend(&expected.events);
            if !expected.is_used_up() {
                state.open.push_back(expected);
            }
        });
    }

    pub(super) fn allow_any_order(&self) {
        self.state.visit(|state| state.any_order = true);
    }

    /// Waits up to `timeout` for the script to end, empties it, and words what went wrong.
    pub(super) fn report(&self, timeout: Duration) -> Option<String> {
        self.state.wait_for(timeout, |state| {
            let is_met = !state.open.iter().any(Expected::is_owed);
            (is_met || !state.failures.is_empty()).then_some(())
        });
        let lines = self.state.visit(|state| {
            let mut lines = std::mem::take(&mut state.failures);
            match std::mem::take(&mut state.further_failures) {
                0 => {}
                count => lines.push(format!("and {count} more such failures")),
            }
            let owed = state.open.drain(..).filter(Expected::is_owed);
            lines.extend(owed.map(|it| it.shortfall()));
            lines
        });
        let heading = "the mock's expectations were not met:";
        (!lines.is_empty()).then(|| format!("{heading}\n  - {}", lines.join("\n  - ")))
    }

    fn play(&self, steps: Vec<Step>, request: &Request) {
        for step in steps {
            match step {
                Step::Delay(time) => {
                    let queue = &request.client.outbox.queue;
                    if queue.wait_for(time, Queue::ending).is_some() {
                        return;
                    }
                }
                Step::Act(action) => {
                    let outcome = lock(&action)(request);
                    if let Err(failure) = outcome {
                        self.state.update(|state| state.fail(failure));
                    }
                }
            }
        }
    }
}

impl Catalog for Script {
    fn query_commands(&self, request: &Message<'_>) -> Outcome {
        let names = |state: &mut State| Vec::from_iter(state.commands.keys().copied());
        built_in::query_commands(request, &self.state.visit(names))
    }

    fn query_schema(&self, request: &Message<'_>) -> Outcome {
        built_in::query_schema(request, &self.state.visit(|state| state.schema()))
    }
}

impl Responder for Script {
    fn respond(&self, request: &Request) {
        let message = &request.message;
        if self.state.update(|state| state.take_follow_up(request)) {
            let greeting = request.client.hub.greeting();
            let version = json!({"qemu": greeting.version, "package": greeting.package});
            return request.answer_exactly(encode_return(message, &version, true));
        }
        let objection = match self.state.update(|state| state.meet(request)) {
            Ok(steps) => return self.play(steps, request),
            Err(objection) => objection,
        };
        let outcome = request.built_in(self).unwrap_or_else(|| {
            let command = describe(message.name().unwrap_or_default(), message.raw_payload());
            let failure = format!("unexpected {command}: {objection}");
            let error = CommandError::generic(format!("mock: {failure}"));
            self.state.update(|state| state.fail(failure));
            Err(error)
        });
        request.answer_exactly(outcome);
    }
}
