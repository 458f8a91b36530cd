//! Finds the jobs that a command starts, names them, and makes QEMU keep their outcomes.

use std::hash::{BuildHasher, RandomState};
use std::marker::PhantomData;

use qapi_core::{Command, JsonMap};
use serde::{Serialize, Serializer};
use serde_json::Value;

/// The commands whose `job-id` is optional, and whose job vanishes at its end unless told not to.
/// All others need an id, and their jobs stay until they are dismissed.
const BLOCK_JOBS: [&str; 6] = [
    "block-commit",
    "block-stream",
    "blockdev-backup",
    "blockdev-mirror",
    "drive-backup",
    "drive-mirror",
];

/// The command `C`, with its arguments amended.
pub(super) struct Prepared<C> {
    arguments: Value,
    command: PhantomData<fn() -> C>,
}

/// Also gives the ids of the jobs. It is an error if the command does not serialize.
pub(super) fn prepare<C: Command>(command: &C) -> serde_json::Result<(Prepared<C>, Vec<String>)> {
    let mut arguments = serde_json::to_value(command)?;
    let ids = match arguments.get_mut("actions") {
        Some(Value::Array(actions)) if C::NAME == "transaction" => {
            actions.iter_mut().filter_map(prepare_action).collect()
        }
        _ => (arguments.as_object_mut())
            .and_then(|arguments| prepare_job(C::NAME, arguments))
            .into_iter()
            .collect(),
    };
    let command = PhantomData;
    Ok((Prepared { arguments, command }, ids))
}

fn prepare_action(action: &mut Value) -> Option<String> {
    let command = action.get("type")?.as_str()?.to_owned();
    prepare_job(&command, action.get_mut("data")?.as_object_mut()?)
}

fn prepare_job(command: &str, arguments: &mut JsonMap) -> Option<String> {
    if BLOCK_JOBS.contains(&command) {
        arguments.insert("auto-dismiss".into(), false.into());
        // Random, since a job of an earlier run of this program may still be there.
        let new_id = || format!("{command}-{:016x}", RandomState::new().hash_one(()));
        arguments.entry("job-id").or_insert_with(|| new_id().into());
    }
    Some(arguments.get("job-id")?.as_str()?.to_owned())
}

impl<C> Serialize for Prepared<C> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.arguments.serialize(serializer)
    }
}

impl<C: Command> Command for Prepared<C> {
    const NAME: &'static str = C::NAME;
    type Returns = C::Returns;
}
