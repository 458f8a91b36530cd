//! The format of the bundled data.

use qapi_compiler::{Bundle, Interface, Release};

use crate::rust;

/// Format 1, as this project first released it. Every later version must read it.
const FORMAT_1: &str = include_str!("format-1.txt");

const TYPES: &str = "
    { 'enum': 'Kind', 'data': [ { 'name': '3d', 'if': 'X > 1' } ] }
    { 'alternate': 'Ref', 'data': { 'list': [ 'Shape' ], 'none': 'null' } }
    { 'struct': 'Solid', 'data': { '*depth': { 'type': 'uint8', 'features': [ 'deprecated' ] } } }
    { 'union': 'Shape', 'base': { 'kind': 'Kind' }, 'discriminator': 'kind', 'data': { '3d': 'Solid' } }";

fn import_in_order(releases: &[&str]) -> String {
    let event = "{ 'event': 'DONE', 'features': [ { 'name': 'new', 'if': { 'any': [ 'A', { 'not': 'B' } ] } } ] }";
    let old = "{ 'command': 'draw', 'data': 'Shape', 'boxed': true, 'allow-oob': true }";
    let new = "{ 'command': 'draw', 'data': { 'far': 'int' }, 'returns': 'Ref', 'gen': false,
                 'success-response': false, 'allow-preconfig': true, 'coroutine': true }";
    let tree = tempfile::tempdir().unwrap();
    std::fs::create_dir(tree.path().join("qapi")).unwrap();
    let mut text = "qapi-interfaces 1".to_owned();
    for &release in releases {
        let (parts, commit) = match release {
            "1.0" => ([TYPES, old, event], Some("abc")),
            "1.1" => ([TYPES, old, "# A comment is no fact."], None),
            _ => ([TYPES, new, event], None),
        };
        std::fs::write(tree.path().join("qapi/qapi-schema.json"), parts.concat()).unwrap();
        text = Bundle::parse(&text)
            .unwrap()
            .import(release.parse().unwrap(), tree.path(), commit)
            .unwrap();
    }
    text
}

#[test]
fn importing_writes_format_1_in_whatever_order_and_however_often() {
    assert_eq!(import_in_order(&["1.0", "1.1", "2.0"]), FORMAT_1);
    assert_eq!(
        import_in_order(&["2.0", "1.0", "1.1", "1.0", "2.0"]),
        FORMAT_1
    );
}

#[test]
fn a_binding_has_the_history_of_all_releases() {
    let release = Release::new(1, 0);
    let schema = Bundle::parse(&FORMAT_1.replace('\n', "\r\n"))
        .unwrap()
        .schema(Interface::Qmp, release..=release, None)
        .unwrap();
    let code = rust(&schema);
    assert!(code.contains("/// Releases: 1.0, 2.0."), "{code}");
    assert!(
        code.contains("rt::Span::between((1, 0), (1, 0)), rt::Span::since(2, 0)"),
        "{code}"
    );
    assert!(
        code.contains("/interop/qemu-qmp-ref.html#event-QMP-qapi-schema.DONE"),
        "{code}"
    );
}

#[test]
fn damaged_data_is_refused() {
    for (good, bad, expected) in [
        (
            "interfaces 1",
            "interfaces 2",
            "the interface data is in a newer format",
        ),
        (
            "qapi-interfaces",
            "something else",
            "this is not interface data",
        ),
        (
            "*depth uint8",
            "*depth",
            "line 21 of the interface data: unexpected \"feature=deprecated\"",
        ),
        (
            "kind Kind",
            "kind Gone",
            "qmp 1.0 in the interface data: the type 'Gone' is missing",
        ),
        (
            "data=Shape",
            "data=Kind",
            "qmp 1.0 in the interface data: 'Kind' is used as arguments or data, but is not an object",
        ),
        (
            "X%20",
            "X%0A",
            "line 10 of the interface data: unexpected \"X%0A%3E%201\"",
        ),
        (
            "not(B))",
            "not(B)",
            "line 7 of the interface data: a condition is not closed, or nests too deeply",
        ),
        (
            "|3d Solid",
            "|3d Shape",
            "the union 'Shape' is a branch of itself",
        ),
    ] {
        let error = Bundle::parse(&FORMAT_1.replace(good, bad))
            .unwrap_err()
            .to_string();
        assert_eq!(error.lines().next().unwrap(), expected);
    }
}
