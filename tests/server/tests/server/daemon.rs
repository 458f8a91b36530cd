//! The handlers of the test schema, written once for both traits.
#![allow(deprecated)]

use std::io::Write;
use std::os::unix::net::UnixStream;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicI64, Ordering::SeqCst};
use std::time::Duration;

use qapi_schema::server::{Context, Reply};
use qapi_schema::{CommandError, Empty, ErrorClass};

use crate::api::server::{AsyncHandler, Handler};
use crate::api::{Drawing, commands, events};

#[derive(Default)]
pub struct State {
    /// How often `echo` or `blob` has run.
    pub runs: AtomicI64,
    /// Set when `hold` starts, and cleared when it ends.
    pub is_holding: AtomicBool,
    /// Lets `hold` end.
    pub is_released: AtomicBool,
}

#[derive(Clone, Default)]
pub struct Daemon(pub Arc<State>);

impl Daemon {
    fn begin_holding(&self, context: &Context, hold: &commands::Hold) {
        if hold.quit == Some(true) {
            context.shut_down();
        }
        self.0.is_holding.store(true, SeqCst);
    }

    fn end_holding(&self, context: &Context, hold: &commands::Hold) -> Reply<Empty> {
        self.0.is_holding.store(false, SeqCst);
        if let Some(number) = hold.tick {
            context.emit(events::Ticked::new(number))?;
        }
        Ok(Empty)
    }
}

const POLL: Duration = Duration::from_millis(2);

macro_rules! shared_methods {
    ($($async:ident)?) => {
        $($async)? fn ping(&self, _: &Context, _: commands::Ping) -> Reply<Empty> {
            Ok(Empty)
        }

        $($async)? fn echo(&self, _: &Context, echo: commands::Echo) -> Reply<Drawing> {
            self.0.runs.fetch_add(1, SeqCst);
            Ok(Drawing {
                label: echo.label,
                shapes: echo.shapes,
                inner: echo.inner,
                size: echo.size,
                extra: echo.extra,
            })
        }

        $($async)? fn count(&self, _: &Context, _: commands::Count) -> Reply<i64> {
            Ok(self.0.runs.load(SeqCst))
        }

        $($async)? fn refuse(&self, _: &Context, _: commands::Refuse) -> Reply<Empty> {
            Err(CommandError::new(ErrorClass::DeviceNotFound, "no such d\u{e9}vice"))
        }

        $($async)? fn crash(&self, _: &Context, _: commands::Crash) -> Reply<Empty> {
            panic!("a secret")
        }

        $($async)? fn ratio(&self, _: &Context, ratio: commands::Ratio) -> Reply<f64> {
            Ok(1.0 / ratio.divisor.unwrap_or(2.0))
        }

        $($async)? fn blob(&self, _: &Context, blob: commands::Blob) -> Reply<String> {
            self.0.runs.fetch_add(1, SeqCst);
            Ok("x".repeat(blob.size as usize))
        }

        $($async)? fn tick(&self, context: &Context, tick: commands::Tick) -> Reply<Empty> {
            context.emit(events::Ticked::new(tick.number))?;
            Ok(Empty)
        }

        $($async)? fn halt(&self, _: &Context, halt: commands::Halt) -> Reply<Empty> {
            match halt.fail {
                Some(true) => Err(CommandError::generic("cannot halt")),
                _ => Ok(Empty),
            }
        }

        $($async)? fn greet(&self, context: &Context, _: commands::Greet) -> Reply<bool> {
            let socket = context.take_fd().map(UnixStream::from);
            Ok(socket.is_some_and(|mut socket| socket.write_all(b"hello").is_ok()))
        }

        $($async)? fn quit(&self, context: &Context, _: commands::Quit) -> Reply<Empty> {
            context.emit(events::Leaving::new())?;
            context.shut_down();
            Ok(Empty)
        }
    };
}

impl Handler for Daemon {
    shared_methods!();

    fn hold(&self, context: &Context, hold: commands::Hold) -> Reply<Empty> {
        self.begin_holding(context, &hold);
        while !self.0.is_released.load(SeqCst) {
            std::thread::sleep(POLL);
        }
        self.end_holding(context, &hold)
    }
}

impl AsyncHandler for Daemon {
    shared_methods!(async);

    async fn hold(&self, context: &Context, hold: commands::Hold) -> Reply<Empty> {
        self.begin_holding(context, &hold);
        while !self.0.is_released.load(SeqCst) {
            tokio::time::sleep(POLL).await;
        }
        self.end_holding(context, &hold)
    }
}
