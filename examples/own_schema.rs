//! A printer daemon with a QAPI interface of its own, and its client. Neither touches JSON.
//!
//! ```text
//! cargo run --example own_schema
//! ```

use std::sync::atomic::{AtomicU32, Ordering};
use std::time::Duration;

use qapi_schema::CommandError;
use qapi_schema::blocking::{Client, Server};
use qapi_schema::server::{Context, Reply};

use printer::{Paper, Ticket, commands, events};

mod printer {
    qapi_schema::qapi_schema!("examples/own_schema.json", server);
}

#[derive(Default)]
struct Printer {
    jobs: AtomicU32,
}

impl printer::server::Handler for Printer {
    fn print(&self, context: &Context, print: commands::Print) -> Reply<Ticket> {
        if print.pages == 0 {
            return Err(CommandError::generic("there is nothing to print"));
        }
        if print.paper == Some(Paper::Letter) {
            return Err(CommandError::generic("the letter tray is empty"));
        }
        let job = self.jobs.fetch_add(1, Ordering::Relaxed) + 1;
        let server = context.handle();
        std::thread::spawn(move || {
            (0..print.pages).rev().try_for_each(|left| {
                std::thread::sleep(Duration::from_millis(50));
                server.emit(events::PagePrinted::new(job, left))
            })
        });
        Ok(Ticket::new(job))
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let socket = std::env::temp_dir().join(format!("printer-{}.sock", std::process::id()));
    let _server = Server::bind(&socket, printer::server::service(Printer::default()))?;

    let client = Client::connect(&socket)?;
    if let Err(error) = client.execute(commands::Print::new(1).with_paper(Paper::Letter)) {
        println!("refused: {error}");
    }

    let mut pages = client.subscribe::<events::PagePrinted>();
    let ticket = client.execute(commands::Print::new(3))?;
    println!("job {} has started", ticket.job);
    loop {
        let page = pages.recv_timeout(Duration::from_secs(30))?.event;
        println!("job {} printed a page; {} left", page.job, page.left);
        if page.left == 0 {
            return Ok(());
        }
    }
}
