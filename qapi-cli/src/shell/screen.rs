//! Prints above the line that is being edited.
//!
//! rustyline has a printer for this, but in each version that builds with our oldest Rust, using it
//! leaves keys that arrive together unread until another is pressed. So we keep a copy of what the
//! editor shows, which it passes through its highlighter. To print, we erase that, write our lines,
//! and draw it again just as it was, so that the editor need not know.

use std::borrow::Cow;
use std::io::{self, IsTerminal, Write};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

use rustyline::CompletionType;
use rustyline::highlight::{CmdKind, Highlighter};
use unicode_width::UnicodeWidthChar;

use super::interactive::Helper;
use crate::terminal;

#[derive(Default)]
pub(super) struct Screen {
    shown: Mutex<Shown>,
    changed: Condvar,
}

#[derive(Default)]
struct Shown {
    state: State,
    prompt: String,
    line: String,
    /// A byte offset in `line`.
    cursor: usize,
}

#[derive(Default, Clone, Copy, PartialEq)]
enum State {
    #[default]
    NoPrompt,
    /// The editor has drawn nothing. It never does on a terminal that cannot move its cursor.
    PlainPrompt,
    Editing,
    /// Completions are being listed, perhaps a page at a time. Printing waits.
    Listing,
    /// Enter was pressed, and the editor is leaving the line. Printing waits.
    Leaving,
}

impl Screen {
    pub fn print(&self, lines: &[String]) {
        let must_wait = |shown: &mut Shown| matches!(shown.state, State::Listing | State::Leaving);
        let shown = self.changed.wait_while(self.shown(), must_wait);
        let shown = shown.unwrap_or_else(PoisonError::into_inner);
        let text = terminal::block(lines);
        let output = match shown.state {
            State::Editing => shown.redrawn_below(&text),
            State::PlainPrompt if io::stdout().is_terminal() => format!("\r{text}{}", shown.prompt),
            _ => text,
        };
        // If the terminal has gone, the editor will find out.
        let mut stdout = io::stdout().lock();
        let _ = stdout
            .write_all(output.as_bytes())
            .and_then(|()| stdout.flush());
    }

    pub fn while_editing<T>(&self, prompt: &str, edit: impl FnOnce() -> T) -> T {
        self.update(|shown| (shown.state, shown.prompt) = (State::PlainPrompt, prompt.to_owned()));
        let outcome = edit();
        self.update(|shown| shown.state = State::NoPrompt);
        outcome
    }

    fn shown(&self) -> MutexGuard<'_, Shown> {
        self.shown.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn update(&self, change: impl FnOnce(&mut Shown)) {
        change(&mut self.shown());
        self.changed.notify_all();
    }
}

impl Shown {
    fn redrawn_below(&self, text: &str) -> String {
        const ERASE_DOWNWARDS: &str = "\x1b[J";
        let whole = Drawing::new(&self.prompt, &self.line);
        let head = Drawing::new(&self.prompt, &self.line[..self.cursor]);
        let mut output = head.back_to_start() + ERASE_DOWNWARDS + text + &whole.text;
        if self.cursor < self.line.len() {
            output += &(whole.back_to_start() + &head.text);
        }
        output
    }
}

/// Text that leaves the cursor where the editor takes it to be.
struct Drawing {
    text: String,
    rows_down: usize,
}

impl Drawing {
    fn new(prompt: &str, line: &str) -> Self {
        let columns = terminal_size::terminal_size().map_or(80, |(width, _)| width.0.into());
        let mut text = format!("{prompt}{line}");
        let (mut rows_down, mut column) = (0, 0);
        for c in text.chars() {
            let width = c.width().unwrap_or(0);
            column += width;
            if c == '\n' || column > columns {
                (rows_down, column) = (rows_down + 1, width);
            }
        }
        // A terminal leaves the cursor on a row that is just full; the editor moves it on.
        if column == columns {
            text.push('\n');
            rows_down += 1;
        }
        Self { text, rows_down }
    }

    fn back_to_start(&self) -> String {
        match self.rows_down {
            0 => "\r".to_owned(),
            rows => format!("\r\x1b[{rows}A"),
        }
    }
}

impl Highlighter for Helper<'_> {
    /// Asks for the line to be drawn after every key, so that the copy is never out of date.
    fn highlight_char(&self, _line: &str, _cursor: usize, kind: CmdKind) -> bool {
        if kind == CmdKind::ForcedRefresh {
            self.screen.update(|shown| shown.state = State::Leaving);
        }
        true
    }

    fn highlight_prompt<'b, 's: 'b, 'p: 'b>(&'s self, prompt: &'p str, _: bool) -> Cow<'b, str> {
        self.screen.update(|shown| shown.prompt = prompt.to_owned());
        prompt.into()
    }

    fn highlight<'l>(&self, line: &'l str, cursor: usize) -> Cow<'l, str> {
        self.screen.update(|shown| {
            if shown.state != State::Leaving {
                (shown.state, shown.line, shown.cursor) = (State::Editing, line.to_owned(), cursor);
            }
        });
        line.into()
    }

    fn highlight_candidate<'c>(&self, candidate: &'c str, _: CompletionType) -> Cow<'c, str> {
        self.screen.update(|shown| shown.state = State::Listing);
        candidate.into()
    }
}
