//! A first look: typed commands from a schema file. It adds a block node that stores nothing,
//! lists the nodes, and removes it again.
//!
//! ```text
//! cargo run --example quickstart                       # needs no QEMU
//! cargo run --example quickstart -- unix:/run/vm.qmp   # a real QEMU or storage daemon
//! ```

use std::error::Error;
use std::process::ExitCode;

use qapi_schema::blocking::{Client, Server};
use qapi_schema::{Address, ToAddress};

use qmp::{Commands as _, Driver};

mod qmp {
    // `server` is only for the stand-in below.
    qapi_schema::qapi_schema!("examples/quickstart.json", server);
}

fn tour(address: &Address) -> Result<(), Box<dyn Error>> {
    let qemu = Client::connect(address)?;

    let about = qemu.query_version()?;
    let qmp::VersionTriple {
        major,
        minor,
        micro,
    } = about.qemu;
    println!(
        "{address} is version {major}.{minor}.{micro} ({})",
        about.package.trim()
    );

    qemu.blockdev_add(Driver::NullCo, "quickstart", 1 << 30)?;
    for node in qemu.query_named_block_nodes()? {
        println!(
            "node {}: {}, {} bytes",
            node.node_name, node.drv, node.image.virtual_size
        );
    }
    qemu.blockdev_del("quickstart")?;

    if let Err(error) = qemu.blockdev_del("quickstart") {
        println!("removing it twice fails, as it should: {error}");
    }
    Ok(())
}

fn run() -> Result<(), Box<dyn Error>> {
    if let Some(address) = std::env::args().nth(1) {
        return tour(&address.to_address()?);
    }
    println!("No address given, so this is not QEMU but a stand-in server in this process.");
    let service = qmp::server::service(stand_in::Nodes::default());
    let server = Server::bind("tcp:127.0.0.1:0", service)?;
    tour(server.address().ok_or("the server has no address")?)
}

fn main() -> ExitCode {
    match run() {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}

/// The other side of the same schema.
mod stand_in {
    use std::sync::Mutex;

    use qapi_schema::server::{Context, Reply};
    use qapi_schema::{CommandError, Empty};

    use crate::qmp::{Image, Node, VersionInfo, VersionTriple, commands, server};

    #[derive(Default)]
    pub struct Nodes(Mutex<Vec<Node>>);

    impl server::Handler for Nodes {
        fn query_version(&self, _: &Context, _: commands::QueryVersion) -> Reply<VersionInfo> {
            Ok(VersionInfo::new(VersionTriple::new(0, 0, 0), "stand-in"))
        }

        fn blockdev_add(&self, _: &Context, add: commands::BlockdevAdd) -> Reply<Empty> {
            let node = Node::new(add.node_name, add.driver, Image::new(add.size));
            self.0.lock().unwrap().push(node);
            Ok(Empty)
        }

        fn blockdev_del(&self, _: &Context, del: commands::BlockdevDel) -> Reply<Empty> {
            let mut nodes = self.0.lock().unwrap();
            let found = nodes
                .iter()
                .position(|node| node.node_name == del.node_name);
            nodes.remove(found.ok_or_else(|| CommandError::generic("there is no such node"))?);
            Ok(Empty)
        }

        fn query_named_block_nodes(
            &self,
            _: &Context,
            _: commands::QueryNamedBlockNodes,
        ) -> Reply<Vec<Node>> {
            Ok(self.0.lock().unwrap().clone())
        }
    }
}
