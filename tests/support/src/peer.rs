//! A running QEMU or storage daemon that ends with the test.

use std::io::{BufRead, BufReader, Write};
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use tempfile::TempDir;

use crate::Install;

const PATIENCE: Duration = Duration::from_secs(60);

/// A child process that listens on a Unix socket in a folder of its own. Dropping it kills it.
#[derive(Debug)]
pub struct Peer {
    child: Child,
    folder: TempDir,
}

impl Peer {
    /// Starts the command that `build` makes from the folder and the socket's path,
    /// and waits until it listens there.
    pub fn start(build: impl FnOnce(&Path, &Path) -> Command) -> Self {
        Self::start_with(Stdio::null(), build)
    }

    /// Like [`Self::start`] for a QEMU with a second monitor on its standard streams, whose first
    /// reply shows that it has finished starting. A client that connects before then can get an
    /// event ahead of the greeting (5.2), or two greetings or no reply at all (7.2).
    fn start_qemu(build: impl FnOnce(&Path) -> Command) -> Self {
        let (mut ours, theirs) = UnixStream::pair().expect("a socket pair");
        let output = OwnedFd::from(theirs.try_clone().expect("a second descriptor"));
        let peer = Self::start_with(OwnedFd::from(theirs).into(), |_, socket| {
            let mut command = build(socket);
            command.stdout(output);
            command
        });
        ours.set_read_timeout(Some(PATIENCE)).expect("a timeout");
        ours.write_all(b"{}").expect("QEMU is running");
        let mut lines = BufReader::new(ours).lines().map_while(Result::ok);
        let has_replied = lines.any(|line| line.starts_with(r#"{"error""#));
        assert!(has_replied, "{peer:?} did not finish starting");
        peer
    }

    fn start_with(input: Stdio, build: impl FnOnce(&Path, &Path) -> Command) -> Self {
        let folder = tempfile::tempdir().expect("a temporary folder");
        let mut command = build(folder.path(), &socket_in(&folder));
        let child = command.stdin(input).spawn();
        let child = child.unwrap_or_else(|error| panic!("cannot start {command:?}: {error}"));
        let mut peer = Self { child, folder };
        let deadline = Instant::now() + PATIENCE;
        while !is_listening(&peer.socket()) {
            let exit = peer.child.try_wait().expect("the child's status");
            assert!(exit.is_none(), "{command:?} ended with {exit:?}");
            assert!(Instant::now() < deadline, "{command:?} does not listen");
            std::thread::sleep(Duration::from_millis(10));
        }
        peer
    }

    /// The path of the socket.
    pub fn socket(&self) -> PathBuf {
        socket_in(&self.folder)
    }

    /// The socket as `unix:PATH`.
    pub fn address(&self) -> String {
        format!("unix:{}", self.socket().display())
    }

    /// A scratch folder that is removed with the peer.
    pub fn folder(&self) -> &Path {
        self.folder.path()
    }

    /// Ends the process at once, if it still runs.
    pub fn kill(&mut self) {
        // Both fail only for a child that is already gone.
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

impl Drop for Peer {
    fn drop(&mut self) {
        self.kill();
    }
}

fn socket_in(folder: &TempDir) -> PathBuf {
    folder.path().join("peer.sock")
}

/// The file appears at `bind`, before `listen`. Connecting to find out would use up the peer's
/// first connection, so this asks the kernel, where it tells.
fn is_listening(socket: &Path) -> bool {
    const ACCEPTS_CONNECTIONS: &str = "00010000";
    let Ok(table) = std::fs::read("/proc/net/unix") else {
        return socket.exists();
    };
    let path = socket.to_string_lossy();
    String::from_utf8_lossy(&table).lines().any(|line| {
        line.ends_with(&*path) && line.split_whitespace().nth(3) == Some(ACCEPTS_CONNECTIONS)
    })
}

fn chardev(socket: &Path) -> String {
    format!("socket,id=qmp,path={},server=on,wait=off", socket.display())
}

impl Install {
    /// Starts `qemu-system-x86_64` with no display or default devices, and with `arguments`.
    pub fn qemu(&self, arguments: &[&str]) -> Peer {
        self.emulator("qemu-system-x86_64", "", arguments)
    }

    /// Like [`Self::qemu`] for any emulator, with options such as `,pretty=on` for its monitor.
    pub fn emulator(&self, program: &str, monitor_options: &str, arguments: &[&str]) -> Peer {
        Peer::start_qemu(|socket| {
            let mut command = Command::new(self.program(program));
            command.args(["-nodefaults", "-display", "none", "-chardev"]);
            command.arg(chardev(socket)).arg("-mon");
            command.arg(format!("chardev=qmp,mode=control{monitor_options}"));
            command.args(["-qmp", "stdio"]).args(arguments);
            command
        })
    }

    /// Starts `qemu-storage-daemon`.
    pub fn storage_daemon(&self) -> Peer {
        Peer::start_qemu(|socket| {
            let mut command = Command::new(self.program("qemu-storage-daemon"));
            command.arg("--chardev").arg(chardev(socket));
            command.args(["--monitor", "chardev=qmp"]);
            command.args(["--chardev", "stdio,id=probe", "--monitor", "chardev=probe"]);
            command
        })
    }
}
