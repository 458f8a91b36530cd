//! A client that shares no code with the server, and can send anything.

use std::io::{BufRead, BufReader, ErrorKind, IoSlice, Read, Write};
use std::mem::MaybeUninit;
use std::net::TcpStream;
use std::os::fd::{BorrowedFd, OwnedFd};
use std::os::unix::net::UnixStream;
use std::time::{Duration, Instant};

use qapi_schema::Address;
use qapi_schema::serde_json::{self, Value, json};
use qapi_test_support::Peer;
use rustix::net::{SendAncillaryBuffer, SendAncillaryMessage, SendFlags};

/// Only a test that is failing waits this long.
pub const PATIENCE: Duration = Duration::from_secs(60);

/// Polls until `condition` holds.
#[track_caller]
pub fn eventually(mut condition: impl FnMut() -> bool) {
    let deadline = Instant::now() + PATIENCE;
    while !condition() {
        assert!(Instant::now() < deadline, "the condition never held");
        std::thread::sleep(Duration::from_millis(5));
    }
}

pub struct Wire(BufReader<UnixStream>);

impl Wire {
    pub fn over(socket: UnixStream) -> Self {
        socket.set_read_timeout(Some(PATIENCE)).unwrap();
        socket.set_write_timeout(Some(PATIENCE)).unwrap();
        Self(BufReader::new(socket))
    }

    pub fn connect(address: &Address) -> Self {
        Self::over(match address {
            Address::Unix(path) => UnixStream::connect(path).unwrap(),
            // Reads, writes and timeouts are the same calls on either kind of socket.
            Address::Tcp { host, port } => {
                OwnedFd::from(TcpStream::connect((&**host, *port)).unwrap()).into()
            }
            _ => unreachable!("{address}"),
        })
    }

    pub fn to(peer: &Peer) -> Self {
        Self::over(UnixStream::connect(peer.socket()).unwrap())
    }

    /// Reads the greeting and negotiates.
    pub fn negotiated(mut self) -> Self {
        assert!(self.receive()["QMP"].is_object());
        assert_eq!(self.execute("qmp_capabilities"), json!({"return": {}}));
        self
    }

    pub fn socket(&self) -> &UnixStream {
        self.0.get_ref()
    }

    pub fn send(&mut self, bytes: impl AsRef<[u8]>) {
        self.socket().write_all(bytes.as_ref()).unwrap();
    }

    /// Sends `text` in one write, with `descriptors` attached.
    pub fn send_with(&mut self, text: &str, descriptors: &[BorrowedFd<'_>]) {
        let mut space = [MaybeUninit::uninit(); rustix::cmsg_space!(ScmRights(64))];
        let mut control = SendAncillaryBuffer::new(&mut space);
        assert!(control.push(SendAncillaryMessage::ScmRights(descriptors)));
        let bytes = [IoSlice::new(text.as_bytes())];
        let sent = rustix::net::sendmsg(self.socket(), &bytes, &mut control, SendFlags::empty());
        assert_eq!(sent, Ok(text.len()));
    }

    pub fn line(&mut self) -> Vec<u8> {
        let mut line = Vec::new();
        self.0.read_until(b'\n', &mut line).unwrap();
        line
    }

    #[track_caller]
    pub fn receive(&mut self) -> Value {
        let line = self.line();
        assert!(!line.is_empty(), "the connection was closed");
        serde_json::from_slice(&line).unwrap()
    }

    #[track_caller]
    pub fn ask(&mut self, bytes: impl AsRef<[u8]>) -> Value {
        self.send(bytes);
        self.receive()
    }

    #[track_caller]
    pub fn execute(&mut self, name: &str) -> Value {
        self.ask(json!({"execute": name}).to_string())
    }

    #[track_caller]
    pub fn call(&mut self, name: &str, arguments: Value) -> Value {
        self.ask(json!({"execute": name, "arguments": arguments}).to_string())
    }

    /// Shows that the connection works, and that nothing else was waiting to be read.
    #[track_caller]
    pub fn assert_alive(&mut self) {
        let reply = self.ask(r#"{"execute":"ping","id":"alive"}"#);
        assert_eq!(reply, json!({"return": {}, "id": "alive"}));
    }

    /// Everything up to the end of the connection.
    pub fn rest(&mut self) -> Vec<u8> {
        let mut rest = Vec::new();
        match self.0.read_to_end(&mut rest) {
            Err(error) if error.kind() != ErrorKind::ConnectionReset => panic!("{error}"),
            _ => rest,
        }
    }
}

/// Checks that `reply` is an error of `class` whose description holds `words`.
#[track_caller]
pub fn assert_error(reply: &Value, class: &str, words: &str) {
    let desc = reply["error"]["desc"].as_str().unwrap_or_default();
    assert!(
        reply["error"]["class"] == class && desc.contains(words),
        "expected {class} with {words:?}, found {reply}"
    );
}
