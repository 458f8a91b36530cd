//! The code that the macro's `server` and `async_server` arguments add.

use qapi_compiler::{Options, Schema};
use qapi_schema::server::{Context, Offline, Reply};

#[test]
fn a_server_is_generated_only_on_request() {
    let schema = Schema::load(concat!(env!("CARGO_MANIFEST_DIR"), "/schema.json"), None).unwrap();
    let generated = |server, async_server| {
        let mut options = Options::default();
        (options.server, options.async_server) = (server, async_server);
        let code = schema.to_rust("::qapi_schema", &options);
        ["pub mod server", "trait Handler", "trait AsyncHandler"].map(|part| code.contains(part))
    };
    assert_eq!(generated(false, false), [false, false, false]);
    assert_eq!(generated(true, false), [true, true, false]);
    assert_eq!(generated(false, true), [true, true, true]);
}

mod awkward {
    qapi_schema::qapi_schema!("awkward.json", async_server);
}

#[derive(Clone)]
struct Awkward;

impl awkward::server::Handler for Awkward {
    fn clone(&self, _: &Context, _: awkward::commands::Clone) -> Reply<awkward::H> {
        Ok(awkward::H::new(1))
    }
}

#[test]
fn a_schemas_names_do_not_capture_the_servers() {
    let builder = Offline::builder().guest_agent(true);
    let mut server = builder.start(awkward::server::service(Awkward)).unwrap();
    let reply = server.exchange(b"{'execute':'clone'}");
    assert_eq!(reply, b"{\"return\":{\"call\":1}}\n");
}
