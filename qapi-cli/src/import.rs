//! `qapi import`.

use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::{fs, process};

use anyhow::Context;
use qapi_compiler::{Bundle, Interface, Release};

use crate::file::replace;

/// The head of the table of sources in the README beside the data.
const TABLE_HEAD: &str = "| Release | QEMU commit |\n|---|---|\n";

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// The release, such as 11.2
    release: Release,
    /// The top folder of QEMU's source at that release
    #[arg(value_name = "QEMU_TREE")]
    tree: PathBuf,
    /// The data file to update or create
    #[arg(long, value_name = "FILE", default_value = "schemas/interfaces.txt")]
    data: PathBuf,
    /// The commit to record [default: the tree's, if it is a git checkout]
    #[arg(long)]
    commit: Option<String>,
}

/// Updates the data, and gives a line that says what happened.
pub(crate) fn run(
    Arguments {
        release,
        tree,
        data,
        commit,
    }: &Arguments,
) -> anyhow::Result<String> {
    let before = read_if_there(data)?;
    let bundle = before
        .as_deref()
        .map(Bundle::parse)
        .transpose()?
        .unwrap_or_default();
    let commit = commit.clone().or_else(|| head_commit(tree));
    let after = bundle.import(*release, tree, commit.as_deref())?;
    // Never replace good data with something that could not be read back.
    let imported = Bundle::parse(&after)?;
    if before.as_ref() == Some(&after) {
        return Ok(format!(
            "{} has {release} already; nothing changed\n",
            data.display()
        ));
    }
    replace(data, &after)?;
    update_readme(&data.with_file_name("README.md"), &imported)?;
    let feature = release.to_string().replace('.', "-");
    Ok(format!(
        "wrote {release} to {}; Cargo.toml needs the feature `qemu-{feature} = []`\n",
        data.display()
    ))
}

fn read_if_there(path: &Path) -> anyhow::Result<Option<String>> {
    match fs::read_to_string(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
        outcome => outcome
            .map(Some)
            .with_context(|| format!("cannot read {}", path.display())),
    }
}

/// The commit of `tree` itself, not that of a repository around it.
fn head_commit(tree: &Path) -> Option<String> {
    if !tree.join(".git").exists() {
        return None;
    }
    let output = process::Command::new("git")
        .arg("-C")
        .arg(tree)
        .args(["rev-parse", "HEAD"])
        .output()
        .ok()?;
    output
        .status
        .success()
        .then(|| String::from_utf8_lossy(&output.stdout).trim().to_owned())
}

fn update_readme(path: &Path, bundle: &Bundle<'_>) -> anyhow::Result<()> {
    let readme = read_if_there(path)?.unwrap_or_default();
    let Some((before, table_on)) = readme.split_once(TABLE_HEAD) else {
        return Ok(());
    };
    let row = |release| {
        format!(
            "| {release} | `{}` |\n",
            bundle.commit(release).unwrap_or("unknown")
        )
    };
    let rows: String = bundle
        .releases(Interface::Qmp)
        .into_iter()
        .map(row)
        .collect();
    let after: String = table_on
        .split_inclusive('\n')
        .skip_while(|line| line.starts_with('|'))
        .collect();
    replace(path, &format!("{before}{TABLE_HEAD}{rows}{after}"))
}
