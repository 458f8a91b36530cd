//! Merging versions of a schema.

use qapi_compiler::Error;
use qapi_compiler::model::{Member, Model, Object, Shape};

use crate::load_files;

fn merge(old: &str, new: &str) -> Result<Model, Error> {
    let schema = load_files(
        &[("v1.json", old.as_bytes()), ("v2.json", new.as_bytes())],
        &["v1.json", "v2.json"],
    )?;
    Ok(schema.model().clone())
}

fn list(members: &[Member]) -> String {
    let member = |member: &Member| {
        format!(
            "{}{}:{}",
            if member.optional { "*" } else { "" },
            member.name,
            member.ty
        )
    };
    members.iter().map(member).collect::<Vec<_>>().join(" ")
}

fn object(object: &Object) -> String {
    let Some(variants) = &object.variants else {
        return list(&object.members);
    };
    let untagged = variants
        .untagged
        .as_ref()
        .map(|ty| format!(" | {ty}"))
        .unwrap_or_default();
    format!(
        "{} | {}{untagged}",
        list(&object.members),
        list(&variants.branches)
    )
}

/// Every merged type, a line each.
fn types(old: &str, new: &str) -> Vec<String> {
    let describe = |shape: &Shape| match shape {
        Shape::Enum(values) => values
            .iter()
            .map(|value| &*value.name)
            .collect::<Vec<_>>()
            .join(" "),
        Shape::Object(inner) => object(inner),
        Shape::Alternate(branches) => list(branches),
    };
    merge(old, new)
        .unwrap()
        .types
        .values()
        .map(|def| format!("{}({})", def.name, describe(&def.shape)))
        .collect()
}

fn member_of(ty: &str) -> String {
    format!(
        "{{ 'command': 'c', 'data': {{ 'm': {ty} }} }} {{ 'enum': 'E', 'data': [ 'e' ] }} {{ 'alternate': 'A', 'data': {{ 's': 'str', 'i': 'int8' }} }}"
    )
}

#[test]
fn a_member_gets_the_type_that_holds_both() {
    for (old, new, merged) in [
        ("'int8'", "'uint8'", "int16"),
        ("'uint32'", "'int8'", "int"),
        ("'int'", "'uint8'", "int"),
        ("'int'", "'size'", "uint64"),
        ("'uint64'", "'int32'", "int"),
        ("'str'", "'E'", "E"),
        ("'E'", "'str'", "str"),
        ("'str'", "'A'", "A"),
        ("'A'", "'int8'", "A"),
        ("[ 'str' ]", "[ 'A' ]", "[A]"),
        ("'any'", "'bool'", "any"),
    ] {
        let model = merge(&member_of(old), &member_of(new)).unwrap();
        assert_eq!(
            object(model.payload(&model.commands["c"].arguments)),
            format!("m:{merged}"),
            "{old} and {new}"
        );
    }
}

#[test]
fn what_cannot_be_merged_names_the_member_and_the_versions() {
    for (old, new, forms) in [
        ("'str'", "'int'", "'str' in v1.json, but 'int' in v2.json"),
        (
            "'int'",
            "'number'",
            "'int' in v1.json, but 'number' in v2.json",
        ),
        (
            "'bool'",
            "'A'",
            "'bool' in v1.json, but an alternate in v2.json",
        ),
        (
            "'E'",
            "[ 'E' ]",
            "an enum in v1.json, but an array in v2.json",
        ),
    ] {
        let error = merge(&member_of(old), &member_of(new))
            .unwrap_err()
            .to_string();
        assert_eq!(
            error.lines().next().unwrap(),
            format!("v2.json:1:29: cannot merge `arguments.m` of `c`: it is {forms}")
        );
    }
    let error = merge(
        "{ 'command': 'c' }",
        "{ 'command': 'c', 'success-response': false }",
    )
    .unwrap_err();
    assert!(
        error
            .to_string()
            .contains("the success of `c`: it is answered in v1.json, but silent in v2.json")
    );
}

#[test]
fn a_renamed_recursive_type_is_one_type_for_old_and_new_commands() {
    let old = "{ 'struct': 'Old', 'data': { 'kept': 'int', 'gone': 'int', '*next': 'Old' } }
               { 'command': 'both', 'returns': 'Old' } { 'command': 'removed', 'returns': 'Old' }";
    let new = "{ 'struct': 'New', 'data': { 'kept': 'int', 'added': 'int', '*next': 'New' } }
               { 'command': 'both', 'returns': 'New' } { 'event': 'ADDED', 'data': { 'it': 'New' } }";
    assert_eq!(
        types(old, new),
        ["New(kept:int *added:int *next:New *gone:int)"]
    );
    let model = merge(old, new).unwrap();
    assert_eq!(
        model.commands["removed"]
            .meta
            .releases
            .as_ref()
            .unwrap()
            .to_string(),
        "1.0"
    );
    assert_eq!(object(model.payload(&model.events["ADDED"].data)), "it:New");
}

#[test]
fn split_and_joined_types_stay_exact_at_each_position() {
    let one = "{ 'struct': 'Both', 'data': { 'x': 'int', 'y': 'int' } } { 'command': 'c', 'data': { 'a': 'Both', 'b': 'Both' } }";
    let two = "{ 'struct': 'A', 'data': { 'x': 'int' } } { 'struct': 'B', 'data': { 'y': 'int' } } { 'command': 'c', 'data': { 'a': 'A', 'b': 'B' } }";
    assert_eq!(types(one, two), ["A(x:int *y:int)", "B(y:int *x:int)"]);
    assert_eq!(types(two, one), ["B(*x:int y:int)", "Both(x:int *y:int)"]);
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
fn a_struct_becomes_a_union() {
    let new = "{ 'enum': 'K', 'data': [ 'a', 'b' ] } { 'struct': 'A', 'data': { 'moved': 'int', 'own': 'int' } }
               { 'union': 'U', 'base': { 'k': 'K' }, 'discriminator': 'k', 'data': { 'a': 'A' } } { 'command': 'c', 'returns': 'U' }";
    let old = |members| {
        format!("{{ 'struct': 'S', 'data': {{ {members} }} }} {{ 'command': 'c', 'returns': 'S' }}")
    };
    assert_eq!(
        types(&old("'k': 'str', 'moved': 'int'"), new),
        ["A(*own:int)", "K(a b)", "U(k:K *moved:int | a:A)"]
    );
    assert_eq!(
        types(&old("'moved': 'int'"), new),
        [
            "A(moved:int own:int)",
            "K(a b)",
            "SUntagged(moved:int)",
            "U(k:K | a:A | SUntagged)"
        ]
    );
}

#[test]
fn a_simple_union_merges_with_its_flat_rewrite() {
    let old = "{ 'union': 'U', 'data': { 'n': 'int' } } { 'command': 'c', 'returns': 'U' }";
    let new = "{ 'enum': 'T', 'data': [ 'n', 'none' ] } { 'struct': 'N', 'data': { 'data': 'int' } }
               { 'union': 'U', 'base': { 'type': 'T' }, 'discriminator': 'type', 'data': { 'n': 'N' } } { 'command': 'c', 'returns': 'U' }";
    assert_eq!(
        types(old, new),
        ["N(data:int)", "T(n none)", "U(type:T | n:N)"]
    );
}

#[test]
fn a_return_value_that_was_empty_has_only_optional_members() {
    let new = "{ 'struct': 'R', 'data': { 'x': 'int' } } { 'command': 'c', 'returns': 'R' }";
    assert_eq!(types("{ 'command': 'c' }", new), ["R(*x:int)"]);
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

#[test]
fn untagged_forms_that_need_each_other_are_refused() {
    let schema = |object, union| {
        format!(
            "{{ 'enum': 'K', 'data': [ 'k' ] }} {{ 'union': '{union}', 'base': {{ 'k': 'K' }}, 'discriminator': 'k', 'data': {{}} }}
             {{ 'struct': '{object}', 'data': {{ 'next': '{union}' }} }} {{ 'command': 'a', 'returns': 'A' }} {{ 'command': 'b', 'returns': 'B' }}"
        )
    };
    assert!(
        merge(&schema("A", "B"), &schema("B", "A"))
            .unwrap_err()
            .to_string()
            .contains("so it can never end")
    );
}
