//! What Tab offers.

use std::time::Duration;

use qapi_compiler::model::{Model, TypeRef};
use rustyline::completion::{Completer, Pair};

use super::interactive::Helper;
use crate::arguments::{Form, Given, MOST_LEVELS, Members, split_key};
use crate::peer::Peer;
use crate::terminal;

/// How long to wait for a peer's list of properties. The editor reads no key meanwhile, not even
/// Ctrl-C.
const PATIENCE: Duration = Duration::from_secs(10);

impl Completer for Helper<'_> {
    type Candidate = Pair;

    fn complete(
        &self,
        line: &str,
        cursor: usize,
        _: &rustyline::Context<'_>,
    ) -> rustyline::Result<(usize, Vec<Pair>)> {
        let before = line[..cursor].trim_end_matches(|c: char| !c.is_whitespace());
        let after = line[cursor..].trim_start_matches(|c: char| !c.is_whitespace());
        let word = &line[before.len()..cursor];
        let offers = self
            .peer
            .link
            .within(PATIENCE, || offers(self.peer, before, word, after));
        let Offers {
            replaced,
            mut texts,
        } = offers.unwrap_or_default();
        // The editor shows these as they are, and a peer chose them.
        texts.retain(|text| text.starts_with(replaced) && terminal::printable(text) == *text);
        texts.sort();
        texts.dedup();
        let pair = |replacement: String| Pair {
            display: replacement.trim_end().to_owned(),
            replacement,
        };
        Ok((
            cursor - replaced.len(),
            texts.into_iter().map(pair).collect(),
        ))
    }
}

/// What could stand in place of the end of a word. Each text ends in the `.`, `=` or space that
/// comes next.
#[derive(Default)]
struct Offers<'w> {
    replaced: &'w str,
    texts: Vec<String>,
}

impl<'w> Offers<'w> {
    fn whole_words<'a>(replaced: &'w str, words: impl Iterator<Item = &'a str>) -> Self {
        let texts = words.map(|word| format!("{word} ")).collect();
        Self { replaced, texts }
    }
}

fn offers<'w>(peer: &Peer, before: &str, word: &'w str, after: &str) -> Option<Offers<'w>> {
    let earlier = shlex::split(before)?;
    let (command, earlier) = match earlier.as_slice() {
        [] => {
            return Some(Offers::whole_words(
                word,
                peer.command_names().chain(["help", "exit"]),
            ));
        }
        [help] if help == "help" => return Some(Offers::whole_words(word, peer.command_names())),
        [help, command, rest @ ..] if help == "help" => (command, rest),
        [command, rest @ ..] => (command, rest),
    };
    // Keys come in any order, so a tag may stand after the cursor.
    let later = shlex::split(after).unwrap_or_default();
    let pairs = earlier
        .iter()
        .chain(&later)
        .filter_map(|word| word.split_once('='));
    let given = Given::Dotted(pairs.map(|(key, text)| (key.into(), text.into())).collect());
    let signature = peer.signature(command, &given).ok()?;
    let forms = vec![Form::Object(&signature.arguments)];
    offers_within(&signature.model, forms, given, word)
}

/// Follows the dotted key in `word` as far as it is complete.
fn offers_within<'a, 'w>(
    model: &'a Model,
    mut forms: Vec<Form<'a>>,
    mut given: Given,
    word: &'w str,
) -> Option<Offers<'w>> {
    let (mut key, value) = word
        .split_once('=')
        .map_or((word, None), |(key, value)| (key, Some(value)));
    for _ in 0..MOST_LEVELS {
        let places = places(model, &forms, &given);
        let names = Vec::from_iter(places.iter().map(|(name, _)| name.as_str()));
        let mut parts = given.split(&names).ok()?;
        let (name, inner) = split_key(key, &names);
        let place = places.iter().find(|(it, _)| it == name);
        forms = place.map(|(_, ty)| Form::of(model, ty)).unwrap_or_default();
        match (inner, value) {
            (Some(inner), _) if forms.iter().any(has_places) => {
                (key, given) = (inner, parts.remove(name).unwrap_or_default());
            }
            (None, Some(value)) => {
                return Some(Offers::whole_words(
                    value,
                    forms.iter().flat_map(|form| form.words()),
                ));
            }
            (Some(_), Some(_)) => break,
            (_, None) => {
                let unset = places
                    .iter()
                    .filter(|(name, _)| matches!(parts.get(name), None | Some(Given::Dotted(_))));
                let keys = unset.flat_map(|(name, ty)| {
                    let forms = Form::of(model, ty).into_iter();
                    forms.map(move |form| {
                        format!("{name}{}", if has_places(&form) { '.' } else { '=' })
                    })
                });
                return Some(Offers {
                    replaced: key,
                    texts: keys.collect(),
                });
            }
        }
    }
    None
}

fn has_places(form: &Form<'_>) -> bool {
    matches!(form, Form::Object(_) | Form::List(_))
}

/// The members of an object, or the elements that a list has so far and the next one.
fn places<'a>(model: &'a Model, forms: &[Form<'a>], given: &Given) -> Vec<(String, &'a TypeRef)> {
    let of_form = |form: &Form<'a>| match *form {
        Form::Object(object) => {
            let members = Members::of(model, object, given).all.into_iter();
            members
                .map(|member| (member.name.clone(), &member.ty))
                .collect()
        }
        Form::List(element) => {
            let length = given.split(&[]).map_or(0, |elements| elements.len());
            (0..=length)
                .map(|index| (index.to_string(), element))
                .collect()
        }
        Form::Builtin(_) | Form::Enum(_) => Vec::new(),
    };
    forms.iter().flat_map(of_form).collect()
}
