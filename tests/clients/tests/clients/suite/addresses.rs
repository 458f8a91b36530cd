//! Addresses mean the same to a server's `bind` and to either client.

use std::os::unix::net::UnixListener;

use qapi_schema::Address;

use super::super::Server;
use super::*;
use crate::types::served;

struct Nothing;

impl served::server::Handler for Nothing {}

fn bind(address: &str) -> std::io::Result<Server> {
    Server::builder()
        .bind(address, served::server::service(Nothing))
        .wait()
}

fn connect(address: &str) -> Result<Client, Error> {
    Client::builder().timeout(LONG).connect(address).wait()
}

#[test]
fn qemus_options_are_no_part_of_the_path() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a,b");
    let pasted = format!("unix:{},server=on,wait=off", path.display());
    let _server = bind(&pasted).unwrap();
    assert!(path.exists());
    connect(&pasted).unwrap();
}

#[test]
fn what_is_hardly_a_path_is_refused_with_advice() {
    for (text, advice) in [
        ("127.0.0.1:4444", "tcp:127.0.0.1:4444"),
        ("vsock:3:1234", "`attach`"),
    ] {
        assert!(bind(text).unwrap_err().to_string().contains(advice));
        assert_fails!(connect(text), Error::Address(error) if error.to_string().contains(advice));
        assert!(!std::path::Path::new(text).exists());
    }
}

#[test]
fn a_socket_that_exists_under_the_very_name_is_the_address() {
    let folder = tempfile::tempdir().unwrap();
    for name in ["q,server=on", "q,websocket=on"] {
        let path = folder.path().join(name);
        let _listener = UnixListener::bind(&path).unwrap();
        assert_eq!(path.to_str().unwrap().parse(), Ok(Address::Unix(path)));
    }
}

#[test]
#[cfg(target_os = "linux")]
fn an_abstract_socket_has_no_file() {
    let folder = tempfile::tempdir().unwrap();
    let address = format!("unix:@{}/qmp", folder.path().display());
    let _server = bind(&address).unwrap();
    connect(&address).unwrap();
    assert_eq!(folder.path().read_dir().unwrap().count(), 0);
}

#[test]
#[cfg(target_os = "linux")]
fn a_path_can_have_108_bytes_and_no_more() {
    let folder = tempfile::tempdir().unwrap();
    let longest = format!("{:a<108}", format!("{}/", folder.path().display()));
    let _server = bind(&longest).unwrap();
    connect(&longest).unwrap();
    let too_long = longest + "a";
    bind(&too_long).unwrap_err();
    assert_fails!(connect(&too_long), Error::Io { .. });
}
