//! The suite on the tokio clients, and what only they can do: be cancelled.

use std::future::poll_fn;
use std::os::unix::net::UnixStream;
use std::pin::{Pin, pin};
use std::process::{Command, Stdio};
use std::sync::LazyLock;
use std::task::Poll;

use futures_core::Stream;
use qapi_schema::tokio::{Client, GuestAgent, GuestFile, Server, Subscription, Transport};
use qapi_schema::{Error, FromEvent, GuestProgram, Received};
use serde_json::json;
use tokio::io::{AsyncReadExt as ReadExt, AsyncWriteExt as WriteExt};
use tokio::net;
use tokio::runtime::{Builder, Runtime};

use crate::script::{LONG, Script, assert_fails, background};
use crate::types::{DeviceDeleted, Echo, Quit};
use suite::{agent, monitor};

#[path = "suite/mod.rs"]
mod suite;

/// From which end of the releases this front end takes its half of the slowest test.
const STARTS_WITH_NEWEST: bool = true;

static RUNTIME: LazyLock<Runtime> = LazyLock::new(|| {
    let mut builder = Builder::new_multi_thread();
    builder.worker_threads(2).enable_all().build().unwrap()
});

trait Wait: Future + Sized {
    fn wait(self) -> Self::Output {
        // A filter that calls the client gets here from inside another `wait`.
        tokio::task::block_in_place(|| RUNTIME.block_on(self))
    }
}

impl<F: Future> Wait for F {}

fn run_helper<T>(helper: impl Future<Output = T> + Send) -> T {
    helper.wait()
}

fn registered(stream: UnixStream) -> net::UnixStream {
    let _runtime = RUNTIME.enter();
    stream.set_nonblocking(true).unwrap();
    net::UnixStream::from_std(stream).unwrap()
}

fn socket(stream: UnixStream) -> Transport {
    registered(stream).into()
}

/// The same socket as a reader and a writer that the client knows nothing about.
fn opaque(stream: UnixStream) -> Transport {
    let (reader, writer) = registered(stream).into_split();
    Transport::new(reader, tokio::io::BufWriter::new(writer))
}

fn unix_listener(listener: std::os::unix::net::UnixListener) -> net::UnixListener {
    let _runtime = RUNTIME.enter();
    listener.set_nonblocking(true).unwrap();
    net::UnixListener::from_std(listener).unwrap()
}

fn tcp_listener(listener: std::net::TcpListener) -> net::TcpListener {
    let _runtime = RUNTIME.enter();
    listener.set_nonblocking(true).unwrap();
    net::TcpListener::from_std(listener).unwrap()
}

fn child(command: Command) -> (Transport, tokio::process::Child) {
    let _runtime = RUNTIME.enter();
    let mut command = tokio::process::Command::from(command);
    command.stdin(Stdio::piped()).stdout(Stdio::piped());
    let mut child = command.kill_on_drop(true).spawn().unwrap();
    let (stdout, stdin) = (child.stdout.take().unwrap(), child.stdin.take().unwrap());
    (Transport::new(stdout, stdin), child)
}

fn next<E: FromEvent>(events: &mut Subscription<E>) -> Option<Result<Received<E>, Error>> {
    poll_fn(|context| Pin::new(&mut *events).poll_next(context)).wait()
}

/// Polls a future once, expecting it to wait.
fn start(mut future: Pin<&mut impl Future>) {
    let poll = poll_fn(|context| Poll::Ready(future.as_mut().poll(context)));
    assert!(poll.wait().is_pending());
}

#[test]
fn the_reply_to_a_cancelled_call_reaches_no_other() {
    let (qemu, mut peer) = monitor();
    start(pin!(qemu.execute(Echo::new(1))));
    let cancelled = peer.expect("echo");
    let second = RUNTIME.spawn(qemu.execute(Echo::new(2)));
    let request = peer.expect("echo");
    peer.reply(&cancelled, json!(1));
    peer.reply(&request, json!(2));
    assert_eq!(second.wait().unwrap().unwrap(), 2);
}

#[test]
fn a_call_cancelled_in_mid_write_is_still_written_whole() {
    let (qemu, mut peer) = monitor();
    let text = "a".repeat(2 << 20);
    start(pin!(qemu.execute_raw("large", json!({ "text": text }))));
    assert_eq!(peer.expect("large")["arguments"]["text"], text);
    suite::assert_usable(&qemu, &mut peer);
}

#[test]
fn a_call_that_is_never_polled_or_cancelled_in_the_queue_is_never_sent() {
    let (agent, mut peer) = agent();
    drop(agent.execute_raw("unpolled", json!({})));
    let first = RUNTIME.spawn(agent.execute(Echo::new(1)));
    let request = peer.expect("echo");
    start(pin!(agent.execute_raw("queued", json!({}))));
    peer.reply(&request, json!(1));
    assert_eq!(first.wait().unwrap().unwrap(), 1);
    drop(agent);
    peer.expect_close();
}

#[test]
fn a_cancelled_wait_loses_no_event() {
    let (qemu, mut peer) = monitor();
    let mut events = qemu.subscribe::<DeviceDeleted>();
    start(pin!(events.recv()));
    peer.device_deleted("a");
    suite::assert_usable(&qemu, &mut peer);
    start(pin!(events.wait_for(LONG, |event| event.device == "b")));
    assert_eq!(events.recv().wait().unwrap().event.device, "a");
}

#[test]
fn a_cancelled_file_transfer_closes_the_file() {
    let (agent, mut peer) = agent();
    let clone = agent.clone();
    let transfer = RUNTIME.spawn(async move { clone.read_file("/f", 100).await });
    peer.answer("guest-file-open", json!(7));
    peer.expect("guest-file-read");
    transfer.abort();
    assert_eq!(peer.expect("guest-file-close")["arguments"]["handle"], 7);
}

#[test]
fn a_cancelled_read_of_a_guest_file_loses_nothing() {
    let (agent, mut peer) = agent();
    let opening = RUNTIME.spawn(async move { GuestFile::open(&agent, "/f").await });
    peer.answer("guest-file-open", json!(7));
    let mut file = opening.wait().unwrap().unwrap();
    start(pin!(file.read(&mut [0; 10])));
    peer.answer("guest-file-read", json!({"buf-b64": "aGk=", "eof": true}));
    let mut text = String::new();
    file.read_to_string(&mut text).wait().unwrap();
    assert_eq!(text, "hi");
}

#[test]
fn the_end_of_its_runtime_closes_an_agents_files() {
    let runtime = Builder::new_current_thread().enable_all().build().unwrap();
    let (stream, mut peer) = Script::pair();
    let peer = background(move || {
        peer.answer_sync();
        peer.answer("guest-file-open", json!(7));
        peer.expect("guest-file-close")
    });
    let _file = runtime.block_on(async {
        stream.set_nonblocking(true).unwrap();
        let stream = net::UnixStream::from_std(stream).unwrap();
        let agent = GuestAgent::builder().timeout(LONG).attach(stream).await;
        GuestFile::create(&agent.unwrap(), "/f").await.unwrap()
    });
    drop(runtime);
    assert_eq!(peer.join().unwrap()["arguments"]["handle"], 7);
}

#[test]
fn the_end_of_its_runtime_closes_a_client() {
    let runtime = Builder::new_current_thread().enable_all().build().unwrap();
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("qmp");
    let listener = std::os::unix::net::UnixListener::bind(&path).unwrap();
    let peer = background(move || Script::new(listener.accept().unwrap().0).negotiated());
    let qemu = runtime.block_on(Client::connect(&path)).unwrap();
    drop(runtime);
    assert_fails!(qemu.execute(Echo::new(1)).wait(), Error::Closed);
    assert_fails!(qemu.execute(Quit {}).wait(), Error::Closed);
    peer.join().unwrap().expect_close();
}

#[test]
fn closing_the_client_fails_a_queued_quit() {
    let (agent, _peer) = agent();
    let (mut running, mut quit) = (
        pin!(agent.execute(Echo::new(1))),
        pin!(agent.execute(Quit {})),
    );
    start(running.as_mut());
    start(quit.as_mut());
    agent.close();
    assert_fails!(quit.wait(), Error::Closed);
}

/// Compiles only while every future can be spawned.
#[expect(dead_code)]
fn futures_are_send(qemu: Client, agent: GuestAgent, listener: net::UnixListener) {
    tokio::spawn(async move {
        Client::connect("").await?;
        GuestAgent::connect("").await?;
        Client::builder().accept(&listener).await?;
        GuestAgent::builder().accept(&listener).await?;
        qemu.supports("").await?;
        qemu.execute_and_wait(Echo::new(1), |_: &DeviceDeleted| true)
            .await?;
        qemu.subscribe::<DeviceDeleted>()
            .wait_for(LONG, |_| true)
            .await?;
        qemu.subscribe::<DeviceDeleted>().recv().await?;
        agent.supports("").await?;
        agent.run(&GuestProgram::new("")).await?;
        agent.write_file("", b"").await?;
        GuestFile::create(&agent, "").await?.close().await?;
        Ok::<_, Error>(())
    });
}
