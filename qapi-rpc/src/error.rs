//! What can go wrong for a client.

use std::{fmt, io};

use qapi_core::{CommandError, DecodeError, EncodeError, ErrorClass, Message, MessageKind};

use crate::{Address, AddressError};

/// Why a connection, a call or a wait failed.
///
/// [`Closed`](Self::Closed) ends a client. So does [`Io`](Self::Io) from its transport and, on a
/// QMP monitor, [`Protocol`](Self::Protocol) and [`MessageTooLarge`](Self::MessageTooLarge). It
/// stays usable after every other error. `is_closed` on the client tells.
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
    /// The peer turned the client away with an error, as a full server does.
    #[non_exhaustive]
    Refused {
        /// The peer's class and description.
        error: CommandError,
    },
    /// A deadline passed.
    Timeout(Awaited),
    /// The peer closed the connection, or this side did.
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
    /// The peer sent something that the protocol does not allow.
    #[non_exhaustive]
    Protocol {
        /// What it sent.
        violation: String,
    },
    /// A command is past a limit of QEMU's parser. Nothing was sent.
    #[non_exhaustive]
    CommandTooLarge {
        /// Which limit.
        limit: CommandLimit,
    },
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
    /// The peer or the transport cannot do what was asked. Nothing was sent.
    #[non_exhaustive]
    Unsupported {
        /// Why not.
        reason: &'static str,
    },
    /// The text given is not an address.
    Address(AddressError),
    /// The operating system reported a failure other than a closed connection.
    ///
    /// A failure of the transport ends the client. A descriptor that cannot be duplicated, or a
    /// guest file that cannot go on, costs only that call.
    #[non_exhaustive]
    Io {
        /// What was being tried, such as `connect to unix:/run/vm.qmp`.
        action: String,
        /// What the operating system said.
        error: io::Error,
    },
}

/// A limit of QEMU's parser, with the most that it allows in one command.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum CommandLimit {
    /// On its length.
    Bytes(usize),
    /// On its JSON tokens.
    Tokens(usize),
    /// On its levels of nesting.
    Depth(usize),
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
    /// An event. The `tracing` log names it, and the command if there is one.
    Event,
    /// The exit of the guest process with this id. It is left alone, and `guest-exec-status` can
    /// still collect its result.
    Exit(i64),
    /// A message on a [`Channel`](crate::Channel) whose stream has a read timeout.
    Message,
    /// The agent's answer to whether the guest process with this id has exited. If it had, the
    /// agent has given its result away and forgotten it.
    ExitStatus(i64),
}

impl Error {
    /// The class of the peer's error, if this is [`Error::Command`] or [`Error::Refused`].
    pub fn class(&self) -> Option<&ErrorClass> {
        match self {
            Self::Command { error, .. } | Self::Refused { error } => Some(&error.class),
            _ => None,
        }
    }

    /// The same error for `Read` and `Write`, from which `io::Error::downcast` gets it back.
    pub(crate) fn into_io(self) -> io::Error {
        let kind = match &self {
            Self::Timeout(_) => io::ErrorKind::TimedOut,
            Self::Closed => io::ErrorKind::BrokenPipe,
            Self::Unsupported { .. } => io::ErrorKind::Unsupported,
            Self::Io { error, .. } => error.kind(),
            _ => io::ErrorKind::Other,
        };
        io::Error::new(kind, self)
    }

    pub(crate) fn protocol(violation: String) -> Self {
        Self::Protocol { violation }
    }

    pub(crate) fn unsupported(reason: &'static str) -> Self {
        Self::Unsupported { reason }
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
            Self::Refused { error } => write!(f, "the peer refused the connection: {error}"),
            Self::CommandTooLarge { limit } => {
                write!(f, "the command is over QEMU's limit of {limit}")
            }
            Self::Timeout(awaited) => write!(f, "timed out waiting for {awaited}"),
            Self::Closed => f.write_str("the connection is closed"),
            Self::Decode(error) | Self::UndecodableEvent { error, .. } => error.fmt(f),
            Self::Encode(error) => error.fmt(f),
            Self::Protocol { violation } => write!(f, "protocol violation: {violation}"),
            Self::MessageTooLarge { limit } => {
                write!(f, "the peer sent a message over the limit of {limit} bytes")
            }
            Self::FileTooLarge { path, limit } => {
                write!(f, "guest file {path:?} is over the limit of {limit} bytes")
            }
            Self::EventsLost { count } => {
                write!(f, "the subscription was full and lost {count} event(s)")
            }
            Self::Unsupported { reason } => f.write_str(reason),
            Self::Address(error) => error.fmt(f),
            Self::Io { action, error } => write!(f, "cannot {action}: {error}"),
        }
    }
}

impl fmt::Display for CommandLimit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Bytes(most) => write!(f, "{most} bytes"),
            Self::Tokens(most) => write!(f, "{most} JSON tokens"),
            Self::Depth(most) => write!(f, "{most} levels of nesting"),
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
            Self::ExitStatus(pid) => write!(
                f,
                "the status of guest process {pid}; it may still run, or its result may be lost"
            ),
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
    /// By the peer, which is how some commands succeed.
    Closed,
    /// By this side, which says nothing about the peer.
    ClosedLocally,
    /// The peer gave this error in place of a greeting.
    Refused(CommandError),
    /// The peer refused this command, without which it cannot be used.
    Command(&'static str, CommandError),
    Protocol(String),
    TooLarge {
        limit: usize,
    },
    Io {
        action: &'static str,
        code: Option<i32>,
        kind: io::ErrorKind,
        text: String,
    },
}

impl Fault {
    /// A monitor sent a message that is no reply and no event.
    pub(crate) fn unexpected(kind: MessageKind) -> Self {
        Self::Protocol(match kind {
            MessageKind::Greeting => "the peer sent a second greeting".into(),
            _ => "the peer sent a command".into(),
        })
    }

    /// A monitor sent the byte that leads an agent's answer to a sync.
    pub(crate) fn sentinel() -> Self {
        let violation = "the peer sent the byte 0xFF, as a guest agent or a telnet server would";
        Self::Protocol(violation.into())
    }

    pub(crate) fn reading(error: &io::Error) -> Self {
        Self::io("read from the peer", error)
    }

    pub(crate) fn writing(error: &io::Error) -> Self {
        Self::io("write to the peer", error)
    }

    fn io(action: &'static str, error: &io::Error) -> Self {
        if means_peer_left(error) {
            return Self::Closed;
        }
        Self::Io {
            action,
            code: error.raw_os_error(),
            kind: error.kind(),
            text: error.to_string(),
        }
    }
}

/// A peer that exits with input unread resets the connection instead of ending it.
pub(crate) fn means_peer_left(error: &io::Error) -> bool {
    use io::ErrorKind::{BrokenPipe, ConnectionAborted, ConnectionReset, UnexpectedEof};
    matches!(
        error.kind(),
        BrokenPipe | ConnectionAborted | ConnectionReset | UnexpectedEof
    )
}

impl From<Fault> for Error {
    fn from(fault: Fault) -> Self {
        match fault {
            Fault::Closed | Fault::ClosedLocally => Self::Closed,
            Fault::Refused(error) => Self::Refused { error },
            Fault::Command(command, error) => {
                let command = command.to_owned();
                Self::Command { command, error }
            }
            Fault::Protocol(violation) => Self::Protocol { violation },
            Fault::TooLarge { limit } => Self::MessageTooLarge { limit },
            Fault::Io {
                action,
                code,
                kind,
                text,
            } => {
                let from_system = code.map(io::Error::from_raw_os_error);
                Self::io(
                    action,
                    from_system.unwrap_or_else(|| io::Error::new(kind, text)),
                )
            }
        }
    }
}
