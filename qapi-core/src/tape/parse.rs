//! From JSON text to a tape, in one pass and without recursion.

use super::{MAX_MESSAGE_DEPTH, TapeBuf, Token, kind};
use crate::characters::{plain_prefix, unescape};

/// Why text is not acceptable JSON.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Syntax {
    Expected(&'static str),
    TooDeep,
}

/// A fault, and its offset in the text.
type Parsed<T> = Result<T, (Syntax, usize)>;

/// Methods take an offset and return the next, so that it stays in a register.
pub(crate) struct Parser<'a> {
    text: &'a str,
    pub tape: TapeBuf,
    /// The first number that was not finite since this was last taken.
    pub non_finite: Option<NonFinite>,
}

/// Where the text has `inf`, `nan` or a number too large for a float.
///
/// JSON has no such values, but QEMU prints floats with C's `printf`, which does. The tape gets a
/// null in its place, so that the rest of the message can be read.
#[derive(Debug, Clone, Copy)]
pub(crate) struct NonFinite {
    pub token: u32,
    pub offset: usize,
}

fn expected<T>(what: &'static str, at: usize) -> Parsed<T> {
    Err((Syntax::Expected(what), at))
}

impl<'a> Parser<'a> {
    /// `text` must be shorter than 4 GiB, since tokens hold 32-bit offsets.
    #[inline]
    pub fn new(text: &'a str) -> Self {
        Self {
            text,
            tape: TapeBuf::for_text(text.len()),
            non_finite: None,
        }
    }

    /// The byte at `at`, or 0 past the end.
    #[inline(always)]
    fn byte(&self, at: usize) -> u8 {
        self.text.as_bytes().get(at).copied().unwrap_or(0)
    }

    /// The first byte from `at` on that is not white space, and its offset.
    #[inline(always)]
    pub fn peek(&self, at: usize) -> (u8, usize) {
        match self.byte(at) {
            byte @ b'!'.. => (byte, at),
            _ => self.skip_white_space(at),
        }
    }

    /// Apart from [`Self::peek`], since a loop there slows down all that follows it.
    #[cold]
    #[inline(never)]
    fn skip_white_space(&self, mut at: usize) -> (u8, usize) {
        while matches!(self.byte(at), b' ' | b'\n' | b'\r' | b'\t') {
            at += 1;
        }
        (self.byte(at), at)
    }

    /// Reads a member's name and its colon.
    #[inline(always)]
    pub fn key(&mut self, at: usize) -> Parsed<usize> {
        let (b'"', quote) = self.peek(at) else {
            return expected("a member name in double quotes", self.peek(at).1);
        };
        let end = self.string(quote + 1)?;
        match self.peek(end) {
            // QEMU puts one space after a colon.
            (b':', colon) => Ok(colon + 1 + usize::from(self.byte(colon + 1) == b' ')),
            (_, other) => expected("`:`", other),
        }
    }

    /// Reads one value that lies `outer` levels deep. Returns its end and its own depth.
    pub fn value(&mut self, mut at: usize, outer: usize) -> Parsed<(usize, usize)> {
        // The innermost open container. Until it closes, its token holds its parent's state.
        let (mut open, mut closer, mut count) = (0, 0, 0);
        let (mut depth, mut deepest) = (0, 0);
        loop {
            let (byte, start) = self.peek(at);
            at = match byte {
                b'"' => self.string(start + 1)?,
                b'0'..=b'9' | b'-' => self.number(start)?,
                b't' => self.word(start, b"true", kind::TRUE)?,
                b'f' => self.word(start, b"false", kind::FALSE)?,
                b'n' => self.word(start, b"null", kind::NULL)?,
                b'{' | b'[' => {
                    deepest = deepest.max(depth + 1);
                    if outer + deepest > MAX_MESSAGE_DEPTH {
                        return Err((Syntax::TooDeep, start));
                    }
                    let inner_closer = byte + 2;
                    let (first, first_at) = self.peek(start + 1);
                    if first == inner_closer {
                        self.tape.push(Token::new(closed_by(first), 1, 0));
                        first_at + 1
                    } else {
                        let parent = Token::new(closer.into(), open, count);
                        (open, closer, count) = (self.tape.len(), inner_closer, 0);
                        depth += 1;
                        self.tape.push(parent);
                        at = if byte == b'{' {
                            self.key(first_at)?
                        } else {
                            first_at
                        };
                        continue;
                    }
                }
                _ => self.non_finite_word(start, start, "a value")?,
            };
            loop {
                if depth == 0 {
                    return Ok((at, deepest));
                }
                count += 1;
                let (byte, position) = self.peek(at);
                at = position + 1;
                if byte == b',' {
                    at += usize::from(self.byte(at) == b' ');
                    if closer == b'}' {
                        at = self.key(at)?;
                    }
                    break;
                }
                if byte != closer {
                    let what = if closer == b'}' {
                        "`,` or `}`"
                    } else {
                        "`,` or `]`"
                    };
                    return expected(what, position);
                }
                let parent = Token::at(&self.tape.tokens, open);
                let closed = Token::new(closed_by(closer), self.tape.len() - open, count);
                self.tape.set(open, closed);
                (open, closer, count) = (parent.low, parent.kind as u8, parent.high);
                depth -= 1;
            }
        }
    }

    #[inline(always)]
    fn word(&mut self, at: usize, word: &[u8], kind: u32) -> Parsed<usize> {
        if !self.text.as_bytes()[at..].starts_with(word) {
            return self.non_finite_word(at, at, "a value");
        }
        self.tape.push(Token::new(kind, 0, 0));
        Ok(at + word.len())
    }

    /// Reads `inf` or `nan` at `at`, as C or JavaScript spells it, where `what` was expected. The
    /// number begins at `start`, which is earlier if it has a sign.
    #[cold]
    fn non_finite_word(&mut self, start: usize, at: usize, what: &'static str) -> Parsed<usize> {
        let rest = &self.text.as_bytes()[at..];
        let words = ["inf", "nan", "Infinity", "NaN"];
        let Some(word) = words.iter().find(|word| rest.starts_with(word.as_bytes())) else {
            return expected(what, at);
        };
        let token = self.stand_in_for_non_finite(start);
        self.tape.push(token);
        Ok(at + word.len())
    }

    fn stand_in_for_non_finite(&mut self, offset: usize) -> Token {
        let token = self.tape.len();
        self.non_finite.get_or_insert(NonFinite { token, offset });
        Token::new(kind::NULL, 0, 0)
    }

    /// Reads a string whose opening quote is just before `start`.
    #[inline(always)]
    fn string(&mut self, start: usize) -> Parsed<usize> {
        let end = plain_prefix(self.text.as_bytes(), start);
        if self.byte(end) != b'"' {
            return self.escaped_string(start);
        }
        self.tape
            .push(Token::new(kind::STRING, start as u32, end as u32));
        Ok(end + 1)
    }

    #[cold]
    fn escaped_string(&mut self, mut at: usize) -> Parsed<usize> {
        let start = self.tape.strings.len() as u32;
        loop {
            let end = plain_prefix(self.text.as_bytes(), at);
            self.tape.strings.push_str(&self.text[at..end]);
            match self.byte(end) {
                b'"' => {
                    let copied_end = self.tape.strings.len() as u32;
                    self.tape
                        .push(Token::new(kind::COPIED_STRING, start, copied_end));
                    return Ok(end + 1);
                }
                b'\\' => {
                    let escape = unescape(&self.text.as_bytes()[end..]);
                    let (character, length) = escape.or_else(|what| expected(what, end))?;
                    self.tape.strings.push(character);
                    at = end + length;
                }
                _ => return expected("a closing `\"`", end),
            }
        }
    }

    /// Reads the usual number, a short integer without a sign, and hands on any other.
    #[inline(always)]
    fn number(&mut self, start: usize) -> Parsed<usize> {
        let (mut value, mut end) = (0_u64, start);
        while let digit @ b'0'..=b'9' = self.byte(end) {
            value = value.wrapping_mul(10).wrapping_add((digit - b'0').into());
            end += 1;
        }
        let length = end - start;
        let is_plain = length == 1 || ((2..20).contains(&length) && self.byte(start) != b'0');
        if !is_plain || matches!(self.byte(end), b'.' | b'e' | b'E') {
            return self.any_number(start);
        }
        self.tape.push(Token::with_bits(kind::UNSIGNED, value));
        Ok(end)
    }

    #[inline(never)]
    fn any_number(&mut self, start: usize) -> Parsed<usize> {
        let first_digit = start + usize::from(self.byte(start) == b'-');
        let mut end = match self.byte(first_digit) {
            b'0' => first_digit + 1,
            b'1'..=b'9' => self.digits(first_digit)?,
            _ => return self.non_finite_word(start, first_digit, "a digit"),
        };
        if self.byte(end) == b'.' {
            end = self.digits(end + 1)?;
        }
        if matches!(self.byte(end), b'e' | b'E') {
            end = self.digits(end + 1 + usize::from(matches!(self.byte(end + 1), b'+' | b'-')))?;
        }
        let text = &self.text[start..end];
        let token = if let Ok(value) = text.parse() {
            Token::signed(value)
        } else if let Ok(value) = text.parse() {
            Token::with_bits(kind::UNSIGNED, value)
        } else {
            match text.parse::<f64>() {
                Ok(value) if value.is_finite() => float_token(value, text),
                _ => self.stand_in_for_non_finite(start),
            }
        };
        self.tape.push(token);
        Ok(end)
    }

    /// The end of a run of at least one digit.
    fn digits(&self, start: usize) -> Parsed<usize> {
        let mut end = start;
        while self.byte(end).is_ascii_digit() {
            end += 1;
        }
        if end == start {
            expected("a digit", start)
        } else {
            Ok(end)
        }
    }
}

/// The token for `value`, which `text` was rounded to.
fn float_token(value: f64, text: &str) -> Token {
    // The two are nearly equal, so they are the same number if they have the same digits.
    let digits = |number: &str| {
        let mantissa = number.split(['e', 'E']).next().unwrap_or_default();
        mantissa
            .replace(['-', '.'], "")
            .trim_matches('0')
            .to_owned()
    };
    let is_whole = value.fract() == 0.0 && digits(text) == digits(&(value as i128).to_string());
    let kind = if is_whole {
        kind::WHOLE_FLOAT
    } else {
        kind::FLOAT
    };
    Token::with_bits(kind, value.to_bits())
}

#[inline(always)]
fn closed_by(closer: u8) -> u32 {
    if closer == b'}' {
        kind::OBJECT
    } else {
        kind::ARRAY
    }
}
