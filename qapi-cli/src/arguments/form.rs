//! The forms that a value may take, and how text is read as each.

use std::fmt;

use qapi_compiler::model::{Builtin, EnumValue, Member, Model, Object, Shape, TypeRef};
use serde_json::{Number, Value};

use super::Given;

/// A type, or one branch of an alternate.
#[derive(Clone, Copy)]
pub(crate) enum Form<'a> {
    Builtin(Builtin),
    Enum(&'a [EnumValue]),
    Object(&'a Object),
    List(&'a TypeRef),
}

impl<'a> Form<'a> {
    /// All the forms of a type: one, unless it is an alternate.
    pub fn of(model: &'a Model, ty: &'a TypeRef) -> Vec<Self> {
        let single = |ty: &'a TypeRef| match (ty, model.shape(ty)) {
            (TypeRef::Builtin(builtin), _) => Some(Self::Builtin(*builtin)),
            (TypeRef::List(element), _) => Some(Self::List(element)),
            (_, Some(Shape::Enum(values))) => Some(Self::Enum(values)),
            (_, Some(Shape::Object(object))) => Some(Self::Object(object)),
            (_, Some(Shape::Alternate(_)) | None) => None,
        };
        match model.shape(ty) {
            Some(Shape::Alternate(branches)) => {
                branches.iter().filter_map(|it| single(&it.ty)).collect()
            }
            _ => Vec::from_iter(single(ty)),
        }
    }

    /// Whether it takes any text at all. Such a form is tried last.
    pub fn takes_any_text(self) -> bool {
        matches!(self, Self::Builtin(Builtin::Str | Builtin::Any))
    }

    /// The scalar that `text` spells in this form, if any.
    pub fn read(self, text: &str) -> Option<Value> {
        let value = match self {
            Self::Enum(_) | Self::Builtin(Builtin::Str) => text.into(),
            Self::Builtin(Builtin::Any) => text.parse().unwrap_or_else(|_| text.into()),
            Self::Builtin(Builtin::Null) => (text == "null").then_some(Value::Null)?,
            Self::Builtin(Builtin::Bool) => match text {
                "on" | "yes" | "true" => true.into(),
                "off" | "no" | "false" => false.into(),
                _ => return None,
            },
            Self::Builtin(Builtin::Number) => integer(text)
                .or_else(|| Number::from_f64(text.parse().ok()?))?
                .into(),
            Self::Builtin(_) => integer(text)?.into(),
            Self::Object(_) | Self::List(_) => return None,
        };
        self.holds(&value).then_some(value)
    }

    /// Whether `value` is right for this form with no need to look inside it.
    pub fn holds(self, value: &Value) -> bool {
        match (self, value) {
            (Self::Enum(values), Value::String(name)) => values.iter().any(|it| it.name == *name),
            (Self::Builtin(Builtin::Any), _)
            | (Self::Builtin(Builtin::Str), Value::String(_))
            | (Self::Builtin(Builtin::Null), Value::Null)
            | (Self::Builtin(Builtin::Bool), Value::Bool(_))
            | (Self::Builtin(Builtin::Number), Value::Number(_)) => true,
            // A peer calls every integer `int`, the unsigned ones too.
            (Self::Builtin(Builtin::Int), Value::Number(number)) => number.as_i128().is_some(),
            (Self::Builtin(builtin), Value::Number(number)) => {
                let fits = |((least, most), number)| (least..=most).contains(&number);
                builtin.range().zip(number.as_i128()).is_some_and(fits)
            }
            _ => false,
        }
    }

    /// The words that stand for its values, where they can be listed.
    pub fn words(self) -> Vec<&'a str> {
        match self {
            Self::Enum(values) => values.iter().map(|it| it.name.as_str()).collect(),
            Self::Builtin(Builtin::Bool) => vec!["on", "off"],
            Self::Builtin(Builtin::Null) => vec!["null"],
            _ => Vec::new(),
        }
    }
}

impl fmt::Display for Form<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const MOST_LISTED: usize = 64;
        match self {
            Self::Builtin(builtin) => f.write_str(builtin.name()),
            Self::Enum(values) if values.is_empty() || values.len() > MOST_LISTED => {
                write!(f, "one of {} names", values.len())
            }
            Self::Enum(_) => f.write_str(&self.words().join("|")),
            Self::Object(_) => f.write_str("object"),
            Self::List(_) => f.write_str("list"),
        }
    }
}

/// Such as `object or str`.
pub(crate) fn describe(forms: &[Form<'_>]) -> String {
    Vec::from_iter(forms.iter().map(Form::to_string)).join(" or ")
}

/// Decimal, even after a leading zero; hexadecimal after `0x`; or with a binary unit, as in `4k`.
fn integer(text: &str) -> Option<Number> {
    let number = if let Some(digits) = text.strip_prefix("0x") {
        u64::from_str_radix(digits, 16).ok()?.into()
    } else if let Some(power) = "KMGTP".find(text.chars().last()?.to_ascii_uppercase()) {
        let count: u64 = text[..text.len() - 1].parse().ok()?;
        i128::from(count) << (10 * (power + 1))
    } else {
        text.parse().ok()?
    };
    Number::from_i128(number)
}

/// The members that an object has, given the tags so far.
pub(crate) struct Members<'a> {
    pub all: Vec<&'a Member>,
    /// A tag that was not given, and that would select more.
    pub missing_tag: Option<&'a str>,
}

impl<'a> Members<'a> {
    pub fn of(model: &'a Model, mut object: &'a Object, given: &Given) -> Self {
        let (mut all, mut tags) = (Vec::from_iter(&object.members), Vec::new());
        let mut missing_tag = None;
        // A branch may be a union too. A tag met twice is a faulty peer's circle of them.
        while let Some(variants) = object
            .variants
            .as_ref()
            .filter(|it| !tags.contains(&&it.tag))
        {
            tags.push(&variants.tag);
            let Some(value) = given.text_of(&variants.tag) else {
                missing_tag = Some(variants.tag.as_str());
                break;
            };
            let branch = variants.branches.iter().find(|branch| branch.name == value);
            let Some(branch) = branch.and_then(|branch| model.object(&branch.ty)) else {
                break;
            };
            all.extend(&branch.members);
            object = branch;
        }
        Self { all, missing_tag }
    }

    pub fn names(&self) -> Vec<&'a str> {
        self.all.iter().map(|member| member.name.as_str()).collect()
    }
}

/// A bundled schema has conditional members, which the peer's build may lack.
pub(crate) fn is_required(member: &Member) -> bool {
    !member.optional && member.meta.condition.is_none()
}
