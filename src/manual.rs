//! The manual. Start with the [guide]; the rest can be read in any order.

// The pages are the files in `docs/`, whose Rust blocks thereby run as doctests. A page links to
// another by a label, which it defines at its foot as a file name for those who read it as a file.
// The first definition of a label wins, so the ones here send rustdoc's readers to the modules.
// After each file come those of its headings that other pages link to.
macro_rules! pages {
    ($($(#[$attribute:meta])* $module:ident: $file:literal $($heading:literal)*,)*) => {
        macro_rules! labels {
            () => {
                concat!($(
                    "[", $file, "]: crate::manual::", stringify!($module), "\n",
                    $("[", $file, $heading, "]: crate::manual::", stringify!($module), $heading, "\n",)*
                )*)
            };
        }
        $(
            $(#[$attribute])*
            #[doc = concat!(labels!(), "\n", include_str!(concat!("../docs/", $file)))]
            pub mod $module {}
        )*
    };
}

pages! {
    captures: "captures.md",
    cli: "cli.md",
    clients: "clients.md" "#events" "#out-of-band-commands-and-file-descriptors",
    devices: "devices.md",
    from_qapi: "from-qapi.md",
    guest_agent: "guest-agent.md",
    guide: "guide.md" "#alternates" "#config-files" "#reading-a-bindings-docs" "#unions",
    // Its examples compile only with the feature.
    #[cfg(any(not(doctest), all(feature = "vm", unix)))]
    machines: "machines.md" "#commands-that-a-job-sends" "#typed-options",
    merging: "merging.md",
    mock: "mock.md",
    performance: "performance.md",
    releases: "releases.md" "#a-range" "#falling-back-on-an-older-qemu",
    server: "server.md",
}

#[cfg(all(doctest, feature = "vm", unix))]
#[doc = include_str!("../README.md")]
struct Readme;
