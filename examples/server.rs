//! A pretend QEMU: the whole 11.1 schema, with handlers for five of its commands.
//!
//! ```text
//! cargo run --example server -- unix:/tmp/pretend.qmp
//! qmp-shell /tmp/pretend.qmp
//! ```

use std::collections::HashMap;
use std::process::ExitCode;
use std::sync::{Mutex, MutexGuard, PoisonError};

use qapi_schema::blocking::Server;
use qapi_schema::server::{Context, Reply};
use qapi_schema::{CommandError, Empty};

use qmp::{BlockdevOptions, RunState, ShutdownCause, StatusInfo, commands, events};

mod qmp {
    qapi_schema::qapi_schema!(qmp = "11.1", server);
}

#[derive(Default)]
struct Machine {
    is_paused: bool,
    nodes: HashMap<String, BlockdevOptions>,
}

/// Clients are served at the same time, so what they share is behind a lock.
#[derive(Default)]
struct Pretend(Mutex<Machine>);

impl Pretend {
    fn machine(&self) -> MutexGuard<'_, Machine> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl qmp::server::Handler for Pretend {
    fn query_status(&self, _: &Context, _: commands::QueryStatus) -> Reply<StatusInfo> {
        Ok(match self.machine().is_paused {
            true => StatusInfo::new(false, RunState::Paused),
            false => StatusInfo::new(true, RunState::Running),
        })
    }

    fn stop(&self, context: &Context, _: commands::Stop) -> Reply<Empty> {
        // Emitting under the lock keeps the events in the order of the changes.
        let mut machine = self.machine();
        if !machine.is_paused {
            machine.is_paused = true;
            context.emit(events::Stop::new())?;
        }
        Ok(Empty)
    }

    fn cont(&self, context: &Context, _: commands::Cont) -> Reply<Empty> {
        let mut machine = self.machine();
        if machine.is_paused {
            machine.is_paused = false;
            context.emit(events::Resume::new())?;
        }
        Ok(Empty)
    }

    /// The server has checked the options against the schema. What a schema cannot say is left.
    fn blockdev_add(&self, _: &Context, command: commands::BlockdevAdd) -> Reply<Empty> {
        let options = command.arguments;
        let refuse = |desc| Err(CommandError::generic(desc));
        let Some(name) = options.node_name.clone() else {
            return refuse("the root node needs a 'node-name'".to_owned());
        };
        if !is_node_name(&name) {
            return refuse(format!("'{name}' is not a valid node name"));
        }
        let mut machine = self.machine();
        if machine.nodes.contains_key(&name) {
            return refuse(format!("there is a node named '{name}' already"));
        }
        if let Some(file) = file_node(&options).filter(|&it| !machine.nodes.contains_key(it)) {
            return refuse(format!("there is no node named '{file}'"));
        }
        machine.nodes.insert(name, options);
        Ok(Empty)
    }

    fn quit(&self, context: &Context, _: commands::Quit) -> Reply<Empty> {
        context.emit(events::Shutdown::new(false, ShutdownCause::HostQmpQuit))?;
        context.shut_down();
        Ok(Empty)
    }
}

fn is_node_name(name: &str) -> bool {
    name.len() < 32
        && name.starts_with(|c: char| c.is_ascii_alphabetic())
        && name
            .chars()
            .all(|c| c.is_ascii_alphanumeric() || "-._".contains(c))
}

/// The existing node that a raw or qcow2 node says it is stored on.
fn file_node(options: &BlockdevOptions) -> Option<&str> {
    let file: &qmp::BlockdevRef = match &options.driver {
        qmp::BlockdevOptionsBranch::Raw(raw) => &raw.file,
        qmp::BlockdevOptionsBranch::Qcow2(qcow2) => &qcow2.file,
        _ => return None,
    };
    match file {
        qmp::BlockdevRef::Reference(name) => Some(name),
        _ => None,
    }
}

fn main() -> ExitCode {
    let Some(address) = std::env::args().nth(1) else {
        eprintln!("usage: server unix:PATH | tcp:HOST:PORT");
        return ExitCode::from(2);
    };
    match Server::bind(address, qmp::server::service(Pretend::default())) {
        Ok(server) => {
            if let Some(address) = server.address() {
                println!("listening on {address} until a client sends `quit`");
            }
            server.wait();
            ExitCode::SUCCESS
        }
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}
