//! Listening, transports and shutdown.

use std::fs;
use std::io::ErrorKind;
use std::net::Shutdown;
use std::os::unix::fs::PermissionsExt;
use std::os::unix::net::{UnixListener, UnixStream};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::Ordering::SeqCst;
use std::time::Duration;

use qapi_schema::Address;
use qapi_schema::serde_json::json;

use crate::api::events::Ticked;
use crate::api::server::service;
use crate::daemon::Daemon;
use crate::front_ends::{FrontEnd, Running, Setting, scenarios};
use crate::wire::{PATIENCE, Wire, assert_error, eventually};

scenarios!(
    tcp_is_served_on_the_port_that_was_picked,
    a_slow_tcp_client_that_goes_on_sending_loses_nothing,
    a_tcp_client_that_never_leaves_is_cut_off_in_the_end,
    a_handlers_shutdown_waits_for_its_answer,
    every_client_hears_the_events_of_a_command_that_outlasts_quit,
    any_stream_is_served_beside_the_listener,
    a_client_that_has_stopped_writing_still_gets_its_replies,
    the_socket_is_for_its_owner_unless_asked_otherwise,
    only_an_abandoned_socket_is_replaced,
    a_socket_that_took_the_place_of_ours_is_not_removed,
    quit_is_answered_and_every_client_hears_of_it,
    shutdown_lets_a_running_command_end_and_starts_no_other,
    shutdown_gives_up_on_stuck_clients_and_handlers,
    dropping_the_server_releases_everything,
);

fn path(running: &Running) -> &Path {
    match &running.address {
        Address::Unix(path) => path,
        other => panic!("{other} has no path"),
    }
}

fn tcp_is_served_on_the_port_that_was_picked(front_end: FrontEnd) {
    let running = front_end.start(&[Setting::At("tcp:127.0.0.1:0".parse().unwrap())]);
    let mut wire = running.client();
    wire.assert_alive();
    running.server.handle().shut_down();
    assert_eq!(wire.rest(), b"");
    drop(wire);
    running.server.wait();
}

fn a_slow_tcp_client_that_goes_on_sending_loses_nothing(front_end: FrontEnd) {
    const EVENTS: i64 = 5000;
    let running = front_end.start(&[Setting::At("tcp:127.0.0.1:0".parse().unwrap())]);
    let (mut slow, mut watcher) = (running.client(), running.client());
    for number in 0..EVENTS {
        let event = Ticked::new(number).with_padding("x".repeat(100));
        running.server.handle().emit(event).unwrap();
    }
    slow.send("{'execute':'quit'}");
    watcher.rest();
    drop(watcher);
    // More than the sockets hold, so that it ends only if the server reads it.
    slow.send("{'execute':'ping'}".repeat(500_000));
    for number in 0..EVENTS {
        assert_eq!(slow.receive()["data"]["number"], number);
    }
    assert_eq!(slow.receive()["event"], "LEAVING");
    assert_eq!(slow.rest(), b"{\"return\":{}}\r\n");
    drop(slow);
    running.server.wait();
}

fn a_tcp_client_that_never_leaves_is_cut_off_in_the_end(front_end: FrontEnd) {
    let running = front_end.start(&[
        Setting::At("tcp:127.0.0.1:0".parse().unwrap()),
        Setting::ShutdownTimeout(Duration::from_millis(50)),
    ]);
    let mut wire = running.client();
    running.server.shut_down();
    assert_eq!(wire.rest(), b"");
}

fn a_handlers_shutdown_waits_for_its_answer(front_end: FrontEnd) {
    let running = front_end.start(&[]);
    let mut caller = running.client();
    caller.send("{'execute':'hold','arguments':{'quit':true,'tick':1}}{'execute':'echo'}");
    eventually(|| running.state.0.is_holding.load(SeqCst));
    let mut latecomer = running.client();
    latecomer.assert_alive();

    running.state.0.is_released.store(true, SeqCst);
    running.server.wait();
    assert_eq!(caller.receive(), latecomer.receive());
    assert_eq!(caller.rest(), b"{\"return\":{}}\r\n");
    assert_eq!(latecomer.rest(), b"");
}

fn every_client_hears_the_events_of_a_command_that_outlasts_quit(front_end: FrontEnd) {
    let running = front_end.start(&[]);
    let (mut holder, mut quitter) = (running.client(), running.client());
    holder.send("{'execute':'hold','arguments':{'tick':1}}");
    eventually(|| running.state.0.is_holding.load(SeqCst));
    assert_eq!(quitter.execute("quit")["event"], "LEAVING");
    assert_eq!(quitter.receive(), json!({"return": {}}));
    eventually(|| !path(&running).exists());

    running.state.0.is_released.store(true, SeqCst);
    assert_eq!(quitter.receive()["event"], "TICKED");
    assert_eq!(quitter.rest(), b"");
}

fn any_stream_is_served_beside_the_listener(front_end: FrontEnd) {
    let running = front_end.start(&[]);
    let (leaving, served_until_it_left) = running.server.serve_stream();
    leaving.negotiated().assert_alive();
    served_until_it_left.join().unwrap().unwrap();

    let (staying, served_until_shutdown) = running.server.serve_stream();
    let mut staying = staying.negotiated();
    running.client().execute("quit");
    assert_eq!(staying.receive()["event"], "LEAVING");
    served_until_shutdown.join().unwrap().unwrap();

    let (mut late, refused) = running.server.serve_stream();
    assert_error(&late.receive(), "GenericError", "shut down");
    let refusal = refused.join().unwrap().unwrap_err();
    assert_eq!(refusal.kind(), ErrorKind::ConnectionRefused);
}

fn a_client_that_has_stopped_writing_still_gets_its_replies(front_end: FrontEnd) {
    let running = front_end.start(&[]);
    let mut wire = running.client();
    wire.send("{'execute':'blob','arguments':{'size':1000000}}{'execute':'ratio'}{'half");
    wire.socket().shutdown(Shutdown::Write).unwrap();
    assert!(wire.line().len() > 1_000_000);
    assert_eq!(wire.rest(), b"{\"return\":0.5}\r\n");
}

fn the_socket_is_for_its_owner_unless_asked_otherwise(front_end: FrontEnd) {
    let mode =
        |running: Running| fs::metadata(path(&running)).unwrap().permissions().mode() & 0o777;
    assert_eq!(mode(front_end.start(&[])), 0o600);
    assert_eq!(mode(front_end.start(&[Setting::SocketMode(0o660)])), 0o660);
}

fn only_an_abandoned_socket_is_replaced(front_end: FrontEnd) {
    let folder = tempfile::tempdir().unwrap();
    let at = |name| [Setting::At(Address::Unix(folder.path().join(name)))];
    let refusal = |name| front_end.try_start(&at(name)).err().unwrap();

    drop(UnixListener::bind(folder.path().join("socket")).unwrap());
    // A child that another test is starting may hold the descriptor for a moment.
    eventually(|| UnixStream::connect(folder.path().join("socket")).is_err());
    let running = front_end.start(&at("socket"));
    assert_eq!(refusal("socket").kind(), ErrorKind::AddrInUse);
    running.client().assert_alive();

    fs::write(folder.path().join("file"), "precious").unwrap();
    assert_eq!(refusal("file").kind(), ErrorKind::AddrInUse);
    assert_eq!(fs::read(folder.path().join("file")).unwrap(), b"precious");

    let message = refusal("absent/socket").to_string();
    assert!(message.starts_with("cannot listen on unix:"), "{message}");
    assert!(message.contains("absent/socket: No such"), "{message}");
}

fn a_socket_that_took_the_place_of_ours_is_not_removed(front_end: FrontEnd) {
    let first = front_end.start(&[]);
    fs::remove_file(path(&first)).unwrap();
    let second = front_end.start(&[Setting::At(first.address.clone())]);
    first.server.shut_down();
    second.client().assert_alive();
}

fn quit_is_answered_and_every_client_hears_of_it(front_end: FrontEnd) {
    let running = front_end.start(&[]);
    let (mut caller, mut watcher) = (running.client(), running.client());
    caller.send("{'execute':'quit'}\n");
    running.server.wait();
    assert!(!path(&running).exists());

    let event = caller.receive();
    assert_eq!(
        (&event["event"], event.get("data")),
        (&json!("LEAVING"), None)
    );
    assert_eq!(caller.rest(), b"{\"return\":{}}\r\n");
    assert_eq!(watcher.receive(), event);
    assert_eq!(watcher.rest(), b"");
}

fn shutdown_lets_a_running_command_end_and_starts_no_other(front_end: FrontEnd) {
    let running = front_end.start(&[]);
    let mut wire = running.client();
    wire.send("{'execute':'hold'}{'execute':'echo'}");
    eventually(|| running.state.0.is_holding.load(SeqCst));
    running.server.handle().shut_down();
    eventually(|| !path(&running).exists());

    running.state.0.is_released.store(true, SeqCst);
    assert_eq!(wire.rest(), b"{\"return\":{}}\r\n");
    running.server.wait();
    assert_eq!(running.state.0.runs.load(SeqCst), 0);
}

fn shutdown_gives_up_on_stuck_clients_and_handlers(front_end: FrontEnd) {
    let running = front_end.start(&[Setting::ShutdownTimeout(Duration::from_millis(50))]);
    let (mut deaf, mut held) = (running.client(), running.client());
    deaf.send("{'execute':'blob','arguments':{'size':4000000}}");
    held.send("{'execute':'hold'}");
    let state = &running.state.0;
    eventually(|| state.is_holding.load(SeqCst) && state.runs.load(SeqCst) == 1);

    running.server.shut_down();
    assert!(deaf.rest().len() < 4_000_000);
    assert_eq!(held.rest(), b"");
}

fn dropping_the_server_releases_everything(front_end: FrontEnd) {
    let running = front_end.start(&[]);
    let (mut wire, socket) = (running.client(), path(&running).to_owned());
    let (handle, runtime) = (running.server.handle(), running.server.runtime());
    drop(running.server);

    assert_eq!(wire.rest(), b"");
    eventually(|| !socket.exists() && Arc::strong_count(&running.state.0) == 1);
    handle.emit(Ticked::new(1)).unwrap();
    drop(runtime);
}

#[test]
fn a_server_may_listen_nowhere() {
    let builder = qapi_schema::blocking::Server::builder();
    let server = builder
        .without_listener(service(Daemon::default()))
        .unwrap();
    assert_eq!(server.address(), None);
    let (ours, theirs) = UnixStream::pair().unwrap();
    let client = std::thread::spawn(|| Wire::over(ours).negotiated().execute("ratio"));
    server.serve(theirs).unwrap();
    assert_eq!(client.join().unwrap(), json!({"return": 0.5}));
}

#[test]
fn a_tokio_server_needs_a_runtime_and_its_futures_can_be_spawned() {
    let start =
        || qapi_schema::tokio::Server::builder().without_listener(service(Daemon::default()));
    assert!(start().unwrap_err().to_string().contains("runtime"));

    let mut builder = tokio::runtime::Builder::new_current_thread();
    let runtime = builder.enable_all().build().unwrap();
    let served = runtime.spawn(async move {
        let (server, mut output) = (start()?, Vec::new());
        let (mut ours, theirs) = tokio::io::duplex(4096);
        server
            .serve(qapi_schema::tokio::Transport::new(&b"[]"[..], theirs))
            .await?;
        tokio::io::AsyncReadExt::read_to_end(&mut ours, &mut output).await?;
        server.shut_down().await;
        std::io::Result::Ok(output)
    });
    let output = runtime.block_on(served).unwrap().unwrap();
    assert!(String::from_utf8(output).unwrap().contains("JSON object"));
}

#[test]
fn a_tokio_server_shuts_down_the_stream_of_a_client_that_is_done_or_refused() {
    use tokio::io::AsyncReadExt;
    let mut runtime = tokio::runtime::Builder::new_current_thread();
    runtime.enable_all().build().unwrap().block_on(async {
        for (limit, last_word) in [(1, "QMP"), (0, "limit")] {
            let builder = qapi_schema::tokio::Server::builder().connection_limit(limit);
            let server = builder
                .without_listener(service(Daemon::default()))
                .unwrap();
            let (mut client, stream) = tokio::io::duplex(4096);
            // While the other half lives, dropping the writer tells the client nothing.
            let (_reader, writer) = tokio::io::split(stream);
            let transport = qapi_schema::tokio::Transport::new(tokio::io::empty(), writer);
            assert_eq!(server.serve(transport).await.is_ok(), limit == 1);
            let mut text = String::new();
            let reading = tokio::time::timeout(PATIENCE, client.read_to_string(&mut text));
            reading.await.unwrap().unwrap();
            assert!(text.contains(last_word), "{text}");
        }
    });
}

#[test]
fn a_stream_that_ends_abruptly_is_a_client_that_left() {
    /// As TLS does when its peer goes without a word.
    struct Truncated;

    impl std::io::Read for Truncated {
        fn read(&mut self, _: &mut [u8]) -> std::io::Result<usize> {
            Err(ErrorKind::UnexpectedEof.into())
        }
    }

    let builder = qapi_schema::blocking::Server::builder();
    let server = builder
        .without_listener(service(Daemon::default()))
        .unwrap();
    let transport = qapi_schema::blocking::Transport::new(Truncated, std::io::sink());
    assert_eq!(
        server.serve(transport).map_err(|error| error.kind()),
        Ok(())
    );
}
