//! Parses one file into its top-level expressions and doc comments.

use std::collections::BTreeSet;
use std::rc::Rc;

use super::{Doc, Entry, Node, Value};
use crate::error::{Fault, Location, SourceFile};
use crate::limits;

/// The expressions of `file`, each an object. Its doc comments are added to `docs`.
pub(super) fn parse(
    file: &Rc<SourceFile>,
    docs: &mut Vec<Doc>,
    values: &mut usize,
) -> Result<Vec<Node>, Fault> {
    let mut parser = Parser {
        file,
        text: &file.text,
        at: 0,
        values,
    };
    parser.refuse_introspection()?;
    let mut expressions = Vec::new();
    loop {
        let start = parser.at;
        let next = parser.peek();
        Doc::collect(&file.text[start..parser.at], docs);
        match next {
            None => return Ok(expressions),
            Some(b'{') => expressions.push(parser.value(0)?),
            Some(b',') => {
                return Err(parser.fault("a comma between definitions", "remove the comma"));
            }
            Some(_) => return Err(parser.unexpected("`{` to start a definition")),
        }
    }
}

struct Parser<'a> {
    file: &'a Rc<SourceFile>,
    text: &'a str,
    at: usize,
    /// How many values the schema's files have had so far.
    values: &'a mut usize,
}

impl Parser<'_> {
    fn here(&self) -> Location {
        Location {
            file: self.file.clone(),
            offset: self.at,
        }
    }

    fn fault(&self, message: impl Into<String>, help: impl Into<String>) -> Fault {
        Fault::at(&self.here(), message, help)
    }

    /// Skips white space and comments, and gives the next byte.
    fn peek(&mut self) -> Option<u8> {
        let bytes = self.text.as_bytes();
        while self.at < bytes.len() {
            match bytes[self.at] {
                b' ' | b'\n' | b'\t' | b'\x0c' => self.at += 1,
                b'#' => {
                    self.at = self.text[self.at..]
                        .find('\n')
                        .map_or(bytes.len(), |n| self.at + n)
                }
                byte => return Some(byte),
            }
        }
        None
    }

    /// A reply to `query-qmp-schema` is easily mistaken for a schema, as both are "the schema".
    fn refuse_introspection(&self) -> Result<(), Fault> {
        let opening = self
            .text
            .trim_start()
            .trim_start_matches(['{', '['])
            .trim_start();
        let is_json = opening.starts_with(['"', '{']);
        if !is_json || !self.text.contains("\"meta-type\"") {
            return Ok(());
        }
        Err(self.fault(
            "this is the output of `query-qmp-schema`, not a QAPI schema",
            "it lacks type names and integer widths; use qapi/qapi-schema.json from QEMU's \
             source, or a bundled release",
        ))
    }

    fn unexpected(&self, expected: &str) -> Fault {
        let rest = &self.text[self.at..];
        let Some(found) = rest.chars().next() else {
            let end = Location {
                offset: self.text.trim_end().len(),
                ..self.here()
            };
            let message = format!("expected {expected}, but the file ends");
            return Fault::at(&end, message, "close each `{` and `[` that is still open");
        };
        let help = match found {
            '"' => {
                return self.fault(
                    "strings in a schema take single quotes, not double quotes",
                    "write 'name' instead of \"name\": a schema is not JSON",
                );
            }
            '\u{2018}'..='\u{201f}' => "replace the typographic quote with a plain '".to_owned(),
            '/' => "comments start with #".to_owned(),
            '0'..='9' | '-' => "a schema has no numbers; put a name in single quotes".to_owned(),
            'a'..='z' | 'A'..='Z' => {
                "put a name in single quotes; only true and false go without".to_owned()
            }
            _ if found.is_ascii_graphic() => format!("put {expected} here"),
            _ => "remove it; outside comments, a schema is plain ASCII".to_owned(),
        };
        let found = match found {
            '\'' => "a string".to_owned(),
            _ if found.is_ascii_graphic() => format!("`{found}`"),
            _ => format!("the character U+{:04X}", u32::from(found)),
        };
        self.fault(format!("expected {expected}, found {found}"), help)
    }

    fn value(&mut self, depth: usize) -> Result<Node, Fault> {
        let next = self.peek();
        *self.values += 1;
        if *self.values > limits::VALUES {
            let message = format!(
                "the schema has more than {} strings, lists and objects",
                limits::VALUES
            );
            return Err(self.fault(message, "split it into smaller schemas"));
        }
        let at = self.here();
        let rest = &self.text[self.at..];
        let value = match next {
            Some(b'{' | b'[') if depth >= limits::EXPRESSION_DEPTH => {
                let message = format!("nested more than {} levels deep", limits::EXPRESSION_DEPTH);
                return Err(self.fault(message, "only conditions nest at all; simplify this one"));
            }
            Some(b'{') => Value::Map(self.entries(depth + 1)?),
            Some(b'[') => Value::List(self.sequence(b']', |parser| parser.value(depth + 1))?),
            Some(b'\'') => Value::String(self.string()?),
            _ if rest.starts_with("true") => self.word("true", true),
            _ if rest.starts_with("false") => self.word("false", false),
            _ => return Err(self.unexpected("a value")),
        };
        Ok(Node { at, value })
    }

    fn word(&mut self, word: &str, value: bool) -> Value {
        self.at += word.len();
        Value::Bool(value)
    }

    /// Reads items separated by commas, from an opening bracket to `closer`.
    fn sequence<T>(
        &mut self,
        closer: u8,
        mut item: impl FnMut(&mut Self) -> Result<T, Fault>,
    ) -> Result<Vec<T>, Fault> {
        self.at += 1;
        let mut items = Vec::new();
        while self.peek() != Some(closer) {
            if !items.is_empty() {
                if self.peek() != Some(b',') {
                    return Err(self.unexpected(&format!("`,` or `{}`", char::from(closer))));
                }
                let comma = self.here();
                self.at += 1;
                if self.peek() == Some(closer) {
                    return Err(Fault::at(
                        &comma,
                        "a trailing comma is not allowed",
                        "remove the comma",
                    ));
                }
            }
            items.push(item(self)?);
        }
        self.at += 1;
        Ok(items)
    }

    fn entries(&mut self, depth: usize) -> Result<Vec<Entry>, Fault> {
        let entries = self.sequence(b'}', |parser| {
            if parser.peek() != Some(b'\'') {
                return Err(parser.unexpected("a key in single quotes"));
            }
            let at = parser.here();
            let key = parser.string()?;
            if parser.peek() != Some(b':') {
                return Err(parser.unexpected("`:`"));
            }
            parser.at += 1;
            Ok(Entry {
                key,
                at,
                node: parser.value(depth)?,
            })
        })?;
        let mut keys = BTreeSet::new();
        if let Some(repeat) = entries.iter().find(|entry| !keys.insert(&entry.key)) {
            let message = format!("the key '{}' is given twice", repeat.key.escape_debug());
            return Err(Fault::at(
                &repeat.at,
                message,
                "remove or rename one of them",
            ));
        }
        Ok(entries)
    }

    fn string(&mut self) -> Result<String, Fault> {
        let opening = self.here();
        let bytes = self.text.as_bytes();
        let mut string = String::new();
        self.at += 1;
        let mut run_start = self.at;
        loop {
            let byte = if self.at < bytes.len() {
                bytes[self.at]
            } else {
                b'\n'
            };
            match byte {
                b'\'' | b'\\' => string.push_str(&self.text[run_start..self.at]),
                b' '..=b'~' => {
                    self.at += 1;
                    continue;
                }
                b'\n' => {
                    return Err(Fault::at(
                        &opening,
                        "this string is never closed",
                        "end it with ' on the same line",
                    ));
                }
                _ => {
                    let message = "a string can hold only printable ASCII characters";
                    return Err(self.fault(message, "remove this one; comments can hold any text"));
                }
            }
            if string.len() > limits::STRING_LENGTH {
                let message = format!(
                    "a string is longer than {} characters",
                    limits::STRING_LENGTH
                );
                return Err(Fault::at(&opening, message, "shorten it"));
            }
            if byte == b'\'' {
                self.at += 1;
                return Ok(string);
            }
            string.push(self.escape()?);
            run_start = self.at;
        }
    }

    /// Reads an escape. Since QEMU 4.2 there is only `\\`; before, there were JSON's.
    fn escape(&mut self) -> Result<char, Fault> {
        let rest = &self.text[self.at + 1..];
        let escaped = match rest.as_bytes().first() {
            Some(&byte @ (b'\\' | b'\'' | b'"' | b'/')) => Some((byte, 2)),
            Some(b'u') => (rest.get(1..5))
                .filter(|digits| digits.bytes().all(|digit| digit.is_ascii_hexdigit()))
                .and_then(|digits| u8::from_str_radix(digits, 16).ok())
                .map(|byte| (byte, 6)),
            _ => None,
        };
        let Some((byte @ b' '..=b'~', length)) = escaped else {
            return Err(self.fault("unknown escape in a string", "write a backslash as \\\\"));
        };
        self.at += length;
        Ok(byte.into())
    }
}
