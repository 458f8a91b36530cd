//! Ten thousand clients on one tokio runtime, with our own server in another process.

use std::io::{BufRead, BufReader, Read};
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::time::Instant;

use qapi_schema::server::{Context, Reply};
use qapi_schema::tokio::{Client, Server};
use tokio::runtime::{Builder, Runtime};

use crate::qmp::{self, Commands as _, RunState, StatusInfo, commands};

/// The argument that makes this program the server.
pub const SERVE: &str = "--serve";

const CLIENTS: usize = 10_000;
const CALLS_EACH: usize = 20;

struct Machine;

impl qmp::server::AsyncHandler for Machine {
    async fn query_status(&self, _: &Context, _: commands::QueryStatus) -> Reply<StatusInfo> {
        Ok(StatusInfo::new(true, RunState::Running))
    }
}

fn runtime() -> Runtime {
    Builder::new_current_thread().enable_all().build().unwrap()
}

/// Prints its socket's path, and serves until standard input closes.
pub fn serve() {
    runtime().block_on(async {
        let socket = std::env::temp_dir().join(format!("qapi-bench-{}.sock", std::process::id()));
        let builder = Server::builder().connection_limit(2 * CLIENTS);
        let server = builder
            .bind(&socket, qmp::server::async_service(Machine))
            .await
            .unwrap();
        println!("{}", socket.display());
        tokio::task::spawn_blocking(|| std::io::stdin().read_to_end(&mut Vec::new()))
            .await
            .unwrap()
            .unwrap();
        server.shut_down().await;
    });
}

fn resident_kib() -> f64 {
    let status = std::fs::read_to_string("/proc/self/status").unwrap();
    let line = status
        .lines()
        .find_map(|line| line.strip_prefix("VmRSS:"))
        .unwrap();
    line.trim_end_matches("kB").trim().parse().unwrap()
}

pub fn run() {
    let mut server = Command::new(std::env::current_exe().unwrap());
    let mut server = server
        .arg(SERVE)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    let socket = PathBuf::from(
        BufReader::new(server.stdout.take().unwrap())
            .lines()
            .next()
            .unwrap()
            .unwrap(),
    );
    runtime().block_on(async {
        let before = resident_kib();
        let mut clients = Vec::new();
        for _ in 0..CLIENTS {
            let client = Client::connect(&socket).await.unwrap();
            client.query_status().await.unwrap();
            clients.push(client);
        }
        let each = (resident_kib() - before) / CLIENTS as f64;

        let start = Instant::now();
        let calls = clients.into_iter().map(|client| async move {
            for _ in 0..CALLS_EACH {
                assert!(client.query_status().await.unwrap().running);
            }
        });
        tokio::task::JoinSet::from_iter(calls).join_all().await;
        let rate = (CLIENTS * CALLS_EACH) as f64 / start.elapsed().as_secs_f64();
        println!("| {CLIENTS} tokio clients | |\n|---|---|");
        println!("| Memory for each idle client | {each:.1} KiB |\n| Calls a second, on one thread | {rate:.0} |");
    });
    drop(server.stdin.take());
    assert!(server.wait().unwrap().success());
}
