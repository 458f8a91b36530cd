use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;

type Outcome = Result<String, String>;

fn read_in_pieces(bytes: &[u8], piece: usize, size_limit: usize) -> Vec<Outcome> {
    let mut input = RequestReader::new(size_limit);
    let mut outcomes = Vec::new();
    for mut piece in bytes.chunks(piece) {
        while let Some(outcome) = input.next(&mut piece) {
            outcomes.push(outcome.map(|json| String::from_utf8(json).unwrap()));
        }
    }
    outcomes
}

fn read(bytes: impl AsRef<[u8]>) -> Vec<Outcome> {
    read_in_pieces(bytes.as_ref(), usize::MAX, usize::MAX)
}

fn assert_refused_once(outcomes: &[Outcome], problem: &str) {
    match outcomes {
        [Err(error), Ok(next)] if error.contains(problem) && next == "{}" => {}
        _ => panic!("expected {problem:?} and then an empty object, found {outcomes:?}"),
    }
}

#[test]
fn the_dialect_is_rewritten_as_standard_json() {
    let cases: [(&[u8], &str); 5] = [
        (
            b" { 'a' :\r\n[ -1.5e+3 ,null ] }",
            r#"{"a":[-1.5e+3,null]}"#,
        ),
        (br#"['"\'', "\'\/"]"#, r#"["\"'","'/"]"#),
        (br#"["\ud83d\uDE00\u00e9"]"#, "[\"\u{1F600}\u{e9}\"]"),
        (b"['\xC0\x80\\u0000\\b']", r#"["\u0000\u0000\b"]"#),
        (b"[{'a':{'a':1}},{'a':2}]", r#"[{"a":{"a":1}},{"a":2}]"#),
    ];
    for (bytes, json) in cases {
        assert_eq!(read(bytes), [Ok(json.to_owned())]);
    }
}

#[test]
fn a_fault_names_its_place_and_cause() {
    let cases: [(&[u8], &str); 11] = [
        (br"{'a':[0,{'b':1,'\u0062':2}]}", "`a[1].b`: duplicate key"),
        (b"{'a':{'b' 1}}", "`a.b`: expected ':'"),
        (b"{'a':1,}", "error: expected a key"),
        (b"{'a':[1,]}", "`a[1]`: expected a value"),
        (b"{'a':nil}", "`a`: unknown word 'nil'"),
        (b"{'a':'\xC3'}", "not valid UTF-8"),
        (br"{'a':'\uffff'}", "noncharacter"),
        (br"{'a':'\udc00\ud800'}", "not a Unicode character"),
        (br"{'a':'\u+123'}", "not a Unicode character"),
        (br"{'a':'\x'}", "unknown escape"),
        (b"{'a':'half\xFF", "`a`: stray byte 0xFF"),
    ];
    for (bytes, problem) in cases {
        assert_refused_once(&read([bytes, b"{}"].concat()), problem);
    }
}

#[test]
fn the_size_limit_is_exact_and_leaves_out_the_gaps_between_messages() {
    let fits = read_in_pieces(b"          ['abcd']          ['abcd']", 3, 8);
    assert_eq!(fits, vec![Ok(r#"["abcd"]"#.to_owned()); 2]);
    assert_refused_once(&read_in_pieces(b"['abcde']{}", 3, 8), "8 bytes");
}

#[test]
fn a_message_over_the_limit_is_not_stored() {
    let mut input = RequestReader::new(100);
    assert!(input.next(&mut &b"['"[..]).is_none());
    let mut refusals = 0;
    for _ in 0..100 {
        let mut piece = &[b'x'; 4096][..];
        refusals += std::iter::from_fn(|| input.next(&mut piece)).count();
        assert!(input.lexer.text.capacity() <= IDLE_BUFFER);
    }
    assert_eq!(refusals, 1);
}

#[test]
fn nesting_and_tokens_are_limited() {
    let nested = |depth| "[".repeat(depth) + &"]".repeat(depth);
    assert_eq!(read(nested(MAX_DEPTH)), [Ok(nested(MAX_DEPTH))]);
    assert_refused_once(&read(nested(MAX_DEPTH + 1) + "{}"), "1024 levels");
    let long = format!("[{}1]{{}}", "1,".repeat(MAX_TOKENS / 2));
    assert_refused_once(&read(long), "2097152 tokens");
}

fn jumble() -> impl Strategy<Value = Vec<u8>> {
    let fragments: &[&[u8]] = &[
        b"{",
        b"}",
        b"[",
        b"]",
        b":",
        b",",
        b"'",
        b"\"",
        b"\\",
        b" ",
        b"\n",
        b"\xFF",
        b"\xC3\xA9",
        b"'a'",
        b"{'a':",
        b"[1,",
        b"null",
        b"0",
        b"-1",
        b".5",
        b"e2",
        b"\\u00e9",
        b"@",
        b"{}",
    ];
    prop::collection::vec(prop::sample::select(fragments), 0..40).prop_map(|parts| parts.concat())
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 2000,
        rng_seed: RngSeed::Fixed(6),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn splitting_changes_nothing(bytes in jumble(), piece in 1..9usize, size_limit in 1..60usize) {
        let whole = read_in_pieces(&bytes, usize::MAX, size_limit);
        prop_assert_eq!(read_in_pieces(&bytes, piece, size_limit), whole);
    }

    #[test]
    fn output_is_json_and_a_reset_byte_always_recovers(bytes in jumble()) {
        let outcomes = read([&bytes[..], b"\xFF{'last':1}"].concat());
        prop_assert_eq!(outcomes.last(), Some(&Ok(r#"{"last":1}"#.to_owned())));
        for json in outcomes.iter().flatten() {
            prop_assert!(serde_json::from_str::<serde::de::IgnoredAny>(json).is_ok(), "{}", json);
        }
    }
}
