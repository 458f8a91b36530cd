//! What the states of a migration's two ends mean together.

/// The state of the end that sends the guest.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) enum Sending {
    Active,
    /// A saved guest is being read, which only its destination can follow.
    FromFile,
    Completed,
    /// QEMU has resumed the guest by itself, here and when it is cancelled.
    Failed(Option<String>),
    Cancelled,
    /// Post-copy has lost its connection, and each end holds a part of the guest.
    Split,
    /// The monitor is closed, which does not prove that QEMU has ended.
    Unreachable,
}

/// The state of the end that receives the guest.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) enum Receiving {
    Listening,
    /// It is loading the guest, or too busy to say.
    Active,
    HasGuest {
        is_running: bool,
    },
    /// It has said so itself, and so has never run the guest.
    Failed(Option<String>),
    /// As for the source.
    Split,
    /// The monitor closed without a word of failure.
    Unreachable,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Verdict {
    Pending,
    /// One end is done, and the other should follow in a moment. If it does not, the verdict is
    /// what [`judge`] gives for an overdue migration.
    Settling,
    Moved,
    Cancelled,
    Failed,
    /// The source believes that it succeeded, and stays paused until it is told otherwise.
    FailedUnknownToSource,
    /// The source is still sending to a destination that has failed.
    SourceStuck,
    RunningTwice,
    Undecided(&'static str),
}

pub(super) fn judge(sending: &Sending, receiving: &Receiving, is_overdue: bool) -> Verdict {
    use {Receiving as To, Sending as From};
    let unless_it_settles = |verdict| {
        if is_overdue {
            verdict
        } else {
            Verdict::Settling
        }
    };
    match (sending, receiving) {
        (From::Split, _) | (_, To::Split) => {
            Verdict::Undecided("post-copy is interrupted, and must be recovered")
        }

        (From::Active, To::Failed(_)) => unless_it_settles(Verdict::SourceStuck),
        (From::Active, _) => Verdict::Pending,

        (From::Failed(_) | From::Cancelled, To::HasGuest { is_running: true }) => {
            Verdict::RunningTwice
        }
        // A destination that is still loading may yet fail with the better reason, or even finish.
        (From::Failed(_), To::Active) => unless_it_settles(Verdict::Failed),
        (From::Cancelled, To::Active) => unless_it_settles(Verdict::Cancelled),
        (From::Failed(_), _) => Verdict::Failed,
        (From::Cancelled, _) => Verdict::Cancelled,

        (_, To::HasGuest { .. }) => Verdict::Moved,
        (From::Completed, To::Failed(_)) => Verdict::FailedUnknownToSource,
        (_, To::Failed(_)) => Verdict::Failed,
        (_, To::Unreachable) => Verdict::Undecided("the connection to the destination is closed"),
        (From::FromFile, _) | (From::Unreachable, To::Active) => Verdict::Pending,
        (From::Completed | From::Unreachable, To::Listening | To::Active) => unless_it_settles(
            Verdict::Undecided("the source is done, but the destination does not have the guest"),
        ),
    }
}
