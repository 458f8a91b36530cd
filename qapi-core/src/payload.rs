//! What the constructor of a union's branch takes.

/// A `T`, or a command whose arguments are a `T`.
///
/// It lets a transaction be built from the same values that a client's `execute` takes:
///
/// ```
/// mod qmp {
///     qapi_schema::qapi_schema!(qmp = "10.0", only = ["transaction", "blockdev-backup"]);
/// }
/// use qmp::{MirrorSyncMode, commands, transaction_action};
///
/// let backup = commands::BlockdevBackup::new("disk", MirrorSyncMode::Full, "copy");
/// let transaction = commands::Transaction::new(vec![transaction_action::blockdev_backup(backup)]);
/// assert_eq!(transaction.actions[0].tag(), "blockdev-backup");
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` is neither a `{T}` nor a command with those arguments",
    label = "this branch holds a `{T}`"
)]
pub trait IntoPayload<T> {
    /// The value itself, or the command's arguments.
    fn into_payload(self) -> T;
}

impl<T> IntoPayload<T> for T {
    fn into_payload(self) -> T {
        self
    }
}
