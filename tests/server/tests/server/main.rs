//! The servers and the mock, over real sockets. One binary, so that bindings are compiled once.
#![cfg(unix)]

mod agent;
mod arguments;
mod daemon;
mod differential;
mod examples;
mod front_ends;
mod generated;
mod introspection;
mod isolation;
mod life_cycle;
mod mock;
mod mock_calls;
mod monitor;
mod offline;
mod opt_in;
mod protocol;
mod python;
mod wire;

mod api {
    qapi_schema::qapi_schema!("schema.json", server, async_server);
}
