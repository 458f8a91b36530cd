//! What the types in a binding's `devices` share.

use std::fmt::{self, DebugStruct, Formatter};

use serde_json::Value;

use crate::codec::{Object, Output, View, Wire};
use crate::{JsonMap, Release};

/// The command that creates a device.
pub const DEVICE_ADD: &str = "device_add";

/// The argument of that command that names the kind of device.
pub const DRIVER: &str = "driver";

/// Before this release, `device_add` turned its arguments into `key=value` text. It left out what
/// had no such form, and reported success.
const KEEPS_JSON_TYPES: Release = Release::new(9, 2);

/// The body of a device's `Command::unsupported_by`.
pub fn device_unsupported_by(device: &dyn Object, peer: Release) -> Option<&'static str> {
    if peer >= KEEPS_JSON_TYPES {
        return None;
    }
    let mut found = HasStructure(false);
    device.write(&mut found);
    found.0.then_some(
        "the device has a property that is a list, an object or null, \
         which QEMU before 9.2 would silently ignore",
    )
}

struct HasStructure(bool);

impl Output for HasStructure {
    fn member(&mut self, _: &str, value: &View<'_>) {
        self.0 |= matches!(
            value,
            View::List(_)
                | View::Object(_)
                | View::Null
                | View::Any(Value::Array(_) | Value::Object(_) | Value::Null)
        );
    }

    fn untyped(&mut self, members: &JsonMap) {
        for (name, value) in members {
            self.member(name, &View::Any(value));
        }
    }
}

/// The body of a device's `Debug`. It shows only what is set, as a device can have a hundred
/// properties, and shows them by wire name.
pub fn debug_device(device: &dyn Object, name: &str, f: &mut Formatter<'_>) -> fmt::Result {
    let mut output = SetProperties(f.debug_struct(name));
    device.write(&mut output);
    output.0.finish_non_exhaustive()
}

struct SetProperties<'a, 'f>(DebugStruct<'a, 'f>);

impl Output for SetProperties<'_, '_> {
    /// Only the driver comes this way, and the type's name tells it.
    fn member(&mut self, _: &str, _: &View<'_>) {}

    fn field(&mut self, name: &str, value: &dyn Wire) {
        self.0.field(name, &value);
    }

    fn untyped(&mut self, members: &JsonMap) {
        for (name, value) in members {
            self.0.field(name, value);
        }
    }
}
