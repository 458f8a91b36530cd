//! The type that one version has at a position.

use std::ptr;

use crate::model::{
    Builtin, EnumValue, JsonKind, Member, Model, Object, Payload, Shape, TypeDef, TypeRef,
};

/// The type that one version has at a position, looked up in that version's model.
#[derive(Clone, Copy)]
pub struct Side<'a> {
    /// Counts from 0, which is the oldest.
    pub(crate) version: usize,
    pub(crate) model: &'a Model,
    pub(crate) form: Form<'a>,
}

#[derive(Clone, Copy)]
pub(crate) enum Form<'a> {
    Builtin(Builtin),
    /// A list, by its element type.
    List(&'a TypeRef),
    Def(&'a TypeDef),
    /// Arguments or event data that are written in place, and so have no name.
    Inline(&'a Object),
    /// The object without members, which a missing `returns` or branch stands for.
    Empty,
}

/// Equal for two sides only if they are the same type in the same version.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct SideId {
    version: usize,
    form: FormId,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum FormId {
    Builtin(Builtin),
    Address(usize),
    Empty,
}

/// One kind of JSON value that a side takes.
#[derive(Clone, Copy)]
pub struct Alternative<'a> {
    /// The kind.
    pub kind: JsonKind,
    /// The type of the values of that kind.
    pub side: Side<'a>,
    /// `None` if the side that takes it is no alternate.
    pub branch: Option<&'a Member>,
}

impl<'a> Side<'a> {
    /// The empty object. The methods that follow lead from it to the types of the same version.
    pub(crate) fn empty(version: usize, model: &'a Model) -> Self {
        Self {
            version,
            model,
            form: Form::Empty,
        }
    }

    pub(crate) fn with(self, form: Form<'a>) -> Self {
        Self { form, ..self }
    }

    pub(crate) fn with_type(self, ty: &'a TypeRef) -> Self {
        self.with(match ty {
            TypeRef::Builtin(builtin) => Form::Builtin(*builtin),
            TypeRef::List(element) => Form::List(element),
            TypeRef::Named(name) => Form::Def(&self.model.types[name]),
        })
    }

    pub(crate) fn with_payload(self, payload: &'a Payload) -> Self {
        self.with(match payload {
            Payload::Inline(object) => Form::Inline(object),
            Payload::Named(name) => Form::Def(&self.model.types[name]),
        })
    }

    pub(crate) fn with_returns(self, returns: Option<&'a TypeRef>) -> Self {
        returns.map_or(self.with(Form::Empty), |ty| self.with_type(ty))
    }

    /// The type of this name in the same version.
    pub(crate) fn with_name(self, name: &str) -> Option<Self> {
        Some(self.with(Form::Def(self.model.types.get(name)?)))
    }

    /// The definition, if the type has a name.
    pub fn def(&self) -> Option<&'a TypeDef> {
        match self.form {
            Form::Def(def) => Some(def),
            _ => None,
        }
    }

    /// The struct or union, named or not.
    pub fn object(&self) -> Option<&'a Object> {
        const EMPTY: &Object = &Object {
            members: Vec::new(),
            variants: None,
        };
        match self.form {
            Form::Inline(object)
            | Form::Def(TypeDef {
                shape: Shape::Object(object),
                ..
            }) => Some(object),
            Form::Empty => Some(EMPTY),
            _ => None,
        }
    }

    /// The values, if it is an enum.
    pub fn values(&self) -> Option<&'a [EnumValue]> {
        match &self.def()?.shape {
            Shape::Enum(values) => Some(values),
            _ => None,
        }
    }

    /// An alternate's branches. Any other type but `any` counts as an alternate with one branch.
    pub fn alternatives(&self) -> Vec<Alternative<'a>> {
        let alternative = |side: Self, branch| {
            let kind = side.kind()?;
            Some(Alternative { kind, side, branch })
        };
        match self.def().map(|def| &def.shape) {
            Some(Shape::Alternate(branches)) => branches
                .iter()
                .filter_map(|branch| alternative(self.with_type(&branch.ty), Some(branch)))
                .collect(),
            _ => Vec::from_iter(alternative(*self, None)),
        }
    }

    pub(crate) fn builtin(&self) -> Option<Builtin> {
        match self.form {
            Form::Builtin(builtin) => Some(builtin),
            _ => None,
        }
    }

    /// A common member, if it is an object.
    pub(crate) fn member(&self, name: &str) -> Option<&'a Member> {
        self.object()?.member(name)
    }

    /// The name of the tag, if it is a union.
    pub(crate) fn tag(&self) -> Option<&'a str> {
        Some(&self.object()?.variants.as_ref()?.tag)
    }

    pub(crate) fn is_alternate(&self) -> bool {
        self.def().is_some() && self.kind().is_none()
    }

    /// The one kind of JSON value that it takes; `None` for `any` and alternates.
    pub(crate) fn kind(&self) -> Option<JsonKind> {
        match self.form {
            Form::Builtin(builtin) => builtin.json_kind(),
            Form::List(_) => Some(JsonKind::Array),
            Form::Inline(_) | Form::Empty => Some(JsonKind::Object),
            Form::Def(def) => def.shape.json_kind(),
        }
    }

    pub(crate) fn id(&self) -> SideId {
        let form = match self.form {
            Form::Builtin(builtin) => FormId::Builtin(builtin),
            Form::List(element) => FormId::Address(ptr::from_ref(element).addr()),
            Form::Def(def) => FormId::Address(ptr::from_ref(def).addr()),
            Form::Inline(object) => FormId::Address(ptr::from_ref(object).addr()),
            Form::Empty => FormId::Empty,
        };
        SideId {
            version: self.version,
            form,
        }
    }
}
