//! The ways to call the macro, and what it leaves alone in the caller's module.

#[forbid(deprecated, unused_imports, unsafe_code)]
mod under_forbid {
    qapi_schema::qapi_schema!(
        qmp = "6.2"..="11.1",
        only = ["stop", "send-key", "SHUTDOWN"],
        async_server
    );
}

mod with_std_macros {
    qapi_schema::qapi_schema!(::std::concat!(std::env!("FIXTURES"), '/', "v", 1, ".json"));
}

mod through_an_alias {
    use qapi_schema as q;
    q::qapi_schema!("fixtures/v1.json", crate = q);
}

mod without_the_transports {
    use qapi_core as runtime;
    qapi_macros::qapi_schema!("fixtures/v1.json", crate = runtime);
}

mod with_a_crate_by_name {
    qapi_macros::qapi_schema!("fixtures/v1.json", crate = qapi_core);
}

mod beside_other_names {
    pub use super::under_forbid::*;

    pub struct Commands(pub u8);

    pub mod plain {
        pub const OURS: bool = true;
    }

    qapi_schema::qapi_schema!("fixtures/mapping.json");

    pub fn by_the_private_path(a: __qapi::A) -> A {
        a
    }
}

#[test]
fn each_spelling_gives_the_binding() {
    use qapi_schema::Command;
    let names = [
        with_std_macros::commands::Reboot::NAME,
        through_an_alias::commands::Reboot::NAME,
        without_the_transports::commands::Reboot::NAME,
        with_a_crate_by_name::commands::Reboot::NAME,
    ];
    assert_eq!(names, ["reboot"; 4]);
    assert_eq!(under_forbid::commands::Stop::NAME, "stop");
}

#[test]
fn the_callers_own_names_win() {
    use beside_other_names::{A, Commands, QKeyCode, by_the_private_path, plain};
    assert_eq!((Commands(1).0, plain::OURS), (1, true));
    assert_eq!(by_the_private_path(A::new(2)).x, 2);
    assert_eq!(QKeyCode::Esc.as_str(), "esc");
}
