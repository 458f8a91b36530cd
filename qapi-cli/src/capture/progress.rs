//! A count of what is done, on standard error.

use std::io::{IsTerminal, Write, stderr};

/// A terminal gets one line that is rewritten. A log gets a line for each hundred.
pub(super) struct Progress {
    noun: &'static str,
    done: usize,
    total: usize,
    is_terminal: bool,
    /// The length of the line that the terminal shows.
    shown: usize,
}

impl Progress {
    pub fn new(noun: &'static str, total: usize) -> Self {
        Self {
            noun,
            done: 0,
            total,
            is_terminal: stderr().is_terminal(),
            shown: 0,
        }
    }

    pub fn advance(&mut self) {
        self.done += 1;
        let line = format!("{} of {} {}", self.done, self.total, self.noun);
        if self.is_terminal {
            let _ = write!(stderr(), "\r{line}");
            self.shown = line.len();
        } else if self.done % 100 == 0 || self.done == self.total {
            super::say(&line);
        }
    }

    /// Prints a line that stays.
    pub fn note(&mut self, line: &str) {
        self.erase();
        super::say(line);
    }

    fn erase(&mut self) {
        if self.shown > 0 {
            let _ = write!(stderr(), "\r{}\r", " ".repeat(self.shown));
            self.shown = 0;
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.erase();
    }
}
