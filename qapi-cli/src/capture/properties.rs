//! What a device property must be sent as. QEMU's own word for its type is only a hint for people:
//! it is free text, is sometimes wrong, and does not say what is read-only.

use qapi_compiler::devices::{self, Form};
use qapi_compiler::model::{Builtin, Model, TypeRef};
use serde_json::Value;

use crate::qmp::ObjectPropertyInfo;

/// The form of one of a device's `all` properties, or `None` if `device_add` cannot set it.
/// `reference` has the types that QEMU may name.
pub(crate) fn settable(
    property: &ObjectPropertyInfo,
    all: &[ObjectPropertyInfo],
    reference: &Model,
) -> Option<Form> {
    let is_settable =
        !is_read_only(property, all) && !devices::COMMON_MEMBERS.contains(&&*property.name);
    is_settable.then(|| Form {
        ty: type_of(property, reference),
        default: default_of(property),
    })
}

fn is_read_only(property: &ObjectPropertyInfo, all: &[ObjectPropertyInfo]) -> bool {
    let has = |name| all.iter().any(|other| other.name == name);
    match (&*property.name, &*property.type_) {
        (_, "busnr" | "guest statistics" | "struct tm") => true,
        // A USB device's state. Two devices let `qom-set` change it, but only once they exist.
        ("attached", "bool") => has("port"),
        // A memory device reports the size of its backend.
        ("size", _) => has("memdev") && property.default_value.is_none(),
        (_, kind) => kind.starts_with("child<"),
    }
}

fn type_of(property: &ObjectPropertyInfo, reference: &Model) -> TypeRef {
    let list = |element| TypeRef::List(Box::new(element));
    let known = |name: &str| match Builtin::from_name(name) {
        Some(builtin) => Some(TypeRef::Builtin(builtin)),
        None => (reference.types.contains_key(name)).then(|| TypeRef::Named(name.to_owned())),
    };
    let kind = match (&*property.name, &*property.type_) {
        // A PCI slot. As a number, 16 is slot 22 up to 9.1 and slot 2 after; as text it is hex.
        ("addr", "int32") => "str",
        (_, "string" | "QemuUUID") => "str",
        (_, link) if link.starts_with("link<") => "str",
        (_, "uint4") => "uint8",
        (_, "FdcDriveType") => "FloppyDriveType",
        // QEMU does not say what a `list` holds.
        ("ebpf-rss-fds" | "ports" | "reserved-regions", "list") => "strList",
        ("stats-intervals", "list") => "uint32List",
        (_, "list") => "anyList",
        (_, other) => other,
    };
    let any = TypeRef::Builtin(Builtin::Any);
    known(kind).unwrap_or_else(
        || match (kind.strip_suffix("List"), &property.default_value) {
            (Some(element), _) => list(known(element).unwrap_or(any)),
            (None, Some(Value::String(_))) => TypeRef::Builtin(Builtin::Str),
            (None, Some(Value::Bool(_))) => TypeRef::Builtin(Builtin::Bool),
            (None, _) => any,
        },
    )
}

/// A default that is more than one plain word is left out, as it could be a path.
fn default_of(property: &ObjectPropertyInfo) -> Option<String> {
    let text = match property.default_value.as_ref()? {
        Value::String(text) => text.clone(),
        other => other.to_string(),
    };
    devices::is_word(&text).then_some(text)
}
