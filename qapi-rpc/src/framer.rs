//! Splits a byte stream into JSON messages by their brackets, never by line ends.

#[cfg(test)]
mod tests;

use crate::syntax::is_reset;

/// The buffer of an idle connection, and the least room that a read is offered.
const SMALL_BUFFER: usize = 4096;

/// The most room that a read is offered, which bounds how far the buffer outgrows the limit.
const LARGEST_READ: usize = 256 * 1024;

/// Input that is not a message. The framer has dropped it and goes on with what follows.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum FrameError {
    /// A byte that JSON never holds there: 0xFE, 0xFF or a control character. Peers send one on
    /// purpose to reset a parser, so any partial message is dropped with it.
    Reset(u8),
    /// The first byte of text outside any brackets. The rest, up to the next opening bracket or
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
    String { quote: u8 },
    Escape { quote: u8 },
}

/// Finds where each message ends, looking at every byte once. It does not validate them.
///
/// Read into [`spare`](Self::spare), report the count to [`filled`](Self::filled), then call
/// [`next`](Self::next) until it returns `None`. Strings may have single quotes, as QEMU allows.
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
        }
    }

    /// The size of the longest message that is accepted.
    pub(crate) fn limit(&self) -> usize {
        self.limit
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
        if self.end == 0 && self.buffer.len() > SMALL_BUFFER {
            // One large reply must not make a connection expensive for the rest of its life.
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
                Some(Ok(())) => return Some(Ok(&self.buffer[self.start..self.scanned])),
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
            match byte {
                b'{' | b'[' => {
                    (self.place, self.depth) = (Place::Brackets, 1);
                    return Some(Ok(()));
                }
                b'\n' => self.place = Place::Between,
                b' ' | b'\t' | b'\r' => {}
                _ if is_reset(byte) => {
                    self.place = Place::Between;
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
            let byte = match place {
                Place::String { quote } => {
                    rest.find(|&&byte| byte == quote || byte == b'\\' || is_reset(byte))
                }
                _ => rest.next(),
            };
            let Some(&byte) = byte else { break None };
            place = match (place, byte) {
                (Place::Brackets, b'\t' | b'\r' | b'\n') => place,
                _ if is_reset(byte) => break Some(Err(FrameError::Reset(byte))),
                (Place::String { quote }, b'\\') => Place::Escape { quote },
                (Place::String { .. }, _) => Place::Brackets,
                (Place::Escape { quote }, _) | (_, quote @ (b'"' | b'\'')) => {
                    Place::String { quote }
                }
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
