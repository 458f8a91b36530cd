//! The golden files, which `qapi expand` wrote, compiled as a user's own source would be.

macro_rules! golden {
    ($($(#[$lint:meta])* $name:ident),*) => {$(
        /// A golden file.
        $(#[$lint])*
        pub mod $name {
            include!(concat!("../golden/", stringify!($name), ".rs"));
        }
    )*};
}

golden!(
    alternates, deprecated, enums, messages, range, server, structs, unions
);
