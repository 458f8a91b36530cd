//! Generated types in other serde formats, and inside users' own types.

use serde::de::IntoDeserializer;
use serde::{Deserialize, Serialize};

use crate::round_trip;
use crate::small::*;

#[derive(Debug, PartialEq, Serialize, Deserialize)]
struct Config {
    #[serde(flatten)]
    main: Outer,
    kind: Kind,
    numbers: Numbers,
    holders: Vec<Holder>,
}

fn config() -> Config {
    Config {
        main: Outer::new(OuterBranch::Nested(Plain::A(A::new(-1))), "i"),
        kind: Kind::B,
        numbers: Numbers::new().with_ratio(0.5).with_size(1 << 40),
        holders: vec![
            Holder::new()
                .with_b("x")
                .with_next(Holder::new().with_tree(vec![Tree::Leaf(true)])),
        ],
    }
}

#[test]
fn json() {
    assert_eq!(
        round_trip::<Config>(&serde_json::to_string(&config()).unwrap()),
        config()
    );
}

#[test]
fn yaml() {
    let text = "x: -1\nk: a\nouter: nested\nid: i\nkind: b\nnumbers: {ratio: 0.5, size: 0x10000000000}\nholders:\n- b: x\n  next:\n    tree: [true]\n";
    assert_eq!(serde_norway::from_str::<Config>(text).unwrap(), config());
    assert_eq!(
        serde_norway::from_str::<Config>(&serde_norway::to_string(&config()).unwrap()).unwrap(),
        config()
    );
    assert_eq!(
        serde_norway::from_str::<Holder>("b: null").unwrap().b,
        Some(Nullable::Null)
    );
}

#[test]
fn toml() {
    assert_eq!(
        toml::from_str::<Config>(&toml::to_string(&config()).unwrap()).unwrap(),
        config()
    );
    assert_eq!(
        toml::from_str::<Plain>("x = 1\nk = 'a'").unwrap(),
        Plain::A(A::new(1))
    );
}

#[test]
fn an_enum_is_a_map_key_and_comes_from_a_plain_string() {
    let counts: std::collections::HashMap<Kind, u8> = round_trip(r#"{"a": 1}"#);
    assert_eq!(counts[&Kind::A], 1);
    let text: serde::de::value::StrDeserializer<'_, serde::de::value::Error> =
        "b".into_deserializer();
    assert_eq!(Kind::deserialize(text), Ok(Kind::B));
}
