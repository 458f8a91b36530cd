//! The three ways to begin a migration.

use std::fs::File;
use std::io;
use std::path::Path;
use std::sync::Arc;

use qapi_rpc::Error;
use qapi_rpc::portable::Client;

use super::destination::Destination;
use super::file::{Draft, Passed};
use super::source::Source;
use super::{Ends, Migration, MigrationError};
use crate::qmp::commands;

impl Migration {
    pub(crate) async fn start(
        source: Client,
        destination: Client,
        listen_at: &str,
        connect_to: &str,
    ) -> Result<Self, MigrationError> {
        for uri in [listen_at, connect_to] {
            // The destination would read what the source has not written yet.
            if uri.starts_with("file:") || uri.starts_with("exec:") {
                return Err(MigrationError::Address { uri: uri.into() });
            }
        }
        let source = Source::prepare(source, true).await;
        let source = source.map_err(MigrationError::Source)?;
        let destination = listen(destination, listen_at).await;
        let destination = destination.map_err(MigrationError::Destination)?;
        let sent = send(&source.qemu, connect_to).await;
        sent.map_err(MigrationError::Source)?;
        Ok(Self::new(Ends::Live(source, destination)))
    }

    pub(crate) async fn save(qemu: Client, path: &Path) -> Result<Self, MigrationError> {
        let draft = Draft::create(path).map_err(cannot_open(path))?;
        let source = send_to_file(qemu, &draft.file).await;
        let source = source.map_err(MigrationError::Source)?;
        Ok(Self::new(Ends::Save(source, Arc::new(draft))))
    }

    pub(crate) async fn restore(qemu: Client, path: &Path) -> Result<Self, MigrationError> {
        let file = File::open(path).map_err(cannot_open(path))?;
        let destination = receive_from_file(qemu, &file).await;
        let destination = destination.map_err(MigrationError::Destination)?;
        Ok(Self::new(Ends::Restore(file, destination)))
    }
}

async fn listen(qemu: Client, uri: &str) -> Result<Destination, Error> {
    let destination = Destination::prepare(qemu, true).await?;
    if !destination.is_listening().await? {
        destination.receive(uri).await?;
    }
    Ok(destination)
}

async fn send(qemu: &Client, uri: &str) -> Result<(), Error> {
    let command = commands::Migrate::new().with_uri(uri);
    qemu.execute(command).await.map(drop)
}

async fn send_to_file(qemu: Client, file: &File) -> Result<Source, Error> {
    let source = Source::prepare(qemu, false).await?;
    let passed = Passed::new(&source.qemu, file).await?;
    let reply = send(&source.qemu, &passed.uri()).await;
    passed.release(&source.qemu, &reply).await;
    reply.map(|()| source)
}

async fn receive_from_file(qemu: Client, file: &File) -> Result<Destination, Error> {
    let destination = Destination::prepare(qemu, false).await?;
    let passed = Passed::new(&destination.qemu, file).await?;
    let reply = destination.receive(&passed.uri()).await;
    passed.release(&destination.qemu, &reply).await;
    match reply {
        // QEMU may be too busy reading to reply, or may exit over a bad file. Waiting tells which.
        Ok(()) | Err(Error::Closed | Error::Timeout(_)) => Ok(destination),
        Err(error) => Err(error),
    }
}

fn cannot_open(path: &Path) -> impl FnOnce(io::Error) -> MigrationError {
    let path = path.into();
    |error| MigrationError::File { path, error }
}
