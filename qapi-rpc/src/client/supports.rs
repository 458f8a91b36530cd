//! Asks a peer which commands and events it has.

use std::collections::BTreeSet;

use serde_json::Value;

use super::replies::{AgentInfo, SchemaInfo};
use super::{Handle, Link};
use crate::Error;
use crate::protocol::Request;

impl<L: Link> Handle<L> {
    pub(crate) async fn monitor_supports(&self, name: &str) -> Result<bool, Error> {
        if let Some(names) = self.supported().get() {
            return Ok(names.contains(name));
        }
        let request = Request::raw("query-qmp-schema", &Value::Null);
        let schema = self.call::<Vec<SchemaInfo>>(request).await?.into_iter();
        let messages = schema.filter(|item| matches!(&*item.meta_type, "command" | "event"));
        let names = messages.map(|item| item.name);
        Ok(self
            .supported()
            .get_or_init(|| names.collect())
            .contains(name))
    }

    pub(crate) async fn agent_supports(&self, name: &str) -> Result<bool, Error> {
        if let Some(names) = self.supported().get() {
            return Ok(names.contains(name));
        }
        let request = Request::raw("guest-info", &Value::Null);
        let commands = self.call::<AgentInfo>(request).await?.commands.into_iter();
        let enabled = commands.filter(|command| command.enabled);
        let names: BTreeSet<_> = enabled.map(|command| command.name).collect();
        // While file systems are frozen the agent disables nearly everything, but not for long.
        if names.contains("guest-fsfreeze-thaw") && !names.contains("guest-fsfreeze-freeze") {
            return Ok(names.contains(name));
        }
        Ok(self.supported().get_or_init(|| names).contains(name))
    }
}
