//! Sees to it that each file that we open in the guest is closed, and closed only once.
//!
//! The agent keeps a file open after its client has left, with whatever it has buffered, and
//! writes that out when it exits: over anything that was written since. But when a close fails,
//! the agent keeps the handle of the file that it has freed, and a second close crashes it.
//!
//! A file goes by the id of the call that opened it, which is known before its handle is.

use std::collections::{BTreeMap, VecDeque};

use qapi_core::{Message, MessageKind};

use crate::protocol::ids::CallId;
use crate::protocol::request::{FileUse, Request};

struct OpenFile {
    handle: i64,
    /// Whether the user sent `guest-file-open` themselves, and has yet to be given the handle.
    is_users: bool,
}

#[derive(Default)]
pub(super) struct Files {
    open: BTreeMap<CallId, OpenFile>,
    /// Closes, and last writes before them, that nobody waits for.
    pub(super) cleanup: VecDeque<Request>,
}

impl Files {
    /// Notes that a command is being sent.
    pub(super) fn sending(&mut self, file_use: FileUse) {
        if let FileUse::Close { opened_by } = file_use {
            self.open.remove(&opened_by);
        }
    }

    /// Notes the reply to the command `id`.
    pub(super) fn answered(&mut self, id: CallId, file_use: FileUse, reply: &Message<'_>) {
        if let (FileUse::Open { is_users }, MessageKind::Return) = (file_use, reply.kind()) {
            if let Ok(handle) = reply.payload() {
                // An agent that has restarted may give a handle out again. Closing the earlier
                // file would then close this one.
                self.open.retain(|_, earlier| earlier.handle != handle);
                self.open.insert(id, OpenFile { handle, is_users });
            }
        }
    }

    /// Notes that the caller has the outcome of call `id`. A file of the user's is now their job.
    pub(super) fn delivered(&mut self, id: CallId) {
        if self.open.get(&id).is_some_and(|file| file.is_users) {
            self.open.remove(&id);
        }
    }

    /// Closes the file that call `id` opened, if it is still open, after `last_write`.
    pub(super) fn release(&mut self, id: CallId, last_write: Option<Request>) {
        if let Some(OpenFile { handle, .. }) = self.open.remove(&id) {
            self.cleanup.extend(last_write);
            self.cleanup.push_back(Request::close_file(handle, id));
        }
    }

    /// Closes every file but the user's own.
    pub(super) fn release_all(&mut self) {
        let ours = self.open.iter().filter(|(_, file)| !file.is_users);
        for id in Vec::from_iter(ours.map(|(id, _)| *id)) {
            self.release(id, None);
        }
    }
}
