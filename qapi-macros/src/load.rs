//! Has the compiler read the schema that the arguments name.

use std::path::{Path, PathBuf};

use proc_macro2::Span;
use qapi_compiler::{Bundle, Interface, Release, Schema};
use syn::{Error, Result};

use crate::arguments::{Arguments, Settings, Source};
use crate::text::Text;

pub(crate) fn schema(arguments: &Arguments) -> Result<Schema> {
    let Settings {
        only,
        also,
        devices,
        ..
    } = &arguments.settings;
    let only = only.as_deref().map(values);
    let base = PathBuf::from(std::env::var_os("CARGO_MANIFEST_DIR").unwrap_or_else(|| ".".into()));
    let schema = match &arguments.source {
        Source::Files(paths) => {
            if let Some(capture) = also.first() {
                let message = "`also` adds to bundled releases; to merge files, list them all, oldest \
                               first, as in `[\"old.qapi\", \"new.qapi\"]`";
                return Err(Error::new(capture.span, message));
            }
            paths
                .iter()
                .try_for_each(|path| refuse_release(&base, path))?;
            Schema::load_versions(&base, &values(paths), only.as_deref())
        }
        Source::Bundled {
            interface,
            first,
            last,
        } => {
            let bundle = bundle()?;
            let release = |text: &Text| {
                let release = bundle.release(*interface, &text.value);
                release.map_err(|error| Error::new(text.span, error))
            };
            let range = release(first)?..=release(last.as_ref().unwrap_or(first))?;
            bundle
                .schema_with_captures(*interface, range, &base, &values(also), only.as_deref())
                .and_then(|schema| schema.with_prose(&base, *interface))
        }
    };
    let schema = schema.and_then(|it| it.with_devices(&values(devices), qapi_schema_data::DEVICES));
    schema.map_err(|error| underline(&error, arguments))
}

pub(crate) fn bundle() -> Result<Bundle<'static>> {
    Bundle::trusted(qapi_schema_data::INTERFACES)
        .map_err(|error| Error::new(Span::call_site(), error))
}

fn values(texts: &[Text]) -> Vec<String> {
    texts.iter().map(|text| text.value.clone()).collect()
}

/// Refuses `"10.0"` as a path, unless there really is such a file.
fn refuse_release(base: &Path, path: &Text) -> Result<()> {
    let release = &path.value;
    if release.parse::<Release>().is_err() || base.join(release).is_file() {
        return Ok(());
    }
    let qmp = Interface::Qmp;
    let message = format!(
        "there is no file {release:?}; for the bundled release, write `{qmp} = {release:?}`"
    );
    Err(Error::new(path.span, message))
}

/// Shows each of the compiler's messages at the string that it blames.
fn underline(error: &qapi_compiler::Error, arguments: &Arguments) -> Error {
    let each = error.culprits().map(|(message, culprit)| {
        let text = arguments.texts().find(|text| Some(&*text.value) == culprit);
        Error::new(
            text.map_or(arguments.source_span, |text| text.span),
            message,
        )
    });
    let all = each.reduce(|mut all, next| {
        all.combine(next);
        all
    });
    all.unwrap_or_else(|| Error::new(arguments.source_span, error))
}
