//! Reads the macro's arguments.
//!
//! The grammar is small enough to do without `syn`, which every user would have to compile.

use std::collections::VecDeque;

use proc_macro::{Delimiter, Span, TokenStream, TokenTree};
use qapi_compiler::{Interface, Options};

/// A message, and the token to show it at.
pub(crate) type Failure = (Span, String);

const SOURCES: &str = "expected a schema: \"path/to/schema.json\", a list of such paths, or `qmp`, \
                       `qga` or `qsd` with a release, as in `qmp = \"10.0\"`";

/// A string argument and where it stands.
pub(crate) struct Text {
    pub value: String,
    pub span: Span,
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

#[derive(Default)]
pub(crate) struct Arguments {
    pub source: Option<(Span, Source)>,
    pub only: Option<Vec<String>>,
    pub options: Options,
    /// The path of the crate that generated code calls.
    pub runtime: Option<TokenStream>,
    /// The environment variables that `env!` read.
    pub variables: Vec<String>,
}

struct Cursor {
    tokens: VecDeque<TokenTree>,
    /// The token last taken, which an error at the end of the input points at.
    last: Span,
}

impl Cursor {
    /// Opens the invisible groups in which `macro_rules!` passes on its fragments.
    fn new(stream: TokenStream, last: Span) -> Self {
        let mut tokens = VecDeque::new();
        for token in stream {
            match token {
                TokenTree::Group(group) if group.delimiter() == Delimiter::None => {
                    tokens.extend(Self::new(group.stream(), last).tokens);
                }
                other => tokens.push_back(other),
            }
        }
        Self { tokens, last }
    }

    fn span(&self) -> Span {
        self.tokens.front().map_or(self.last, TokenTree::span)
    }

    fn fail<T>(&self, message: &str) -> Result<T, Failure> {
        Err((self.span(), message.to_owned()))
    }

    fn next(&mut self) -> Option<TokenTree> {
        self.last = self.span();
        self.tokens.pop_front()
    }

    fn is_at(&self, punctuation: &str) -> bool {
        let mut tokens = self.tokens.iter();
        punctuation.chars().all(
            |wanted| matches!(tokens.next(), Some(TokenTree::Punct(found)) if *found == wanted),
        )
    }

    fn eat(&mut self, punctuation: &str) -> bool {
        let is_there = self.is_at(punctuation);
        if is_there {
            punctuation.chars().for_each(|_| drop(self.next()));
        }
        is_there
    }

    fn expect(&mut self, punctuation: &str) -> Result<(), Failure> {
        if self.eat(punctuation) {
            Ok(())
        } else {
            self.fail(&format!("expected `{punctuation}`"))
        }
    }

    fn word(&self) -> Option<String> {
        if let TokenTree::Ident(word) = self.tokens.front()? {
            Some(word.to_string())
        } else {
            None
        }
    }

    fn group(&mut self, delimiter: Delimiter) -> Option<Self> {
        let TokenTree::Group(group) = self.tokens.front()?.clone() else {
            return None;
        };
        (group.delimiter() == delimiter).then(|| {
            self.next();
            Self::new(group.stream(), group.span())
        })
    }

    /// Ends one item of a list.
    fn separator(&mut self) -> Result<(), Failure> {
        if self.tokens.is_empty() {
            Ok(())
        } else {
            self.expect(",")
        }
    }
}

impl Arguments {
    pub fn parse(input: TokenStream) -> Result<Self, Failure> {
        let mut arguments = Self::default();
        let mut cursor = Cursor::new(input, Span::call_site());
        while !cursor.tokens.is_empty() {
            arguments.argument(&mut cursor)?;
            cursor.separator()?;
        }
        Ok(arguments)
    }

    pub fn source(&self) -> Result<&(Span, Source), Failure> {
        self.source
            .as_ref()
            .ok_or_else(|| (Span::call_site(), SOURCES.to_owned()))
    }

    fn argument(&mut self, cursor: &mut Cursor) -> Result<(), Failure> {
        let span = cursor.span();
        let Some(word) = cursor
            .word()
            .filter(|word| word != "concat" && word != "env")
        else {
            let paths = match (cursor.group(Delimiter::Bracket), cursor.tokens.front()) {
                (Some(list), _) => self.texts(list)?,
                (None, Some(TokenTree::Literal(_) | TokenTree::Ident(_))) => {
                    vec![self.text(cursor)?]
                }
                (None, _) => Vec::new(),
            };
            if paths.is_empty() {
                return Err((span, SOURCES.to_owned()));
            }
            return self.set_source(span, Source::Files(paths));
        };
        cursor.next();
        match (&*word, Interface::from_name(&word)) {
            (_, Some(interface)) => {
                cursor.expect("=")?;
                let first = self.text(cursor)?;
                let last = if cursor.eat("..=") {
                    Some(self.text(cursor)?)
                } else {
                    None
                };
                if cursor.is_at("..") {
                    return cursor.fail(
                        "a range names both its ends and includes them, as in \"6.2\"..=\"11.1\"",
                    );
                }
                self.set_source(
                    span,
                    Source::Bundled {
                        interface,
                        first,
                        last,
                    },
                )?;
            }
            ("only", _) => {
                cursor.expect("=")?;
                let Some(list) = cursor.group(Delimiter::Bracket) else {
                    return cursor.fail("expected a list of wire names, as in `only = [\"query-status\", \"job-*\"]`");
                };
                let names = self.texts(list)?.into_iter().map(|text| text.value);
                self.only.get_or_insert_default().extend(names);
            }
            ("crate", _) => {
                cursor.expect("=")?;
                let path = std::iter::from_fn(|| {
                    if cursor.is_at(",") {
                        None
                    } else {
                        cursor.next()
                    }
                });
                self.runtime = Some(path.collect());
            }
            ("server", _) => self.options.server = true,
            ("async_server", _) => self.options.async_server = true,
            _ => {
                let known = "`qmp`, `qga`, `qsd`, `only`, `server`, `async_server` and `crate`";
                return Err((
                    span,
                    format!("unknown argument `{word}`; beside a path, there are {known}"),
                ));
            }
        }
        Ok(())
    }

    fn set_source(&mut self, span: Span, source: Source) -> Result<(), Failure> {
        let message = "a binding has one schema; for versions of it write a list or a range, and \
                       give any other schema a module of its own";
        self.source
            .replace((span, source))
            .map_or(Ok(()), |_| Err((span, message.to_owned())))
    }

    fn texts(&mut self, mut list: Cursor) -> Result<Vec<Text>, Failure> {
        let mut texts = Vec::new();
        while !list.tokens.is_empty() {
            texts.push(self.text(&mut list)?);
            list.separator()?;
        }
        Ok(texts)
    }

    /// A string literal, or `concat!` and `env!` of such. Rustc expands neither for us.
    fn text(&mut self, cursor: &mut Cursor) -> Result<Text, Failure> {
        let span = cursor.span();
        let failure = |message: &str| (span, message.to_owned());
        let not_a_string = || failure("expected a string in double quotes");
        let function = match cursor.next() {
            Some(TokenTree::Literal(literal)) => {
                let literal = litrs::StringLit::try_from(literal).map_err(|_| not_a_string())?;
                return Ok(Text {
                    value: literal.value().to_owned(),
                    span,
                });
            }
            Some(TokenTree::Ident(name)) if cursor.eat("!") => name.to_string(),
            _ => return Err(not_a_string()),
        };
        let parts = self.texts(
            cursor
                .group(Delimiter::Parenthesis)
                .ok_or_else(not_a_string)?,
        )?;
        let value = match (&*function, &parts[..]) {
            ("concat", _) => parts.iter().map(|part| &*part.value).collect(),
            ("env", [Text { value: name, .. }] | [Text { value: name, .. }, _]) => {
                self.variables.push(name.clone());
                std::env::var(name)
                    .map_err(|error| failure(&format!("cannot read {name:?}: {error}")))?
            }
            _ => return Err(not_a_string()),
        };
        Ok(Text { value, span })
    }
}
