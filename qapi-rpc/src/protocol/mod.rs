//! The client's side of QMP and of the guest agent protocol, with no I/O and no clock.

mod agent;
mod calls;
mod decoder;
mod events;
mod ids;
mod monitor;
mod parser_limits;
mod request;
mod session;
#[cfg(test)]
mod tests;
mod trace;

pub(crate) use calls::Reply;
pub(crate) use decoder::{DEFAULT_MESSAGE_LIMIT, Decoder};
pub(crate) use events::{Event, Inspection, SubscriptionId};
pub(crate) use ids::CallId;
pub(crate) use monitor::offers_oob;
pub(crate) use request::{Outgoing, Request, encode_command};
pub(crate) use session::{Peer, Session, Settings};
