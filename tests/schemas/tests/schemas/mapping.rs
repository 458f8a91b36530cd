//! The Rust that each form of the schema language gives.

use qapi_schema::{Command, Empty, Event, FromEvent, Message, OobCommand, Release, Releases};
use qapi_test_schemas::awkward;
use serde_json::{json, to_value};

use crate::small::*;
use crate::{refusal, round_trip};

#[test]
fn an_enum_has_its_wire_name() {
    assert_eq!(
        (Kind::Nested.as_str(), format!("{:>3}", Kind::A)),
        ("nested", "  a".to_owned())
    );
    assert_eq!(
        ("b".parse(), "c".parse()),
        (Ok(Kind::B), Ok(Kind::Unrecognized("c".into())))
    );
    assert_eq!(
        std::collections::HashSet::from([Kind::A, Kind::A, Kind::B]).len(),
        2
    );
}

#[test]
fn a_union_in_a_union_shares_its_object() {
    let outer: Outer = round_trip(r#"{"x": 1, "k": "a", "id": "i", "outer": "nested"}"#);
    assert_eq!(
        outer,
        Outer::new(OuterBranch::Nested(Plain::A(A::new(1))), "i")
    );
    let outer: Outer = round_trip(r#"{"y": 1, "k": "z", "id": "i", "outer": "nested"}"#);
    let OuterBranch::Nested(Plain::Unrecognized(branch)) = outer.outer else {
        panic!("{outer:?}")
    };
    assert_eq!(json!(branch.members), json!({"y": 1}));
}

#[test]
fn a_simple_union_wraps_its_data() {
    assert_eq!(
        round_trip::<Key>(r#"{"type": "number", "data": 28}"#),
        Key::Number(IntWrapper::new(28))
    );
    assert_eq!(
        round_trip::<Key>(r#"{"type": "names", "data": []}"#),
        Key::Names(StrListWrapper::new(vec![]))
    );
}

#[test]
fn recursion_is_boxed_only_where_it_must_be() {
    let holder: Holder = round_trip(r#"{"next": {"tree": [true, [false]]}}"#);
    let next: Option<Box<Holder>> = holder.next;
    assert_eq!(
        next.unwrap().tree,
        Some(Tree::Branches(vec![
            true.into(),
            vec![Tree::Leaf(false)].into()
        ]))
    );
}

#[test]
fn errors_name_the_path_and_what_was_found() {
    for (json, expected) in [
        (
            r#"{"small": 128}"#,
            "at `small`: expected an integer from -128 to 127, found 128",
        ),
        (
            r#"{"size": -1}"#,
            "at `size`: expected an integer from 0 to 18446744073709551615, found -1",
        ),
        (
            r#"{"n": 1.5}"#,
            "at `n`: expected an integer from -9223372036854775808 to 9223372036854775807, found 1.5",
        ),
        (r#"{"n": 1, "n": 2}"#, "at `n`: the member is given twice"),
        (
            r#"{"any": [{"k": 1, "k": 2}]}"#,
            "at `any[0].k`: the member is given twice",
        ),
        ("[1]", "expected an object, found an array"),
    ] {
        assert_eq!(refusal::<Numbers>(json), expected);
    }
    assert_eq!(
        refusal::<Holder>(r#"{"next": {"tree": [[7]]}}"#),
        "at `next.tree[0][0]`: expected a boolean or an array, found 7"
    );
    assert_eq!(
        refusal::<Vec<Plain>>(r#"[{"k": "b"}, {"x": 1}]"#),
        "at `[1].k`: the member is required but missing"
    );
}

#[test]
fn a_float_may_be_whole_but_must_be_finite() {
    assert_eq!(
        serde_json::from_str::<Numbers>(r#"{"ratio": 100}"#)
            .unwrap()
            .ratio,
        Some(100.0)
    );
    assert_eq!(
        to_value(Numbers::new().with_ratio(f64::NAN))
            .unwrap_err()
            .to_string(),
        "JSON cannot hold NaN"
    );
}

#[test]
fn unknown_members_are_skipped_however_many_and_refused_when_strict() {
    for count in [1, 47, 48, 49, 5000] {
        let unknown: String = (0..count).map(|n| format!(r#""u{n}": [{n}], "#)).collect();
        let text = format!(r#"{{"return": {{"x": 1, {unknown} "k": "a"}}}}"#);
        let message = Message::parse(text.as_bytes()).unwrap();
        assert_eq!(message.payload(), Ok(Plain::A(A::new(1))));
        assert_eq!(
            message.payload_strict::<Plain>().unwrap_err().to_string(),
            "at `u0`: unknown member"
        );
        round_trip::<Plain>(&format!(r#"{{{unknown} "k": "new"}}"#));
        assert_eq!(
            refusal::<A>(&format!(r#"{{"x": 1, {unknown} "x": 1}}"#)),
            "at `x`: the member is given twice"
        );
    }
}

#[test]
fn commands_have_their_flags_and_return_types() {
    fn out_of_band<C: OobCommand<Returns = Vec<Outer>>>() -> bool {
        C::ALLOW_OOB
    }
    fn flags<C: Command<Returns = Empty>>() -> (bool, bool, bool, Releases) {
        (
            C::ALLOW_OOB,
            C::ALLOW_PRECONFIG,
            C::SUCCESS_RESPONSE,
            C::RELEASES,
        )
    }
    assert!(out_of_band::<commands::List>());
    assert_eq!(
        flags::<commands::Put>(),
        (false, false, false, Releases::ALL)
    );
    assert_eq!(
        flags::<commands::PutA>(),
        (false, true, true, Releases::ALL)
    );
    assert_eq!(
        round_trip::<commands::PutA>(r#"{"x": 1}"#),
        A::new(1).into()
    );
    assert_eq!(round_trip::<Empty>("{}"), Empty);
}

#[test]
fn any_command_and_any_event_are_whole_messages() {
    use commands::AnyCommand;
    use events::AnyEvent;

    assert_eq!(
        round_trip::<AnyCommand>(r#"{"execute": "list"}"#),
        AnyCommand::List(commands::List)
    );
    assert_eq!(
        round_trip::<AnyCommand>(r#"{"arguments": {"x": 1}, "execute": "put-a"}"#),
        AnyCommand::PutA(commands::PutA::new(1))
    );
    assert_eq!(
        round_trip::<AnyCommand>(r#"{"execute": "new", "arguments": {"a": 1}}"#).name(),
        "new"
    );
    assert_eq!(
        round_trip::<AnyEvent>(r#"{"event": "MOVED"}"#),
        AnyEvent::Moved(events::Moved::new())
    );

    let undecodable = Message::parse(br#"{"event": "MOVED", "data": {"to": 5}}"#).unwrap();
    assert_eq!(
        AnyEvent::from_message(&undecodable)
            .unwrap_err()
            .to_string(),
        "MOVED: at `to`: expected a string, found 5"
    );
    let Ok(AnyEvent::Unrecognized(raw)) = AnyEvent::from_event(&undecodable) else {
        panic!()
    };
    assert_eq!(
        (&*raw.name, json!(raw.payload)),
        (events::Moved::NAME, json!({"to": 5}))
    );
}

#[test]
fn awkward_names_are_escaped_in_rust_and_exact_on_the_wire() {
    let option = awkward::QapiOption::new()
        .with_type(awkward::QapiString::new("s"))
        .with_self(vec![]);
    assert_eq!(
        round_trip::<awkward::QapiOption>(r#"{"type": {"str": "s"}, "self": []}"#).type_,
        option.type_
    );
    use awkward::QapiResult::{_2_5, _25, Self_, Unrecognized_};
    assert_eq!(
        to_value([Self_, Unrecognized_, _2_5, _25]).unwrap(),
        json!(["self", "unrecognized", "2_5", "25"])
    );
    assert_eq!(
        to_value(awkward::commands::OrgExampleXGo::new(1)).unwrap(),
        json!({"__org.example_x-part": 1})
    );
    assert_eq!(awkward::events::AnyEvent_::NAME, "ANY_EVENT");
}

#[test]
fn versions_of_a_schema_merge_in_a_function_and_without_the_transports() {
    qapi_macros::qapi_schema!(["fixtures/v1.json", "fixtures/v2.json"]);
    let old: Health = round_trip(r#"{"up": true, "load": -1}"#);
    assert_eq!((old.up, old.load, old.host), (true, -1_i16, None));
    assert_eq!(commands::Reboot::RELEASES.last(), Some(Release::new(1, 0)));
    assert_eq!(events::New::RELEASES.first(), Release::new(2, 0));
}

#[test]
fn debug_output_is_that_of_a_derive() {
    let holder = Holder::new().with_b("x").with_next(Holder::new());
    assert_eq!(
        format!("{holder:?}"),
        r#"Holder { b: Some(S("x")), tree: None, next: Some(Holder { b: None, tree: None, next: None }) }"#
    );
    assert_eq!(
        format!("{:#?}", events::Moved::new().with_to(Kind::Nested)),
        "Moved {\n    to: Some(\n        Nested,\n    ),\n}"
    );
    assert_eq!(
        format!("{:?}", Kind::Unrecognized("a".into())),
        r#"Unrecognized("a")"#
    );
}

#[test]
fn a_command_is_written_in_ascii_and_without_a_repeated_member() {
    use qapi_schema::envelope::{Dispatch, write_typed_command};
    fn write<C: Command>(command: C) -> Result<String, String> {
        let mut bytes = Vec::new();
        write_typed_command(&mut bytes, Dispatch::InBand, &command, Some(&1))
            .map(|()| String::from_utf8(bytes).unwrap())
            .map_err(|error| error.to_string())
    }
    let put = commands::Put::new(Outer::new(OuterBranch::Nested(Plain::B), "\"é\n"));
    assert_eq!(
        write(put).unwrap(),
        r#"{"execute":"put","arguments":{"id":"\"\u00E9\n","outer":"nested","k":"b"},"id":1}"#
    );
    let open = awkward::commands::Some::new(awkward::QapiOption::new()).with_a(vec!["x".into()]);
    let written = write(
        open.clone()
            .with_extra("q\"", json!([1.5]))
            .with_extra("s", "t"),
    )
    .unwrap();
    assert_eq!(
        written,
        r#"{"execute":"some","arguments":{"a":["x"],"b":{},"q\"":[1.5],"s":"t"},"id":1}"#
    );
    assert_eq!(
        write(open.with_extra("b", 1)).unwrap_err(),
        "the member `b` is given twice"
    );
}
