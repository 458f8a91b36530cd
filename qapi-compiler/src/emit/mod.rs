//! From a checked model to Rust source. Nothing here can fail.
//!
//! The output is text, which rustc's own lexer turns into tokens far faster than an unoptimised
//! macro can build them. It is safe as text because a schema's strings enter it in two ways
//! only: as a checked name, or quoted by `{:?}`.

/// Appends a formatted line to the output.
macro_rules! line {
    ($emitter:expr, $($format:tt)*) => {
        $emitter.push_line(format_args!($($format)*))
    };
}

mod alternate;
mod boxes;
mod docs;
mod enumeration;
mod markdown;
mod messages;
mod scope;
mod server;
mod structure;
mod union;

use std::fmt::{self, Write};

pub(crate) use alternate::variant as alternate_variant;
pub(crate) use structure::EXTRA_FIELD;
pub(crate) use union::{UNTAGGED_VARIANT, has_branch_enum};

use crate::model::{Model, Shape};
use crate::{Schema, names};
use boxes::Boxes;
use scope::Scope;

/// What to generate beside the types, commands and events.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Options {
    /// The module `server`, with a trait of handlers and its dispatch.
    pub server: bool,
    /// The same, with async handlers too.
    pub async_server: bool,
}

/// Opens each generated module, since the caller may have turned the implicit prelude off.
const PRELUDE: &str = "#[allow(unused_imports)] use ::std::prelude::v1::*;";

/// Who reads the output.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Reader {
    /// Only rustc: each item's docs are one attribute, which it handles faster.
    Compiler,
    /// People too: docs are `///` lines.
    Person,
}

/// The items of a binding's module. They expect the runtime to be in scope as `rt`.
pub(crate) fn emit(schema: &Schema, options: &Options, reader: Reader) -> String {
    let model = &schema.model;
    let mut emitter = Emitter {
        model,
        boxes: Boxes::new(model),
        reader,
        scope: Scope::root(),
        output: String::new(),
    };
    line!(emitter, "{PRELUDE}");
    for def in model.types.values() {
        let name = names::type_name(&def.name);
        match &def.shape {
            Shape::Enum(values) => emitter.enumeration(def, &name, values),
            Shape::Alternate(branches) => emitter.alternate(def, &name, branches),
            Shape::Object(object) => emitter.object(def, &name, object),
        }
    }
    emitter.commands();
    emitter.events();
    emitter.commands_trait();
    if options.server || options.async_server {
        emitter.server(schema.release, options.async_server);
    }
    emitter.output
}

struct Emitter<'a> {
    model: &'a Model,
    boxes: Boxes<'a>,
    reader: Reader,
    /// How names are spelt in the module that is being written.
    scope: Scope,
    output: String,
}

impl Emitter<'_> {
    fn push_line(&mut self, text: fmt::Arguments<'_>) {
        // Writing to a `String` cannot fail.
        let _ = self.output.write_fmt(text);
        self.output.push('\n');
    }

    /// serde's traits, each a single call into the runtime.
    fn serde(&mut self, name: &str) {
        let result = self.scope.result;
        line!(
            self,
            "impl rt::Serialize for {name} {{
                fn serialize<S: rt::Serializer>(&self, serializer: S) -> {result}<S::Ok, S::Error> {{
                    rt::serialize(self, serializer)
                }}
            }}
            impl<'de> rt::Deserialize<'de> for {name} {{
                fn deserialize<D: rt::Deserializer<'de>>(deserializer: D) -> {result}<Self, D::Error> {{
                    rt::deserialize(deserializer)
                }}
            }}"
        );
    }

    /// `rt::Object` from the bodies of its two methods, and serde's traits.
    ///
    /// Like every generated function they are `#[inline]`, so that rustc makes machine code only
    /// for those that a program uses.
    fn object_impl(&mut self, name: &str, read: &str, write: &str) {
        let members = if read == "Self {}" { "_" } else { "members" };
        let output = if write.is_empty() { "_" } else { "output" };
        line!(
            self,
            "impl rt::Object for {name} {{
                #[inline] fn read({members}: &mut rt::Members<'_>) -> Self {{ {read} }}
                #[inline] fn write(&self, {output}: &mut dyn rt::Output) {{ {write} }}
            }}"
        );
        self.serde(name);
    }

    /// `rt::Wire` from the bodies of its two methods, and serde's traits.
    fn wire_impl(&mut self, name: &str, decode: &str, view: &str) {
        line!(
            self,
            "impl rt::Wire for {name} {{
                #[inline] fn decode(input: rt::Input<'_>) -> Self {{ {decode} }}
                #[inline] fn view(&self) -> rt::View<'_> {{ {view} }}
            }}"
        );
        self.serde(name);
    }

    /// `From<source>`, in which `body` finds its argument as `value`.
    fn conversion(&mut self, source: &str, target: &str, body: &str) {
        let from = self.scope.from;
        let value = if body.contains("value") { "value" } else { "_" };
        line!(
            self,
            "impl {from}<{source}> for {target} {{ #[inline] fn from({value}: {source}) -> Self {{ {body} }} }}"
        );
    }
}
