//! Reads the parts that definitions share: names, conditions, features, types and members.

use std::collections::BTreeSet;

use crate::condition::is_symbol;
use crate::error::{Fault, Location};
use crate::model::{Condition, EnumValue, Feature, Member, Meta, TypeRef};
use crate::syntax::{Doc, Entry, Node, Value};

/// Reads the parts of one definition.
pub(super) struct Parts<'a> {
    pub doc: Option<&'a Doc>,
    /// Each use of a defined type's name, to be looked up once all definitions are known.
    pub uses: &'a mut Vec<(String, Location)>,
}

/// Checks the form of a name. Its case is house style, and left alone.
pub(crate) fn is_name(name: &str, may_start_with_digit: bool) -> bool {
    let is_domain = |domain: &str| {
        !domain.is_empty()
            && domain
                .bytes()
                .all(|b| b.is_ascii_alphanumeric() || b == b'.' || b == b'-')
    };
    let stem = match name
        .strip_prefix("__")
        .and_then(|rest| rest.split_once('_'))
    {
        Some((domain, stem)) if is_domain(domain) => stem,
        _ => name,
    };
    let starts_well =
        |c: char| c.is_ascii_alphabetic() || (may_start_with_digit && c.is_ascii_digit());
    stem.starts_with(starts_well)
        && stem
            .bytes()
            .all(|b| b.is_ascii_alphanumeric() || b == b'-' || b == b'_')
}

pub(super) fn check_name(
    name: &str,
    at: &Location,
    may_start_with_digit: bool,
) -> Result<(), Fault> {
    if is_name(name, may_start_with_digit) {
        return Ok(());
    }
    let start = if may_start_with_digit {
        "a letter or digit"
    } else {
        "a letter"
    };
    let help = format!("start with {start}, and go on with letters, digits, - and _");
    Err(Fault::at(
        at,
        format!("'{}' is not a valid name", name.escape_debug()),
        help,
    ))
}

fn condition(node: &Node, is_nested: bool) -> Result<Condition, Fault> {
    const EXAMPLE: &str = "'CONFIG_A' or { 'all': [ 'CONFIG_A', { 'not': 'CONFIG_B' } ] }";
    let invalid = |message| {
        Err(Fault::at(
            &node.at,
            message,
            format!("write it like {EXAMPLE}"),
        ))
    };
    let operands = |list: &Node, is_nested| match list.list("the operands", EXAMPLE)? {
        [] => Err(Fault::at(
            &list.at,
            "a condition has no operands",
            "add one, or remove the condition",
        )),
        operands => operands
            .iter()
            .map(|operand| condition(operand, is_nested))
            .collect(),
    };
    match &node.value {
        Value::String(text) if text.trim().is_empty() => invalid("a condition is empty"),
        Value::String(text) if is_nested && !is_symbol(text) => {
            invalid("an operand must be a plain symbol")
        }
        Value::String(text) => Ok(Condition::from_text(text)),
        // Up to QEMU 6.1, a list of C expressions that must all hold.
        Value::List(list)
            if !is_nested && list.iter().all(|n| matches!(n.value, Value::String(_))) =>
        {
            Ok(Condition::join(operands(node, false)?, Condition::All))
        }
        Value::Map(entries) => {
            node.allow_keys("a condition", &["all", "any", "not"])?;
            match &entries[..] {
                [Entry { key, node, .. }] if key == "all" => {
                    Ok(Condition::All(operands(node, true)?))
                }
                [Entry { key, node, .. }] if key == "any" => {
                    Ok(Condition::Any(operands(node, true)?))
                }
                [Entry { node, .. }] => Ok(Condition::Not(Box::new(condition(node, true)?))),
                _ => invalid("a condition needs exactly one of 'all', 'any' and 'not'"),
            }
        }
        _ => Err(node.mismatch("a condition", "a string or an object", EXAMPLE)),
    }
}

fn optional_condition(owner: &Node) -> Result<Option<Condition>, Fault> {
    owner
        .get("if")
        .map(|node| condition(node, false))
        .transpose()
}

/// The main part of an item that is written either as that part alone, or as an object that holds
/// it under the first of `keys`.
fn short_or_long<'n>(
    node: &'n Node,
    what: &str,
    keys: &[&str],
    example: &str,
) -> Result<&'n Node, Fault> {
    if !matches!(node.value, Value::Map(_)) {
        return Ok(node);
    }
    let main = node.require(what, keys[0], example)?;
    node.allow_keys(what, keys)?;
    Ok(main)
}

impl Parts<'_> {
    /// The `if` and `features` of `owner`, which need not be an object.
    pub fn meta(&self, owner: &Node, at: &Location, doc: Option<&String>) -> Result<Meta, Fault> {
        Ok(Meta {
            condition: optional_condition(owner)?,
            features: owner
                .get("features")
                .map_or(Ok(Vec::new()), |list| self.features(list))?,
            doc: doc.cloned().unwrap_or_default(),
            origin: Some(at.clone()),
            ..Meta::default()
        })
    }

    fn member_meta(&self, owner: &Node, name: &str, at: &Location) -> Result<Meta, Fault> {
        self.meta(owner, at, self.doc.and_then(|doc| doc.members.get(name)))
    }

    fn features(&self, list: &Node) -> Result<Vec<Feature>, Fault> {
        let mut seen = BTreeSet::new();
        let mut features = Vec::new();
        for node in list.list("'features'", "[ 'deprecated' ]")? {
            let name_node = short_or_long(node, "a feature", &["name", "if"], "'my-feature'")?;
            let name = name_node.string("a feature's name", "'my-feature'")?;
            check_name(name, &name_node.at, false)?;
            if !seen.insert(name.replace('_', "-")) {
                let message = format!("the feature '{name}' is given twice");
                return Err(Fault::at(&name_node.at, message, "remove one of them"));
            }
            features.push(Feature {
                name: name.to_owned(),
                condition: optional_condition(node)?,
                doc: self
                    .doc
                    .and_then(|doc| doc.features.get(name))
                    .cloned()
                    .unwrap_or_default(),
            });
        }
        Ok(features)
    }

    /// A type given by name alone.
    pub fn named_type(&mut self, node: &Node, what: &str) -> Result<TypeRef, Fault> {
        let ty = TypeRef::from_name(node.string(what, "'MyType'")?);
        if let TypeRef::Named(name) = &ty {
            self.uses.push((name.clone(), node.at.clone()));
        }
        Ok(ty)
    }

    /// A type, or a list of one.
    pub fn ty(&mut self, node: &Node, what: &str) -> Result<TypeRef, Fault> {
        match &node.value {
            Value::String(_) => self.named_type(node, what),
            Value::List(elements) => match &elements[..] {
                [element] => Ok(TypeRef::List(Box::new(
                    self.named_type(element, "a list's element type")?,
                ))),
                _ => Err(Fault::at(
                    &node.at,
                    "a list type names exactly one type",
                    "write it like [ 'str' ]",
                )),
            },
            _ => Err(node.mismatch(
                what,
                "a type's name or a list of one",
                "'str' or [ 'MyType' ]",
            )),
        }
    }

    pub fn enum_values(&self, data: &Node) -> Result<Vec<EnumValue>, Fault> {
        let value = |node: &Node| {
            let name_node =
                short_or_long(node, "an enum value", &["name", "if", "features"], "'on'")?;
            let name = name_node.string("an enum value", "'on'")?;
            check_name(name, &name_node.at, true)?;
            Ok(EnumValue {
                name: name.to_owned(),
                meta: self.member_meta(node, name, &name_node.at)?,
            })
        };
        data.list("an enum's 'data'", "[ 'on', 'off' ]")?
            .iter()
            .map(value)
            .collect()
    }

    pub fn members(&mut self, data: &Node, what: &str) -> Result<Vec<Member>, Fault> {
        let entries = data.map(what, "{ 'name': 'str', '*size': 'int' }")?;
        let member = |entry: &Entry| {
            let name = entry.key.strip_prefix('*').unwrap_or(&entry.key);
            check_name(name, &entry.at, false)?;
            self.member(entry, name, "a member", &["type", "if", "features"])
        };
        entries.iter().map(member).collect()
    }

    /// The branches of a union or alternate. Those of a flat union are named by enum values.
    pub fn branches(&mut self, data: &Node, is_flat_union: bool) -> Result<Vec<Member>, Fault> {
        let branch = |entry: &Entry| {
            check_name(&entry.key, &entry.at, is_flat_union)?;
            self.member(entry, &entry.key, "a branch", &["type", "if"])
        };
        data.map("'data'", "{ 'branch': 'MyType' }")?
            .iter()
            .map(branch)
            .collect()
    }

    fn member(
        &mut self,
        entry: &Entry,
        name: &str,
        what: &str,
        keys: &[&str],
    ) -> Result<Member, Fault> {
        let type_node = short_or_long(
            &entry.node,
            what,
            keys,
            "'MyType', defining that type on its own",
        )?;
        Ok(Member {
            name: name.to_owned(),
            ty: self.ty(type_node, "a type")?,
            optional: name.len() != entry.key.len(),
            meta: self.member_meta(&entry.node, name, &entry.at)?,
        })
    }
}
