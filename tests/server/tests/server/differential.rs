//! The same bytes go to the `server` example and to real QEMUs, and the answers must agree.

use qapi_schema::Version;
use qapi_schema::serde_json::{self, Value};
use qapi_test_support::{Peer, check_differences, install};

use crate::examples::start_server;
use crate::wire::Wire;

/// Sent before negotiation, in order. The last one negotiates.
const OPENING: &[&[u8]] = &[
    b"{'execute':'query-status','id':1}",
    b"{'execute':'absent','id':2}",
    b"{'execute':'query-commands'}",
    b"{'execute':'stop','arguments':{'surplus':1}}",
    b"{'execute':'stop','arguments':1,'id':3}",
    b"{'id':4}",
    b"{'exec-oob':'qmp_capabilities','id':5}",
    b"{'execute':'qmp_capabilities','arguments':{'surplus':1},'id':6}",
    b"{'execute':'qmp_capabilities','arguments':{'enable':['telepathy']}}",
    b"{'execute':'qmp_capabilities','arguments':{'enable':null}}",
    b"{'execute':'qmp_capabilities','arguments':{'enable':'oob'}}",
    b"{'execute':'qmp_capabilities','arguments':{'enable':[]},'id':7}",
];

const REQUESTS: &[&[u8]] = &[
    // Commands and their events.
    b"{\"execute\":\"query-status\"}\n",
    b"{'execute':'query-status','arguments':{}}",
    b"{'execute':'stop','id':1}",
    b"{'execute':'stop','id':2}",
    b"{'execute':'query-status'}",
    b"{'execute':'cont'}{'execute':'cont'} {'execute':'query-status'}",
    b"\r\n\t {\n'id' : 1 ,\n'execute' : 'query-status'\n}",
    br"{'\u0065xecute':'query\u002dstatus'}",
    b"{'execute':'absent','id':3}",
    b"{'execute':''}",
    b"{'execute':'QUERY-STATUS'}",
    b"{'execute':'qmp_capabilities','id':4}",
    b"{'execute':'qmp_capabilities','arguments':{'enable':['oob']}}",
    b"{'execute':'qmp_capabilities','arguments':{'enable':['telepathy']}}",
    b"{'execute':'query-commands','arguments':{'surplus':1}}",
    b"{'execute':'query-qmp-schema','arguments':{'surplus':1}}",
    b"{'execute':'quit','arguments':{'surplus':1}}",
    // Envelopes.
    b"{}",
    b"{'id':5}",
    b"{'arguments':{},'id':6}",
    b"{'execute':5,'id':7}",
    b"{'execute':null}",
    b"{'execute':'stop','surplus':1,'id':8}",
    b"{'execute':'stop','data':{},'id':9}",
    b"{'execute':'stop','arguments':null,'id':10}",
    b"{'execute':'stop','arguments':[],'id':11}",
    b"{'execute':'absent','arguments':'x'}",
    b"{'exec-oob':'query-yank','id':12}",
    b"{'exec-oob':'absent'}",
    b"{'execute':'stop','exec-oob':'stop','id':13}",
    b"{'return':{},'id':14}",
    b"{'event':'STOP','id':15}",
    b"[{'execute':'stop'}]",
    b"42 'text' null true",
    // Syntax, and where reading resumes after a fault.
    b"{'execute' 'stop','id':1}",
    b"{'execute':'stop',}",
    b"{'execute':'stop' 'id':1}",
    b"{execute:'stop'}",
    b"{'execute':'stop','id':[1,]}",
    b"{'execute':'stop','execute':'stop','id':1}",
    br"{'execute':'stop','id':{'a':1,'\u0061':2}}",
    b"{'a':[}]{'execute':'query-status','id':1}",
    b"{'a':{]}{'execute':'query-status','id':1}",
    b"}],:",
    b"{@'execute':'stop','id':1}",
    b"{'a':@,'b':{'execute':'query-status','id':1}}",
    b"@ @\n@",
    b"\xFF",
    b"\xFF\xFE\x00\x01",
    b"{'execute':'sto\xFF{'execute':'query-status','id':1}",
    b"{'a' 1 \xFF{'execute':'query-status','id':1}",
    b"{'execute':'stop','id':",
    b"GET / HTTP/1.1\r\nHost: localhost\r\n\r\n",
];

/// Each is sent as the id of a good command and of a bad one.
const IDS: &[&[u8]] = &[
    b"null",
    b"false",
    b"-9223372036854775808",
    b"18446744073709551615",
    b"1.5",
    b"2.5E-1",
    b"{'k':[1]}",
    b"[[],{},'']",
    br#"'a"b\'c\/\b\f\n\r\t\\'"#,
    b"'\xC3\xA9\xF0\x9F\x98\x80\x7F'",
    br"'\ud83d\ude00\u0000'",
    b"'\xC0\x80'",
    b"'\xC3'",
    b"'\xED\xA0\x80'",
    b"'\xEF\xBF\xBF'",
    br"'\ufdd0'",
    br"'\ud800'",
    br"'\u12'",
    br"'\x'",
    b"'a\nb'",
    b"'a\tb'",
    b"NaN",
    b"nil",
    b"01",
    b"0e1",
    b"1.",
    b"-",
    b"+1",
    b".5",
];

const BLOCKDEV_ARGUMENTS: &[&str] = &[
    "{'driver':'null-co','node-name':'a'}",
    "{'driver':'null-co','node-name':'a'}",
    "{'size':4096,'cache':{'no-flush':true},'node-name':'b','driver':'null-co'}",
    "{'driver':'raw','node-name':'c','file':'a'}",
    "{'driver':'raw','node-name':'d','file':{'driver':'raw','file':{'driver':'null-co'}}}",
    "{'driver':'raw','node-name':'e','file':'absent'}",
    "{'driver':'null-co'}",
    "{'driver':'null-co','node-name':'1st'}",
    "{}",
    "{'node-name':'e'}",
    "{'driver':'absent','node-name':'e'}",
    "{'driver':7,'node-name':'e'}",
    "{'driver':'raw','node-name':'e'}",
    "{'driver':'null-co','node-name':'e','surplus':1}",
    "{'driver':'null-co','node-name':'e','filename':'x'}",
    "{'driver':'null-co','node-name':'e','cache':{'surplus':1}}",
    "{'driver':'raw','node-name':'e','file':{'driver':'null-co','surplus':1}}",
    "{'driver':'raw','node-name':'e','file':{'driver':'absent'}}",
    "{'driver':'raw','node-name':'e','file':5}",
    "{'driver':'raw','node-name':'e','file':null}",
    "{'driver':'null-co','node-name':'e','discard':'sometimes'}",
    "{'driver':'null-co','node-name':'e','read-only':null}",
    "{'driver':'null-co','node-name':'e','read-only':'on'}",
    "{'driver':'null-co','node-name':'e','cache':[]}",
    "{'driver':'null-co','node-name':'e','size':'4096'}",
    "{'driver':'null-co','node-name':'e','size':4096.0}",
    "{'driver':'null-co','node-name':'e','size':9223372036854775808}",
    "{'driver':'null-co','node-name':'e','latency-ns':18446744073709551616}",
    "{'driver':'null-co','node-name':'e','size':1,'size':1}",
    "{'driver':'null-co','node-name':'e'}",
];

/// What is left of a message without its wording and its time.
pub fn essence(line: &[u8]) -> Value {
    let mut message: Value = serde_json::from_slice(line).unwrap();
    let members = message.as_object_mut().unwrap();
    members.remove("timestamp");
    if let Some(error) = members.get_mut("error") {
        assert!(error.as_object_mut().unwrap().remove("desc").is_some());
    }
    message
}

/// Every message that `bytes` cause, found by following them with a reset and a marker.
fn answers(wire: &mut Wire, bytes: &[u8]) -> Vec<Value> {
    wire.send([bytes, b"\xFF{'id':'marker'}"].concat());
    let messages = std::iter::repeat_with(|| essence(&wire.line()));
    messages.take_while(|it| it["id"] != "marker").collect()
}

fn requests() -> Vec<Vec<u8>> {
    let mut requests: Vec<_> = OPENING
        .iter()
        .chain(REQUESTS)
        .map(|it| it.to_vec())
        .collect();
    for name in ["query-status", "absent"] {
        let head = format!("{{'execute':'{name}','id':");
        requests.extend(IDS.iter().map(|id| [head.as_bytes(), id, b"}"].concat()));
    }
    requests.extend(BLOCKDEV_ARGUMENTS.iter().map(|arguments| {
        format!("{{'execute':'blockdev-add','arguments':{arguments},'id':1}}").into_bytes()
    }));
    for depth in [1023, 1024] {
        let nested = "[".repeat(depth) + &"]".repeat(depth);
        requests.push(format!("{{'execute':'stop','arguments':{nested},'id':1}}").into_bytes());
    }
    requests
}

/// A peer's version, and what it answers to each of the requests and then to `quit`.
fn transcript(peer: &Peer) -> (Version, Vec<Value>) {
    let mut wire = Wire::to(peer);
    let version = serde_json::from_value(wire.receive()["QMP"]["version"]["qemu"].take());
    let mut answers = Vec::from_iter(requests().iter().map(|it| answers(&mut wire, it).into()));
    // QEMU may exit before it has replied, so only the event is compared.
    wire.send(QUIT);
    answers.push(essence(&wire.line()));
    (version.unwrap(), answers)
}

const QUIT: &[u8] = b"{'execute':'quit'}";

#[test]
fn the_example_answers_as_qemu_does() {
    let of_qemu = |release| Some(transcript(&install(release)?.qemu(&["-machine", "none"])));
    let (Some((version, newest)), Some((_, older))) = (of_qemu("11.1"), of_qemu("10.0")) else {
        return;
    };
    let (our_version, ours) = transcript(&start_server());
    assert_eq!(our_version.release(), version.release());

    let (mut faults, mut differences) = (Vec::new(), Vec::new());
    for (index, request) in requests().iter().chain([&QUIT.to_vec()]).enumerate() {
        let (request, ours, newest) = (request.escape_ascii(), &ours[index], &newest[index]);
        if ours != newest {
            // What two releases agree on is not the doing of a stable update.
            let list = if *newest == older[index] {
                &mut faults
            } else {
                &mut differences
            };
            list.push(format!("{request}\n    ours: {ours}\n    QEMU: {newest}"));
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
    check_differences(&format!("QEMU {version}"), version.micro, &differences);
}
