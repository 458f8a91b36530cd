//! Comparing two schemas.

use crate::load;

/// Each change, with `!` before a breaking one.
fn changes(old: &str, new: &str) -> Vec<String> {
    let changes = load(old).unwrap().diff(&load(new).unwrap()).unwrap();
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

#[test]
fn a_branch_that_an_old_client_cannot_choose_breaks_nothing() {
    let old = "{ 'enum': 'K', 'data': [ 'a' ] } { 'command': 'c', 'data': { 'k': 'K' } }";
    let new = "{ 'enum': 'K', 'data': [ 'a', 'b' ] } { 'struct': 'B', 'data': { 'x': 'int' } }
               { 'union': 'U', 'base': { 'k': 'K' }, 'discriminator': 'k', 'data': { 'b': 'B' } } { 'command': 'c', 'data': 'U', 'boxed': true }";
    assert_eq!(
        changes(old, new),
        ["command c: arguments.k: value 'b' added"]
    );
}

#[test]
fn conditions_and_features_are_compared_wherever_they_stand() {
    assert_eq!(
        both_ways("'m': 'int'", "'m': { 'type': 'int', 'if': 'X' }"),
        [
            "arguments.m: member is in builds with X now",
            "!return.m: member is in builds with X now"
        ]
    );
    let old = "{ 'alternate': 'A', 'data': { 'i': 'int' } } { 'command': 'c', 'returns': 'A' }";
    let new = "{ 'alternate': 'A', 'data': { 'i': { 'type': 'int', 'if': 'X' } }, 'features': [ 'f' ] } { 'command': 'c', 'returns': 'A' }";
    assert_eq!(
        changes(old, new),
        [
            "command c: return: type gained the feature 'f'",
            "command c: return: branch for a number is in builds with X now"
        ]
    );
}

#[test]
fn an_open_command_takes_a_removed_member_only_at_its_top() {
    let schema = |members| {
        format!(
            "{{ 'struct': 'S', 'data': {{ {members} '*n': 'S' }} }} {{ 'command': 'c', 'data': 'S', 'gen': false }}"
        )
    };
    assert_eq!(
        changes(&schema("'*x': 'int',"), &schema("")),
        [
            "command c: arguments.x: member removed",
            "!command c: arguments.n.x: member removed"
        ]
    );
}
