//! One command on its way through a handler. Generated dispatch is one line a command, into here.

use std::future::{Ready, ready};
use std::pin::Pin;

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::{Context, Reply, excerpt, not_found};
use crate::codec::Wire;
use crate::envelope::write_return;
use crate::{Command, CommandError, Message, MessageKind};

/// The encoded reply, or `None` from a command that answers only when it fails.
pub type Outcome = Reply<Option<Vec<u8>>>;

/// An [`Outcome`] that an async handler is working on.
pub type PendingOutcome<'a> = Pin<Box<dyn Future<Output = Outcome> + Send + 'a>>;

/// A well-formed request whose arguments have not been looked at.
#[derive(Debug, Clone, Copy)]
pub struct Call<'a> {
    /// The request.
    pub request: &'a Message<'a>,
    /// The context for its handler.
    pub context: &'a Context,
}

impl<'a> Call<'a> {
    /// The command's name.
    pub fn name(self) -> &'a str {
        self.request.name().unwrap_or_default()
    }

    /// Checks the arguments, and only then runs `method`.
    pub fn run<H, C>(self, handler: &H, method: fn(&H, &Context, C) -> Reply<C::Returns>) -> Outcome
    where
        C: Command<Returns: Wire> + DeserializeOwned,
    {
        let value = method(handler, self.context, self.command()?)?;
        encode_return(self.request, &value.view(), C::SUCCESS_RESPONSE)
    }

    /// [`run`](Self::run) for an async method.
    pub fn run_async<H, C, F>(
        self,
        handler: &'a H,
        method: fn(&'a H, &'a Context, C) -> F,
    ) -> PendingOutcome<'a>
    where
        H: Sync,
        C: Command<Returns: Wire> + DeserializeOwned + 'a,
        F: Future<Output = Reply<C::Returns>> + Send + 'a,
    {
        Box::pin(async move {
            let running = method(handler, self.context, self.command()?);
            let value = running.await?;
            encode_return(self.request, &value.view(), C::SUCCESS_RESPONSE)
        })
    }

    fn command<C: Command + DeserializeOwned>(self) -> Reply<C> {
        if !C::ALLOW_OOB {
            refuse_oob(self.request)?;
        }
        arguments(self.request)
    }

    /// The outcome for a name that the schema lacks.
    pub fn unknown(self) -> Outcome {
        Err(not_found(self.name()))
    }

    /// [`unknown`](Self::unknown) as a future.
    pub fn unknown_async(self) -> PendingOutcome<'a> {
        Box::pin(ready(self.unknown()))
    }
}

/// Fails if `request`, whose command lacks `allow-oob`, was sent out of band.
pub fn refuse_oob(request: &Message<'_>) -> Reply<()> {
    if request.kind() != MessageKind::ExecOob {
        return Ok(());
    }
    let name = excerpt(request.name().unwrap_or_default());
    Err(CommandError::generic(format!(
        "the command {name} cannot run out of band"
    )))
}

pub(super) fn arguments<T: DeserializeOwned>(request: &Message<'_>) -> Reply<T> {
    let decoded = request.payload_strict();
    decoded.map_err(|error| CommandError::generic(error.to_string()))
}

/// Encodes the successful reply to `request`, if its command `is_answered`.
pub fn encode_return<T: Serialize + ?Sized>(
    request: &Message<'_>,
    value: &T,
    is_answered: bool,
) -> Outcome {
    if !is_answered {
        return Ok(None);
    }
    let mut reply = Vec::new();
    write_return(&mut reply, value, request.raw_id())?;
    Ok(Some(reply))
}

/// The body of a handler method that has not been written.
pub fn missing<T>(name: &str) -> Reply<T> {
    Err(not_found(name))
}

/// [`missing`] as a future.
pub fn missing_async<T>(name: &str) -> Ready<Reply<T>> {
    ready(missing(name))
}
