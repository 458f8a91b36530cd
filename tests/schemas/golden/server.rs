pub use __qapi::*;

#[allow(
    clippy::enum_variant_names,
    clippy::large_enum_variant,
    clippy::match_single_binding,
    clippy::should_implement_trait,
    clippy::upper_case_acronyms,
    clippy::wrong_self_convention,
    dead_code,
    irrefutable_let_patterns,
    non_camel_case_types
)]
mod __qapi {
    use ::qapi_schema::__private as rt;
    use ::std::prelude::v1::*;

    /// A type for each command, which holds its arguments.
    pub mod commands {
        use super::rt;
        use ::std::prelude::v1::*;

        /// The command `add`.
        #[derive(Clone, PartialEq)]
        pub struct Add {
            /// The member `a`.
            pub a: i64,
            /// The member `b`.
            pub b: i64,
        }

        impl Add {
            /// Makes one from its required members.
            #[inline]
            pub fn new(a: i64, b: i64) -> Self {
                Self { a, b }
            }
        }

        #[automatically_derived]
        impl rt::fmt::Debug for Add {
            #[inline]
            fn fmt(&self, f: &mut rt::fmt::Formatter<'_>) -> rt::fmt::Result {
                rt::debug_struct(self, "Add", f)
            }
        }

        #[automatically_derived]
        impl rt::Object for Add {
            #[inline]
            fn read(members: &mut rt::Members<'_>) -> Self {
                Self {
                    a: members.required("a"),
                    b: members.required("b"),
                }
            }

            #[inline]
            fn write(&self, output: &mut dyn rt::Output) {
                output.members(&[("a", &self.a), ("b", &self.b)]);
            }
        }

        #[automatically_derived]
        impl rt::Serialize for Add {
            fn serialize<S: rt::Serializer>(
                &self,
                serializer: S,
            ) -> Result<S::Ok, S::Error> {
                rt::serialize(self, serializer)
            }
        }

        #[automatically_derived]
        impl<'de> rt::Deserialize<'de> for Add {
            fn deserialize<D: rt::Deserializer<'de>>(
                deserializer: D,
            ) -> Result<Self, D::Error> {
                rt::deserialize(deserializer)
            }
        }

        #[automatically_derived]
        impl rt::Command for Add {
            const NAME: &'static str = "add";
            type Returns = i64;
        }

        /// Any command of the schema. With serde it is an object of `execute` and `arguments`.
        #[derive(Debug, Clone, PartialEq)]
        #[non_exhaustive]
        pub enum AnyCommand {
            /// The command `add`.
            Add(Add),
            /// One that the schema lacks. It is written back as it came.
            Unrecognized(rt::UnrecognizedMessage),
        }

        impl AnyCommand {
            /// The name on the wire.
            #[inline]
            pub fn name(&self) -> &str {
                self.parts().0
            }

            /// Decodes a message's payload as the type that its name calls for.
            #[inline]
            pub fn from_message(
                message: &rt::Message<'_>,
            ) -> Result<Self, rt::DecodeError> {
                rt::any_message(message, Self::from_parts)
            }

            #[inline]
            fn from_parts(name: &str, payload: rt::Input<'_>) -> Self {
                match name {
                    "add" => payload.variant(Self::Add),
                    _ => Self::Unrecognized(payload.unrecognized_message(name)),
                }
            }

            #[inline]
            fn parts(&self) -> (&str, &dyn rt::Object) {
                match self {
                    Self::Add(payload) => ("add", payload),
                    Self::Unrecognized(message) => (&message.name, &message.payload),
                }
            }
        }

        #[automatically_derived]
        impl rt::Object for AnyCommand {
            #[inline]
            fn read(members: &mut rt::Members<'_>) -> Self {
                let (name, payload) = members
                    .envelope(&["execute", "exec-oob"], "arguments");
                Self::from_parts(name, payload)
            }

            #[inline]
            fn write(&self, output: &mut dyn rt::Output) {
                output.envelope("execute", "arguments", self.parts());
            }
        }

        #[automatically_derived]
        impl rt::Serialize for AnyCommand {
            fn serialize<S: rt::Serializer>(
                &self,
                serializer: S,
            ) -> Result<S::Ok, S::Error> {
                rt::serialize(self, serializer)
            }
        }

        #[automatically_derived]
        impl<'de> rt::Deserialize<'de> for AnyCommand {
            fn deserialize<D: rt::Deserializer<'de>>(
                deserializer: D,
            ) -> Result<Self, D::Error> {
                rt::deserialize(deserializer)
            }
        }
    }

    /// A type for each event, which holds its data.
    pub mod events {
        use super::rt;
        use ::std::prelude::v1::*;

        /// Any event of the schema. With serde it is an object of `event` and `data`.
        #[derive(Debug, Clone, PartialEq)]
        #[non_exhaustive]
        pub enum AnyEvent {
            /// One that the schema lacks. It is written back as it came.
            Unrecognized(rt::UnrecognizedMessage),
        }

        impl AnyEvent {
            /// The name on the wire.
            #[inline]
            pub fn name(&self) -> &str {
                self.parts().0
            }

            /// Decodes a message's payload as the type that its name calls for.
            #[inline]
            pub fn from_message(
                message: &rt::Message<'_>,
            ) -> Result<Self, rt::DecodeError> {
                rt::any_message(message, Self::from_parts)
            }

            #[inline]
            fn from_parts(name: &str, payload: rt::Input<'_>) -> Self {
                match name {
                    _ => Self::Unrecognized(payload.unrecognized_message(name)),
                }
            }

            #[inline]
            fn parts(&self) -> (&str, &dyn rt::Object) {
                match self {
                    Self::Unrecognized(message) => (&message.name, &message.payload),
                }
            }
        }

        #[automatically_derived]
        impl rt::Object for AnyEvent {
            #[inline]
            fn read(members: &mut rt::Members<'_>) -> Self {
                let (name, payload) = members.envelope(&["event"], "data");
                Self::from_parts(name, payload)
            }

            #[inline]
            fn write(&self, output: &mut dyn rt::Output) {
                output.envelope("event", "data", self.parts());
            }
        }

        #[automatically_derived]
        impl rt::Serialize for AnyEvent {
            fn serialize<S: rt::Serializer>(
                &self,
                serializer: S,
            ) -> Result<S::Ok, S::Error> {
                rt::serialize(self, serializer)
            }
        }

        #[automatically_derived]
        impl<'de> rt::Deserialize<'de> for AnyEvent {
            fn deserialize<D: rt::Deserializer<'de>>(
                deserializer: D,
            ) -> Result<Self, D::Error> {
                rt::deserialize(deserializer)
            }
        }

        #[automatically_derived]
        impl rt::FromEvent for AnyEvent {
            #[inline]
            fn accepts(_: &str) -> bool {
                true
            }

            #[inline]
            fn from_event(message: &rt::Message<'_>) -> Result<Self, rt::DecodeError> {
                rt::any_event(message, Self::from_parts, Self::Unrecognized)
            }
        }
    }

    /// A method for each command, on every client: `use Commands as _;` brings them in.
    ///
    /// Each takes the required arguments. To give optional ones, pass the command's type from [`commands`] to the client's `execute`.
    pub trait Commands: rt::Execute {
        /// Runs `add`: see [`commands::Add`].
        #[inline]
        fn add(&self, a: i64, b: i64) -> Self::Output<i64> {
            rt::Execute::submit(self, commands::Add::new(a, b))
        }
    }

    impl<T: rt::Execute + ?Sized> Commands for T {}

    /// The server's side: implement [`Handler`](server::Handler), and pass it to [`service`](server::service).
    pub mod server {
        use super::rt;
        use ::std::prelude::v1::*;
        static INTERFACE: rt::server::built_in::Interface = rt::server::built_in::Interface {
            version: rt::Version::new(0, 0, 0),
            commands: &["add"],
            schema: "[{\"name\":\"add\",\"meta-type\":\"command\",\"arg-type\":\"0\",\"ret-type\":\"int\"},{\"name\":\"0\",\"meta-type\":\"object\",\"members\":[{\"name\":\"a\",\"type\":\"int\"},{\"name\":\"b\",\"type\":\"int\"}]},{\"name\":\"int\",\"meta-type\":\"builtin\",\"json-type\":\"int\"}]",
        };

        /// A method for each command, for a blocking or a tokio server.
        ///
        /// One that is left out answers `CommandNotFound`. Arguments have been checked against the schema by the time that a method runs.
        pub trait Handler: Send + Sync + 'static {
            /// Answers `add`.
            fn add(
                &self,
                context: &rt::server::Context,
                arguments: super::commands::Add,
            ) -> rt::server::Reply<i64> {
                let _ = (context, arguments);
                rt::server::missing("add")
            }
        }

        /// Makes `handler` ready for a server's `bind`.
        pub fn service<H: Handler>(handler: H) -> rt::server::Service {
            rt::server::Service::new(&INTERFACE, handler, dispatch::<H>)
        }

        fn dispatch<'a, H: Handler>(
            handler: &'a H,
            call: rt::server::Call<'a>,
        ) -> rt::server::Outcome {
            match call.name() {
                "add" => call.run(handler, H::add),
                _ => call.unknown(),
            }
        }

        /// A method for each command, for a tokio server. Write each as an `async fn`.
        ///
        /// One that is left out answers `CommandNotFound`. Arguments have been checked against the schema by the time that a method runs.
        pub trait AsyncHandler: Send + Sync + 'static {
            /// Answers `add`.
            fn add(
                &self,
                context: &rt::server::Context,
                arguments: super::commands::Add,
            ) -> impl ::std::future::Future<Output = rt::server::Reply<i64>> + Send {
                let _ = (context, arguments);
                rt::server::missing_async("add")
            }
        }

        /// Makes `handler` ready for a server's `bind`.
        pub fn async_service<H: AsyncHandler>(handler: H) -> rt::server::AsyncService {
            rt::server::AsyncService::new(&INTERFACE, handler, dispatch_async::<H>)
        }

        fn dispatch_async<'a, H: AsyncHandler>(
            handler: &'a H,
            call: rt::server::Call<'a>,
        ) -> rt::server::PendingOutcome<'a> {
            match call.name() {
                "add" => call.run_async(handler, H::add),
                _ => call.unknown_async(),
            }
        }
    }
}
