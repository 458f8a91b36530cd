//! `qapi diff`.

use std::fmt::Write;
use std::path::PathBuf;

use qapi_compiler::Change;
use serde_json::json;

use crate::source::Bundled;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// The older schema: a file, a capture, or a bundled release or range such as 8.2
    old: PathBuf,
    /// The newer schema, named in the same way
    new: PathBuf,
    #[command(flatten)]
    bundled: Bundled,
    /// Print a JSON array with an object for each change
    #[arg(long)]
    json: bool,
}

/// The report, and whether any change breaks an old client.
pub(crate) fn run(arguments: &Arguments) -> anyhow::Result<(String, bool)> {
    let old = arguments.bundled.load(&arguments.old, None)?;
    let changes = old.diff(&arguments.bundled.load(&arguments.new, None)?)?;
    let report = if arguments.json {
        to_json(&changes)
    } else {
        to_text(&changes)
    };
    Ok((report, changes.iter().any(|change| change.is_breaking)))
}

fn to_json(changes: &[Change]) -> String {
    let object = |change: &Change| {
        json!({
            "change": change.kind.as_str(),
            "category": change.category.as_str(),
            "name": change.name,
            "path": change.path,
            "description": change.description,
            "breaking": change.is_breaking,
        })
    };
    format!(
        "{:#}\n",
        changes.iter().map(object).collect::<serde_json::Value>()
    )
}

/// A line for each change, whole in itself so that `grep` works. The breaking ones come last,
/// where a terminal leaves them in view.
fn to_text(changes: &[Change]) -> String {
    let (breaking, compatible): (Vec<_>, Vec<_>) =
        changes.iter().partition(|change| change.is_breaking);
    let mut text = String::new();
    text.extend(compatible.iter().map(|change| format!("{change}\n")));
    text.extend(breaking.iter().map(|change| format!("BREAKING {change}\n")));
    if !changes.is_empty() {
        let _ = writeln!(
            text,
            "\nchanges: {}, of which can break an old client: {}",
            changes.len(),
            breaking.len()
        );
    }
    text
}
