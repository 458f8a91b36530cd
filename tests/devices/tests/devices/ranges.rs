//! Which devices and properties a range of releases takes, and what their docs say.

use qapi_compiler::{Bundle, Error, Interface, Options};
use qapi_schema_data::{DEVICES, INTERFACES};

/// A property for each release, one whose type changes, and a device that is gone.
const DATA: &str = "qapi-devices 1

device gadget bus=PCI targets=x86_64 seen=5.2,7.2,10.0,11.1
  a bool seen=5.2
  b bool seen=7.2
  c bool seen=10.0
  d bool seen=11.1
  rom.bar uint32 default=1 seen=5.2,7.2
  rom.bar int32 default=-1 seen=10.0,11.1

device relic targets=x86_64 seen=5.2
";

/// The code of a binding with no commands, with all white space taken out.
fn binding(data: &str, first: &str, last: &str, pattern: &str) -> Result<String, Error> {
    let range = first.parse()?..=last.parse()?;
    let schema = Bundle::trusted(INTERFACES)?.schema(Interface::Qmp, range, Some(&[]))?;
    let schema = schema.with_devices(&[pattern.to_owned()], data)?;
    let code = schema.to_rust("::qapi_schema", &Options::default());
    Ok(code.split_whitespace().collect())
}

#[test]
fn a_range_takes_the_captured_releases_in_it_and_next_to_it() {
    for (first, last, expected, integer) in [
        ("4.0", "4.2", "a", "u32"),
        ("5.2", "5.2", "ab", "u32"),
        ("6.0", "7.1", "ab", "u32"),
        ("8.0", "9.2", "bc", "i64"),
        ("10.0", "10.0", "bcd", "i64"),
        ("10.1", "11.1", "cd", "i32"),
        ("4.0", "11.1", "abcd", "i64"),
    ] {
        let code = binding(DATA, first, last, "gadget").unwrap();
        let has = |name: &char| code.contains(&format!("pub{name}:Option<bool>"));
        assert_eq!(
            String::from_iter("abcd".chars().filter(has)),
            expected,
            "{first}"
        );
        assert!(
            code.contains(&format!("pubrom_bar:Option<{integer}>")),
            "{first}"
        );
    }
}

#[test]
fn a_propertys_docs_give_its_wire_name_default_and_releases() {
    let code = binding(DATA, "11.1", "11.1", "gadget").unwrap();
    for sentence in [
        "The property `rom.bar`.",
        "Default: `1` in 5.2, 7.2; `-1` in 10.0, 11.1.",
        "Default: none given.",
        "Seen in 10.0.",
        "Seen in 5.2, 7.2, 10.0, 11.1, on `x86_64`.",
    ] {
        assert!(code.contains(&sentence.replace(' ', "")), "{sentence}");
    }
}

#[test]
fn a_device_of_other_releases_is_refused_with_those() {
    let error = binding(DATA, "8.0", "9.2", "relic")
        .unwrap_err()
        .to_string();
    assert!(error.ends_with("was seen in 5.2, and this binding has the devices of 7.2, 10.0"));
}

#[test]
fn a_propertys_type_is_there_even_if_the_range_lacks_it() {
    let code = binding(DEVICES, "8.0", "8.0", "virtio-blk-pci").unwrap();
    assert!(code.contains("pubstructIOThreadVirtQueueMapping"));
}

#[test]
fn without_devices_the_data_is_not_read() {
    let release = "11.1".parse().unwrap();
    let bundle = Bundle::trusted(INTERFACES).unwrap();
    let schema = bundle
        .schema(Interface::Qmp, release..=release, Some(&[]))
        .unwrap();
    assert!(schema.clone().with_devices(&[], "not data").is_ok());
    assert!(schema.with_devices(&["*".to_owned()], "not data").is_err());
}
