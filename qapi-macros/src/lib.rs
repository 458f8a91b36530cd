//! The qapi_schema! procedural macro.
