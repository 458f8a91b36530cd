//! Checks the form of each top-level expression, without looking at any other.

use std::collections::BTreeMap;

use super::parts::{Parts, check_name};
use crate::error::{Fault, Location};
use crate::model::{EnumValue, Flags, Member, Meta, TypeRef};
use crate::syntax::{Doc, Node, Value};

/// A definition as it is written.
pub(super) struct Declaration {
    pub name: String,
    pub at: Location,
    pub meta: Meta,
    pub body: Body,
}

pub(super) enum Body {
    Enum(Vec<EnumValue>),
    Struct {
        base: Option<Use>,
        members: Vec<Member>,
    },
    FlatUnion {
        base: Members,
        tag: String,
        tag_at: Location,
        branches: Vec<Member>,
    },
    SimpleUnion(Vec<Member>),
    Alternate(Vec<Member>),
    Command {
        data: Members,
        boxed: bool,
        returns: Option<TypeRef>,
        flags: Flags,
    },
    Event {
        data: Members,
        boxed: bool,
    },
}

/// A type's name where it is used.
pub(super) struct Use {
    pub ty: TypeRef,
    pub at: Location,
}

/// Members that are written in place or taken from a type.
pub(super) enum Members {
    Inline(Vec<Member>),
    Of(Use),
}

const KINDS: [(&str, &[&str]); 6] = [
    ("enum", &["enum", "data", "prefix", "if", "features"]),
    ("struct", &["struct", "data", "base", "if", "features"]),
    (
        "union",
        &["union", "data", "base", "discriminator", "if", "features"],
    ),
    ("alternate", &["alternate", "data", "if", "features"]),
    ("event", &["event", "data", "boxed", "if", "features"]),
    (
        "command",
        &[
            "command",
            "data",
            "returns",
            "boxed",
            "gen",
            "success-response",
            "allow-oob",
            "allow-preconfig",
            "coroutine",
            "if",
            "features",
        ],
    ),
];

/// Reads one expression. A pragma declares nothing.
pub(super) fn read(
    node: &Node,
    docs: &BTreeMap<&str, &Doc>,
    uses: &mut Vec<(String, Location)>,
) -> Result<Option<Declaration>, Fault> {
    if let Some(settings) = node.get("pragma") {
        node.allow_keys("a pragma", &["pragma"])?;
        return check_pragma(settings).map(|()| None);
    }
    let found = KINDS
        .iter()
        .find_map(|&(kind, keys)| Some((kind, keys, node.get(kind)?)));
    let Some((kind, keys, name_node)) = found else {
        let help = "give it one of the keys 'enum', 'struct', 'union', 'alternate', 'command', \
                    'event', 'include' and 'pragma'";
        return Err(Fault::at(
            &node.at,
            "this expression does not say what it defines",
            help,
        ));
    };
    let name = name_node.string(&format!("the name of this {kind}"), "'MyName'")?;
    let at = &name_node.at;
    check_name(name, at, false)?;
    let what = format!("{kind} '{name}'");
    node.allow_keys(&what, keys)?;

    let doc = docs.get(name).copied();
    let mut parts = Parts { doc, uses };
    let mut meta = parts.meta(node, at, doc.map(|doc| &doc.body))?;
    meta.module = at
        .file
        .path
        .file_stem()
        .map(|stem| stem.to_string_lossy().into_owned());
    let body = match kind {
        "command" => command(node, &mut parts)?,
        "event" => {
            let (data, boxed) = payload(node, &mut parts)?;
            Body::Event { data, boxed }
        }
        _ if meta.is_deprecated() || meta.is_unstable() => {
            let message = format!("{what} is a type, so it cannot be deprecated or unstable");
            return Err(Fault::at(
                at,
                message,
                "mark the commands, events or members that use it",
            ));
        }
        _ => type_body(kind, node, &what, &mut parts)?,
    };
    Ok(Some(Declaration {
        name: name.to_owned(),
        at: at.clone(),
        meta,
        body,
    }))
}

/// Pragmas switch off rules of QEMU's house style. None of those is enforced here.
fn check_pragma(settings: &Node) -> Result<(), Fault> {
    const KNOWN: [&str; 7] = [
        "doc-required",
        "command-name-exceptions",
        "command-returns-exceptions",
        "documentation-exceptions",
        "member-name-exceptions",
        "returns-whitelist",
        "name-case-whitelist",
    ];
    let entries = settings.map("a pragma", "{ 'doc-required': true }")?;
    settings.allow_keys("a pragma", &KNOWN)?;
    for entry in entries {
        let what = format!("'{}'", entry.key);
        if entry.key != "doc-required" {
            for name in entry.node.list(&what, "[ 'name' ]")? {
                name.string("an exception", "'name'")?;
            }
        } else if !matches!(entry.node.value, Value::Bool(_)) {
            return Err(entry
                .node
                .mismatch(&what, "true or false", "'doc-required': true"));
        }
    }
    Ok(())
}

fn type_body(kind: &str, node: &Node, what: &str, parts: &mut Parts<'_>) -> Result<Body, Fault> {
    let data = node.require(
        what,
        "data",
        if kind == "enum" { "[ ... ]" } else { "{ ... }" },
    )?;
    let at_least_one = |branches: Vec<Member>| {
        if branches.is_empty() {
            return Err(Fault::at(
                &data.at,
                format!("{what} has no branches"),
                "add one",
            ));
        }
        Ok(branches)
    };
    Ok(match kind {
        "enum" => {
            node.get("prefix")
                .map(|prefix| prefix.string("'prefix'", "'MY_ENUM'"))
                .transpose()?;
            Body::Enum(parts.enum_values(data)?)
        }
        "struct" => Body::Struct {
            base: node
                .get("base")
                .map(|base| named(base, "a struct's 'base'", parts))
                .transpose()?,
            members: parts.members(data, "a struct's 'data'")?,
        },
        "alternate" => Body::Alternate(at_least_one(parts.branches(data, false)?)?),
        _ if node.get("base").is_none() && node.get("discriminator").is_none() => {
            Body::SimpleUnion(at_least_one(parts.branches(data, false)?)?)
        }
        _ => {
            let base = node.require(what, "base", "{ 'type': 'MyEnum' }")?;
            let tag = node.require(
                what,
                "discriminator",
                "the name of an enum member of its base",
            )?;
            Body::FlatUnion {
                base: members(base, "a union's 'base'", parts)?,
                tag: tag.string("'discriminator'", "'type'")?.to_owned(),
                tag_at: tag.at.clone(),
                branches: parts.branches(data, true)?,
            }
        }
    })
}

fn named(node: &Node, what: &str, parts: &mut Parts<'_>) -> Result<Use, Fault> {
    Ok(Use {
        ty: parts.named_type(node, what)?,
        at: node.at.clone(),
    })
}

fn members(node: &Node, what: &str, parts: &mut Parts<'_>) -> Result<Members, Fault> {
    match node.value {
        Value::Map(_) => parts.members(node, what).map(Members::Inline),
        Value::String(_) => named(node, what, parts).map(Members::Of),
        _ => Err(node.mismatch(
            what,
            "an object or a type's name",
            "{ 'name': 'str' } or 'MyType'",
        )),
    }
}

/// Whether a flag is set. Each can be given only the one `value` that is not its default.
fn flag(node: &Node, key: &str, value: bool) -> Result<bool, Fault> {
    match node.get(key) {
        None => Ok(false),
        Some(Node {
            value: Value::Bool(given),
            ..
        }) if *given == value => Ok(true),
        Some(other) => {
            let message = format!("'{key}' can only be {value}");
            Err(Fault::at(
                &other.at,
                message,
                format!("write '{key}': {value}, or leave it out"),
            ))
        }
    }
}

fn payload(node: &Node, parts: &mut Parts<'_>) -> Result<(Members, bool), Fault> {
    if flag(node, "boxed", true)? {
        let data = node.require("a boxed command or event", "data", "'MyType'")?;
        return Ok((Members::Of(named(data, "boxed 'data'", parts)?), true));
    }
    let data = node
        .get("data")
        .map(|data| members(data, "'data'", parts))
        .transpose()?;
    Ok((data.unwrap_or(Members::Inline(Vec::new())), false))
}

fn command(node: &Node, parts: &mut Parts<'_>) -> Result<Body, Fault> {
    let flags = Flags {
        open_arguments: flag(node, "gen", false)?,
        silent_success: flag(node, "success-response", false)?,
        allow_oob: flag(node, "allow-oob", true)?,
        allow_preconfig: flag(node, "allow-preconfig", true)?,
        coroutine: flag(node, "coroutine", true)?,
    };
    if let (true, Some(coroutine)) = (flags.allow_oob, node.get("coroutine")) {
        let message = "a command cannot have both 'allow-oob' and 'coroutine'";
        return Err(Fault::at(&coroutine.at, message, "remove one of them"));
    }
    let (data, boxed) = payload(node, parts)?;
    let returns = node
        .get("returns")
        .map(|returns| parts.ty(returns, "'returns'"))
        .transpose()?;
    Ok(Body::Command {
        data,
        boxed,
        returns,
        flags,
    })
}
