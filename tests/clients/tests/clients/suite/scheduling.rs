//! Which commands must wait for which: the window, out-of-band commands and descriptors.

use std::fs::File;
use std::io::{IoSliceMut, Read, Seek, Write};
use std::mem::MaybeUninit;

use rustix::net::{RecvAncillaryBuffer, RecvAncillaryMessage, RecvFlags};

use super::*;

/// Fills the window of a peer that offers `oob`.
fn fill_window(qemu: &Client, peer: &mut Script) -> Vec<(JoinHandle<Result<u64, Error>>, Value)> {
    (0..7)
        .map(|value| (start_echo(qemu, value), peer.expect("echo")))
        .collect()
}

#[test]
fn a_frozen_peer_hangs_no_caller() {
    let (qemu, _peer) = monitor();
    let calls: Vec<_> = (0..20)
        .map(|value| start_echo(&qemu.with_timeout(SHORT), value))
        .collect();
    for call in calls {
        assert_fails!(call.join().unwrap(), Error::Timeout(_));
    }
}

#[test]
fn an_out_of_band_command_passes_a_full_window() {
    let (qemu, mut peer) = monitor();
    let calls = fill_window(&qemu, &mut peer);
    let queued = start_echo(&qemu, 7);
    let outcome = during(
        || qemu.execute_oob(Echo::new(8)).wait(),
        || {
            let request = peer.read().unwrap();
            assert_eq!(request["exec-oob"], "echo");
            peer.reply(&request, json!(8));
        },
    );
    assert_eq!(outcome.unwrap(), 8);
    peer.reply(&calls[0].1, json!(0));
    assert_eq!(peer.answer("echo", json!(7))["value"], 7);
    assert_eq!(queued.join().unwrap().unwrap(), 7);
}

#[test]
fn out_of_band_needs_the_capability() {
    let (connecting, mut peer) = connecting(Client::builder());
    peer.greet_with(&[]);
    peer.answer("qmp_capabilities", json!({}));
    let qemu = connecting.join().unwrap().unwrap();
    assert_fails!(
        qemu.execute_oob(Echo::new(1)).wait(),
        Error::Unsupported { .. }
    );
    assert_usable(&qemu, &mut peer);
}

fn file_holding(value: u64) -> File {
    let mut file = tempfile::tempfile().unwrap();
    write!(file, "{value}").unwrap();
    file.rewind().unwrap();
    file
}

/// Reads one command, and the text of the file that came with its first byte.
fn receive_with_file(peer: &mut Script) -> (Value, String) {
    let mut space = [MaybeUninit::uninit(); rustix::cmsg_space!(ScmRights(2))];
    let mut control = RecvAncillaryBuffer::new(&mut space);
    let mut bytes = [0; 200];
    let buffers = &mut [IoSliceMut::new(&mut bytes)];
    let read = rustix::net::recvmsg(peer.stream(), buffers, &mut control, RecvFlags::empty());
    let Some(RecvAncillaryMessage::ScmRights(mut descriptors)) = control.drain().next() else {
        panic!("no descriptor came with the command");
    };
    let mut text = String::new();
    File::from(descriptors.next().unwrap())
        .read_to_string(&mut text)
        .unwrap();
    assert!(descriptors.next().is_none());
    let command = &bytes[..read.unwrap().bytes];
    assert_eq!(command.last(), Some(&b'}'), "not even a line end follows");
    (serde_json::from_slice(command).unwrap(), text)
}

#[test]
fn each_descriptor_travels_with_its_own_command() {
    let (qemu, mut peer) = monitor();
    let calls = [0, 1, 2, 3].map(|value| {
        let qemu = qemu.clone();
        background(move || {
            qemu.execute_with_fd(Echo::new(value), file_holding(value))
                .wait()
        })
    });
    for _ in &calls {
        let (request, text) = receive_with_file(&mut peer);
        assert_eq!(request["arguments"]["value"].to_string(), text);
        peer.reply(&request, text.parse().unwrap());
    }
    assert_eq!(
        calls.map(|call| call.join().unwrap().unwrap()),
        [0, 1, 2, 3]
    );
}

#[test]
fn a_descriptor_that_a_stuck_peer_does_not_take_holds_up_no_out_of_band_command() {
    let (qemu, mut peer) = monitor();
    let stuck = qemu
        .with_timeout(SHORT)
        .execute_with_fd(Echo::new(1), file_holding(1));
    assert_fails!(stuck.wait(), Error::Timeout(Awaited::Reply(_)));
    receive_with_file(&mut peer);
    let outcome = during(
        || qemu.execute_oob(Echo::new(2)).wait(),
        || {
            let request = peer.read().unwrap();
            peer.reply(&request, json!(2));
        },
    );
    assert_eq!(outcome.unwrap(), 2);
}

/// Leaves the client unsure whether a further error without an id is an echo of this one.
fn draw_parse_error(qemu: &Client, peer: &mut Script) {
    let call = start_echo(qemu, 0);
    peer.expect("echo");
    peer.parse_error("first");
    assert_fails!(call.join().unwrap(), Error::Command { .. });
}

#[test]
fn a_full_window_of_unparsed_commands_is_found_out() {
    for (capabilities, window) in [(&["oob"][..], 7), (&[], 64)] {
        let (connecting, mut peer) = connecting(Client::builder());
        peer.greet_with(capabilities);
        peer.answer("qmp_capabilities", json!({}));
        let qemu = connecting.join().unwrap().unwrap();
        draw_parse_error(&qemu, &mut peer);
        let calls: Vec<_> = (0..window)
            .map(|value| (start_echo(&qemu, value), peer.expect("echo")).0)
            .collect();
        calls.iter().for_each(|_| peer.parse_error("again"));
        peer.answer("query-version", json!({}));
        for call in calls {
            assert_fails!(call.join().unwrap(), Error::Command { .. });
        }
        // One barrier was enough, however many errors came.
        assert_usable(&qemu, &mut peer);
    }
}
