//! Object types. A union is an enum of its branches, inside a struct if it has common members.

use std::fmt::Write;

use super::Emitter;
use super::docs::Item;
use super::structure::Field;
use crate::model::{Member, Object, TypeDef, Variants};
use crate::names::{self, UNRECOGNIZED};

/// The variant for the releases in which a union had no tag.
pub(crate) const UNTAGGED_VARIANT: &str = "Untagged";

/// Whether this is a union with common members beside its tag, whose enum is a type of its own.
pub(crate) fn has_branch_enum(object: &Object) -> bool {
    object.variants.is_some() && object.members.len() > 1
}

impl Emitter<'_> {
    pub(super) fn object(&mut self, def: &TypeDef, name: &str, object: &Object) {
        let kind = if object.variants.is_some() {
            "union"
        } else {
            "struct"
        };
        self.docs(Item::definition(kind, &def.name, &def.meta), name);
        if let (Some(variants), false) = (&object.variants, has_branch_enum(object)) {
            return self.branch_enum(def, name, object, variants);
        }
        let field = |member| self.object_field(def, object, member);
        let fields: Vec<_> = object.members.iter().map(field).collect();
        self.structure(name, &fields, false);
        if let Some(variants) = &object.variants {
            self.doc(&format!(
                "The branch of a [`{name}`](struct@{name}), chosen by its `{}`.",
                variants.tag
            ));
            self.branch_enum(def, &names::branch_enum(&def.name), object, variants);
        }
    }

    fn object_field<'m>(&self, def: &'m TypeDef, object: &Object, member: &'m Member) -> Field<'m> {
        if !object.is_tag(member) {
            return self.field(Some(def), member, &def.meta);
        }
        let item = Item::part("tag", &member.name, &member.meta, &def.meta);
        let item = item.noting("The variant holds the members that go with it.");
        Field::flat(
            names::field(&member.name),
            item,
            names::branch_enum(&def.name),
        )
    }

    /// The enum of a union's branches, after its docs.
    fn branch_enum(&mut self, def: &TypeDef, name: &str, object: &Object, variants: &Variants) {
        let tag = &variants.tag;
        let (mut read, mut parts) = (String::new(), String::new());
        line!(
            self,
            "#[derive(Debug, Clone, PartialEq)] pub enum {name} {{"
        );
        for (value, branch) in self.model.cases(object) {
            let (wire_name, variant) = (&value.name, names::variant(&value.name));
            self.docs(
                Item::part("branch", wire_name, &value.meta, &def.meta),
                &variant,
            );
            if let Some(branch) = branch {
                let payload = self.scope.rust_type(&branch.ty);
                line!(self, "{variant}({payload}),");
                let _ = write!(read, "{wire_name:?} => members.branch(Self::{variant}),");
                let _ = write!(parts, "Self::{variant}(branch) => ({wire_name:?}, branch),");
            } else {
                line!(self, "{variant},");
                let _ = write!(read, "{wire_name:?} => Self::{variant},");
                let _ = write!(parts, "Self::{variant} => ({wire_name:?}, &rt::Empty),");
            }
        }
        let mut read_tag = format!("let (name, tag) = members.tag({tag:?});");
        let mut write = format!("output.branch({tag:?}, self.parts());");
        if let Some(untagged) = &variants.untagged {
            let payload = self.scope.rust_type(untagged);
            self.doc(&format!(
                "The form without `{tag}`, which some releases use. Its `tag()` is empty."
            ));
            line!(self, "{UNTAGGED_VARIANT}({payload}),");
            let _ = write!(parts, "Self::{UNTAGGED_VARIANT}(branch) => (\"\", branch),");
            read_tag = format!(
                "let Some((name, tag)) = members.optional_tag({tag:?}) else {{
                    return members.branch(Self::{UNTAGGED_VARIANT});
                }};"
            );
            write = format!(
                "if let Self::{UNTAGGED_VARIANT}(branch) = self {{ rt::Object::write(branch, output); }} else {{ {write} }}"
            );
        }
        self.doc("A branch that the schema lacks. It is written back as it came.");
        line!(
            self,
            "{UNRECOGNIZED}(rt::UnrecognizedBranch) }} impl {name} {{"
        );
        self.doc(&format!("The value of `{tag}` on the wire."));
        line!(
            self,
            "#[inline] pub fn tag(&self) -> &str {{ self.parts().0 }}
            #[inline] fn parts(&self) -> (&str, &dyn rt::Object) {{
                match self {{ {parts} Self::{UNRECOGNIZED}(branch) => (&branch.tag, &branch.members) }}
            }} }}"
        );
        let read = format!(
            "{read_tag} match name {{ {read} _ => Self::{UNRECOGNIZED}(members.unrecognized(tag)) }}"
        );
        self.object_impl(name, &read, &write);
    }
}
