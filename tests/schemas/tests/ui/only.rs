use qapi_schema::qapi_schema;

qapi_schema!(qmp = "10.0", only = ["stop", "query_status", "blokdev-*", "ImageInof"]);
qapi_schema!(qmp = "10.0", only = ["DiskImage", "query-foo"]);
qapi_schema!(qmp = "6.2"..="10.0", only = ["query-accelerators", "query-cpus", "guest-ping"]);

fn main() {}
