use qapi_schema::qapi_schema;

qapi_schema!();
qapi_schema!(qmp = "11.1"..="6.2");
qapi_schema!(qmp = "6.2".."11.1");
qapi_schema!(qmp = 10.0);
qapi_schema!(qmp = "10.0", qga = "10.0");
qapi_schema!(qmp = "10.0", only = "stop");
qapi_schema!(qmp = "10.0", only = ["stop", cont]);
qapi_schema!(qmp = "10.0" only = ["stop"]);
qapi_schema!(qmp = "6.2"..="12");
qapi_schema!(qmp = "10.0", crate = "q");
qapi_schema!("10.0");
qapi_schema!("6.2"..="11.1");
qapi_schema!(concat!(env!("NO_SUCH_VARIABLE"), "/a.json"));
qapi_schema!(include_str!("a.json"));
qapi_schema!(qmp = "10.0", servers);

fn main() {}
