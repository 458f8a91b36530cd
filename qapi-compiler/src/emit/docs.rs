//! The rustdoc and attributes of generated items.

use std::fmt::Write;

use proc_macro2::TokenStream;
use quote::quote;

use super::markdown::{self, code};
use super::{Emitter, Reader};
use crate::lower::{Origin, Struct};
use crate::model::Meta;

impl Emitter<'_> {
    /// The docs, search alias and deprecation of an item called `rust_name`. `note` is a sentence
    /// of ours, in Markdown, or nothing.
    pub(super) fn docs(self, origin: &Origin<'_>, rust_name: &str, note: &str) -> TokenStream {
        let mut docs = self.doc(&describe(origin, note));
        docs.extend(self.search_alias(origin.wire_name, rust_name));
        docs.extend(self.deprecation(origin.meta));
        docs
    }

    /// Markdown with no control character but LF.
    pub(super) fn doc(self, markdown: &str) -> TokenStream {
        match self.reader {
            Reader::Compiler => quote!(#[doc = #markdown]),
            Reader::Person => {
                let lines = markdown.split('\n').map(|line| format!(" {line}"));
                quote!(#(#[doc = #lines])*)
            }
        }
    }

    /// Lets a search for the wire name find the item. Rustdoc ignores case by itself.
    pub(super) fn search_alias(self, wire_name: &str, rust_name: &str) -> Option<TokenStream> {
        (!wire_name.eq_ignore_ascii_case(rust_name)).then(|| quote!(#[doc(alias = #wire_name)]))
    }

    pub(super) fn deprecation(self, meta: &Meta) -> Option<TokenStream> {
        let mut note = markdown::one_line(&meta.feature("deprecated")?.doc);
        // A bundled binding has prose only on machines with `QAPI_DOCS`, which changes just docs.
        if note.is_empty() || self.schema.release.is_some() {
            note = "the schema marks it as deprecated".to_owned();
        }
        Some(quote!(#[deprecated = #note]))
    }

    /// Tells a struct apart from the command of the same name, since `execute` takes only that.
    pub(super) fn struct_note(self, item: &Struct<'_>) -> String {
        let name = &item.name;
        if !self.binding.twins.contains(name) {
            return String::new();
        }
        format!(
            "This is not a command, only the arguments of one. To run it, use [`commands::{name}`]."
        )
    }
}

fn describe(origin: &Origin<'_>, note: &str) -> String {
    let Origin {
        noun,
        wire_name,
        meta,
        parent,
    } = *origin;
    let is_message = matches!(noun, "command" | "event");
    let mut text = markdown::from_schema(&meta.doc);
    if text.is_empty() {
        text = format!("The {noun} `{wire_name}`.");
    } else if is_message {
        let _ = write!(text, "\n\nOn the wire: `{wire_name}`.");
    }
    if !note.is_empty() {
        let _ = write!(text, "\n\n{note}");
    }
    let repeats_parent = parent.is_some_and(|parent| parent.releases == meta.releases);
    if let Some(releases) = meta
        .releases
        .as_ref()
        .filter(|it| !repeats_parent && !it.0.is_empty())
    {
        let within = if is_message {
            ""
        } else {
            ", within this binding"
        };
        let _ = write!(text, "\n\nReleases{within}: {releases}.");
    }
    if let Some(releases) = &meta.required_in {
        let _ = write!(text, "\n\nRequired in {releases}.");
    }
    if let Some(condition) = &meta.condition {
        let _ = write!(
            text,
            "\n\nOnly in builds with {}.",
            code(&condition.to_string())
        );
    }
    for feature in &meta.features {
        let _ = match &*feature.name {
            "deprecated" => write!(text, "\n\n**Deprecated**"),
            "unstable" => write!(text, "\n\n**Unstable**"),
            name => write!(text, "\n\nFeature `{name}`"),
        };
        if let Some(condition) = &feature.condition {
            let _ = write!(text, " in builds with {}", code(&condition.to_string()));
        }
        let _ = match &*markdown::one_line(&feature.doc) {
            "" => write!(text, "."),
            description => write!(text, ": {description}"),
        };
    }
    if let Some(link) = &meta.link {
        let _ = write!(text, "\n\nSee [QEMU's manual]({link}).");
    }
    text
}
