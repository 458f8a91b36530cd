//! Lowers devices. Their names and those of their properties keep none of QAPI's rules, and are
//! QEMU's to choose, so two that would be one in Rust are numbered and not refused.

use std::collections::BTreeMap;

use super::{Field, Lowerer, Name, Origin, Role, Struct};
use crate::model::{Device, Member};
use crate::names;

impl<'a> Lowerer<'a> {
    pub(super) fn devices(&self) -> Vec<Struct<'a>> {
        let mut types = Numbering::default();
        let lower = |device: &'a Device| {
            let name = types.take(names::message_type(&with_dashes(&device.driver)));
            let origin = Origin::definition("device", &device.driver, &device.meta);
            Struct::new(
                Name(name),
                origin,
                self.properties(origin, &device.members),
                true,
            )
        };
        self.model.devices.iter().map(lower).collect()
    }

    fn properties(&self, device: Origin<'a>, members: &'a [Member]) -> Vec<Field<'a>> {
        let mut fields = Numbering::default();
        fields.take(names::EXTRA.to_owned());
        let field = |member: &'a Member| {
            let name = fields.take(names::field(&with_dashes(&member.name)));
            Field {
                role: Role::Optional {
                    setter: Name(names::setter(&name)),
                },
                name: Name(name),
                origin: device.part("property", &member.name, &member.meta),
                value: self.value(None, &member.ty),
            }
        };
        members.iter().map(field).collect()
    }
}

/// Makes all punctuation what the rules for names take as the gap between two words.
fn with_dashes(name: &str) -> String {
    name.replace(|c: char| !c.is_ascii_alphanumeric(), "-")
}

/// How often each name has been asked for.
#[derive(Default)]
struct Numbering(BTreeMap<String, usize>);

impl Numbering {
    /// `name` the first time, then `name_2` and so on.
    fn take(&mut self, name: String) -> String {
        let count = self.0.entry(name.clone()).or_default();
        *count += 1;
        match *count {
            1 => name,
            count => self.take(format!("{}_{count}", name.trim_end_matches('_'))),
        }
    }
}
