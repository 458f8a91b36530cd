//! Reads and writes whole files in the guest.

use std::io;

use super::commands::{Base64, GuestFileClose, GuestFileOpen, GuestFileRead, GuestFileWrite};
use super::{Handle, Link};
use crate::Error;

/// Large enough that round trips do not count, and small enough to let other calls in between.
const CHUNK: usize = 1024 * 1024;

impl<L: Link> Handle<L> {
    pub(crate) async fn read_file(&self, path: &str, limit: usize) -> Result<Vec<u8>, Error> {
        let file = OpenFile::open(self, path, "rb").await?;
        let outcome = file.read_all(limit).await;
        file.close(outcome).await
    }

    pub(crate) async fn write_file(&self, path: &str, contents: &[u8]) -> Result<(), Error> {
        let file = OpenFile::open(self, path, "wb").await?;
        let outcome = file.write_all(contents).await;
        file.close(outcome).await
    }
}

/// The agent keeps a file open until it is told otherwise, even after its client has left.
struct OpenFile<'a, L: Link> {
    agent: &'a Handle<L>,
    path: &'a str,
    handle: i64,
    is_closed: bool,
}

impl<'a, L: Link> OpenFile<'a, L> {
    async fn open(agent: &'a Handle<L>, path: &'a str, mode: &str) -> Result<Self, Error> {
        Ok(Self {
            handle: agent.execute(&GuestFileOpen { path, mode }).await?,
            agent,
            path,
            is_closed: false,
        })
    }

    async fn read_all(&self, limit: usize) -> Result<Vec<u8>, Error> {
        // Half leaves room for base64 and the envelope.
        let largest = CHUNK.min(self.agent.message_limit() / 2);
        let (handle, mut contents) = (self.handle, Vec::new());
        loop {
            // One byte more than is allowed tells a file at the limit from one over it.
            let count = largest.min((limit - contents.len()).saturating_add(1));
            let chunk = self.agent.execute(&GuestFileRead { handle, count }).await?;
            contents.extend_from_slice(&chunk.bytes.0);
            if contents.len() > limit {
                let path = self.path.to_owned();
                return Err(Error::FileTooLarge { path, limit });
            } else if chunk.eof {
                return Ok(contents);
            } else if chunk.bytes.0.is_empty() {
                return Err(self.stalled("read"));
            }
        }
    }

    async fn write_all(&self, mut rest: &[u8]) -> Result<(), Error> {
        let handle = self.handle;
        while !rest.is_empty() {
            let offered = rest.len().min(CHUNK);
            let bytes = Base64(&rest[..offered]);
            rest = match self
                .agent
                .execute(&GuestFileWrite { handle, bytes })
                .await?
                .count
            {
                0 => return Err(self.stalled("write")),
                count if count <= offered => &rest[count..],
                count => {
                    return Err(Error::protocol(format!(
                        "the agent claims to have written {count} of {offered} bytes"
                    )));
                }
            };
        }
        Ok(())
    }

    /// The agent opens files without blocking, so a pipe or a device may have nothing to give.
    fn stalled(&self, verb: &str) -> Error {
        let action = format!("{verb} guest file {:?}", self.path);
        Error::io(action, io::ErrorKind::WouldBlock.into())
    }

    /// Closing flushes, so its failure is the write's.
    async fn close<T>(mut self, outcome: Result<T, Error>) -> Result<T, Error> {
        if matches!(outcome, Err(Error::Timeout(_))) {
            return outcome;
        }
        let handle = self.handle;
        let closed = self.agent.execute(&GuestFileClose { handle }).await;
        self.is_closed = !matches!(closed, Err(Error::Timeout(_)));
        outcome.and_then(|value| closed.map(|_| value))
    }
}

impl<L: Link> Drop for OpenFile<'_, L> {
    /// The agent never gives out a handle twice, so a second close can do no harm.
    fn drop(&mut self) {
        if !self.is_closed {
            let handle = self.handle;
            self.agent.execute_detached(&GuestFileClose { handle });
        }
    }
}
