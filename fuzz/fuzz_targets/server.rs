//! A client's bytes: the server answers in ASCII messages, and what it accepts round-trips.

#![no_main]

use qapi_schema::server::{Context, Offline, Reply};
use qapi_schema::{Empty, Message};

mod api {
    qapi_schema::qapi_schema!("../tests/schemas/fixtures/mapping.json", server);
}

struct Handler;

impl api::server::Handler for Handler {
    fn put(&self, context: &Context, arguments: api::commands::Put) -> Reply<Empty> {
        let again = serde_json::from_value(serde_json::to_value(&arguments).unwrap());
        assert_eq!(arguments, again.unwrap());
        context.emit(api::events::Moved::new())?;
        Ok(Empty)
    }

    fn list(&self, _: &Context, _: api::commands::List) -> Reply<Vec<api::Outer>> {
        Ok(vec![api::Outer::new(api::OuterBranch::B, "é")])
    }
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    for is_agent in [false, true] {
        let builder = Offline::builder().guest_agent(is_agent).message_limit(2000);
        let builder = builder.oob(true);
        let mut server = builder.start(api::server::service(Handler)).unwrap();
        let mut output =
            server.exchange(b"{'execute': 'qmp_capabilities', 'arguments': {'enable': ['oob']}}");
        output.extend(server.exchange(bytes));
        for line in output
            .split(|&byte| byte == b'\n')
            .filter(|line| !line.is_empty())
        {
            let line = line.strip_prefix(b"\xff").unwrap_or(line);
            assert!(line.is_ascii());
            Message::parse(line).unwrap();
        }
    }
});
