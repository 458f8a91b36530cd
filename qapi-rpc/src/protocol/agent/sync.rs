//! Gets back in step with an agent, by sending `guest-sync-delimited` until it is answered.
//!
//! Each sync carries a new number, its token, which the answer repeats after the byte 0xFF.
//!
//! A sync goes unanswered if the agent's parser holds half a command from an earlier client.
//! Sending 0xFF first resets QEMU's agent, but some others exit on a byte that is not JSON. So the
//! first try is plain, and the byte comes with the retries.

use std::time::{Duration, Instant};

use qapi_core::{CommandError, Message};

use crate::protocol::ids;
use crate::protocol::request::Outgoing;
use crate::syntax::SENTINEL;

pub(super) const SYNC: &str = "guest-sync-delimited";

/// The wait for a sync's answer doubles from the first of these to the second.
pub(super) const FIRST_RETRY: Duration = Duration::from_millis(250);
const SLOWEST_RETRY: Duration = Duration::from_secs(2);

/// Which of our syncs a reply answers.
#[derive(PartialEq)]
pub(super) enum Answered {
    Latest,
    Earlier,
}

pub(super) struct Syncs {
    first_token: u64,
    latest_token: u64,
    /// How long to wait for the answer to the latest sync.
    patience: Duration,
    retry_at: Option<Instant>,
    /// Whether the latest sync began with 0xFF, and the agent has not complained of that yet.
    expects_complaint: bool,
    /// An error since the sync before the latest, and whether it came after the latest.
    error: Option<(CommandError, bool)>,
}

impl Syncs {
    pub(super) fn new() -> Self {
        let token = ids::random();
        Self {
            first_token: token + 1,
            latest_token: token,
            patience: FIRST_RETRY,
            retry_at: None,
            expects_complaint: false,
            error: None,
        }
    }

    /// The next try. If the agent's silence `has_other_cause`, the reset waits for the slowest
    /// retry, or for an error that shows its parser to be confused.
    pub(super) fn next(&mut self, has_other_cause: bool) -> Outgoing {
        self.error =
            (self.error.take()).and_then(|(error, is_new)| is_new.then_some((error, false)));
        self.expects_complaint = match has_other_cause && self.error.is_none() {
            true => self.patience == SLOWEST_RETRY,
            false => self.patience > FIRST_RETRY,
        };
        self.latest_token += 1;
        self.retry_at = None;
        let token = self.latest_token;
        let line = format!("{{\"execute\":\"{SYNC}\",\"arguments\":{{\"id\":{token}}}}}\n");
        let reset = self.expects_complaint.then_some(SENTINEL);
        Vec::from_iter(reset.into_iter().chain(line.bytes())).into()
    }

    /// Whether the latest sync has gone unanswered for too long.
    pub(super) fn is_overdue(&mut self, now: Instant) -> bool {
        let is_overdue = now >= *self.retry_at.get_or_insert(now + self.patience);
        if is_overdue {
            self.patience = SLOWEST_RETRY.min(self.patience * 2);
        }
        is_overdue
    }

    /// Takes a successful reply that came after 0xFF. The user can send such a sync too.
    pub(super) fn receive_answer(&mut self, reply: &Message<'_>) -> Option<Answered> {
        let ours = self.first_token..=self.latest_token;
        let token = reply.payload().ok().filter(|token| ours.contains(token))?;
        self.error = None;
        if token == self.latest_token {
            self.patience = FIRST_RETRY;
            return Some(Answered::Latest);
        }
        // The agent is there, only slow. Further retries would keep the latest sync unanswered.
        (self.patience, self.retry_at) = (SLOWEST_RETRY * 2, None);
        Some(Answered::Earlier)
    }

    /// Takes an error that came in place of an answer. It may be meant for an earlier client, so
    /// it is given back as a refusal only if it names the sync command.
    pub(super) fn receive_error(&mut self, reply: &Message<'_>) -> Option<CommandError> {
        let error: CommandError = reply.payload().ok()?;
        if error.desc.contains(SYNC) {
            return Some(error);
        } else if !std::mem::take(&mut self.expects_complaint) {
            self.error = Some((error, true));
        }
        None
    }

    /// The error that the latest syncs drew, if any.
    pub(super) fn error(&self) -> Option<CommandError> {
        self.error.as_ref().map(|(error, _)| error.clone())
    }
}
