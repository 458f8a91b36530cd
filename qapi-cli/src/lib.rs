//! The qapi command: check, expand, compare and import QAPI schemas.
