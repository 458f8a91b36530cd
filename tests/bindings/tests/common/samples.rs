//! Makes seeded wire values from a schema. They are only ever decoded, never sent to a QEMU.

use std::collections::BTreeMap;

use fastrand::Rng;
use qapi_compiler::model::{Builtin, JsonKind, Member, Model, Object, Shape, TypeRef};
use serde_json::{Map, Value, json};

use super::codec::Expected;

/// Past this depth, optional members and list elements are left out, so that recursion ends.
const DEEP: usize = 7;

/// A valid value, and the ways to spoil it.
pub struct Sample {
    pub value: Value,
    /// A JSON pointer, and what to put there; `None` removes a required member.
    #[allow(dead_code, reason = "the tests of ranges use valid values only")]
    pub spoilers: Vec<(String, Option<Value>)>,
}

pub struct Samples<'a> {
    model: &'a Model,
    rng: Rng,
    /// How often each choice was made. Taking the options in turn reaches every one of them.
    turns: BTreeMap<usize, usize>,
    is_novel: bool,
    spoilers: Vec<(String, Option<Value>)>,
}

impl<'a> Samples<'a> {
    pub fn new(model: &'a Model, seed: u64) -> Self {
        Self {
            model,
            rng: Rng::with_seed(seed),
            turns: BTreeMap::new(),
            is_novel: false,
            spoilers: Vec::new(),
        }
    }

    /// Samples until `patience` of them in a row have had no branch or enum value that is new.
    pub fn of(&mut self, expected: Expected<'a>, patience: usize) -> Vec<Sample> {
        let (mut samples, mut stale) = (Vec::new(), 0);
        while stale < patience {
            self.is_novel = false;
            let value = match expected {
                Expected::Object(object) => self.object(object, "", 0),
                Expected::Type(ty) => self.value(ty, "", 0),
                Expected::Nothing => json!({}),
            };
            stale = if self.is_novel { 0 } else { stale + 1 };
            samples.push(Sample {
                value,
                spoilers: std::mem::take(&mut self.spoilers),
            });
        }
        samples
    }

    /// JSON text with the members of every object in random order.
    pub fn shuffled(&mut self, value: &Value) -> String {
        match value {
            Value::Array(elements) => {
                format!(
                    "[{}]",
                    elements
                        .iter()
                        .map(|element| self.shuffled(element))
                        .collect::<Vec<_>>()
                        .join(", ")
                )
            }
            Value::Object(members) => {
                let mut members: Vec<_> = members
                    .iter()
                    .map(|(name, value)| format!("{name:?}: {}", self.shuffled(value)))
                    .collect();
                self.rng.shuffle(&mut members);
                format!("{{{}}}", members.join(", "))
            }
            scalar => scalar.to_string(),
        }
    }

    /// The index of the next of `count` options for `choice`.
    fn turn<T>(&mut self, choice: &T, count: usize) -> usize {
        let turn = self
            .turns
            .entry(std::ptr::from_ref(choice).addr())
            .or_default();
        self.is_novel |= *turn < count;
        *turn += 1;
        (*turn - 1) % count
    }

    fn value(&mut self, ty: &'a TypeRef, at: &str, depth: usize) -> Value {
        let shape = self.model.shape(ty);
        let kinds: Vec<_> = match shape {
            Some(Shape::Alternate(branches)) => branches
                .iter()
                .filter_map(|b| self.model.json_kind(&b.ty))
                .collect(),
            _ => self.model.json_kind(ty).into_iter().collect(),
        };
        if !kinds.is_empty() {
            self.spoil_kind(at, &kinds);
        }
        self.contents(ty, at, depth)
    }

    fn spoil_kind(&mut self, at: &str, allowed: &[JsonKind]) {
        let all = [
            (JsonKind::Null, Value::Null),
            (JsonKind::Bool, json!(true)),
            (JsonKind::Number, json!(1)),
            (JsonKind::String, json!("1")),
            (JsonKind::Array, json!([])),
            (JsonKind::Object, json!({})),
        ];
        let wrong: Vec<_> = all
            .into_iter()
            .filter(|(kind, _)| !allowed.contains(kind))
            .collect();
        self.spoilers.extend(
            self.rng
                .choice(wrong)
                .map(|(_, value)| (at.to_owned(), Some(value))),
        );
    }

    fn contents(&mut self, ty: &'a TypeRef, at: &str, depth: usize) -> Value {
        match (ty, self.model.shape(ty)) {
            (TypeRef::Builtin(builtin), _) => self.builtin(*builtin, at),
            (TypeRef::List(element), _) => {
                let length = if depth > DEEP {
                    0
                } else {
                    self.rng.usize(0..3)
                };
                (0..length)
                    .map(|index| self.value(element, &format!("{at}/{index}"), depth + 1))
                    .collect()
            }
            (_, Some(Shape::Object(object))) => self.object(object, at, depth),
            (_, Some(Shape::Enum(values))) => json!(values[self.turn(values, values.len())].name),
            (_, Some(Shape::Alternate(branches))) => {
                let flat = branches
                    .iter()
                    .find(|branch| self.model.object(&branch.ty).is_none());
                let branch = flat
                    .filter(|_| depth > DEEP)
                    .unwrap_or_else(|| &branches[self.turn(branches, branches.len())]);
                self.contents(&branch.ty, at, depth + 1)
            }
            (_, None) => panic!("{ty} is not defined"),
        }
    }

    fn builtin(&mut self, builtin: Builtin, at: &str) -> Value {
        if let Some((least, most)) = builtin.range() {
            // serde_json cannot hold an integer past 64 bits, so there it is the next float.
            let beyond = [least - 1, most + 1]
                .map(|n| serde_json::to_value(n).unwrap_or(json!(n as f64 * 1.01)));
            self.spoilers.extend(
                beyond
                    .into_iter()
                    .chain([json!(1.5)])
                    .map(|value| (at.to_owned(), Some(value))),
            );
            let inside = [least, most, 0, self.rng.i128(least..=most)];
            return json!(inside[self.rng.usize(..4)]);
        }
        let options = match builtin {
            Builtin::Str => vec![json!(""), json!("plain"), json!("q\"b\\s\n\0 é 🦀")],
            Builtin::Number => vec![json!(0.5), json!(-1.0e300), json!(self.rng.f64())],
            Builtin::Bool => vec![json!(true), json!(false)],
            Builtin::Any => vec![
                Value::Null,
                json!(u64::MAX),
                json!({"a": [i64::MIN, 0.25, "b", {}]}),
            ],
            _ => vec![Value::Null],
        };
        self.rng.choice(options).unwrap()
    }

    fn object(&mut self, object: &'a Object, at: &str, depth: usize) -> Value {
        let mut members = Map::new();
        let mut next = Some(object);
        while let Some(object) = next {
            let cases = self.model.cases(object);
            let case = (!cases.is_empty()).then(|| cases[self.turn(object, cases.len())]);
            for member in &object.members {
                let at = format!("{at}/{}", member.name);
                let tag = case
                    .filter(|_| object.is_tag(member))
                    .map(|(value, _)| json!(value.name));
                if tag.is_some() {
                    self.spoil_kind(&at, &[JsonKind::String]);
                }
                if !member.may_be_absent() {
                    self.spoilers.push((at.clone(), None));
                }
                members.extend(
                    tag.or_else(|| self.member(member, &at, depth))
                        .map(|value| (member.name.clone(), value)),
                );
            }
            next = case.and_then(|(_, branch)| self.model.object(&branch?.ty));
        }
        members.into()
    }

    fn member(&mut self, member: &'a Member, at: &str, depth: usize) -> Option<Value> {
        let is_left_out = member.may_be_absent()
            && (depth > DEEP || self.turn(member, 2) == 1 || self.rng.u8(..4) == 0);
        (!is_left_out).then(|| self.value(&member.ty, at, depth + 1))
    }
}
