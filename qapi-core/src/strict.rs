//! Strict reading of what people type.

use std::cell::Cell;
use std::ops::{Deref, DerefMut};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::tape::{self, Cursor, Strictness, TapeBuf};

/// Reads a `T` from any self-describing serde format, and refuses what the schema does not list.
///
/// On their own, generated types read as a client must: they skip a member that they do not know,
/// and keep an unknown enum value or tag, since the peer may be newer. In a file that a person
/// wrote, such a name is a typo. `Strict` makes it an error, at any depth, that gives its path and
/// the nearest right name.
///
/// ```
/// use qapi_schema::{Strict, serde_json};
///
/// mod qmp {
///     qapi_schema::qapi_schema!(qmp = "11.1", only = ["block_resize"]);
/// }
/// use qmp::commands::BlockResize;
///
/// let Strict(resize): Strict<BlockResize> = serde_json::from_str(r#"{"size": 512}"#)?;
/// assert_eq!(resize, BlockResize::new(512));
///
/// let typo = serde_json::from_str::<Strict<BlockResize>>(r#"{"size": 512, "node_name": "a"}"#);
/// assert_eq!(
///     typo.unwrap_err().to_string(),
///     "at `node_name`: unknown member; did you mean `node-name`?",
/// );
/// # Ok::<(), serde_json::Error>(())
/// ```
///
/// It can be a field of your own type, and the path then starts at that field. It can also hold a
/// list, a map or a type of your own, as long as JSON could hold the value. A generated type that
/// is under `#[serde(flatten)]` there must be the only flattened field of its struct, because it
/// is given all the members that the struct's other fields leave.
///
/// It is written as its `T` is.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Strict<T>(pub T);

impl<'de, T: DeserializeOwned> Deserialize<'de> for Strict<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let read = |cursor: Cursor<'_>| {
            let _scope = Scope::enter();
            tape::to_type(Cursor {
                strictness: Strictness::Config,
                ..cursor
            })
        };
        tape::read_next(
            deserializer,
            &mut TapeBuf::default(),
            || Strictness::Config,
            read,
        )
        .map(Self)
    }
}

impl<T: Serialize> Serialize for Strict<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.0.serialize(serializer)
    }
}

impl<T> Deref for Strict<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0
    }
}

impl<T> DerefMut for Strict<T> {
    fn deref_mut(&mut self) -> &mut T {
        &mut self.0
    }
}

thread_local! {
    static AMBIENT: Cell<Strictness> = const { Cell::new(Strictness::Client) };
}

/// How strictly to read a value that comes from a deserializer which is not ours.
///
/// For flattened fields and for tagged and untagged enums, serde's derive copies the input and
/// replays it through a deserializer of its own, which knows nothing of [`Strict`]. A generated
/// type behind one would turn lenient unnoticed, so the thread remembers that it is in a `Strict`.
pub(crate) fn ambient_strictness() -> Strictness {
    AMBIENT.get()
}

/// The time that a thread spends in a [`Strict`]. It holds the strictness to go back to.
struct Scope(Strictness);

impl Scope {
    fn enter() -> Self {
        Self(AMBIENT.replace(Strictness::Config))
    }
}

impl Drop for Scope {
    fn drop(&mut self) {
        AMBIENT.set(self.0);
    }
}
