//! Reads what a child prints, so that it never blocks, and keeps the end of it.

use std::collections::VecDeque;
use std::io::{self, Read};
use std::sync::{Arc, Condvar, Mutex};
use std::time::Duration;

use os_pipe::{PipeReader, PipeWriter};
use rustix::event::{PollFd, PollFlags};
use rustix::io::Errno;

use crate::lock;

/// How many bytes are kept. QEMU gives its reason for ending last, in a few lines.
const TAIL_LENGTH: usize = 64 << 10;

#[derive(Debug)]
pub(crate) struct Output {
    /// Read only with `tail` locked.
    pipe: PipeReader,
    tail: Mutex<Tail>,
    closing: Condvar,
}

#[derive(Default)]
struct Tail {
    bytes: VecDeque<u8>,
    /// How many came before `bytes`.
    dropped: u64,
    is_closed: bool,
}

impl Output {
    /// Also gives the end that the child writes to.
    pub(super) fn start() -> io::Result<(Arc<Self>, PipeWriter)> {
        let (pipe, writer) = os_pipe::pipe()?;
        let output = Arc::new(Self {
            pipe,
            tail: Mutex::default(),
            closing: Condvar::new(),
        });
        let drained = Arc::clone(&output);
        let thread = std::thread::Builder::new().name("qapi-vm-output".into());
        thread.spawn(move || drained.drain())?;
        Ok((output, writer))
    }

    /// How many bytes have been printed so far.
    pub(crate) fn length(&self) -> u64 {
        let mut tail = lock(&self.tail);
        tail.catch_up(&self.pipe);
        tail.dropped + tail.bytes.len() as u64
    }

    /// What is kept of the output after its first `start` bytes. It reads the pipe itself, so it
    /// has all that was printed before the call even if the thread lags.
    pub(crate) fn text_from(&self, start: u64) -> String {
        let mut tail = lock(&self.tail);
        tail.catch_up(&self.pipe);
        let skipped = start.saturating_sub(tail.dropped) as usize;
        String::from_utf8_lossy(&tail.bytes.make_contiguous()[skipped..]).into_owned()
    }

    /// Waits until no process can write to it any more.
    pub(super) fn block_until_closed(&self, timeout: Duration) {
        let is_open = |tail: &mut Tail| !tail.is_closed;
        drop((self.closing).wait_timeout_while(lock(&self.tail), timeout, is_open));
    }

    fn drain(&self) {
        loop {
            let mut pipe = [PollFd::new(&self.pipe, PollFlags::IN)];
            let has_writers = match rustix::event::poll(&mut pipe, None) {
                Ok(_) | Err(Errno::INTR) => (pipe[0].revents() - PollFlags::IN).is_empty(),
                Err(_) => false,
            };
            let mut tail = lock(&self.tail);
            tail.catch_up(&self.pipe);
            if !has_writers {
                tail.is_closed = true;
                return self.closing.notify_all();
            }
        }
    }
}

impl Tail {
    /// Reads what the pipe holds now, which never blocks.
    fn catch_up(&mut self, pipe: &PipeReader) {
        let waiting = rustix::io::ioctl_fionread(pipe).unwrap_or(0);
        let _ = io::copy(&mut pipe.take(waiting), &mut self.bytes);
        let excess = self.bytes.len().saturating_sub(TAIL_LENGTH);
        self.bytes.drain(..excess);
        self.dropped += excess as u64;
    }
}

impl std::fmt::Debug for Tail {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{} bytes", self.bytes.len())
    }
}
