//! The rules for the characters of a JSON string, for all that read or write one.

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
