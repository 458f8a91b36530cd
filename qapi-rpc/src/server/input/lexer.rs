//! Splits a client's bytes into tokens, and after a bad byte resumes where QEMU does.

use crate::syntax::is_reset;

/// The two kinds of brackets.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Bracket {
    Curly,
    Square,
}

/// The text of a string, number or word is in [`Lexer::text`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Token {
    Open(Bracket),
    Close(Bracket),
    Colon,
    Comma,
    String,
    Number,
    /// A run of lower-case letters, such as `null`.
    Word,
    /// A byte that cannot be where it is. It ends the message.
    Stray(u8),
    /// White space, or a byte that is dropped after a stray one.
    Blank,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
enum State {
    #[default]
    Start,
    Recovering,
    String {
        quote: u8,
    },
    Escape {
        quote: u8,
    },
    Word,
    Minus,
    Zero,
    Whole,
    Point,
    Fraction,
    Exponent,
    ExponentSign,
    ExponentDigits,
}

/// What one byte does to a token that has begun.
enum Step {
    Continue(State),
    /// The byte is the last of the token.
    End(Token),
    /// The byte is the first of the next token.
    EndBefore(Token),
}

#[derive(Debug, Default)]
pub(super) struct Lexer {
    state: State,
    /// The token so far, without a string's quotes and with its escapes as they came.
    pub(super) text: Vec<u8>,
}

impl Lexer {
    /// Takes the next token off `input`. `None` means that `input` ended inside one.
    pub(super) fn next(&mut self, input: &mut &[u8]) -> Option<Token> {
        if matches!(self.state, State::Start | State::Recovering) {
            let (&byte, rest) = input.split_first()?;
            *input = rest;
            if let Some(token) = self.begin(byte) {
                return Some(token);
            }
        }
        loop {
            if let State::String { quote } = self.state {
                let is_special = |&byte| byte == quote || byte == b'\\' || is_reset(byte);
                let plain = input.iter().position(is_special).unwrap_or(input.len());
                self.text.extend_from_slice(&input[..plain]);
                *input = &input[plain..];
            }
            let (&byte, rest) = input.split_first()?;
            match step(self.state, byte) {
                Step::Continue(state) => {
                    *input = rest;
                    self.state = state;
                    self.text.push(byte);
                }
                Step::End(token) => {
                    *input = rest;
                    return Some(self.end(token));
                }
                Step::EndBefore(token) => return Some(self.end(token)),
            }
        }
    }

    /// Returns the token if it has only this byte.
    fn begin(&mut self, byte: u8) -> Option<Token> {
        let resumes = b"{}[]:,".contains(&byte) || (is_reset(byte) && byte != b'\t');
        if self.state == State::Recovering && !resumes {
            return Some(Token::Blank);
        }
        self.text.clear();
        self.state = match byte {
            b'"' | b'\'' => {
                self.state = State::String { quote: byte };
                return None;
            }
            b'a'..=b'z' => State::Word,
            b'-' => State::Minus,
            b'0' => State::Zero,
            b'1'..=b'9' => State::Whole,
            _ => return Some(self.end(single_byte_token(byte))),
        };
        self.text.push(byte);
        None
    }

    fn end(&mut self, token: Token) -> Token {
        self.state = match token {
            Token::Stray(_) => State::Recovering,
            _ => State::Start,
        };
        token
    }
}

fn single_byte_token(byte: u8) -> Token {
    match byte {
        b'{' => Token::Open(Bracket::Curly),
        b'}' => Token::Close(Bracket::Curly),
        b'[' => Token::Open(Bracket::Square),
        b']' => Token::Close(Bracket::Square),
        b':' => Token::Colon,
        b',' => Token::Comma,
        b' ' | b'\t' | b'\r' | b'\n' => Token::Blank,
        _ => Token::Stray(byte),
    }
}

fn step(state: State, byte: u8) -> Step {
    use State::*;
    Step::Continue(match (state, byte) {
        (String { .. } | Escape { .. }, _) if is_reset(byte) => {
            return Step::End(Token::Stray(byte));
        }
        (String { quote }, b'\\') => Escape { quote },
        (String { quote }, _) if byte == quote => return Step::End(Token::String),
        (String { quote } | Escape { quote }, _) => String { quote },
        (Word, b'a'..=b'z') => Word,
        (Word, _) => return Step::EndBefore(Token::Word),
        (Minus, b'0') => Zero,
        (Minus | Whole, b'0'..=b'9') => Whole,
        (Zero | Whole, b'.') => Point,
        (Point | Fraction, b'0'..=b'9') => Fraction,
        // Not after a bare zero: QEMU refuses `0e1`, though JSON allows it.
        (Whole | Fraction, b'e' | b'E') => Exponent,
        (Exponent, b'+' | b'-') => ExponentSign,
        (Exponent | ExponentSign | ExponentDigits, b'0'..=b'9') => ExponentDigits,
        (Zero | Whole | Fraction | ExponentDigits, _) if !byte.is_ascii_digit() => {
            return Step::EndBefore(Token::Number);
        }
        _ => return Step::End(Token::Stray(byte)),
    })
}
