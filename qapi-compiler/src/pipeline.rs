//! The one way from any source to a checked model.

use std::rc::Rc;

use crate::check::check;
use crate::error::Error;
use crate::merge::{Version, merge};
use crate::model::{Model, TypeDef};
use crate::release::Release;
use crate::select::{Elsewhere, select};

/// One version of a schema, checked already: a schema file, a capture, or a bundled release.
pub(crate) struct Input<'a> {
    pub release: Release,
    /// What errors call it: the release, or a file's path.
    pub label: String,
    /// Whether it is a capture that was added to bundled releases, and so is no release itself.
    pub is_capture: bool,
    pub definitions: Box<dyn Definitions + 'a>,
}

/// The definitions of an [`Input`]. Bundled ones are read only as they are asked for, since a
/// small binding needs few of them.
pub(crate) trait Definitions {
    /// All of them.
    fn whole(&self) -> Result<Model, Error>;

    /// The commands and events whose names are `wanted`, in a model that lacks their types.
    fn messages(&self, wanted: &dyn Fn(&str) -> bool) -> Result<Model, Error>;

    fn type_def(&self, name: &str) -> Result<Option<Rc<TypeDef>>, Error>;
}

/// Cuts `inputs`, oldest first, down to `only`, and merges them.
pub(crate) fn compile(
    inputs: &[Input<'_>],
    only: Option<&[String]>,
    elsewhere: Elsewhere<'_>,
) -> Result<Model, Error> {
    let models = match only {
        Some(patterns) => select(inputs, patterns, elsewhere)?,
        None => whole_models(inputs)?,
    };
    let versions = versions(inputs, models);
    let model = merge(&versions)?;
    // A merge can bring names together that no one version has together.
    if versions.len() > 1 {
        check(&model)?;
    }
    Ok(model)
}

pub(crate) fn whole_models(inputs: &[Input<'_>]) -> Result<Vec<Model>, Error> {
    inputs
        .iter()
        .map(|input| input.definitions.whole())
        .collect()
}

pub(crate) fn versions(inputs: &[Input<'_>], models: Vec<Model>) -> Vec<Version> {
    let version = |(input, model): (&Input<'_>, Model)| Version {
        release: input.release,
        label: input.label.clone(),
        model,
        is_capture: input.is_capture,
    };
    inputs.iter().zip(models).map(version).collect()
}

impl Definitions for Model {
    fn whole(&self) -> Result<Model, Error> {
        Ok(self.clone())
    }

    fn messages(&self, wanted: &dyn Fn(&str) -> bool) -> Result<Model, Error> {
        let (mut commands, mut events) = (self.commands.clone(), self.events.clone());
        commands.retain(|name, _| wanted(name));
        events.retain(|name, _| wanted(name));
        Ok(Self {
            commands,
            events,
            ..Self::default()
        })
    }

    fn type_def(&self, name: &str) -> Result<Option<Rc<TypeDef>>, Error> {
        Ok(self.types.get(name).cloned())
    }
}
