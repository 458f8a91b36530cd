//! Prints what a peer said. A guest controls much of that, so it must not drive the terminal.

use std::fmt::{Display, Write as _};
use std::io::{self, IsTerminal, Write as _};

use serde_json::Value;

/// `text` with each control character written as `\uXXXX`. A line of JSON stays the same JSON,
/// since it has such characters only inside its strings.
pub(crate) fn printable(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for c in text.chars() {
        let reorders_text = matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
        if c.is_control() || reorders_text {
            let _ = write!(escaped, "\\u{:04x}", u32::from(c));
        } else {
            escaped.push(c);
        }
    }
    escaped
}

/// Each of `lines` made [`printable`], and ended.
pub(crate) fn block(lines: &[String]) -> String {
    lines.iter().map(|line| printable(line) + "\n").collect()
}

/// A value as lines of JSON: indented for a person, and all in one for a program.
pub(crate) fn json_lines(value: &Value) -> Vec<String> {
    if io::stdout().is_terminal() {
        format!("{value:#}").lines().map(String::from).collect()
    } else {
        vec![value.to_string()]
    }
}

/// Writes one line to standard error.
pub(crate) fn complain(message: impl Display) {
    let line = block(&[message.to_string()]);
    let _ = io::stderr().write_all(line.as_bytes());
}
