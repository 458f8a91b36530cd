//! The commands that belong to the protocol, which a server answers whatever its schema.

use super::call::arguments;
use super::{Outcome, Reply, encode_return};
use crate::codec::{Input, Members, Object, Output, View, Wire, serde_by_wire};
use crate::envelope::write_raw_return;
use crate::{Empty, Message, Version};

/// Ends negotiation.
pub const CAPABILITIES: &str = "qmp_capabilities";
/// Lists the commands.
pub const QUERY_COMMANDS: &str = "query-commands";
/// Describes the schema.
pub const QUERY_SCHEMA: &str = "query-qmp-schema";
/// Echoes a number.
pub const SYNC: &str = "guest-sync";
/// Echoes a number after a 0xFF byte.
pub const SYNC_DELIMITED: &str = "guest-sync-delimited";

/// What a server knows of its schema.
#[derive(Debug)]
pub struct Interface {
    /// The version to greet with, unless the user gives one.
    pub version: Version,
    /// The names of the commands.
    pub commands: &'static [&'static str],
    /// The answer to `query-qmp-schema`, as JSON text.
    pub schema: &'static str,
}

/// Answers `query-commands` with `commands` and the built-in ones.
pub fn query_commands(request: &Message<'_>, commands: &[&str]) -> Outcome {
    arguments::<Empty>(request)?;
    let unlisted = [CAPABILITIES, QUERY_COMMANDS, QUERY_SCHEMA];
    let unlisted = unlisted.iter().filter(|name| !commands.contains(name));
    let names = commands.iter().chain(unlisted);
    let listed: Vec<_> = names.map(|&name| CommandInfo(name.into())).collect();
    encode_return(request, &listed, true)
}

/// Answers `query-qmp-schema` with the JSON text `schema`.
pub fn query_schema(request: &Message<'_>, schema: &str) -> Outcome {
    arguments::<Empty>(request)?;
    let mut reply = Vec::new();
    write_raw_return(&mut reply, schema, request.raw_id())?;
    Ok(Some(reply))
}

/// Answers either sync command, without the delimiter.
pub fn sync(request: &Message<'_>) -> Outcome {
    let SyncArguments(id) = arguments(request)?;
    encode_return(request, &id, true)
}

/// Checks the arguments of `qmp_capabilities`, and tells whether they ask for `oob`.
pub fn asks_for_oob(request: &Message<'_>) -> Reply<bool> {
    let CapabilitiesArguments(enable) = arguments(request)?;
    Ok(!enable.is_empty())
}

#[derive(Debug)]
struct CommandInfo(String);

impl Object for CommandInfo {
    fn read(members: &mut Members<'_>) -> Self {
        Self(members.required("name"))
    }

    fn write(&self, output: &mut dyn Output) {
        output.members(&[("name", &self.0)]);
    }
}

#[derive(Debug)]
struct SyncArguments(i64);

impl Object for SyncArguments {
    fn read(members: &mut Members<'_>) -> Self {
        Self(members.required("id"))
    }

    fn write(&self, output: &mut dyn Output) {
        output.members(&[("id", &self.0)]);
    }
}

/// The one capability that QMP defines.
#[derive(Clone, PartialEq, Debug)]
struct Oob;

impl Wire for Oob {
    fn decode(input: Input<'_>) -> Self {
        // Strict decoding has refused any other value by the time that the fallback is used.
        input.enumeration(&[("oob", Self)], |_| Self)
    }

    fn view(&self) -> View<'_> {
        View::Str("oob")
    }
}

#[derive(Debug)]
struct CapabilitiesArguments(Vec<Oob>);

impl Object for CapabilitiesArguments {
    fn read(members: &mut Members<'_>) -> Self {
        Self(members.optional("enable").unwrap_or_default())
    }

    fn write(&self, output: &mut dyn Output) {
        output.members(&[("enable", &self.0)]);
    }
}

serde_by_wire!(CommandInfo, SyncArguments, CapabilitiesArguments);
