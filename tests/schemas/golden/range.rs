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

    /// The struct `SevGuestInfo`.
    ///
    /// Releases, within this binding: 9.1 to 10.0.
    ///
    /// Only in builds with `TARGET_I386`.
    ///
    /// See [QEMU's manual](https://www.qemu.org/docs/master/interop/qemu-qmp-ref.html#object-QMP-misc-i386.SevGuestInfo).
    #[derive(Clone, PartialEq)]
    pub struct SevGuestInfo {
        /// The member `policy`.
        pub policy: u32,
        /// The member `handle`.
        pub handle: u32,
    }

    impl SevGuestInfo {
        /// Makes one from its required members.
        #[inline]
        pub fn new(policy: u32, handle: u32) -> Self {
            Self { policy, handle }
        }
    }

    #[automatically_derived]
    impl rt::fmt::Debug for SevGuestInfo {
        #[inline]
        fn fmt(&self, f: &mut rt::fmt::Formatter<'_>) -> rt::fmt::Result {
            rt::debug_struct(self, "SevGuestInfo", f)
        }
    }

    #[automatically_derived]
    impl rt::Object for SevGuestInfo {
        #[inline]
        fn read(members: &mut rt::Members<'_>) -> Self {
            Self {
                policy: members.required("policy"),
                handle: members.required("handle"),
            }
        }

        #[inline]
        fn write(&self, output: &mut dyn rt::Output) {
            output.members(&[("policy", &self.policy), ("handle", &self.handle)]);
        }
    }

    #[automatically_derived]
    impl rt::Serialize for SevGuestInfo {
        fn serialize<S: rt::Serializer>(
            &self,
            serializer: S,
        ) -> Result<S::Ok, S::Error> {
            rt::serialize(self, serializer)
        }
    }

    #[automatically_derived]
    impl<'de> rt::Deserialize<'de> for SevGuestInfo {
        fn deserialize<D: rt::Deserializer<'de>>(
            deserializer: D,
        ) -> Result<Self, D::Error> {
            rt::deserialize(deserializer)
        }
    }

    /// The enum `SevGuestType`.
    ///
    /// Releases, within this binding: 9.1 to 10.0.
    ///
    /// Only in builds with `TARGET_I386`.
    ///
    /// See [QEMU's manual](https://www.qemu.org/docs/master/interop/qemu-qmp-ref.html#enum-QMP-misc-i386.SevGuestType).
    #[derive(Clone, PartialEq, Hash)]
    pub enum SevGuestType {
        /// The value `sev`.
        Sev,
        /// The value `sev-snp`.
        #[doc(alias = "sev-snp")]
        SevSnp,
        /// A value that the schema lacks. It is written back as it came.
        Unrecognized(String),
    }

    impl SevGuestType {
        const WIRE_NAMES: &'static [(&'static str, Self)] = &[
            ("sev", Self::Sev),
            ("sev-snp", Self::SevSnp),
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
    impl Eq for SevGuestType {}

    #[automatically_derived]
    impl rt::fmt::Debug for SevGuestType {
        #[inline]
        fn fmt(&self, f: &mut rt::fmt::Formatter<'_>) -> rt::fmt::Result {
            rt::debug_enum(self, Self::WIRE_NAMES, &["Sev", "SevSnp"], f)
        }
    }

    #[automatically_derived]
    impl rt::fmt::Display for SevGuestType {
        #[inline]
        fn fmt(&self, f: &mut rt::fmt::Formatter<'_>) -> rt::fmt::Result {
            f.pad(self.as_str())
        }
    }

    #[automatically_derived]
    impl rt::FromStr for SevGuestType {
        type Err = rt::Infallible;

        #[inline]
        fn from_str(name: &str) -> Result<Self, rt::Infallible> {
            rt::parse_enum(name, Self::WIRE_NAMES, Self::Unrecognized)
        }
    }

    #[automatically_derived]
    impl rt::Wire for SevGuestType {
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
    impl rt::Serialize for SevGuestType {
        fn serialize<S: rt::Serializer>(
            &self,
            serializer: S,
        ) -> Result<S::Ok, S::Error> {
            rt::serialize(self, serializer)
        }
    }

    #[automatically_derived]
    impl<'de> rt::Deserialize<'de> for SevGuestType {
        fn deserialize<D: rt::Deserializer<'de>>(
            deserializer: D,
        ) -> Result<Self, D::Error> {
            rt::deserialize(deserializer)
        }
    }

    /// The union `SevInfo`.
    ///
    /// To make one, call the function for its `sev-type` in [`sev_info`](mod@sev_info).
    ///
    /// Only in builds with `TARGET_I386`.
    ///
    /// See [QEMU's manual](https://www.qemu.org/docs/master/interop/qemu-qmp-ref.html#object-QMP-misc-i386.SevInfo).
    #[derive(Debug, Clone, PartialEq)]
    pub struct SevInfo {
        /// The member `enabled`.
        pub enabled: bool,
        /// The member `api-major`.
        #[doc(alias = "api-major")]
        pub api_major: u8,
        /// The member `api-minor`.
        #[doc(alias = "api-minor")]
        pub api_minor: u8,
        /// The member `build-id`.
        #[doc(alias = "build-id")]
        pub build_id: u8,
        /// The member `state`.
        pub state: SevState,
        /// The tag `sev-type`.
        ///
        /// The variant holds the members that go with it.
        ///
        /// Releases, within this binding: 9.1 to 10.0.
        #[doc(alias = "sev-type")]
        pub sev_type: SevInfoBranch,
    }

    impl SevInfo {
        /// Makes one from its required members.
        #[inline]
        pub fn new(
            enabled: bool,
            api_major: u8,
            api_minor: u8,
            build_id: u8,
            state: SevState,
            sev_type: SevInfoBranch,
        ) -> Self {
            Self {
                enabled,
                api_major,
                api_minor,
                build_id,
                state,
                sev_type,
            }
        }
    }

    #[automatically_derived]
    impl rt::Object for SevInfo {
        #[inline]
        fn read(members: &mut rt::Members<'_>) -> Self {
            Self {
                enabled: members.required("enabled"),
                api_major: members.required("api-major"),
                api_minor: members.required("api-minor"),
                build_id: members.required("build-id"),
                state: members.required("state"),
                sev_type: members.flat(),
            }
        }

        #[inline]
        fn write(&self, output: &mut dyn rt::Output) {
            output
                .members(
                    &[
                        ("enabled", &self.enabled),
                        ("api-major", &self.api_major),
                        ("api-minor", &self.api_minor),
                        ("build-id", &self.build_id),
                        ("state", &self.state),
                    ],
                );
            rt::Object::write(&self.sev_type, output);
        }
    }

    #[automatically_derived]
    impl rt::Serialize for SevInfo {
        fn serialize<S: rt::Serializer>(
            &self,
            serializer: S,
        ) -> Result<S::Ok, S::Error> {
            rt::serialize(self, serializer)
        }
    }

    #[automatically_derived]
    impl<'de> rt::Deserialize<'de> for SevInfo {
        fn deserialize<D: rt::Deserializer<'de>>(
            deserializer: D,
        ) -> Result<Self, D::Error> {
            rt::deserialize(deserializer)
        }
    }

    /// The branch of a [`SevInfo`](struct@SevInfo), chosen by its `sev-type`.
    #[derive(Debug, Clone, PartialEq)]
    pub enum SevInfoBranch {
        /// The branch `sev`.
        Sev(SevGuestInfo),
        /// The branch `sev-snp`.
        #[doc(alias = "sev-snp")]
        SevSnp(SevSnpGuestInfo),
        /// The form without `sev-type`, which some releases use. Its `tag()` is empty.
        Untagged(SevInfoUntagged),
        /// A branch that the schema lacks. It is written back as it came.
        Unrecognized(rt::UnrecognizedBranch),
    }

    impl SevInfoBranch {
        /// The value of `sev-type` on the wire.
        #[inline]
        pub fn tag(&self) -> &str {
            self.parts().0
        }

        #[inline]
        fn parts(&self) -> (&str, &dyn rt::Object) {
            match self {
                Self::Sev(branch) => ("sev", branch),
                Self::SevSnp(branch) => ("sev-snp", branch),
                Self::Untagged(branch) => ("", branch),
                Self::Unrecognized(branch) => (&branch.tag, &branch.members),
            }
        }
    }

    #[automatically_derived]
    impl rt::Object for SevInfoBranch {
        #[inline]
        fn read(members: &mut rt::Members<'_>) -> Self {
            let Some((name, tag)) = members.optional_tag("sev-type") else {
                return members.branch(Self::Untagged);
            };
            match name {
                "sev" => members.branch(Self::Sev),
                "sev-snp" => members.branch(Self::SevSnp),
                _ => Self::Unrecognized(members.unknown_branch(tag, &["sev", "sev-snp"])),
            }
        }

        #[inline]
        fn write(&self, output: &mut dyn rt::Output) {
            if let Self::Untagged(branch) = self {
                rt::Object::write(branch, output);
            } else {
                output.branch("sev-type", self.parts());
            }
        }
    }

    #[automatically_derived]
    impl rt::Serialize for SevInfoBranch {
        fn serialize<S: rt::Serializer>(
            &self,
            serializer: S,
        ) -> Result<S::Ok, S::Error> {
            rt::serialize(self, serializer)
        }
    }

    #[automatically_derived]
    impl<'de> rt::Deserialize<'de> for SevInfoBranch {
        fn deserialize<D: rt::Deserializer<'de>>(
            deserializer: D,
        ) -> Result<Self, D::Error> {
            rt::deserialize(deserializer)
        }
    }

    /// The constructors of [`SevInfo`](type@SevInfo), one for each value of its `sev-type`.
    ///
    /// Each takes the required members that all branches have, and then those of its own.
    pub mod sev_info {
        use super::*;

        /// With `sev-type` set to `sev`.
        #[inline]
        pub fn sev(
            enabled: bool,
            api_major: u8,
            api_minor: u8,
            build_id: u8,
            state: SevState,
            branch: SevGuestInfo,
        ) -> SevInfo {
            SevInfo::new(
                enabled,
                api_major,
                api_minor,
                build_id,
                state,
                SevInfoBranch::Sev(branch),
            )
        }

        /// With `sev-type` set to `sev-snp`.
        #[inline]
        pub fn sev_snp(
            enabled: bool,
            api_major: u8,
            api_minor: u8,
            build_id: u8,
            state: SevState,
            branch: SevSnpGuestInfo,
        ) -> SevInfo {
            SevInfo::new(
                enabled,
                api_major,
                api_minor,
                build_id,
                state,
                SevInfoBranch::SevSnp(branch),
            )
        }

        /// Without `sev-type`, as some releases have it.
        #[inline]
        pub fn untagged(
            enabled: bool,
            api_major: u8,
            api_minor: u8,
            build_id: u8,
            state: SevState,
            branch: SevInfoUntagged,
        ) -> SevInfo {
            SevInfo::new(
                enabled,
                api_major,
                api_minor,
                build_id,
                state,
                SevInfoBranch::Untagged(branch),
            )
        }
    }

    /// The struct `SevInfoUntagged`.
    ///
    /// Releases, within this binding: 6.2 to 9.0.
    ///
    /// Only in builds with `TARGET_I386`.
    ///
    /// See [QEMU's manual](https://www.qemu.org/docs/master/interop/qemu-qmp-ref.html).
    #[derive(Clone, PartialEq)]
    pub struct SevInfoUntagged {
        /// The member `policy`.
        pub policy: u32,
        /// The member `handle`.
        pub handle: u32,
    }

    impl SevInfoUntagged {
        /// Makes one from its required members.
        #[inline]
        pub fn new(policy: u32, handle: u32) -> Self {
            Self { policy, handle }
        }
    }

    #[automatically_derived]
    impl rt::fmt::Debug for SevInfoUntagged {
        #[inline]
        fn fmt(&self, f: &mut rt::fmt::Formatter<'_>) -> rt::fmt::Result {
            rt::debug_struct(self, "SevInfoUntagged", f)
        }
    }

    #[automatically_derived]
    impl rt::Object for SevInfoUntagged {
        #[inline]
        fn read(members: &mut rt::Members<'_>) -> Self {
            Self {
                policy: members.required("policy"),
                handle: members.required("handle"),
            }
        }

        #[inline]
        fn write(&self, output: &mut dyn rt::Output) {
            output.members(&[("policy", &self.policy), ("handle", &self.handle)]);
        }
    }

    #[automatically_derived]
    impl rt::Serialize for SevInfoUntagged {
        fn serialize<S: rt::Serializer>(
            &self,
            serializer: S,
        ) -> Result<S::Ok, S::Error> {
            rt::serialize(self, serializer)
        }
    }

    #[automatically_derived]
    impl<'de> rt::Deserialize<'de> for SevInfoUntagged {
        fn deserialize<D: rt::Deserializer<'de>>(
            deserializer: D,
        ) -> Result<Self, D::Error> {
            rt::deserialize(deserializer)
        }
    }

    /// The struct `SevSnpGuestInfo`.
    ///
    /// Releases, within this binding: 9.1 to 10.0.
    ///
    /// Only in builds with `TARGET_I386`.
    ///
    /// See [QEMU's manual](https://www.qemu.org/docs/master/interop/qemu-qmp-ref.html#object-QMP-misc-i386.SevSnpGuestInfo).
    #[derive(Clone, PartialEq)]
    pub struct SevSnpGuestInfo {
        /// The member `snp-policy`.
        #[doc(alias = "snp-policy")]
        pub snp_policy: u64,
    }

    impl SevSnpGuestInfo {
        /// Makes one from its required members.
        #[inline]
        pub fn new(snp_policy: u64) -> Self {
            Self { snp_policy }
        }
    }

    #[automatically_derived]
    impl rt::fmt::Debug for SevSnpGuestInfo {
        #[inline]
        fn fmt(&self, f: &mut rt::fmt::Formatter<'_>) -> rt::fmt::Result {
            rt::debug_struct(self, "SevSnpGuestInfo", f)
        }
    }

    #[automatically_derived]
    impl rt::Object for SevSnpGuestInfo {
        #[inline]
        fn read(members: &mut rt::Members<'_>) -> Self {
            Self {
                snp_policy: members.required("snp-policy"),
            }
        }

        #[inline]
        fn write(&self, output: &mut dyn rt::Output) {
            output.members(&[("snp-policy", &self.snp_policy)]);
        }
    }

    #[automatically_derived]
    impl rt::Serialize for SevSnpGuestInfo {
        fn serialize<S: rt::Serializer>(
            &self,
            serializer: S,
        ) -> Result<S::Ok, S::Error> {
            rt::serialize(self, serializer)
        }
    }

    #[automatically_derived]
    impl<'de> rt::Deserialize<'de> for SevSnpGuestInfo {
        fn deserialize<D: rt::Deserializer<'de>>(
            deserializer: D,
        ) -> Result<Self, D::Error> {
            rt::deserialize(deserializer)
        }
    }

    /// The enum `SevState`.
    ///
    /// Only in builds with `TARGET_I386`.
    ///
    /// See [QEMU's manual](https://www.qemu.org/docs/master/interop/qemu-qmp-ref.html#enum-QMP-misc-i386.SevState).
    #[derive(Clone, PartialEq, Hash)]
    pub enum SevState {
        /// The value `uninit`.
        Uninit,
        /// The value `launch-update`.
        #[doc(alias = "launch-update")]
        LaunchUpdate,
        /// The value `launch-secret`.
        #[doc(alias = "launch-secret")]
        LaunchSecret,
        /// The value `running`.
        Running,
        /// The value `send-update`.
        #[doc(alias = "send-update")]
        SendUpdate,
        /// The value `receive-update`.
        #[doc(alias = "receive-update")]
        ReceiveUpdate,
        /// A value that the schema lacks. It is written back as it came.
        Unrecognized(String),
    }

    impl SevState {
        const WIRE_NAMES: &'static [(&'static str, Self)] = &[
            ("uninit", Self::Uninit),
            ("launch-update", Self::LaunchUpdate),
            ("launch-secret", Self::LaunchSecret),
            ("running", Self::Running),
            ("send-update", Self::SendUpdate),
            ("receive-update", Self::ReceiveUpdate),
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
    impl Eq for SevState {}

    #[automatically_derived]
    impl rt::fmt::Debug for SevState {
        #[inline]
        fn fmt(&self, f: &mut rt::fmt::Formatter<'_>) -> rt::fmt::Result {
            rt::debug_enum(
                self,
                Self::WIRE_NAMES,
                &[
                    "Uninit",
                    "LaunchUpdate",
                    "LaunchSecret",
                    "Running",
                    "SendUpdate",
                    "ReceiveUpdate",
                ],
                f,
            )
        }
    }

    #[automatically_derived]
    impl rt::fmt::Display for SevState {
        #[inline]
        fn fmt(&self, f: &mut rt::fmt::Formatter<'_>) -> rt::fmt::Result {
            f.pad(self.as_str())
        }
    }

    #[automatically_derived]
    impl rt::FromStr for SevState {
        type Err = rt::Infallible;

        #[inline]
        fn from_str(name: &str) -> Result<Self, rt::Infallible> {
            rt::parse_enum(name, Self::WIRE_NAMES, Self::Unrecognized)
        }
    }

    #[automatically_derived]
    impl rt::Wire for SevState {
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
    impl rt::Serialize for SevState {
        fn serialize<S: rt::Serializer>(
            &self,
            serializer: S,
        ) -> Result<S::Ok, S::Error> {
            rt::serialize(self, serializer)
        }
    }

    #[automatically_derived]
    impl<'de> rt::Deserialize<'de> for SevState {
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

        /// The command `query-sev`.
        ///
        /// Releases: 4.0 to 11.1.
        ///
        /// Only in builds with `TARGET_I386`.
        ///
        /// See [QEMU's manual](https://www.qemu.org/docs/master/interop/qemu-qmp-ref.html#command-QMP-misc-i386.query-sev).
        #[doc(alias = "query-sev")]
        #[derive(Debug, Clone, PartialEq)]
        pub struct QuerySev;

        impl QuerySev {
            /// Makes one from its required members.
            #[inline]
            pub fn new() -> Self {
                Self {}
            }
        }

        #[automatically_derived]
        impl Default for QuerySev {
            #[inline]
            fn default() -> Self {
                Self::new()
            }
        }

        #[automatically_derived]
        impl rt::Object for QuerySev {
            #[inline]
            fn read(_: &mut rt::Members<'_>) -> Self {
                Self {}
            }
        }

        #[automatically_derived]
        impl rt::Serialize for QuerySev {
            fn serialize<S: rt::Serializer>(
                &self,
                serializer: S,
            ) -> Result<S::Ok, S::Error> {
                rt::serialize(self, serializer)
            }
        }

        #[automatically_derived]
        impl<'de> rt::Deserialize<'de> for QuerySev {
            fn deserialize<D: rt::Deserializer<'de>>(
                deserializer: D,
            ) -> Result<Self, D::Error> {
                rt::deserialize(deserializer)
            }
        }

        #[automatically_derived]
        impl rt::Command for QuerySev {
            const NAME: &'static str = "query-sev";
            type Returns = super::SevInfo;
            const RELEASES: rt::Releases = rt::releases(&[rt::Span::since(4, 0)]);
        }

        /// Any command of the schema. With serde it is an object of `execute` and `arguments`.
        #[derive(Debug, Clone, PartialEq)]
        #[non_exhaustive]
        pub enum AnyCommand {
            /// The command `query-sev`.
            QuerySev(QuerySev),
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
                    "query-sev" => payload.variant(Self::QuerySev),
                    _ => Self::Unrecognized(payload.unrecognized_message(name)),
                }
            }

            #[inline]
            fn parts(&self) -> (&str, &dyn rt::Object) {
                match self {
                    Self::QuerySev(payload) => ("query-sev", payload),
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
        /// Runs `query-sev`: see [`commands::QuerySev`].
        #[doc(alias = "query-sev")]
        #[inline]
        fn query_sev(&self) -> Self::Output<SevInfo> {
            rt::Execute::submit(self, commands::QuerySev::new())
        }
    }

    impl<T: rt::Execute + ?Sized> Commands for T {}
}
