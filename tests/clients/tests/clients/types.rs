//! Commands and events. Those for scripted peers are implemented by hand, as a user could.

use qapi_schema::{Command, DecodeError, Empty, Event, FromEvent, Message, OobCommand};
use serde::{Deserialize, Serialize};

#[derive(Serialize)]
pub struct Echo {
    value: u64,
}

impl Echo {
    pub fn new(value: u64) -> Self {
        Self { value }
    }
}

impl Command for Echo {
    const NAME: &str = "echo";
    type Returns = u64;
    const ALLOW_OOB: bool = true;
}

impl OobCommand for Echo {}

#[derive(Serialize)]
pub struct Silent {}

impl Command for Silent {
    const NAME: &str = "silent";
    type Returns = Empty;
    const SUCCESS_RESPONSE: bool = false;
}

#[derive(Serialize)]
pub struct Quit {}

impl Command for Quit {
    const NAME: &str = "quit";
    type Returns = Empty;
}

/// Repeats a member, which QEMU answers with an error that has no id.
pub struct Unparsable;

impl Serialize for Unparsable {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map([("a", 1), ("a", 2)])
    }
}

impl Command for Unparsable {
    const NAME: &str = "unparsable";
    type Returns = Empty;
}

#[derive(Debug, Deserialize)]
pub struct DeviceDeleted {
    pub device: String,
}

impl Event for DeviceDeleted {
    const NAME: &str = "DEVICE_DELETED";
}

/// The name of any event.
#[derive(Debug)]
pub struct Named(pub String);

impl FromEvent for Named {
    fn accepts(_: &str) -> bool {
        true
    }

    fn from_event(message: &Message<'_>) -> Result<Self, DecodeError> {
        Ok(Self(message.name().unwrap().to_owned()))
    }
}

/// For the real QEMUs.
pub mod qmp {
    qapi_schema::qapi_schema!(
        qmp = "5.2"..="11.1",
        only = [
            "add-fd",
            "blockdev-backup",
            "closefd",
            "getfd",
            "human-monitor-command",
            "migrate-pause",
            "query-status",
            "query-yank",
            "quit",
            "stop",
            "BLOCK_JOB_COMPLETED",
            "JOB_STATUS_CHANGE",
            "SHUTDOWN",
            "STOP",
        ]
    );
}

/// For the real guest agents.
pub mod qga {
    qapi_schema::qapi_schema!(
        qga = "5.2"..="11.1",
        only = ["guest-info", "guest-ping", "guest-sync"]
    );
}

/// For a server that has nothing to serve.
pub mod served {
    qapi_schema::qapi_schema!(qmp = "10.0", only = ["stop"], server);
}
