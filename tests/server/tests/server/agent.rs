//! The guest agent's variant of the protocol.

use qapi_schema::serde_json::json;

use crate::api::Commands as _;
use crate::front_ends::{FrontEnd, Setting, scenarios};
use crate::wire::assert_error;

scenarios!(
    there_is_no_greeting_negotiation_or_event,
    both_sync_commands_are_answered,
    a_silent_command_answers_only_when_it_fails,
    the_guest_agent_client_is_served,
);

fn there_is_no_greeting_negotiation_or_event(front_end: FrontEnd) {
    let running = front_end.start(&[Setting::GuestAgent]);
    let mut wire = running.connect();
    wire.send("{'execute':'tick','arguments':{'number':1}}");
    assert_eq!(wire.line(), b"{\"return\":{}}\n");
    for name in ["qmp_capabilities", "query-commands", "query-qmp-schema"] {
        assert_error(&wire.execute(name), "CommandNotFound", name);
    }
}

fn both_sync_commands_are_answered(front_end: FrontEnd) {
    let running = front_end.start(&[Setting::GuestAgent]);
    let mut wire = running.connect();
    let reply = wire.call("guest-sync", json!({"id": i64::MIN}));
    assert_eq!(reply, json!({"return": i64::MIN}));

    assert_error(&wire.ask(b"{'half\xFF"), "GenericError", "0xFF");
    wire.send("{'execute':'guest-sync-delimited','arguments':{'id':7},'id':1}");
    assert_eq!(wire.line(), b"\xFF{\"return\":7,\"id\":1}\n");

    let undelimited = wire.call("guest-sync-delimited", json!({"id": 1u64 << 63}));
    assert_error(&undelimited, "GenericError", "`id`");
}

fn a_silent_command_answers_only_when_it_fails(front_end: FrontEnd) {
    let running = front_end.start(&[Setting::GuestAgent]);
    let mut wire = running.connect();
    wire.send("{'execute':'halt'}");
    wire.assert_alive();
    let failed = wire.call("halt", json!({"fail": true}));
    assert_error(&failed, "GenericError", "cannot halt");
}

fn the_guest_agent_client_is_served(front_end: FrontEnd) {
    let running = front_end.start(&[Setting::GuestAgent]);
    let agent = qapi_schema::blocking::GuestAgent::connect(&running.address).unwrap();
    assert_eq!(agent.blob(3u32).unwrap(), "xxx");
}
