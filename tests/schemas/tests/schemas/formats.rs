//! Generated types in other serde formats, and inside users' own types.

use qapi_schema::{JsonMap, Message, Null, Strict};
use serde::de::IntoDeserializer;
use serde::de::value::MapAccessDeserializer;
use serde::{Deserialize, Serialize};
use serde_json::json;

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

/// With serde_json's `arbitrary_precision` too, which gives numbers a private form.
#[test]
fn numbers_in_an_untyped_member_keep_their_kind_in_every_format() {
    let any = json!([1, -1, 1.0, 0.5, i64::MAX, i64::MIN, {"nested": [2]}]);
    let value = Numbers::new().with_n(1).with_ratio(1.0).with_any(any);
    let (yaml, toml) = (
        serde_norway::to_string(&value).unwrap(),
        toml::to_string(&value).unwrap(),
    );
    assert!(!yaml.contains("private") && !toml.contains("private"));
    assert_eq!(serde_norway::from_str::<Numbers>(&yaml).unwrap(), value);
    assert_eq!(toml::from_str::<Numbers>(&toml).unwrap(), value);
    let packed = rmp_serde::to_vec(&value).unwrap();
    assert_eq!(rmp_serde::from_slice::<Numbers>(&packed).unwrap(), value);

    let value = value.with_size(u64::MAX).with_any(json!([u64::MAX, 1.0]));
    assert_eq!(
        round_trip::<Numbers>(&serde_json::to_string(&value).unwrap()),
        value
    );
}

#[test]
fn ron_and_message_pack_read_their_own_output() {
    let Config {
        main,
        kind,
        numbers,
        mut holders,
    } = config();
    holders.push(Holder::new().with_b(Null));
    let value = (main, kind, Strict(numbers), holders);
    assert_eq!(
        value,
        ron::from_str(&ron::to_string(&value).unwrap()).unwrap()
    );
    assert_eq!(
        value,
        rmp_serde::from_slice(&rmp_serde::to_vec(&value).unwrap()).unwrap()
    );
}

/// YAML has made a number of `0x10` or `1.10` by then, and its spelling is gone.
#[test]
fn a_yaml_number_is_not_taken_for_a_string() {
    let error = serde_norway::from_str::<Outer>("{outer: b, id: 4444}").unwrap_err();
    assert_eq!(error.to_string(), "at `id`: expected a string, found 4444");
    assert_eq!(
        serde_norway::from_str::<Outer>("{outer: b, id: '4444'}")
            .unwrap()
            .id,
        "4444"
    );
}

/// Leaving the member out would mean something else to QEMU.
#[test]
fn null_is_an_error_in_toml_which_has_none() {
    assert!(toml::to_string(&Holder::new().with_b(Null)).is_err());
}

#[test]
fn a_flattened_type_sees_the_members_that_are_left_and_takes_none_away() {
    #[derive(Debug, Deserialize)]
    struct Open {
        #[serde(flatten)]
        known: A,
        #[serde(flatten)]
        rest: JsonMap,
    }

    #[derive(Debug, Deserialize)]
    struct Closed {
        label: String,
        #[serde(flatten)]
        known: Strict<A>,
    }

    let open: Open = toml::from_str("x = 1\nother = 2").unwrap();
    assert_eq!(
        (open.known, json!(open.rest)),
        (A::new(1), json!({"x": 1, "other": 2}))
    );

    let closed: Closed = toml::from_str("x = 1\nlabel = 'a'").unwrap();
    assert_eq!((closed.known.0, &*closed.label), (A::new(1), "a"));
    let error = toml::from_str::<Closed>("x = 1\nlabel = 'a'\nother = 2").unwrap_err();
    assert_eq!(error.message(), "at `other`: unknown member");
}

#[test]
fn a_users_visitor_can_hand_part_of_a_message_to_a_generated_type() {
    struct ByVisitor;

    impl<'de> serde::de::Visitor<'de> for ByVisitor {
        type Value = A;

        fn expecting(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
            f.write_str("an object")
        }

        fn visit_map<M: serde::de::MapAccess<'de>>(self, members: M) -> Result<A, M::Error> {
            A::deserialize(MapAccessDeserializer::new(members))
        }
    }

    fn by_visitor<'de, D: serde::Deserializer<'de>>(deserializer: D) -> Result<A, D::Error> {
        deserializer.deserialize_any(ByVisitor)
    }

    #[derive(Deserialize)]
    struct Wrapper(#[serde(deserialize_with = "by_visitor")] A);

    let message = Message::parse(br#"{"return": {"x": 1}}"#).unwrap();
    assert_eq!(message.payload::<Wrapper>().unwrap().0, A::new(1));
}
