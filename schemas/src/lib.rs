//! The QMP, guest agent and storage daemon interface of each QEMU release, as data.
