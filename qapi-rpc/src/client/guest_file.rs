//! Files in the guest, whole or as streams.

use std::{fmt, io, mem};

use qapi_core::Empty;
use serde_json::json;

use super::replies::{Chunk, Written, to_base64};
use super::{Handle, Link};
use crate::Error;
use crate::protocol::{CallId, FileUse, Request};

/// Large enough that round trips do not count, and small enough to let other calls in between.
const CHUNK: usize = 1024 * 1024;

impl<L: Link> Handle<L> {
    pub(crate) async fn read_file(&self, path: &str, limit: usize) -> Result<Vec<u8>, Error> {
        let mut file = OpenFile::open(self, path, Access::Read).await?;
        let outcome = file.read_all(limit).await;
        file.close_after(outcome).await
    }

    pub(crate) async fn write_file(&self, path: &str, contents: &[u8]) -> Result<(), Error> {
        let mut file = OpenFile::open(self, path, Access::Write).await?;
        let outcome = file.write_all(contents).await;
        file.close_after(outcome).await
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Access {
    Read,
    Write,
}

/// A file that is open in the guest. Dropping it has the session close it, without waiting.
pub(crate) struct OpenFile<L: Link> {
    agent: Handle<L>,
    path: String,
    access: Access,
    handle: i64,
    opened_by: CallId,
    /// What has been fetched, of which `consumed` bytes are read; or what is yet to be sent.
    buffer: Vec<u8>,
    consumed: usize,
    is_at_end: bool,
    /// Whether a transfer has begun and not succeeded, which leaves the file's position unknown.
    is_position_lost: bool,
}

impl<L: Link> OpenFile<L> {
    pub(crate) async fn open(agent: &Handle<L>, path: &str, access: Access) -> Result<Self, Error> {
        if path.contains('\0') {
            return Err(Error::unsupported("a guest file's path cannot hold a NUL"));
        }
        let mode = match access {
            Access::Read => "rb",
            Access::Write => "wb",
        };
        let request = Request::raw("guest-file-open", &json!({"path": path, "mode": mode}))?;
        let opened_by = request.id;
        let request = request.with_file_use(FileUse::Open { is_users: false });
        Ok(Self {
            handle: agent.call(Ok(request)).await?,
            agent: agent.clone(),
            path: path.to_owned(),
            access,
            opened_by,
            buffer: Vec::new(),
            consumed: 0,
            is_at_end: false,
            is_position_lost: false,
        })
    }

    /// Whether the file can be used in this way now.
    pub(crate) fn check(&self, access: Access) -> Result<(), Error> {
        match self.access {
            Access::Read if access == Access::Write => Err(Error::unsupported(
                "the guest file is open only for reading",
            )),
            Access::Write if access == Access::Read => Err(Error::unsupported(
                "the guest file is open only for writing",
            )),
            _ if self.is_position_lost => Err(self.failure(io::Error::other(
                "an earlier transfer failed, and left the file's position unknown",
            ))),
            _ => Ok(()),
        }
    }

    fn failure(&self, error: io::Error) -> Error {
        let verb = match self.access {
            Access::Read => "read",
            Access::Write => "write",
        };
        Error::io(format!("{verb} guest file {:?}", self.path), error)
    }

    /// Fetches at most `count` bytes, and none only at the end of the file.
    async fn fetch(&mut self, count: usize) -> Result<Vec<u8>, Error> {
        // Half leaves room for base64 and the envelope.
        let count = count.min(CHUNK).min(self.agent.message_limit() / 2);
        let arguments = json!({"handle": self.handle, "count": count});
        self.is_position_lost = true;
        let request = Request::raw("guest-file-read", &arguments);
        let Chunk { bytes, eof } = self.agent.call(request).await?;
        (self.is_position_lost, self.is_at_end) = (false, eof);
        if bytes.is_empty() && !eof {
            return Err(self.failure(io::ErrorKind::WouldBlock.into()));
        }
        Ok(bytes)
    }

    async fn read_all(&mut self, limit: usize) -> Result<Vec<u8>, Error> {
        let mut contents = Vec::new();
        while !self.is_at_end {
            // One byte more than is allowed tells a file at the limit from one over it.
            let room = (limit - contents.len()).saturating_add(1);
            contents.extend(self.fetch(room).await?);
            if contents.len() > limit {
                let path = self.path.clone();
                return Err(Error::FileTooLarge { path, limit });
            }
        }
        Ok(contents)
    }

    /// Whether [`Self::fill`] must come before [`Self::take`].
    pub(crate) fn needs_fill(&self) -> bool {
        self.consumed == self.buffer.len() && !self.is_at_end
    }

    pub(crate) async fn fill(&mut self) -> Result<(), Error> {
        // Freed first, so that the allocator can use the same pages again.
        (self.buffer, self.consumed) = (Vec::new(), 0);
        self.buffer = self.fetch(CHUNK).await?;
        Ok(())
    }

    /// Takes at most `count` of the bytes that have been fetched.
    pub(crate) fn take(&mut self, count: usize) -> &[u8] {
        let start = self.consumed;
        self.consumed += count.min(self.buffer.len() - start);
        &self.buffer[start..self.consumed]
    }

    fn write_request(&self, bytes: &[u8]) -> Result<Request, Error> {
        let mut arguments = json!({"handle": self.handle});
        arguments["buf-b64"] = to_base64(bytes).into();
        Request::raw("guest-file-write", &arguments)
    }

    async fn write_all(&mut self, mut rest: &[u8]) -> Result<(), Error> {
        self.is_position_lost = true;
        while !rest.is_empty() {
            let offered = rest.len().min(CHUNK);
            let request = self.write_request(&rest[..offered]);
            let Written { count } = self.agent.call(request).await?;
            rest = match usize::try_from(count) {
                Ok(0) => return Err(self.failure(io::ErrorKind::WouldBlock.into())),
                Ok(count) if count <= offered => &rest[count..],
                _ => {
                    return Err(Error::protocol(format!(
                        "the agent claims to have written {count} of {offered} bytes"
                    )));
                }
            };
        }
        self.is_position_lost = false;
        Ok(())
    }

    /// Whether [`Self::drain`] must come before [`Self::put`].
    pub(crate) fn needs_drain(&self) -> bool {
        self.buffer.len() >= CHUNK
    }

    /// Keeps as many of `bytes` as there is room for, to be sent later, and says how many.
    pub(crate) fn put(&mut self, bytes: &[u8]) -> usize {
        let count = bytes.len().min(CHUNK - self.buffer.len());
        self.buffer.extend_from_slice(&bytes[..count]);
        count
    }

    /// Sends what [`Self::put`] has kept.
    pub(crate) async fn drain(&mut self) -> Result<(), Error> {
        self.check(Access::Write)?;
        let mut buffer = mem::take(&mut self.buffer);
        self.write_all(&buffer).await?;
        buffer.clear();
        self.buffer = buffer;
        Ok(())
    }

    /// Empties our buffer, and then the agent's.
    pub(crate) async fn flush(&mut self) -> Result<(), Error> {
        if self.access == Access::Write {
            self.drain().await?;
            // The agent drops what it could not write, so a later close would not tell.
            self.is_position_lost = true;
            let request = Request::raw("guest-file-flush", &json!({"handle": self.handle}));
            let Empty = self.agent.call(request).await?;
            self.is_position_lost = false;
        }
        Ok(())
    }

    pub(crate) async fn close(mut self) -> Result<(), Error> {
        let outcome = match self.access {
            Access::Read => Ok(()),
            Access::Write => self.drain().await,
        };
        self.close_after(outcome).await
    }

    /// Closing flushes, so its failure is the write's.
    async fn close_after<T>(self, outcome: Result<T, Error>) -> Result<T, Error> {
        // The caller's time is up, so dropping does it.
        if matches!(outcome, Err(Error::Timeout(_))) {
            return outcome;
        }
        let request = Request::close_file(self.handle, self.opened_by);
        let closed = self.agent.call(Ok(request)).await;
        outcome.and_then(|value| closed.map(|Empty| value))
    }
}

impl<L: Link> Drop for OpenFile<L> {
    fn drop(&mut self) {
        let has_unsent = self.access == Access::Write && !self.buffer.is_empty();
        let last_write = has_unsent.then(|| self.write_request(&self.buffer).ok());
        let link = self.agent.link();
        (link.session()).with(|session| session.release_file(self.opened_by, last_write.flatten()));
        link.flush();
    }
}

impl<L: Link> fmt::Debug for OpenFile<L> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?} ({:?})", self.path, self.access)
    }
}
