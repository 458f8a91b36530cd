//! A place on the wire, and what each version has there.

use std::ptr;

use crate::model::{Builtin, JsonKind, Member, Meta, Model, Object, Shape, TypeDef, TypeRef};

/// A type of one version, looked up.
#[derive(Clone, Copy)]
pub(super) enum Form<'a> {
    Builtin(Builtin),
    /// A list, by its element type.
    List(&'a TypeRef),
    Def(&'a TypeDef),
    /// An object that has no name.
    Inline(&'a Object),
}

impl<'a> Form<'a> {
    pub fn of(model: &'a Model, ty: &'a TypeRef) -> Self {
        match ty {
            TypeRef::Builtin(builtin) => Self::Builtin(*builtin),
            TypeRef::List(element) => Self::List(element),
            TypeRef::Named(name) => Self::Def(&model.types[name]),
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Source<'a> {
    pub version: usize,
    pub form: Form<'a>,
}

impl<'a> Source<'a> {
    pub fn def(&self) -> Option<&'a TypeDef> {
        if let Form::Def(def) = self.form {
            Some(def)
        } else {
            None
        }
    }

    pub fn object(&self) -> Option<&'a Object> {
        match self.form {
            Form::Inline(object)
            | Form::Def(TypeDef {
                shape: Shape::Object(object),
                ..
            }) => Some(object),
            _ => None,
        }
    }

    pub fn alternatives(&self) -> Option<&'a [Member]> {
        if let Shape::Alternate(branches) = &self.def()?.shape {
            Some(branches)
        } else {
            None
        }
    }

    /// `None` for `any` and alternates.
    pub fn kind(&self) -> Option<JsonKind> {
        match self.form {
            Form::Builtin(builtin) => builtin.json_kind(),
            Form::List(_) => Some(JsonKind::Array),
            Form::Inline(_) => Some(JsonKind::Object),
            Form::Def(def) => def.shape.json_kind(),
        }
    }

    /// Equal for two sources only if they are the same type in the same version.
    pub fn identity(&self) -> (usize, usize) {
        let address = match self.form {
            Form::Builtin(builtin) => builtin as usize,
            Form::List(element) => ptr::from_ref(element).addr(),
            Form::Def(def) => ptr::from_ref(def).addr(),
            Form::Inline(object) => ptr::from_ref(object).addr(),
        };
        (self.version, address)
    }

    /// What an error calls it.
    pub fn describe(&self) -> String {
        let union = self.object().and_then(|object| object.variants.as_ref());
        match (self.form, union) {
            (_, Some(variants)) => format!("a union with the tag '{}'", variants.tag),
            (Form::Builtin(builtin), _) => format!("'{}'", builtin.name()),
            (
                Form::Def(TypeDef {
                    shape: Shape::Enum(_),
                    ..
                }),
                _,
            ) => "an enum".to_owned(),
            _ => self
                .kind()
                .map_or_else(|| "an alternate".to_owned(), |kind| kind.to_string()),
        }
    }
}

#[derive(Clone)]
pub(super) struct Position<'a> {
    /// The command, event or type that the way here starts at.
    pub root: String,
    pub path: String,
    /// What an error points at.
    pub meta: &'a Meta,
    /// Newest first, and never empty.
    pub sources: Vec<Source<'a>>,
}

impl<'a> Position<'a> {
    pub fn root(root: &str, path: &str, meta: &'a Meta, sources: Vec<Source<'a>>) -> Self {
        Self {
            root: root.to_owned(),
            path: path.to_owned(),
            meta,
            sources,
        }
    }

    pub fn child(&self, step: &str, meta: &'a Meta, sources: Vec<Source<'a>>) -> Self {
        /// A long chain of types must not cost the square of its length.
        const LONGEST_PATH: usize = 400;
        let path = if self.path.len() > LONGEST_PATH {
            "..."
        } else {
            &self.path
        };
        Self {
            root: self.root.clone(),
            path: format!("{path}{step}"),
            meta,
            sources,
        }
    }
}
