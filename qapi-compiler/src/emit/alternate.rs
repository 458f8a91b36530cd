//! Alternates: enums whose variant is chosen by the JSON kind of the value.

use std::fmt::Write;

use super::Emitter;
use super::docs::Item;
use crate::model::{Builtin, JsonKind, Member, TypeDef, TypeRef};
use crate::names;

const NULL: TypeRef = TypeRef::Builtin(Builtin::Null);

/// A branch's variant. That of null is always `Null`.
pub(crate) fn variant(branch: &Member) -> String {
    if branch.ty == NULL {
        "Null".to_owned()
    } else {
        names::variant(&branch.name)
    }
}

impl Emitter<'_> {
    pub(super) fn alternate(&mut self, def: &TypeDef, name: &str, branches: &[Member]) {
        let kind_of = |branch| {
            self.model
                .json_kind(branch)
                .expect("a branch has one JSON kind")
        };
        let mut by_kind: Vec<_> = branches
            .iter()
            .map(|branch| (kind_of(&branch.ty), branch))
            .collect();

        self.docs(Item::definition("alternate", &def.name, &def.meta), name);
        line!(
            self,
            "#[derive(Debug, Clone, PartialEq)] pub enum {name} {{"
        );
        let (mut decode, mut view) = (String::new(), String::new());
        for &(kind, branch) in &by_kind {
            let variant = variant(branch);
            let on_the_wire = format!("On the wire: {kind}.");
            let item = Item::part("branch", &branch.name, &branch.meta, &def.meta);
            self.docs(item.noting(&on_the_wire), &variant);
            if kind == JsonKind::Null {
                line!(self, "Null,");
                decode.push_str("rt::JsonKind::Null => Self::Null,");
                view.push_str("Self::Null => rt::View::Null,");
            } else {
                let stored = self.stored_type(Some(def), &branch.ty);
                line!(self, "{variant}({stored}),");
                let _ = write!(
                    decode,
                    "rt::JsonKind::{kind:?} => input.variant(Self::{variant}),"
                );
                let _ = write!(view, "Self::{variant}(value) => rt::Wire::view(value),");
            }
        }
        line!(self, "}}");

        for branch in branches {
            self.branch_conversions(def, name, branch);
        }

        // The placeholder is of the simplest branch, since an object might hold this type again.
        by_kind.sort_by_key(|&(kind, _)| kind);
        let kinds: Vec<_> = by_kind.iter().map(|(kind, _)| kind.to_string()).collect();
        let refuse = format!("input.refuse({:?})", kinds.join(" or "));
        let _ = match by_kind[0] {
            (JsonKind::Null, _) => write!(decode, "_ => {{ {refuse}; Self::Null }}"),
            (_, simplest) => write!(
                decode,
                "_ => {refuse}.variant(Self::{}),",
                variant(simplest)
            ),
        };
        self.wire_impl(
            name,
            &format!("match input.kind() {{ {decode} }}"),
            &format!("match self {{ {view} }}"),
        );
    }

    fn branch_conversions(&mut self, def: &TypeDef, name: &str, branch: &Member) {
        let variant = variant(branch);
        let source = self.scope.rust_type(&branch.ty);
        let body = if branch.ty == NULL {
            "Self::Null".to_owned()
        } else if self.boxes.is_boxed(def, &branch.ty) {
            format!("Self::{variant}(Box::new(value))")
        } else {
            format!("Self::{variant}(value)")
        };
        self.conversion(&source, name, &body);
        if branch.ty == TypeRef::Builtin(Builtin::Str) {
            self.conversion("&str", name, &format!("Self::{variant}(value.to_owned())"));
        }
    }
}
