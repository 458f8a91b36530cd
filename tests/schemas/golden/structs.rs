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

    /// The struct `Base`.
    #[derive(Clone, PartialEq)]
    pub struct Base {
        /// The member `id`.
        pub id: String,
    }

    impl Base {
        /// Makes one from its required members.
        #[inline]
        pub fn new(id: impl Into<String>) -> Self {
            Self { id: id.into() }
        }
    }

    #[automatically_derived]
    impl rt::fmt::Debug for Base {
        #[inline]
        fn fmt(&self, f: &mut rt::fmt::Formatter<'_>) -> rt::fmt::Result {
            rt::debug_struct(self, "Base", f)
        }
    }

    #[automatically_derived]
    impl rt::Object for Base {
        #[inline]
        fn read(members: &mut rt::Members<'_>) -> Self {
            Self { id: members.required("id") }
        }

        #[inline]
        fn write(&self, output: &mut dyn rt::Output) {
            output.members(&[("id", &self.id)]);
        }
    }

    #[automatically_derived]
    impl rt::Serialize for Base {
        fn serialize<S: rt::Serializer>(
            &self,
            serializer: S,
        ) -> Result<S::Ok, S::Error> {
            rt::serialize(self, serializer)
        }
    }

    #[automatically_derived]
    impl<'de> rt::Deserialize<'de> for Base {
        fn deserialize<D: rt::Deserializer<'de>>(
            deserializer: D,
        ) -> Result<Self, D::Error> {
            rt::deserialize(deserializer)
        }
    }

    /// The struct `Node`.
    #[derive(Debug, Clone, PartialEq)]
    pub struct Node {
        /// The member `id`.
        pub id: String,
        /// The member `type`.
        #[doc(alias = "type")]
        pub type_: u8,
        /// The member `sizes`.
        pub sizes: Option<Vec<u64>>,
        /// The member `next`.
        pub next: Option<Box<Node>>,
        /// The member `opaque`.
        pub opaque: rt::Value,
        /// The member `ratio`.
        ///
        /// **Unstable**.
        pub ratio: Option<f64>,
    }

    impl Node {
        /// Makes one from its required members.
        #[inline]
        pub fn new(id: impl Into<String>, type_: u8, opaque: rt::Value) -> Self {
            Self {
                id: id.into(),
                type_,
                sizes: None,
                next: None,
                opaque,
                ratio: None,
            }
        }

        /// Sets `sizes`.
        #[inline]
        #[must_use]
        pub fn with_sizes(mut self, sizes: Vec<u64>) -> Self {
            self.sizes = Some(sizes);
            self
        }

        /// Sets `next`.
        #[inline]
        #[must_use]
        pub fn with_next(mut self, next: Node) -> Self {
            self.next = Some(Box::new(next));
            self
        }

        /// Sets `ratio`.
        #[inline]
        #[must_use]
        pub fn with_ratio(mut self, ratio: f64) -> Self {
            self.ratio = Some(ratio);
            self
        }
    }

    #[automatically_derived]
    impl rt::Object for Node {
        #[inline]
        fn read(members: &mut rt::Members<'_>) -> Self {
            Self {
                id: members.required("id"),
                type_: members.required("type"),
                sizes: members.optional("sizes"),
                next: members.optional("next"),
                opaque: members.required("opaque"),
                ratio: members.optional("ratio"),
            }
        }

        #[inline]
        fn write(&self, output: &mut dyn rt::Output) {
            output
                .members(
                    &[
                        ("id", &self.id),
                        ("type", &self.type_),
                        ("sizes", &self.sizes),
                        ("next", &self.next),
                        ("opaque", &self.opaque),
                        ("ratio", &self.ratio),
                    ],
                );
        }
    }

    #[automatically_derived]
    impl rt::Serialize for Node {
        fn serialize<S: rt::Serializer>(
            &self,
            serializer: S,
        ) -> Result<S::Ok, S::Error> {
            rt::serialize(self, serializer)
        }
    }

    #[automatically_derived]
    impl<'de> rt::Deserialize<'de> for Node {
        fn deserialize<D: rt::Deserializer<'de>>(
            deserializer: D,
        ) -> Result<Self, D::Error> {
            rt::deserialize(deserializer)
        }
    }

    /// The struct `Nothing`.
    #[derive(Debug, Clone, PartialEq)]
    pub struct Nothing;

    impl Nothing {
        /// Makes one from its required members.
        #[inline]
        pub fn new() -> Self {
            Self {}
        }
    }

    #[automatically_derived]
    impl Default for Nothing {
        #[inline]
        fn default() -> Self {
            Self::new()
        }
    }

    #[automatically_derived]
    impl rt::Object for Nothing {
        #[inline]
        fn read(_: &mut rt::Members<'_>) -> Self {
            Self {}
        }
    }

    #[automatically_derived]
    impl rt::Serialize for Nothing {
        fn serialize<S: rt::Serializer>(
            &self,
            serializer: S,
        ) -> Result<S::Ok, S::Error> {
            rt::serialize(self, serializer)
        }
    }

    #[automatically_derived]
    impl<'de> rt::Deserialize<'de> for Nothing {
        fn deserialize<D: rt::Deserializer<'de>>(
            deserializer: D,
        ) -> Result<Self, D::Error> {
            rt::deserialize(deserializer)
        }
    }

    /// A type for each command, which holds its arguments.
    pub mod commands {
        use super::rt;
        use ::std::prelude::v1::*;

        /// Any command of the schema. With serde it is an object of `execute` and `arguments`.
        #[derive(Debug, Clone, PartialEq)]
        #[non_exhaustive]
        pub enum AnyCommand {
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
    }

    impl<T: rt::Execute + ?Sized> Commands for T {}
}
