//! The runtime of qapi-schema's generated code: traits, messages and JSON, with no I/O.
