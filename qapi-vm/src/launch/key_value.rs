//! Writes an object in QEMU's `key=value,key=value` syntaxes.

use qapi_core::JsonMap;
use serde_json::Value;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Style {
    /// Nests with dots, and numbers a list's items: `a.b=1,c.0=x,c.1=y`.
    Dotted,
    /// Only strings, numbers and booleans. Of a repeated key, QEMU would keep just the last.
    Flat,
    /// Also lists of those, as a repeated key: `c=x,c=y`.
    FlatWithLists,
}

/// The error names what the style cannot express, such as ``the null in `backing` ``.
pub(super) fn write(members: &JsonMap, style: Style) -> Result<String, String> {
    let mut pairs = Pairs {
        style,
        written: Vec::new(),
    };
    // Old releases search the text for the first `id=`, and would find one inside a value.
    let (id, rest): (Vec<_>, Vec<_>) = members.iter().partition(|(key, _)| *key == "id");
    for (key, value) in id.into_iter().chain(rest) {
        pairs.add_member("", key, value)?;
    }
    Ok(pairs.written.join(","))
}

/// A string, number or boolean as QEMU reads it, with commas not yet escaped.
pub(super) fn scalar(value: &Value) -> Option<String> {
    match value {
        Value::Bool(is_on) => Some(if *is_on { "on" } else { "off" }.into()),
        Value::Number(number) => Some(number.to_string()),
        Value::String(text) => Some(text.clone()),
        Value::Null | Value::Array(_) | Value::Object(_) => None,
    }
}

struct Pairs {
    style: Style,
    written: Vec<String>,
}

impl Pairs {
    fn add_member(&mut self, prefix: &str, key: &str, value: &Value) -> Result<(), String> {
        // Keys have no escapes.
        if key.is_empty() || key.contains([',', '=']) {
            return Err(format!("the key {key:?}"));
        }
        self.add(&format!("{prefix}{key}"), value)
    }

    fn add(&mut self, key: &str, value: &Value) -> Result<(), String> {
        if let Some(text) = scalar(value) {
            let escaped = text.replace(',', ",,");
            self.written.push(format!("{key}={escaped}"));
            return Ok(());
        }
        match (value, self.style) {
            (Value::Array(items), _) if items.is_empty() => {
                Err(format!("the empty list in `{key}`"))
            }
            (Value::Object(members), _) if members.is_empty() => {
                Err(format!("the empty object in `{key}`"))
            }
            (Value::Object(members), Style::Dotted) => members
                .iter()
                .try_for_each(|(name, value)| self.add_member(&format!("{key}."), name, value)),
            (Value::Array(items), Style::Dotted) => (items.iter().enumerate())
                .try_for_each(|(index, item)| self.add(&format!("{key}.{index}"), item)),
            (Value::Array(items), Style::FlatWithLists) => {
                items.iter().try_for_each(|item| self.repeat(key, item))
            }
            (Value::Array(_), _) => Err(format!("the list in `{key}`")),
            (Value::Object(_), _) => Err(format!("the object in `{key}`")),
            _ => Err(format!("the null in `{key}`")),
        }
    }

    fn repeat(&mut self, key: &str, item: &Value) -> Result<(), String> {
        match item {
            // The lists of `-netdev user`, such as `hostfwd`, wrap each string in an object.
            Value::Object(members) if members.keys().eq(["str"]) => self.add(key, &members["str"]),
            Value::Object(_) | Value::Array(_) => Err(format!("the nested values in `{key}`")),
            _ => self.add(key, item),
        }
    }
}
