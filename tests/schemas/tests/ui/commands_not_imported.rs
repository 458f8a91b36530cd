mod qmp {
    qapi_schema::qapi_schema!(qmp = "10.0", only = ["query-status"]);
}

fn forgetful(qemu: &qapi_schema::blocking::Client) {
    let _ = qemu.query_status();
}

// The path that rustc suggests works.
mod mended {
    use crate::qmp::generated_qmp::Commands;

    fn status(qemu: &qapi_schema::blocking::Client) {
        let _ = qemu.query_status();
    }
}

fn main() {}
