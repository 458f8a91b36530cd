//! A peer that says what no real one would, and records what it is sent.

use std::io::{BufRead, BufReader, Write};
use std::os::unix::net::{UnixListener, UnixStream};
use std::sync::mpsc::{self, Receiver};
use std::thread;

use serde_json::{Value, json};
use tempfile::TempDir;

/// Would retitle and clear a terminal, and turn its text around.
pub const HOSTILE: &str = "\x1b]0;owned\x07\u{9b}2J\x7f\r\u{202e}";
pub const HOSTILE_ESCAPED: &str = r"\u001b]0;owned\u0007\u009b2J\u007f";

pub struct Scripted {
    pub address: String,
    /// Each request that is not part of a handshake or an introspection.
    pub requests: Receiver<Value>,
    _folder: TempDir,
}

/// A monitor's answer to `query-qmp-schema`, or an agent's to `guest-info`.
pub enum Kind {
    Monitor(Option<Value>),
    Agent(Value),
}

impl Scripted {
    /// The command `hang` is never answered, `refuse` fails, and any other returns its arguments.
    /// `shout` first emits an event. The error and the event are [`HOSTILE`].
    pub fn start(kind: Kind) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("peer.sock");
        let listener = UnixListener::bind(&path).unwrap();
        let (sender, requests) = mpsc::channel();
        thread::spawn(move || {
            for stream in listener.incoming() {
                // An error means that the client has gone.
                let _ = serve(&stream.unwrap(), &kind, &sender);
            }
        });
        Self {
            address: path.to_str().unwrap().to_owned(),
            requests,
            _folder: folder,
        }
    }

    /// A monitor whose commands take a `text`, and a `mode` of which one value is hostile.
    pub fn monitor() -> Self {
        let mut schema = vec![
            json!({"name": "str", "meta-type": "builtin", "json-type": "string"}),
            json!({"name": "1", "meta-type": "enum", "values": ["calm", HOSTILE]}),
            json!({"name": "0", "meta-type": "object", "members": [
                {"name": "text", "type": "str", "default": null},
                {"name": "mode", "type": "1", "default": null},
            ]}),
        ];
        for name in ["echo", "hang", "refuse", "shout", &format!("echo{HOSTILE}")] {
            schema.push(
                json!({"name": name, "meta-type": "command", "arg-type": "0", "ret-type": "0"}),
            );
        }
        Self::start(Kind::Monitor(Some(schema.into())))
    }

    pub fn agent(version: &str, commands: &[&str]) -> Self {
        let command = |name| json!({"name": name, "enabled": true, "success-response": true});
        let commands = Vec::from_iter(commands.iter().map(command));
        Self::start(Kind::Agent(
            json!({"version": version, "supported_commands": commands}),
        ))
    }
}

fn serve(
    mut stream: &UnixStream,
    kind: &Kind,
    requests: &mpsc::Sender<Value>,
) -> std::io::Result<()> {
    if let Kind::Monitor(_) = kind {
        let version = json!({"qemu": {"major": 10, "minor": 0, "micro": 0}, "package": HOSTILE});
        writeln!(
            stream,
            "{}",
            json!({"QMP": {"version": version, "capabilities": ["oob"]}})
        )?;
    }
    for line in BufReader::new(stream).split(b'\n') {
        let text = String::from_utf8_lossy(&line?).replace(char::REPLACEMENT_CHARACTER, "");
        let Ok(request) = text.parse::<Value>() else {
            continue;
        };
        let arguments = request.get("arguments").cloned().unwrap_or(json!({}));
        let refusal = json!({"error": {"class": "GenericError", "desc": HOSTILE}});
        let mut reply = match (request["execute"].as_str().unwrap(), kind) {
            ("qmp_capabilities", _) => json!({"return": {}}),
            ("guest-sync-delimited", _) => {
                stream.write_all(&[0xff])?;
                json!({"return": arguments["id"]})
            }
            ("query-qmp-schema", Kind::Monitor(Some(answer)))
            | ("guest-info", Kind::Agent(answer)) => json!({"return": answer}),
            ("query-qmp-schema", _) => refusal,
            (name, _) => {
                let _ = requests.send(request.clone());
                if name == "shout" {
                    writeln!(
                        stream,
                        "{}",
                        json!({"event": "SHOUT", "data": {"text": HOSTILE}})
                    )?;
                }
                match name {
                    "hang" => continue,
                    "refuse" => refusal,
                    _ => json!({"return": arguments}),
                }
            }
        };
        if let Some(id) = request.get("id") {
            reply["id"] = id.clone();
        }
        writeln!(stream, "{reply}")?;
    }
    Ok(())
}
