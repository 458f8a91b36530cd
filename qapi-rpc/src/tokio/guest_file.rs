//! A file in the guest as an asynchronous stream.

use std::future::poll_fn;
use std::pin::Pin;
use std::task::{Context, Poll, ready};
use std::{fmt, io};

use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};

use super::GuestAgent;
use super::link::TaskLink;
use crate::Error;
use crate::client::{Access, OpenFile};

type File = OpenFile<TaskLink>;

/// A file in the guest, as an [`AsyncRead`] or an [`AsyncWrite`]. It behaves as
/// [`blocking::GuestFile`](crate::blocking::GuestFile) does.
///
/// ```no_run
/// use qapi_schema::tokio::{GuestAgent, GuestFile};
///
/// async fn upload(agent: &GuestAgent, mut data: &[u8]) -> Result<(), Box<dyn std::error::Error>> {
///     let mut target = GuestFile::create(agent, "/tmp/data").await?;
///     tokio::io::copy(&mut data, &mut target).await?;
///     Ok(target.close().await?)
/// }
/// ```
///
/// **End a write with [`close`](Self::close)**, which alone tells whether it all arrived.
/// `shutdown` only flushes.
///
/// Cancelling a read, a write or a flush loses nothing: the next one takes its transfer up.
/// Dropping the file instead closes it, and may leave the last MiB unwritten.
pub struct GuestFile {
    /// `None` while a transfer has it.
    file: Option<File>,
    transfer: Option<Transfer>,
}

/// An exchange with the agent, which gives the file back when it ends.
struct Transfer {
    step: Step,
    future: Pin<Box<dyn Future<Output = Transferred> + Send + Sync>>,
}

type Transferred = (File, Result<(), Error>);

#[derive(Clone, Copy, PartialEq)]
enum Step {
    Fill,
    Drain,
    Flush,
}

impl GuestFile {
    /// Opens a file for reading. The guest can make any file endless, so bound what you keep.
    ///
    /// Cancelling closes the file, once the agent has opened it.
    pub async fn open(agent: &GuestAgent, path: &str) -> Result<Self, Error> {
        Self::new(agent, path, Access::Read).await
    }

    /// Opens a file for writing, and empties it if it exists.
    ///
    /// **Anyone in the guest can read and write a new file**: see [`GuestAgent::write_file`].
    /// Cancelling closes the file, once the agent has opened it.
    pub async fn create(agent: &GuestAgent, path: &str) -> Result<Self, Error> {
        Self::new(agent, path, Access::Write).await
    }

    async fn new(agent: &GuestAgent, path: &str, access: Access) -> Result<Self, Error> {
        let file = Some(File::open(&agent.handle, path, access).await?);
        let transfer = None;
        Ok(Self { file, transfer })
    }

    /// Sends what is left to write, and closes the file. It fails unless everything that was
    /// written has reached the guest's file system. The file is given up either way.
    pub async fn close(mut self) -> Result<(), Error> {
        poll_fn(|context| self.poll_idle(context).map_ok(drop)).await?;
        self.take_file().close().await
    }

    fn take_file(&mut self) -> File {
        self.file.take().expect("no transfer is under way")
    }

    /// Finishes the transfer that is under way, if any, and gives the file.
    fn poll_idle(&mut self, context: &mut Context<'_>) -> Poll<Result<&mut File, Error>> {
        if let Some(Transfer { future, .. }) = &mut self.transfer {
            let (file, outcome) = ready!(future.as_mut().poll(context));
            (self.file, self.transfer) = (Some(file), None);
            outcome?;
        }
        Poll::Ready(Ok(self.file.as_mut().expect("no transfer is under way")))
    }

    fn start(&mut self, step: Step) {
        let mut file = self.take_file();
        let future = Box::pin(async move {
            let outcome = match step {
                Step::Fill => file.fill().await,
                Step::Drain => file.drain().await,
                Step::Flush => file.flush().await,
            };
            (file, outcome)
        });
        self.transfer = Some(Transfer { step, future });
    }

    /// Waits until the file has bytes to read, or room to write.
    fn poll_ready(
        &mut self,
        context: &mut Context<'_>,
        access: Access,
    ) -> Poll<Result<&mut File, Error>> {
        let file = ready!(self.poll_idle(context))?;
        file.check(access)?;
        match access {
            Access::Read if file.needs_fill() => self.start(Step::Fill),
            Access::Write if file.needs_drain() => self.start(Step::Drain),
            _ => {}
        }
        self.poll_idle(context)
    }
}

impl AsyncRead for GuestFile {
    fn poll_read(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
        buffer: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        let file = ready!(self.poll_ready(context, Access::Read)).map_err(Error::into_io)?;
        buffer.put_slice(file.take(buffer.remaining()));
        Poll::Ready(Ok(()))
    }
}

impl AsyncWrite for GuestFile {
    fn poll_write(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
        bytes: &[u8],
    ) -> Poll<io::Result<usize>> {
        let file = ready!(self.poll_ready(context, Access::Write)).map_err(Error::into_io)?;
        Poll::Ready(Ok(file.put(bytes)))
    }

    fn poll_flush(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        if (self.transfer.as_ref()).is_none_or(|transfer| transfer.step != Step::Flush) {
            ready!(self.poll_idle(context)).map_err(Error::into_io)?;
            self.start(Step::Flush);
        }
        self.poll_idle(context).map_ok(drop).map_err(Error::into_io)
    }

    fn poll_shutdown(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        self.poll_flush(context)
    }
}

impl fmt::Debug for GuestFile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("GuestFile").field(&self.file).finish()
    }
}
