//! QMP and guest agent clients and servers for qapi-schema, blocking and tokio.
