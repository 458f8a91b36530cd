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

    /// The alternate `DiskRef`.
    #[derive(Debug, Clone, PartialEq)]
    pub enum DiskRef {
        /// The branch `definition`.
        ///
        /// On the wire: an object.
        Definition(Box<Overlay>),
        /// The branch `name`.
        ///
        /// On the wire: a string.
        Name(String),
        /// The branch `none`.
        ///
        /// On the wire: null.
        #[doc(alias = "none")]
        Null,
    }

    #[automatically_derived]
    impl From<Overlay> for DiskRef {
        #[inline]
        fn from(value: Overlay) -> Self {
            Self::Definition(Box::new(value))
        }
    }

    #[automatically_derived]
    impl From<String> for DiskRef {
        #[inline]
        fn from(value: String) -> Self {
            Self::Name(value)
        }
    }

    #[automatically_derived]
    impl From<&str> for DiskRef {
        #[inline]
        fn from(value: &str) -> Self {
            Self::Name(value.to_owned())
        }
    }

    #[automatically_derived]
    impl From<rt::Null> for DiskRef {
        #[inline]
        fn from(_: rt::Null) -> Self {
            Self::Null
        }
    }

    #[automatically_derived]
    impl rt::Wire for DiskRef {
        #[inline]
        fn decode(input: rt::Input<'_>) -> Self {
            match input.kind() {
                rt::JsonKind::Object => input.variant(Self::Definition),
                rt::JsonKind::String => input.variant(Self::Name),
                rt::JsonKind::Null => Self::Null,
                _ => {
                    input.refuse("null or a string or an object");
                    Self::Null
                }
            }
        }

        #[inline]
        fn view(&self) -> rt::View<'_> {
            match self {
                Self::Definition(value) => rt::Wire::view(value),
                Self::Name(value) => rt::Wire::view(value),
                Self::Null => rt::View::Null,
            }
        }
    }

    #[automatically_derived]
    impl rt::Serialize for DiskRef {
        fn serialize<S: rt::Serializer>(
            &self,
            serializer: S,
        ) -> Result<S::Ok, S::Error> {
            rt::serialize(self, serializer)
        }
    }

    #[automatically_derived]
    impl<'de> rt::Deserialize<'de> for DiskRef {
        fn deserialize<D: rt::Deserializer<'de>>(
            deserializer: D,
        ) -> Result<Self, D::Error> {
            rt::deserialize(deserializer)
        }
    }

    /// The struct `Overlay`.
    #[derive(Clone, PartialEq)]
    pub struct Overlay {
        /// The member `backing`.
        pub backing: Option<DiskRef>,
    }

    impl Overlay {
        /// Makes one from its required members.
        #[inline]
        pub fn new() -> Self {
            Self { backing: None }
        }

        /// Sets `backing`.
        #[inline]
        #[must_use]
        pub fn with_backing(mut self, backing: impl Into<DiskRef>) -> Self {
            self.backing = Some(backing.into());
            self
        }
    }

    #[automatically_derived]
    impl Default for Overlay {
        #[inline]
        fn default() -> Self {
            Self::new()
        }
    }

    #[automatically_derived]
    impl rt::fmt::Debug for Overlay {
        #[inline]
        fn fmt(&self, f: &mut rt::fmt::Formatter<'_>) -> rt::fmt::Result {
            rt::debug_struct(self, "Overlay", f)
        }
    }

    #[automatically_derived]
    impl rt::Object for Overlay {
        #[inline]
        fn read(members: &mut rt::Members<'_>) -> Self {
            Self {
                backing: members.optional("backing"),
            }
        }

        #[inline]
        fn write(&self, output: &mut dyn rt::Output) {
            output.members(&[("backing", &self.backing)]);
        }
    }

    #[automatically_derived]
    impl rt::Serialize for Overlay {
        fn serialize<S: rt::Serializer>(
            &self,
            serializer: S,
        ) -> Result<S::Ok, S::Error> {
            rt::serialize(self, serializer)
        }
    }

    #[automatically_derived]
    impl<'de> rt::Deserialize<'de> for Overlay {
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
