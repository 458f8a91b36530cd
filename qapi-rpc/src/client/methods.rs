//! The public methods that never wait, and so are the same on both front ends.

/// For every client. Its `handle` field is a [`Handle`](super::Handle).
macro_rules! connection_methods {
    () => {
        /// Options for connecting: timeouts, limits and other transports.
        pub fn builder() -> $crate::ClientBuilder<Self> {
            $crate::ClientBuilder::new()
        }

        /// A clone whose calls have another timeout. [`Duration::MAX`](std::time::Duration::MAX)
        /// means none.
        #[must_use = "this makes a clone, and leaves the original's timeout as it is"]
        pub fn with_timeout(&self, timeout: std::time::Duration) -> Self {
            let mut clone = self.clone();
            clone.handle.timeout = timeout;
            clone
        }

        /// Closes the connection for every clone. Whoever waits on it gets
        /// [`Error::Closed`](crate::Error::Closed).
        ///
        /// A guest agent's client first closes the files that it has open in the guest, and gives
        /// the agent three seconds to confirm that. The blocking one waits here, as it does when
        /// its last clone is dropped.
        pub fn close(&self) {
            self.handle.close();
        }

        /// Whether the connection has ended. A client never reconnects by itself.
        ///
        /// For a socket or a child's pipes this asks the operating system, so it is true as soon
        /// as the peer has exited. Events that came before can still be read.
        pub fn is_closed(&self) -> bool {
            self.handle.is_closed()
        }
    };
}

/// For the QMP clients, which also have a `greeting` field.
macro_rules! monitor_methods {
    () => {
        /// What the peer said first.
        pub fn greeting(&self) -> &qapi_core::Greeting {
            &self.greeting
        }

        /// The peer's version, from its greeting. It is 0.0.0 for a peer that names none as QEMU
        /// does.
        pub fn version(&self) -> qapi_core::Version {
            self.greeting.version
        }

        /// Starts to collect events of type `E`, or all of them for a binding's `AnyEvent`.
        ///
        /// Subscribe before the command that causes an event. Subscriptions made within a second
        /// of connecting, before any command is run or event read, also get the events that have
        /// arrived so far.
        pub fn subscribe<E: qapi_core::FromEvent>(&self) -> Subscription<E> {
            Subscription(self.handle.subscribe())
        }
    };
}

/// For the builders of the QMP clients. The guest agent has no events.
macro_rules! monitor_options {
    () => {
        /// How many unread events each subscription keeps before it drops the oldest: 1,024 by
        /// default, and at least one. Their text together also stays within the message limit.
        pub fn event_capacity(mut self, events: usize) -> Self {
            self.options.settings.event_capacity = events;
            self
        }
    };
}

pub(crate) use {connection_methods, monitor_methods, monitor_options};
