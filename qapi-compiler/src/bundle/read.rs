//! Reads a bundle's text.

use std::cell::OnceCell;
use std::ops::RangeInclusive;

use super::{Bundle, Entry, FORMAT_LINE, Interface, Record, ReleaseInfo};
use crate::check;
use crate::error::{Error, Fault};
use crate::lines::words::{self, Read, unescape, unexpected};
use crate::lines::{self, Block, Damage};
use crate::model::Model;
use crate::release::Release;

const HELP: &str =
    "`qapi import` writes this data; restore it from version control, or import again";

fn damaged(Damage { at, why }: Damage) -> Error {
    let message = format!("line {} of the interface data: {why}", at.line_number);
    Fault::new(None, message, HELP).into()
}

/// Reads the releases, and finds where each entry lies.
pub(super) fn index(text: &str) -> Result<Bundle<'_>, Error> {
    let text = text.trim_start_matches('\u{feff}');
    let first = text.lines().next().unwrap_or_default();
    if first != FORMAT_LINE {
        let (message, help) = match first.strip_prefix("qapi-interfaces ") {
            Some(_) => (
                "the interface data is in a newer format",
                "upgrade qapi-schema",
            ),
            None => (
                "this is not interface data",
                "name a file that `qapi import` wrote",
            ),
        };
        return Err(Fault::new(None, message, help).into());
    }
    let mut bundle = Bundle::default();
    for block in lines::blocks(text).into_iter().skip(1) {
        if block.kind == "release" {
            let (release, info) = block.at.blame(release(&block)).map_err(damaged)?;
            bundle.releases.insert(release, info);
        } else {
            bundle.entries.entry(block.name).or_default().push(Entry {
                block,
                is_message: block.kind == "command" || block.kind == "event",
                record: OnceCell::new(),
            });
        }
    }
    Ok(bundle)
}

/// Checks a model from data that anyone may have written, as the resolver checks one from files.
pub(super) fn check(model: &Model, interface: Interface, release: Release) -> Result<(), Error> {
    if let Some((_, why)) = lines::dangling_reference(model) {
        let message = format!("{interface} {release} in the interface data: {why}");
        return Err(Fault::new(None, message, HELP).into());
    }
    check::check(model)
}

fn release(block: &Block<'_>) -> Read<(Release, ReleaseInfo)> {
    let mut info = ReleaseInfo {
        interfaces: Vec::new(),
        commit: None,
    };
    for word in block.head().chain(block.body().flat_map(|line| line.1)) {
        match (Interface::from_name(word), word.strip_prefix("commit=")) {
            (Some(interface), _) => info.interfaces.push(interface),
            (_, Some(commit)) => info.commit = Some(unescape(commit)?),
            _ => return unexpected(word),
        }
    }
    Ok((words::release(block.name)?, info))
}

/// Reads `5.0`, `5.0..6.2` or `5.0..`.
fn span(text: &str) -> Read<RangeInclusive<Release>> {
    let (first, last) = text.split_once("..").unwrap_or((text, text));
    let last = if last.is_empty() {
        Release::new(u32::MAX, 0)
    } else {
        words::release(last)?
    };
    Ok(words::release(first)?..=last)
}

pub(super) fn record(block: &Block<'_>) -> Result<Record, Error> {
    let (mut spans, mut rest) = (Vec::new(), Vec::new());
    for word in block.head() {
        let (key, value) = word.split_once('=').unwrap_or((word, ""));
        let Some(interface) = Interface::from_name(key) else {
            rest.push(word);
            continue;
        };
        for text in value.split(',') {
            spans.push((interface, block.at.blame(span(text)).map_err(damaged)?));
        }
    }
    let definition = lines::definition(block, rest.into_iter(), &|_| None).map_err(damaged)?;
    Ok(Record { definition, spans })
}
