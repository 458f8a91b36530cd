//! The contents of a string token, by QEMU's rules.

use std::borrow::Cow;

/// How QEMU's "modified UTF-8" spells U+0000.
const OVERLONG_NUL: &[u8] = b"\xC0\x80";

/// Resolves the escapes in `token`, or says what is wrong with it.
pub(super) fn decode(token: &[u8]) -> Result<Cow<'_, str>, &'static str> {
    let text = if token.iter().any(|&byte| byte == b'\\' || byte == 0xC0) {
        String::from_utf8(unescape(token)?).ok().map(Cow::Owned)
    } else {
        std::str::from_utf8(token).ok().map(Cow::Borrowed)
    };
    let text = text.ok_or("a string is not valid UTF-8")?;
    if !text.is_ascii() && text.chars().any(is_noncharacter) {
        return Err("a string holds a Unicode noncharacter");
    }
    Ok(text)
}

fn unescape(mut token: &[u8]) -> Result<Vec<u8>, &'static str> {
    let mut text = Vec::with_capacity(token.len());
    while let Some((&byte, rest)) = token.split_first() {
        if let Some(rest) = token.strip_prefix(OVERLONG_NUL) {
            token = rest;
            text.push(0);
        } else if byte == b'\\' {
            token = rest;
            let character = take_escape(&mut token)?;
            text.extend_from_slice(character.encode_utf8(&mut [0; 4]).as_bytes());
        } else {
            token = rest;
            text.push(byte);
        }
    }
    Ok(text)
}

/// Takes what follows a backslash.
fn take_escape(token: &mut &[u8]) -> Result<char, &'static str> {
    const UNKNOWN: &str = "a string holds an unknown escape";
    let (&letter, rest) = token.split_first().ok_or(UNKNOWN)?;
    *token = rest;
    Ok(match letter {
        b'"' | b'\'' | b'\\' | b'/' => char::from(letter),
        b'b' => '\u{8}',
        b'f' => '\u{c}',
        b'n' => '\n',
        b'r' => '\r',
        b't' => '\t',
        b'u' => take_code_point(token).ok_or("a \\u escape is not a Unicode character")?,
        _ => return Err(UNKNOWN),
    })
}

fn take_code_point(token: &mut &[u8]) -> Option<char> {
    let first = take_code_unit(token)?;
    char::from_u32(first.into()).or_else(|| {
        *token = token.strip_prefix(b"\\u")?;
        let second = take_code_unit(token)?;
        char::decode_utf16([first, second]).next()?.ok()
    })
}

fn take_code_unit(token: &mut &[u8]) -> Option<u16> {
    let (digits, rest) = token.split_first_chunk::<4>()?;
    *token = rest;
    let unit = digits.iter().try_fold(0, |unit, &digit| {
        Some(unit * 16 + char::from(digit).to_digit(16)?)
    })?;
    unit.try_into().ok()
}

fn is_noncharacter(character: char) -> bool {
    matches!(character, '\u{FDD0}'..='\u{FDEF}') || u32::from(character) & 0xFFFE == 0xFFFE
}
