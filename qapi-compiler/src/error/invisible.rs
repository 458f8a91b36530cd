//! Characters that could disguise a schema's text in an error or in docs.

/// Whether a character is a control code, or one that reorders the text around it.
pub(crate) fn is_invisible(character: char) -> bool {
    character.is_control()
        || matches!(character, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{feff}')
}
