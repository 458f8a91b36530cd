//! `qapi shell` on a real pseudo-terminal, whose output an emulator turns into a screen.

use std::fs::File;
use std::io::{Read, Write};
use std::path::Path;
use std::process::{Child, Command};
use std::sync::mpsc::{self, Receiver, TryRecvError};
use std::thread;
use std::time::{Duration, Instant};

use rustix::fs::{Mode, OFlags};
use rustix::pty::{self, OpenptFlags};
use rustix::termios::{Winsize, tcsetwinsize};

use crate::QAPI;

pub const COLUMNS: u16 = 100;
const ROWS: u16 = 200;
const PATIENCE: Duration = Duration::from_secs(120);

pub struct Terminal {
    shell: Child,
    keyboard: File,
    output: Receiver<Vec<u8>>,
    emulator: vt100::Parser,
    /// All that the shell has written.
    pub raw: Vec<u8>,
}

impl Terminal {
    /// Starts the shell, and waits for its prompt.
    pub fn open(home: &Path, arguments: &[&str]) -> Self {
        let master =
            pty::openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY | OpenptFlags::CLOEXEC).unwrap();
        pty::unlockpt(&master).unwrap();
        let size = Winsize {
            ws_row: ROWS,
            ws_col: COLUMNS,
            ws_xpixel: 0,
            ws_ypixel: 0,
        };
        tcsetwinsize(&master, size).unwrap();
        let name = pty::ptsname(&master, []).unwrap();
        let flags = OFlags::RDWR | OFlags::NOCTTY | OFlags::CLOEXEC;
        let slave = || rustix::fs::open(&name, flags, Mode::empty()).unwrap();
        // Only as its controlling terminal does this one turn Ctrl-C into a signal.
        let shell = Command::new("setsid")
            .args(["--ctty", QAPI, "shell", "--timeout=0"])
            .args(arguments)
            .env("TERM", "xterm")
            .env("HOME", home)
            .env_remove("XDG_STATE_HOME")
            .stdin(slave())
            .stdout(slave())
            .stderr(slave())
            .spawn()
            .unwrap();

        let keyboard = File::from(master);
        let (mut display, (sender, output)) = (keyboard.try_clone().unwrap(), mpsc::channel());
        thread::spawn(move || {
            let mut buffer = [0; 4096];
            while let Ok(count @ 1..) = display.read(&mut buffer) {
                let _ = sender.send(buffer[..count].to_vec());
            }
        });
        let emulator = vt100::Parser::new(ROWS, COLUMNS, 0);
        let mut terminal = Self {
            shell,
            keyboard,
            output,
            emulator,
            raw: Vec::new(),
        };
        terminal.expect_line("");
        terminal
    }

    pub fn press(&mut self, keys: &str) {
        self.keyboard.write_all(keys.as_bytes()).unwrap();
    }

    /// What is shown. A line that the terminal wrapped is one line here.
    pub fn screen(&self) -> String {
        self.emulator.screen().contents()
    }

    /// Waits until the screen is as `is_ready` wants it, and gives it.
    #[track_caller]
    pub fn wait(&mut self, is_ready: impl Fn(&str) -> bool) -> String {
        let deadline = Instant::now() + PATIENCE;
        while !is_ready(&self.screen()) {
            match self
                .output
                .recv_timeout(deadline.saturating_duration_since(Instant::now()))
            {
                Ok(bytes) => {
                    self.emulator.process(&bytes);
                    self.raw.extend(bytes);
                }
                Err(error) => panic!("{error}, with this on the screen:\n{}", self.screen()),
            }
        }
        self.screen()
    }

    /// Waits until the last line is a prompt with `typed` after it.
    #[track_caller]
    pub fn expect_line(&mut self, typed: &str) -> String {
        self.wait(|screen| typed_line(screen) == Some(typed))
    }

    /// Clears the line and the screen, and presses `keys`.
    #[track_caller]
    pub fn afresh(&mut self, keys: &str) {
        self.press("\x05\x15\x0c#");
        self.wait(|screen| screen.lines().count() == 1 && typed_line(screen) == Some("#"));
        self.press(&format!("\x15{keys}"));
    }

    /// Enters `line`, and gives the screen once the next prompt is there.
    #[track_caller]
    pub fn run(&mut self, line: &str) -> String {
        self.afresh(&format!("{line}\r"));
        self.wait(|screen| screen.lines().count() > 1 && typed_line(screen) == Some(""))
    }

    pub fn exit_status(mut self) -> Option<i32> {
        while self.output.recv_timeout(PATIENCE).is_ok() {}
        let hung_up = self.output.try_recv() == Err(TryRecvError::Disconnected);
        assert!(hung_up, "the shell is still running");
        self.shell.wait().unwrap().code()
    }
}

/// What follows the prompt, if the last line has one.
pub fn typed_line(screen: &str) -> Option<&str> {
    let last = screen.lines().last()?;
    last.strip_prefix("qmp> ").or(last.strip_prefix("qga> "))
}

impl Drop for Terminal {
    fn drop(&mut self) {
        // Both fail only for a shell that has ended.
        let _ = self.shell.kill();
        let _ = self.shell.wait();
    }
}
