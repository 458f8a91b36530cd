//! Lists the commands and events of each binding, so that tests can reach every type by name.

mod shared_folder;

use std::fmt::Write;
use std::path::PathBuf;

use qapi_compiler::{Bundle, Interface};

/// The documented rule for the type of a command or event, written again to check the compiler's.
fn type_name(wire_name: &str) -> String {
    let capitalised = |word: &str| word[..1].to_uppercase() + &word[1..].to_lowercase();
    wire_name.split(['-', '_', '.']).map(capitalised).collect()
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    shared_folder::main();
    let bundle = Bundle::trusted(qapi_schema_data::INTERFACES)?;
    let folder = PathBuf::from(std::env::var("OUT_DIR")?);
    for (module, interface, first, last) in [
        ("v4_0", Interface::Qmp, "4.0", "4.0"),
        ("v5_2", Interface::Qmp, "5.2", "5.2"),
        ("v7_2", Interface::Qmp, "7.2", "7.2"),
        ("v10_0", Interface::Qmp, "10.0", "10.0"),
        ("v11_1", Interface::Qmp, "11.1", "11.1"),
        ("agent", Interface::Qga, "11.1", "11.1"),
        ("every_qmp", Interface::Qmp, "4.0", "11.1"),
        ("every_agent", Interface::Qga, "4.0", "11.1"),
        ("since_5_2", Interface::Qmp, "5.2", "11.1"),
        ("until_7_2", Interface::Qmp, "5.2", "7.2"),
    ] {
        let schema = bundle.schema(interface, first.parse()?..=last.parse()?, None)?;
        let model = schema.model();
        let (mut whole, mut queries) = (String::new(), String::new());
        for (name, command) in &model.commands {
            let path = format!(
                "qapi_test_bindings::{module}::commands::{}",
                type_name(name)
            );
            writeln!(
                whole,
                "Codec::arguments::<{path}>(), Codec::returns::<{path}>(),"
            )?;
            let needs_arguments = model
                .payload(&command.arguments)
                .members
                .iter()
                .any(|member| !member.optional);
            if name.starts_with("query-") && !needs_arguments {
                writeln!(queries, "Query::of::<{path}>(),")?;
            }
        }
        for name in model.events.keys() {
            writeln!(
                whole,
                "Codec::event::<qapi_test_bindings::{module}::events::{}>(),",
                type_name(name)
            )?;
        }
        std::fs::write(
            folder.join(format!("{module}_codecs.rs")),
            format!("vec![{whole}]"),
        )?;
        std::fs::write(
            folder.join(format!("{module}_queries.rs")),
            format!("vec![{queries}]"),
        )?;
    }
    Ok(())
}
