//! Other people's text in error messages.

use std::cmp::Reverse;
use std::fmt;

/// A peer's text made fit for an error message: short, and on one line.
pub fn excerpt(text: &str) -> String {
    const LONGEST: usize = 80;
    let end = text
        .char_indices()
        .nth(LONGEST)
        .map_or(text.len(), |(at, _)| at);
    let ellipsis = if end < text.len() { "..." } else { "" };
    format!("{}{ellipsis}", text[..end].escape_debug())
}

/// The end of an error message about a wrong name: the right one, or nothing if none is near.
pub(crate) struct Suggestion<'a>(pub Option<&'a str>);

impl<'a> Suggestion<'a> {
    /// Picks the nearest of the `right` names, unless over a third of it would have to change.
    /// Case makes no difference, and nor does `_` for `-`.
    pub fn new(wrong: &str, right: impl IntoIterator<Item = &'a str>) -> Self {
        let fold = |name: &str| name.to_ascii_lowercase().replace('_', "-");
        let slip = |name: &'a str| {
            let allowed = name.len() / 3;
            // Testing the lengths first keeps a huge `wrong` cheap.
            let distance = (name.len().abs_diff(wrong.len()) <= allowed)
                .then(|| strsim::osa_distance(&fold(wrong), &fold(name)))?;
            (distance <= allowed).then_some((distance, Reverse(name.len()), name))
        };
        // Of two that are as near, the longer wins, since the usual typo drops a letter.
        let nearest = right.into_iter().filter_map(slip).min();
        Self(nearest.map(|(.., name)| name))
    }
}

impl fmt::Display for Suggestion<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0
            .map_or(Ok(()), |name| write!(f, "; did you mean `{name}`?"))
    }
}
