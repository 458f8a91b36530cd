use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use serde_json::Value;

use super::*;

type Frame = Result<Vec<u8>, FrameError>;

impl Framer {
    /// Takes in a copy of `bytes`.
    fn push(&mut self, mut bytes: &[u8]) {
        while !bytes.is_empty() {
            let spare = self.spare();
            let (now, later) = bytes.split_at(bytes.len().min(spare.len()));
            spare[..now.len()].copy_from_slice(now);
            self.filled(now.len());
            bytes = later;
        }
    }
}

fn frames<'a>(limit: usize, pieces: impl IntoIterator<Item = &'a [u8]>) -> Vec<Frame> {
    let mut framer = Framer::new(limit);
    let mut frames = Vec::new();
    for piece in pieces {
        framer.push(piece);
        while let Some(frame) = framer.next() {
            frames.push(frame.map(<[u8]>::to_vec));
        }
    }
    frames
}

fn message(text: &str) -> Frame {
    Ok(text.into())
}

fn split<'a>(mut stream: &'a [u8], lengths: &[usize]) -> Vec<&'a [u8]> {
    let mut pieces = Vec::new();
    for &length in lengths {
        let (piece, rest) = stream.split_at(length.min(stream.len()));
        pieces.push(piece);
        stream = rest;
    }
    pieces.push(stream);
    pieces
}

#[test]
fn brackets_and_quotes_inside_strings_are_text() {
    let texts = [r#"{"a":"}\"'"}"#, r#"{it's}"#, r#"[{"a":"\\"}]"#];
    let found = frames(100, [texts.concat().as_bytes()]);
    assert_eq!(found, texts.map(message));
}

#[test]
fn a_reset_byte_drops_the_partial_message() {
    let found = frames(100, [&b"{\"retu\xFF{}{\"a\n{}"[..]]);
    let reset = |byte| Err(FrameError::Reset(byte));
    let expected = [reset(0xFF), message("{}"), reset(b'\n'), message("{}")];
    assert_eq!(found, expected);
}

#[test]
fn stray_text_is_reported_once_a_line() {
    let found = frames(100, [&b"QEMU monitor\r\n(qemu) {}"[..]]);
    let stray = |byte| Err(FrameError::Stray(byte));
    assert_eq!(found, [stray(b'Q'), stray(b'('), message("{}")]);
}

#[test]
fn the_limit_is_exact_and_the_next_message_survives() {
    let found = frames(7, [&br#" {"a":1} {"a":12} {}"#[..]]);
    let too_large = Err(FrameError::TooLarge);
    assert_eq!(found, [message(r#"{"a":1}"#), too_large, message("{}")]);
}

#[test]
fn neither_a_skipped_nor_a_finished_message_is_kept() {
    let mut framer = Framer::new(100_000);
    framer.push(b"[");
    for _ in 0..1000 {
        framer.push(&[b' '; 1000]);
        while framer.next().is_some() {}
        assert!(framer.buffer.len() <= 100_000 + LARGEST_READ);
    }
    framer.push(b"]");
    assert_eq!(framer.next(), None);
    assert_eq!(framer.spare().len(), SMALL_BUFFER);
}

#[test]
fn the_buffer_is_kept_only_during_a_run_of_long_messages() {
    let mut framer = Framer::new(usize::MAX);
    let is_kept = [300_000, 300_000, 300_000, 1].map(|length| {
        framer.push(format!("[{}]", " ".repeat(length)).as_bytes());
        while framer.next().is_some() {}
        framer.spare().len() > SMALL_BUFFER
    });
    assert_eq!(is_kept, [false, true, true, false]);
}

fn json_object() -> impl Strategy<Value = Value> {
    let text = || "[]\\[{}\"'\\\\\n é😀a]{0,8}";
    let leaf = prop_oneof![
        any::<i64>().prop_map(Value::from),
        text().prop_map(Value::from)
    ];
    let object =
        move |value| prop::collection::vec((text(), value), 0..4).prop_map(Value::from_iter);
    object(
        leaf.prop_recursive(3, 12, 3, move |inner| {
            let array = prop::collection::vec(inner.clone(), 0..4).prop_map(Value::from);
            prop_oneof![array, object(inner)]
        })
        .boxed(),
    )
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn splitting_a_stream_anywhere_gives_the_same_messages(
        messages in prop::collection::vec((json_object(), any::<bool>(), "[ \r\n]{0,2}"), 1..5),
        lengths in prop::collection::vec(0..20usize, 0..40),
    ) {
        let (mut stream, mut expected) = (String::new(), Vec::new());
        for (value, pretty, gap) in messages {
            let text = if pretty { format!("{value:#}") } else { value.to_string() };
            stream += &text;
            stream += &gap;
            expected.push(message(&text));
        }
        let stream = stream.as_bytes();
        prop_assert_eq!(&frames(usize::MAX, split(stream, &lengths)), &expected);
        prop_assert_eq!(&frames(usize::MAX, stream.chunks(1)), &expected);
    }

    #[test]
    fn splitting_garbage_anywhere_gives_the_same_faults(
        stream in prop::collection::vec(prop::sample::select(&b"{{[]}}\"'\\aaaa \n\xFF"[..]), 0..80),
        lengths in prop::collection::vec(0..8usize, 0..40),
        limit in 0..12usize,
    ) {
        let whole = frames(limit, [&stream[..]]);
        prop_assert_eq!(&frames(limit, split(&stream, &lengths)), &whole);
        prop_assert_eq!(&frames(limit, stream.chunks(1)), &whole);
    }
}
