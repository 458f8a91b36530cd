//! Runs the manual's Rust blocks as doctests.

#[doc = include_str!("../docs/clients.md")]
struct Clients;

#[doc = include_str!("../docs/guest-agent.md")]
struct GuestAgent;

#[cfg(all(feature = "vm", unix))]
#[doc = include_str!("../docs/machines.md")]
struct Machines;

#[doc = include_str!("../docs/devices.md")]
struct Devices;

#[doc = include_str!("../docs/captures.md")]
struct Captures;

#[doc = include_str!("../docs/mock.md")]
struct Mock;

#[doc = include_str!("../docs/server.md")]
struct Server;

#[doc = include_str!("../docs/from-qapi.md")]
struct FromQapi;

#[doc = include_str!("../docs/guide.md")]
struct Guide;

#[doc = include_str!("../docs/releases.md")]
struct Releases;

#[doc = include_str!("../docs/merging.md")]
struct Merging;

#[doc = include_str!("../README.md")]
struct Readme;
