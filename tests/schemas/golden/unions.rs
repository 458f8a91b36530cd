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

    /// The union `Action`.
    ///
    /// To make one, call the function for its `type` in [`action`](mod@action).
    #[derive(Debug, Clone, PartialEq)]
    pub enum Action {
        /// The branch `open`.
        Open(FileWrapper),
        /// The branch `say`.
        Say(StrWrapper),
        /// A branch that the schema lacks. It is written back as it came.
        Unrecognized(rt::UnrecognizedBranch),
    }

    impl Action {
        /// The value of `type` on the wire.
        #[inline]
        pub fn tag(&self) -> &str {
            self.parts().0
        }

        #[inline]
        fn parts(&self) -> (&str, &dyn rt::Object) {
            match self {
                Self::Open(branch) => ("open", branch),
                Self::Say(branch) => ("say", branch),
                Self::Unrecognized(branch) => (&branch.tag, &branch.members),
            }
        }
    }

    #[automatically_derived]
    impl rt::Object for Action {
        #[inline]
        fn read(members: &mut rt::Members<'_>) -> Self {
            let (name, tag) = members.tag("type");
            match name {
                "open" => members.branch(Self::Open),
                "say" => members.branch(Self::Say),
                _ => Self::Unrecognized(members.unknown_branch(tag, &["open", "say"])),
            }
        }

        #[inline]
        fn write(&self, output: &mut dyn rt::Output) {
            output.branch("type", self.parts());
        }
    }

    #[automatically_derived]
    impl rt::Serialize for Action {
        fn serialize<S: rt::Serializer>(
            &self,
            serializer: S,
        ) -> Result<S::Ok, S::Error> {
            rt::serialize(self, serializer)
        }
    }

    #[automatically_derived]
    impl<'de> rt::Deserialize<'de> for Action {
        fn deserialize<D: rt::Deserializer<'de>>(
            deserializer: D,
        ) -> Result<Self, D::Error> {
            rt::deserialize(deserializer)
        }
    }

    /// The constructors of [`Action`](type@Action), one for each value of its `type`.
    ///
    /// Each takes the required members that all branches have, and then those of its own.
    pub mod action {
        use super::*;

        /// With `type` set to `open`.
        ///
        /// `branch` may also be a command: [`commands::Open`].
        #[inline]
        pub fn open(branch: impl rt::IntoPayload<File>) -> Action {
            Action::Open(FileWrapper::new(rt::IntoPayload::into_payload(branch)))
        }

        /// With `type` set to `say`.
        #[inline]
        pub fn say(branch: impl Into<String>) -> Action {
            Action::Say(StrWrapper::new(branch))
        }
    }

    /// The enum `ActionKind`.
    #[derive(Clone, PartialEq, Hash)]
    pub enum ActionKind {
        /// The value `open`.
        Open,
        /// The value `say`.
        Say,
        /// A value that the schema lacks. It is written back as it came.
        Unrecognized(String),
    }

    impl ActionKind {
        const WIRE_NAMES: &'static [(&'static str, Self)] = &[
            ("open", Self::Open),
            ("say", Self::Say),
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
    impl Eq for ActionKind {}

    #[automatically_derived]
    impl rt::fmt::Debug for ActionKind {
        #[inline]
        fn fmt(&self, f: &mut rt::fmt::Formatter<'_>) -> rt::fmt::Result {
            rt::debug_enum(self, Self::WIRE_NAMES, &["Open", "Say"], f)
        }
    }

    #[automatically_derived]
    impl rt::fmt::Display for ActionKind {
        #[inline]
        fn fmt(&self, f: &mut rt::fmt::Formatter<'_>) -> rt::fmt::Result {
            f.pad(self.as_str())
        }
    }

    #[automatically_derived]
    impl rt::FromStr for ActionKind {
        type Err = rt::Infallible;

        #[inline]
        fn from_str(name: &str) -> Result<Self, rt::Infallible> {
            rt::parse_enum(name, Self::WIRE_NAMES, Self::Unrecognized)
        }
    }

    #[automatically_derived]
    impl rt::Wire for ActionKind {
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
    impl rt::Serialize for ActionKind {
        fn serialize<S: rt::Serializer>(
            &self,
            serializer: S,
        ) -> Result<S::Ok, S::Error> {
            rt::serialize(self, serializer)
        }
    }

    #[automatically_derived]
    impl<'de> rt::Deserialize<'de> for ActionKind {
        fn deserialize<D: rt::Deserializer<'de>>(
            deserializer: D,
        ) -> Result<Self, D::Error> {
            rt::deserialize(deserializer)
        }
    }

    /// The union `Disk`.
    ///
    /// To make one, call the function for its `driver` in [`disk`](mod@disk).
    #[derive(Debug, Clone, PartialEq)]
    pub struct Disk {
        /// The tag `driver`.
        ///
        /// The variant holds the members that go with it.
        pub driver: DiskBranch,
        /// The member `id`.
        pub id: String,
        /// The member `read-only`.
        #[doc(alias = "read-only")]
        pub read_only: Option<bool>,
    }

    impl Disk {
        /// Makes one from its required members.
        #[inline]
        pub fn new(driver: DiskBranch, id: impl Into<String>) -> Self {
            Self {
                driver,
                id: id.into(),
                read_only: None,
            }
        }

        /// Sets `read_only`.
        #[inline]
        #[must_use]
        pub fn with_read_only(mut self, read_only: bool) -> Self {
            self.read_only = Some(read_only);
            self
        }
    }

    #[automatically_derived]
    impl rt::Object for Disk {
        #[inline]
        fn read(members: &mut rt::Members<'_>) -> Self {
            Self {
                id: members.required("id"),
                read_only: members.optional("read-only"),
                driver: members.flat(),
            }
        }

        #[inline]
        fn write(&self, output: &mut dyn rt::Output) {
            output.members(&[("id", &self.id), ("read-only", &self.read_only)]);
            rt::Object::write(&self.driver, output);
        }
    }

    #[automatically_derived]
    impl rt::Serialize for Disk {
        fn serialize<S: rt::Serializer>(
            &self,
            serializer: S,
        ) -> Result<S::Ok, S::Error> {
            rt::serialize(self, serializer)
        }
    }

    #[automatically_derived]
    impl<'de> rt::Deserialize<'de> for Disk {
        fn deserialize<D: rt::Deserializer<'de>>(
            deserializer: D,
        ) -> Result<Self, D::Error> {
            rt::deserialize(deserializer)
        }
    }

    /// The branch of a [`Disk`](struct@Disk), chosen by its `driver`.
    #[derive(Debug, Clone, PartialEq)]
    pub enum DiskBranch {
        /// The branch `file`.
        File(File),
        /// The branch `zero`.
        Zero,
        /// A branch that the schema lacks. It is written back as it came.
        Unrecognized(rt::UnrecognizedBranch),
    }

    impl DiskBranch {
        /// The value of `driver` on the wire.
        #[inline]
        pub fn tag(&self) -> &str {
            self.parts().0
        }

        #[inline]
        fn parts(&self) -> (&str, &dyn rt::Object) {
            match self {
                Self::File(branch) => ("file", branch),
                Self::Zero => ("zero", &rt::Empty),
                Self::Unrecognized(branch) => (&branch.tag, &branch.members),
            }
        }
    }

    #[automatically_derived]
    impl rt::Object for DiskBranch {
        #[inline]
        fn read(members: &mut rt::Members<'_>) -> Self {
            let (name, tag) = members.tag("driver");
            match name {
                "file" => members.branch(Self::File),
                "zero" => Self::Zero,
                _ => Self::Unrecognized(members.unknown_branch(tag, &["file", "zero"])),
            }
        }

        #[inline]
        fn write(&self, output: &mut dyn rt::Output) {
            output.branch("driver", self.parts());
        }
    }

    #[automatically_derived]
    impl rt::Serialize for DiskBranch {
        fn serialize<S: rt::Serializer>(
            &self,
            serializer: S,
        ) -> Result<S::Ok, S::Error> {
            rt::serialize(self, serializer)
        }
    }

    #[automatically_derived]
    impl<'de> rt::Deserialize<'de> for DiskBranch {
        fn deserialize<D: rt::Deserializer<'de>>(
            deserializer: D,
        ) -> Result<Self, D::Error> {
            rt::deserialize(deserializer)
        }
    }

    /// The constructors of [`Disk`](type@Disk), one for each value of its `driver`.
    ///
    /// Each takes the required members that all branches have, and then those of its own.
    pub mod disk {
        use super::*;

        /// With `driver` set to `file`.
        ///
        /// `branch` may also be a command: [`commands::Open`].
        #[inline]
        pub fn file(id: impl Into<String>, branch: impl rt::IntoPayload<File>) -> Disk {
            Disk::new(DiskBranch::File(rt::IntoPayload::into_payload(branch)), id)
        }

        /// With `driver` set to `zero`.
        #[inline]
        pub fn zero(id: impl Into<String>) -> Disk {
            Disk::new(DiskBranch::Zero, id)
        }
    }

    /// The enum `Driver`.
    #[derive(Clone, PartialEq, Hash)]
    pub enum Driver {
        /// The value `file`.
        File,
        /// The value `zero`.
        Zero,
        /// A value that the schema lacks. It is written back as it came.
        Unrecognized(String),
    }

    impl Driver {
        const WIRE_NAMES: &'static [(&'static str, Self)] = &[
            ("file", Self::File),
            ("zero", Self::Zero),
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
    impl Eq for Driver {}

    #[automatically_derived]
    impl rt::fmt::Debug for Driver {
        #[inline]
        fn fmt(&self, f: &mut rt::fmt::Formatter<'_>) -> rt::fmt::Result {
            rt::debug_enum(self, Self::WIRE_NAMES, &["File", "Zero"], f)
        }
    }

    #[automatically_derived]
    impl rt::fmt::Display for Driver {
        #[inline]
        fn fmt(&self, f: &mut rt::fmt::Formatter<'_>) -> rt::fmt::Result {
            f.pad(self.as_str())
        }
    }

    #[automatically_derived]
    impl rt::FromStr for Driver {
        type Err = rt::Infallible;

        #[inline]
        fn from_str(name: &str) -> Result<Self, rt::Infallible> {
            rt::parse_enum(name, Self::WIRE_NAMES, Self::Unrecognized)
        }
    }

    #[automatically_derived]
    impl rt::Wire for Driver {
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
    impl rt::Serialize for Driver {
        fn serialize<S: rt::Serializer>(
            &self,
            serializer: S,
        ) -> Result<S::Ok, S::Error> {
            rt::serialize(self, serializer)
        }
    }

    #[automatically_derived]
    impl<'de> rt::Deserialize<'de> for Driver {
        fn deserialize<D: rt::Deserializer<'de>>(
            deserializer: D,
        ) -> Result<Self, D::Error> {
            rt::deserialize(deserializer)
        }
    }

    /// The struct `File`.
    #[derive(Clone, PartialEq)]
    pub struct File {
        /// The member `filename`.
        pub filename: String,
    }

    impl File {
        /// Makes one from its required members.
        #[inline]
        pub fn new(filename: impl Into<String>) -> Self {
            Self { filename: filename.into() }
        }
    }

    #[automatically_derived]
    impl rt::fmt::Debug for File {
        #[inline]
        fn fmt(&self, f: &mut rt::fmt::Formatter<'_>) -> rt::fmt::Result {
            rt::debug_struct(self, "File", f)
        }
    }

    #[automatically_derived]
    impl rt::Object for File {
        #[inline]
        fn read(members: &mut rt::Members<'_>) -> Self {
            Self {
                filename: members.required("filename"),
            }
        }

        #[inline]
        fn write(&self, output: &mut dyn rt::Output) {
            output.members(&[("filename", &self.filename)]);
        }
    }

    #[automatically_derived]
    impl rt::Serialize for File {
        fn serialize<S: rt::Serializer>(
            &self,
            serializer: S,
        ) -> Result<S::Ok, S::Error> {
            rt::serialize(self, serializer)
        }
    }

    #[automatically_derived]
    impl<'de> rt::Deserialize<'de> for File {
        fn deserialize<D: rt::Deserializer<'de>>(
            deserializer: D,
        ) -> Result<Self, D::Error> {
            rt::deserialize(deserializer)
        }
    }

    /// The struct `FileWrapper`.
    #[derive(Clone, PartialEq)]
    pub struct FileWrapper {
        /// The member `data`.
        pub data: File,
    }

    impl FileWrapper {
        /// Makes one from its required members.
        #[inline]
        pub fn new(data: File) -> Self {
            Self { data }
        }
    }

    #[automatically_derived]
    impl rt::fmt::Debug for FileWrapper {
        #[inline]
        fn fmt(&self, f: &mut rt::fmt::Formatter<'_>) -> rt::fmt::Result {
            rt::debug_struct(self, "FileWrapper", f)
        }
    }

    #[automatically_derived]
    impl rt::Object for FileWrapper {
        #[inline]
        fn read(members: &mut rt::Members<'_>) -> Self {
            Self {
                data: members.required("data"),
            }
        }

        #[inline]
        fn write(&self, output: &mut dyn rt::Output) {
            output.members(&[("data", &self.data)]);
        }
    }

    #[automatically_derived]
    impl rt::Serialize for FileWrapper {
        fn serialize<S: rt::Serializer>(
            &self,
            serializer: S,
        ) -> Result<S::Ok, S::Error> {
            rt::serialize(self, serializer)
        }
    }

    #[automatically_derived]
    impl<'de> rt::Deserialize<'de> for FileWrapper {
        fn deserialize<D: rt::Deserializer<'de>>(
            deserializer: D,
        ) -> Result<Self, D::Error> {
            rt::deserialize(deserializer)
        }
    }

    /// The struct `StrWrapper`.
    #[derive(Clone, PartialEq)]
    pub struct StrWrapper {
        /// The member `data`.
        pub data: String,
    }

    impl StrWrapper {
        /// Makes one from its required members.
        #[inline]
        pub fn new(data: impl Into<String>) -> Self {
            Self { data: data.into() }
        }
    }

    #[automatically_derived]
    impl rt::fmt::Debug for StrWrapper {
        #[inline]
        fn fmt(&self, f: &mut rt::fmt::Formatter<'_>) -> rt::fmt::Result {
            rt::debug_struct(self, "StrWrapper", f)
        }
    }

    #[automatically_derived]
    impl rt::Object for StrWrapper {
        #[inline]
        fn read(members: &mut rt::Members<'_>) -> Self {
            Self {
                data: members.required("data"),
            }
        }

        #[inline]
        fn write(&self, output: &mut dyn rt::Output) {
            output.members(&[("data", &self.data)]);
        }
    }

    #[automatically_derived]
    impl rt::Serialize for StrWrapper {
        fn serialize<S: rt::Serializer>(
            &self,
            serializer: S,
        ) -> Result<S::Ok, S::Error> {
            rt::serialize(self, serializer)
        }
    }

    #[automatically_derived]
    impl<'de> rt::Deserialize<'de> for StrWrapper {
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

        /// The command `open`.
        #[derive(Clone, PartialEq)]
        pub struct Open {
            /// The member `filename`.
            pub filename: String,
        }

        impl Open {
            /// Makes one from its required members.
            #[inline]
            pub fn new(filename: impl Into<String>) -> Self {
                Self { filename: filename.into() }
            }
        }

        #[automatically_derived]
        impl rt::fmt::Debug for Open {
            #[inline]
            fn fmt(&self, f: &mut rt::fmt::Formatter<'_>) -> rt::fmt::Result {
                rt::debug_struct(self, "Open", f)
            }
        }

        #[automatically_derived]
        impl rt::Object for Open {
            #[inline]
            fn read(members: &mut rt::Members<'_>) -> Self {
                Self {
                    filename: members.required("filename"),
                }
            }

            #[inline]
            fn write(&self, output: &mut dyn rt::Output) {
                output.members(&[("filename", &self.filename)]);
            }
        }

        #[automatically_derived]
        impl rt::Serialize for Open {
            fn serialize<S: rt::Serializer>(
                &self,
                serializer: S,
            ) -> Result<S::Ok, S::Error> {
                rt::serialize(self, serializer)
            }
        }

        #[automatically_derived]
        impl<'de> rt::Deserialize<'de> for Open {
            fn deserialize<D: rt::Deserializer<'de>>(
                deserializer: D,
            ) -> Result<Self, D::Error> {
                rt::deserialize(deserializer)
            }
        }

        #[automatically_derived]
        impl From<super::File> for Open {
            #[inline]
            fn from(value: super::File) -> Self {
                Self { filename: value.filename }
            }
        }

        #[automatically_derived]
        impl rt::IntoPayload<super::File> for Open {
            #[inline]
            fn into_payload(self) -> super::File {
                super::File {
                    filename: self.filename,
                }
            }
        }

        #[automatically_derived]
        impl rt::Command for Open {
            const NAME: &'static str = "open";
            type Returns = rt::Empty;
        }

        /// Any command of the schema. With serde it is an object of `execute` and `arguments`.
        #[derive(Debug, Clone, PartialEq)]
        #[non_exhaustive]
        pub enum AnyCommand {
            /// The command `open`.
            Open(Open),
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
                    "open" => payload.variant(Self::Open),
                    _ => Self::Unrecognized(payload.unrecognized_message(name)),
                }
            }

            #[inline]
            fn parts(&self) -> (&str, &dyn rt::Object) {
                match self {
                    Self::Open(payload) => ("open", payload),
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
        /// Runs `open`: see [`commands::Open`].
        #[inline]
        fn open(&self, filename: impl Into<String>) -> Self::Output<rt::Empty> {
            rt::Execute::submit(self, commands::Open::new(filename))
        }
    }

    impl<T: rt::Execute + ?Sized> Commands for T {}
}
