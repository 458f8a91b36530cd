//! The two channels.

use std::io::{self, Read};
use std::os::unix::net::UnixStream;

use qapi_schema::blocking::Channel;
use qapi_schema::{Awaited, Error, Message};

use crate::script::{SHORT, Script, assert_fails};
use crate::types::Echo;

const STREAM: &[u8] =
    b"{\r\n  \"return\": {\r\n  }\r\n}\xFF{\"event\":\"\\\"}\xC3\xA9\"}{\"return\":[]}";

#[test]
fn a_stream_split_at_any_byte_gives_the_same_messages() {
    for at in 0..STREAM.len() {
        let mut channel = Channel::new(STREAM[..at].chain(&STREAM[at..]));
        assert_eq!(channel.recv().unwrap().raw_payload(), "{\r\n  }");
        assert_eq!(channel.recv().unwrap().name(), Some("\"}é"));
        assert_eq!(channel.recv().unwrap().raw_payload(), "[]");
        assert_fails!(channel.recv(), Error::Closed);
    }
}

#[test]
fn a_channel_goes_on_after_bad_input() {
    let stream = br#"hello {"return":nope} {"x":1} {"return":"far too long for it"} {"return":1}"#;
    let mut channel = Channel::with_message_limit(&stream[..], 20);
    for _ in 0..3 {
        assert_fails!(channel.recv(), Error::Protocol { .. });
    }
    assert_fails!(channel.recv(), Error::MessageTooLarge { limit: 20, .. });
    assert_eq!(channel.recv().unwrap().raw_payload(), "1");
}

#[test]
fn a_read_timeout_keeps_half_a_message() {
    let (stream, mut peer): (UnixStream, _) = Script::pair();
    stream.set_read_timeout(Some(SHORT)).unwrap();
    let mut channel = Channel::new(stream);
    peer.write(r#"{"retu"#);
    assert_fails!(channel.recv(), Error::Timeout(Awaited::Message));
    peer.write(r#"rn":1}"#);
    assert_eq!(channel.recv().unwrap().raw_payload(), "1");
}

#[test]
fn a_failure_of_the_stream_keeps_the_systems_error_number() {
    let mut folder = std::fs::File::open(".").unwrap();
    let code = folder.read(&mut [0]).unwrap_err().raw_os_error().unwrap();
    let outcome = Channel::new(folder).recv();
    assert_fails!(outcome, Error::Io { error, .. } if error.raw_os_error() == Some(code));
}

const SENT: &str = "{\"execute\":\"echo\",\"arguments\":{\"value\":1},\"id\":2}\n{\"return\": 3}\n";

#[test]
fn a_channel_sends_commands_and_messages() {
    let mut channel = Channel::new(io::BufWriter::new(Vec::new()));
    channel.send_command(&Echo::new(1), Some(2)).unwrap();
    channel
        .send(&Message::parse(br#"{"return": 3}"#).unwrap())
        .unwrap();
    assert_eq!(channel.get_ref().get_ref(), SENT.as_bytes());
}

#[tokio::test]
async fn the_tokio_channel_does_the_same() {
    let mut channel = qapi_schema::tokio::Channel::new(tokio::io::BufWriter::new(Vec::new()));
    channel.send_command(&Echo::new(1), Some(2)).await.unwrap();
    channel
        .send(&Message::parse(br#"{"return": 3}"#).unwrap())
        .await
        .unwrap();
    assert_eq!(channel.get_ref().get_ref(), SENT.as_bytes());

    let mut channel = qapi_schema::tokio::Channel::new(SENT.as_bytes());
    assert_eq!(channel.recv().await.unwrap().name(), Some("echo"));
    assert_eq!(channel.recv().await.unwrap().raw_payload(), "3");
    assert_fails!(channel.recv().await, Error::Closed);
}
