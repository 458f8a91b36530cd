//! Just past each limit comes a refusal that names it.

use crate::{load, load_files, refusal};

fn repeated(count: usize, part: impl Fn(usize) -> String) -> String {
    (0..count).map(part).collect()
}

#[test]
fn size() {
    assert!(
        refusal(format!("{{ 'a': [ {}", "'a',".repeat(1_000_000)))
            .ends_with("more than 1000000 strings, lists and objects")
    );
    assert_eq!(
        refusal(vec![b' '; (32 << 20) + 1]),
        "cannot read s.json: the schema is larger than 32 MiB"
    );
    assert!(
        refusal(format!("{{ 'command': '{}' }}", "a".repeat(4097)))
            .ends_with("a string is longer than 4096 characters")
    );
}

#[test]
fn nesting() {
    assert_eq!(
        refusal(format!("{{ 'a': {}", "[".repeat(1 << 20))),
        "s.json:1:71: nested more than 64 levels deep"
    );
    assert!(
        load(format!(
            "{{ 'command': 'c', 'if': '{}A' }}",
            "!(".repeat(2000)
        ))
        .is_ok()
    );
}

#[test]
fn includes() {
    let chain = |length: usize| {
        let text = |n: usize| {
            if n < length {
                format!("{{ 'include': '{}' }}", n + 1)
            } else {
                String::new()
            }
        };
        let files: Vec<_> = (0..=length).map(|n| (n.to_string(), text(n))).collect();
        let files: Vec<_> = files
            .iter()
            .map(|(name, text)| (&**name, text.as_bytes()))
            .collect();
        load_files(&files, &["0"]).map(drop)
    };
    assert_eq!(chain(64), Ok(()));
    assert!(
        chain(65)
            .unwrap_err()
            .to_string()
            .starts_with("64:1:14: cannot read 65: includes nest more than 64 deep")
    );
}

#[test]
fn bases() {
    let chain = |length| {
        repeated(length, |n| {
            format!("{{ 'struct': 'S{n}', 'base': 'S{}', 'data': {{}} }}", n + 1)
        }) + &format!("{{ 'struct': 'S{length}', 'data': {{}} }}")
    };
    assert!(load(chain(64)).is_ok());
    assert!(refusal(chain(65)).ends_with("a chain of bases is longer than 64"));
}

#[test]
fn unions_as_branches() {
    let chain = |length| {
        let union = |n| {
            format!(
                "{{ 'union': 'U{n}', 'base': {{ 't{n}': 'K' }}, 'discriminator': 't{n}', 'data': {{ 'a': 'U{0}', 'b': 'U{0}' }} }}",
                n + 1
            )
        };
        repeated(length, union)
            + &format!(
                "{{ 'struct': 'U{length}', 'data': {{}} }} {{ 'enum': 'K', 'data': [ 'a', 'b' ] }}"
            )
    };
    assert!(load(chain(50)).is_ok());
    assert!(refusal(chain(65)).ends_with("unions are branches of each other more than 64 deep"));
}

#[test]
fn inherited_members() {
    let base = format!(
        "{{ 'struct': 'B', 'data': {{ {} 'last': 'int' }} }}",
        repeated(1000, |n| format!("'m{n}': 'int',"))
    );
    let heirs = repeated(1000, |n| {
        format!("{{ 'struct': 'S{n}', 'base': 'B', 'data': {{}} }}")
    });
    assert!(
        refusal(base + &heirs)
            .ends_with("the schema has more than 500000 members, inherited ones included")
    );
}

#[test]
fn a_flood_of_errors_is_cut_short() {
    let error = load(repeated(5000, |n| {
        format!("{{ 'command': 'c{n}', 'returns': 'T{n}' }}\n")
    }))
    .map(drop)
    .unwrap_err();
    assert_eq!(error.messages().count(), 20);
    assert!(
        error
            .to_string()
            .ends_with("4980 more errors are not shown")
    );
}

#[test]
fn members_count_wherever_they_are_repeated_and_by_their_length() {
    let members = repeated(1000, |n| format!("'m{n}': 'int',"));
    let commands = repeated(600, |n| format!("{{ 'command': 'c{n}', 'data': 'B' }}"));
    let many = format!("{{ 'struct': 'B', 'data': {{ {members} 'last': 'int' }} }} {commands}");
    assert!(refusal(many).contains("more than 500000 members"));

    let long = format!(
        "##\n# @B:\n#\n# @m: {}\n##\n{{ 'struct': 'B', 'data': {{ 'm': 'int' }} }}",
        "word ".repeat(50_000)
    );
    assert!(refusal(long + &commands).contains("more than 500000 members"));
}

#[test]
fn types_within_types() {
    let ring = |length, ty: &str| {
        repeated(length, |n| {
            format!(
                "{{ 'struct': 'S{n}', 'data': {{ '*m': {} }} }}",
                ty.replace('#', &((n + 1) % length).to_string())
            )
        })
    };
    assert!(load(ring(60, "'S#'")).is_ok() && load(ring(24, "[ 'S#' ]")).is_ok());
    for schema in [ring(61, "'S#'"), ring(25, "[ 'S#' ]"), ring(20_000, "'S#'")] {
        assert!(refusal(schema).ends_with("holds types more than 120 levels deep"));
    }
}

#[test]
fn comparing_does_not_run_on() {
    // Each union doubles the sets of members that are left to compare.
    let union = |n, with: &str| {
        format!(
            "{{ 'union': 'U{n}', 'base': {{ 't{n}': 'K' }}, 'discriminator': 't{n}', 'data': {{ 'a': 'V{n}', 'b': 'U{0}' }} }}
             {{ 'union': 'V{n}', 'base': {{ {with} 'v{n}': 'K' }}, 'discriminator': 'v{n}', 'data': {{ 'a': 'U{0}' }} }}",
            n + 1
        )
    };
    let rest = |members: &str| {
        format!(
            "{{ 'struct': 'U30', 'data': {{ {members} 'z': 'int' }} }} {{ 'enum': 'K', 'data': [ 'a', 'b' ] }} {{ 'command': 'c', 'returns': 'U0' }}"
        )
    };
    let old = load(repeated(30, |n| union(n, &format!("'m{n}': 'int',"))) + &rest("")).unwrap();
    let new =
        load(repeated(30, |n| union(n, "")) + &rest(&repeated(30, |n| format!("'m{n}': 'int',"))))
            .unwrap();
    assert!(
        old.diff(&new)
            .unwrap_err()
            .to_string()
            .starts_with("the schemas are too intricate to compare, at `c`")
    );
}
