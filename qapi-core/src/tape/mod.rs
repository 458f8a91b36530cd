//! JSON as a flat list of tokens, in which skipping any value is one step.
//!
//! A message is scanned once, into a tape. Decoding then looks members up in any order, so a
//! union whose tag comes last costs no more than one whose tag comes first.

mod copy;
mod deserializer;
mod failure;
mod key;
mod loan;
mod parse;

pub(crate) use deserializer::to_type;
pub(crate) use loan::read_next;
pub(crate) use parse::{Parser, Syntax};

use crate::error::DecodeError;
use crate::text::excerpt;

/// How deeply a message may nest objects and arrays. QEMU's limit is the same.
pub const MAX_MESSAGE_DEPTH: usize = 1024;

/// How deeply a payload may nest and still be decoded, which takes stack for each level.
///
/// A disk's backing chain takes one level for each image, and libvirt allows 200 of those.
pub const MAX_PAYLOAD_DEPTH: usize = 256;

/// The error for a payload past [`MAX_PAYLOAD_DEPTH`].
pub(crate) fn too_deep() -> DecodeError {
    let reason = format!("nested more than {MAX_PAYLOAD_DEPTH} levels deep");
    DecodeError::new(String::new(), reason)
}

/// Tokens are stored as bytes because serde can lend out bytes, and no other kind of slice.
const TOKEN_SIZE: usize = 12;

/// The kinds of token, and what each keeps in its two numbers.
pub(crate) mod kind {
    /// No value: what lies past the end of a tape.
    pub const NOTHING: u32 = 0;
    pub const NULL: u32 = 1;
    pub const FALSE: u32 = 2;
    pub const TRUE: u32 = 3;
    /// The bits of a `u64`.
    pub const UNSIGNED: u32 = 4;
    /// The bits of an `i64` below zero.
    pub const NEGATIVE: u32 = 5;
    /// The bits of an `f64`.
    pub const FLOAT: u32 = 6;
    /// The same, where the text was exactly that value and a whole number, as `1e3` is.
    pub const WHOLE_FLOAT: u32 = 7;
    /// Start and end in the message's text.
    pub const STRING: u32 = 8;
    /// Start and end in the tape's own strings.
    pub const COPIED_STRING: u32 = 9;
    /// The number of tokens it spans, itself included, and of elements.
    pub const ARRAY: u32 = 10;
    /// The same as an array; each member is a string token and a value.
    pub const OBJECT: u32 = 11;
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Token {
    pub kind: u32,
    pub low: u32,
    pub high: u32,
}

impl Token {
    #[inline]
    pub const fn new(kind: u32, low: u32, high: u32) -> Self {
        Self { kind, low, high }
    }

    #[inline]
    pub const fn with_bits(kind: u32, bits: u64) -> Self {
        Self::new(kind, bits as u32, (bits >> 32) as u32)
    }

    #[inline]
    pub const fn signed(value: i64) -> Self {
        let kind = if value < 0 {
            kind::NEGATIVE
        } else {
            kind::UNSIGNED
        };
        Self::with_bits(kind, value as u64)
    }

    #[inline]
    pub const fn bits(self) -> u64 {
        self.low as u64 | (self.high as u64) << 32
    }

    /// This token as a reader of integers sees it. For a client, a whole float is an integer, since
    /// some peers keep every number as a float.
    pub fn for_integer(self, strictness: Strictness) -> Self {
        if self.kind != kind::WHOLE_FLOAT || strictness.is_strict() {
            return self;
        }
        let whole = f64::from_bits(self.bits()) as i128;
        match u64::try_from(whole) {
            Ok(unsigned) => Self::with_bits(kind::UNSIGNED, unsigned),
            Err(_) => i64::try_from(whole).map_or(self, Self::signed),
        }
    }

    /// How many tokens the value that starts here takes.
    #[inline]
    pub const fn span(self) -> u32 {
        if self.kind >= kind::ARRAY {
            self.low
        } else {
            1
        }
    }

    #[inline]
    fn to_bytes(self) -> [u8; TOKEN_SIZE] {
        let mut bytes = [0; TOKEN_SIZE];
        bytes[..4].copy_from_slice(&self.kind.to_ne_bytes());
        bytes[4..].copy_from_slice(&self.bits().to_ne_bytes());
        bytes
    }

    #[inline]
    fn at(tokens: &[u8], index: u32) -> Self {
        // Where `usize` has 32 bits, an index that stands for no token wraps to the very end.
        let start = (index as usize).wrapping_mul(TOKEN_SIZE);
        match tokens.get(start..start.wrapping_add(TOKEN_SIZE)) {
            Some(&[a, b, c, d, e, f, g, h, i, j, k, l]) => Self::with_bits(
                u32::from_ne_bytes([a, b, c, d]),
                u64::from_ne_bytes([e, f, g, h, i, j, k, l]),
            ),
            _ => Self::new(kind::NOTHING, 0, 0),
        }
    }
}

/// A tape under construction, or kept beside the text that it indexes.
#[derive(Debug, Clone, Default)]
pub(crate) struct TapeBuf {
    tokens: Vec<u8>,
    /// Strings that had escapes, or that came from serde and so lie in no text.
    strings: String,
}

impl TapeBuf {
    /// Room for a typical message of this many bytes. One that is longer than QEMU's schema is likely
    /// one string, such as a piece of a file. Spare room for each piece would make the allocator give
    /// its pages back to the system and fetch them again, which costs more than decoding the piece.
    pub fn for_text(length: usize) -> Self {
        Self {
            tokens: Vec::with_capacity(length.min(1 << 18) * 2 + 4 * TOKEN_SIZE),
            strings: String::new(),
        }
    }

    /// The index that the next token gets.
    #[inline]
    pub fn len(&self) -> u32 {
        (self.tokens.len() / TOKEN_SIZE) as u32
    }

    #[inline]
    pub fn push(&mut self, token: Token) {
        self.tokens.extend_from_slice(&token.to_bytes());
    }

    #[inline]
    fn set(&mut self, index: u32, token: Token) {
        let start = index as usize * TOKEN_SIZE;
        self.tokens[start..start + TOKEN_SIZE].copy_from_slice(&token.to_bytes());
    }

    /// The tape of the value at `root`, which becomes index 0.
    #[inline]
    pub fn value<'a>(&'a self, text: &'a str, root: u32) -> Tape<'a> {
        Tape {
            tokens: &self.tokens[root as usize * TOKEN_SIZE..],
            text,
            strings: &self.strings,
        }
    }
}

/// What decoding refuses, beside values of the wrong type.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Strictness {
    /// Nothing that a newer or an unusual peer might send.
    Client,
    /// What QEMU refuses: unknown members, enum values and tags, and `1.0` for an integer.
    Server,
    /// The same, and properties that a typed device does not list.
    Config,
}

impl Strictness {
    /// The variants, each at the index that it casts to.
    const ALL: [Self; 3] = [Self::Client, Self::Server, Self::Config];

    #[inline]
    pub fn is_strict(self) -> bool {
        self != Self::Client
    }
}

/// One value on a tape, and how to read it.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Cursor<'a> {
    pub tape: Tape<'a>,
    pub at: u32,
    pub strictness: Strictness,
}

/// A finished tape whose root value is at index 0.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Tape<'a> {
    tokens: &'a [u8],
    text: &'a str,
    strings: &'a str,
}

impl<'a> Tape<'a> {
    #[inline]
    pub fn root(self, strictness: Strictness) -> Cursor<'a> {
        Cursor {
            tape: self,
            at: 0,
            strictness,
        }
    }

    #[inline]
    pub fn token(&self, index: u32) -> Token {
        Token::at(self.tokens, index)
    }

    /// The text of a string token.
    #[inline]
    pub fn string(&self, token: Token) -> Option<&'a str> {
        let source = match token.kind {
            kind::STRING => self.text,
            kind::COPIED_STRING => self.strings,
            _ => return None,
        };
        source.get(token.low as usize..token.high as usize)
    }

    /// The name of the member whose value is at `index`.
    #[inline]
    pub fn key(&self, index: u32) -> &'a str {
        self.string(self.token(index.wrapping_sub(1)))
            .unwrap_or_default()
    }

    /// The same as bytes, which is quicker where the name is only compared.
    #[inline]
    pub fn key_bytes(&self, index: u32) -> &'a [u8] {
        self.string_bytes(self.token(index.wrapping_sub(1)))
    }

    #[inline]
    fn string_bytes(&self, token: Token) -> &'a [u8] {
        let range = token.low as usize..token.high as usize;
        let source = if token.kind == kind::STRING {
            self.text
        } else {
            self.strings
        };
        source.as_bytes().get(range).unwrap_or_default()
    }

    /// The names of an object's members as bytes, each with the index of its value.
    #[inline]
    pub fn members(self, object: u32) -> impl Iterator<Item = (&'a [u8], u32)> {
        let (mut next, end) = (object + 1, object + self.token(object).span());
        let tokens = self
            .tokens
            .get(..end as usize * TOKEN_SIZE)
            .unwrap_or_default();
        std::iter::from_fn(move || {
            let start = next as usize * TOKEN_SIZE;
            let pair = tokens.get(start..start + 2 * TOKEN_SIZE)?;
            let value = next + 1;
            next = value + Token::at(pair, 1).span();
            Some((self.string_bytes(Token::at(pair, 0)), value))
        })
    }

    /// The indices of an array's elements or of an object's values.
    #[inline]
    pub fn children(&self, parent: u32) -> Children<'a> {
        let token = self.token(parent);
        Children {
            tokens: self.tokens,
            next: parent.wrapping_add(1),
            left: if token.kind >= kind::ARRAY {
                token.high
            } else {
                0
            },
            key_span: u32::from(token.kind == kind::OBJECT),
        }
    }

    /// The way from the root to `target`, such as `disks[2].file`.
    pub fn path(&self, target: u32) -> String {
        let mut path = String::new();
        let mut parent = 0;
        let holds_target = |&(_, child): &(usize, u32)| {
            (child..child + self.token(child).span()).contains(&target)
        };
        while let Some((position, child)) = self.children(parent).enumerate().find(holds_target) {
            if self.token(parent).kind == kind::OBJECT {
                push_member(&mut path, self.key(child));
            } else {
                path.push_str(&format!("[{position}]"));
            }
            parent = child;
        }
        path
    }
}

/// Extends a path by one member.
pub(crate) fn push_member(path: &mut String, name: &str) {
    if !path.is_empty() {
        path.push('.');
    }
    path.push_str(&excerpt(name));
}

pub(crate) struct Children<'a> {
    tokens: &'a [u8],
    next: u32,
    left: u32,
    key_span: u32,
}

impl Iterator for Children<'_> {
    type Item = u32;

    #[inline]
    fn next(&mut self) -> Option<u32> {
        self.left = self.left.checked_sub(1)?;
        let value = self.next + self.key_span;
        self.next = value + Token::at(self.tokens, value).span();
        Some(value)
    }

    #[inline]
    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.left as usize, Some(self.left as usize))
    }
}

impl ExactSizeIterator for Children<'_> {}
