//! The two traits that generated types implement, and their impls for built-in types.
//!
//! Neither has a generic method or returns a `Result`, since each would be paid for in every
//! generated type at compile time. A failed decode records its fault and gives a placeholder,
//! which the caller throws away.

use std::fmt::Debug;
use std::hash::{Hash, Hasher};
use std::mem::discriminant;

use serde_json::Value;

use crate::JsonMap;
use crate::decode::{Input, Members};
use crate::encode::{List, Output, View};

/// Any QAPI type.
#[doc(hidden)]
pub trait Wire: Debug {
    /// Reads a value, or records a fault and gives a placeholder.
    fn decode(input: Input<'_>) -> Self
    where
        Self: Sized;

    /// The value as JSON, one level deep.
    fn view(&self) -> View<'_>;

    /// Whether the view is [`View::Absent`].
    fn is_absent(&self) -> bool {
        false
    }
}

/// A struct or union: members that may share a JSON object with others.
#[doc(hidden)]
pub trait Object: Debug {
    /// Takes this type's members out of an object.
    fn read(members: &mut Members<'_>) -> Self
    where
        Self: Sized;

    /// Adds this type's members to an object. The default is for a type that has none.
    fn write(&self, _output: &mut dyn Output) {}
}

impl<T: Object> Wire for T {
    fn decode(input: Input<'_>) -> Self {
        let mut members = Members::new(input);
        members.index();
        let object = T::read(&mut members);
        members.finish();
        object
    }

    fn view(&self) -> View<'_> {
        View::Object(self)
    }
}

impl<T: Object> Object for Box<T> {
    fn read(members: &mut Members<'_>) -> Self {
        Box::new(T::read(members))
    }

    fn write(&self, output: &mut dyn Output) {
        T::write(self, output);
    }
}

impl Object for JsonMap {
    fn read(members: &mut Members<'_>) -> Self {
        members.rest()
    }

    fn write(&self, output: &mut dyn Output) {
        output.untyped(self);
    }
}

impl<T: Wire> Wire for Option<T> {
    fn decode(input: Input<'_>) -> Self {
        Some(T::decode(input))
    }

    fn view(&self) -> View<'_> {
        self.as_ref().map_or(View::Absent, T::view)
    }

    fn is_absent(&self) -> bool {
        self.is_none()
    }
}

impl<T: Wire> Wire for Vec<T> {
    fn decode(input: Input<'_>) -> Self {
        input.list(T::decode)
    }

    fn view(&self) -> View<'_> {
        View::List(self)
    }
}

impl<T: Wire> List for Vec<T> {
    fn length(&self) -> usize {
        self.len()
    }

    fn element(&self, index: usize) -> View<'_> {
        self[index].view()
    }
}

macro_rules! scalars {
    ($($type:ty: |$input:ident| $decode:expr, |$value:ident| $view:expr;)*) => {$(
        impl Wire for $type {
            #[inline]
            fn decode($input: Input<'_>) -> Self {
                $decode
            }

            #[inline]
            fn view(&self) -> View<'_> {
                let $value = self;
                $view
            }
        }
    )*};
}

macro_rules! integers {
    ($view:ident: $($type:ty),*) => {
        scalars! {$(
            $type: |input| input.integer(Self::MIN.into(), Self::MAX.into()),
                |value| View::$view((*value).into());
        )*}
    };
}

integers!(Signed: i8, i16, i32, i64);
integers!(Unsigned: u8, u16, u32, u64);
scalars! {
    String: |input| input.string().to_owned(), |value| View::Str(value);
    bool: |input| input.boolean(), |value| View::Bool(*value);
    f64: |input| input.number(), |value| View::Float(*value);
    Value: |input| input.any(), |value| View::Any(value);
}

/// The place of a known enum value in its table.
pub(crate) fn enum_index<T>(value: &T, values: &[(&str, T)]) -> Option<usize> {
    /// Hashing is the only way to see the number inside a `Discriminant`.
    struct Number(usize);

    impl Hasher for Number {
        fn write_isize(&mut self, number: isize) {
            self.0 = number as usize;
        }

        fn write(&mut self, _: &[u8]) {}

        fn finish(&self) -> u64 {
            self.0 as u64
        }
    }

    let is_value = |entry: &(&str, T)| discriminant(&entry.1) == discriminant(value);
    let mut guess = Number(0);
    discriminant(value).hash(&mut guess);
    // A table is in the order of the variants, but Rust does not promise how they are hashed.
    if values.get(guess.0).is_some_and(is_value) {
        return Some(guess.0);
    }
    values.iter().position(is_value)
}

/// The wire name of a known enum value.
pub fn enum_name<T>(value: &T, values: &[(&'static str, T)]) -> &'static str {
    enum_index(value, values).map_or("", |index| values[index].0)
}

/// The enum value with this wire name, or else what `other` makes of the name.
pub(crate) fn enum_value<T: Clone>(
    name: &str,
    values: &[(&str, T)],
    other: impl Fn(String) -> T,
) -> T {
    match values.iter().find(|entry| entry.0 == name) {
        Some((_, value)) => value.clone(),
        None => other(name.to_owned()),
    }
}

/// The body of every generated `FromStr`.
pub fn parse_enum<T: Clone>(
    name: &str,
    values: &[(&str, T)],
    other: fn(String) -> T,
) -> Result<T, std::convert::Infallible> {
    Ok(enum_value(name, values, other))
}

/// Gives this crate's own types the serde impls that generated types have.
macro_rules! serde_by_wire {
    ($($type:ty),*) => {$(
        impl serde::Serialize for $type {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                $crate::encode::serialize(self, serializer)
            }
        }

        impl<'de> serde::Deserialize<'de> for $type {
            fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                $crate::decode::deserialize(deserializer)
            }
        }
    )*};
}
pub(crate) use serde_by_wire;
