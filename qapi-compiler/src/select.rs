//! `only`: cuts a model down to some commands and events, and the types that they reach.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use crate::error::{Error, Fault, Faults, nearest};
use crate::model::{Model, TypeDef};

/// Wire names, in which `*` stands for any text.
#[derive(Clone, Copy)]
pub(crate) struct Selection<'a>(pub &'a [String]);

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

impl Selection<'_> {
    pub fn contains(self, name: &str) -> bool {
        self.0.iter().any(|pattern| matches(pattern, name))
    }

    /// Refuses a pattern that matches none of the commands and events in `models`.
    pub fn check<'m>(self, models: impl IntoIterator<Item = &'m Model>) -> Result<(), Error> {
        let messages = |model: &'m Model| model.commands.keys().chain(model.events.keys());
        let names: BTreeSet<_> = models
            .into_iter()
            .flat_map(messages)
            .map(String::as_str)
            .collect();
        let mut faults = Faults::default();
        for pattern in self.0 {
            if names.iter().any(|name| matches(pattern, name)) {
                continue;
            }
            faults.push_with(|| {
                let help = match nearest(&pattern.replace('*', ""), names.iter().copied()) {
                    Some((name, _)) => format!("the nearest name is {name:?}"),
                    None => "the schema has no commands or events; leave `only` out".to_owned(),
                };
                Fault::new(
                    None,
                    format!("{pattern:?} in `only` matches no command or event"),
                    help,
                )
            });
        }
        faults.check()
    }

    pub fn apply(self, model: &Model) -> Model {
        let mut selected = Model {
            types: BTreeMap::new(),
            ..model.clone()
        };
        selected.commands.retain(|name, _| self.contains(name));
        selected.events.retain(|name, _| self.contains(name));
        selected.types = reached_types(&selected, |name| model.types.get(name).cloned());
        selected
    }
}

/// The types that the commands and events of `model` reach, as `lookup` gives them.
pub(crate) fn reached_types(
    model: &Model,
    mut lookup: impl FnMut(&str) -> Option<Rc<TypeDef>>,
) -> BTreeMap<String, Rc<TypeDef>> {
    let commands = model.commands.values();
    let roots = (commands
        .clone()
        .flat_map(|command| command.arguments.mentioned()))
    .chain(commands.filter_map(|command| command.returns.as_ref()?.mentioned()))
    .chain(
        model
            .events
            .values()
            .flat_map(|event| event.data.mentioned()),
    );
    let mut pending: Vec<String> = roots.map(str::to_owned).collect();
    let mut reached = BTreeMap::new();
    while let Some(name) = pending.pop() {
        if reached.contains_key(&name) {
            continue;
        }
        if let Some(def) = lookup(&name) {
            pending.extend(def.mentioned().into_iter().map(str::to_owned));
            reached.insert(name, def);
        }
    }
    reached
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
