//! Stands between a client and a real agent, to make one reply as slow as a test likes.

use std::io::{BufRead, BufReader, Write};
use std::net::Shutdown;
use std::os::unix::net::UnixStream;
use std::path::Path;
use std::sync::{Arc, Condvar, Mutex};

use crate::script::{LONG, background};

#[derive(Default)]
struct State {
    requests: Vec<String>,
    is_released: bool,
}

/// Dropping it releases what it holds.
pub struct Relay(Arc<(Mutex<State>, Condvar)>);

impl Relay {
    /// Holds every reply from the first `command` on. Gives the client's end.
    pub fn holding(command: &'static str, agent: &Path) -> (UnixStream, Self) {
        let (client, front) = UnixStream::pair().unwrap();
        let back = UnixStream::connect(agent).unwrap();
        let shared = Arc::<(Mutex<State>, Condvar)>::default();

        let state = Arc::clone(&shared);
        pass_lines(&front, &back, move |request| {
            let request = String::from_utf8_lossy(request).into_owned();
            state.0.lock().unwrap().requests.push(request);
            state.1.notify_all();
        });
        let state = Arc::clone(&shared);
        pass_lines(&back, &front, move |_| {
            let is_held = |state: &mut State| !state.is_released && state.count(command) > 0;
            drop(state.1.wait_while(state.0.lock().unwrap(), is_held));
        });
        (client, Self(shared))
    }

    /// How often the client has sent `command`.
    pub fn count(&self, command: &str) -> usize {
        self.0.0.lock().unwrap().count(command)
    }

    pub fn wait_for(&self, command: &str) {
        let (state, changed) = &*self.0;
        let is_missing = |state: &mut State| state.count(command) == 0;
        let waited = changed.wait_timeout_while(state.lock().unwrap(), LONG, is_missing);
        assert!(!waited.unwrap().1.timed_out(), "`{command}` was never sent");
    }

    pub fn release(&self) {
        self.0.0.lock().unwrap().is_released = true;
        self.0.1.notify_all();
    }
}

impl Drop for Relay {
    fn drop(&mut self) {
        self.release();
    }
}

impl State {
    fn count(&self, command: &str) -> usize {
        let name = format!("\"{command}\"");
        self.requests
            .iter()
            .filter(|line| line.contains(&name))
            .count()
    }
}

fn pass_lines(from: &UnixStream, to: &UnixStream, before: impl Fn(&[u8]) + Send + 'static) {
    let (from, mut to) = (from.try_clone().unwrap(), to.try_clone().unwrap());
    background(move || {
        for mut line in BufReader::new(from).split(b'\n').map_while(Result::ok) {
            before(&line);
            line.push(b'\n');
            // The other side may have left.
            let _ = to.write_all(&line);
        }
        let _ = to.shutdown(Shutdown::Write);
    });
}
