//! The request path with no sockets: handlers in place of built-in commands, and damaged input.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use qapi_schema::serde_json::{self, Value, json};
use qapi_schema::server::{Context, Offline, Reply, Service};
use qapi_schema::{CommandError, Empty};

use crate::daemon::Daemon;
use crate::wire::assert_error;

fn connect(service: Service) -> Offline {
    let mut server = Offline::builder().start(service).unwrap();
    assert!(server.exchange(b"").starts_with(b"{\"QMP\""));
    server
}

fn ask(server: &mut Offline, request: &str) -> Value {
    serde_json::from_slice(&server.exchange(request.as_bytes())).unwrap()
}

mod picky {
    qapi_schema::qapi_schema!(
        qmp = "7.2"..="10.0",
        only = [
            "qmp_capabilities",
            "query-commands",
            "balloon",
            "device_add"
        ],
        server
    );
}

struct Picky;

impl picky::server::Handler for Picky {
    fn qmp_capabilities(&self, _: &Context, it: picky::commands::QmpCapabilities) -> Reply<Empty> {
        it.enable
            .map(|_| Empty)
            .ok_or(CommandError::generic("be explicit"))
    }

    fn query_commands(
        &self,
        _: &Context,
        _: picky::commands::QueryCommands,
    ) -> Reply<Vec<picky::CommandInfo>> {
        Ok(vec![picky::CommandInfo::new("balloon")])
    }

    fn device_add(&self, _: &Context, add: picky::commands::DeviceAdd) -> Reply<Empty> {
        Err(CommandError::generic(Value::from(add.extra).to_string()))
    }
}

#[test]
fn a_handler_may_stand_in_for_a_built_in_command() {
    let mut server = connect(picky::server::service(Picky));
    let refused = ask(&mut server, "{'execute':'qmp_capabilities'}");
    assert_error(&refused, "GenericError", "be explicit");
    let early = ask(&mut server, "{'execute':'query-commands'}");
    assert_error(&early, "CommandNotFound", "negotiation");

    ask(
        &mut server,
        "{'execute':'qmp_capabilities','arguments':{'enable':[]}}",
    );
    let listed = ask(&mut server, "{'execute':'query-commands'}");
    assert_eq!(listed, json!({"return": [{"name": "balloon"}]}));
}

#[test]
fn a_command_with_open_arguments_takes_members_that_the_schema_lacks() {
    let mut server = connect(picky::server::service(Picky));
    ask(
        &mut server,
        "{'execute':'qmp_capabilities','arguments':{'enable':[]}}",
    );
    let reply = ask(
        &mut server,
        "{'execute':'device_add','arguments':{'driver':'d','mq':true}}",
    );
    assert_error(&reply, "GenericError", r#"{"mq":true}"#);
}

#[test]
fn a_bundled_binding_greets_with_its_newest_release() {
    let mut server = Offline::builder()
        .start(picky::server::service(Picky))
        .unwrap();
    let version = &ask(&mut server, "")["QMP"]["version"]["qemu"];
    assert_eq!(version, &json!({"major": 10, "minor": 0, "micro": 0}));
}

const REQUEST: &str = r#"{"execute":"echo","arguments":{"shapes":["a\u00e9",
    {"radius":12,"type":"circle"}],"inner":{"size":10,"extra":[null,1.5e3]}},"id":{"k":[1]}}"#;

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 2000,
        rng_seed: RngSeed::Fixed(6),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn a_damaged_request_gets_only_replies_and_harms_no_other(
        edits in prop::collection::vec((0..REQUEST.len(), any::<u8>()), 1..4)
    ) {
        let mut request = REQUEST.as_bytes().to_vec();
        for (at, byte) in edits {
            request[at] = byte;
        }
        let mut server = connect(crate::api::server::service(Daemon::default()));
        server.exchange(b"{'execute':'qmp_capabilities'}");
        let output = server.exchange(&[&request[..], b"\xFF{'execute':'ratio'}"].concat());
        let lines = Vec::from_iter(output.split_inclusive(|&byte| byte == b'\n'));
        prop_assert!(output.is_ascii() && lines.len() >= 2);
        prop_assert_eq!(lines[lines.len() - 1], b"{\"return\":0.5}\r\n");
        for line in lines {
            prop_assert!(qapi_schema::Message::parse(line).is_ok());
            prop_assert!(!line.escape_ascii().to_string().contains("panicked"));
        }
    }
}
