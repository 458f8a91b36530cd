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

    /// How writes reach the disk.
    #[derive(Clone, PartialEq, Hash)]
    pub enum Cache {
        /// Later, as `none` does not.
        #[doc(alias = "write-back")]
        WriteBack,
        /// The value `none`.
        None,
        /// The value `2_5`.
        #[doc(alias = "2_5")]
        _2_5,
        /// The value `direct`.
        ///
        /// Only in builds with `CONFIG_DIRECT`.
        Direct,
        /// A value that the schema lacks. It is written back as it came.
        Unrecognized(String),
    }

    impl Cache {
        const WIRE_NAMES: &'static [(&'static str, Self)] = &[
            ("write-back", Self::WriteBack),
            ("none", Self::None),
            ("2_5", Self::_2_5),
            ("direct", Self::Direct),
        ];

        /// The name on the wire.
        #[inline]
        pub fn as_str(&self) -> &str {
            if let Self::Unrecognized(name) = self {
                name
            } else {
                rt::enum_name(self, Self::WIRE_NAMES)
            }
        }
    }

    #[automatically_derived]
    impl Eq for Cache {}

    #[automatically_derived]
    impl rt::fmt::Debug for Cache {
        #[inline]
        fn fmt(&self, f: &mut rt::fmt::Formatter<'_>) -> rt::fmt::Result {
            rt::debug_enum(
                self,
                Self::WIRE_NAMES,
                &["WriteBack", "None", "_2_5", "Direct"],
                f,
            )
        }
    }

    #[automatically_derived]
    impl rt::fmt::Display for Cache {
        #[inline]
        fn fmt(&self, f: &mut rt::fmt::Formatter<'_>) -> rt::fmt::Result {
            f.pad(self.as_str())
        }
    }

    #[automatically_derived]
    impl rt::FromStr for Cache {
        type Err = rt::Infallible;

        #[inline]
        fn from_str(name: &str) -> Result<Self, rt::Infallible> {
            rt::parse_enum(name, Self::WIRE_NAMES, Self::Unrecognized)
        }
    }

    #[automatically_derived]
    impl rt::Wire for Cache {
        #[inline]
        fn decode(input: rt::Input<'_>) -> Self {
            input.enumeration(Self::WIRE_NAMES, Self::Unrecognized)
        }

        #[inline]
        fn view(&self) -> rt::View<'_> {
            rt::View::Str(self.as_str())
        }
    }

    #[automatically_derived]
    impl rt::Serialize for Cache {
        fn serialize<S: rt::Serializer>(
            &self,
            serializer: S,
        ) -> Result<S::Ok, S::Error> {
            rt::serialize(self, serializer)
        }
    }

    #[automatically_derived]
    impl<'de> rt::Deserialize<'de> for Cache {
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
