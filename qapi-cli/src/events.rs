//! `qapi events`.

use std::io::{self, Write};

use anyhow::{Result, bail, ensure};
use qapi_compiler::matches_pattern;
use qapi_schema::blocking::Client;
use qapi_schema::{DecodeError, Error, FromEvent, Message};

use crate::arguments::suggestion;
use crate::peer::Target;
use crate::qmp::{Commands as _, SchemaInfoBranch};
use crate::terminal;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    #[command(flatten)]
    target: Target,
    /// Print only the events of these names, in which * stands for any text
    #[arg(value_name = "PATTERN")]
    patterns: Vec<String>,
}

/// Any event, with its whole message as one line of JSON.
pub(crate) struct EventLine {
    name: String,
    pub json: String,
}

impl FromEvent for EventLine {
    fn accepts(_name: &str) -> bool {
        true
    }

    fn from_event(message: &Message<'_>) -> Result<Self, DecodeError> {
        // A JSON string cannot hold these raw, so they are the layout of a `pretty=on` monitor.
        let pieces = message.as_str().split(['\r', '\n', '\t']);
        Ok(Self {
            name: message.name().unwrap_or_default().to_owned(),
            json: pieces.map(|piece| piece.trim_start_matches(' ')).collect(),
        })
    }
}

pub(crate) fn run(Arguments { target, patterns }: &Arguments) -> Result<()> {
    let qemu = target.connect_monitor()?;
    let events = qemu.subscribe::<EventLine>();
    check_patterns(&qemu, patterns)?;
    #[cfg(unix)]
    close_when_unread(qemu.clone());

    let is_wanted =
        |name: &str| patterns.is_empty() || patterns.iter().any(|it| matches_pattern(it, name));
    let mut lost = 0;
    for received in events {
        match received.map(|received| received.event) {
            Ok(event) if !is_wanted(&event.name) => {}
            Ok(event) => match io::stdout().write_all(terminal::block(&[event.json]).as_bytes()) {
                Err(error) if error.kind() == io::ErrorKind::BrokenPipe => break,
                written => written?,
            },
            Err(Error::EventsLost { count, .. }) => {
                terminal::complain(format!("warning: {count} events were lost here"));
                lost += count;
            }
            Err(error) => return Err(error.into()),
        }
    }
    ensure!(
        lost == 0,
        "{lost} events came faster than they were read, and were lost"
    );
    Ok(())
}

/// A misspelt pattern would otherwise look like a quiet machine.
fn check_patterns(qemu: &Client, patterns: &[String]) -> Result<()> {
    if patterns.is_empty() {
        return Ok(());
    }
    // A peer may lack the command. If it has gone instead, the subscription will tell.
    let Ok(schema) = qemu.query_qmp_schema() else {
        return Ok(());
    };
    let events = schema
        .iter()
        .filter(|it| matches!(it.meta_type, SchemaInfoBranch::Event(_)));
    let names = events.map(|event| event.name.as_str());
    for pattern in patterns {
        if !names.clone().any(|name| matches_pattern(pattern, name)) {
            let suggestion = suggestion(&pattern.replace('*', ""), names);
            bail!("`{pattern}` matches none of the peer's events{suggestion}");
        }
    }
    Ok(())
}

/// Closes the connection as soon as the reader of our output has gone. A failed write would tell
/// only at the next event, and until then we would hold a monitor that serves one client at a time.
#[cfg(unix)]
fn close_when_unread(qemu: Client) {
    use rustix::event::{PollFd, PollFlags, poll};

    std::thread::spawn(move || {
        let stdout = io::stdout();
        let mut watched = [PollFd::new(&stdout, PollFlags::empty())];
        let polled = rustix::io::retry_on_intr(|| poll(&mut watched, None));
        if polled.is_ok()
            && watched[0]
                .revents()
                .intersects(PollFlags::ERR | PollFlags::HUP)
        {
            qemu.close();
        }
    });
}
