//! Finds the output of the `Vm` that a client belongs to.
//!
//! When a migration's destination fails, it prints the reason; before QEMU 9.1 it tells nobody
//! else. A migration is given only clients, so it looks their processes up here.

use std::sync::{Arc, Mutex};

use qapi_rpc::portable::Client;

use crate::lock;
use crate::process::Output;

static OUTPUTS: Mutex<Vec<(Client, Arc<Output>)>> = Mutex::new(Vec::new());

/// Keeps a client's output listed until it is dropped.
#[derive(Debug)]
pub(super) struct Listing(Client);

impl Listing {
    pub(super) fn new(client: Client, output: &Arc<Output>) -> Self {
        lock(&OUTPUTS).push((client.clone(), Arc::clone(output)));
        Self(client)
    }
}

impl Drop for Listing {
    fn drop(&mut self) {
        lock(&OUTPUTS).retain(|(listed, _)| !share_a_connection(listed, &self.0));
    }
}

pub(crate) fn find(client: &Client) -> Option<Arc<Output>> {
    let outputs = lock(&OUTPUTS);
    let mut listings = outputs.iter();
    let (_, output) = listings.find(|(listed, _)| share_a_connection(listed, client))?;
    Some(Arc::clone(output))
}

/// The clones of a client all point to one greeting.
fn share_a_connection(first: &Client, second: &Client) -> bool {
    std::ptr::eq(first.greeting(), second.greeting())
}
