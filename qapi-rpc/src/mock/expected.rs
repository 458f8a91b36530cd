//! One line of a script: which command, how often, and what the mock then does.

use std::fmt;
use std::panic::{AssertUnwindSafe, Location, catch_unwind};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use qapi_core::{Command, DecodeError, Message};
use serde::de::DeserializeOwned;

use crate::server::client::Request;

/// How much of a command's arguments a report shows, in characters.
const SHOWN: usize = 2000;

type Check = Box<dyn Fn(&Message<'_>) -> Result<bool, DecodeError> + Send>;

/// Does its part for a request, or says why it could not.
type Action = Box<dyn FnMut(&Request) -> Result<(), String> + Send>;

/// An expectation that is met several times plays the same steps, perhaps for two clients at once.
#[derive(Clone)]
pub(super) enum Step {
    Delay(Duration),
    Act(Arc<Mutex<Action>>),
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Count {
    Exactly(usize),
    /// Once, or not at all.
    Optional,
    /// As often as it comes, or not at all.
    Any,
}

pub(super) struct Expected {
    pub(super) name: &'static str,
    /// For the report.
    arguments: String,
    location: &'static Location<'static>,
    check: Check,
    pub(super) allows_oob: bool,
    pub(super) needs_oob: bool,
    #[cfg(unix)]
    pub(super) needs_fd: bool,
    /// Whether the command is one that is answered only when it fails.
    pub(super) is_silent: bool,
    pub(super) count: Count,
    pub(super) received: usize,
    pub(super) steps: Vec<Step>,
    /// The names of the events that the steps emit.
    pub(super) events: Vec<&'static str>,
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
            allows_oob: C::ALLOW_OOB,
            needs_oob: false,
            #[cfg(unix)]
            needs_fd: false,
            is_silent: !C::SUCCESS_RESPONSE,
            count: Count::Exactly(1),
            received: 0,
            steps: Vec::new(),
            events: Vec::new(),
        }
    }

    /// Whether the test fails unless the command comes again.
    pub(super) fn is_owed(&self) -> bool {
        matches!(self.count, Count::Exactly(count) if self.received < count)
    }

    /// Whether the command may not come again.
    pub(super) fn is_used_up(&self) -> bool {
        match self.count {
            Count::Exactly(count) => self.received >= count,
            Count::Optional => self.received > 0,
            Count::Any => false,
        }
    }

    /// Says why `request` is not this command, if it is not.
    pub(super) fn objection(&self, request: &Request) -> Option<String> {
        if request.message.name() != Some(self.name) {
            return Some("it is another command".into());
        }
        match (request.is_oob(), self.allows_oob, self.needs_oob) {
            (true, false, _) => return Some("the command cannot run out of band".into()),
            (false, _, true) => return Some("it was not sent out of band".into()),
            _ => {}
        }
        #[cfg(unix)]
        if self.needs_fd && !request.context.has_fd() {
            return Some(match request.client.hub.settings.receive_fds {
                true => "no file descriptor came with it".into(),
                false => "the mock was built without `receive_fds(true)`".into(),
            });
        }
        match catch_unwind(AssertUnwindSafe(|| (self.check)(&request.message))) {
            Ok(Ok(true)) => None,
            Ok(Ok(false)) => Some("its arguments do not match".into()),
            Ok(Err(error)) => Some(format!("its arguments are invalid: {error}")),
            Err(_) => Some("the check of its arguments panicked".into()),
        }
    }

    /// The report's line for an expectation that is still owed.
    pub(super) fn shortfall(&self) -> String {
        match (self.received, self.count) {
            (received @ 1.., Count::Exactly(count)) => {
                format!("received only {received} of {count} times {self}")
            }
            _ => format!("never received {self}"),
        }
    }
}

impl fmt::Display for Expected {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let command = describe(self.name, &self.arguments);
        write!(f, "{command}, expected at {}", self.location)
    }
}

/// A command as a report shows it.
pub(super) fn describe(name: &str, arguments: &str) -> String {
    match arguments.char_indices().nth(SHOWN) {
        _ if arguments == "{}" => name.to_owned(),
        Some((end, _)) => format!("{name} {}...", &arguments[..end]),
        None => format!("{name} {arguments}"),
    }
}
