//! The bindings that are built in both editions. No tool may warn about any of them.

/// A binding from QEMU's own files or, where those are not at hand, from the bundled data.
macro_rules! binding {
    ($module:ident, $interface:ident, $release:literal, $folder:literal) => {
        #[doc = concat!("`", $folder, "` of QEMU ", $release, ".")]
        pub mod $module {
            #[cfg(shared)]
            renamed::qapi_schema!(concat!(
                env!("QEMU_SCHEMAS"),
                "/",
                $release,
                "/",
                $folder,
                "/qapi-schema.json"
            ));
            #[cfg(not(shared))]
            renamed::qapi_schema!($interface = $release);
        }
    };
}

binding!(v4_0, qmp, "4.0", "qapi");
binding!(v7_2, qmp, "7.2", "qapi");
binding!(v11_1, qmp, "11.1", "qapi");
binding!(agent, qga, "11.1", "qga");
