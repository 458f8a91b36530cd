//! Turns the arguments of `chardev-add` into those of `-chardev`, which are flat, have other names,
//! and have other defaults.

use qapi_core::JsonMap;
use serde_json::Value;

use super::spelling::lift;

/// Members that are flat already are left as they are.
pub(super) fn in_command_line_shape(mut members: JsonMap) -> Result<JsonMap, String> {
    let Some(backend) = members.get_mut("backend").and_then(Value::as_object_mut) else {
        return Ok(members);
    };
    let Some(Value::String(kind)) = backend.remove("type") else {
        return Err("`backend` has no `type`".into());
    };
    lift(&mut members, "backend");
    lift(&mut members, "data");
    match kind.as_str() {
        "file" => {
            rename(&mut members, "out", "path");
            rename(&mut members, "in", "input-path");
        }
        "pipe" | "serial" | "parallel" => rename(&mut members, "device", "path"),
        "spicevmc" => rename(&mut members, "type", "name"),
        "spiceport" => rename(&mut members, "fqdn", "name"),
        "socket" => reshape_socket(&mut members)?,
        "udp" => reshape_udp(&mut members)?,
        "hub" => {
            if let Some(Value::Array(ids)) = members.remove("chardevs") {
                members.extend((0..).map(|index| format!("chardevs.{index}")).zip(ids));
            }
        }
        _ => {}
    }
    members.insert("backend".into(), kind.into());
    Ok(members)
}

fn reshape_socket(members: &mut JsonMap) -> Result<(), String> {
    let address = take_address(members, "addr")?;
    members.extend(address);
    rename(members, "str", "fd");
    // Over QMP a socket listens and does not wait. On the command line it is the other way round.
    if *members.entry("server").or_insert(true.into()) == true {
        members.entry("wait").or_insert(false.into());
    }
    // QEMU 5.2 has no `nodelay`.
    if let Some(Value::Bool(has_no_delay)) = members.remove("nodelay") {
        members.insert("delay".into(), (!has_no_delay).into());
    }
    Ok(())
}

fn reshape_udp(members: &mut JsonMap) -> Result<(), String> {
    let mut local = take_address(members, "local")?;
    rename(&mut local, "host", "localaddr");
    rename(&mut local, "port", "localport");
    let remote = take_address(members, "remote")?;
    members.extend(local.into_iter().chain(remote));
    Ok(())
}

/// The members of a socket address, if there is one. They show its kind without the tag.
fn take_address(members: &mut JsonMap, key: &str) -> Result<JsonMap, String> {
    let Some(Value::Object(mut address)) = members.remove(key) else {
        return Ok(JsonMap::new());
    };
    let kind = address.remove("type").unwrap_or_default();
    if !matches!(kind.as_str(), Some("inet" | "unix" | "fd")) {
        return Err(format!("it takes no address of the type {kind} in `{key}`"));
    }
    lift(&mut address, "data");
    Ok(address)
}

fn rename(members: &mut JsonMap, from: &str, to: &str) {
    if let Some(value) = members.remove(from) {
        members.insert(to.into(), value);
    }
}
