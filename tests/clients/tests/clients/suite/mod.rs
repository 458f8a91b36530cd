//! What both front ends must do. The parent module supplies the one under test.

mod addresses;
mod agent;
mod agent_helpers;
mod calls;
mod closing;
mod connecting;
mod events;
mod guest_files;
mod other_peers;
mod portable;
mod real_agent;
mod real_monitors;
mod real_qemu;
mod scheduling;

use std::thread::JoinHandle;

use qapi_schema::{Awaited, ClientBuilder, Error, ErrorClass};
use serde_json::{Value, json};

use super::{Client, GuestAgent, Wait, run_helper, socket};
use crate::script::{LONG, SHORT, Script, assert_fails, background};
use crate::types::{DeviceDeleted, Echo, Named, Quit, Silent, Unparsable};

pub fn monitor() -> (Client, Script) {
    monitor_with(Client::builder())
}

fn monitor_with(builder: ClientBuilder<Client>) -> (Client, Script) {
    let (connecting, peer) = connecting(builder);
    let peer = peer.negotiated();
    (connecting.join().unwrap().unwrap(), peer)
}

/// A client that waits for the greeting.
fn connecting(builder: ClientBuilder<Client>) -> (JoinHandle<Result<Client, Error>>, Script) {
    let (stream, peer) = Script::pair();
    (
        background(|| builder.timeout(LONG).attach(socket(stream)).wait()),
        peer,
    )
}

pub fn agent() -> (GuestAgent, Script) {
    agent_with(GuestAgent::builder(), Script::answer_sync)
}

/// Connects to a peer that begins with `sync`, and makes one call to leave both ends idle.
fn agent_with(
    builder: ClientBuilder<GuestAgent>,
    sync: impl FnOnce(&mut Script),
) -> (GuestAgent, Script) {
    let (stream, mut peer) = Script::pair();
    let connecting = background(|| {
        let agent = builder.timeout(LONG).attach(socket(stream)).wait().unwrap();
        assert_eq!(agent.execute(Echo::new(5)).wait().unwrap(), 5);
        agent
    });
    sync(&mut peer);
    peer.answer("echo", json!(5));
    (connecting.join().unwrap(), peer)
}

/// Runs `call` on a thread while `play` acts the peer's part.
fn during<T: Send>(call: impl FnOnce() -> T + Send, play: impl FnOnce()) -> T {
    std::thread::scope(|scope| {
        let call = scope.spawn(call);
        play();
        call.join().unwrap()
    })
}

fn start_echo(qemu: &Client, value: u64) -> JoinHandle<Result<u64, Error>> {
    let qemu = qemu.clone();
    background(move || qemu.execute(Echo::new(value)).wait())
}

/// Makes a round trip, after which the client has seen all that the peer sent before.
#[track_caller]
pub fn assert_usable(qemu: &Client, peer: &mut Script) {
    let call = start_echo(qemu, 99);
    assert_eq!(peer.answer("echo", json!(99))["value"], 99);
    assert_eq!(call.join().unwrap().unwrap(), 99);
}
