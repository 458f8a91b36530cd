//! What can go wrong for a client.

use std::{fmt, io};

use qapi_core::{CommandError, DecodeError, EncodeError, ErrorClass, Message};

use crate::{Address, AddressError};

/// Why a connection, a call or a wait failed.
///
/// A client stays usable after every error but [`Closed`](Self::Closed), [`Io`](Self::Io) and,
/// on a QMP monitor, [`Protocol`](Self::Protocol) and [`MessageTooLarge`](Self::MessageTooLarge).
/// `is_closed` on the client tells.
#[derive(Debug)]
#[non_exhaustive]
pub enum Error {
    /// The peer answered a command with an error.
    #[non_exhaustive]
    Command {
        /// The command's name.
        command: String,
        /// The peer's class and description.
        error: CommandError,
    },
    /// A deadline passed.
    Timeout(Awaited),
    /// The peer closed the connection, or the last handle to it was dropped.
    Closed,
    /// A reply does not fit the type that the command returns.
    Decode(DecodeError),
    /// An event does not fit the type that was subscribed to.
    #[non_exhaustive]
    UndecodableEvent {
        /// What did not fit.
        error: DecodeError,
        /// The event as it arrived.
        message: Box<Message<'static>>,
    },
    /// A command holds a value that the peer could not parse. Nothing was sent.
    Encode(EncodeError),
    /// The peer sent something that the protocol does not allow, as described.
    Protocol(String),
    /// The peer sent a message over the size limit.
    #[non_exhaustive]
    MessageTooLarge {
        /// The limit, in bytes.
        limit: usize,
    },
    /// A file in the guest is longer than the caller was willing to read.
    #[non_exhaustive]
    FileTooLarge {
        /// The file's path in the guest.
        path: String,
        /// The limit, in bytes.
        limit: usize,
    },
    /// A subscription was full, and its oldest events were dropped. It goes on with the rest.
    #[non_exhaustive]
    EventsLost {
        /// How many were dropped since the last such report.
        count: u64,
    },
    /// The peer or the transport cannot do what was asked, for the reason given. Nothing was sent.
    Unsupported(&'static str),
    /// The text given is not an address.
    Address(AddressError),
    /// The operating system reported a failure other than a closed connection.
    #[non_exhaustive]
    Io {
        /// What was being tried, such as `connect to unix:/run/vm.qmp`.
        action: String,
        /// What the operating system said.
        error: io::Error,
    },
}

/// What had not happened when a deadline passed.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Awaited {
    /// A connection to this address.
    Connection(Address),
    /// A peer's connection to our listener.
    Peer,
    /// The QMP greeting.
    Greeting,
    /// The guest agent's answer to `guest-sync-delimited`. No command was sent.
    Sync,
    /// This command's turn to be sent. It never will be.
    Turn(String),
    /// The reply to this command, which was sent and may yet take effect.
    Reply(String),
    /// An event.
    Event,
    /// The exit of the guest process with this id, which is left running.
    Exit(i64),
    /// A message on a [`Channel`](crate::Channel) whose stream has a read timeout.
    Message,
}

impl Error {
    /// The class of the peer's error, if this is [`Error::Command`].
    pub fn class(&self) -> Option<&ErrorClass> {
        match self {
            Self::Command { error, .. } => Some(&error.class),
            _ => None,
        }
    }

    pub(crate) fn io(action: impl Into<String>, error: io::Error) -> Self {
        let action = action.into();
        Self::Io { action, error }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Command { command, error } => write!(f, "`{command}` failed: {error}"),
            Self::Timeout(awaited) => write!(f, "timed out waiting for {awaited}"),
            Self::Closed => f.write_str("the connection is closed"),
            Self::Decode(error) | Self::UndecodableEvent { error, .. } => error.fmt(f),
            Self::Encode(error) => error.fmt(f),
            Self::Protocol(violation) => write!(f, "protocol violation: {violation}"),
            Self::MessageTooLarge { limit } => {
                write!(f, "the peer sent a message over the limit of {limit} bytes")
            }
            Self::FileTooLarge { path, limit } => {
                write!(f, "guest file {path:?} is over the limit of {limit} bytes")
            }
            Self::EventsLost { count } => {
                write!(f, "the subscription was full and lost {count} event(s)")
            }
            Self::Unsupported(reason) => f.write_str(reason),
            Self::Address(error) => error.fmt(f),
            Self::Io { action, error } => write!(f, "cannot {action}: {error}"),
        }
    }
}

impl fmt::Display for Awaited {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Connection(address) => write!(f, "a connection to {address}"),
            Self::Peer => f.write_str("a peer to connect"),
            Self::Greeting => f.write_str(
                "the QMP greeting; a monitor serves one client at a time, so another client \
                 may be holding it",
            ),
            Self::Sync => f.write_str("the guest agent to answer a sync; it may not be running"),
            Self::Turn(command) => {
                write!(f, "earlier commands to finish; `{command}` was not sent")
            }
            Self::Reply(command) => write!(f, "the reply to `{command}`"),
            Self::Event => f.write_str("an event"),
            Self::Exit(pid) => write!(f, "guest process {pid} to exit"),
            Self::Message => f.write_str("a message"),
        }
    }
}

// No `source`: each message already includes its cause, and reporters would print it twice.
impl std::error::Error for Error {}

impl From<AddressError> for Error {
    fn from(error: AddressError) -> Self {
        Self::Address(error)
    }
}

impl From<DecodeError> for Error {
    fn from(error: DecodeError) -> Self {
        Self::Decode(error)
    }
}

impl From<EncodeError> for Error {
    fn from(error: EncodeError) -> Self {
        Self::Encode(error)
    }
}

/// A failure of the connection. Unlike an [`Error`], it can be handed to every waiting call.
#[derive(Debug, Clone)]
pub(crate) enum Fault {
    Closed,
    Protocol(String),
    TooLarge { limit: usize },
    Io(&'static str, io::ErrorKind, String),
}

impl Fault {
    pub(crate) fn reading(error: &io::Error) -> Self {
        Self::io("read from the peer", error)
    }

    pub(crate) fn writing(error: &io::Error) -> Self {
        Self::io("write to the peer", error)
    }

    fn io(action: &'static str, error: &io::Error) -> Self {
        use io::ErrorKind::{BrokenPipe, ConnectionAborted, ConnectionReset, UnexpectedEof};
        match error.kind() {
            // A peer that exits with input unread resets the connection instead of ending it.
            BrokenPipe | ConnectionAborted | ConnectionReset | UnexpectedEof => Self::Closed,
            kind => Self::Io(action, kind, error.to_string()),
        }
    }
}

impl From<Fault> for Error {
    fn from(fault: Fault) -> Self {
        match fault {
            Fault::Closed => Self::Closed,
            Fault::Protocol(violation) => Self::Protocol(violation),
            Fault::TooLarge { limit } => Self::MessageTooLarge { limit },
            Fault::Io(action, kind, text) => Self::io(action, io::Error::new(kind, text)),
        }
    }
}
