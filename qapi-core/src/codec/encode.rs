//! From generated types to any serde format.

use serde::ser::{Error, Serialize, SerializeMap, Serializer};
use serde_json::Value;

use crate::JsonMap;
use crate::codec::{Object, Wire};

/// A value as JSON, one level deep.
#[allow(missing_docs)]
pub enum View<'a> {
    /// An optional member that is left out.
    Absent,
    Null,
    Bool(bool),
    Signed(i64),
    Unsigned(u64),
    Float(f64),
    Str(&'a str),
    List(&'a dyn List),
    Object(&'a dyn Object),
    Any(&'a Value),
}

/// A `Vec` of any QAPI type.
pub trait List {
    fn length(&self) -> usize;
    fn element(&self, index: usize) -> View<'_>;
}

/// Takes the members of an object.
pub trait Output {
    /// Adds one member.
    fn member(&mut self, name: &str, value: &View<'_>);

    /// Adds one field of a struct.
    fn field(&mut self, name: &str, value: &dyn Wire) {
        self.member(name, &value.view());
    }

    /// Whether it takes absent fields too, as only `Debug` does.
    fn takes_absent(&self) -> bool {
        false
    }

    /// Adds members that the schema does not describe.
    fn untyped(&mut self, members: &JsonMap);
}

impl dyn Output + '_ {
    /// Adds a struct's members. Inlined, the test of each optional one needs no call.
    #[inline(always)]
    pub fn members(&mut self, members: &[(&str, &dyn Wire)]) {
        let takes_absent = self.takes_absent();
        for &(name, value) in members {
            if takes_absent || !value.is_absent() {
                self.field(name, value);
            }
        }
    }

    /// Adds a union's tag, and the members of its branch.
    pub fn branch(&mut self, tag_name: &str, (tag, branch): (&str, &dyn Object)) {
        self.member(tag_name, &View::Str(tag));
        branch.write(self);
    }

    /// Adds the name of a command or event and, as QEMU does, its payload unless that is empty.
    pub fn envelope(&mut self, name_key: &str, payload_key: &str, parts: (&str, &dyn Object)) {
        let (name, payload) = parts;
        self.member(name_key, &View::Str(name));
        let mut is_empty = true;
        visit_names(payload, None, |_| is_empty = false);
        if !is_empty {
            self.member(payload_key, &View::Object(payload));
        }
    }
}

/// The body of every generated `Serialize`.
#[inline]
pub fn serialize<S: Serializer>(value: &dyn Wire, serializer: S) -> Result<S::Ok, S::Error> {
    value.view().serialize(serializer)
}

impl Serialize for View<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match *self {
            View::Absent | View::Null => serializer.serialize_unit(),
            View::Bool(value) => serializer.serialize_bool(value),
            View::Signed(value) => serializer.serialize_i64(value),
            View::Unsigned(value) => serializer.serialize_u64(value),
            View::Float(value) if value.is_finite() => serializer.serialize_f64(value),
            View::Float(value) => Err(Error::custom(format_args!("JSON cannot hold {value}"))),
            View::Str(value) => serializer.serialize_str(value),
            // A `Number` writes itself as a private struct once any crate turns on serde_json's
            // `arbitrary_precision`, which other formats would take literally.
            View::Any(Value::Number(number)) => {
                match (number.as_u64(), number.as_i64(), number.as_f64()) {
                    (Some(unsigned), _, _) => serializer.serialize_u64(unsigned),
                    (_, Some(signed), _) => serializer.serialize_i64(signed),
                    (_, _, Some(float)) => serializer.serialize_f64(float),
                    _ => Err(Error::custom(format_args!(
                        "{number} does not fit a 64-bit float"
                    ))),
                }
            }
            View::Any(Value::Array(elements)) => {
                serializer.collect_seq(elements.iter().map(View::Any))
            }
            View::Any(Value::Object(members)) => {
                serializer.collect_map(members.iter().map(|(name, value)| (name, View::Any(value))))
            }
            View::Any(value) => value.serialize(serializer),
            View::List(list) => {
                serializer.collect_seq((0..list.length()).map(|index| list.element(index)))
            }
            View::Object(object) => {
                let map = serializer.serialize_map(None)?;
                let mut output = MapOutput {
                    object,
                    map,
                    outcome: Ok(()),
                };
                object.write(&mut output);
                output.outcome?;
                output.map.end()
            }
        }
    }
}

struct MapOutput<'a, M: SerializeMap> {
    object: &'a dyn Object,
    map: M,
    outcome: Result<(), M::Error>,
}

impl<M: SerializeMap> Output for MapOutput<'_, M> {
    #[inline]
    fn member(&mut self, name: &str, value: &View<'_>) {
        if self.outcome.is_ok() {
            self.outcome = self.map.serialize_entry(name, value);
        }
    }

    fn untyped(&mut self, members: &JsonMap) {
        if self.outcome.is_ok() {
            self.outcome = refuse_repeats(self.object, members).map_err(Error::custom);
        }
        for (name, value) in members {
            self.member(name, &View::Any(value));
        }
    }
}

/// An untyped member may repeat another. QEMU would answer that with an error without an id.
fn refuse_repeats(object: &dyn Object, untyped: &JsonMap) -> Result<(), String> {
    let mut outcome = Ok(());
    if !untyped.is_empty() {
        visit_names(object, Some(untyped), |name| {
            if untyped.contains_key(name) {
                outcome = Err(format!(
                    "the member `{}` is given twice",
                    name.escape_debug()
                ));
            }
        });
    }
    outcome
}

/// Visits the name of each member that `object` writes, but for those that come from `skipped`.
fn visit_names(object: &dyn Object, skipped: Option<&JsonMap>, visit: impl FnMut(&str)) {
    struct Names<'a, F>(Option<&'a JsonMap>, F);

    impl<F: FnMut(&str)> Output for Names<'_, F> {
        fn member(&mut self, name: &str, _: &View<'_>) {
            self.1(name);
        }

        fn untyped(&mut self, members: &JsonMap) {
            if !self.0.is_some_and(|skipped| std::ptr::eq(skipped, members)) {
                members.keys().for_each(|name| self.1(name));
            }
        }
    }

    object.write(&mut Names(skipped, visit));
}
