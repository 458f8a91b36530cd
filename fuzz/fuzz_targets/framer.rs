//! A peer's bytes: the messages do not depend on how reads split them, and agree with serde_json.

#![no_main]

use std::io::{self, Read};

use qapi_schema::Channel;
use serde_json::Value;

struct Pieces<'a> {
    bytes: &'a [u8],
    size: usize,
}

impl Read for Pieces<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let size = self.size.min(buffer.len());
        self.bytes.read(&mut buffer[..size])
    }
}

fn messages(bytes: &[u8], size: usize) -> Vec<String> {
    let mut channel = Channel::with_message_limit(Pieces { bytes, size }, 1000);
    let mut found = Vec::new();
    while let Ok(message) = channel.recv() {
        // We also take the numbers that JSON lacks, since QEMU can print them.
        let text = message.as_str();
        let is_finite = !["inf", "nan", "Infinity", "NaN"]
            .iter()
            .any(|word| text.contains(word));
        if let (Err(error), true) = (serde_json::from_str::<Value>(text), is_finite) {
            assert!(
                error.to_string().starts_with("recursion limit")
                    || error.to_string().starts_with("number out of range"),
                "{error}"
            );
        }
        let _ = (
            message.payload::<Value>(),
            message.timestamp(),
            message.member_names().count(),
        );
        found.push(message.as_str().to_owned());
    }
    found
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let whole = messages(bytes, usize::MAX);
    assert_eq!(messages(bytes, 1), whole);
    assert_eq!(messages(bytes, 7), whole);
});
