//! Ends a child when this program dies, however it dies.
//!
//! The watchdog is a shell that reads from a pipe, whose other end only this program holds. When
//! the pipe closes, the shell signals its own process group, which the child has joined.
//!
//! Linux's parent-death signal would need no second process. But it fires when the *thread* that
//! started the child ends, it is lost when QEMU changes its user, and it does not reach a QEMU that
//! a script has started. The group has another use: its id cannot pass to a stranger before we have
//! reaped the shell, so it is safe to signal while another thread reaps the child.

use std::io::{self, Write};
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, Stdio};

use rustix::process::{Pid, Signal};

use super::GRACE;

/// `$1` is the grace period in seconds. The second `read` returns only when the pipe closes.
const SCRIPT: &str = r#"
trap '' HUP INT TERM
read child
read nothing
kill -s TERM 0
seconds=$1
while [ "$seconds" -gt 0 ] && kill -0 "$child"; do sleep 1; seconds=$((seconds - 1)); done
kill -s KILL 0
"#;

#[derive(Debug)]
pub(super) struct Watchdog(Child);

impl Watchdog {
    pub(super) fn start() -> io::Result<Self> {
        let mut shell = Command::new("/bin/sh");
        shell.args(["-c", SCRIPT, "qapi-vm-watchdog"]);
        shell.arg(GRACE.as_secs().to_string());
        shell.current_dir("/").process_group(0);
        shell.stdin(Stdio::piped());
        let started = shell.stdout(Stdio::null()).stderr(Stdio::null()).spawn();
        let explain = |error| io::Error::other(format!("its watchdog needs /bin/sh: {error}"));
        started.map(Self).map_err(explain)
    }

    /// The process group that the child must join.
    pub(super) fn group(&self) -> Pid {
        Pid::from_child(&self.0)
    }

    /// Names the process that gets the grace period. The group is ended even if this fails.
    pub(super) fn watch(&mut self, child: u32) {
        if let Some(pipe) = &mut self.0.stdin {
            let _ = writeln!(pipe, "{child}");
        }
    }

    pub(super) fn signal_group(&self, signal: Signal) {
        // It fails only if nothing is left that we may signal.
        let _ = rustix::process::kill_process_group(self.group(), signal);
    }

    /// Ends the shell alone. It is not reaped yet, so the group's id stays ours.
    pub(super) fn dismiss(&mut self) {
        let _ = self.0.kill();
    }
}

impl Drop for Watchdog {
    fn drop(&mut self) {
        self.dismiss();
        let _ = self.0.wait();
    }
}
