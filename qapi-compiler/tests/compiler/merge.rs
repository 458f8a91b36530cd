//! Merging versions of a schema.

mod names;

use qapi_compiler::model::{Member, Model, Object, Shape};
use qapi_compiler::{Error, Schema};

/// Merges `versions` as the files `v1.json`, `v2.json` and so on. An empty `only` selects all.
fn merge_only(versions: &[&str], only: &[&str]) -> Result<Model, Error> {
    let folder = tempfile::tempdir().unwrap();
    let names: Vec<_> = (1..=versions.len()).map(|n| format!("v{n}.json")).collect();
    for (name, text) in names.iter().zip(versions) {
        std::fs::write(folder.path().join(name), text).unwrap();
    }
    let patterns: Vec<_> = only.iter().map(|&pattern| pattern.to_owned()).collect();
    let only = (!only.is_empty()).then_some(&patterns[..]);
    let schema = Schema::load_versions(folder.path(), &names, only)?;
    Ok(schema.model().clone())
}

fn merge(old: &str, new: &str) -> Result<Model, Error> {
    merge_only(&[old, new], &[])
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

/// A line for each type, and then for each alias.
fn outline(model: &Model) -> Vec<String> {
    let describe = |shape: &Shape| match shape {
        Shape::Enum(values) => values
            .iter()
            .map(|value| &*value.name)
            .collect::<Vec<_>>()
            .join(" "),
        Shape::Object(inner) => object(inner),
        Shape::Alternate(branches) => list(branches),
    };
    let types = (model.types.values()).map(|def| format!("{}({})", def.name, describe(&def.shape)));
    let aliases = (model.aliases.iter()).map(|(old, new)| format!("{old} = {new}"));
    types.chain(aliases).collect()
}

fn types(old: &str, new: &str) -> Vec<String> {
    outline(&merge(old, new).unwrap())
}

#[test]
fn the_worked_example_gives_what_its_page_says() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../docs/merging.md");
    let page = std::fs::read_to_string(path).unwrap();
    let blocks = |language| -> Vec<_> {
        let fenced = page.split("```").skip(1).step_by(2);
        let blocks = fenced.filter_map(|block| block.strip_prefix(language));
        blocks.map(str::trim).collect()
    };
    let model = merge_only(&blocks("json"), &[]).unwrap();
    assert_eq!(outline(&model), Vec::from_iter(blocks("text")[0].lines()));
    let report = model.payload(&model.events["REPORT"].data);
    assert_eq!(object(report), "stats:DiskStats");
    let arguments = model.payload(&model.commands["add-disk"].arguments);
    assert_eq!(object(arguments), "disk:Disk read:Limit write:WriteLimit");
}

#[test]
fn an_optional_member_tells_where_it_is_required() {
    let version = |members| format!("{{ 'command': 'c', 'data': {{ {members} }} }}");
    let versions = [
        version("'a': 'int', '*b': 'int', 'c': 'int'"),
        version("'a': 'int', '*b': 'int', 'c': 'int'"),
        version("'*a': 'int', 'c': 'int', 'd': 'int'"),
    ];
    let model = merge_only(&versions.each_ref().map(String::as_str), &[]).unwrap();
    let arguments = model.payload(&model.commands["c"].arguments);
    let required_in = |name| {
        let releases = arguments.member(name).unwrap().meta.required_in.as_ref();
        releases.map_or(String::new(), ToString::to_string)
    };
    assert_eq!(
        ["a", "b", "c", "d"].map(required_in),
        ["1.0 to 2.0", "", "", "3.0"]
    );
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
        ["New(kept:int *added:int *next:New *gone:int)", "Old = New"]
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
    assert_eq!(
        types(one, two),
        ["A(x:int *y:int)", "B(y:int *x:int)", "Both = A"]
    );
    assert_eq!(
        types(two, one),
        ["B(*x:int y:int)", "Both(x:int *y:int)", "A = Both"]
    );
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
        ["A(*own:int)", "K(a b)", "U(k:K *moved:int | a:A)", "S = U"]
    );
    assert_eq!(
        types(&old("'moved': 'int'"), new),
        [
            "A(moved:int own:int)",
            "K(a b)",
            "SUntagged(moved:int)",
            "U(k:K | a:A | SUntagged)",
            "S = U"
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
        [
            "N(data:int)",
            "T(n none)",
            "U(type:T | n:N)",
            "IntWrapper = N",
            "UKind = T"
        ]
    );
}

#[test]
fn a_return_value_that_was_empty_has_only_optional_members() {
    let new = "{ 'struct': 'R', 'data': { 'x': 'int' } } { 'command': 'c', 'returns': 'R' }";
    assert_eq!(types("{ 'command': 'c' }", new), ["R(*x:int)"]);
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
