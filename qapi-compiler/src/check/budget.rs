//! Counts members against [`limits::MEMBERS`].
//!
//! A base's members are copied into each struct that has it, so a small file can describe a huge
//! binding. Each pass that copies members pays for them from a budget first.

use crate::error::{Fault, Location};
use crate::limits;
use crate::model::Member;

/// What a copy of `members` costs.
pub(crate) fn weight(members: &[Member]) -> usize {
    members
        .iter()
        .map(|member| 1 + (member.name.len() + member.meta.text_length()) / limits::MEMBER_BYTES)
        .sum()
}

/// Takes `count` members from those that are `left`.
pub(crate) fn spend(left: &mut usize, count: usize, at: Option<&Location>) -> Result<(), Fault> {
    *left = left.checked_sub(count).ok_or_else(|| {
        let message = format!(
            "the schema has more than {} members, inherited ones included",
            limits::MEMBERS
        );
        Fault::new(
            at,
            message,
            "split the schema, or share large types as members instead of as bases",
        )
    })?;
    Ok(())
}
