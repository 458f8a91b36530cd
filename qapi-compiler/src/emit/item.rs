//! The emitter's output: tokens, in pieces that are made one at a time.

use std::fmt::{self, Write};

use proc_macro2::TokenStream;
use quote::quote;

/// A piece of a binding.
///
/// Tokens take many times the memory of their text. So whatever grows with the schema is a block,
/// whose items are made only as they are asked for, and `qapi expand` holds one of them at a time.
pub enum Item<'a> {
    /// Any number of complete items.
    Tokens(TokenStream),
    /// A module, a trait or an impl.
    Block {
        /// All that comes before the opening brace.
        head: TokenStream,
        /// What lies between the braces.
        items: Box<dyn Iterator<Item = Item<'a>> + 'a>,
    },
}

impl<'a> Item<'a> {
    pub(crate) fn block(head: TokenStream, items: impl Iterator<Item = Self> + 'a) -> Self {
        Self::Block {
            head,
            items: Box::new(items),
        }
    }

    /// The whole of it at once.
    pub fn into_tokens(self) -> TokenStream {
        match self {
            Self::Tokens(tokens) => tokens,
            Self::Block { head, items } => {
                let body: TokenStream = items.map(Self::into_tokens).collect();
                quote!(#head { #body })
            }
        }
    }

    /// Appends it to `text`, with a line for each piece.
    pub(crate) fn print(self, text: &mut String) -> fmt::Result {
        match self {
            Self::Tokens(tokens) => writeln!(text, "{tokens}"),
            Self::Block { head, mut items } => {
                writeln!(text, "{head} {{")?;
                items.try_for_each(|item| item.print(text))?;
                writeln!(text, "}}")
            }
        }
    }
}
