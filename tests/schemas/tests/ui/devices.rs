mod misspelt {
    qapi_schema::qapi_schema!(qmp = "11.1", only = [], devices = ["e1000", "virtio-blk-pic"]);
}

mod alias_and_nonsense {
    qapi_schema::qapi_schema!(qmp = "11.1", only = [], devices = ["virtio-blk", "zzqq"]);
}

mod removed {
    qapi_schema::qapi_schema!(qmp = "11.1", only = [], devices = ["ide-drive"]);
}

mod without_devices {
    qapi_schema::qapi_schema!(qga = "11.1", only = [], devices = ["e1000"]);
}

mod not_a_capture {
    qapi_schema::qapi_schema!(qmp = "11.1", also = [concat!(env!("FIXTURES"), "/v1.json")]);
}

mod also_with_a_file {
    qapi_schema::qapi_schema!("api.json", also = ["host.qapi"]);
}

fn main() {}
