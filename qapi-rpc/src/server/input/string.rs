//! The contents of a string token, by QEMU's rules.

use std::borrow::Cow;

use qapi_core::server::{is_noncharacter, unescape};

/// Resolves the escapes in `token`, or says what is wrong with it.
pub(super) fn decode(token: &[u8]) -> Result<Cow<'_, str>, &'static str> {
    let text = if token.iter().any(|&byte| byte == b'\\' || byte == 0xC0) {
        String::from_utf8(to_standard_utf8(token)?)
            .ok()
            .map(Cow::Owned)
    } else {
        std::str::from_utf8(token).ok().map(Cow::Borrowed)
    };
    let text = text.ok_or("a string is not valid UTF-8")?;
    if !text.is_ascii() && text.chars().any(is_noncharacter) {
        return Err("a string holds a Unicode noncharacter");
    }
    Ok(text)
}

fn to_standard_utf8(mut token: &[u8]) -> Result<Vec<u8>, &'static str> {
    let mut text = Vec::with_capacity(token.len());
    loop {
        let (character, length) = match token {
            [] => return Ok(text),
            // How QEMU's "modified UTF-8" spells U+0000.
            [0xC0, 0x80, ..] => ('\0', 2),
            [b'\\', b'\'', ..] => ('\'', 2),
            [b'\\', b'u', ..] => {
                unescape(token).map_err(|_| "a \\u escape is not a Unicode character")?
            }
            [b'\\', ..] => unescape(token).map_err(|_| "a string holds an unknown escape")?,
            [byte, rest @ ..] => {
                text.push(*byte);
                token = rest;
                continue;
            }
        };
        text.extend_from_slice(character.encode_utf8(&mut [0; 4]).as_bytes());
        token = &token[length..];
    }
}
