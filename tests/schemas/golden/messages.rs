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

    /// The enum `Kind`.
    #[derive(Clone, PartialEq, Hash)]
    pub enum Kind {
        /// The value `plain`.
        Plain,
        /// A value that the schema lacks. It is written back as it came.
        Unrecognized(String),
    }

    impl Kind {
        const WIRE_NAMES: &'static [(&'static str, Self)] = &[("plain", Self::Plain)];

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
    impl Eq for Kind {}

    #[automatically_derived]
    impl rt::fmt::Debug for Kind {
        #[inline]
        fn fmt(&self, f: &mut rt::fmt::Formatter<'_>) -> rt::fmt::Result {
            rt::debug_enum(self, Self::WIRE_NAMES, &["Plain"], f)
        }
    }

    #[automatically_derived]
    impl rt::fmt::Display for Kind {
        #[inline]
        fn fmt(&self, f: &mut rt::fmt::Formatter<'_>) -> rt::fmt::Result {
            f.pad(self.as_str())
        }
    }

    #[automatically_derived]
    impl rt::FromStr for Kind {
        type Err = rt::Infallible;

        #[inline]
        fn from_str(name: &str) -> Result<Self, rt::Infallible> {
            rt::parse_enum(name, Self::WIRE_NAMES, Self::Unrecognized)
        }
    }

    #[automatically_derived]
    impl rt::Wire for Kind {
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
    impl rt::Serialize for Kind {
        fn serialize<S: rt::Serializer>(
            &self,
            serializer: S,
        ) -> Result<S::Ok, S::Error> {
            rt::serialize(self, serializer)
        }
    }

    #[automatically_derived]
    impl<'de> rt::Deserialize<'de> for Kind {
        fn deserialize<D: rt::Deserializer<'de>>(
            deserializer: D,
        ) -> Result<Self, D::Error> {
            rt::deserialize(deserializer)
        }
    }

    /// The struct `Size`.
    #[derive(Clone, PartialEq)]
    pub struct Size {
        /// The member `bytes`.
        pub bytes: u64,
    }

    impl Size {
        /// Makes one from its required members.
        #[inline]
        pub fn new(bytes: u64) -> Self {
            Self { bytes }
        }
    }

    #[automatically_derived]
    impl rt::fmt::Debug for Size {
        #[inline]
        fn fmt(&self, f: &mut rt::fmt::Formatter<'_>) -> rt::fmt::Result {
            rt::debug_struct(self, "Size", f)
        }
    }

    #[automatically_derived]
    impl rt::Object for Size {
        #[inline]
        fn read(members: &mut rt::Members<'_>) -> Self {
            Self {
                bytes: members.required("bytes"),
            }
        }

        #[inline]
        fn write(&self, output: &mut dyn rt::Output) {
            output.members(&[("bytes", &self.bytes)]);
        }
    }

    #[automatically_derived]
    impl rt::Serialize for Size {
        fn serialize<S: rt::Serializer>(
            &self,
            serializer: S,
        ) -> Result<S::Ok, S::Error> {
            rt::serialize(self, serializer)
        }
    }

    #[automatically_derived]
    impl<'de> rt::Deserialize<'de> for Size {
        fn deserialize<D: rt::Deserializer<'de>>(
            deserializer: D,
        ) -> Result<Self, D::Error> {
            rt::deserialize(deserializer)
        }
    }

    /// The union `Target`.
    ///
    /// To make one, call the function for its `kind` in [`target`](mod@target).
    #[derive(Debug, Clone, PartialEq)]
    pub enum Target {
        /// The branch `plain`.
        Plain(Size),
        /// A branch that the schema lacks. It is written back as it came.
        Unrecognized(rt::UnrecognizedBranch),
    }

    impl Target {
        /// The value of `kind` on the wire.
        #[inline]
        pub fn tag(&self) -> &str {
            self.parts().0
        }

        #[inline]
        fn parts(&self) -> (&str, &dyn rt::Object) {
            match self {
                Self::Plain(branch) => ("plain", branch),
                Self::Unrecognized(branch) => (&branch.tag, &branch.members),
            }
        }
    }

    #[automatically_derived]
    impl rt::Object for Target {
        #[inline]
        fn read(members: &mut rt::Members<'_>) -> Self {
            let (name, tag) = members.tag("kind");
            match name {
                "plain" => members.branch(Self::Plain),
                _ => Self::Unrecognized(members.unknown_branch(tag, &["plain"])),
            }
        }

        #[inline]
        fn write(&self, output: &mut dyn rt::Output) {
            output.branch("kind", self.parts());
        }
    }

    #[automatically_derived]
    impl rt::Serialize for Target {
        fn serialize<S: rt::Serializer>(
            &self,
            serializer: S,
        ) -> Result<S::Ok, S::Error> {
            rt::serialize(self, serializer)
        }
    }

    #[automatically_derived]
    impl<'de> rt::Deserialize<'de> for Target {
        fn deserialize<D: rt::Deserializer<'de>>(
            deserializer: D,
        ) -> Result<Self, D::Error> {
            rt::deserialize(deserializer)
        }
    }

    /// The constructors of [`Target`](type@Target), one for each value of its `kind`.
    ///
    /// Each takes the required members that all branches have, and then those of its own.
    pub mod target {
        use super::*;

        /// With `kind` set to `plain`.
        ///
        /// `branch` may also be a command: [`commands::Resize`].
        #[inline]
        pub fn plain(branch: impl rt::IntoPayload<Size>) -> Target {
            Target::Plain(rt::IntoPayload::into_payload(branch))
        }
    }

    /// A type for each command, which holds its arguments.
    pub mod commands {
        use super::rt;
        use ::std::prelude::v1::*;

        /// The command `attach`.
        #[derive(Debug, Clone, PartialEq)]
        pub struct Attach {
            /// The union `Target`.
            #[doc(alias = "Target")]
            pub arguments: super::Target,
        }

        impl Attach {
            /// Makes one from its required members.
            #[inline]
            pub fn new(arguments: super::Target) -> Self {
                Self { arguments }
            }
        }

        #[automatically_derived]
        impl rt::Object for Attach {
            #[inline]
            fn read(members: &mut rt::Members<'_>) -> Self {
                Self { arguments: members.flat() }
            }

            #[inline]
            fn write(&self, output: &mut dyn rt::Output) {
                rt::Object::write(&self.arguments, output);
            }
        }

        #[automatically_derived]
        impl rt::Serialize for Attach {
            fn serialize<S: rt::Serializer>(
                &self,
                serializer: S,
            ) -> Result<S::Ok, S::Error> {
                rt::serialize(self, serializer)
            }
        }

        #[automatically_derived]
        impl<'de> rt::Deserialize<'de> for Attach {
            fn deserialize<D: rt::Deserializer<'de>>(
                deserializer: D,
            ) -> Result<Self, D::Error> {
                rt::deserialize(deserializer)
            }
        }

        #[automatically_derived]
        impl From<super::Target> for Attach {
            #[inline]
            fn from(value: super::Target) -> Self {
                Self::new(value)
            }
        }

        #[automatically_derived]
        impl rt::Command for Attach {
            const NAME: &'static str = "attach";
            type Returns = rt::Empty;
            const SUCCESS_RESPONSE: bool = false;
        }

        /// The command `device_add`.
        #[doc(alias = "device_add")]
        #[derive(Debug, Clone, PartialEq)]
        pub struct DeviceAdd {
            /// The member `driver`.
            pub driver: String,
            /// The member `id`.
            pub id: Option<String>,
            /// The arguments that the schema does not list, such as a device's properties.
            pub extra: rt::JsonMap,
        }

        impl DeviceAdd {
            /// Makes one from its required members.
            #[inline]
            pub fn new(driver: impl Into<String>) -> Self {
                Self {
                    driver: driver.into(),
                    id: None,
                    extra: rt::JsonMap::new(),
                }
            }

            /// Sets `id`.
            #[inline]
            #[must_use]
            pub fn with_id(mut self, id: impl Into<String>) -> Self {
                self.id = Some(id.into());
                self
            }

            /// Adds an argument that the schema does not list. It keeps its JSON type.
            #[must_use]
            pub fn with_extra(
                mut self,
                name: impl Into<String>,
                value: impl Into<rt::Value>,
            ) -> Self {
                self.extra.insert(name.into(), value.into());
                self
            }
        }

        #[automatically_derived]
        impl rt::Object for DeviceAdd {
            #[inline]
            fn read(members: &mut rt::Members<'_>) -> Self {
                Self {
                    driver: members.required("driver"),
                    id: members.optional("id"),
                    extra: members.flat(),
                }
            }

            #[inline]
            fn write(&self, output: &mut dyn rt::Output) {
                output.members(&[("driver", &self.driver), ("id", &self.id)]);
                rt::Object::write(&self.extra, output);
            }
        }

        #[automatically_derived]
        impl rt::Serialize for DeviceAdd {
            fn serialize<S: rt::Serializer>(
                &self,
                serializer: S,
            ) -> Result<S::Ok, S::Error> {
                rt::serialize(self, serializer)
            }
        }

        #[automatically_derived]
        impl<'de> rt::Deserialize<'de> for DeviceAdd {
            fn deserialize<D: rt::Deserializer<'de>>(
                deserializer: D,
            ) -> Result<Self, D::Error> {
                rt::deserialize(deserializer)
            }
        }

        #[automatically_derived]
        impl rt::Command for DeviceAdd {
            const NAME: &'static str = "device_add";
            type Returns = rt::Empty;
        }

        /// The command `ping`.
        #[derive(Debug, Clone, PartialEq)]
        pub struct Ping;

        impl Ping {
            /// Makes one from its required members.
            #[inline]
            pub fn new() -> Self {
                Self {}
            }
        }

        #[automatically_derived]
        impl Default for Ping {
            #[inline]
            fn default() -> Self {
                Self::new()
            }
        }

        #[automatically_derived]
        impl rt::Object for Ping {
            #[inline]
            fn read(_: &mut rt::Members<'_>) -> Self {
                Self {}
            }
        }

        #[automatically_derived]
        impl rt::Serialize for Ping {
            fn serialize<S: rt::Serializer>(
                &self,
                serializer: S,
            ) -> Result<S::Ok, S::Error> {
                rt::serialize(self, serializer)
            }
        }

        #[automatically_derived]
        impl<'de> rt::Deserialize<'de> for Ping {
            fn deserialize<D: rt::Deserializer<'de>>(
                deserializer: D,
            ) -> Result<Self, D::Error> {
                rt::deserialize(deserializer)
            }
        }

        #[automatically_derived]
        impl rt::Command for Ping {
            const NAME: &'static str = "ping";
            type Returns = rt::Empty;
            const ALLOW_OOB: bool = true;
            const ALLOW_PRECONFIG: bool = true;
        }

        impl rt::OobCommand for Ping {}

        /// The command `resize`.
        #[derive(Clone, PartialEq)]
        pub struct Resize {
            /// The member `bytes`.
            pub bytes: u64,
        }

        impl Resize {
            /// Makes one from its required members.
            #[inline]
            pub fn new(bytes: u64) -> Self {
                Self { bytes }
            }
        }

        #[automatically_derived]
        impl rt::fmt::Debug for Resize {
            #[inline]
            fn fmt(&self, f: &mut rt::fmt::Formatter<'_>) -> rt::fmt::Result {
                rt::debug_struct(self, "Resize", f)
            }
        }

        #[automatically_derived]
        impl rt::Object for Resize {
            #[inline]
            fn read(members: &mut rt::Members<'_>) -> Self {
                Self {
                    bytes: members.required("bytes"),
                }
            }

            #[inline]
            fn write(&self, output: &mut dyn rt::Output) {
                output.members(&[("bytes", &self.bytes)]);
            }
        }

        #[automatically_derived]
        impl rt::Serialize for Resize {
            fn serialize<S: rt::Serializer>(
                &self,
                serializer: S,
            ) -> Result<S::Ok, S::Error> {
                rt::serialize(self, serializer)
            }
        }

        #[automatically_derived]
        impl<'de> rt::Deserialize<'de> for Resize {
            fn deserialize<D: rt::Deserializer<'de>>(
                deserializer: D,
            ) -> Result<Self, D::Error> {
                rt::deserialize(deserializer)
            }
        }

        #[automatically_derived]
        impl From<super::Size> for Resize {
            #[inline]
            fn from(value: super::Size) -> Self {
                Self { bytes: value.bytes }
            }
        }

        #[automatically_derived]
        impl rt::IntoPayload<super::Size> for Resize {
            #[inline]
            fn into_payload(self) -> super::Size {
                super::Size { bytes: self.bytes }
            }
        }

        #[automatically_derived]
        impl rt::Command for Resize {
            const NAME: &'static str = "resize";
            type Returns = Vec<super::Size>;
        }

        /// Any command of the schema. With serde it is an object of `execute` and `arguments`.
        #[derive(Debug, Clone, PartialEq)]
        #[non_exhaustive]
        pub enum AnyCommand {
            /// The command `attach`.
            Attach(Attach),
            /// The command `device_add`.
            DeviceAdd(DeviceAdd),
            /// The command `ping`.
            Ping(Ping),
            /// The command `resize`.
            Resize(Resize),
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
                    "attach" => payload.variant(Self::Attach),
                    "device_add" => payload.variant(Self::DeviceAdd),
                    "ping" => payload.variant(Self::Ping),
                    "resize" => payload.variant(Self::Resize),
                    _ => Self::Unrecognized(payload.unrecognized_message(name)),
                }
            }

            #[inline]
            fn parts(&self) -> (&str, &dyn rt::Object) {
                match self {
                    Self::Attach(payload) => ("attach", payload),
                    Self::DeviceAdd(payload) => ("device_add", payload),
                    Self::Ping(payload) => ("ping", payload),
                    Self::Resize(payload) => ("resize", payload),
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

        /// The event `RESIZED`.
        #[derive(Clone, PartialEq)]
        pub struct Resized {
            /// The member `to`.
            pub to: u64,
        }

        impl Resized {
            /// Makes one from its required members.
            #[inline]
            pub fn new(to: u64) -> Self {
                Self { to }
            }
        }

        #[automatically_derived]
        impl rt::fmt::Debug for Resized {
            #[inline]
            fn fmt(&self, f: &mut rt::fmt::Formatter<'_>) -> rt::fmt::Result {
                rt::debug_struct(self, "Resized", f)
            }
        }

        #[automatically_derived]
        impl rt::Object for Resized {
            #[inline]
            fn read(members: &mut rt::Members<'_>) -> Self {
                Self { to: members.required("to") }
            }

            #[inline]
            fn write(&self, output: &mut dyn rt::Output) {
                output.members(&[("to", &self.to)]);
            }
        }

        #[automatically_derived]
        impl rt::Serialize for Resized {
            fn serialize<S: rt::Serializer>(
                &self,
                serializer: S,
            ) -> Result<S::Ok, S::Error> {
                rt::serialize(self, serializer)
            }
        }

        #[automatically_derived]
        impl<'de> rt::Deserialize<'de> for Resized {
            fn deserialize<D: rt::Deserializer<'de>>(
                deserializer: D,
            ) -> Result<Self, D::Error> {
                rt::deserialize(deserializer)
            }
        }

        #[automatically_derived]
        impl rt::Event for Resized {
            const NAME: &'static str = "RESIZED";
        }

        /// Any event of the schema. With serde it is an object of `event` and `data`.
        #[derive(Debug, Clone, PartialEq)]
        #[non_exhaustive]
        pub enum AnyEvent {
            /// The event `RESIZED`.
            Resized(Resized),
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
                    "RESIZED" => payload.variant(Self::Resized),
                    _ => Self::Unrecognized(payload.unrecognized_message(name)),
                }
            }

            #[inline]
            fn parts(&self) -> (&str, &dyn rt::Object) {
                match self {
                    Self::Resized(payload) => ("RESIZED", payload),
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
        /// Runs `attach`: see [`commands::Attach`].
        #[inline]
        fn attach(&self, arguments: Target) -> Self::Output<rt::Empty> {
            rt::Execute::submit(self, commands::Attach::new(arguments))
        }

        /// Runs `device_add`: see [`commands::DeviceAdd`].
        #[inline]
        fn device_add(&self, driver: impl Into<String>) -> Self::Output<rt::Empty> {
            rt::Execute::submit(self, commands::DeviceAdd::new(driver))
        }

        /// Runs `ping`: see [`commands::Ping`].
        #[inline]
        fn ping(&self) -> Self::Output<rt::Empty> {
            rt::Execute::submit(self, commands::Ping::new())
        }

        /// Runs `resize`: see [`commands::Resize`].
        #[inline]
        fn resize(&self, bytes: u64) -> Self::Output<Vec<Size>> {
            rt::Execute::submit(self, commands::Resize::new(bytes))
        }
    }

    impl<T: rt::Execute + ?Sized> Commands for T {}
}
