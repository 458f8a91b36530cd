//! The rustdoc and attributes of generated items.

use std::fmt::Write;

use super::markdown::{self, code};
use super::{Emitter, Reader};
use crate::model::Meta;

/// Something from the schema that gets docs.
#[derive(Clone, Copy)]
pub(super) struct Item<'a> {
    noun: &'a str,
    wire_name: &'a str,
    pub meta: &'a Meta,
    /// The definition that it is a part of, whose releases it need not repeat.
    parent: Option<&'a Meta>,
    /// A sentence of ours, in Markdown.
    note: &'a str,
}

impl<'a> Item<'a> {
    pub fn definition(noun: &'a str, wire_name: &'a str, meta: &'a Meta) -> Self {
        Self {
            noun,
            wire_name,
            meta,
            parent: None,
            note: "",
        }
    }

    pub fn part(noun: &'a str, wire_name: &'a str, meta: &'a Meta, parent: &'a Meta) -> Self {
        Self {
            parent: Some(parent),
            ..Self::definition(noun, wire_name, meta)
        }
    }

    pub fn noting(self, note: &'a str) -> Self {
        Self { note, ..self }
    }

    fn to_markdown(self) -> String {
        let Self {
            noun,
            wire_name,
            meta,
            parent,
            note,
        } = self;
        let mut text = markdown::from_schema(&meta.doc);
        if text.is_empty() {
            text = format!("The {noun} `{wire_name}`.");
        } else if matches!(noun, "command" | "event") {
            let _ = write!(text, "\n\nOn the wire: `{wire_name}`.");
        }
        if !note.is_empty() {
            let _ = write!(text, "\n\n{note}");
        }
        match &meta.releases {
            Some(releases) if parent.is_none_or(|parent| parent.releases != meta.releases) => {
                let _ = write!(text, "\n\nReleases: {releases}.");
            }
            _ => {}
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
}

impl Emitter<'_> {
    /// The docs, search alias and deprecation of an item called `rust_name`.
    pub(super) fn docs(&mut self, item: Item<'_>, rust_name: &str) {
        self.doc(&item.to_markdown());
        self.alias(item.wire_name, rust_name);
        self.deprecation(item.meta);
    }

    /// Markdown with no control character but LF.
    pub(super) fn doc(&mut self, markdown: &str) {
        match self.reader {
            Reader::Compiler => line!(self, "#[doc = {markdown:?}]"),
            Reader::Person => markdown
                .split('\n')
                .for_each(|text| line!(self, "/// {text}")),
        }
    }

    /// Lets a search for the wire name find the item. Rustdoc ignores case by itself.
    pub(super) fn alias(&mut self, wire_name: &str, rust_name: &str) {
        if !wire_name.eq_ignore_ascii_case(rust_name) {
            line!(self, "#[doc(alias = {wire_name:?})]");
        }
    }

    pub(super) fn deprecation(&mut self, meta: &Meta) {
        match meta
            .feature("deprecated")
            .map(|feature| markdown::one_line(&feature.doc))
            .as_deref()
        {
            None => {}
            Some("") => line!(
                self,
                "#[deprecated = \"the schema marks it as deprecated\"]"
            ),
            Some(note) => line!(self, "#[deprecated = {note:?}]"),
        }
    }
}
