//! The names of merged types: reused ones, older ones, and those that `only` selects.

use super::{merge, merge_only, outline, types};

/// A command that returns a struct with these members.
fn returning(command: &str, name: &str, members: &str) -> String {
    format!(
        "{{ 'struct': '{name}', 'data': {{ {members} }} }} {{ 'command': '{command}', 'returns': '{name}' }}"
    )
}

#[test]
fn a_name_that_is_used_again_for_another_type_is_not_merged_by_name() {
    let old =
        "{ 'struct': 'Info', 'data': { 'x': 'str' } } { 'command': 'old', 'returns': 'Info' }";
    let new =
        "{ 'struct': 'Info', 'data': { 'x': 'int' } } { 'command': 'new', 'returns': 'Info' }";
    assert_eq!(types(old, new), ["Info(x:int)", "InfoForOld(x:str)"]);
}

#[test]
fn a_name_used_again_is_told_apart_at_any_depth() {
    let schema = |command, ty| {
        format!(
            "{{ 'struct': 'Bar', 'data': {{ 'x': '{ty}' }} }} {{ 'struct': 'Foo', 'data': {{ 'a': 'Bar' }} }} {{ 'command': '{command}', 'returns': 'Foo' }}"
        )
    };
    assert_eq!(
        types(&schema("old", "int"), &schema("new", "str")),
        [
            "Bar(x:str)",
            "BarForOld(x:int)",
            "Foo(a:Bar)",
            "FooForOld(a:BarForOld)"
        ]
    );
}

/// A type that changes and gains a use, beside a name that is reused with these members.
fn beside_a_reused_name(old: &str, new: &str) -> Vec<String> {
    let old = returning("a", "Kept", "'x': 'int'")
        + &returning("old", "Info", old)
        + "{ 'struct': 'Inner', 'data': { 'x': 'int' } }";
    let new = returning("a", "Kept", "'x': 'int', 'y': 'int'")
        + "{ 'command': 'b', 'returns': 'Kept' }"
        + &returning("new", "Info", new)
        + "{ 'struct': 'Inner', 'data': { 'x': 'str' } }";
    let model = merge_only(&[&old, &new], &["*"]).unwrap();
    let mut types = outline(&model);
    types.retain(|line| line.starts_with("Kept"));
    types
}

#[test]
fn a_name_reused_with_other_members_leaves_the_other_types_shared() {
    assert_eq!(
        beside_a_reused_name("'m': 'int'", "'m': 'str'"),
        ["Kept(x:int *y:int)"]
    );
}

#[test]
fn a_name_reused_with_a_deeper_difference_keeps_every_position_to_its_own_versions() {
    assert_eq!(
        beside_a_reused_name("'m': 'Inner'", "'m': 'Inner'"),
        ["Kept(x:int *y:int)", "KeptForB(x:int y:int)"]
    );
}

#[test]
fn an_empty_enum_and_an_empty_struct_of_one_name_stay_two_types() {
    let old = "{ 'enum': 'T', 'data': [] } { 'command': 'old', 'returns': 'T' }";
    assert_eq!(types(old, &returning("new", "T", "")), ["T()", "TForOld()"]);
}

#[test]
fn a_contested_name_goes_to_the_type_that_had_it_longest() {
    let old = returning("a", "Other", "'y': 'int'") + &returning("b", "T", "'x': 'int'");
    let new = returning("a", "T", "'x': 'int'") + "{ 'command': 'b', 'returns': 'T' }";
    assert_eq!(types(&old, &new), ["Other(*x:int *y:int)", "T(x:int)"]);
}

#[test]
fn every_older_name_becomes_an_alias() {
    let versions = ["First", "Second", "Third"].map(|name| returning("c", name, ""));
    let model = merge_only(&versions.each_ref().map(String::as_str), &[]).unwrap();
    assert_eq!(
        outline(&model),
        ["Third()", "First = Third", "Second = Third"]
    );
}

#[test]
fn an_older_name_that_another_type_has_now_is_no_alias() {
    let old = returning("a", "Info", "'x': 'int'");
    let new = returning("a", "New", "'x': 'int'") + &returning("b", "Info", "'x': 'str'");
    assert_eq!(types(&old, &new), ["Info(x:str)", "New(x:int)"]);
}

#[test]
fn the_name_of_a_split_type_goes_to_the_part_that_had_it_last() {
    let versions = [
        returning("b", "Both", "") + "{ 'command': 'a', 'returns': 'Both' }",
        returning("a", "A", "") + &returning("b", "Both", ""),
        returning("a", "A", "") + &returning("b", "B", ""),
    ];
    let model = merge_only(&versions.each_ref().map(String::as_str), &[]).unwrap();
    assert_eq!(outline(&model), ["A()", "B()", "Both = B"]);
}

#[test]
fn a_struct_that_became_one_branch_of_an_alternate_is_an_alias_of_that_branch() {
    let new = "{ 'struct': 'New', 'data': {} } { 'alternate': 'Either', 'data': { 'o': 'New', 's': 'str' } }
               { 'command': 'c', 'returns': 'Either' }";
    assert_eq!(
        types(&returning("c", "Old", ""), new),
        ["Either(o:New s:str)", "New()", "Old = New"]
    );
}

#[test]
fn a_renamed_type_is_selected_whole_by_either_name() {
    let old = returning("c", "Old", "'kept': 'OldKind', 'gone': 'int'")
        + "{ 'enum': 'OldKind', 'data': [ 'a' ] }";
    let new = returning("c", "New", "'kept': 'NewKind', 'added': 'int'")
        + "{ 'enum': 'NewKind', 'data': [ 'b' ] }";
    for only in [
        &["Old"][..],
        &["New"],
        &["Old", "New"],
        &["New", "OldKind"],
        &["Old", "c"],
    ] {
        assert_eq!(
            outline(&merge_only(&[&old, &new], only).unwrap()),
            [
                "New(kept:NewKind *added:int *gone:int)",
                "NewKind(b a)",
                "Old = New",
                "OldKind = NewKind"
            ],
            "{only:?}"
        );
    }
}

#[test]
fn a_selected_type_needs_no_command_and_may_be_gone_from_the_newest_version() {
    let version = |members| format!("{{ 'struct': 'Report', 'data': {{ {members} }} }}");
    let versions = [
        &*version("'a': 'int'"),
        &*version("'a': 'int', 'b': 'int'"),
        "",
    ];
    let model = merge_only(&versions, &["Report"]).unwrap();
    assert_eq!(outline(&model), ["Report(a:int *b:int)"]);
    assert!(merge(versions[0], versions[2]).unwrap().types.is_empty());
}

#[test]
fn a_selected_type_that_cannot_hold_every_version_is_refused() {
    let version = |ty| format!("{{ 'struct': 'Report', 'data': {{ 'a': '{ty}' }} }}");
    let error = merge_only(&[&version("int"), &version("str")], &["Report"]).unwrap_err();
    let expected = "cannot merge `a` of `Report`: it is 'int' in v1.json, but 'str' in v2.json";
    assert!(error.to_string().contains(expected), "{error}");
}
