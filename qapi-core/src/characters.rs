//! The rules for the characters of a JSON string, for all that read or write one.

/// The offset from `at` on of the next quote, backslash or control character, or the end of `text`.
#[inline(always)]
pub(crate) fn plain_prefix(text: &[u8], at: usize) -> usize {
    // Most strings are short, and for those one check of the bounds and no loop are enough.
    let window = text.get(at..).and_then(<[u8]>::first_chunk::<32>);
    match window.and_then(|window| find_special(window)) {
        Some(length) => at + length,
        None => long_plain_prefix(text, at),
    }
}

#[inline(never)]
fn long_plain_prefix(text: &[u8], at: usize) -> usize {
    let rest = text.get(at..).unwrap_or_default();
    at + find_special(rest).unwrap_or_else(|| {
        let searched = rest.len() - rest.len() % 8;
        let is_plain = |byte: &&u8| !matches!(byte, b'"' | b'\\' | 0..0x20);
        searched + rest[searched..].iter().take_while(is_plain).count()
    })
}

/// Finds a quote, backslash or control character among the whole words of eight bytes in `text`.
#[inline(always)]
fn find_special(text: &[u8]) -> Option<usize> {
    const ONES: u64 = u64::MAX / 255;
    for (index, chunk) in text.chunks_exact(8).enumerate() {
        // Subtracting sets a byte's top bit where it was below the subtrahend. XOR with 2
        // moves the quote to just above the control characters, so one test finds both.
        let word = u64::from_le_bytes(*chunk.first_chunk()?);
        let quote_or_control = (word ^ (ONES * 2)).wrapping_sub(ONES * 0x21);
        let backslash = (word ^ (ONES * u64::from(b'\\'))).wrapping_sub(ONES);
        let found = (quote_or_control | backslash) & !word & (ONES << 7);
        if found != 0 {
            return Some(index * 8 + found.trailing_zeros() as usize / 8);
        }
    }
    None
}

/// Reads the escape that `text` starts with, backslash and all. Gives its character and its length
/// in bytes, or else says what was expected.
pub fn unescape(text: &[u8]) -> Result<(char, usize), &'static str> {
    let character = match text.get(1) {
        Some(&byte @ (b'"' | b'\\' | b'/')) => byte.into(),
        Some(b'b') => '\u{8}',
        Some(b'f') => '\u{c}',
        Some(b'n') => '\n',
        Some(b'r') => '\r',
        Some(b't') => '\t',
        _ => {
            let first = code_unit(text).ok_or("a valid escape")?;
            let units = std::iter::once(first).chain(code_unit(&text[UNIT_LENGTH..]));
            return match char::decode_utf16(units).next() {
                Some(Ok(character)) => Ok((character, UNIT_LENGTH * character.len_utf16())),
                _ => Err("a whole surrogate pair"),
            };
        }
    };
    Ok((character, 2))
}

const UNIT_LENGTH: usize = r"\u0000".len();

/// The value of the `\uXXXX` escape that `text` starts with.
fn code_unit(text: &[u8]) -> Option<u16> {
    let digits = text.get(..UNIT_LENGTH)?.strip_prefix(br"\u")?;
    let add_digit = |unit: u16, &digit| Some(unit << 4 | char::from(digit).to_digit(16)? as u16);
    digits.iter().try_fold(0, add_digit)
}

/// Whether Unicode reserves `character` for internal use. QEMU's parser refuses those.
pub fn is_noncharacter(character: char) -> bool {
    matches!(character, '\u{FDD0}'..='\u{FDEF}') || u32::from(character) & 0xFFFE == 0xFFFE
}
