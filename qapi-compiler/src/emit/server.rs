//! The module `server`: a trait of handlers, its dispatch, and the schema's description.

use super::scope::Scope;
use super::{Emitter, PRELUDE};
use crate::release::Release;
use crate::{introspection, names};

/// What differs between the synchronous and the async handlers.
struct Flavour {
    handler: &'static str,
    doc: &'static str,
    /// The text around a method's `Reply`.
    returns: (&'static str, &'static str),
    service: &'static str,
    service_type: &'static str,
    outcome: &'static str,
    /// Ends the names of the runtime's helpers.
    suffix: &'static str,
}

const SYNCHRONOUS: Flavour = Flavour {
    handler: "Handler",
    doc: "A method for each command, for a blocking or a tokio server.",
    returns: ("", ""),
    service: "service",
    service_type: "Service",
    outcome: "Outcome",
    suffix: "",
};

const ASYNC: Flavour = Flavour {
    handler: "AsyncHandler",
    doc: "A method for each command, for a tokio server. Write each as an `async fn`.",
    returns: ("impl ::std::future::Future<Output = ", "> + Send"),
    service: "async_service",
    service_type: "AsyncService",
    outcome: "PendingOutcome<'a>",
    suffix: "_async",
};

impl Emitter<'_> {
    pub(super) fn server(&mut self, release: Option<Release>, with_async: bool) {
        self.doc("The server's side: implement [`Handler`](server::Handler), and pass it to [`service`](server::service).");
        self.scope = Scope::child(&[]);
        line!(self, "pub mod server {{ use super::rt; {PRELUDE}");
        self.interface(release);
        for flavour in [&SYNCHRONOUS]
            .into_iter()
            .chain(with_async.then_some(&ASYNC))
        {
            self.handler(flavour);
            self.service(flavour);
        }
        self.close_module();
    }

    fn interface(&mut self, release: Option<Release>) {
        let Release { major, minor } = release.unwrap_or(Release::new(0, 0));
        let commands = Vec::from_iter(self.model.commands.keys());
        let schema = introspection::describe(self.model);
        line!(
            self,
            "static INTERFACE: rt::server::built_in::Interface = rt::server::built_in::Interface {{
                version: rt::Version::new({major}, {minor}, 0),
                commands: &{commands:?},
                schema: {schema:?},
            }};"
        );
    }

    fn handler(&mut self, flavour: &Flavour) {
        let Flavour {
            handler,
            doc,
            returns: (before, after),
            suffix,
            ..
        } = flavour;
        self.doc(&format!(
            "{doc}\n\n\
             One that is left out answers `CommandNotFound`. Arguments have been checked against \
             the schema by the time that a method runs."
        ));
        line!(
            self,
            "#[allow(unused_variables)] pub trait {handler}: Send + Sync + 'static {{"
        );
        for (wire_name, command) in &self.model.commands {
            let (method, name) = (names::field(wire_name), names::message_type(wire_name));
            let returns = self.scope.return_type(command.returns.as_ref());
            self.doc(&format!("Answers `{wire_name}`."));
            line!(
                self,
                "fn {method}(&self, context: &rt::server::Context, arguments: super::commands::{name})
                    -> {before}rt::server::Reply<{returns}>{after} {{ rt::server::missing{suffix}({wire_name:?}) }}"
            );
        }
        line!(self, "}}");
    }

    fn service(&mut self, flavour: &Flavour) {
        let Flavour {
            handler,
            service,
            service_type,
            outcome,
            suffix,
            ..
        } = flavour;
        self.doc("Makes `handler` ready for a server's `bind`.");
        line!(
            self,
            "pub fn {service}<H: {handler}>(handler: H) -> rt::server::{service_type} {{
                rt::server::{service_type}::new(&INTERFACE, handler, dispatch{suffix}::<H>)
            }}
            #[allow(unused_variables)]
            fn dispatch{suffix}<'a, H: {handler}>(handler: &'a H, call: rt::server::Call<'a>) -> rt::server::{outcome} {{
                match call.name() {{"
        );
        for wire_name in self.model.commands.keys() {
            let method = names::field(wire_name);
            line!(
                self,
                "{wire_name:?} => call.run{suffix}(handler, H::{method}),"
            );
        }
        line!(self, "_ => call.unknown{suffix}(), }} }}");
    }
}
