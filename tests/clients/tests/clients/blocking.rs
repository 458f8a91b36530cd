//! The suite on the blocking clients.

use std::io::{Read as ReadExt, Write as WriteExt};
use std::net::TcpListener;
use std::os::unix::net::{UnixListener, UnixStream};
use std::process::{Child, Command, Stdio};

use qapi_schema::blocking::{Client, GuestAgent, GuestFile, Server, Subscription, Transport};
use qapi_schema::{Error, FromEvent, Received};

use crate::script::Script;

#[path = "suite/mod.rs"]
mod suite;

/// From which end of the releases this front end takes its half of the slowest test.
const STARTS_WITH_NEWEST: bool = false;

trait Wait: Sized {
    fn wait(self) -> Self {
        self
    }
}

impl<T, E> Wait for Result<T, E> {}

fn run_helper<T>(helper: impl Future<Output = T> + Send) -> T {
    qapi_schema::portable::block_on(helper)
}

fn socket(stream: UnixStream) -> Transport {
    stream.into()
}

/// The same socket as a reader and a writer that the client knows nothing about.
fn opaque(stream: UnixStream) -> Transport {
    let timeout = Some(std::time::Duration::from_millis(20));
    stream.set_read_timeout(timeout).unwrap();
    Transport::new(stream.try_clone().unwrap(), stream)
}

fn unix_listener(listener: UnixListener) -> UnixListener {
    listener
}

fn tcp_listener(listener: TcpListener) -> TcpListener {
    listener
}

struct KillOnDrop(Child);

impl Drop for KillOnDrop {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

fn child(mut command: Command) -> (Transport, KillOnDrop) {
    command.stdin(Stdio::piped()).stdout(Stdio::piped());
    let mut child = KillOnDrop(command.spawn().unwrap());
    (Transport::child(&mut child.0).unwrap(), child)
}

fn next<E: FromEvent>(events: &mut Subscription<E>) -> Option<Result<Received<E>, Error>> {
    events.next()
}

#[test]
fn a_child_without_both_pipes_is_refused() {
    let mut child = KillOnDrop(Command::new("true").stdout(Stdio::piped()).spawn().unwrap());
    let error = Transport::child(&mut child.0).unwrap_err();
    assert!(error.to_string().contains("must both be piped"), "{error}");
    assert!(child.0.stdout.is_some(), "it keeps the pipe that it has");
}

#[test]
fn a_panic_in_the_users_stream_closes_the_connection() {
    struct Panics;

    impl std::io::Write for Panics {
        fn write(&mut self, _: &[u8]) -> std::io::Result<usize> {
            panic!("this writer is meant to panic")
        }

        fn flush(&mut self) -> std::io::Result<()> {
            Ok(())
        }
    }

    let (stream, mut peer) = Script::pair();
    peer.greet();
    let outcome = Client::builder().attach(Transport::new(stream, Panics));
    assert!(matches!(outcome, Err(Error::Closed)), "{outcome:?}");
}
