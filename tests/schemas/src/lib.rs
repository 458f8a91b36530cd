//! A binding full of awkward names and comments, in a module that does its best to break it.
//! It is a library so that clippy, rustdoc and the doctest runner all see it.

#![forbid(unsafe_code, rustdoc::all)]
#![warn(unused, rust_2018_idioms)]

pub mod golden;

/// The binding.
#[forbid(clippy::all)]
#[no_implicit_prelude]
pub mod awkward {
    /// A name that generated code uses for a variable.
    #[allow(non_upper_case_globals)]
    pub const members: u8 = 0;

    ::qapi_schema::qapi_schema!("fixtures/awkward.json");
}
