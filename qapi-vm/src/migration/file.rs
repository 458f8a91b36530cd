//! The file that a guest is saved to or restored from.
//!
//! This program opens it and passes the descriptor. QEMU before 8.2 cannot open one itself, and
//! later releases would read a comma in its name as syntax.

use std::fs::{self, File};
use std::io::{self, Seek};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, OnceLock};

use qapi_core::Release;
use qapi_rpc::Error;
use qapi_rpc::portable::Client;
use tempfile::{NamedTempFile, TempPath};

use super::verdict::Receiving;
use crate::qmp::{Commands as _, commands};
use crate::{Progress, lock};

/// From this release QEMU wants a file as `file:`, and from 11.0 it refuses one as `fd:`.
const TAKES_FILES_FROM_FD_SETS: Release = Release::new(9, 1);

const DESCRIPTOR_NAME: &str = "qapi-vm-migration";

/// A file that is being written.
#[derive(Debug)]
pub(super) struct Draft {
    pub(super) file: File,
    path: PathBuf,
    /// Where it lies until it is whole, so that a failure spares an earlier file at `path`.
    /// `None` for a pipe or a device, which is written directly.
    temporary: Mutex<Option<TempPath>>,
    outcome: OnceLock<Receiving>,
}

impl Draft {
    pub(super) fn create(path: &Path) -> io::Result<Self> {
        // A link is followed, not replaced.
        let path = path.canonicalize().or_else(|_| std::path::absolute(path))?;
        let (file, temporary) = if fs::metadata(&path).is_ok_and(|existing| !existing.is_file()) {
            (File::options().write(true).open(&path)?, None)
        } else {
            let temporary = NamedTempFile::new_in(folder_of(&path))?.into_temp_path();
            // QEMU takes only a descriptor that is open for writing alone.
            let file = File::options().write(true).open(&temporary)?;
            (file, Some(temporary))
        };
        Ok(Self {
            file,
            path,
            temporary: Mutex::new(temporary),
            outcome: OnceLock::new(),
        })
    }

    /// Flushes the file to its disk and gives it its name. Only the first call does anything.
    pub(super) fn commit(&self) {
        self.outcome.get_or_init(|| match self.make_durable() {
            Ok(()) => Receiving::HasGuest { is_running: false },
            Err(error) => {
                let reason = format!("cannot write {}: {error}", self.path.display());
                Receiving::Failed(Some(reason))
            }
        });
    }

    fn make_durable(&self) -> io::Result<()> {
        let Some(temporary) = lock(&self.temporary).take() else {
            // A pipe cannot be flushed, and need not be.
            return self.file.sync_all().or_else(|error| match error.kind() {
                io::ErrorKind::InvalidInput => Ok(()),
                _ => Err(error),
            });
        };
        self.file.sync_all()?;
        temporary.persist(&self.path)?;
        File::open(folder_of(&self.path))?.sync_all()
    }

    /// Deletes what has been written.
    pub(super) fn abandon(&self) {
        self.outcome.get_or_init(|| Receiving::Failed(None));
        lock(&self.temporary).take();
    }

    pub(super) fn state(&self) -> Receiving {
        self.outcome.get().cloned().unwrap_or(Receiving::Active)
    }
}

fn folder_of(path: &Path) -> &Path {
    path.parent().unwrap_or(path)
}

/// How far QEMU has read. Its descriptor shares its position with ours.
pub(super) fn reading_progress(mut file: &File) -> Option<Progress> {
    Some(Progress {
        done: file.stream_position().ok()?,
        total: file.metadata().ok()?.len(),
    })
}

/// A descriptor that QEMU holds for one migration command.
pub(super) enum Passed {
    Named,
    InSet(i64),
}

impl Passed {
    pub(super) async fn new(qemu: &Client, file: &File) -> Result<Self, Error> {
        let is_regular = file.metadata().is_ok_and(|metadata| metadata.is_file());
        if is_regular && qemu.version().release() >= TAKES_FILES_FROM_FD_SETS {
            let added = qemu.execute_with_fd(commands::AddFd::new(), file).await?;
            return Ok(Self::InSet(added.fdset_id));
        }
        let command = commands::Getfd::new(DESCRIPTOR_NAME);
        qemu.execute_with_fd(command, file).await?;
        Ok(Self::Named)
    }

    pub(super) fn uri(&self) -> String {
        match self {
            Self::Named => format!("fd:{DESCRIPTOR_NAME}"),
            Self::InSet(set) => format!("file:/dev/fdset/{set}"),
        }
    }

    /// Closes QEMU's copy, given the reply to the command. A migration that began has its own.
    pub(super) async fn release(self, qemu: &Client, reply: &Result<(), Error>) {
        let _ = match self {
            Self::Named if reply.is_ok() => return,
            Self::Named => qemu.closefd(DESCRIPTOR_NAME).await,
            Self::InSet(set) => qemu.remove_fd(set).await,
        };
    }
}
