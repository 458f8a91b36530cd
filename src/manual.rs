//! Runs the manual's Rust blocks as doctests.

#[doc = include_str!("../docs/clients.md")]
struct Clients;

#[doc = include_str!("../docs/guest-agent.md")]
struct GuestAgent;

#[doc = include_str!("../docs/mock.md")]
struct Mock;

#[doc = include_str!("../docs/server.md")]
struct Server;
