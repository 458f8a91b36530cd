mod unknown_types {
    qapi_schema::qapi_schema!(concat!(env!("FIXTURES"), "/faulty/top.json"));
}

mod double_quotes {
    qapi_schema::qapi_schema!(concat!(env!("FIXTURES"), "/faulty/quotes.json"));
}

mod collision {
    qapi_schema::qapi_schema!(concat!(env!("FIXTURES"), "/faulty/collision.json"));
}

mod cannot_merge {
    qapi_schema::qapi_schema!([concat!(env!("FIXTURES"), "/v2.json"), concat!(env!("FIXTURES"), "/faulty/v3.json")]);
}

mod folder {
    qapi_schema::qapi_schema!(".");
}

// The path climbs to the root, so that it resolves to the same place on every machine.
mod not_found {
    qapi_schema::qapi_schema!([
        concat!(env!("FIXTURES"), "/v1.json"),
        "../../../../../../../../../../../../../../../../no-such-folder/v2.json",
    ]);
}

fn main() {}
