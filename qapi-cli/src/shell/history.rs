//! The lines that are remembered from one shell to the next.

use std::env;
use std::fs::DirBuilder;
use std::path::{Path, PathBuf};

use rustyline::Config;
use rustyline::history::{FileHistory, History};

use crate::terminal;

pub(super) const MOST_LINES: usize = 1000;

/// Text that marks a line as one that may carry a secret, in a command's name, a key or a value.
/// It is looked for anywhere, so that it is found in JSON and in a `human-monitor-command` too.
const SIGNS_OF_A_SECRET: &[&str] = &[
    "passw",
    "passphrase",
    "secret",
    "token",
    "cookie",
    "credential",
    "_key=",
    // What is fed to a guest's programs and files.
    "input-data",
    "buf-b64",
    // A JSON escape, which could spell any of the above.
    "\\u00",
];

/// A line that starts with a space is left out too, as in other shells.
pub(super) fn may_keep(line: &str) -> bool {
    let plain = line.to_lowercase().replace(['"', '\''], "");
    let has_login = |word: &str| {
        word.split_once("://")
            .is_some_and(|(_, rest)| rest.contains('@'))
    };
    // An object of the type `secret` holds it in the property `data`.
    let sets_secret = plain.contains("qom-set") && plain.contains("data");
    !(line.starts_with(' ')
        || sets_secret
        || plain.split_whitespace().any(has_login)
        || SIGNS_OF_A_SECRET.iter().any(|sign| plain.contains(sign)))
}

/// The history file. rustyline makes it readable by its owner only, and locks it while writing.
pub(super) struct SavedHistory {
    /// `None` if there is no home folder, or after a failure.
    path: Option<PathBuf>,
    lines: FileHistory,
}

impl SavedHistory {
    /// Loads the lines of earlier shells into `recalled`.
    pub fn open(recalled: &mut FileHistory) -> Self {
        let config = Config::builder()
            .max_history_size(MOST_LINES)
            .unwrap_or_default();
        let mut saved = Self {
            path: state_folder().map(|folder| folder.join("qapi").join("history")),
            lines: FileHistory::with_config(&config.build()),
        };
        saved.attempt(|_, path| {
            let mut folder = DirBuilder::new();
            #[cfg(unix)]
            std::os::unix::fs::DirBuilderExt::mode(&mut folder, 0o700);
            folder.recursive(true).create(path.with_file_name(""))?;
            if path.exists() {
                recalled.load(path)
            } else {
                Ok(())
            }
        });
        saved
    }

    /// Writes the line at once, so that it outlives a shell that is killed.
    pub fn add(&mut self, line: &str) {
        self.attempt(|lines, path| lines.add(line).and_then(|_| lines.append(path)));
    }

    /// The shell is of use without a history, so a failure is only reported, and only once.
    fn attempt(&mut self, work: impl FnOnce(&mut FileHistory, &Path) -> rustyline::Result<()>) {
        let Some(path) = &self.path else { return };
        if let Err(error) = work(&mut self.lines, path) {
            terminal::complain(format!(
                "warning: no history is kept in {}: {error}",
                path.display()
            ));
            self.path = None;
        }
    }
}

fn state_folder() -> Option<PathBuf> {
    let folder = |name| {
        env::var_os(name)
            .map(PathBuf::from)
            .filter(|path| path.is_absolute())
    };
    folder("XDG_STATE_HOME")
        .or_else(|| Some(folder("HOME")?.join(".local/state")))
        .or_else(|| folder("LOCALAPPDATA"))
}
