//! Places in schema files.

use std::fmt;
use std::path::PathBuf;
use std::rc::Rc;

use super::is_invisible;

/// A schema file's text, and how it was reached.
#[derive(Debug)]
pub struct SourceFile {
    /// The path as the user would write it.
    pub path: PathBuf,
    pub text: String,
    pub included_from: Option<Location>,
}

/// A byte offset in a schema file.
#[derive(Clone)]
pub struct Location {
    pub(crate) file: Rc<SourceFile>,
    pub(crate) offset: usize,
}

impl Location {
    /// The line's number, and its text before and from this place.
    fn line(&self) -> (usize, &str, &str) {
        let (before, after) = self.file.text.split_at(self.offset);
        let start = before.rfind('\n').map_or(0, |newline| newline + 1);
        let number = before.matches('\n').count() + 1;
        (
            number,
            &before[start..],
            after.split('\n').next().unwrap_or_default(),
        )
    }

    /// The offending line with a caret under this place, cut short where it is very long.
    pub(super) fn excerpt(&self) -> String {
        const CONTEXT: usize = 80;
        let (number, before, after) = self.line();
        let printable = |c: char| if is_invisible(c) { ' ' } else { c };
        let skipped = before.chars().count().saturating_sub(CONTEXT);
        let before: String = before.chars().skip(skipped).map(printable).collect();
        let after: String = after.chars().take(CONTEXT).map(printable).collect();
        let gutter = " ".repeat(number.to_string().len());
        let indent = " ".repeat(before.chars().count());
        format!(
            "{number} | {before}{}\n{gutter} | {indent}^",
            after.trim_end()
        )
    }
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (number, before, _) = self.line();
        write!(
            f,
            "{}:{number}:{}",
            self.file.path.display(),
            before.chars().count() + 1
        )
    }
}

impl fmt::Debug for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl PartialEq for Location {
    fn eq(&self, other: &Self) -> bool {
        self.offset == other.offset && self.file.path == other.file.path
    }
}
