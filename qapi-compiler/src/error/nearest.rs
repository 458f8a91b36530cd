//! Finds the name that a misspelt one was meant to be.

use std::cmp::Reverse;

/// The candidate that is most like `name`, and whether it is close enough to be a slip.
pub fn nearest<'a>(
    name: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Option<(&'a str, bool)> {
    /// Keeps a huge schema with many errors quick to refuse.
    const MOST_COMPARED: usize = 5_000;
    let fold = |text: &str| -> String {
        text.chars()
            .take(64)
            .map(|c| {
                if c == '_' {
                    '-'
                } else {
                    c.to_ascii_lowercase()
                }
            })
            .collect()
    };
    let name = fold(name);
    let compared = candidates.into_iter().take(MOST_COMPARED);
    let distances = compared.map(|other| (strsim::osa_distance(&name, &fold(other)), other));
    // Of two that are as near, the longer wins: a letter left out is the commonest slip.
    let (distance, best) =
        distances.min_by_key(|&(distance, other)| (distance, Reverse(other.len()), other))?;
    // One slip in four letters. Any laxer, and names that merely share a word would pass.
    Some((best, distance <= (name.len() / 4).max(1)))
}
