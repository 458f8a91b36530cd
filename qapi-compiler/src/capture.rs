//! Reads a capture: what `qapi capture` recorded of one QEMU. `docs/captures.md` gives the format.

use std::path::Path;
use std::rc::Rc;

use crate::check::check;
use crate::devices::{self, Contents, Device, Devices, Witness};
use crate::error::{Error, Fault, Location, SourceFile};
use crate::gather::Gather;
use crate::lines::words::{self, Read, unexpected};
use crate::lines::{self, Block, Damage, Place};
use crate::model::Model;
use crate::{Interface, Release};

/// The first word of every capture.
const FORMAT: &str = "qapi-capture";

/// The first line. A change of format gets a new number, and keeps reading this one.
pub const FORMAT_LINE: &str = "qapi-capture 1";

/// The last line, without which a file that was cut between two lines would pass.
pub const LAST_LINE: &str = "end";

const HELP: &str =
    "`qapi capture` writes this file; restore it from version control, or capture again";

/// The interface and the devices of one QEMU.
#[derive(Debug, Clone)]
pub struct Capture {
    pub release: Release,
    pub interface: Interface,
    pub model: Model,
    pub devices: Devices,
}

/// Whether a file is meant as a capture, even if little or nothing of it is left.
pub(crate) fn is_capture(file: &SourceFile) -> bool {
    match file.text.trim_ascii() {
        "" => file.path.extension().is_some_and(|it| it == "qapi"),
        text => text.starts_with(FORMAT) || FORMAT.starts_with(text),
    }
}

/// Reads and checks the text of a capture, which errors call `path`.
pub fn parse(path: &Path, text: &str) -> Result<Capture, Error> {
    read(&Rc::new(SourceFile {
        path: path.to_owned(),
        text: text.to_owned(),
        included_from: None,
    }))
}

/// Reads and checks a capture.
pub(crate) fn read(file: &Rc<SourceFile>) -> Result<Capture, Error> {
    let locate = |offset| Location {
        file: file.clone(),
        offset,
    };
    let damaged = |at: Option<&Location>, why: &str| {
        Fault::new(at, format!("the capture is damaged: {why}"), HELP)
    };
    let mut blocks = lines::blocks(&file.text);
    // Blank lines at the top make a block.
    blocks.retain(|block| !block.kind.is_empty() || block.body().next().is_some());
    let is_later = |it: &&Block<'_>| it.kind == FORMAT && it.name.parse().is_ok_and(|n: u64| n > 1);
    if let Some(Block { name, at, .. }) = blocks.first().filter(is_later) {
        let message = format!("the capture is in format {name}, and this version reads format 1");
        let help = "upgrade qapi-schema, or capture again with this version of `qapi`";
        return Err(Fault::at(&locate(at.offset), message, help).into());
    }
    if !blocks.iter().any(|block| block.kind == LAST_LINE) {
        let message = format!("the capture is cut short: its last line must be `{LAST_LINE}`");
        return Err(Fault::at(&locate(file.text.trim_end().len()), message, HELP).into());
    }
    let capture = from_blocks(&blocks, &file.path, &|at| Some(locate(at.offset)))
        .map_err(|Damage { at, why }| damaged(Some(&locate(at.offset)), &why))?;
    if let Some((meta, why)) = lines::dangling_reference(&capture.model) {
        return Err(damaged(meta.origin.as_ref(), &why).into());
    }
    check(&capture.model)?;
    Ok(capture)
}

fn from_blocks(
    blocks: &[Block<'_>],
    path: &Path,
    origin: &dyn Fn(Place) -> Option<Location>,
) -> Result<Capture, Damage> {
    expect_line(&blocks[0], FORMAT_LINE)?;
    let end = blocks.iter().position(|block| block.kind == LAST_LINE);
    let (blocks, ending) = blocks.split_at(end.unwrap_or_default());
    expect_line(&ending[0], LAST_LINE)?;
    if let Some(extra) = ending.get(1) {
        return extra.at.blame(Err(format!("text follows `{LAST_LINE}`")));
    }
    let heading = blocks.get(1).unwrap_or(&ending[0]);
    let (release, interface, target) = heading.at.blame(qemu(heading))?;
    expect_no_body(heading)?;
    let usual = Device {
        targets: target.into_iter().gather(),
        seen: [Witness::File(release, path.display().to_string())].into(),
        ..Device::default()
    };
    let Contents { model, devices } = devices::contents(&blocks[2..], &usual, &|_| true, origin)?;
    Ok(Capture {
        release,
        interface,
        model,
        devices,
    })
}

fn expect_line(block: &Block<'_>, line: &str) -> Result<(), Damage> {
    let words = [block.kind, block.name].into_iter().chain(block.head());
    if !words.filter(|word| !word.is_empty()).eq(line.split(' ')) {
        return block.at.blame(Err(format!("expected the line `{line}`")));
    }
    expect_no_body(block)
}

fn expect_no_body(block: &Block<'_>) -> Result<(), Damage> {
    block.body().next().map_or(Ok(()), |(at, mut words)| {
        at.blame(unexpected(words.next().unwrap_or_default()))
    })
}

/// Reads `qemu 10.0.2 qmp target=x86_64`.
fn qemu(block: &Block<'_>) -> Read<(Release, Interface, Option<String>)> {
    if block.kind != "qemu" {
        return Err("expected a line such as `qemu 10.0.2 qmp`".to_owned());
    }
    let release = match block.name.rsplit_once('.') {
        Some((release, micro)) if micro.parse::<u32>().is_ok() => words::release(release),
        _ => unexpected(block.name),
    };
    let release = release.or_else(|_| unexpected(block.name))?;
    let mut head = block.head();
    let word = head.next().unwrap_or_default();
    let interface = Interface::from_name(word).map_or_else(|| unexpected(word), Ok)?;
    let mut target = None;
    for word in head {
        match word.strip_prefix("target=") {
            Some(name) if devices::is_name(name) => target = Some(name.to_owned()),
            _ => return unexpected(word),
        }
    }
    Ok((release, interface, target))
}
