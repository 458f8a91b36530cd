//! The mock with calls that are repeated, out of band, carry a descriptor or get no reply.

use std::io::{Read, Write};
use std::os::unix::net::UnixStream;
use std::time::Duration;

use qapi_schema::blocking::Client;
use qapi_schema::mock::Mock;
use qapi_schema::serde_json::json;
use qapi_schema::{CommandError, Empty, Error};

use crate::api::commands::{Count, Greet, Halt, Hold, Ping};
use crate::api::{Commands as _, events};
use crate::mock::{assert_panics_with, connected};
use crate::monitor::pair;
use crate::wire::{PATIENCE, Wire, assert_error};

mod qmp {
    qapi_schema::qapi_schema!(qmp = "11.1", only = ["query-version"]);
}

fn counts<const N: usize>(client: &Client) -> [i64; N] {
    [(); N].map(|()| client.count().unwrap())
}

#[test]
fn a_command_is_expected_exactly_so_many_times_and_its_steps_play_each_time() {
    let (mock, client) = connected();
    let mut ticks = client.subscribe::<events::Ticked>();
    mock.expect(Count::new())
        .times(2)
        .emit(events::Ticked::new(7))
        .answer(1);
    mock.expect(Count::new()).times(0).answer(9);
    mock.expect(Count::new()).answer(2).times(3);
    assert_eq!(counts(&client), [1, 1, 2, 2, 2]);
    for _ in 0..2 {
        assert_eq!(ticks.recv_timeout(PATIENCE).unwrap().event.number, 7);
    }
    mock.verify();

    mock.expect(Count::new()).times(3).answer(1);
    assert_eq!(counts(&client), [1, 1]);
    assert_panics_with(|| mock.verify(), &["received only 2 of 3 times count"]);

    mock.expect(Count::new())
        .times(2)
        .fail(CommandError::generic("no"));
    (0..3).for_each(|_| assert!(client.count().is_err()));
    assert_panics_with(|| mock.verify(), &["no expectation is open"]);
}

#[test]
fn a_repeated_answer_stands_from_its_place_until_a_later_one_takes_over() {
    let (mock, client) = connected();
    mock.expect(Count::new()).repeatedly().answer(1);
    mock.expect(Ping::new()).answer(Empty);
    mock.expect(Hold::new()).answer(Empty);
    mock.expect(Count::new()).answer(2);
    mock.expect(Count::new()).answer(3).repeatedly();
    mock.expect(Greet::new()).repeatedly().answer(true);

    assert_eq!(counts(&client), [1, 1]);
    client.ping().unwrap();
    assert_eq!(counts(&client), [1]);
    client.hold().unwrap();
    assert_eq!(counts(&client), [2, 3, 3]);
    mock.verify_within(Duration::MAX);

    mock.expect(Ping::new()).answer(Empty);
    mock.expect(Count::new()).repeatedly().answer(1);
    client.count().unwrap_err();
    assert_panics_with(|| mock.verify(), &["unexpected count: it is not ping"]);
}

#[test]
fn an_out_of_band_command_overtakes_the_script() {
    let mock = Mock::builder().oob(true).start().unwrap();
    mock.expect(Hold::new()).delay(Duration::MAX).answer(Empty);
    mock.expect(Count::new()).repeatedly().answer(0);
    mock.expect(Ping::new()).oob().answer(Empty);
    let mut wire = Wire::connect(mock.address());
    wire.receive();
    wire.call("qmp_capabilities", json!({"enable": ["oob"]}));
    let first = wire.ask("{'execute':'hold'}{'execute':'count'}{'exec-oob':'ping','id':1}");
    assert_eq!(first, json!({"return": {}, "id": 1}));
    mock.verify_within(PATIENCE);

    mock.expect(Count::new()).answer(0);
    let refused = wire.ask("{'exec-oob':'count'}");
    assert_error(&refused, "GenericError", "cannot run out of band");
    assert_panics_with(|| mock.verify(), &["cannot run out of band"]);
}

#[test]
fn a_command_can_be_required_to_come_out_of_band() {
    let mock = Mock::builder().oob(true).start().unwrap();
    let client = Client::builder()
        .timeout(PATIENCE)
        .connect(mock.address())
        .unwrap();
    mock.expect(Ping::new()).times(2).answer(Empty);
    client.ping().unwrap();
    client.execute_oob(Ping::new()).unwrap();
    mock.expect(Ping::new()).oob().answer(Empty);
    client.ping().unwrap_err();
    assert_panics_with(|| mock.verify(), &["it was not sent out of band"]);
}

#[test]
fn a_descriptor_reaches_the_test_and_its_absence_fails_it() {
    let mock = Mock::builder().receive_fds(true).start().unwrap();
    let client = Client::builder()
        .timeout(PATIENCE)
        .connect(mock.address())
        .unwrap();
    let greet = |descriptor| UnixStream::from(descriptor).write_all(b"hello").unwrap();
    mock.expect(Greet::new()).take_fd(greet).answer(true);
    let (sent, mut kept) = pair();
    client.execute_with_fd(Greet::new(), &sent).unwrap();
    drop(sent);
    let mut heard = String::new();
    kept.read_to_string(&mut heard).unwrap();
    assert_eq!(heard, "hello");

    mock.expect(Greet::new()).take_fd(drop).answer(true);
    client.greet().unwrap_err();
    assert_panics_with(|| mock.verify(), &["no file descriptor came with it"]);

    mock.expect(Greet::new())
        .take_fd(|_| panic!("no"))
        .answer(true);
    client.execute_with_fd(Greet::new(), &kept).unwrap();
    assert_panics_with(|| mock.verify(), &["the closure panicked"]);

    let (mock, client) = connected();
    mock.expect(Greet::new()).take_fd(drop).answer(true);
    client.execute_with_fd(Greet::new(), &kept).unwrap_err();
    assert_panics_with(|| mock.verify(), &["without `receive_fds(true)`"]);
}

#[test]
fn a_command_with_no_reply_on_success_needs_no_other_expectation() {
    let (mock, client) = connected();
    mock.expect(Halt::new()).times(2).answer(Empty);
    mock.expect(Halt::new()).fail(CommandError::generic("busy"));
    mock.expect(Ping::new()).answer(Empty);
    client.halt().unwrap();
    client.halt().unwrap();
    client.halt().unwrap_err();
    client.ping().unwrap();
    mock.verify();

    client
        .execute(qmp::commands::QueryVersion::new())
        .unwrap_err();
    assert_panics_with(|| mock.verify(), &["unexpected query-version"]);
}

#[test]
fn a_query_version_in_the_script_may_be_the_clients_own_or_the_tested_codes() {
    let (mock, client) = connected();
    let version = qmp::VersionInfo::new(qmp::VersionTriple::new(1, 2, 3), "scripted");
    for code_asks in [true, false] {
        mock.expect(Halt::new()).answer(Empty);
        mock.expect(qmp::commands::QueryVersion::new())
            .answer(version.clone());
        mock.expect(Ping::new()).answer(Empty);
        client.halt().unwrap();
        if code_asks {
            assert_eq!(
                client.execute(qmp::commands::QueryVersion::new()).unwrap(),
                version
            );
        }
        client.ping().unwrap();
        mock.verify();
    }
}

fn with_paused_clock(test: impl Future<Output = ()>) {
    let mut runtime = tokio::runtime::Builder::new_current_thread();
    runtime
        .enable_all()
        .start_paused(true)
        .build()
        .unwrap()
        .block_on(test);
}

#[test]
fn under_a_paused_clock_a_client_without_a_timeout_works() {
    let mock = Mock::start().unwrap();
    mock.expect(Halt::new()).answer(Empty);
    mock.expect(Count::new())
        .delay(Duration::from_millis(20))
        .times(2)
        .answer(5);
    with_paused_clock(async {
        let builder = qapi_schema::tokio::Client::builder().timeout(Duration::MAX);
        let client = builder.connect(mock.address()).await.unwrap();
        client.halt().await.unwrap();
        assert_eq!(client.count().await.unwrap(), 5);
        tokio::time::sleep(Duration::from_secs(3600)).await;
        assert_eq!(client.count().await.unwrap(), 5);
    });
}

#[test]
fn under_a_paused_clock_that_is_held_a_call_times_out_only_when_the_test_says() {
    let mock = Mock::start().unwrap();
    mock.expect(Count::new())
        .delay(Duration::from_millis(20))
        .answer(5);
    mock.expect(Count::new()).ignore();
    with_paused_clock(async {
        let (_hold, released) = std::sync::mpsc::channel::<()>();
        tokio::task::spawn_blocking(move || released.recv());
        let builder = qapi_schema::tokio::Client::builder().timeout(Duration::from_millis(1));
        let client = builder.connect(mock.address()).await.unwrap();
        assert_eq!(client.count().await.unwrap(), 5);

        let ignored = tokio::spawn(client.count());
        tokio::task::yield_now().await;
        mock.verify_within(PATIENCE);
        tokio::time::advance(Duration::from_secs(1)).await;
        assert!(matches!(ignored.await.unwrap(), Err(Error::Timeout(_))));
    });
}
