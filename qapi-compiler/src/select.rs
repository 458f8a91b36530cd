//! `only`: cuts each version down to some commands, events and types, and the types that they reach.

use std::collections::{BTreeMap, BTreeSet};

use crate::error::{Error, Fault, Faults, nearest};
use crate::gather::Gather;
use crate::merge::follow_roots;
use crate::model::Model;
use crate::pipeline::{Definitions, Input, versions, whole_models};

/// For a pattern that matches nothing in the inputs: help that says where else it would match.
pub(crate) type Elsewhere<'a> = &'a dyn Fn(&str) -> Option<String>;

/// The part of each input that `patterns` select.
///
/// A pattern selects types only if it matches no command or event. So `*` or `B*` select no type
/// that their commands and events do not reach.
pub(crate) fn select(
    inputs: &[Input<'_>],
    patterns: &[String],
    elsewhere: Elsewhere<'_>,
) -> Result<Vec<Model>, Error> {
    let wanted = |name: &str| patterns.iter().any(|pattern| matches(pattern, name));
    let models = inputs
        .iter()
        .map(|input| input.definitions.messages(&wanted));
    let mut models = models.collect::<Result<Vec<_>, _>>()?;

    let messages: BTreeSet<_> = models.iter().flat_map(message_names).gather();
    let is_for_types = |pattern: &&String| !messages.iter().any(|name| matches(pattern, name));
    let for_types: Vec<_> = patterns.iter().filter(is_for_types).collect();
    for (model, roots) in models.iter_mut().zip(roots(inputs, &for_types, elsewhere)?) {
        model.roots = roots;
    }
    for (model, input) in models.iter_mut().zip(inputs) {
        add_reached_types(model, &*input.definitions)?;
    }
    Ok(models)
}

/// Whether `name` fits `pattern`, in which `*` stands for any text.
pub fn matches(pattern: &str, name: &str) -> bool {
    let Some((head, rest)) = pattern.split_once('*') else {
        return pattern == name;
    };
    let (middle, tail) = rest.rsplit_once('*').unwrap_or(("", rest));
    let between = name
        .strip_prefix(head)
        .and_then(|name| name.strip_suffix(tail));
    let skip_past = |text, part| str::split_once(text, part).map(|(_, after)| after);
    between
        .and_then(|text| middle.split('*').try_fold(text, skip_past))
        .is_some()
}

fn message_names(model: &Model) -> impl Iterator<Item = &str> {
    model
        .commands
        .keys()
        .chain(model.events.keys())
        .map(String::as_str)
}

/// The [`Model::roots`] of each input.
fn roots(
    inputs: &[Input<'_>],
    patterns: &[&String],
    elsewhere: Elsewhere<'_>,
) -> Result<Vec<BTreeMap<String, String>>, Error> {
    // Reading every version whole takes far longer than a small binding does. It is needless for
    // names that all versions have.
    let mut roots = BTreeMap::new();
    for &name in patterns {
        for input in inputs {
            if input.definitions.type_def(name)?.is_none() {
                let mut whole = whole_models(inputs)?;
                pick_types(&mut whole, patterns, elsewhere)?;
                return Ok(follow_roots(&versions(inputs, whole)));
            }
        }
        roots.insert(name.clone(), name.clone());
    }
    Ok(vec![roots; inputs.len()])
}

/// Makes the types that `patterns` match roots of the `whole` models.
fn pick_types(
    whole: &mut [Model],
    patterns: &[&String],
    elsewhere: Elsewhere<'_>,
) -> Result<(), Error> {
    let mut faults = Faults::default();
    for pattern in patterns {
        let mut is_matched = false;
        for Model { types, roots, .. } in &mut *whole {
            for name in types.keys().filter(|name| matches(pattern, name)) {
                roots.insert(name.clone(), name.clone());
                is_matched = true;
            }
        }
        if !is_matched {
            faults.push_with(|| unmatched(pattern, whole, elsewhere));
        }
    }
    faults.check()
}

fn unmatched(pattern: &str, whole: &[Model], elsewhere: Elsewhere<'_>) -> Fault {
    let names = whole
        .iter()
        .flat_map(|model| message_names(model).chain(model.types.keys().map(String::as_str)));
    let help = elsewhere(pattern).or_else(|| {
        Some(format!(
            "did you mean {:?}?",
            nearest_pattern(pattern, names)?
        ))
    });
    let help = help.unwrap_or_else(|| {
        "write a name as the schema spells it, such as \"query-status\", \"SHUTDOWN\" or \"ImageInfo\"".to_owned()
    });
    let message = format!("{pattern:?} in `only` matches no command, event or type");
    Fault::new(None, message, help).blaming(pattern)
}

/// The pattern that this one is a slip for, among those that match one of `names`.
pub(crate) fn nearest_pattern<'a>(
    pattern: &str,
    names: impl Iterator<Item = &'a str>,
) -> Option<String> {
    let close =
        |text, candidates: BTreeSet<&'a str>| nearest(text, candidates).filter(|found| found.1);
    let Some(stem) = pattern.strip_suffix('*') else {
        return close(pattern, names.gather()).map(|found| found.0.to_owned());
    };
    let stems = names.flat_map(|name| name.match_indices(['-', '_']).map(|(at, _)| &name[..=at]));
    close(stem, stems.gather()).map(|found| format!("{}*", found.0))
}

/// Adds the types that the commands, events and roots of `model` reach.
fn add_reached_types(model: &mut Model, definitions: &dyn Definitions) -> Result<(), Error> {
    let commands = model.commands.values();
    let reached = (commands
        .clone()
        .flat_map(|command| command.arguments.mentioned()))
    .chain(commands.filter_map(|command| command.returns.as_ref()?.mentioned()))
    .chain(
        model
            .events
            .values()
            .flat_map(|event| event.data.mentioned()),
    )
    .chain(model.roots.values().map(String::as_str));
    let mut pending: Vec<String> = reached.map(str::to_owned).collect();
    while let Some(name) = pending.pop() {
        if model.types.contains_key(&name) {
            continue;
        }
        if let Some(def) = definitions.type_def(&name)? {
            pending.extend(def.mentioned().into_iter().map(str::to_owned));
            model.types.insert(name, def);
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::matches;

    #[test]
    fn a_star_stands_for_any_text() {
        for pattern in [
            "query-block",
            "*",
            "query-*",
            "*-block",
            "q*y*b*k",
            "query-block*",
            "**",
        ] {
            assert!(matches(pattern, "query-block"), "{pattern}");
        }
        for pattern in ["query", "", "*-blocks", "query-b*block", "q*b*y*", "x*"] {
            assert!(!matches(pattern, "query-block"), "{pattern}");
        }
    }
}
