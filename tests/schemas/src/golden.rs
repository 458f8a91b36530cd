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
    #[forbid(deprecated, unused_imports)]
    alternates,
    deprecated,
    #[forbid(deprecated, unused_imports)]
    enums,
    #[forbid(deprecated, unused_imports)]
    messages,
    #[forbid(deprecated, unused_imports)]
    range,
    #[forbid(deprecated, unused_imports)]
    server,
    #[forbid(deprecated, unused_imports)]
    structs,
    #[forbid(deprecated, unused_imports)]
    unions
);
