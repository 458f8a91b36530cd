//! Arguments as the user wrote them, before anything is known about their types.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

use anyhow::{Context, Result, bail, ensure};
use serde::de::{self, Deserialize, Deserializer, MapAccess, SeqAccess, Visitor};
use serde_json::Value;

/// What was written for a command's arguments, or for one place within them.
#[derive(Debug, Clone)]
pub(crate) enum Given {
    /// What followed the `=`.
    Text(String),
    /// The text for each place inside this one, by its dotted key from here.
    Dotted(BTreeMap<String, String>),
    Json(Value),
}

impl Default for Given {
    fn default() -> Self {
        Self::Dotted(BTreeMap::new())
    }
}

impl Given {
    /// Reads `key=value` pairs, or one JSON object.
    pub fn parse(words: &[String]) -> Result<Self> {
        if let [first, rest @ ..] = words {
            if first.trim_start().starts_with('{') {
                ensure!(
                    rest.is_empty(),
                    "a JSON object must be the only argument; quote it whole"
                );
                return Self::json(first).context("the arguments are not valid JSON");
            }
        }
        let mut pairs = BTreeMap::new();
        for word in words {
            let Some((key, text)) = word.split_once('=') else {
                bail!("expected KEY=VALUE or a JSON object, not `{word}`");
            };
            let earlier = pairs.insert(key.to_owned(), text.to_owned());
            ensure!(earlier.is_none(), "`{key}` is given twice");
        }
        Ok(Self::Dotted(pairs))
    }

    pub fn json(text: &str) -> Result<Self> {
        serde_json::from_str::<NoKeyTwice>(text)?;
        Ok(Self::Json(serde_json::from_str(text)?))
    }

    /// The text or JSON string that was given for a member.
    pub fn text_of(&self, name: &str) -> Option<&str> {
        match self {
            Self::Text(_) => None,
            Self::Dotted(pairs) => pairs.get(name).map(String::as_str),
            Self::Json(value) => value.get(name)?.as_str(),
        }
    }

    /// What was given for each member or element. The error is the name of one that has both a
    /// value of its own and keys inside it.
    ///
    /// A key's first dot ends the name, unless more of the key is one of the `known` names, as the
    /// property `zoned.zasl` is.
    pub fn split(&self, known: &[&str]) -> Result<BTreeMap<String, Self>, String> {
        let json = |(name, value): (String, &Value)| (name, Self::Json(value.clone()));
        let pairs = match self {
            Self::Dotted(pairs) => pairs,
            Self::Json(Value::Object(members)) => {
                return Ok(members
                    .keys()
                    .cloned()
                    .zip(members.values())
                    .map(json)
                    .collect());
            }
            Self::Json(Value::Array(elements)) => {
                return Ok((0_usize..)
                    .map(|it| it.to_string())
                    .zip(elements)
                    .map(json)
                    .collect());
            }
            Self::Text(_) | Self::Json(_) => return Ok(BTreeMap::new()),
        };
        let mut parts = BTreeMap::new();
        for (key, text) in pairs {
            // Keys are sorted, so a name comes before the keys inside it.
            let (name, Some(inner)) = split_key(key, known) else {
                parts.insert(key.clone(), Self::Text(text.clone()));
                continue;
            };
            match parts.entry(name.to_owned()).or_default() {
                Self::Dotted(inside) => inside.insert(inner.to_owned(), text.clone()),
                _ => return Err(name.to_owned()),
            };
        }
        Ok(parts)
    }
}

/// A dotted key's first name, and what follows the dot after it.
pub(crate) fn split_key<'k>(key: &'k str, known: &[&str]) -> (&'k str, Option<&'k str>) {
    let starts_key = |name: &&&str| {
        let rest = key.strip_prefix(**name);
        rest.is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
    };
    let longest = known.iter().filter(starts_key).map(|name| name.len()).max();
    let end = longest.or(key.find('.')).unwrap_or(key.len());
    (&key[..end], key.get(end + 1..))
}

/// JSON in which no object repeats a key. A [`Value`] would silently keep the last.
struct NoKeyTwice;

impl<'de> Deserialize<'de> for NoKeyTwice {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(Self)
    }
}

macro_rules! accept {
    ($($visit:ident($($scalar:ty)?),)*) => {
        $(fn $visit<E>(self $(, _: $scalar)?) -> Result<Self, E> { Ok(self) })*
    };
}

impl<'de> Visitor<'de> for NoKeyTwice {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("JSON")
    }

    accept! { visit_unit(), visit_bool(bool), visit_i64(i64), visit_u64(u64), visit_f64(f64), visit_str(&str), }

    fn visit_seq<A: SeqAccess<'de>>(self, mut elements: A) -> Result<Self, A::Error> {
        while let Some(Self) = elements.next_element()? {}
        Ok(self)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut members: A) -> Result<Self, A::Error> {
        let mut keys = BTreeSet::<String>::new();
        while let Some((key, Self)) = members.next_entry()? {
            if let Some(key) = keys.replace(key) {
                return Err(de::Error::custom(format!("`{key}` is given twice")));
            }
        }
        Ok(self)
    }
}
