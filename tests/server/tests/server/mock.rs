//! The mock, used as a user's test would, with a binding that has no `server` argument.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::{Duration, Instant};

use qapi_schema::blocking::{Client, GuestAgent};
use qapi_schema::mock::Mock;
use qapi_schema::serde_json::json;
use qapi_schema::{Address, CommandError, Empty, Error, ErrorClass, Version};

use crate::wire::{PATIENCE, Wire, assert_error};
use qmp::{Commands as _, RunState, StatusInfo, commands, events};

mod qmp {
    qapi_schema::qapi_schema!(
        qmp = "11.1",
        only = [
            "qmp_capabilities",
            "query-commands",
            "query-status",
            "stop",
            "quit",
            "device_del",
            "STOP",
            "DEVICE_DELETED"
        ]
    );
}

mod qga {
    qapi_schema::qapi_schema!(
        qga = "11.1",
        only = ["guest-get-time", "guest-shutdown", "guest-sync"]
    );
}

pub fn connected() -> (Mock, Client) {
    let mock = Mock::start().unwrap();
    let client = Client::builder().timeout(PATIENCE).connect(mock.address());
    (mock, client.unwrap())
}

fn wire(mock: &Mock) -> Wire {
    Wire::connect(mock.address()).negotiated()
}

#[track_caller]
pub fn assert_panics_with(test: impl FnOnce(), parts: &[&str]) {
    let panic = catch_unwind(AssertUnwindSafe(test)).expect_err("the test should have failed");
    let message = panic.downcast::<String>().unwrap();
    for part in parts {
        assert!(message.contains(part), "no {part:?} in {message}");
    }
}

#[test]
fn commands_get_their_value_or_error() {
    let (mock, client) = connected();
    let paused = StatusInfo::new(false, RunState::Paused);
    let missing = CommandError::new(ErrorClass::DeviceNotFound, "no such disk");
    mock.expect(commands::QueryStatus::new())
        .answer(paused.clone());
    mock.expect(commands::DeviceDel::new("a")).fail(missing);
    mock.expect_any::<commands::DeviceDel>().answer(Empty);
    mock.expect_where(|it: &commands::DeviceDel| it.id.starts_with('c'))
        .answer(Empty);

    assert_eq!(client.query_status().unwrap(), paused);
    let error = client.device_del("a").unwrap_err();
    assert_eq!(error.class(), Some(&ErrorClass::DeviceNotFound));
    client.device_del("b").unwrap();
    client.device_del("cd").unwrap();
}

#[test]
fn steps_run_in_the_order_written() {
    const DELAY: Duration = Duration::from_millis(30);
    let mock = Mock::start().unwrap();
    mock.expect(commands::Stop::new())
        .delay(DELAY)
        .emit(events::Stop::new())
        .answer(Empty)
        .delay(DELAY)
        .emit(events::DeviceDeleted::new("/path"))
        .disconnect();

    let (mut wire, start) = (wire(&mock), Instant::now());
    assert_eq!(wire.execute("stop")["event"], "STOP");
    assert!(start.elapsed() >= DELAY);
    assert_eq!(wire.receive(), json!({"return": {}}));
    assert_eq!(wire.receive()["data"], json!({"path": "/path"}));
    assert!(start.elapsed() >= 2 * DELAY);
    assert_eq!(wire.rest(), b"");
}

#[test]
fn a_test_can_emit_and_disconnect_at_any_time() {
    let (mock, client) = connected();
    let mut stops = client.subscribe::<events::Stop>();
    mock.emit(events::Stop::new());
    mock.disconnect();
    stops.recv_timeout(PATIENCE).unwrap();
    assert!(matches!(stops.recv_timeout(PATIENCE), Err(Error::Closed)));

    mock.expect(commands::Stop::new()).disconnect();
    let again = Client::connect(mock.address()).unwrap();
    assert!(matches!(again.stop(), Err(Error::Closed)));
}

#[test]
fn an_ignored_command_holds_up_no_other() {
    let mock = Mock::start().unwrap();
    mock.expect(commands::Stop::new()).ignore();
    mock.expect(commands::Quit::new()).answer(Empty);
    let reply = wire(&mock).ask("{'execute':'stop','id':1}{'execute':'quit','id':2}");
    assert_eq!(reply, json!({"return": {}, "id": 2}));
}

#[test]
fn dropping_the_mock_ends_a_delay_and_removes_the_socket() {
    let mock = Mock::builder()
        .shutdown_timeout(Duration::MAX)
        .start()
        .unwrap();
    mock.expect(commands::Stop::new())
        .delay(Duration::MAX)
        .answer(Empty);
    let (mut wire, address) = (wire(&mock), mock.address().clone());
    wire.send("{'execute':'stop'}");
    mock.verify_within(PATIENCE);
    drop(mock);
    assert_eq!(wire.rest(), b"");
    assert!(matches!(address, Address::Unix(path) if !path.exists()));
}

#[test]
fn an_unmet_expectation_fails_the_test_and_says_where_it_was_made() {
    let (mock, _client) = connected();
    let line = line!() + 1;
    mock.expect(commands::DeviceDel::new("disk")).answer(Empty);
    let place = format!("{}:{line}:", file!());
    let unmet = r#"never received device_del {"id":"disk"}, expected at"#;
    assert_panics_with(|| drop(mock), &[unmet, &place]);
}

#[test]
fn an_unexpected_command_fails_the_call_and_the_test() {
    let (mock, client) = connected();
    let cases = [
        ("stop", json!({}), "unexpected stop: it is not device_del"),
        (
            "device_del",
            json!({"id": "b"}),
            r#"unexpected device_del {"id":"b"}"#,
        ),
        (
            "device_del",
            json!({"id": "a", "x": 1}),
            "invalid: device_del: at `x`",
        ),
    ];
    for (name, arguments, words) in cases {
        mock.expect(commands::DeviceDel::new("a")).answer(Empty);
        let error = client.execute_raw(name, arguments).unwrap_err();
        assert!(error.to_string().contains(words), "{error}");
        assert_panics_with(|| mock.verify(), &[words, "never received device_del"]);
    }

    mock.expect_where(|_: &commands::Stop| panic!("no"))
        .answer(Empty);
    client.stop().unwrap_err();
    assert_panics_with(|| mock.verify(), &["the check of its arguments panicked"]);

    (0..25).for_each(|_| assert!(client.stop().is_err()));
    assert_panics_with(|| drop(mock), &["no expectation is open", "and 5 more"]);
}

#[test]
fn a_test_that_is_failing_already_keeps_its_own_message() {
    let test = || {
        let mock = Mock::start().unwrap();
        mock.expect(commands::Stop::new()).answer(Empty);
        std::panic::panic_any("the first failure".to_owned());
    };
    assert_panics_with(test, &["the first failure"]);
}

#[test]
fn order_matters_unless_allowed_not_to() {
    let (mock, client) = connected();
    mock.expect(commands::DeviceDel::new("a")).answer(Empty);
    mock.expect(commands::DeviceDel::new("b")).answer(Empty);
    client.device_del("b").unwrap_err();
    assert_panics_with(|| mock.verify(), &["its arguments do not match"]);

    mock.allow_any_order();
    mock.expect(commands::DeviceDel::new("a")).answer(Empty);
    mock.expect(commands::DeviceDel::new("b")).answer(Empty);
    client.device_del("b").unwrap();
    client.device_del("a").unwrap();
}

#[test]
fn the_mock_has_the_version_given_and_supports_what_its_script_names() {
    let version = Version::new(8, 2, 1);
    let mock = Mock::builder()
        .version(version)
        .bind("tcp:127.0.0.1:0")
        .unwrap();
    mock.expect(commands::Stop::new())
        .emit(events::Stop::new())
        .answer(Empty);
    let client = Client::connect(mock.address()).unwrap();
    assert_eq!(client.version(), version);
    let supported = ["stop", "STOP", "quit"].map(|name| client.supports(name).unwrap());
    assert_eq!(supported, [true, true, false]);
    assert_eq!(
        wire(&mock).execute("query-commands")["return"][0]["name"],
        "stop"
    );
    client.stop().unwrap();
}

#[test]
fn a_guest_agent_can_be_mocked() {
    let mock = Mock::builder().guest_agent(true).start().unwrap();
    let (time, shutdown) = (
        qga::commands::GuestGetTime::new,
        qga::commands::GuestShutdown::new,
    );
    mock.expect(time()).answer(1 << 60);
    let agent = GuestAgent::connect(mock.address()).unwrap();
    assert_eq!(agent.execute(time()).unwrap(), 1 << 60);

    mock.expect(shutdown()).answer(Empty);
    mock.expect(shutdown()).fail(CommandError::generic("busy"));
    let reply = Wire::connect(mock.address()).ask("{'execute':'guest-shutdown'}".repeat(2));
    assert_error(&reply, "GenericError", "busy");
}

#[test]
fn a_tokio_client_can_use_the_mock() {
    let mock = Mock::start().unwrap();
    mock.expect(commands::Stop::new()).answer(Empty);
    let mut builder = tokio::runtime::Builder::new_current_thread();
    builder.enable_all().build().unwrap().block_on(async {
        let client = qapi_schema::tokio::Client::connect(mock.address()).await;
        assert_eq!(client.unwrap().stop().await.unwrap(), Empty);
    });
}

#[test]
fn a_built_in_command_can_be_scripted_to_be_missing() {
    let missing = || CommandError::new(ErrorClass::CommandNotFound, "scripted");
    let mock = Mock::start().unwrap();
    mock.expect_any::<commands::QmpCapabilities>()
        .fail(missing());
    mock.expect_any::<commands::QueryCommands>().fail(missing());
    let refusal = Client::connect(mock.address()).unwrap_err();
    assert_eq!(refusal.class(), Some(&ErrorClass::CommandNotFound));
    let mut wire = wire(&mock);
    assert_error(
        &wire.execute("query-commands"),
        "CommandNotFound",
        "scripted",
    );
    assert!(wire.execute("query-commands")["return"].is_array());

    let mock = Mock::builder().guest_agent(true).start().unwrap();
    mock.expect_any::<qga::commands::GuestSync>()
        .fail(missing());
    let reply = Wire::connect(mock.address()).call("guest-sync", json!({"id": 1}));
    assert_error(&reply, "CommandNotFound", "scripted");
}
