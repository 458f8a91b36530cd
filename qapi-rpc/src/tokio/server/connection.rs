//! One connection: a future that reads and runs requests, beside one that writes.

use std::future::poll_fn;
use std::io;
use std::pin::{Pin, pin};
use std::sync::Arc;
use std::task::Poll;

use qapi_core::server::{Call, Outcome};
use qapi_core::{CommandError, Message};
use tokio::io::{AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt};

use super::unless;
use crate::server::hub::Hub;
use crate::server::outbox::{Outbox, Queue};
use crate::server::session::Session;
use crate::server::{AsyncService, READ_SIZE};

pub(super) async fn serve(
    hub: &Arc<Hub>,
    service: &AsyncService,
    reader: impl AsyncRead,
    writer: impl AsyncWrite,
) -> io::Result<()> {
    let slot = match hub.admit() {
        Ok(slot) => slot,
        Err(cause) => {
            // The client is turned away whether or not it hears the reason.
            let _ = send(pin!(writer), &hub.refusal(&cause)).await;
            return Err(cause);
        }
    };
    let outbox = &slot.outbox;
    let writing = async {
        let written = unless(outbox.queue.until(Queue::closed), write_all(outbox, writer));
        outbox.close(written.await.unwrap_or(Ok(())));
    };
    let reading = async {
        outbox.finish(read_all(Session::new(&slot), reader, service).await);
    };
    unless(outbox.queue.until(Queue::cut), both(writing, reading)).await;
    outbox.outcome()
}

/// Polls `first` first, so that a flood of input cannot use up the task's budget before it writes.
async fn both(first: impl Future<Output = ()>, second: impl Future<Output = ()>) {
    let (mut first, mut second) = (pin!(first), pin!(second));
    let (mut first_done, mut second_done) = (false, false);
    poll_fn(|task| {
        first_done = first_done || first.as_mut().poll(task).is_ready();
        second_done = second_done || second.as_mut().poll(task).is_ready();
        match first_done && second_done {
            true => Poll::Ready(()),
            false => Poll::Pending,
        }
    })
    .await;
}

async fn read_all(
    mut session: Session,
    reader: impl AsyncRead,
    service: &AsyncService,
) -> io::Result<()> {
    let mut reader = pin!(reader);
    let mut buffer = vec![0; READ_SIZE];
    loop {
        let ending = session.outbox.queue.until(Queue::ending);
        let mut bytes = match unless(ending, reader.read(&mut buffer)).await {
            None | Some(Ok(0)) => return Ok(()),
            Some(Ok(count)) => &buffer[..count],
            Some(Err(error)) if error.kind() == io::ErrorKind::Interrupted => continue,
            Some(Err(error)) => return Err(error),
        };
        while !bytes.is_empty() {
            if !session.outbox.queue.until(Queue::turn).await {
                return Ok(());
            }
            if let Some(request) = session.receive(&mut bytes) {
                let request = Arc::new(request);
                let outcome = run(service, &request, &session).await;
                session.answer(&request, outcome);
            }
            session.outbox.end_turn();
            // One read may hold thousands of messages, and other tasks must get their turn.
            tokio::task::coop::consume_budget().await;
        }
    }
}

async fn run(
    service: &AsyncService,
    request: &Arc<Message<'static>>,
    session: &Session,
) -> Outcome {
    let context = &session.context;
    let Some(blocking) = service.as_blocking() else {
        return service.call(Call { request, context }).await;
    };
    let (service, request, context) = (blocking.clone(), request.clone(), context.clone());
    let running = tokio::task::spawn_blocking(move || {
        let (request, context) = (&*request, &*context);
        service.call(Call { request, context })
    });
    let lost = |_| {
        Err(CommandError::generic(
            "the server's runtime is shutting down",
        ))
    };
    running.await.unwrap_or_else(lost)
}

async fn write_all(outbox: &Outbox, writer: impl AsyncWrite) -> io::Result<()> {
    let mut writer = pin!(writer);
    while let Some(batch) = outbox.queue.until(Queue::batch).await {
        send(writer.as_mut(), &batch).await?;
        outbox.written();
    }
    match writer.shutdown().await {
        // The client has gone first, with all that it was owed.
        Err(error) if error.kind() == io::ErrorKind::NotConnected => Ok(()),
        outcome => outcome,
    }
}

async fn send(mut writer: Pin<&mut impl AsyncWrite>, bytes: &[u8]) -> io::Result<()> {
    writer.write_all(bytes).await?;
    writer.flush().await
}
