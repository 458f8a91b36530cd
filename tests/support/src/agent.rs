//! Starts a guest agent, which acts on the machine that runs the tests.

use std::os::unix::fs::{MetadataExt, chown};
use std::path::Path;
use std::process::Command;

use crate::{Install, Peer};

const NOBODY: u32 = 65534;

/// Refused by the agent, in case a test sends one by mistake.
const BLOCKED: &str = "guest-shutdown,guest-suspend-disk,guest-suspend-ram,guest-suspend-hybrid,\
    guest-fsfreeze-freeze,guest-fsfreeze-freeze-list,guest-fsfreeze-thaw,guest-fstrim,\
    guest-set-time,guest-set-user-password,guest-set-vcpus,guest-set-memory-blocks,\
    guest-ssh-add-authorized-keys,guest-ssh-remove-authorized-keys";

impl Install {
    /// Starts `qemu-ga`, never as root. It may write to the peer's folder.
    pub fn guest_agent(&self) -> Peer {
        Peer::start(|folder, socket| {
            let program = self.program("qemu-ga");
            let mut command = if folder.metadata().expect("the folder").uid() == 0 {
                chown(folder, Some(NOBODY), Some(NOBODY)).expect("root can give a folder away");
                as_nobody(&program)
            } else {
                Command::new(program)
            };
            command.args(["--method", "unix-listen", "-b", BLOCKED]);
            command.arg("--path").arg(socket);
            command.arg("--statedir").arg(folder);
            command.arg("--pidfile").arg(folder.join("agent.pid"));
            command
        })
    }
}

/// The checkout may lie in a folder that is closed to other users. So a launcher is run from the
/// folder that the releases were unpacked to, with its paths made relative to that.
fn as_nobody(program: &Path) -> Command {
    let mut command = Command::new("setpriv");
    command.args([format!("--reuid={NOBODY}"), format!("--regid={NOBODY}")]);
    command.arg("--clear-groups");
    if program.is_relative() {
        command.arg(program);
        return command;
    }
    let launcher = program.canonicalize().expect("the launcher exists");
    let releases = launcher.ancestors().nth(2).expect("lies in bin");
    let script = std::fs::read_to_string(&launcher).expect("the launcher is a script");
    let script = script.replace(releases.to_str().expect("a UTF-8 path"), ".");
    command.current_dir(releases).args(["sh", "-c", &script]);
    command.arg(launcher.strip_prefix(releases).expect("lies below"));
    command
}
