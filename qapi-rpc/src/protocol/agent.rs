//! What is particular to the guest agent: one command at a time, and syncing.
//!
//! The channel into a guest outlives both ends. It may hold half a command from an earlier
//! client, or a reply that nobody read, and the agent may start or stop at any time.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use qapi_core::{Message, MessageKind};

use super::calls::{Calls, Reply};
use super::decoder::Input;
use super::ids::{self, CallId};
use super::request::{Outgoing, Request};
use crate::error::Fault;
use crate::syntax::SENTINEL;

/// The wait for a sync's answer doubles from the first of these to the second.
pub(super) const FIRST_RETRY: Duration = Duration::from_millis(250);
const SLOWEST_RETRY: Duration = Duration::from_secs(2);

#[derive(Clone, Copy, PartialEq)]
enum State {
    /// Nothing is known about the channel.
    Unsynced,
    /// Input is dropped until the latest sync is answered.
    Syncing {
        retry_at: Option<Instant>,
    },
    /// `fresh` if the agent has answered a sync since the next command was queued.
    Idle {
        fresh: bool,
    },
    Running(CallId),
    /// A command that answers only on failure was sent. The sync behind it shows when it is done.
    Silent {
        id: CallId,
        sync_sent: bool,
    },
}

pub(super) struct Agent {
    state: State,
    /// Whether to sync even with no command waiting.
    connecting: bool,
    first_token: u64,
    latest_token: u64,
    patience: Duration,
    after_sentinel: bool,
}

/// What to send to the agent.
pub(super) enum Next {
    Request(Request),
    Sync(Outgoing),
}

impl Agent {
    pub(super) fn new() -> Self {
        let token = ids::random();
        Self {
            state: State::Unsynced,
            connecting: true,
            first_token: token,
            latest_token: token,
            patience: FIRST_RETRY,
            after_sentinel: false,
        }
    }

    pub(super) fn has_answered(&self) -> bool {
        !self.connecting
    }

    pub(super) fn is_synced(&self) -> bool {
        !matches!(self.state, State::Unsynced | State::Syncing { .. })
    }

    pub(super) fn next(&mut self, queue: &mut VecDeque<Request>) -> Option<Next> {
        match self.state {
            State::Unsynced if self.connecting || !queue.is_empty() => Some(self.start_sync()),
            // Silence means success only from an agent that has just proved to be there.
            State::Idle { fresh: false } if queue.front()?.silent => Some(self.start_sync()),
            State::Idle { .. } => {
                let request = queue.pop_front()?;
                let (id, sync_sent) = (request.id, false);
                self.state = match request.silent {
                    true => State::Silent { id, sync_sent },
                    false => State::Running(id),
                };
                Some(Next::Request(request))
            }
            State::Silent {
                id,
                sync_sent: false,
            } => {
                self.state = State::Silent {
                    id,
                    sync_sent: true,
                };
                // No sentinel: the error that it provokes would pass for the command's.
                Some(self.sync_after(&[]))
            }
            _ => None,
        }
    }

    fn start_sync(&mut self) -> Next {
        self.state = State::Syncing { retry_at: None };
        self.sync_after(&[SENTINEL])
    }

    fn sync_after(&mut self, prefix: &[u8]) -> Next {
        self.latest_token += 1;
        let token = self.latest_token;
        let command = r#"{"execute":"guest-sync-delimited","arguments":"#;
        let line = format!("{command}{{\"id\":{token}}}}}\n");
        Next::Sync([prefix, line.as_bytes()].concat().into())
    }

    /// Gives up on a sync that has gone unanswered. Returns whether it did.
    pub(super) fn tick(&mut self, now: Instant) -> bool {
        let State::Syncing { retry_at } = &mut self.state else {
            return false;
        };
        let overdue = now >= *retry_at.get_or_insert(now + self.patience);
        if overdue {
            self.patience = SLOWEST_RETRY.min(self.patience * 2);
            self.state = State::Unsynced;
        }
        overdue
    }

    fn current(&self) -> Option<CallId> {
        match self.state {
            State::Running(id) | State::Silent { id, .. } => Some(id),
            _ => None,
        }
    }

    /// Notes that the last sync may be hours old, and so vouches for no silent command.
    pub(super) fn expire_sync(&mut self) {
        if let State::Idle { fresh } = &mut self.state {
            *fresh = false;
        }
    }

    /// Notes that nobody waits for a call any longer.
    pub(super) fn abandon(&mut self, id: CallId) {
        if self.current() == Some(id) {
            self.state = State::Unsynced;
        }
    }

    pub(super) fn receive(&mut self, input: Input, calls: &mut Calls) {
        let delimited = std::mem::take(&mut self.after_sentinel);
        match input {
            Input::Sentinel => self.after_sentinel = true,
            Input::Message(message) => self.receive_message(message, delimited, calls),
            Input::Fault(fault) if self.is_synced() => self.lose_sync(Err(fault), calls),
            Input::Fault(_) | Input::Unknown(_) => {}
        }
    }

    fn receive_message(&mut self, message: Message<'static>, delimited: bool, calls: &mut Calls) {
        if !matches!(message.kind(), MessageKind::Return | MessageKind::Error) {
            return;
        }
        let is_error = message.kind() == MessageKind::Error;
        let is_ours = self.current().is_some() && message.id() == self.current();
        // Old agents echo no id. With one command in flight, the reply can only be to that.
        let is_anonymous = message.raw_id().is_none();
        match self.state {
            State::Running(id) if is_ours || (is_anonymous && !is_error && !delimited) => {
                self.state = State::Idle { fresh: false };
                calls.finish(id, Ok(Reply::Message(message)));
            }
            _ if delimited && !is_error => self.receive_sync(message.payload().ok(), calls),
            // More is on its way: the sync behind a silent command, or further parse errors.
            _ if self.is_synced() && (is_ours || is_anonymous) => {
                self.lose_sync(Ok(Reply::Message(message)), calls);
            }
            _ => {}
        }
    }

    fn receive_sync(&mut self, token: Option<u64>, calls: &mut Calls) {
        let Some(token) = token else { return };
        match self.state {
            State::Syncing { .. }
            | State::Silent {
                sync_sent: true, ..
            } if token == self.latest_token => {
                if let Some(id) = self.current() {
                    calls.finish(id, Ok(Reply::Silence));
                }
                self.state = State::Idle { fresh: true };
                self.connecting = false;
                self.patience = FIRST_RETRY;
            }
            // The agent is there, only slow. Further retries would keep the latest sync unanswered.
            State::Syncing { .. } if (self.first_token..self.latest_token).contains(&token) => {
                self.patience = SLOWEST_RETRY * 2;
                self.state = State::Syncing { retry_at: None };
            }
            _ => {}
        }
    }

    fn lose_sync(&mut self, outcome: Result<Reply, Fault>, calls: &mut Calls) {
        if let Some(id) = self.current() {
            calls.finish(id, outcome);
        }
        self.state = State::Unsynced;
    }
}
