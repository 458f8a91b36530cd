//! A file in the guest as a blocking stream.

use std::io::{self, Read, Write};

use super::GuestAgent;
use super::link::{ThreadLink, complete};
use crate::Error;
use crate::client::{Access, OpenFile};

/// A file in the guest, to [`Read`] or to [`Write`] in bounded memory, however large it is.
///
/// It moves a MiB at a time, so it needs no buffer around it. The agent's timeout applies to each
/// MiB, and other calls get their turns in between. The file keeps the connection open.
///
/// ```no_run
/// use qapi_schema::blocking::{GuestAgent, GuestFile};
///
/// let agent = GuestAgent::connect("unix:/run/vm.qga")?;
/// let mut target = GuestFile::create(&agent, "/tmp/image.iso")?;
/// std::io::copy(&mut std::fs::File::open("image.iso")?, &mut target)?;
/// target.close()?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// **End a write with [`close`](Self::close)**, which alone tells whether it all arrived. Dropping
/// the file sends what is left and closes it too, but does not wait, and hides any failure.
///
/// Each `io::Error` holds an [`Error`], which `downcast` gives back. After a transfer has failed
/// or timed out, nobody knows how much of it happened, so all later ones fail too.
#[derive(Debug)]
pub struct GuestFile(OpenFile<ThreadLink>);

impl GuestFile {
    /// Opens a file for reading. The guest can make any file endless, so bound what you keep with
    /// [`Read::take`].
    pub fn open(agent: &GuestAgent, path: &str) -> Result<Self, Error> {
        complete(OpenFile::open(&agent.handle, path, Access::Read)).map(Self)
    }

    /// Opens a file for writing, and empties it if it exists.
    ///
    /// **Anyone in the guest can read and write a new file**: see [`GuestAgent::write_file`].
    pub fn create(agent: &GuestAgent, path: &str) -> Result<Self, Error> {
        complete(OpenFile::open(&agent.handle, path, Access::Write)).map(Self)
    }

    /// Sends what is left to write, and closes the file. It fails unless everything that was
    /// written has reached the guest's file system. The file is given up either way.
    pub fn close(self) -> Result<(), Error> {
        complete(self.0.close())
    }
}

impl Read for GuestFile {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.check(Access::Read).map_err(Error::into_io)?;
        if self.0.needs_fill() {
            complete(self.0.fill()).map_err(Error::into_io)?;
        }
        self.0.take(buffer.len()).read(buffer)
    }
}

impl Write for GuestFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.check(Access::Write).map_err(Error::into_io)?;
        if self.0.needs_drain() {
            complete(self.0.drain()).map_err(Error::into_io)?;
        }
        Ok(self.0.put(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        complete(self.0.flush()).map_err(Error::into_io)
    }
}
