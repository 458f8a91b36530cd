//! Comparing two schemas.

use crate::load;

/// Each change, with `!` before a breaking one.
fn changes(old: &str, new: &str) -> Vec<String> {
    let changes = load(old).unwrap().diff(&load(new).unwrap());
    changes
        .iter()
        .map(|change| format!("{}{change}", if change.is_breaking { "!" } else { "" }))
        .collect()
}

/// The changes to a struct that is both sent and received.
fn both_ways(old: &str, new: &str) -> Vec<String> {
    let schema = |members| {
        format!(
            "{{ 'struct': 'S', 'data': {{ {members} }} }} {{ 'command': 'c', 'data': 'S', 'returns': 'S' }}
             {{ 'enum': 'Ab', 'data': [ 'a', 'b' ] }} {{ 'enum': 'Bc', 'data': [ 'b', 'c' ] }}
             {{ 'alternate': 'Tree', 'data': {{ 's': 'str', 'l': [ 'Tree' ] }} }}"
        )
    };
    changes(&schema(old), &schema(new))
        .iter()
        .map(|change| change.replace("command c: ", ""))
        .collect()
}

#[test]
fn what_breaks_depends_on_the_direction() {
    assert_eq!(
        both_ways("", "'m': 'int'"),
        [
            "!arguments.m: required member added",
            "return.m: member added"
        ]
    );
    assert_eq!(
        both_ways("'m': 'int'", ""),
        ["!arguments.m: member removed", "!return.m: member removed"]
    );
    assert_eq!(
        both_ways("'*m': 'int'", ""),
        ["!arguments.m: member removed", "return.m: member removed"]
    );
    assert_eq!(
        both_ways("'m': 'int'", "'*m': 'int'"),
        [
            "arguments.m: member is optional now",
            "!return.m: member is optional now"
        ]
    );
    assert_eq!(
        both_ways("'m': 'int8'", "'m': 'int'"),
        [
            "arguments.m: type changed from int8 to int",
            "!return.m: type changed from int8 to int"
        ]
    );
    assert_eq!(
        both_ways("'m': 'str'", "'m': 'Ab'"),
        [
            "!arguments.m: type changed from str to an enum",
            "return.m: type changed from str to an enum"
        ]
    );
    assert_eq!(
        both_ways("'m': 'str'", "'m': 'Tree'"),
        [
            "arguments.m: can be an array now",
            "!return.m: can be an array now"
        ]
    );
    assert_eq!(
        both_ways("'m': [ 'Ab' ]", "'m': [ 'Bc' ]"),
        [
            "!arguments.m[]: value 'a' removed",
            "arguments.m[]: value 'c' added",
            "return.m[]: value 'a' removed",
            "return.m[]: value 'c' added"
        ]
    );
}

#[test]
fn what_is_the_same_on_the_wire_is_no_change() {
    assert_eq!(
        both_ways(
            "'m': 'size', 't': 'Tree', '*s': 'S'",
            "'*s': 'S', 't': 'Tree', 'm': 'uint64'"
        ),
        [""; 0]
    );
    let old =
        "{ 'union': 'Old', 'data': { 'n': 'int' } } { 'command': 'c', 'data': { 'u': 'Old' } }";
    let new = "{ 'enum': 'T', 'data': [ 'n' ] } { 'struct': 'N', 'data': { 'data': 'int' } } { 'struct': 'Args', 'data': { 'u': 'New' } }
               { 'union': 'New', 'base': { 'type': 'T' }, 'discriminator': 'type', 'data': { 'n': 'N' } } { 'command': 'c', 'data': 'Args' }";
    assert_eq!(changes(old, new), [""; 0]);
}

#[test]
fn a_member_that_moves_into_one_branch_is_lost_to_the_others() {
    let old =
        "{ 'enum': 'K', 'data': [ 'a', 'b' ] } { 'event': 'E', 'data': { 'k': 'K', 'x': 'int' } }";
    let new = "{ 'enum': 'K', 'data': [ 'a', 'b' ] } { 'struct': 'A', 'data': { 'x': 'int' } }
               { 'union': 'U', 'base': { 'k': 'K' }, 'discriminator': 'k', 'data': { 'a': 'A' } } { 'event': 'E', 'data': 'U', 'boxed': true }";
    assert_eq!(changes(old, new), ["!event E: data(k=b).x: member removed"]);
}

#[test]
fn whole_commands_and_their_flags() {
    let old = "{ 'command': 'a', 'allow-oob': true } { 'command': 'b' }";
    let new = "{ 'command': 'a', 'features': [ 'deprecated' ] } { 'event': 'C' }";
    assert_eq!(
        changes(old, new),
        [
            "command a: deprecated",
            "!command a: no longer runs out of band",
            "!command b: removed",
            "event C: added"
        ]
    );
}
