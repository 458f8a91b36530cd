//! A string among the macro's arguments.

use proc_macro2::Span;
use syn::ext::IdentExt;
use syn::parse::{Parse, ParseStream};
use syn::punctuated::Punctuated;
use syn::{Error, Ident, Lit, Result, Token, bracketed, parenthesized};

const NOT_A_STRING: &str = "expected a string in double quotes";

/// A string literal, or `concat!` or `env!` of such. Rustc expands neither for a macro, so we do.
pub(crate) struct Text {
    pub value: String,
    pub span: Span,
    /// The environment variables that it was made from.
    pub variables: Vec<String>,
}

impl Text {
    /// Whether `input` starts with something that can only be meant as one.
    pub fn is_next(input: ParseStream<'_>) -> bool {
        input.peek(Lit)
            || input.peek(Token![::])
            || input.peek(Ident::peek_any) && (input.peek2(Token![!]) || input.peek2(Token![::]))
    }

    /// A list in square brackets, and its span.
    pub fn parse_list(input: ParseStream<'_>) -> Result<(Span, Vec<Self>)> {
        let inside;
        let span = bracketed!(inside in input).span.join();
        let texts = Punctuated::<Self, Token![,]>::parse_terminated(&inside)?;
        Ok((span, texts.into_iter().collect()))
    }

    fn plain(value: String, span: Span) -> Self {
        Self {
            value,
            span,
            variables: Vec::new(),
        }
    }

    /// An argument of `concat!`, which takes other literals too.
    fn parse_piece(input: ParseStream<'_>) -> Result<Self> {
        if !input.peek(Lit) {
            return Self::parse_call(input);
        }
        let literal: Lit = input.parse()?;
        let value = match &literal {
            Lit::Str(text) => text.value(),
            Lit::Char(character) => character.value().to_string(),
            Lit::Int(number) => number.base10_digits().to_owned(),
            Lit::Float(number) => number.base10_digits().to_owned(),
            Lit::Bool(boolean) => boolean.value.to_string(),
            _ => {
                return Err(Error::new(
                    literal.span(),
                    "`concat!` cannot take this literal",
                ));
            }
        };
        Ok(Self::plain(value, literal.span()))
    }

    /// `concat!(..)` or `env!(..)`, by any path such as `::std::concat`.
    fn parse_call(input: ParseStream<'_>) -> Result<Self> {
        let start = input.span();
        let not_a_string = |_| Error::new(start, NOT_A_STRING);
        input.parse::<Option<Token![::]>>()?;
        let mut name = Ident::parse_any(input).map_err(not_a_string)?;
        while input.parse::<Option<Token![::]>>()?.is_some() {
            name = Ident::parse_any(input)?;
        }
        input.parse::<Token![!]>().map_err(not_a_string)?;
        let (inside, span) = (Self::parse_arguments(input)?, name.span());
        match (&*name.to_string(), &inside[..]) {
            ("concat", _) => Ok(Self {
                value: inside.iter().map(|piece| &*piece.value).collect(),
                span,
                variables: inside
                    .into_iter()
                    .flat_map(|piece| piece.variables)
                    .collect(),
            }),
            ("env", [variable] | [variable, _]) => Ok(Self {
                value: std::env::var(&variable.value).map_err(|error| {
                    Error::new(
                        variable.span,
                        format!("cannot read {:?}: {error}", variable.value),
                    )
                })?,
                span,
                variables: vec![variable.value.clone()],
            }),
            ("env", _) => Err(Error::new(span, "`env!` takes the name of one variable")),
            _ => Err(Error::new(
                span,
                "of all macros, only `concat!` and `env!` work here",
            )),
        }
    }

    fn parse_arguments(input: ParseStream<'_>) -> Result<Vec<Self>> {
        let inside;
        parenthesized!(inside in input);
        Ok(inside
            .parse_terminated(Self::parse_piece, Token![,])?
            .into_iter()
            .collect())
    }
}

impl Parse for Text {
    fn parse(input: ParseStream<'_>) -> Result<Self> {
        if !input.peek(Lit) {
            return Self::parse_call(input);
        }
        match input.parse()? {
            Lit::Str(text) => Ok(Self::plain(text.value(), text.span())),
            other => Err(Error::new(other.span(), NOT_A_STRING)),
        }
    }
}
