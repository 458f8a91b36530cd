//! Deadlines on tokio's clock.

use crate::client::Deadline;

/// Gives `None` if the deadline comes first.
pub(super) async fn before<T>(deadline: Deadline, future: impl Future<Output = T>) -> Option<T> {
    match deadline {
        Deadline::At(moment) => tokio::time::timeout_at(moment.into(), future).await.ok(),
        Deadline::Never => Some(future.await),
    }
}
