//! Everything that the emitter relies on, given that each name in the model resolves.

mod budget;
mod collisions;
mod nesting;
mod rules;

pub(crate) use budget::{spend, weight};

use crate::error::Error;
use crate::lower::lower;
use crate::model::Model;

/// Checks QAPI's own rules, which lowering takes for granted, and then what Rust would refuse.
pub(crate) fn check(model: &Model) -> Result<(), Error> {
    rules::check(model)?;
    let binding = lower(model);
    collisions::check(&binding)?;
    Ok(nesting::check(model, &binding)?)
}
