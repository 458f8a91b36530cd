//! Arguments are checked as strictly as QEMU does, before a handler runs.

use qapi_schema::serde_json::json;

use crate::front_ends::{FrontEnd, scenarios};
use crate::wire::assert_error;

scenarios!(
    valid_arguments_reach_the_handler_unchanged,
    invalid_arguments_are_refused_with_their_path,
    nesting_is_served_up_to_its_limit,
);

fn valid_arguments_reach_the_handler_unchanged(front_end: FrontEnd) {
    let running = front_end.start(&[]);
    let drawing = json!({
        "shapes": ["named", {"radius": 255, "type": "circle"}, {"type": "point", "colour": "red"}],
        "inner": {"inner": {"label": "deep"}},
        "size": u64::MAX,
        "extra": {"anything": [null, -1.5]},
    });
    let reply = running.client().call("echo", drawing.clone());
    assert_eq!(reply, json!({"return": drawing}));
}

fn invalid_arguments_are_refused_with_their_path(front_end: FrontEnd) {
    let running = front_end.start(&[]);
    let mut wire = running.client();
    for (arguments, path) in [
        ("{'surplus':1}", "surplus"),
        ("{'inner':{'inner':{'surplus':1}}}", "inner.inner.surplus"),
        (
            "{'shapes':[{'type':'point','radius':1}]}",
            "shapes[0].radius",
        ),
        (
            "{'shapes':[{'type':'point','colour':'x'}]}",
            "shapes[0].colour",
        ),
        ("{'shapes':['a',{'type':'blob'}]}", "shapes[1].type"),
        ("{'shapes':[{'type':'circle'}]}", "shapes[0].radius"),
        ("{'inner':{'size':1,'size':1}}", "inner.size"),
        ("{'extra':[{'a':1,'a':2}]}", "extra[0].a"),
        ("{'inner':{'label':null}}", "inner.label"),
        ("{'inner':{'label':5}}", "inner.label"),
        ("{'shapes':[true]}", "shapes[0]"),
        ("{'shapes':{}}", "shapes"),
        (
            "{'shapes':[{'type':'circle','radius':256}]}",
            "shapes[0].radius",
        ),
        (
            "{'shapes':[{'type':'circle','radius':-1}]}",
            "shapes[0].radius",
        ),
        ("{'size':1.0}", "size"),
        ("{'size':18446744073709551616}", "size"),
        ("null", "arguments"),
        ("[]", "arguments"),
    ] {
        let reply = wire.ask(format!("{{'execute':'echo','arguments':{arguments}}}"));
        assert_error(&reply, "GenericError", &format!("{path}`"));
    }
    assert_eq!(wire.execute("count"), json!({"return": 0}));
}

fn nesting_is_served_up_to_its_limit(front_end: FrontEnd) {
    let running = front_end.start(&[]);
    let mut wire = running.client();
    let nested = |depth: usize| "{\"inner\":".repeat(depth - 1) + "{}" + &"}".repeat(depth - 1);
    let request = |depth| format!("{{'execute':'echo','arguments':{}}}", nested(depth));

    wire.send(request(256));
    let reply = format!("{{\"return\":{}}}\r\n", nested(256));
    assert_eq!(String::from_utf8(wire.line()).unwrap(), reply);
    assert_error(&wire.ask(request(257)), "GenericError", "256");
    assert_error(&wire.ask(request(1023)), "GenericError", "256");
    assert_error(&wire.ask(request(1024)), "GenericError", "1024");
    assert_error(&wire.ask(request(20_000)), "GenericError", "1024");
    wire.assert_alive();
}
