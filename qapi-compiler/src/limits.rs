//! Bounds on a schema, each far above what QEMU needs. They keep time, memory and stack small.

/// All files of one schema together, in bytes. QEMU's come to under 1 MiB.
pub const SCHEMA_BYTES: u64 = 32 << 20;
/// Strings, lists and objects in all files together, as each takes memory.
pub const VALUES: usize = 1_000_000;
/// Nested `{` and `[` in one expression.
pub const EXPRESSION_DEPTH: usize = 64;
/// Files that include each other in a chain.
pub const INCLUDE_DEPTH: usize = 64;
/// A struct's base, its base and so on; the same for unions that are branches of unions.
pub const BASE_DEPTH: usize = 64;
/// Members and branches of all types together, counted again wherever they are inherited.
pub const MEMBERS: usize = 500_000;
/// A member counts once more for each time that its name, docs and conditions are this long.
pub const MEMBER_BYTES: usize = 256;
/// Members and values that one comparison may look at.
pub const DIFF_WORK: usize = 20_000_000;
/// Rust types inside each other, counted as in `nesting.rs`. Rustc gives up at 128.
pub const TYPE_DEPTH: usize = 120;
/// Characters in a name or any other string.
pub const STRING_LENGTH: usize = 4096;
