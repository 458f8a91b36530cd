//! The first phase: checks a message's JSON, indexes it, and tells its kind by its members.

use std::borrow::Cow;
use std::num::NonZeroU32;

use super::{Message, MessageKind, ParseError, ParseErrorKind, Place};
use crate::tape::{Parser, Syntax, Token, kind};

/// The envelope's members, numbered as they are in [`Found`].
mod member {
    pub const RETURN: usize = 0;
    pub const ERROR: usize = 1;
    pub const EVENT: usize = 2;
    pub const GREETING: usize = 3;
    pub const EXECUTE: usize = 4;
    pub const EXEC_OOB: usize = 5;
    pub const ID: usize = 6;
    pub const DATA: usize = 7;
    pub const ARGUMENTS: usize = 8;
    pub const TIMESTAMP: usize = 9;

    #[inline]
    pub fn named(name: &str) -> Option<usize> {
        Some(match name {
            "return" => RETURN,
            "error" => ERROR,
            "event" => EVENT,
            "QMP" => GREETING,
            "execute" => EXECUTE,
            "exec-oob" => EXEC_OOB,
            "id" => ID,
            "data" => DATA,
            "arguments" => ARGUMENTS,
            "timestamp" => TIMESTAMP,
            _ => return None,
        })
    }
}

type Found = [Place; member::TIMESTAMP + 1];

pub(super) fn scan(bytes: &[u8]) -> Result<Message<'_>, ParseError> {
    if u32::try_from(bytes.len()).is_err() {
        return Err(ParseError::new(
            ParseErrorKind::TooLarge,
            "the message is 4 GiB or longer",
        ));
    }
    let text = std::str::from_utf8(bytes)
        .map_err(|error| ParseError::syntax((Syntax::Expected("UTF-8"), error.valid_up_to())))?;
    let mut parser = Parser::new(text);
    let mut found = Found::default();
    let (first, start) = parser.peek(0);
    let end = match first {
        b'{' => scan_members(&mut parser, text, start + 1, &mut found),
        _ => parser.value(start, 0).map(|(end, _)| end),
    };
    let (_, end) = parser.peek(end.map_err(ParseError::syntax)?);
    if end != text.len() {
        return Err(ParseError::syntax((
            Syntax::Expected("the end of the message"),
            end,
        )));
    }
    if first != b'{' {
        return Err(ParseError::new(
            ParseErrorKind::NotAnObject,
            "a message must be a JSON object",
        ));
    }

    let id = found[member::ID];
    let unclassified = |why| Err(ParseError::unclassified(why, id.text(text)));
    let has = |member: usize| found[member].is_present();
    let (kind, name, payload) = if has(member::RETURN) && has(member::ERROR) {
        return unclassified("a reply cannot have both `return` and `error`");
    } else if has(member::EXECUTE) && has(member::EXEC_OOB) {
        return unclassified("a request cannot have both `execute` and `exec-oob`");
    } else if has(member::EXECUTE) {
        (
            MessageKind::Execute,
            found[member::EXECUTE],
            member::ARGUMENTS,
        )
    } else if has(member::EXEC_OOB) {
        (
            MessageKind::ExecOob,
            found[member::EXEC_OOB],
            member::ARGUMENTS,
        )
    } else if has(member::RETURN) {
        (MessageKind::Return, Place::default(), member::RETURN)
    } else if has(member::ERROR) {
        (MessageKind::Error, Place::default(), member::ERROR)
    } else if has(member::EVENT) {
        (MessageKind::Event, found[member::EVENT], member::DATA)
    } else if has(member::GREETING) {
        (MessageKind::Greeting, Place::default(), member::GREETING)
    } else {
        return unclassified(
            "the message has none of `execute`, `exec-oob`, `return`, `error`, `event` and `QMP`",
        );
    };
    if name.text(text).is_some_and(|raw| !raw.starts_with('"')) {
        return unclassified("the name of a command or event must be a string");
    }

    let mut payload = found[payload];
    let members_end = parser.tape.len();
    if !payload.is_present() {
        payload.token = members_end;
        parser.tape.push(Token::new(kind::OBJECT, 1, 0));
    }
    Ok(Message {
        text: Cow::Borrowed(text),
        tape: parser.tape,
        members_end,
        kind,
        name,
        payload,
        id,
        timestamp: found[member::TIMESTAMP],
    })
}

/// Reads the envelope from just after its opening brace, and returns its end.
#[inline]
fn scan_members(
    parser: &mut Parser<'_>,
    text: &str,
    mut at: usize,
    found: &mut Found,
) -> Result<usize, (Syntax, usize)> {
    if let (b'}', end) = parser.peek(at) {
        return Ok(end + 1);
    }
    loop {
        let key = parser.tape.len();
        let after_key = parser.key(at)?;
        let (_, start) = parser.peek(after_key);
        let member = member::named(parser.tape.value(text, key).key(1));
        let (end, depth) = parser.value(start, 1)?;
        let non_finite = parser.non_finite.take();
        if let Some(number) = non_finite {
            // Only a server's payloads get this leniency.
            if !matches!(member, Some(member::RETURN | member::ERROR | member::DATA)) {
                return Err((Syntax::Expected("a finite number"), number.offset));
            }
        }
        if let Some(member) = member {
            if found[member].is_present() {
                return Err((Syntax::Expected("each member only once"), at));
            }
            found[member] = Place {
                token: key + 1,
                start: start as u32,
                end: end as u32,
                depth: depth as u32,
                non_finite: non_finite.and_then(|number| NonZeroU32::new(number.token)),
            };
        }
        match parser.peek(end) {
            (b',', comma) => at = comma + 1,
            (b'}', brace) => return Ok(brace + 1),
            (_, other) => return Err((Syntax::Expected("`,` or `}`"), other)),
        }
    }
}
