//! Moves a session's bytes with one task.

use std::future::poll_fn;
use std::io;
use std::pin::Pin;
use std::sync::{Arc, Mutex};
use std::task::{Context, Poll, Waker, ready};
use std::time::{Duration, Instant};

use tokio::time::Sleep;

use super::deadline::before;
use super::transport::{ReadHalf, WriteHalf};
use super::{Channel, Transport};
use crate::client::{Deadline, LONGEST_CLOSE, Link, SharedSession};
use crate::error::Fault;
use crate::protocol::{Outgoing, Session};
use crate::sync::lock;
use crate::{Address, Error};

/// After this many reads the task yields, in case the user's stream never does.
const READS_PER_POLL: usize = 32;

/// The transport lives here and not in the task, so that closing releases it at once.
pub(crate) struct TaskLink {
    session: SharedSession,
    input: Mutex<Option<Channel<ReadHalf>>>,
    output: Mutex<Output>,
}

struct Output {
    /// `None` once closed.
    writer: Option<WriteHalf>,
    current: Option<Outgoing>,
    /// The task's waker, once it has run. A write that has to wait wakes the task, whoever
    /// began it, so a cancelled call cannot leave half a command on the wire.
    task: Option<Waker>,
}

impl Link for TaskLink {
    type Transport = Transport;

    fn now() -> Instant {
        tokio::time::Instant::now().into_std()
    }

    async fn sleep(duration: Duration) {
        tokio::time::sleep(duration).await;
    }

    async fn dial(address: &Address, deadline: Deadline) -> io::Result<Transport> {
        let dialled = before(deadline, Transport::dial(address)).await;
        dialled.unwrap_or_else(|| Err(io::ErrorKind::TimedOut.into()))
    }

    fn describe(transport: &Transport) -> String {
        transport.peer.clone()
    }

    fn open(
        transport: Transport,
        session: SharedSession,
        message_limit: usize,
    ) -> Result<Arc<Self>, Error> {
        let channel = Channel::with_message_limit(transport.reader, message_limit);
        let link = Arc::new(Self {
            session,
            input: Mutex::new(Some(channel)),
            output: Mutex::new(Output {
                writer: Some(transport.writer),
                current: None,
                task: None,
            }),
        });
        tokio::spawn(Task {
            link: Arc::clone(&link),
            closing: None,
        });
        Ok(link)
    }

    fn session(&self) -> &SharedSession {
        &self.session
    }

    #[cfg(unix)]
    fn carries_descriptors(&self) -> bool {
        matches!(lock(&self.output).writer, Some(WriteHalf::Unix(_)) | None)
    }

    fn flush(self: &Arc<Self>) {
        let mut output = lock(&self.output);
        match (output.task.clone(), &output.writer) {
            // The user's stream may need the runtime, and a future can be dropped outside it.
            (Some(task), Some(WriteHalf::Stream(_))) => task.wake(),
            // Writing from here saves a switch to the task.
            (Some(task), _) => self.write(&mut output, &task),
            (None, _) => {}
        }
    }

    async fn wait<T>(
        self: &Arc<Self>,
        deadline: Deadline,
        mut poll: impl FnMut(&mut Session, &Waker) -> Poll<T>,
    ) -> Option<T> {
        tokio::task::coop::consume_budget().await;
        let ready = poll_fn(|context| self.session.with(|session| poll(session, context.waker())));
        before(deadline, ready).await
    }

    fn has_hung_up(&self) -> bool {
        (lock(&self.output).writer.as_ref()).is_some_and(WriteHalf::has_hung_up)
    }

    fn close(self: &Arc<Self>) {
        self.session.with(Session::close);
        if self.session.is_ended() {
            return self.end();
        }
        // The task sees to the rest.
        self.flush();
        lock(&self.output)
            .task
            .as_ref()
            .inspect(|task| task.wake_by_ref());
    }
}

impl TaskLink {
    /// Ends the session, and lets go of the transport.
    fn end(&self) {
        self.session
            .with(|session| session.end(Fault::ClosedLocally));
        lock(&self.input).take();
        let mut output = lock(&self.output);
        output.writer = None;
        if output.current.take().is_some() {
            self.session
                .with(|session| session.write_failed(Fault::ClosedLocally));
        }
        output.task.take().inspect(|task| task.wake_by_ref());
    }

    fn write(&self, output: &mut Output, task: &Waker) {
        let written = self.poll_write(output, &mut Context::from_waker(task));
        if let Poll::Ready(Err(error)) = written {
            output.current = None;
            let fault = Fault::writing(&error);
            self.session.with(|session| session.write_failed(fault));
        }
    }

    fn poll_write(&self, output: &mut Output, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        let Output {
            writer: Some(writer),
            current,
            ..
        } = output
        else {
            return Poll::Ready(Ok(()));
        };
        loop {
            if let Some(outgoing) = current {
                while !outgoing.rest().is_empty() {
                    let count = ready!(writer.poll_write(context, outgoing))?;
                    outgoing.advance(count)?;
                }
                ready!(writer.poll_flush(context))?;
            }
            *current = self.session.with(Session::next_output);
            if current.is_none() {
                return Poll::Ready(Ok(()));
            }
        }
    }

    /// Reads what is there. It is ready when the session has ended.
    fn poll_read(&self, context: &mut Context<'_>) -> Poll<()> {
        let mut input = lock(&self.input);
        for _ in 0..READS_PER_POLL {
            let Some(channel) = input.as_mut().filter(|_| !self.session.is_ended()) else {
                return Poll::Ready(());
            };
            match ready!(channel.poll_fill(context)) {
                Ok(()) => self.session.feed(channel.decoder()),
                Err(fault) => self.session.with(|session| session.end(fault)),
            }
        }
        context.waker().wake_by_ref();
        Poll::Pending
    }
}

struct Task {
    link: Arc<TaskLink>,
    /// Runs while a closed client waits for the agent to close its files.
    closing: Option<Pin<Box<Sleep>>>,
}

impl Future for Task {
    type Output = ();

    fn poll(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<()> {
        let Self { link, closing } = &mut *self;
        // First, so that a close from another thread either is seen below or wakes this task.
        lock(&link.output).task = Some(context.waker().clone());
        let ended = link.poll_read(context);
        link.write(&mut lock(&link.output), context.waker());
        if ended.is_ready() || link.session.is_ended() {
            return Poll::Ready(());
        } else if !link.session.with(|session| session.is_closing()) {
            return Poll::Pending;
        }
        let timer = closing.get_or_insert_with(|| Box::pin(tokio::time::sleep(LONGEST_CLOSE)));
        timer.as_mut().poll(context)
    }
}

impl Drop for Task {
    /// Also runs when the runtime shuts down, or the user's stream panics. There is no waiting
    /// then, but what closes the guest's files still goes out if the socket takes it at once.
    fn drop(&mut self) {
        self.link.close();
        self.link.end();
    }
}
