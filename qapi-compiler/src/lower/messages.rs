//! Lowers commands and events.

use super::{Command, Field, Lowerer, Message, Name, Origin, Role, Struct, Type, Value};
use crate::model::{self, Payload};
use crate::names;

impl<'a> Lowerer<'a> {
    pub(super) fn command(&self, command: &'a model::Command) -> Command<'a> {
        let origin = Origin::definition("command", &command.name, &command.meta);
        let is_open = command.flags.open_arguments;
        Command {
            message: self.message(origin, &command.arguments, "arguments", is_open),
            method: Name(names::field(&command.name)),
            returns: command.returns.as_ref().map(Type::from),
            flags: command.flags,
            is_payload: false,
        }
    }

    pub(super) fn event(&self, event: &'a model::Event) -> Message<'a> {
        let origin = Origin::definition("event", &event.name, &event.meta);
        self.message(origin, &event.data, "data", false)
    }

    /// A struct's members are the message's own fields; a union is its one field, `union_field`.
    fn message(
        &self,
        origin: Origin<'a>,
        payload: &'a Payload,
        union_field: &str,
        is_open: bool,
    ) -> Message<'a> {
        let object = self.model.payload(payload);
        let (fields, payload) = match payload {
            Payload::Inline(_) => (self.fields(None, origin, &object.members), None),
            Payload::Named(type_name) => {
                let (def, name) = (
                    &*self.model.types[type_name],
                    Name(names::type_name(type_name)),
                );
                let named = Origin::definition("type", type_name, &def.meta);
                let fields = match object.variants {
                    // Boxed as in the struct, so that one converts into the other.
                    None => self.fields(Some(def), named, &object.members),
                    Some(_) => vec![Field {
                        name: Name(union_field.to_owned()),
                        origin: named.part("union", type_name, &def.meta),
                        value: Value::plain(Type::Named(name.clone())),
                        role: Role::Flat,
                    }],
                };
                (fields, Some(name))
            }
        };
        let name = Name(names::message_type(origin.wire_name));
        Message {
            item: Struct::new(name, origin, fields, is_open),
            payload,
        }
    }
}
