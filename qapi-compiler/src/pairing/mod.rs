//! Pairs the types of a schema's versions by their position on the wire.
//!
//! Type names never reach the wire, and QEMU changes them freely. What stays is the *position*:
//! the way from a command or event to a value, such as `return.ram` of `query-migrate`. The type
//! that one version has at a position is a [`Side`].
//!
//! Merging, comparing and finding renames all go from one position to the next by the same two
//! steps. `Likeness::of` tells how the sides at a position relate, and the functions in `parts.rs`
//! line up what lies inside them, which gives the next positions. `walk` takes these steps
//! through two whole models.

mod parts;
mod rules;
mod side;
mod walk;

pub(crate) use parts::{Part, alternatives, branches, elements, members, paired, values};
pub(crate) use rules::{Likeness, holds, widest_integer};
pub use side::{Alternative, Side};
pub(crate) use side::{Form, SideId};
pub use walk::walk;
