//! One connection: a future that reads and runs requests, beside one that writes.

use std::future::poll_fn;
use std::io;
use std::pin::pin;
use std::sync::Arc;
use std::task::Poll;

use qapi_core::server::{Call, Outcome};
use qapi_core::{CommandError, Message};
use tokio::io::AsyncReadExt;

use super::unless;
use crate::protocol::Outgoing;
use crate::server::hub::Hub;
use crate::server::outbox::{Outbox, Queue};
use crate::server::session::Session;
use crate::server::{AsyncService, READ_SIZE};
use crate::tokio::transport::{ReadHalf, Transport, WriteHalf};

pub(super) async fn serve(
    hub: &Arc<Hub>,
    service: &AsyncService,
    transport: Transport,
) -> io::Result<()> {
    let (reader, mut writer) = (transport.reader, transport.writer);
    let slot = match hub.admit() {
        Ok(slot) => slot,
        Err(cause) => {
            // The client is turned away whether or not it hears the reason.
            let _ = send(&mut writer, hub.refusal(&cause)).await;
            hang_up(writer).await;
            return Err(cause);
        }
    };
    let outbox = &slot.outbox;
    let writing = async {
        let written = unless(outbox.queue.until(Queue::closed), write_all(outbox, writer));
        outbox.close(written.await.unwrap_or(Ok(())));
    };
    let reading = async {
        let mut session = Session::new(&slot);
        outbox.finish(read_all(&mut session, reader, service).await);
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
    session: &mut Session,
    mut reader: ReadHalf,
    service: &AsyncService,
) -> io::Result<()> {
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
                let outcome = run(service, &request, session).await;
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

async fn write_all(outbox: &Outbox, mut writer: WriteHalf) -> io::Result<()> {
    while let Some(batch) = outbox.queue.until(Queue::batch).await {
        send(&mut writer, batch).await?;
        outbox.written();
    }
    hang_up(writer).await;
    Ok(())
}

async fn hang_up(mut writer: WriteHalf) {
    // All output has been flushed, so a failure here costs the client nothing.
    let _ = poll_fn(|task| writer.poll_shutdown(task)).await;
}

async fn send(writer: &mut WriteHalf, bytes: Vec<u8>) -> io::Result<()> {
    let mut outgoing = Outgoing::from(bytes);
    while !outgoing.rest().is_empty() {
        let written = poll_fn(|task| writer.poll_write(task, &outgoing)).await?;
        outgoing.advance(written)?;
    }
    poll_fn(|task| writer.poll_flush(task)).await
}
