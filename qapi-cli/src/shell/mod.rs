//! `qapi shell`.

mod complete;
mod help;
mod history;
mod interactive;
mod screen;

use std::io::{self, IsTerminal};

use anyhow::{Context, Result};
use serde_json::Value;

use crate::arguments::{self, Given};
use crate::peer::{Options, Peer};
use crate::terminal;

pub(crate) fn run(options: &Options) -> Result<()> {
    if io::stdin().is_terminal() {
        return interactive::run(options);
    }
    let mut lines = io::stdin().lines().peekable();
    // The program that writes the script may need the monitor first, which serves one at a time.
    lines.peek();
    let peer = Peer::connect(options)?;
    for (line, number) in lines.zip(1_u64..) {
        let run_line = || Statement::read(&peer, &line?)?.run(&peer);
        match run_line().with_context(|| format!("line {number}"))? {
            Some(output) => crate::print(terminal::block(&output).as_bytes())?,
            None => break,
        }
    }
    Ok(())
}

/// A line of input that has passed every check.
enum Statement {
    Show(Vec<String>),
    Call { command: String, arguments: Value },
    Exit,
}

impl Statement {
    fn read(peer: &Peer, line: &str) -> Result<Self> {
        let words = words(line).context("a quote is not closed")?;
        Ok(match words.as_slice() {
            [] => Self::Show(Vec::new()),
            [word] if word == "exit" => Self::Exit,
            [word] if word == "help" => Self::Show(help::overview(peer)),
            [word, command, rest @ ..] if word == "help" => {
                let given = Given::parse(rest)?;
                Self::Show(help::command(&peer.signature(command, &given)?, &given))
            }
            [command, rest @ ..] => {
                let given = Given::parse(rest)?;
                Self::Call {
                    arguments: arguments::typed(&peer.signature(command, &given)?, &given)?,
                    command: command.clone(),
                }
            }
        })
    }

    /// The lines to print, or `None` to leave the shell.
    fn run(self, peer: &Peer) -> Result<Option<Vec<String>>> {
        Ok(match self {
            Self::Show(lines) => Some(lines),
            Self::Call { command, arguments } => {
                Some(terminal::json_lines(&peer.link.call(&command, arguments)?))
            }
            Self::Exit => None,
        })
    }
}

/// Splits a line as a POSIX shell would, except that a JSON object after the command needs no
/// quotes.
fn words(line: &str) -> Option<Vec<String>> {
    match line.trim().split_once(char::is_whitespace) {
        Some((command, json))
            if json.trim_start().starts_with('{') && !command.starts_with('#') =>
        {
            Some(vec![command.to_owned(), json.to_owned()])
        }
        _ => shlex::split(line),
    }
}
