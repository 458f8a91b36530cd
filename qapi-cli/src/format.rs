//! Formats generated code one item at a time, since the syntax tree of a large binding does not
//! fit in memory.

use std::io::{self, Write};

use proc_macro2::TokenStream;
use qapi_compiler::Item;
use quote::quote;

pub(crate) struct Formatter<W> {
    output: W,
    /// A short head of the right kind for each block that is open, outermost first. The formatter
    /// takes only whole files, so each item is formatted inside these, and their lines are dropped.
    open: Vec<TokenStream>,
    /// Whether the last line ended an item, so that the next item gets a blank line before it.
    follows_item: bool,
}

impl<W: Write> Formatter<W> {
    pub fn new(output: W) -> Self {
        Self {
            output,
            open: Vec::new(),
            follows_item: false,
        }
    }

    pub fn item(&mut self, item: Item<'_>) -> io::Result<()> {
        let (head, mut items) = match item {
            Item::Tokens(tokens) => {
                return self
                    .format(tokens)?
                    .lines()
                    .try_for_each(|line| self.line(line));
            }
            Item::Block { head, items } => (head, items),
        };
        let empty_block = quote!(#head {});
        let short_head = match syn::parse2(empty_block.clone()).map_err(io::Error::other)? {
            syn::Item::Impl(_) => quote!(impl T),
            syn::Item::Trait(_) => quote!(trait T),
            _ => quote!(mod m),
        };
        let text = self.format(empty_block)?;
        let opening = text.trim_end().trim_end_matches('}');
        opening.lines().try_for_each(|line| self.line(line))?;
        self.open.push(short_head);
        items.try_for_each(|item| self.item(item))?;
        self.open.pop();
        self.line(&format!("{}}}", "    ".repeat(self.open.len())))
    }

    pub fn finish(mut self) -> io::Result<()> {
        self.output.flush()
    }

    fn format(&self, tokens: TokenStream) -> io::Result<String> {
        let nested = self
            .open
            .iter()
            .rfold(tokens, |inner, head| quote!(#head { #inner }));
        let text = prettyplease::unparse(&syn::parse2(nested).map_err(io::Error::other)?);
        let lines: Vec<_> = text.lines().collect();
        let own_lines = lines.get(self.open.len()..lines.len() - self.open.len());
        Ok(own_lines.unwrap_or_default().join("\n"))
    }

    fn line(&mut self, line: &str) -> io::Result<()> {
        let text = line.trim_start();
        let starts_item = ["///", "#[", "impl", "pub ", "fn "]
            .iter()
            .any(|start| text.starts_with(start));
        if self.follows_item && starts_item {
            writeln!(self.output)?;
        }
        self.follows_item = !text.starts_with("///") && text.ends_with(['}', ';']);
        writeln!(self.output, "{line}")
    }
}
