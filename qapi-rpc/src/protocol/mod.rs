//! The client's side of QMP and of the guest agent protocol, with no I/O and no clock.

mod agent;
mod calls;
mod decoder;
mod events;
mod handshake;
mod ids;
mod monitor;
mod parser_limits;
mod request;
mod session;
mod settings;
#[cfg(test)]
mod tests;
mod trace;

pub(crate) use calls::Reply;
pub(crate) use decoder::{DEFAULT_MESSAGE_LIMIT, Decoder};
pub(crate) use events::{Event, Inspection, SubscriptionId};
pub(crate) use ids::CallId;
pub(crate) use request::{FileUse, Outgoing, Request, encode_command};
pub(crate) use session::Session;
pub(crate) use settings::{Peer, Settings};
