use qapi_schema::qapi_schema;

qapi_schema!();
qapi_schema!(qmp = "11.1"..="6.2");
qapi_schema!(qmp = "6.2".."11.1");
qapi_schema!(qmp = 10.0);
qapi_schema!(qmp = "10.0", qga = "10.0");
qapi_schema!(qmp = "10.0", only = "stop");
qapi_schema!(qmp = "10.0", only = ["query_status", "blokdev-*"]);
qapi_schema!(qmp = "10.0", servers);

fn main() {}
