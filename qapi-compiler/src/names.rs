//! The Rust name of everything in a schema. The guide documents these rules; they never change.

const KEYWORDS: &[&str] = &[
    "Self", "abstract", "as", "async", "await", "become", "box", "break", "const", "continue",
    "crate", "do", "dyn", "else", "enum", "extern", "false", "final", "fn", "for", "gen", "if",
    "impl", "in", "let", "loop", "macro", "match", "mod", "move", "mut", "override", "priv", "pub",
    "ref", "return", "self", "static", "struct", "super", "trait", "true", "try", "type", "typeof",
    "unsafe", "unsized", "use", "virtual", "where", "while", "yield",
];

/// What a type must not shadow: the preludes, the primitives, and the binding's own items.
const RESERVED_TYPES: &[&str] = &[
    "AsMut",
    "AsRef",
    "AsyncFn",
    "AsyncFnMut",
    "AsyncFnOnce",
    "Box",
    "Clone",
    "Commands",
    "Copy",
    "Default",
    "DoubleEndedIterator",
    "Drop",
    "Eq",
    "Err",
    "ExactSizeIterator",
    "Extend",
    "Fn",
    "FnMut",
    "FnOnce",
    "From",
    "FromIterator",
    "Future",
    "Into",
    "IntoFuture",
    "IntoIterator",
    "Iterator",
    "None",
    "Ok",
    "Option",
    "Ord",
    "PartialEq",
    "PartialOrd",
    "Result",
    "Send",
    "Sized",
    "Some",
    "String",
    "Sync",
    "ToOwned",
    "ToString",
    "TryFrom",
    "TryInto",
    "Unpin",
    "Vec",
    "char",
    "commands",
    "core",
    "events",
    "f32",
    "f64",
    "i128",
    "i16",
    "i32",
    "i64",
    "i8",
    "isize",
    "rt",
    "server",
    "std",
    "u128",
    "u16",
    "u32",
    "u64",
    "u8",
    "usize",
];

/// The variant that every enum has for what its schema lacks.
pub(crate) const UNRECOGNIZED: &str = "Unrecognized";

/// The variant for the releases in which a union had no tag.
pub(crate) const UNTAGGED: &str = "Untagged";

/// Where a command with `'gen': false` keeps the arguments that the schema does not list.
pub(crate) const EXTRA: &str = "extra";

fn is_in(sorted: &[&str], name: &str) -> bool {
    sorted.binary_search(&name).is_ok()
}

fn words(name: &str) -> impl Iterator<Item = &str> {
    name.split(['-', '_', '.']).filter(|word| !word.is_empty())
}

/// A leading digit gets `_` before it; a keyword or a name of ours gets `_` after it.
fn escape(mut name: String, ours: &[&str]) -> String {
    if name.starts_with(|c: char| c.is_ascii_digit()) {
        name.insert(0, '_');
    } else if is_in(KEYWORDS, &name) || ours.contains(&name.as_str()) {
        name.push('_');
    }
    name
}

/// `query` and `QUERY` give `Query`; a word in mixed case keeps its capitals.
fn push_capitalised(name: &mut String, word: &str) {
    let start = name.len();
    name.push_str(word);
    if !word.bytes().any(|byte| byte.is_ascii_lowercase()) {
        name[start..].make_ascii_lowercase();
    }
    if let Some(initial) = name.get_mut(start..=start) {
        initial.make_ascii_uppercase();
    }
}

/// The words of `name`, each capitalised, with nothing escaped.
pub fn title_case(name: &str) -> String {
    let mut title = String::with_capacity(name.len());
    words(name).for_each(|word| push_capitalised(&mut title, word));
    title
}

fn snake_case(name: &str) -> String {
    let mut snake = String::with_capacity(name.len());
    let mut starts_word = false;
    let mut follows_lower_case = false;
    for &byte in name.as_bytes() {
        if matches!(byte, b'-' | b'_' | b'.') {
            starts_word = true;
            continue;
        }
        if !snake.is_empty() && (starts_word || (follows_lower_case && byte.is_ascii_uppercase())) {
            snake.push('_');
        }
        snake.push(byte.to_ascii_lowercase().into());
        (starts_word, follows_lower_case) = (false, byte.is_ascii_lowercase());
    }
    snake
}

pub(crate) fn type_name(name: &str) -> String {
    if is_in(RESERVED_TYPES, name) || is_in(KEYWORDS, name) {
        return format!("Qapi{name}");
    }
    name.chars()
        .map(|c| if c == '-' || c == '.' { '_' } else { c })
        .collect()
}

/// The enum that holds the branch of a union with common members.
pub(crate) fn branch_enum(union: &str) -> String {
    format!("{}Branch", type_name(union))
}

/// The module of a union's constructors: `BlockdevQcow2Encryption` gives
/// `blockdev_qcow2_encryption`, `TPMType` gives `tpm_type`, and `QCryptoHash` gives `qcrypto_hash`.
pub(crate) fn module(type_name: &str) -> String {
    let bytes = type_name.as_bytes();
    let is_upper = |at: usize| bytes[at].is_ascii_uppercase();
    let mut split = String::with_capacity(bytes.len());
    for (at, &byte) in bytes.iter().enumerate() {
        let follows_digit = at > 0 && bytes[at - 1].is_ascii_digit();
        let follows_acronym = at > 1
            && is_upper(at - 1)
            && is_upper(at - 2)
            && bytes.get(at + 1).is_some_and(u8::is_ascii_lowercase);
        if is_upper(at) && (follows_digit || follows_acronym) {
            split.push('_');
        }
        split.push(byte.into());
    }
    let mut module = escape(snake_case(&split), &["bool", "devices", "str"]);
    if is_in(RESERVED_TYPES, &module) {
        module.push('_');
    }
    module
}

/// A member's field, a command's method, or a branch's constructor.
pub(crate) fn field(name: &str) -> String {
    escape(snake_case(name), &[])
}

pub(crate) fn setter(name: &str) -> String {
    format!("with_{}", snake_case(name))
}

/// An enum value or a branch. Digits that were apart stay apart: `x86_64` is `X86_64`.
pub(crate) fn variant(name: &str) -> String {
    let mut variant = String::with_capacity(name.len());
    for word in words(name) {
        let is_digit = |c: char| c.is_ascii_digit();
        if variant.ends_with(is_digit) && word.starts_with(is_digit) {
            variant.push('_');
        }
        push_capitalised(&mut variant, word);
    }
    escape(variant, &[UNRECOGNIZED])
}

/// The type of a command or event.
pub(crate) fn message_type(name: &str) -> String {
    escape(title_case(name), &[UNRECOGNIZED, "AnyCommand", "AnyEvent"])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_lists_are_sorted_for_searching() {
        assert!(KEYWORDS.is_sorted() && RESERVED_TYPES.is_sorted());
    }

    #[test]
    fn awkward_names_follow_the_documented_rules() {
        let fields = [
            "node-name",
            "UUID",
            "type",
            "self",
            "gen",
            "__org.qemu_x-a",
            "logicalId",
        ];
        let expected = [
            "node_name",
            "uuid",
            "type_",
            "self_",
            "gen_",
            "org_qemu_x_a",
            "logical_id",
        ];
        assert_eq!(fields.map(field), expected);

        let values = [
            "read-only",
            "x86_64",
            "2_5",
            "DIMM",
            "KVMMissingCap",
            "self",
            "unrecognized",
        ];
        let expected = [
            "ReadOnly",
            "X86_64",
            "_2_5",
            "Dimm",
            "KVMMissingCap",
            "Self_",
            "Unrecognized_",
        ];
        assert_eq!(values.map(variant), expected);

        let messages = [
            "query-status",
            "device_add",
            "DEVICE_DELETED",
            "__org.qemu_x-go",
            "any-event",
        ];
        let expected = [
            "QueryStatus",
            "DeviceAdd",
            "DeviceDeleted",
            "OrgQemuXGo",
            "AnyEvent_",
        ];
        assert_eq!(messages.map(message_type), expected);

        let unions = [
            "BlockdevQcow2Encryption",
            "TPMType",
            "QCryptoHash",
            "Events",
            "Type",
        ];
        let expected = [
            "blockdev_qcow2_encryption",
            "tpm_type",
            "qcrypto_hash",
            "events_",
            "type_",
        ];
        assert_eq!(unions.map(module), expected);

        let types = ["String", "VncInfo2", "Commands", "__org.qemu_x-Enum"];
        assert_eq!(
            types.map(type_name),
            [
                "QapiString",
                "VncInfo2",
                "QapiCommands",
                "__org_qemu_x_Enum"
            ]
        );
    }
}
