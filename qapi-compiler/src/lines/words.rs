//! Reads the single words of a line.

use crate::limits;
use crate::model::{Condition, Feature, Meta, TypeRef};
use crate::release::Release;
use crate::resolve::is_name;

/// A value, or what is wrong with the line that should have given it.
pub(crate) type Read<T> = Result<T, String>;

pub(crate) fn unexpected<T>(word: &str) -> Read<T> {
    if word.is_empty() {
        return Err("a word is missing".to_owned());
    }
    let start: String = word.chars().take(60).collect();
    Err(format!("unexpected {start:?}"))
}

pub(crate) fn release(word: &str) -> Read<Release> {
    word.parse().or_else(|_| unexpected(word))
}

/// Undoes `%XX`. Text that reaches generated docs must stay printable.
pub(crate) fn unescape(text: &str) -> Read<String> {
    let mut parts = text.split('%');
    let mut bytes = parts.next().unwrap_or_default().as_bytes().to_vec();
    for part in parts {
        let Some(byte) = part
            .get(..2)
            .and_then(|digits| u8::from_str_radix(digits, 16).ok())
        else {
            return unexpected(text);
        };
        bytes.push(byte);
        bytes.extend_from_slice(&part.as_bytes()[2..]);
    }
    match String::from_utf8(bytes) {
        Ok(plain) if !plain.is_empty() && !plain.contains(crate::error::is_invisible) => Ok(plain),
        _ => unexpected(text),
    }
}

pub(super) fn name(word: &str, may_start_with_digit: bool) -> Read<String> {
    if is_name(word, may_start_with_digit) {
        Ok(word.to_owned())
    } else {
        unexpected(word)
    }
}

pub(crate) fn type_ref(word: &str) -> Read<TypeRef> {
    match word
        .strip_prefix('[')
        .and_then(|rest| rest.strip_suffix(']'))
    {
        Some(element) => Ok(TypeRef::List(Box::new(TypeRef::from_name(&name(
            element, false,
        )?)))),
        None => Ok(TypeRef::from_name(&name(word, false)?)),
    }
}

fn condition(text: &str) -> Read<Condition> {
    fn operand(rest: &mut &str, depth: usize) -> Read<Condition> {
        let word;
        (word, *rest) = rest.split_at(rest.find(['(', ',', ')']).unwrap_or(rest.len()));
        if !rest.starts_with('(') {
            return unescape(word).map(Condition::Symbol);
        }
        let mut operands = Vec::new();
        while rest.starts_with(if operands.is_empty() { '(' } else { ',' })
            && depth < limits::EXPRESSION_DEPTH
        {
            *rest = &rest[1..];
            operands.push(operand(rest, depth + 1)?);
        }
        *rest = rest
            .strip_prefix(')')
            .ok_or("a condition is not closed, or nests too deeply")?;
        match word {
            "all" => Ok(Condition::All(operands)),
            "any" => Ok(Condition::Any(operands)),
            "not" if operands.len() == 1 => Ok(Condition::Not(Box::new(operands.remove(0)))),
            _ => unexpected(word),
        }
    }
    let mut rest = text;
    let condition = operand(&mut rest, 0)?;
    if rest.is_empty() {
        Ok(condition)
    } else {
        unexpected(rest)
    }
}

/// Reads an `if=` or `feature=` word.
pub(super) fn add_attribute(meta: &mut Meta, word: &str) -> Read<()> {
    match word.split_once('=') {
        Some(("if", text)) => meta.condition = Some(condition(text)?),
        Some(("feature", text)) => {
            let (word, when) = text
                .split_once('/')
                .map_or((text, None), |(word, when)| (word, Some(when)));
            let condition = when.map(condition).transpose()?;
            meta.features.push(Feature {
                name: name(word, false)?,
                condition,
                doc: String::new(),
            });
        }
        _ => return unexpected(word),
    }
    Ok(())
}
