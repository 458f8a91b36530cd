//! Checks one message token by token, and rewrites it as standard JSON.

use std::collections::HashSet;
use std::fmt::Write;

use qapi_core::server::excerpt;

use super::lexer::{Bracket, Token};
use super::string;

/// An object or array that is still open.
#[derive(Debug)]
enum Container {
    Object {
        earlier: HashSet<String>,
        current: Option<String>,
    },
    Array {
        index: usize,
    },
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
enum Expecting {
    #[default]
    Value,
    ValueOrClose,
    Key,
    KeyOrClose,
    Colon,
    CommaOrClose,
}

/// Keeps its own stack, so that nesting costs no call stack.
#[derive(Debug, Default)]
pub(super) struct Grammar {
    open: Vec<Container>,
    expecting: Expecting,
    json: Vec<u8>,
}

impl Grammar {
    /// Adds a token, and returns the message if that completes it.
    pub(super) fn push(&mut self, token: Token, text: &[u8]) -> Result<Option<Vec<u8>>, String> {
        use Expecting::*;
        self.expecting = match (self.expecting, token) {
            (_, Token::Blank) => return Ok(None),
            (_, Token::Stray(byte)) => return Err(self.fault(&stray(byte))),
            (Value | ValueOrClose, Token::Open(bracket)) => self.open(bracket),
            (ValueOrClose | KeyOrClose | CommaOrClose, Token::Close(bracket))
                if Some(bracket) == self.innermost() =>
            {
                self.open.pop();
                self.json.push(closing(bracket));
                CommaOrClose
            }
            (Value | ValueOrClose, Token::Word)
                if !matches!(text, b"true" | b"false" | b"null") =>
            {
                let word = String::from_utf8_lossy(text);
                return Err(self.fault(&format!("unknown word '{}'", excerpt(&word))));
            }
            (Value | ValueOrClose, Token::Word | Token::Number) => {
                self.json.extend_from_slice(text);
                CommaOrClose
            }
            (Value | ValueOrClose, Token::String) => {
                let value = string::decode(text).map_err(|problem| self.fault(problem))?;
                self.write_string(&value)?;
                CommaOrClose
            }
            (Key | KeyOrClose, Token::String) => {
                self.key(text)?;
                Colon
            }
            (Colon, Token::Colon) => {
                self.json.push(b':');
                Value
            }
            (CommaOrClose, Token::Comma) => self.comma(),
            (Value | ValueOrClose, _) => return Err(self.fault("expected a value")),
            (Key | KeyOrClose, _) => return Err(self.fault("expected a key")),
            (Colon, _) => return Err(self.fault("expected ':'")),
            (CommaOrClose, _) => return Err(self.fault("expected ',' or a closing bracket")),
        };
        Ok(self.open.is_empty().then(|| std::mem::take(self).json))
    }

    fn innermost(&self) -> Option<Bracket> {
        self.open.last().map(|container| match container {
            Container::Object { .. } => Bracket::Curly,
            Container::Array { .. } => Bracket::Square,
        })
    }

    fn open(&mut self, bracket: Bracket) -> Expecting {
        match bracket {
            Bracket::Curly => {
                self.json.push(b'{');
                self.open.push(Container::Object {
                    earlier: HashSet::new(),
                    current: None,
                });
                Expecting::KeyOrClose
            }
            Bracket::Square => {
                self.json.push(b'[');
                self.open.push(Container::Array { index: 0 });
                Expecting::ValueOrClose
            }
        }
    }

    fn key(&mut self, text: &[u8]) -> Result<(), String> {
        let key = string::decode(text).map_err(|problem| self.fault(problem))?;
        self.write_string(&key)?;
        if let Some(Container::Object { earlier, current }) = self.open.last_mut() {
            if earlier.contains(current.insert(key.into_owned())) {
                return Err(self.fault("duplicate key"));
            }
        }
        Ok(())
    }

    fn comma(&mut self) -> Expecting {
        self.json.push(b',');
        match self.open.last_mut() {
            Some(Container::Object { earlier, current }) => {
                earlier.extend(current.take());
                return Expecting::Key;
            }
            Some(Container::Array { index }) => *index += 1,
            None => {}
        }
        Expecting::Value
    }

    fn write_string(&mut self, text: &str) -> Result<(), String> {
        serde_json::to_writer(&mut self.json, text).map_err(|error| error.to_string())
    }

    /// Words `problem` with the path of the member that was being read.
    fn fault(&self, problem: &str) -> String {
        let mut path = String::new();
        for container in &self.open {
            // Writing to a string cannot fail.
            let _ = match container {
                Container::Object { current: None, .. } => Ok(()),
                Container::Object {
                    current: Some(key), ..
                } => write!(path, ".{}", excerpt(key)),
                Container::Array { index } => write!(path, "[{index}]"),
            };
        }
        match path.strip_prefix('.').unwrap_or(&path) {
            "" => format!("JSON parse error: {problem}"),
            path => format!("JSON parse error at `{path}`: {problem}"),
        }
    }
}

fn closing(bracket: Bracket) -> u8 {
    match bracket {
        Bracket::Curly => b'}',
        Bracket::Square => b']',
    }
}

fn stray(byte: u8) -> String {
    if byte.is_ascii_graphic() {
        format!("stray '{}'", char::from(byte))
    } else {
        format!("stray byte 0x{byte:02X}")
    }
}
