//! Splits doc comments into the text of a definition and that of its members and features.
//!
//! Their layout is QEMU's house style and has changed often, so nothing here is an error.

use std::collections::BTreeMap;

/// A comment between `##` lines that starts with `@name:`.
#[derive(Debug, Default)]
pub(crate) struct Doc {
    pub name: String,
    pub body: String,
    pub members: BTreeMap<String, String>,
    pub features: BTreeMap<String, String>,
}

/// Splits `@name: text`.
fn entry(line: &str) -> Option<(&str, &str)> {
    let (name, text) = line.strip_prefix('@')?.split_once(':')?;
    let is_name = |byte: u8| byte.is_ascii_alphanumeric() || b"-_.".contains(&byte);
    name.bytes()
        .all(is_name)
        .then_some((name, text.trim_start()))
}

/// Whether a line starts with a tag such as `Returns:`.
pub(crate) fn starts_section(line: &str) -> bool {
    const TAGS: [&str; 8] = [
        "Returns", "Errors", "Since", "Note", "Notes", "Example", "Examples", "TODO",
    ];
    matches!(line.as_bytes(), [b'A'..=b'Z', ..])
        && line
            .split_once(':')
            .is_some_and(|(tag, _)| TAGS.contains(&tag))
}

impl Doc {
    /// Adds the doc comments in the white space and comments between two expressions.
    pub(super) fn collect(gap: &str, docs: &mut Vec<Self>) {
        let mut block: Option<Vec<&str>> = None;
        for line in gap.split('\n') {
            let line = line.trim_ascii();
            match (line.as_bytes(), &mut block) {
                (b"##", None) => block = Some(Vec::new()),
                (b"##", Some(lines)) => {
                    docs.extend(Self::from_lines(lines));
                    block = None;
                }
                ([b'#', b' ' | b'\t', ..], Some(lines)) => lines.push(&line[2..]),
                ([b'#', ..], Some(lines)) => lines.push(&line[1..]),
                _ => {}
            }
        }
    }

    fn from_lines(lines: &[&str]) -> Option<Self> {
        let (first, rest) = lines.split_first()?;
        let (name, summary) = entry(first.trim_start())?;
        let mut doc = Self {
            name: name.to_owned(),
            body: format!("{summary}\n"),
            ..Self::default()
        };
        let mut text = &mut doc.body;
        let (mut in_features, mut in_entry, mut after_blank) = (false, false, false);
        for &line in rest {
            let is_flush = !matches!(line.as_bytes(), [] | [b' ' | b'\t', ..]);
            let mut content = line;
            if !is_flush {
                // An indented or blank line goes on with whatever came before it.
            } else if let Some((name, description)) = entry(line) {
                let entries = if in_features {
                    &mut doc.features
                } else {
                    &mut doc.members
                };
                text = entries.entry(name.to_owned()).or_default();
                (in_entry, content) = (true, description);
            } else if line == "Features:" {
                in_features = true;
                continue;
            } else if in_entry && (after_blank || starts_section(line)) {
                text = &mut doc.body;
                text.push('\n');
                (in_entry, in_features) = (false, false);
            }
            text.push_str(content);
            text.push('\n');
            after_blank = line.is_empty();
        }
        Some(doc)
    }
}
