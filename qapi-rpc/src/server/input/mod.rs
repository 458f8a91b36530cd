//! Reads what clients write: QEMU's dialect of JSON, with QEMU's recovery from errors.
//!
//! The clients' framer counts brackets and waits for the last. A server cannot: QEMU reports a
//! fault at the token that shows it, and clients count on where it resumes.

mod grammar;
mod lexer;
mod string;
#[cfg(test)]
mod tests;

use grammar::Grammar;
use lexer::{Bracket, Lexer, Token};

use crate::syntax::{MAX_DEPTH, MAX_TOKENS};

/// The token buffer that an idle connection may keep.
const IDLE_BUFFER: usize = 1024;

/// Turns a client's bytes into messages in standard JSON, or one description for each bad one.
/// The outcome does not depend on how the bytes were split.
#[derive(Debug)]
pub(super) struct RequestReader {
    lexer: Lexer,
    size_limit: usize,
    current: Partial,
}

/// The message being read.
#[derive(Debug, Default)]
struct Partial {
    grammar: Grammar,
    /// Whether a fault has been reported. The rest is dropped until the brackets balance.
    refused: bool,
    curly: usize,
    square: usize,
    size: usize,
    tokens: usize,
}

impl RequestReader {
    pub(super) fn new(size_limit: usize) -> Self {
        Self {
            lexer: Lexer::default(),
            size_limit,
            current: Partial::default(),
        }
    }

    /// Takes bytes off `input` up to the next message or fault. `None` means that it took all.
    pub(super) fn next(&mut self, input: &mut &[u8]) -> Option<Result<Vec<u8>, String>> {
        while !input.is_empty() {
            let token = self.next_token(input);
            let outcome = self.current.take(token, &self.lexer.text, self.size_limit);
            let ended = token.is_some() && self.current.curly == 0 && self.current.square == 0;
            if ended || self.current.refused {
                self.lexer.text.clear();
                self.lexer.text.shrink_to(IDLE_BUFFER);
            }
            if ended {
                self.current = Partial::default();
            }
            if outcome.is_some() {
                return outcome;
            }
        }
        None
    }

    /// Reads no further than one byte past the limit, so that the fault has a fixed place.
    fn next_token(&mut self, input: &mut &[u8]) -> Option<Token> {
        let allowed = match self.size_limit.checked_sub(self.current.size) {
            Some(room) => input.len().min(room.saturating_add(1)),
            None => input.len(),
        };
        let mut window = &input[..allowed];
        let token = self.lexer.next(&mut window);
        let taken = allowed - window.len();
        *input = &input[taken..];
        self.current.size = self.current.size.saturating_add(taken);
        token
    }
}

impl Partial {
    fn take(
        &mut self,
        token: Option<Token>,
        text: &[u8],
        size_limit: usize,
    ) -> Option<Result<Vec<u8>, String>> {
        if let Some(token) = token {
            self.count(token);
        }
        if self.refused {
            return None;
        }
        let outcome = if self.size > size_limit {
            Err(format!(
                "the message is over the limit of {size_limit} bytes"
            ))
        } else if self.tokens > MAX_TOKENS {
            Err(format!(
                "the message is over the limit of {MAX_TOKENS} tokens"
            ))
        } else if self.curly + self.square > MAX_DEPTH {
            Err(format!(
                "the message nests over the limit of {MAX_DEPTH} levels"
            ))
        } else {
            self.grammar.push(token?, text)
        };
        if outcome.is_err() {
            self.refused = true;
            self.grammar = Grammar::default();
        }
        outcome.transpose()
    }

    fn count(&mut self, token: Token) {
        self.tokens = self
            .tokens
            .saturating_add(usize::from(token != Token::Blank));
        match token {
            Token::Open(Bracket::Curly) => self.curly = self.curly.saturating_add(1),
            Token::Open(Bracket::Square) => self.square = self.square.saturating_add(1),
            Token::Close(Bracket::Curly) if self.curly > 0 => self.curly -= 1,
            Token::Close(Bracket::Square) if self.square > 0 => self.square -= 1,
            Token::Close(_) | Token::Stray(_) => (self.curly, self.square) = (0, 0),
            _ => {}
        }
    }
}
