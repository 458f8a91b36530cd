//! The session on simulated time, for what a real clock would make slow or unsteady.

mod agent;
mod events;
mod handshake;
mod model;
mod monitor;
mod properties;

use std::task::{Poll, Waker};
use std::time::{Duration, Instant};

use serde_json::{Value, json};

use super::*;
use crate::error::Fault;
use crate::{Awaited, Error};

const AGENT: Peer = Peer::Agent { has_hung_up: false };
const EVENT_CAPACITY: usize = 3;

macro_rules! assert_fails {
    ($outcome:expr, $error:pat $(if $guard:expr)?) => {
        match $outcome {
            Err($error) $(if $guard)? => {}
            other => panic!("expected {}, got {other:?}", stringify!($error $(if $guard)?)),
        }
    };
}
use assert_fails;

fn greeting() -> Value {
    let version = json!({"qemu": {"major": 9, "minor": 2, "micro": 0}});
    json!({"QMP": {"version": version, "capabilities": ["oob"]}})
}

fn error(desc: &str) -> Value {
    json!({"error": {"class": "GenericError", "desc": desc}})
}

/// A session with its decoder, and a clock that moves only when it is told to.
struct Rig {
    session: Session,
    decoder: Decoder,
    now: Instant,
    /// Whether the latest output began with 0xFF.
    was_reset: bool,
}

impl Rig {
    fn new(peer: Peer) -> Self {
        let settings = Settings {
            message_limit: 1000,
            event_capacity: EVENT_CAPACITY,
            trace_payloads: false,
        };
        Self {
            session: Session::new(peer, &settings, "test"),
            decoder: Decoder::new(settings.message_limit),
            now: Instant::now(),
            was_reset: false,
        }
    }

    /// A monitor that has sent its negotiation, and that request.
    fn negotiating() -> (Self, Value) {
        let mut rig = Self::new(Peer::Monitor);
        rig.receive(greeting());
        let request = rig.expect("qmp_capabilities");
        (rig, request)
    }

    fn monitor() -> Self {
        let (mut rig, request) = Self::negotiating();
        rig.reply(&request, json!({}));
        rig.connected().unwrap();
        rig
    }

    fn agent() -> Self {
        let mut rig = Self::new(AGENT);
        rig.answer_sync();
        rig.connected().unwrap();
        rig
    }

    fn is_connecting(&mut self) -> bool {
        self.session.poll_connected(Waker::noop()).is_pending()
    }

    /// How connecting went, with the deadline passing now if it is not over.
    fn connected(&mut self) -> Result<(), Error> {
        self.session.finish_connecting(self.now)
    }

    fn pass(&mut self, milliseconds: u64) {
        self.session.tick(self.now);
        self.now += Duration::from_millis(milliseconds);
        self.session.tick(self.now);
    }

    fn feed(&mut self, bytes: impl AsRef<[u8]>) {
        for piece in bytes.as_ref().chunks(1000) {
            self.decoder.spare()[..piece.len()].copy_from_slice(piece);
            self.decoder.filled(piece.len()).unwrap();
            while let Some(incoming) = self.decoder.next_incoming() {
                self.session.receive(incoming);
            }
        }
    }

    fn receive(&mut self, message: Value) {
        self.feed(message.to_string());
    }

    fn reply(&mut self, request: &Value, value: Value) {
        self.receive(json!({"return": value, "id": request["id"]}));
    }

    fn sent(&mut self) -> Option<Value> {
        let outgoing = self.session.next_output()?;
        self.session.written();
        self.was_reset = outgoing.rest()[0] == 0xFF;
        Some(serde_json::from_slice(&outgoing.rest()[self.was_reset.into()..]).unwrap())
    }

    #[track_caller]
    fn expect(&mut self, command: &str) -> Value {
        let request = self.sent().expect("a request");
        assert_eq!(request["execute"], command, "{request}");
        request
    }

    fn reply_to_sync(&mut self, sync: &Value) {
        self.feed(b"\xFF");
        self.receive(json!({"return": sync["arguments"]["id"]}));
    }

    #[track_caller]
    fn answer_sync(&mut self) {
        let sync = self.expect("guest-sync-delimited");
        self.reply_to_sync(&sync);
    }

    fn submit(&mut self, request: Request) -> CallId {
        let id = request.id;
        self.session.submit(request).unwrap();
        id
    }

    fn call(&mut self, name: &str) -> CallId {
        self.submit(request(name))
    }

    /// A call's outcome, with its deadline passing now if it has none.
    fn outcome(&mut self, id: CallId) -> Result<Value, Error> {
        self.session.take_outcome(id)?.decode("test")
    }
}

/// `yank` runs out of band.
fn request(name: &str) -> Request {
    let mut request = Request::raw(name, &Value::Null).unwrap();
    request.out_of_band = name == "yank";
    request
}
