//! Enums.

use std::fmt::Write;

use super::Emitter;
use super::docs::Item;
use crate::model::{EnumValue, TypeDef};
use crate::names::{self, UNRECOGNIZED};

impl Emitter<'_> {
    pub(super) fn enumeration(&mut self, def: &TypeDef, name: &str, values: &[EnumValue]) {
        self.docs(Item::definition("enum", &def.name, &def.meta), name);
        line!(self, "#[derive(Clone, PartialEq, Hash)] pub enum {name} {{");
        let (mut table, mut variants) = (String::new(), Vec::new());
        for value in values {
            let variant = names::variant(&value.name);
            self.docs(
                Item::part("value", &value.name, &value.meta, &def.meta),
                &variant,
            );
            line!(self, "{variant},");
            let _ = write!(table, "({:?}, Self::{variant}),", value.name);
            variants.push(variant);
        }
        let variants = variants.join(" ");
        self.doc("A value that the schema lacks. It is written back as it came.");
        line!(self, "{UNRECOGNIZED}(String) }}");

        line!(
            self,
            "impl {name} {{ const WIRE_NAMES: &'static [(&'static str, Self)] = &[{table}];"
        );
        self.doc("The name on the wire.");
        line!(
            self,
            "#[inline] pub fn as_str(&self) -> &str {{
                if let Self::{UNRECOGNIZED}(name) = self {{ name }} else {{ rt::enum_name(self, Self::WIRE_NAMES) }}
            }} }}
            impl Eq for {name} {{}}
            impl rt::fmt::Debug for {name} {{
                #[inline] fn fmt(&self, f: &mut rt::fmt::Formatter<'_>) -> rt::fmt::Result {{
                    rt::debug_enum(self, Self::WIRE_NAMES, {variants:?}, f)
                }}
            }}
            impl rt::fmt::Display for {name} {{
                #[inline] fn fmt(&self, f: &mut rt::fmt::Formatter<'_>) -> rt::fmt::Result {{ f.pad(self.as_str()) }}
            }}
            impl rt::FromStr for {name} {{
                type Err = rt::Infallible;
                #[inline] fn from_str(name: &str) -> Result<Self, rt::Infallible> {{
                    rt::parse_enum(name, Self::WIRE_NAMES, Self::{UNRECOGNIZED})
                }}
            }}"
        );
        let decode = format!("input.enumeration(Self::WIRE_NAMES, Self::{UNRECOGNIZED})");
        self.wire_impl(name, &decode, "rt::View::Str(self.as_str())");
    }
}
