//! A monitor or guest agent that commands are typed at, and what each of its commands takes.

mod link;
mod properties;
mod schema;

use std::rc::Rc;

use anyhow::{Result, bail};
use qapi_compiler::model::{Command, Model, Object};

pub(crate) use link::{INTERRUPTED, Link, PeerSaidNo, Target};
pub(crate) use schema::bundled;

use crate::arguments::{Given, suggestion};
use crate::terminal;

#[derive(clap::Args)]
pub(crate) struct Options {
    #[command(flatten)]
    target: Target,
    /// Talk to a guest agent instead of a QMP monitor
    #[arg(long)]
    agent: bool,
    /// Use no schema: check no name, and read each value as JSON, or else as a string
    #[arg(long)]
    unchecked: bool,
}

pub(crate) struct Peer {
    pub link: Link,
    /// Without it, any command may be sent with any arguments.
    schema: Option<Model>,
}

/// What one command takes and returns, given the arguments so far.
pub(crate) struct Signature {
    pub command: Rc<Command>,
    /// The command's own arguments, with the properties of the device or object that they name.
    pub arguments: Object,
    /// The types that those refer to.
    pub model: Model,
}

impl Peer {
    pub fn connect(options: &Options) -> Result<Self> {
        Self::new(options.connect()?, options)
    }

    /// Reads the peer's schema.
    pub fn new(link: Link, options: &Options) -> Result<Self> {
        let schema = match link.monitor() {
            _ if options.unchecked => None,
            Some(qemu) => schema::of_monitor(&link, qemu.version())?,
            None => Some(schema::of_agent(&link)?),
        };
        if schema.is_none() && !options.unchecked {
            terminal::complain("warning: the peer gives no schema, so arguments are not checked");
        }
        Ok(Self { link, schema })
    }

    pub fn command_names(&self) -> impl Iterator<Item = &str> {
        let names = self.schema.iter().flat_map(|model| model.commands.keys());
        names.map(String::as_str)
    }

    pub fn signature(&self, name: &str, given: &Given) -> Result<Signature> {
        let Some(model) = &self.schema else {
            return Ok(Signature {
                command: schema::untyped_command(name),
                arguments: Object::default(),
                model: Model::default(),
            });
        };
        let Some(command) = model.commands.get(name) else {
            let suggestion = suggestion(name, self.command_names());
            bail!("the peer has no command `{name}`{suggestion}");
        };
        let mut signature = Signature {
            command: Rc::clone(command),
            arguments: model.payload(&command.arguments).clone(),
            model: model.clone(),
        };
        properties::add(&self.link, given, &mut signature)?;
        Ok(signature)
    }
}

impl Options {
    pub fn connect(&self) -> Result<Link> {
        Link::connect(&self.target, self.agent)
    }
}
