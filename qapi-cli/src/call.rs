//! `qapi call`.

use anyhow::Result;

use crate::arguments::{self, Given};
use crate::peer::{self, Peer};
use crate::terminal;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    #[command(flatten)]
    peer: peer::Options,
    /// The command's name on the wire, such as query-status
    command: String,
    /// Its arguments: pairs with dotted keys, such as cache.direct=off, or one JSON object
    #[arg(value_name = "KEY=VALUE|JSON")]
    words: Vec<String>,
}

pub(crate) fn run(arguments: &Arguments) -> Result<String> {
    let given = Given::parse(&arguments.words)?;
    let peer = Peer::connect(&arguments.peer)?;
    let typed = arguments::typed(&peer.signature(&arguments.command, &given)?, &given)?;
    let returned = peer.link.call(&arguments.command, typed)?;
    Ok(terminal::block(&terminal::json_lines(&returned)))
}
