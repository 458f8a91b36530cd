//! Typed QMP, guest agent and storage daemon bindings, generated from QEMU's QAPI schemas.
