//! What a session is told when it starts.

/// Which protocol the other end speaks.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Peer {
    Monitor,
    Agent {
        /// Whether it ended an earlier connection during the sync.
        has_hung_up: bool,
    },
}

#[derive(Debug, Clone)]
pub(crate) struct Settings {
    pub(crate) message_limit: usize,
    pub(crate) event_capacity: usize,
    pub(crate) trace_payloads: bool,
}
