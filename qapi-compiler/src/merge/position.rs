//! A place on the wire, what each version has there, and the error if that cannot be merged.

use super::Version;
use crate::error::Fault;
use crate::model::Meta;
use crate::pairing::Side;

pub(super) struct Position<'a> {
    /// The command, event or type that the way here starts at.
    pub root: &'a str,
    /// The way here, such as `arguments(driver=file).aio`.
    path: String,
    /// What an error points at.
    pub meta: &'a Meta,
    /// Newest first, and never empty.
    pub sides: Vec<Side<'a>>,
}

impl<'a> Position<'a> {
    pub fn root(root: &'a str, path: &str, meta: &'a Meta, sides: Vec<Side<'a>>) -> Self {
        Self {
            root,
            path: path.to_owned(),
            meta,
            sides,
        }
    }

    pub fn child(&self, step: &str, meta: &'a Meta, sides: Vec<Side<'a>>) -> Self {
        /// A long chain of types must not cost the square of its length.
        const LONGEST_PATH: usize = 400;
        let path = if self.path.len() > LONGEST_PATH {
            "..."
        } else {
            &self.path
        };
        Self {
            root: self.root,
            path: format!("{path}{step}"),
            meta,
            sides,
        }
    }

    /// The error for sides that no one type can hold.
    pub fn conflict(&self, versions: &[Version]) -> Fault {
        let what = match self.path.trim_start_matches('.') {
            "" => format!("`{}`", self.root),
            path => format!("`{path}` of `{}`", self.root),
        };
        let forms = self.sides.iter().map(|side| (side.version, describe(side)));
        conflict(versions, &what, self.meta, forms.collect())
    }
}

/// Adds a side to others, which are newest first and stay so.
pub(super) fn insert<'a>(sides: &mut Vec<Side<'a>>, side: Side<'a>) {
    let place = sides.partition_point(|other| other.version >= side.version);
    sides.insert(place, side);
}

fn describe(side: &Side<'_>) -> String {
    match (side.tag(), side.builtin(), side.kind()) {
        (Some(tag), ..) => format!("a union with the tag '{tag}'"),
        (_, Some(builtin), _) => format!("'{}'", builtin.name()),
        _ if side.values().is_some() => "an enum".to_owned(),
        (.., Some(kind)) => kind.to_string(),
        (.., None) => "an alternate".to_owned(),
    }
}

/// The error for `what`, which has these `forms` in the versions, newest first.
pub(super) fn conflict(
    versions: &[Version],
    what: &str,
    meta: &Meta,
    mut forms: Vec<(usize, String)>,
) -> Fault {
    forms.reverse();
    let runs = forms.chunk_by(|a, b| a.1 == b.1).map(|run| {
        let ((first, form), (last, _)) = (&run[0], &run[run.len() - 1]);
        let (from, to) = (&versions[*first].label, &versions[*last].label);
        if first == last {
            format!("{form} in {from}")
        } else {
            format!("{form} in {from} to {to}")
        }
    });
    let message = format!(
        "cannot merge {what}: it is {}",
        runs.collect::<Vec<_>>().join(", but ")
    );
    let help = "narrow the range, or use `only` to leave out what reaches this";
    Fault::new(meta.origin.as_ref(), message, help)
}
