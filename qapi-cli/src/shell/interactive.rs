//! The shell at a terminal.

use std::io::{self, IsTerminal};
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::thread;

use anyhow::{Result, ensure};
use qapi_schema::blocking::{Client, Subscription};
use rustyline::error::ReadlineError;
use rustyline::history::DefaultHistory;
use rustyline::{ColorMode, CompletionType, Config, Editor};

use super::Statement;
use super::history::{self, SavedHistory};
use super::screen::Screen;
use crate::events::EventLine;
use crate::peer::{INTERRUPTED, Options, Peer};

/// What the line editor calls back. Its completer is in `complete`, and its highlighter in `screen`.
pub(super) struct Helper<'a> {
    pub peer: &'a Peer,
    pub screen: &'a Screen,
}

impl rustyline::Helper for Helper<'_> {}
impl rustyline::validate::Validator for Helper<'_> {}
impl rustyline::hint::Hinter for Helper<'_> {
    type Hint = String;
}

pub(super) fn run(options: &Options) -> Result<()> {
    let link = options.connect()?;
    // Before the first command, so that no event is missed.
    let events = link.monitor().map(|qemu| (qemu.subscribe(), qemu));
    let peer = &Peer::new(link, options)?;
    let (prompt, name) = match peer.link.monitor() {
        Some(qemu) => ("qmp> ", format!("QEMU {}", qemu.version())),
        None => ("qga> ", "a guest agent".to_owned()),
    };

    let screen = &Arc::new(Screen::default());
    screen.print(&[format!(
        "Connected to {name}. Tab completes, `help` explains and Ctrl-D leaves."
    )]);
    if let Some((events, qemu)) = events {
        let screen = Arc::clone(screen);
        thread::spawn(move || show_events(events, qemu, &screen));
    }

    let mut editor = Editor::<_, DefaultHistory>::with_config(config()?)?;
    editor.set_helper(Some(Helper { peer, screen }));
    // The editor installs a handler too, so ours must come after it. At the prompt, Ctrl-C is a key.
    ctrlc::set_handler(|| INTERRUPTED.store(true, Ordering::Relaxed))?;
    let mut saved = SavedHistory::open(editor.history_mut());

    loop {
        let edited = screen.while_editing(prompt, || {
            // Left set, it would also abandon the lookups for completion.
            INTERRUPTED.store(false, Ordering::Relaxed);
            editor.readline(prompt)
        });
        let input = match edited {
            Ok(input) => input,
            Err(ReadlineError::Interrupted) => continue,
            Err(ReadlineError::Eof) => return Ok(()),
            Err(error) => return Err(error.into()),
        };
        // On a dumb terminal, Ctrl-C at the prompt is a signal after all.
        INTERRUPTED.store(false, Ordering::Relaxed);
        // There are several lines only if they were pasted.
        for line in input.lines() {
            let statement = Statement::read(peer, line);
            if history::may_keep(line) {
                editor.add_history_entry(line)?;
                // In a line that is wrong, the word that would give a secret away may be misspelt.
                if statement.is_ok() {
                    saved.add(line);
                }
            }
            let ends_peer =
                matches!(&statement, Ok(Statement::Call { command, .. }) if command == "quit");
            match statement.and_then(|statement| statement.run(peer)) {
                Ok(Some(output)) => screen.print(&output),
                Ok(None) => return Ok(()),
                Err(error) if peer.link.is_closed() => return Err(error),
                Err(error) => {
                    screen.print(&[format!("error: {error:#}")]);
                    break;
                }
            }
            if ends_peer {
                return Ok(());
            }
        }
        ensure!(!peer.link.is_closed(), qapi_schema::Error::Closed);
    }
}

fn config() -> Result<Config> {
    // The screen follows the editor through its highlighter, which is called only if colours are on.
    let colors = if io::stdout().is_terminal() {
        ColorMode::Forced
    } else {
        ColorMode::Disabled
    };
    let config = Config::builder()
        .color_mode(colors)
        .completion_type(CompletionType::List)
        .completion_show_all_if_ambiguous(true)
        .completion_prompt_limit(usize::MAX)
        .max_history_size(history::MOST_LINES)?;
    Ok(config.build())
}

/// Holding the client keeps our own leaving from looking like the peer's.
fn show_events(events: Subscription<EventLine>, _qemu: Client, screen: &Screen) {
    for received in events {
        screen.print(&[match received {
            Ok(received) => received.event.json,
            Err(error) => format!("error: {error}"),
        }]);
    }
    screen.print(&["The peer closed the connection.".to_owned()]);
}
