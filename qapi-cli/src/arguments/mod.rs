//! Turns the arguments that a user wrote into JSON, giving each value the type of its place.

mod form;
mod given;

use std::collections::BTreeMap;

use anyhow::{Context, Result, anyhow, bail, ensure};
use qapi_compiler::model::{Builtin, Model, Object, TypeRef};
use serde_json::{Map, Value};

pub(crate) use form::{Form, Members, describe, is_required};
pub(crate) use given::{Given, split_key};

use crate::peer::Signature;

/// Far more than any real command needs, and few enough for the stack.
pub(crate) const MOST_LEVELS: usize = 100;

const ANY: &TypeRef = &TypeRef::Builtin(Builtin::Any);

/// The JSON object to send. It fails if a name or value is wrong, or a required member is missing.
pub(crate) fn typed(signature: &Signature, given: &Given) -> Result<Value> {
    let top = Place {
        model: &signature.model,
        key: String::new(),
        level: 0,
    };
    let is_open = signature.command.flags.open_arguments;
    top.object(&signature.arguments, is_open, given)
        .with_context(|| format!("`{}` was not sent", signature.command.name))
}

/// The end of a message about a wrong `name`.
pub(crate) fn suggestion<'a>(name: &str, names: impl IntoIterator<Item = &'a str>) -> String {
    match qapi_compiler::nearest(name, names) {
        Some((nearest, true)) => format!("; did you mean `{nearest}`?"),
        Some((nearest, false)) => format!("; the nearest is `{nearest}`"),
        None => String::new(),
    }
}

/// A place in the arguments.
struct Place<'a> {
    model: &'a Model,
    /// The dotted key that leads here.
    key: String,
    level: usize,
}

impl Place<'_> {
    fn inside(&self, name: &str) -> Self {
        let dot = if self.level == 0 { "" } else { "." };
        Self {
            model: self.model,
            key: format!("{}{dot}{name}", self.key),
            level: self.level + 1,
        }
    }

    fn value(&self, ty: &TypeRef, given: &Given) -> Result<Value> {
        ensure!(
            self.level <= MOST_LEVELS,
            "the arguments nest over {MOST_LEVELS} levels deep"
        );
        let forms = Form::of(self.model, ty);
        let is_list = match given {
            Given::Text(text) => return self.text(ty, &forms, text),
            Given::Json(value) if forms.iter().any(|form| form.holds(value)) => {
                return Ok(value.clone());
            }
            Given::Json(Value::Array(_)) => true,
            Given::Json(Value::Object(_)) => false,
            Given::Json(value) => {
                return Err(self.mismatch(&forms, &value.to_string(), value.as_str()));
            }
            Given::Dotted(pairs) => pairs
                .keys()
                .all(|key| split_key(key, &[]).0.parse::<usize>().is_ok()),
        };
        for form in &forms {
            match (form, is_list) {
                (Form::List(element), true) => return self.list(element, given),
                (Form::Builtin(Builtin::Any), true) => return self.list(ANY, given),
                (Form::Object(object), false) => return self.object(object, false, given),
                (Form::Builtin(Builtin::Any), false) => {
                    return self.object(&Object::default(), true, given);
                }
                _ => {}
            }
        }
        Err(self.mismatch(&forms, if is_list { "a list" } else { "an object" }, None))
    }

    fn text(&self, ty: &TypeRef, forms: &[Form<'_>], text: &str) -> Result<Value> {
        let takes_json = |form: &Form<'_>| {
            matches!(
                form,
                Form::Object(_) | Form::List(_) | Form::Builtin(Builtin::Any)
            )
        };
        if text.starts_with(['{', '[']) && forms.iter().any(takes_json) {
            let json =
                Given::json(text).with_context(|| format!("`{}` is not valid JSON", self.key))?;
            return self.value(ty, &json);
        }
        let mut narrowest_first = forms.to_vec();
        narrowest_first.sort_by_key(|form| form.takes_any_text());
        let value = narrowest_first.iter().find_map(|form| form.read(text));
        value.ok_or_else(|| self.mismatch(forms, &format!("`{text}`"), Some(text)))
    }

    fn mismatch(&self, forms: &[Form<'_>], found: &str, text: Option<&str>) -> anyhow::Error {
        let key = &self.key;
        let advice = forms.iter().find_map(|form| match form {
            Form::Enum(_) => Some(suggestion(text?, form.words())),
            Form::List(_) => Some(format!("; its elements are `{key}.0`, `{key}.1` and so on")),
            Form::Object(object) => {
                let first = object.members.first()?;
                Some(format!(
                    "; its members are written like `{key}.{}`",
                    first.name
                ))
            }
            Form::Builtin(_) => None,
        });
        anyhow!(
            "`{key}` takes {}, not {found}{}",
            describe(forms),
            advice.unwrap_or_default()
        )
    }

    fn split(&self, given: &Given, known: &[&str]) -> Result<BTreeMap<String, Given>> {
        given.split(known).map_err(|name| {
            anyhow!(
                "`{}` is given both a value and keys inside it",
                self.inside(&name).key
            )
        })
    }

    fn list(&self, element: &TypeRef, given: &Given) -> Result<Value> {
        let parts = self.split(given, &[])?;
        let element = |index: String| {
            let place = self.inside(&index);
            let missing = || {
                format!(
                    "`{}` is missing; a list counts from 0, with no gaps",
                    place.key
                )
            };
            place.value(element, parts.get(&index).with_context(missing)?)
        };
        (0..parts.len())
            .map(|index| element(index.to_string()))
            .collect()
    }

    /// An open object takes any further members.
    fn object(&self, object: &Object, is_open: bool, given: &Given) -> Result<Value> {
        let members = Members::of(self.model, object, given);
        let mut parts = self.split(given, &members.names())?;
        let mut typed = Map::new();
        // Known members come first, since a wrong tag makes every member of its branch unknown.
        for member in &members.all {
            if let Some(part) = parts.remove(&member.name) {
                typed.insert(
                    member.name.clone(),
                    self.inside(&member.name).value(&member.ty, &part)?,
                );
            }
        }
        for (name, part) in &parts {
            // Up to QEMU 8.1, a device has `NAME[0]` and so on only once `len-NAME` is set.
            let is_element = |(array, _)| typed.contains_key(&format!("len-{array}"));
            let ty = match name.split_once('[') {
                _ if is_open => ANY,
                Some(indexed) if is_element(indexed) => &TypeRef::Builtin(Builtin::Str),
                _ => return Err(self.unknown(&members, &parts)),
            };
            typed.insert(name.clone(), self.inside(name).value(ty, part)?);
        }
        for member in members.all.iter().filter(|it| is_required(it)) {
            if typed.contains_key(&member.name) {
                continue;
            }
            // No dotted key could spell an object that needs no member.
            match self.model.object(&member.ty) {
                Some(inner) if !inner.members.iter().any(is_required) => {
                    typed.insert(member.name.clone(), Map::new().into());
                }
                _ => {
                    let forms = describe(&Form::of(self.model, &member.ty));
                    bail!(
                        "`{}` is missing; it takes {forms}",
                        self.inside(&member.name).key
                    );
                }
            }
        }
        Ok(typed.into())
    }

    fn unknown(&self, members: &Members<'_>, unknown: &BTreeMap<String, Given>) -> anyhow::Error {
        let mut names = unknown.keys();
        let name = match members.missing_tag {
            None => names.next(),
            // The names may be right for the branch that was meant, unless one is the tag misspelt.
            Some(tag) => match names
                .find(|name| matches!(qapi_compiler::nearest(name, [tag]), Some((_, true))))
            {
                None => {
                    return anyhow!(
                        "`{}` is missing, and the other members depend on it",
                        self.inside(tag).key
                    );
                }
                misspelt => misspelt,
            },
        };
        let name = name.map_or("", String::as_str);
        let suggestion = suggestion(name, members.names());
        anyhow!(
            "there is no argument `{}`{suggestion}",
            self.inside(name).key
        )
    }
}
