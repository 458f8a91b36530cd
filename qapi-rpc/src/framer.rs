//! Splits a byte stream into JSON messages by their brackets, never by line ends.

#[cfg(test)]
mod tests;

use crate::syntax::is_reset;

/// The buffer of an idle connection, and the least room that a read is offered.
const SMALL_BUFFER: usize = 2048;

/// The most room that a read is offered, which bounds how far the buffer outgrows the limit.
const LARGEST_READ: usize = 256 * 1024;

/// The most memory that is kept between the messages of a transfer.
const LARGEST_KEPT: usize = 4 << 20;

const ESCAPE: u8 = 0x1B;

/// Input that is not a message. The framer has dropped it and goes on with what follows.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum FrameError {
    /// A byte that JSON never holds there: 0xFE, 0xFF or a control character. Peers send one on
    /// purpose to reset a parser, so any partial message is dropped with it.
    Reset(u8),
    /// The first byte of text outside any brackets. The rest, up to the next `{` or
    /// line end, is dropped without another report.
    Stray(u8),
    /// A message is longer than the limit. The rest of it is skipped without being stored.
    TooLarge,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Place {
    Between,
    Stray,
    Brackets,
    String,
    Escape,
}

/// Finds where each message ends, looking at every byte once. It does not validate them.
///
/// Read into [`spare`](Self::spare), report the count to [`filled`](Self::filled), then call
/// [`next`](Self::next) until it returns `None`.
#[derive(Debug)]
pub(crate) struct Framer {
    /// Holds `start..scanned` of the current message, unseen input up to `end`, then spare room.
    buffer: Vec<u8>,
    start: usize,
    scanned: usize,
    end: usize,
    place: Place,
    depth: u64,
    /// Whether the current message has been reported as too large.
    skipping: bool,
    limit: usize,
    /// How many of the latest messages in a row were longer than [`LARGEST_READ`].
    long_in_a_row: u8,
    /// The text that was dropped between messages, until it is taken.
    stray: Vec<u8>,
}

impl Framer {
    /// A framer for messages of at most `limit` bytes. It allocates on the first read.
    pub(crate) fn new(limit: usize) -> Self {
        Self {
            buffer: Vec::new(),
            start: 0,
            scanned: 0,
            end: 0,
            place: Place::Between,
            depth: 0,
            skipping: false,
            limit,
            long_in_a_row: 0,
            stray: Vec::new(),
        }
    }

    /// The size of the longest message that is accepted.
    pub(crate) fn limit(&self) -> usize {
        self.limit
    }

    /// The text that was dropped between messages since the last call.
    pub(crate) fn take_stray(&mut self) -> Vec<u8> {
        std::mem::take(&mut self.stray)
    }

    /// Room to read into; never empty.
    pub(crate) fn spare(&mut self) -> &mut [u8] {
        if self.start > 0 {
            self.buffer.copy_within(self.start..self.end, 0);
            self.scanned -= self.start;
            self.end -= self.start;
            self.start = 0;
        }
        let wanted = self.end + self.end.clamp(SMALL_BUFFER, LARGEST_READ);
        // One large reply must not make a connection expensive for the rest of its life. But several
        // are a file on its way, and fresh memory for each would cost more than reading them.
        let is_transfer = self.long_in_a_row >= 2 && self.buffer.len() <= LARGEST_KEPT;
        if self.end == 0 && self.buffer.len() > SMALL_BUFFER && !is_transfer {
            self.buffer = Vec::new();
        }
        if self.buffer.len() < wanted {
            self.buffer.resize(wanted, 0);
        }
        &mut self.buffer[self.end..]
    }

    /// Takes in the first `count` bytes of what [`spare`](Self::spare) last returned.
    pub(crate) fn filled(&mut self, count: usize) {
        self.end = self.buffer.len().min(self.end + count);
    }

    /// The next message or fault, or `None` if more input is needed.
    pub(crate) fn next(&mut self) -> Option<Result<&[u8], FrameError>> {
        loop {
            if self.depth == 0 {
                if let Err(error) = self.find_opening()? {
                    return Some(Err(error));
                }
            }
            let closed = self.find_closing();
            // A ruining byte is left for the next call, so that the faults reported are the same
            // however the input was split.
            let ruined = usize::from(matches!(closed, Some(Err(_))));
            if !self.skipping && self.scanned - ruined - self.start > self.limit {
                self.scanned -= ruined;
                self.skipping = true;
                return Some(Err(FrameError::TooLarge));
            }
            match closed {
                Some(Err(error)) => {
                    (self.place, self.depth) = (Place::Between, 0);
                    return Some(Err(error));
                }
                Some(Ok(())) if self.skipping => {}
                Some(Ok(())) => {
                    let message = &self.buffer[self.start..self.scanned];
                    self.long_in_a_row = match message.len() > LARGEST_READ {
                        true => self.long_in_a_row.saturating_add(1),
                        false => 0,
                    };
                    return Some(Ok(message));
                }
                None => {
                    if self.skipping {
                        self.start = self.scanned;
                    }
                    return None;
                }
            }
        }
    }

    /// Drops input up to and including the bracket that opens a message.
    fn find_opening(&mut self) -> Option<Result<(), FrameError>> {
        self.skipping = false;
        loop {
            self.start = self.scanned;
            let byte = *self.buffer[..self.end].get(self.scanned)?;
            self.scanned += 1;
            if byte == b'{' || (byte == b'[' && self.place != Place::Stray) {
                (self.place, self.depth) = (Place::Brackets, 1);
                return Some(Ok(()));
            } else if self.place == Place::Stray || !byte.is_ascii_whitespace() {
                self.stray.push(byte);
            }
            match byte {
                b'\n' => self.place = Place::Between,
                b' ' | b'\t' | b'\r' => {}
                _ if is_reset(byte) => {
                    // What follows may be the `[` of a terminal's escape sequence.
                    self.place = if byte == ESCAPE {
                        Place::Stray
                    } else {
                        Place::Between
                    };
                    return Some(Err(FrameError::Reset(byte)));
                }
                _ if self.place == Place::Stray => {}
                _ => {
                    self.place = Place::Stray;
                    return Some(Err(FrameError::Stray(byte)));
                }
            }
        }
    }

    /// Scans up to and including the bracket that closes the message, or a byte that ruins it.
    fn find_closing(&mut self) -> Option<Result<(), FrameError>> {
        let (mut place, mut depth) = (self.place, self.depth);
        let mut rest = self.buffer[self.scanned..self.end].iter();
        let outcome = loop {
            if place == Place::String {
                rest = skip_plain_text(rest.as_slice()).iter();
            }
            let Some(&byte) = rest.next() else { break None };
            place = match (place, byte) {
                (Place::Brackets, b'\t' | b'\r' | b'\n') => place,
                _ if is_reset(byte) => break Some(Err(FrameError::Reset(byte))),
                (Place::String, b'\\') => Place::Escape,
                (Place::String, _) => Place::Brackets,
                (Place::Escape, _) | (_, b'"') => Place::String,
                (_, b'{' | b'[') => {
                    depth += 1;
                    place
                }
                (_, b'}' | b']') => {
                    depth -= 1;
                    if depth == 0 {
                        place = Place::Between;
                        break Some(Ok(()));
                    }
                    place
                }
                _ => place,
            };
        };
        self.scanned = self.end - rest.len();
        (self.place, self.depth) = (place, depth);
        outcome
    }
}

/// The part of a string's text from its first quote, backslash or reset byte on.
fn skip_plain_text(mut text: &[u8]) -> &[u8] {
    let is_special = |&byte: &u8| (byte == b'"') | (byte == b'\\') | is_reset(byte);
    // A whole block is tested with no early exit, which compiles to a few vector instructions.
    while let Some((block, rest)) = text.split_first_chunk::<32>() {
        if block
            .iter()
            .fold(false, |found, byte| found | is_special(byte))
        {
            break;
        }
        text = rest;
    }
    &text[text.iter().position(is_special).unwrap_or(text.len())..]
}
