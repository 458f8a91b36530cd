//! What can be seen only by looking at the whole process, and so runs alone: leaks and logs.

#![cfg(target_os = "linux")]

use std::fmt::Write as _;
use std::os::unix::net::UnixStream;
use std::process::{Command, Stdio};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use qapi_schema::{Channel, Error, Event, Message, blocking};
use serde_json::json;
use tokio::signal::unix::{SignalKind, signal};
use tracing::span;

const GREETING: &str = r#"{"QMP":{"version":{"qemu":{"major":9,"minor":2,"micro":0}}}}"#;
const SHORT: Duration = Duration::from_millis(30);

#[derive(serde::Deserialize)]
struct Stop {}

impl Event for Stop {
    const NAME: &str = "STOP";
}

#[derive(serde::Serialize)]
struct Pause {}

impl qapi_schema::Command for Pause {
    const NAME: &str = "stop";
    type Returns = qapi_schema::Empty;
}

/// One test, since each part needs the process to itself.
#[test]
fn clients_leave_nothing_behind_and_log_payloads_only_on_request() {
    blocking_clients_leave_nothing();
    tokio_clients_leave_nothing();
    a_dead_child_raises_no_sigpipe();
    payloads_are_logged_only_on_request();
}

/// A socket whose peer answers `count` commands with their own arguments, then stops reading.
fn peer(count: usize) -> (UnixStream, std::thread::JoinHandle<Channel<UnixStream>>) {
    let (client, server) = UnixStream::pair().unwrap();
    let peer = std::thread::spawn(move || {
        let mut channel = Channel::new(server);
        let mut text = GREETING.to_owned();
        for remaining in (0..=count).rev() {
            channel
                .send(&Message::parse(text.as_bytes()).unwrap())
                .unwrap();
            if remaining > 0 {
                let request = channel.recv().unwrap();
                let (arguments, id) = (request.raw_payload(), request.raw_id().unwrap());
                text = format!(r#"{{"return":{arguments},"id":{id}}}"#);
            }
        }
        channel
    });
    (client, peer)
}

fn count(entries: &str) -> usize {
    std::fs::read_dir(format!("/proc/self/{entries}"))
        .unwrap()
        .count()
}

/// The kernel lists a thread for a moment after it has been joined.
fn assert_threads_settle_at(threads: usize) {
    let started = Instant::now();
    while count("task") != threads {
        assert!(started.elapsed().as_secs() < 60, "a thread was left behind");
        std::thread::sleep(SHORT);
    }
}

/// More than a socket or a pipe holds, so that a write is left waiting.
fn large() -> serde_json::Value {
    json!({"text": "a".repeat(1 << 20)})
}

fn blocking_clients_leave_nothing() {
    let (descriptors, threads) = (count("fd"), count("task"));
    let (socket, peer) = peer(1);
    let qemu = blocking::Client::builder().attach(socket).unwrap();
    let (peer, events) = (peer.join().unwrap(), qemu.subscribe::<Stop>());
    let outcome = qemu.with_timeout(SHORT).execute_raw("large", large());
    assert!(matches!(outcome, Err(Error::Timeout(_))));
    drop(qemu);
    assert_eq!(count("fd"), descriptors + 1, "only the peer's end is left");
    assert_threads_settle_at(threads);
    drop((peer, events));

    // Like QEMU, this child outlives its pipes.
    let script =
        format!(r#"echo '{GREETING}'; read line; echo '{{"return":{{}}}}'; exec sleep 600"#);
    let mut command = Command::new("sh");
    command
        .args(["-c", &script])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped());
    let mut child = command.stderr(Stdio::null()).spawn().unwrap();
    let outcome = blocking::Transport::child(&mut child)
        .and_then(|pipes| blocking::Client::builder().attach(pipes))
        .and_then(|qemu| qemu.with_timeout(SHORT).execute_raw("large", large()));
    let left = count("fd");
    assert_threads_settle_at(threads);
    child.kill().unwrap();
    child.wait().unwrap();
    assert!(matches!(outcome, Err(Error::Timeout(_))), "{outcome:?}");
    assert_eq!(left, descriptors);
}

fn tokio_clients_leave_nothing() {
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_all()
        .build()
        .unwrap();
    runtime.block_on(async {
        let descriptors = count("fd");
        let (socket, peer) = peer(1);
        socket.set_nonblocking(true).unwrap();
        let socket = tokio::net::UnixStream::from_std(socket).unwrap();
        let qemu = qapi_schema::tokio::Client::builder()
            .attach(socket)
            .await
            .unwrap();
        let (_peer, _events) = (peer.join().unwrap(), qemu.subscribe::<Stop>());
        let outcome = qemu.with_timeout(SHORT).execute_raw("large", large()).await;
        assert!(matches!(outcome, Err(Error::Timeout(_))));
        assert_eq!(runtime.metrics().num_alive_tasks(), 1);
        drop(qemu);
        assert_eq!(count("fd"), descriptors + 1, "only the peer's end is left");
        tokio::time::sleep(SHORT).await;
        assert_eq!(runtime.metrics().num_alive_tasks(), 0);
    });
}

fn a_dead_child_raises_no_sigpipe() {
    // Its output stays open, so only writing can find out that it no longer reads.
    let script = format!(
        r#"echo '{GREETING}'; read line; exec <&-; echo '{{"return":{{}}}}'; exec sleep 600"#
    );
    let command = || {
        let mut command = Command::new("sh");
        command
            .args(["-c", &script])
            .stdin(Stdio::piped())
            .stdout(Stdio::piped());
        command
    };
    let mut runtime = tokio::runtime::Builder::new_current_thread();
    runtime.enable_all().build().unwrap().block_on(async {
        let mut signals = signal(SignalKind::pipe()).unwrap();

        let mut child = command().spawn().unwrap();
        let outcome = blocking::Transport::child(&mut child)
            .and_then(|pipes| blocking::Client::builder().attach(pipes))
            .map(|qemu| qemu.execute_raw("stop", json!({})));
        child.kill().unwrap();
        child.wait().unwrap();
        assert!(matches!(outcome, Ok(Err(Error::Closed))), "{outcome:?}");

        let mut child = tokio::process::Command::from(command())
            .kill_on_drop(true)
            .spawn()
            .unwrap();
        let (stdout, stdin) = (child.stdout.take().unwrap(), child.stdin.take().unwrap());
        let pipes = qapi_schema::tokio::Transport::new(stdout, stdin);
        let qemu = qapi_schema::tokio::Client::builder()
            .attach(pipes)
            .await
            .unwrap();
        let outcome = qemu.execute_raw("stop", json!({})).await;
        assert!(matches!(outcome, Err(Error::Closed)), "{outcome:?}");

        assert!(tokio::time::timeout(SHORT, signals.recv()).await.is_err());
        // A plain write does raise one.
        let mut ended = Command::new("true").stdin(Stdio::piped()).spawn().unwrap();
        let mut stdin = ended.stdin.take().unwrap();
        ended.wait().unwrap();
        std::io::Write::write(&mut stdin, b"x").unwrap_err();
        signals.recv().await;
    });
}

/// Writes down every field of every event.
struct Log(Arc<Mutex<String>>);

impl tracing::Subscriber for Log {
    fn event(&self, event: &tracing::Event<'_>) {
        write!(self.0.lock().unwrap(), "[{}] ", event.metadata().target()).unwrap();
        event.record(
            &mut |field: &tracing::field::Field, value: &dyn std::fmt::Debug| {
                write!(self.0.lock().unwrap(), "{field}={value:?} ").unwrap();
            },
        );
    }

    fn enabled(&self, _: &tracing::Metadata<'_>) -> bool {
        true
    }

    fn new_span(&self, _: &span::Attributes<'_>) -> span::Id {
        span::Id::from_u64(1)
    }

    fn record(&self, _: &span::Id, _: &span::Record<'_>) {}
    fn record_follows_from(&self, _: &span::Id, _: &span::Id) {}
    fn enter(&self, _: &span::Id) {}
    fn exit(&self, _: &span::Id) {}
}

fn payloads_are_logged_only_on_request() {
    let log = Arc::new(Mutex::new(String::new()));
    tracing::subscriber::set_global_default(Log(Arc::clone(&log))).unwrap();
    for (on_request, mentions) in [(false, 0), (true, 2)] {
        let builder = blocking::Client::builder().trace_payloads(on_request);
        let qemu = builder.attach(peer(2).0).unwrap();
        qemu.execute_raw("set_password", json!({"password": "hunter2"}))
            .unwrap();
        let log = std::mem::take(&mut *log.lock().unwrap());
        assert!(log.contains(r#"command="set_password""#), "{log}");
        assert!(log.contains("kind=Return"), "{log}");
        assert_eq!(log.matches("hunter2").count(), mentions, "{log}");
    }
    each_side_logs_under_its_own_target(&log);
    an_event_that_does_not_come_is_named_with_its_command(&log);
}

fn an_event_that_does_not_come_is_named_with_its_command(log: &Mutex<String>) {
    // Under load a short timeout can pass before the reply.
    let has_timed_out = |timeout| {
        let (socket, _peer) = peer(2);
        let qemu = blocking::Client::builder().attach(socket).unwrap();
        let outcome = qemu
            .with_timeout(timeout)
            .execute_and_wait(Pause {}, |_: &Stop| true);
        matches!(outcome, Err(Error::Timeout(qapi_schema::Awaited::Event)))
    };
    assert!(
        (1..12)
            .map(|doublings| SHORT * (1 << doublings))
            .any(has_timed_out)
    );
    let log = log.lock().unwrap().clone();
    assert!(
        log.contains(r#"event="process::Stop" command="stop""#),
        "{log}"
    );
}

fn each_side_logs_under_its_own_target(log: &Mutex<String>) {
    let mock = qapi_schema::mock::Mock::start().unwrap();
    blocking::Client::connect(mock.address()).unwrap();
    let log = log.lock().unwrap().clone();
    for target in ["[qapi_schema::client]", "[qapi_schema::server]"] {
        assert!(log.contains(target), "{log}");
    }
}
