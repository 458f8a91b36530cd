//! How the types at one position relate, and which of them holds the values of another.

use super::side::Side;
use crate::model::{Builtin, JsonKind};

/// What the sides of a position have in common. The first variant that fits is the one.
#[derive(Clone, Copy)]
pub(crate) enum Likeness {
    /// All are this built-in type.
    Same(Builtin),
    /// Some are `any`.
    Any,
    /// Some are alternates, and each other counts as an alternate with one branch.
    Alternates,
    Lists,
    /// Structs and unions, in any mix.
    Objects,
    Enums,
    /// Some are enums, and the rest are `str`.
    Strings,
    Integers,
    /// They are different kinds of JSON value, or integers and `number`.
    Unrelated,
}

impl Likeness {
    pub fn of(sides: &[Side<'_>]) -> Self {
        let all = |test: &dyn Fn(&Side<'_>) -> bool| sides.iter().all(test);
        let first = sides[0];
        let is_everywhere = |&builtin: &Builtin| all(&|side| side.builtin() == Some(builtin));
        if let Some(builtin) = first.builtin().filter(is_everywhere) {
            return Self::Same(builtin);
        }
        let is_everywhere = |&kind: &JsonKind| all(&|side| side.kind() == Some(kind));
        match first.kind().filter(is_everywhere) {
            Some(JsonKind::Array) => Self::Lists,
            Some(JsonKind::Object) => Self::Objects,
            Some(JsonKind::String) if all(&|side| side.values().is_some()) => Self::Enums,
            Some(JsonKind::String) => Self::Strings,
            Some(JsonKind::Number) if all(&|side| range(side).is_some()) => Self::Integers,
            _ if !all(&|side| side.builtin() != Some(Builtin::Any)) => Self::Any,
            _ if sides.iter().any(Side::is_alternate) => Self::Alternates,
            _ => Self::Unrelated,
        }
    }
}

/// The least and greatest value of an integer type.
fn range(side: &Side<'_>) -> Option<(i128, i128)> {
    side.builtin()?.range()
}

/// Whether `wide` is a built-in type that takes every value of `narrow`.
pub(crate) fn holds(wide: Option<Builtin>, narrow: &Side<'_>) -> bool {
    match wide {
        None => false,
        Some(Builtin::Any) => true,
        Some(wide) if wide.json_kind() != narrow.kind() => false,
        Some(wide) => match (wide.range(), range(narrow)) {
            (Some(wide), Some(narrow)) => wide.0 <= narrow.0 && narrow.1 <= wide.1,
            (Some(_), None) => false,
            (None, _) => true,
        },
    }
}

/// The one of these integers that holds them all, or else the narrowest type that does.
///
/// None holds both a signed type and 64 unsigned bits. Then the newest decides on the sign.
pub(crate) fn widest_integer(newest_first: &[Side<'_>]) -> Builtin {
    use Builtin::{Int, Int8, Int16, Int32, Uint8, Uint16, Uint32, Uint64};
    let own = newest_first.iter().filter_map(Side::builtin);
    let mut candidates = own.chain([Uint8, Int8, Uint16, Int16, Uint32, Int32, Int]);
    let is_signed = range(&newest_first[0]).is_some_and(|(least, _)| least < 0);
    candidates
        .find(|&wide| newest_first.iter().all(|side| holds(Some(wide), side)))
        .unwrap_or(if is_signed { Int } else { Uint64 })
}
