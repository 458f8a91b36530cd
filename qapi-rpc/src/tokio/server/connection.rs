//! One connection: its reader, its worker and its writer are three futures in one task.

use std::future::poll_fn;
use std::io;
use std::pin::pin;
use std::sync::Arc;
use std::task::Poll;

use qapi_core::CommandError;

use super::stream::{Reader, Writer};
use super::unless;
use crate::server::client::{Backlog, Client, Request};
use crate::server::hub::Hub;
use crate::server::outbox::{Outbox, Queue};
use crate::server::session::Session;
use crate::server::{AsyncService, READ_SIZE};
use crate::tokio::Transport;

pub(super) async fn serve(
    hub: &Arc<Hub>,
    service: &AsyncService,
    transport: Transport,
) -> io::Result<()> {
    let output = Writer::new(transport.writer);
    let slot = match hub.admit() {
        Ok(slot) => slot,
        Err(cause) => {
            // The client is turned away whether or not it hears the reason.
            let _ = output.send(hub.refusal(&cause)).await;
            output.hang_up().await;
            return Err(cause);
        }
    };
    let outbox = &slot.outbox;
    let mut input = Reader::new(transport.reader, &output);
    let writing = async {
        let written = unless(
            outbox.queue.until(Queue::closed),
            write_all(outbox, &output),
        )
        .await;
        output.close();
        outbox.close(written.unwrap_or(Ok(())));
    };
    let reading = async {
        let mut session = Session::new(&slot);
        let (client, mut outcome) = (session.client.clone(), Ok(()));
        let requests = async {
            outcome = read_all(&mut session, &mut input, service).await;
            client.end_backlog();
        };
        both(work_off_backlog(&client, service), requests).await;
        outbox.finish(outcome);
        unless(outbox.queue.until(Queue::closed), input.discard_rest()).await;
    };
    unless(outbox.queue.until(Queue::abandoned), both(writing, reading)).await;
    outbox.outcome()
}

/// Polls `first` first, so that a flood of input cannot use up the task's budget before its turn.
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
    input: &mut Reader<'_>,
    service: &AsyncService,
) -> io::Result<()> {
    let (client, mut buffer) = (session.client.clone(), vec![0; READ_SIZE]);
    loop {
        let ending = client.outbox.queue.until(Queue::ending);
        let mut bytes = match unless(ending, input.read(session, &mut buffer)).await {
            None | Some(Ok(0)) => return Ok(()),
            Some(Ok(count)) => &buffer[..count],
            Some(Err(error)) if error.kind() == io::ErrorKind::Interrupted => continue,
            Some(Err(error)) => return Err(error),
        };
        while !bytes.is_empty() {
            let Some(turn) = client.turn().await else {
                return Ok(());
            };
            if let Some(request) = session.receive(&mut bytes) {
                respond(service, request).await;
            }
            drop(turn);
            client.backlog.until(Backlog::has_room).await;
            // One read may hold thousands of messages, and other tasks must get their turn.
            tokio::task::coop::consume_budget().await;
        }
    }
}

async fn work_off_backlog(client: &Client, service: &AsyncService) {
    while client.backlog.until(Backlog::has_work).await {
        let turn = client.turn().await;
        if let Some(request) = client.take_from_backlog(turn.as_ref()) {
            respond(service, request).await;
        }
    }
}

async fn respond(service: &AsyncService, request: Request) {
    let Some(blocking) = service.as_blocking().cloned() else {
        return request.answer(service.call(request.call()).await);
    };
    let request = Arc::new(request);
    let shared = request.clone();
    let running = tokio::task::spawn_blocking(move || blocking.call(shared.call()));
    let lost = |_| {
        Err(CommandError::generic(
            "the server's runtime is shutting down",
        ))
    };
    request.answer(running.await.unwrap_or_else(lost));
}

async fn write_all(outbox: &Outbox, output: &Writer) -> io::Result<()> {
    while let Some(batch) = outbox.queue.until(Queue::batch).await {
        output.send(batch).await?;
        outbox.written();
    }
    output.hang_up().await;
    if output.is_tcp {
        // Only a shutdown ends a connection before its input, and that has a time limit.
        outbox.queue.until(Queue::input_ended).await;
    }
    Ok(())
}
