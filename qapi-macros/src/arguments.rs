//! Reads the macro's arguments.

use proc_macro2::{Span, TokenStream, TokenTree};
use qapi_compiler::{Interface, Options};
use syn::ext::IdentExt;
use syn::parse::{Parse, ParseStream};
use syn::token::Bracket;
use syn::{Error, Ident, Result, Token};

use crate::text::Text;

const SOURCES: &str = "expected a schema: \"path/to/schema.json\", a list of such paths, or `qmp`, \
                       `qga` or `qsd` with a release, as in `qmp = \"10.0\"`";

pub(crate) struct Arguments {
    pub source: Source,
    /// Where to show an error that no single string is to blame for.
    pub source_span: Span,
    pub settings: Settings,
}

pub(crate) enum Source {
    /// Versions of one schema, oldest first.
    Files(Vec<Text>),
    Bundled {
        interface: Interface,
        first: Text,
        last: Option<Text>,
    },
}

/// The arguments that may be left out.
#[derive(Default)]
pub(crate) struct Settings {
    pub only: Option<Vec<Text>>,
    /// Captures to merge into bundled releases.
    pub also: Vec<Text>,
    pub devices: Vec<Text>,
    pub options: Options,
    /// The path of the crate that generated code calls.
    pub runtime: Option<TokenStream>,
}

impl Parse for Arguments {
    fn parse(input: ParseStream<'_>) -> Result<Self> {
        let (mut source, mut settings) = (None, Settings::default());
        while !input.is_empty() {
            if let Some(found @ (span, _)) = argument(input, &mut settings)? {
                if source.replace(found).is_some() {
                    let message = "a binding has one schema; for versions of it write a list or a \
                                   range, and give any other schema a module of its own";
                    return Err(Error::new(span, message));
                }
            }
            if !input.is_empty() {
                input.parse::<Token![,]>()?;
            }
        }
        let (source_span, source) = source.ok_or_else(|| Error::new(Span::call_site(), SOURCES))?;
        Ok(Self {
            source,
            source_span,
            settings,
        })
    }
}

impl Arguments {
    /// Every string among them.
    pub fn texts(&self) -> impl Iterator<Item = &Text> {
        let source: Vec<_> = match &self.source {
            Source::Files(paths) => paths.iter().collect(),
            Source::Bundled { first, last, .. } => [first].into_iter().chain(last).collect(),
        };
        source
            .into_iter()
            .chain(&self.settings.also)
            .chain(self.settings.only.iter().flatten())
            .chain(&self.settings.devices)
    }
}

/// Reads one argument: a source, which it returns, or one of the `settings`.
fn argument(input: ParseStream<'_>, settings: &mut Settings) -> Result<Option<(Span, Source)>> {
    if input.peek(Bracket) {
        let (span, paths) = Text::parse_list(input)?;
        if paths.is_empty() {
            return Err(Error::new(span, SOURCES));
        }
        return Ok(Some((span, Source::Files(paths))));
    }
    if Text::is_next(input) {
        return path(input).map(|path| Some((path.span, Source::Files(vec![path]))));
    }
    let key = Ident::parse_any(input).map_err(|error| Error::new(error.span(), SOURCES))?;
    let name = key.to_string();
    if let Some(interface) = Interface::from_name(&name) {
        input.parse::<Token![=]>()?;
        let (first, last) = (input.parse()?, range_end(input)?);
        return Ok(Some((
            key.span(),
            Source::Bundled {
                interface,
                first,
                last,
            },
        )));
    }
    match &*name {
        "only" => {
            let example = "`only = [\"query-status\", \"job-*\"]`";
            settings
                .only
                .get_or_insert_default()
                .extend(list(input, example)?);
        }
        "also" => settings
            .also
            .extend(list(input, "`also = [\"host.qapi\"]`")?),
        "devices" => {
            let example = "`devices = [\"virtio-blk-pci\", \"scsi-*\"]`";
            settings.devices.extend(list(input, example)?);
        }
        "crate" => settings.runtime = Some(crate_path(input)?),
        "server" => settings.options.server = true,
        "async_server" => settings.options.async_server = true,
        _ => {
            let known = "`qmp`, `qga`, `qsd`, `also`, `only`, `devices`, `server`, `async_server` and `crate`";
            let message = format!("unknown argument `{name}`; beside a path, there are {known}");
            return Err(Error::new(key.span(), message));
        }
    }
    Ok(None)
}

fn path(input: ParseStream<'_>) -> Result<Text> {
    let path: Text = input.parse()?;
    let Some(last) = range_end(input)? else {
        return Ok(path);
    };
    let range = format!("{:?}..={:?}", path.value, last.value);
    let message =
        format!("a range is of bundled releases, so name their interface: `qmp = {range}`");
    Err(Error::new(path.span, message))
}

/// The `..= "11.1"` of a range, if that is next.
fn range_end(input: ParseStream<'_>) -> Result<Option<Text>> {
    let misspelt = "a range names both its ends and includes them, as in \"6.2\"..=\"11.1\"";
    if input.parse::<Option<Token![..=]>>()?.is_some() {
        input.parse().map(Some)
    } else if input.peek(Token![..]) {
        Err(input.error(misspelt))
    } else {
        Ok(None)
    }
}

/// `= [..]`.
fn list(input: ParseStream<'_>, example: &str) -> Result<Vec<Text>> {
    input.parse::<Token![=]>()?;
    if !input.peek(Bracket) {
        return Err(input.error(format!("expected a list of strings, as in {example}")));
    }
    Ok(Text::parse_list(input)?.1)
}

/// `= path`. syn's own `Path` would cost every user the build of its feature `derive`.
fn crate_path(input: ParseStream<'_>) -> Result<TokenStream> {
    input.parse::<Token![=]>()?;
    let mut path = TokenStream::new();
    loop {
        if input.peek(Token![::]) {
            path.extend([input.parse::<TokenTree>()?, input.parse()?]);
        }
        let not_a_path = |error: Error| Error::new(error.span(), "expected the path of a crate");
        path.extend([TokenTree::from(
            Ident::parse_any(input).map_err(not_a_path)?,
        )]);
        if !input.peek(Token![::]) {
            return Ok(path);
        }
    }
}
