//! A peer for the property test. It shares no code with the session.

use std::collections::{BTreeSet, VecDeque};

use serde_json::{Value, json};

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Kind {
    /// Answers a command that it cannot parse with several errors, none with an id.
    Qemu,
    /// Echoes ids, and loses commands when it is told to.
    Lossy,
    /// Echoes no id.
    Anonymous,
    /// Takes only strings as ids.
    TextIds,
    /// Refuses ids, and loses commands when it is told to.
    Agent,
}

/// Each test command has its call's `number` as an argument, and gets that back.
pub(super) struct Model {
    kind: Kind,
    line: Vec<u8>,
    requests: VecDeque<Value>,
    pub(super) output: VecDeque<u8>,
    /// The calls whose commands have arrived whole.
    pub(super) received: BTreeSet<u64>,
    pub(super) has_lost_any: bool,
    pub(super) open_files: BTreeSet<u64>,
    events: u64,
}

impl Model {
    pub(super) fn new(kind: Kind) -> Self {
        let mut model = Self {
            kind,
            line: Vec::new(),
            requests: VecDeque::new(),
            output: VecDeque::new(),
            received: BTreeSet::new(),
            has_lost_any: false,
            open_files: BTreeSet::new(),
            events: 0,
        };
        if kind != Kind::Agent {
            model.send(super::greeting());
        }
        model
    }

    fn send(&mut self, message: Value) {
        self.output.extend(format!("{message}\n").bytes());
    }

    pub(super) fn receive(&mut self, bytes: &[u8]) {
        for &byte in bytes {
            match byte {
                0xFF => self.requests.push_back(Value::Null),
                b'\n' => self.receive_line(),
                _ => self.line.push(byte),
            }
        }
    }

    fn receive_line(&mut self) {
        let request: Value = serde_json::from_slice(&std::mem::take(&mut self.line)).unwrap();
        if let Some(number) = request["arguments"]["number"].as_u64() {
            assert!(self.received.insert(number), "{number} was sent twice");
        }
        match (self.kind, request["execute"].as_str()) {
            (Kind::Qemu | Kind::Lossy, Some("yank")) => self.answer(&request),
            _ => self.requests.push_back(request),
        }
    }

    /// Runs the oldest command.
    pub(super) fn step(&mut self) {
        if let Some(request) = self.requests.pop_front() {
            self.answer(&request);
        }
    }

    /// Loses the oldest command, unless it is silent: no client could tell that from its success.
    pub(super) fn lose(&mut self) {
        let can_lose = |request: &Value| request["execute"] != "guest-shutdown";
        if matches!(self.kind, Kind::Lossy | Kind::Agent)
            && self.requests.front().is_some_and(can_lose)
        {
            self.requests.pop_front();
            self.has_lost_any = true;
        }
    }

    /// Sends an event whose data counts them from one.
    pub(super) fn emit(&mut self) {
        if self.kind != Kind::Agent {
            self.events += 1;
            let event = format!(r#"{{"data":{},"event":"TICK"}}"#, self.events);
            self.output.extend(event.bytes());
        }
    }

    fn answer(&mut self, request: &Value) {
        let (id, arguments) = (&request["id"], &request["arguments"]);
        let refuses_id = match self.kind {
            Kind::TextIds => !id.is_string(),
            Kind::Agent => !id.is_null(),
            _ => false,
        };
        let number = &arguments["number"];
        let mut reply = match request["execute"].as_str().filter(|_| !refuses_id) {
            None => return self.send(super::error("bad request")),
            Some("unparsable") if self.kind == Kind::Qemu => {
                return (0..3).for_each(|_| self.send(super::error("parse error")));
            }
            Some("guest-shutdown") if number.as_u64().unwrap() % 2 == 0 => return,
            Some("failing" | "unparsable" | "guest-shutdown") => super::error(&number.to_string()),
            Some("qmp_capabilities") => json!({"return": {}}),
            Some("query-version") => json!({"return": {"package": ""}}),
            Some("guest-sync-delimited") => {
                self.output.push_back(0xFF);
                json!({"return": arguments["id"]})
            }
            Some("guest-file-close") => {
                let was_open = self
                    .open_files
                    .remove(&arguments["handle"].as_u64().unwrap());
                assert!(was_open, "{request} closes no open file");
                json!({"return": {}})
            }
            Some(name) => {
                if name == "guest-file-open" && self.kind == Kind::Agent {
                    self.open_files.insert(number.as_u64().unwrap());
                }
                json!({ "return": number })
            }
        };
        if !matches!(self.kind, Kind::Anonymous | Kind::Agent) {
            reply["id"] = id.clone();
        }
        self.send(reply);
    }
}
