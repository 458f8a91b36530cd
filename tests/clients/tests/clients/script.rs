//! A peer that the test plays, step by step. It shares no code with the clients.

use std::io::{BufRead, BufReader, Read, Write};
use std::os::unix::net::UnixStream;
use std::time::Duration;

use serde_json::{Value, json};

pub use std::thread::spawn as background;

/// For what must happen, however loaded the machine.
pub const LONG: Duration = Duration::from_secs(120);

/// For what must time out. Nothing else may depend on it.
pub const SHORT: Duration = Duration::from_millis(30);

macro_rules! assert_fails {
    ($outcome:expr, $error:pat $(if $guard:expr)?) => {
        match $outcome {
            Err($error) $(if $guard)? => {}
            other => panic!("expected {}, got {other:?}", stringify!($error $(if $guard)?)),
        }
    };
}

pub(crate) use assert_fails;

pub struct Script<S = UnixStream> {
    stream: BufReader<S>,
    /// Whether the latest request came after the byte 0xFF.
    pub delimited: bool,
    /// Whether the test has had its sync answered. Repeats, which load can cause, are answered
    /// without its help.
    synced: bool,
}

impl Script {
    pub fn pair() -> (UnixStream, Self) {
        let (client, server) = UnixStream::pair().unwrap();
        server.set_read_timeout(Some(LONG)).unwrap();
        (client, Self::new(server))
    }
}

impl<S: Read + Write> Script<S> {
    pub fn new(stream: S) -> Self {
        Self {
            stream: BufReader::new(stream),
            delimited: false,
            synced: false,
        }
    }

    pub fn stream(&self) -> &S {
        self.stream.get_ref()
    }

    pub fn write(&mut self, bytes: impl AsRef<[u8]>) {
        self.stream.get_mut().write_all(bytes.as_ref()).unwrap();
    }

    pub fn send(&mut self, message: Value) {
        self.write(format!("{message}\r\n"));
    }

    pub fn greet(&mut self) {
        self.greet_with(&["oob"]);
    }

    pub fn greet_with(&mut self, capabilities: &[&str]) {
        let version = json!({"qemu": {"major": 9, "minor": 2, "micro": 1}, "package": "test"});
        self.send(json!({"QMP": {"version": version, "capabilities": capabilities}}));
    }

    pub fn negotiated(mut self) -> Self {
        self.greet();
        self.answer("qmp_capabilities", json!({}));
        self
    }

    /// The next request, or `None` once the client has closed.
    pub fn read(&mut self) -> Option<Value> {
        loop {
            let mut line = Vec::new();
            match self.stream.read_until(b'\n', &mut line) {
                Err(error) if error.kind() == std::io::ErrorKind::ConnectionReset => return None,
                Ok(0) => return None,
                read => read.unwrap(),
            };
            self.delimited = line[0] == 0xFF;
            let request: Value =
                serde_json::from_slice(&line[usize::from(self.delimited)..]).unwrap();
            if !(self.synced && request["execute"] == "guest-sync-delimited") {
                self.synced = false;
                return Some(request);
            }
            self.reply_to_sync(&request);
        }
    }

    #[track_caller]
    pub fn expect(&mut self, command: &str) -> Value {
        let request = self.read().expect("the client is still there");
        assert_eq!(request["execute"], command, "{request}");
        request
    }

    #[track_caller]
    pub fn expect_close(&mut self) {
        assert_eq!(self.read(), None);
    }

    pub fn reply(&mut self, request: &Value, value: Value) {
        self.send_with_id(request, json!({ "return": value }));
    }

    /// Expects a command, replies to it, and returns its arguments.
    #[track_caller]
    pub fn answer(&mut self, command: &str, value: Value) -> Value {
        let request = self.expect(command);
        self.reply(&request, value);
        request["arguments"].clone()
    }

    pub fn refuse(&mut self, request: &Value, class: &str) {
        self.send_with_id(
            request,
            json!({"error": {"class": class, "desc": "refused"}}),
        );
    }

    fn send_with_id(&mut self, request: &Value, mut reply: Value) {
        if let Some(id) = request.get("id") {
            reply["id"] = id.clone();
        }
        self.send(reply);
    }

    pub fn parse_error(&mut self, desc: &str) {
        self.send(json!({"error": {"class": "GenericError", "desc": desc}}));
    }

    pub fn event(&mut self, name: &str, data: Value) {
        let timestamp = json!({"seconds": 12, "microseconds": 34});
        self.send(json!({"timestamp": timestamp, "event": name, "data": data}));
    }

    pub fn device_deleted(&mut self, device: &str) {
        self.event("DEVICE_DELETED", json!({"device": device, "path": "/p"}));
    }

    /// Answers as the agent does: it objects to the byte 0xFF, then leads its reply with one.
    pub fn reply_to_sync(&mut self, request: &Value) {
        if self.delimited {
            self.parse_error("stray byte");
        }
        self.write(b"\xFF");
        self.send(json!({"return": request["arguments"]["id"]}));
        self.synced = true;
    }

    /// Leaves any further syncs to be answered without the test's help.
    pub fn expect_repeated_syncs(&mut self) {
        self.synced = true;
    }

    #[track_caller]
    pub fn answer_sync(&mut self) {
        self.synced = false;
        let request = self.expect("guest-sync-delimited");
        self.reply_to_sync(&request);
    }
}
