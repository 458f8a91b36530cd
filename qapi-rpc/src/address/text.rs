//! Reads an address as people write it, which is often as QEMU's command line has it.

use super::Address;

/// The options of QEMU's socket character devices. Most describe QEMU's end of the socket.
const OPTIONS: &[&str] = &[
    "abstract",
    "delay",
    "id",
    "ipv4",
    "ipv6",
    "keep-alive",
    "keep-alive-count",
    "keep-alive-idle",
    "keep-alive-interval",
    "logappend",
    "logfile",
    "logtimestamp",
    "mptcp",
    "mux",
    "nodelay",
    "noserver",
    "nowait",
    "numeric",
    "reconnect",
    "reconnect-ms",
    "server",
    "telnet",
    "tight",
    "tls-authz",
    "tls-creds",
    "tn3270",
    "to",
    "wait",
    "websocket",
];

/// QEMU's other kinds of character device, which can be mistaken for a relative path.
const OTHER_KINDS: &[&str] = &[
    "chardev",
    "fd",
    "file",
    "mon",
    "pipe",
    "pty",
    "tn3270",
    "udp",
    "vsock",
    "websocket",
];

/// The length to which `tight=off` pads an abstract socket's name.
const PADDED_NAME: usize = 107;

pub(super) fn parse(text: &str) -> Result<Address, String> {
    let (place, options) = split_options(text);
    if let Some(option) = ["tls-creds", "tn3270", "websocket"]
        .into_iter()
        .find(|name| options.is_on(name))
    {
        return Err(format!("`{option}` is not supported; {ATTACH}"));
    }
    match place.split_once(':') {
        Some(("tcp" | "telnet", endpoint)) => parse_tcp(endpoint),
        Some(("unix", path)) => match path.strip_prefix('@') {
            Some(name) => abstract_socket(name, &options),
            None => unix(path.strip_prefix("path=").unwrap_or(path), &options),
        },
        Some((kind, _)) if OTHER_KINDS.contains(&kind) => {
            Err(format!("`{kind}:` is not supported; {ATTACH}"))
        }
        Some(_)
            if !place.contains('/') && (place.starts_with(':') || parse_tcp(&place).is_ok()) =>
        {
            Err(format!(
                "write tcp:{place} for TCP, or unix:{place} for a file"
            ))
        }
        _ if text.starts_with("socket,") => {
            Err(format!("these are the options of `-chardev`; {EXPECTED}"))
        }
        _ => unix(&place, &options),
    }
}

const EXPECTED: &str = "expected unix:PATH, tcp:HOST:PORT or a path";
const ATTACH: &str = "open the stream yourself, and give it to `attach`";

/// What follows the place, as `name` or `name=value` between commas.
struct Options<'a>(&'a str);

impl Options<'_> {
    fn value(&self, name: &str) -> Option<&str> {
        let mut pairs = self
            .0
            .split(',')
            .map(|option| option.split_once('=').unwrap_or((option, "on")));
        pairs.rfind(|(key, _)| *key == name).map(|(_, value)| value)
    }

    fn is_on(&self, name: &str) -> bool {
        self.value(name).is_some() && !self.is_off(name)
    }

    fn is_off(&self, name: &str) -> bool {
        matches!(self.value(name), Some("off" | "no" | "false" | "n"))
    }
}

/// A path may hold commas, so the options start at the first one that an option of QEMU's
/// follows. The text is then QEMU's, in which a doubled comma stands for one.
fn split_options(text: &str) -> (String, Options<'_>) {
    let mut commas = text.match_indices(',').map(|(at, _)| at).peekable();
    while let Some(at) = commas.next() {
        let rest = &text[at + 1..];
        let name = rest.split([',', '=']).next().unwrap_or(rest);
        let is_in_folder_name = rest.contains('/') && !rest.contains("logfile=");
        if commas.next_if_eq(&(at + 1)).is_none() && OPTIONS.contains(&name) && !is_in_folder_name {
            return (text[..at].replace(",,", ","), Options(rest));
        }
    }
    (text.to_owned(), Options(""))
}

fn unix(path: &str, options: &Options<'_>) -> Result<Address, String> {
    match path {
        "" => Err(format!("the path is empty; {EXPECTED}")),
        _ if options.is_on("abstract") => abstract_socket(path, options),
        _ => Ok(Address::Unix(path.into())),
    }
}

fn abstract_socket(name: &str, options: &Options<'_>) -> Result<Address, String> {
    if name.is_empty() {
        return Err(format!("the name is empty; {EXPECTED}"));
    }
    let length = if options.is_off("tight") {
        PADDED_NAME
    } else {
        0
    };
    let padding = "\0".repeat(length.saturating_sub(name.len()));
    Ok(Address::Abstract(format!("{name}{padding}")))
}

fn parse_tcp(endpoint: &str) -> Result<Address, String> {
    let refuse = |problem| format!("{problem}; {EXPECTED}");
    let (host, port) = (endpoint.rsplit_once(':')).ok_or_else(|| refuse("the port is missing"))?;
    let port = (port.parse()).map_err(|_| refuse("the port is not a number from 0 to 65535"))?;
    let bracketed = host.strip_prefix('[').and_then(|ip| ip.strip_suffix(']'));
    let host = match bracketed {
        Some(ip) => ip,
        None if host.contains([':', '[', ']']) => {
            return Err(refuse("an IPv6 host goes in brackets"));
        }
        None => host,
    };
    match host {
        "" => Err(format!(
            "the host is empty; for this machine, write tcp:localhost:{port}"
        )),
        _ if host.contains('/') => Err(refuse("a host has no slashes")),
        _ => Ok(Address::Tcp {
            host: host.to_owned(),
            port,
        }),
    }
}
