//! What is particular to the guest agent: one command at a time, syncing, and open files.
//!
//! The channel into a guest outlives both ends. It may hold half a command from an earlier
//! client, or a reply that nobody read, and the agent may start or stop at any time.
//!
//! Commands carry no id, because agents before QEMU 4.0 refuse one, and the guest decides the
//! version. Order does that job: a command is sent only when every earlier reply has come or a
//! sync has been answered since, so the next reply can only be its own.

mod files;
mod sync;

use std::collections::VecDeque;
use std::time::Instant;

use qapi_core::{Message, MessageKind};

use super::calls::{Calls, Reply};
use super::decoder::Incoming;
use super::ids::{self, CallId, IdStyle};
use super::request::{FileUse, Next, Request};
use crate::error::Fault;
use files::Files;
use sync::{Answered, FIRST_RETRY, SYNC, Syncs};

#[derive(Clone, Copy, PartialEq)]
enum State {
    /// Replies that nobody waits for may be on their way.
    Unsynced,
    /// Input is dropped until the latest sync is answered.
    Syncing,
    /// `fresh` if the agent has answered a sync since the next command was queued.
    Idle {
        fresh: bool,
    },
    Running(CallId, FileUse),
    /// A command that answers only on failure was sent. The sync behind it shows when it is done.
    Silent {
        id: CallId,
        sync_sent: bool,
    },
}

pub(super) struct Agent {
    state: State,
    /// Whether no sync has been answered yet, so that one is due even with no command waiting.
    is_connecting: bool,
    /// Whether it ended an earlier connection during the sync, perhaps over the byte 0xFF.
    has_hung_up: bool,
    syncs: Syncs,
    files: Files,
    /// The commands, oldest first, whose replies are still due and have nobody waiting for them.
    abandoned: VecDeque<(CallId, FileUse)>,
    after_sentinel: bool,
}

impl Agent {
    pub(super) fn new(has_hung_up: bool) -> Self {
        Self {
            state: State::Unsynced,
            is_connecting: true,
            has_hung_up,
            syncs: Syncs::new(),
            files: Files::default(),
            abandoned: VecDeque::new(),
            after_sentinel: false,
        }
    }

    pub(super) fn is_connecting(&self) -> bool {
        self.is_connecting
    }

    pub(super) fn is_synced(&self) -> bool {
        !matches!(self.state, State::Unsynced | State::Syncing)
    }

    /// The command that the agent is working on for a caller.
    pub(super) fn current(&self) -> Option<CallId> {
        match self.state {
            State::Running(id, _) | State::Silent { id, .. } => Some(id),
            _ => None,
        }
    }

    /// Why connecting fails, if the agent has answered its syncs with an error.
    pub(super) fn refusal(&self, has_hung_up: bool) -> Option<Fault> {
        let error = self.syncs.error().filter(|_| self.is_connecting)?;
        Some(match has_hung_up {
            true => Fault::Refused(error),
            false => Fault::Command(SYNC, error),
        })
    }

    pub(super) fn next(&mut self, queue: &mut VecDeque<Request>) -> Option<Next> {
        let request = match self.state {
            State::Silent { id, sync_sent } if !sync_sent => {
                let sync_sent = true;
                self.state = State::Silent { id, sync_sent };
                // As a first try it has no 0xFF, whose error would pass for the command's.
                return Some(Next::Sync(self.syncs.next(false)));
            }
            State::Running(..) | State::Silent { .. } => return None,
            // Nobody wants its reply, so it need not wait for a sync.
            _ if !self.files.cleanup.is_empty() => {
                let request = self.files.cleanup.pop_front()?;
                self.abandoned.push_back((request.id, request.file_use));
                self.state = State::Unsynced;
                request
            }
            State::Unsynced if self.is_connecting || !queue.is_empty() => return self.start_sync(),
            State::Unsynced | State::Syncing => return None,
            // Silence means success only from an agent that has just proved to be there.
            State::Idle { fresh: false } if queue.front()?.silent => return self.start_sync(),
            State::Idle { .. } => {
                let request = queue.pop_front()?;
                let (id, sync_sent) = (request.id, false);
                self.state = match request.silent {
                    true => State::Silent { id, sync_sent },
                    false => State::Running(id, request.file_use),
                };
                request
            }
        };
        self.files.sending(request.file_use);
        Some(Next::Request(request.with_id_style(IdStyle::Omitted)))
    }

    fn start_sync(&mut self) -> Option<Next> {
        self.state = State::Syncing;
        let is_busy = !self.abandoned.is_empty();
        Some(Next::Sync(self.syncs.next(is_busy || self.has_hung_up)))
    }

    /// Gives up on a sync that has gone unanswered. Says when to be called again.
    pub(super) fn tick(&mut self, now: Instant) -> Instant {
        if self.state == State::Syncing && self.syncs.is_overdue(now) {
            self.state = State::Unsynced;
            return now;
        }
        now + FIRST_RETRY
    }

    /// Notes that the last sync may be hours old, and so vouches for no silent command.
    pub(super) fn expire_sync(&mut self) {
        if let State::Idle { fresh } = &mut self.state {
            *fresh = false;
        }
    }

    /// Notes that a caller has the outcome of call `id`, or has timed out.
    pub(super) fn call_ended(&mut self, id: CallId) {
        self.files.delivered(id);
        if self.current() == Some(id) {
            self.abandon_current();
        }
    }

    fn abandon_current(&mut self) {
        if let State::Running(id, file_use) = self.state {
            self.abandoned.push_back((id, file_use));
        }
        self.state = State::Unsynced;
    }

    /// Closes the file that call `id` opened, if it is still open, after `last_write`.
    pub(super) fn release_file(&mut self, id: CallId, last_write: Option<Request>) {
        self.files.release(id, last_write);
    }

    /// Gives up the running command, and closes every file that the client has open.
    pub(super) fn start_closing(&mut self) {
        self.abandon_current();
        self.files.release_all();
    }

    /// Whether a file may still be open that we have to close, or have not heard to be closed.
    pub(super) fn has_cleanup_left(&self) -> bool {
        let is_about_file = |(_, file_use): &(CallId, FileUse)| *file_use != FileUse::None;
        !self.files.cleanup.is_empty() || self.abandoned.iter().any(is_about_file)
    }

    /// Fails if no sync can succeed. Bad input costs no more than the call under way.
    pub(super) fn receive(&mut self, incoming: Incoming, calls: &mut Calls) -> Result<(), Fault> {
        match incoming {
            Incoming::Sentinel => self.after_sentinel = true,
            Incoming::Message(message) => return self.receive_message(message, calls),
            Incoming::Fault(fault) => {
                self.after_sentinel = false;
                if let Some(id) = self.current() {
                    calls.finish(id, Err(fault));
                }
                if self.is_synced() {
                    self.abandon_current();
                }
            }
            Incoming::Unknown(_) | Incoming::Skipped(_) => {}
        }
        Ok(())
    }

    fn receive_message(&mut self, reply: Message<'static>, calls: &mut Calls) -> Result<(), Fault> {
        let is_delimited = std::mem::take(&mut self.after_sentinel);
        let is_error = match reply.kind() {
            MessageKind::Greeting if self.is_connecting => {
                let violation = "the peer is a QMP monitor, not a guest agent";
                return Err(Fault::Protocol(violation.into()));
            }
            // Our commands have no id, so that one answers somebody else's.
            _ if !ids::is_anonymous(&reply) => return Ok(()),
            MessageKind::Return => false,
            MessageKind::Error => true,
            _ => return Ok(()),
        };
        if is_delimited && !is_error {
            if let Some(answered) = self.syncs.receive_answer(&reply) {
                self.receive_sync(answered, calls);
                return Ok(());
            }
        }
        if let Some(id) = self.current() {
            // After an error more may follow: further parse errors, or the sync behind it.
            self.state = match self.state {
                State::Running(_, file_use) if !is_error => {
                    self.files.answered(id, file_use, &reply);
                    State::Idle { fresh: false }
                }
                _ => State::Unsynced,
            };
            calls.finish(id, Ok(Reply::Message(reply)));
        } else if let Some((id, file_use)) = self.abandoned.pop_front() {
            self.files.answered(id, file_use, &reply);
            self.files.release(id, None);
        } else if self.is_synced() {
            self.state = State::Unsynced;
        } else if let Some(error) = is_error.then(|| self.syncs.receive_error(&reply)).flatten() {
            return Err(Fault::Command(SYNC, error));
        }
        Ok(())
    }

    fn receive_sync(&mut self, answered: Answered, calls: &mut Calls) {
        let is_awaited = match self.state {
            State::Silent { sync_sent, .. } => sync_sent,
            state => state == State::Syncing,
        };
        if is_awaited && answered == Answered::Latest {
            if let Some(id) = self.current() {
                calls.finish(id, Ok(Reply::Silence));
            }
            self.state = State::Idle { fresh: true };
            self.is_connecting = false;
            self.abandoned.clear();
        }
    }
}
