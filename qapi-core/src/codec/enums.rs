//! Between an enum's variants and their names, by the table that each generated enum has.

use std::hash::{Hash, Hasher};
use std::mem::discriminant;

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
pub(super) fn enum_value<T: Clone>(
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
