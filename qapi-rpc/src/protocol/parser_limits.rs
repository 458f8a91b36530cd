//! Keeps back commands that are past the limits of QEMU's JSON parser.
//!
//! QEMU gives such a command up halfway, and reads the rest as further commands. So an object
//! inside the arguments could be run, and the flood of errors makes QEMU 5.2 abort.

use crate::syntax::{MAX_DEPTH, MAX_TOKENS};
use crate::{CommandLimit, Error};

const MAX_BYTES: usize = (64 << 20) - 1;

/// Checks one command, as serde_json writes it: valid, and with no white space.
pub(super) fn check(command: &[u8]) -> Result<(), Error> {
    let refuse = |limit| Err(Error::CommandTooLarge { limit });
    if command.len() <= 2 * MAX_DEPTH {
        return Ok(());
    } else if command.len() > MAX_BYTES {
        return refuse(CommandLimit::Bytes(MAX_BYTES));
    }
    let (mut depth, mut tokens, mut in_scalar) = (0usize, 0, false);
    let mut bytes = command.iter();
    while let Some(byte) = bytes.next() {
        let continues_scalar = std::mem::take(&mut in_scalar);
        match byte {
            b'{' | b'[' => depth += 1,
            b'}' | b']' => depth = depth.saturating_sub(1),
            b',' | b':' => {}
            b'"' => {
                while bytes.find(|&&byte| byte == b'"' || byte == b'\\') == Some(&b'\\') {
                    bytes.next();
                }
            }
            _ => in_scalar = true,
        }
        tokens += usize::from(!(in_scalar && continues_scalar));
        if depth > MAX_DEPTH {
            return refuse(CommandLimit::Depth(MAX_DEPTH));
        } else if tokens > MAX_TOKENS {
            return refuse(CommandLimit::Tokens(MAX_TOKENS));
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn passes(command: String) -> bool {
        check(command.as_bytes()).is_ok()
    }

    #[test]
    fn each_limit_is_exact() {
        let nested = |depth| format!("{}0{}", "[".repeat(depth), "]".repeat(depth));
        assert!(passes(nested(1024)) && !passes(nested(1025)));
        let list = |last| format!("[{}{last}]", "10,".repeat((1 << 20) - 2));
        assert!(passes(list("[]")) && !passes(list("[0]")));
        assert!(!passes(" ".repeat(64 << 20)));
    }

    #[test]
    fn the_error_names_the_limit() {
        for (command, passed) in [
            ("[".repeat(3000), CommandLimit::Depth(1024)),
            (",".repeat(3 << 20), CommandLimit::Tokens(2 << 20)),
            (" ".repeat(64 << 20), CommandLimit::Bytes((64 << 20) - 1)),
        ] {
            let error = check(command.as_bytes()).unwrap_err();
            assert!(matches!(error, Error::CommandTooLarge { limit } if limit == passed));
        }
    }

    #[test]
    fn brackets_in_strings_do_not_count() {
        assert!(passes(format!(r#"["\\","\"{}"]"#, "[".repeat(3000))));
    }
}
