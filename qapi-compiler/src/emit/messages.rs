//! The modules `commands` and `events`, and the trait `Commands`.

use std::fmt::Write;

use super::docs::Item;
use super::scope::Scope;
use super::structure::{EXTRA_FIELD, Field};
use super::{Emitter, PRELUDE};
use crate::model::{Command, Meta, Payload, TypeRef};
use crate::names::{self, UNRECOGNIZED};

/// What differs between commands and events.
struct Family {
    noun: &'static str,
    any_type: &'static str,
    /// The members that can hold the name on the wire, and the one that holds the payload.
    name_keys: &'static [&'static str],
    payload_key: &'static str,
}

const COMMANDS: Family = Family {
    noun: "command",
    any_type: "AnyCommand",
    name_keys: &["execute", "exec-oob"],
    payload_key: "arguments",
};

const EVENTS: Family = Family {
    noun: "event",
    any_type: "AnyEvent",
    name_keys: &["event"],
    payload_key: "data",
};

fn releases_constant(meta: &Meta) -> String {
    let Some(releases) = &meta.releases else {
        return String::new();
    };
    let mut spans = String::new();
    for span in &releases.0 {
        let (first, last) = (
            (span.first.major, span.first.minor),
            (span.last.major, span.last.minor),
        );
        let _ = if span.is_open {
            write!(spans, "rt::Span::since{first:?},")
        } else {
            write!(spans, "rt::Span::between({first:?}, {last:?}),")
        };
    }
    format!("const RELEASES: rt::Releases = rt::releases(&[{spans}]);")
}

impl<'a> Emitter<'a> {
    pub(super) fn commands(&mut self) {
        let commands = &self.model.commands;
        self.doc("A type for each command, which holds its arguments.");
        self.open_module("commands", commands.keys());
        for command in commands.values() {
            let Command {
                name: wire_name,
                meta,
                arguments,
                returns,
                flags,
            } = &**command;
            let name = self.message(&COMMANDS, wire_name, meta, arguments, flags.open_arguments);
            let returns = self.scope.return_type(returns.as_ref());
            line!(
                self,
                "impl rt::Command for {name} {{ const NAME: &'static str = {wire_name:?}; type Returns = {returns};"
            );
            for (is_set, constant) in [
                (flags.allow_oob, "ALLOW_OOB: bool = true"),
                (flags.allow_preconfig, "ALLOW_PRECONFIG: bool = true"),
                (flags.silent_success, "SUCCESS_RESPONSE: bool = false"),
            ] {
                if is_set {
                    line!(self, "const {constant};");
                }
            }
            if !self.model.payload(arguments).members.is_empty() {
                let (option, some) = (self.scope.option, self.scope.some);
                line!(
                    self,
                    "#[inline] fn as_object(&self) -> {option}<&dyn rt::Object> {{ {some}(self) }}"
                );
            }
            line!(self, "{} }}", releases_constant(meta));
            if flags.allow_oob {
                line!(self, "impl rt::OobCommand for {name} {{}}");
            }
        }
        self.any_message(
            &COMMANDS,
            commands
                .values()
                .map(|command| (&*command.name, &command.meta)),
        );
        self.close_module();
    }

    pub(super) fn events(&mut self) {
        let events = &self.model.events;
        self.doc("A type for each event, which holds its data.");
        self.open_module("events", events.keys());
        for (wire_name, event) in events {
            let name = self.message(&EVENTS, wire_name, &event.meta, &event.data, false);
            let releases = releases_constant(&event.meta);
            line!(
                self,
                "impl rt::Event for {name} {{ const NAME: &'static str = {wire_name:?}; {releases} }}"
            );
        }
        self.any_message(
            &EVENTS,
            events.values().map(|event| (&*event.name, &event.meta)),
        );
        let result = self.scope.result;
        line!(
            self,
            "impl rt::FromEvent for AnyEvent {{
                #[inline] fn accepts(_: &str) -> bool {{ true }}
                #[inline] fn from_event(message: &rt::Message<'_>) -> {result}<Self, rt::DecodeError> {{
                    rt::any_event(message, Self::from_parts, Self::{UNRECOGNIZED})
                }}
            }}"
        );
        self.close_module();
    }

    fn open_module(&mut self, module: &str, wire_names: impl Iterator<Item = &'a String>) {
        let items: Vec<_> = wire_names.map(|name| names::message_type(name)).collect();
        self.scope = Scope::child(&items);
        line!(self, "pub mod {module} {{ use super::rt; {PRELUDE}");
    }

    pub(super) fn close_module(&mut self) {
        line!(self, "}}");
        self.scope = Scope::root();
    }

    /// A struct's members are the message's own fields; a union is its one field.
    fn payload_fields(
        &self,
        family: &Family,
        meta: &'a Meta,
        payload: &'a Payload,
    ) -> Vec<Field<'a>> {
        let object = self.model.payload(payload);
        let Payload::Named(type_name) = payload else {
            return object
                .members
                .iter()
                .map(|member| self.field(None, member, meta))
                .collect();
        };
        let def = &*self.model.types[type_name];
        let type_meta = &def.meta;
        if object.variants.is_none() {
            // Boxed as in the struct, so that one converts into the other.
            return object
                .members
                .iter()
                .map(|member| self.field(Some(def), member, type_meta))
                .collect();
        }
        let union = self.scope.rust_type(&TypeRef::Named(type_name.clone()));
        let item = Item::part("union", type_name, type_meta, type_meta);
        vec![Field::flat(family.payload_key.to_owned(), item, union)]
    }

    /// The struct of one command or event. Returns its name.
    fn message(
        &mut self,
        family: &Family,
        wire_name: &str,
        meta: &'a Meta,
        payload: &'a Payload,
        is_open: bool,
    ) -> String {
        let name = names::message_type(wire_name);
        let fields = self.payload_fields(family, meta, payload);
        self.docs(Item::definition(family.noun, wire_name, meta), &name);
        self.structure(&name, &fields, is_open);
        if let Payload::Named(type_name) = payload {
            let body = if self.model.payload(payload).variants.is_some() {
                "Self::new(value)".to_owned()
            } else {
                let moved = fields
                    .iter()
                    .map(|Field { name, .. }| format!("{name}: value.{name},"));
                let extra = is_open.then(|| format!("{EXTRA_FIELD}: rt::JsonMap::new()"));
                format!("Self {{ {} }}", moved.chain(extra).collect::<String>())
            };
            let source = self.scope.rust_type(&TypeRef::Named(type_name.clone()));
            self.conversion(&source, &name, &body);
        }
        name
    }

    fn any_message(
        &mut self,
        family: &Family,
        messages: impl Iterator<Item = (&'a str, &'a Meta)>,
    ) {
        let Family {
            noun,
            any_type,
            name_keys,
            payload_key,
        } = family;
        let name_key = name_keys[0];
        self.doc(&format!(
            "Any {noun} of the schema. With serde it is an object of `{name_key}` and `{payload_key}`."
        ));
        line!(
            self,
            "#[derive(Debug, Clone, PartialEq)] #[non_exhaustive] pub enum {any_type} {{"
        );
        let (mut from_parts, mut parts) = (String::new(), String::new());
        for (wire_name, meta) in messages {
            let name = names::message_type(wire_name);
            self.doc(&format!("The {noun} `{wire_name}`."));
            self.deprecation(meta);
            line!(self, "{name}({name}),");
            let _ = write!(
                from_parts,
                "{wire_name:?} => payload.variant(Self::{name}),"
            );
            let _ = write!(parts, "Self::{name}(payload) => ({wire_name:?}, payload),");
        }
        self.doc("One that the schema lacks. It is written back as it came.");
        line!(
            self,
            "{UNRECOGNIZED}(rt::UnrecognizedMessage) }} impl {any_type} {{"
        );
        self.doc("The name on the wire.");
        line!(
            self,
            "#[inline] pub fn name(&self) -> &str {{ self.parts().0 }}"
        );
        self.doc("Decodes a message's payload as the type that its name calls for.");
        let result = self.scope.result;
        line!(
            self,
            "#[inline] pub fn from_message(message: &rt::Message<'_>) -> {result}<Self, rt::DecodeError> {{
                rt::any_message(message, Self::from_parts)
            }}
            #[inline] fn from_parts(name: &str, payload: rt::Input<'_>) -> Self {{
                match name {{ {from_parts} _ => Self::{UNRECOGNIZED}(payload.unrecognized_message(name)) }}
            }}
            #[inline] fn parts(&self) -> (&str, &dyn rt::Object) {{
                match self {{ {parts} Self::{UNRECOGNIZED}(message) => (&message.name, &message.payload) }}
            }} }}"
        );
        let read = format!(
            "let (name, payload) = members.envelope(&{name_keys:?}, {payload_key:?}); Self::from_parts(name, payload)"
        );
        let write = format!("output.envelope({name_key:?}, {payload_key:?}, self.parts());");
        self.object_impl(any_type, &read, &write);
    }

    pub(super) fn commands_trait(&mut self) {
        self.doc(
            "A method for each command, on every client: `use Commands as _;` brings them in.\n\n\
             Each takes the required arguments. To give optional ones, pass the command's type \
             from [`commands`] to the client's `execute`.",
        );
        line!(self, "pub trait Commands: rt::Execute {{");
        for (wire_name, command) in &self.model.commands {
            let (mut parameters, mut arguments) = (String::new(), String::new());
            let fields = self.payload_fields(&COMMANDS, &command.meta, &command.arguments);
            for Field {
                name, parameter, ..
            } in fields.iter().filter(|field| field.is_required())
            {
                let _ = write!(parameters, "{name}: {parameter},");
                let _ = write!(arguments, "{name},");
            }
            let (method, name) = (names::field(wire_name), names::message_type(wire_name));
            let returns = self.scope.return_type(command.returns.as_ref());
            self.doc(&format!("Runs `{wire_name}`: see [`commands::{name}`]."));
            self.alias(wire_name, &method);
            self.allow_many_parameters(
                1 + fields.iter().filter(|field| field.is_required()).count(),
            );
            self.deprecation(&command.meta);
            line!(
                self,
                "#[inline] fn {method}(&self, {parameters}) -> Self::Output<{returns}> {{
                    rt::Execute::submit(self, commands::{name}::new({arguments}))
                }}"
            );
        }
        line!(self, "}} impl<T: rt::Execute + ?Sized> Commands for T {{}}");
    }
}
