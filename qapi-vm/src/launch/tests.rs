//! Spellings for releases and options that the tests with real QEMUs do not reach.

use serde_json::{Value, json};

use super::{Binary, Launch};

fn spell_for(banner: &str, launch: &Launch) -> Result<String, String> {
    let words = launch.arguments(Binary::from_banner(banner));
    let words = words.map_err(|error| error.to_string())?;
    Ok(words.join(" ".as_ref()).into_string().unwrap())
}

fn spell(release: &str, option: &str, value: Value) -> Result<String, String> {
    let banner = format!("QEMU emulator version {release}.0 (Debian 1:{release})\nCopyright");
    spell_for(&banner, &Launch::new("qemu").option(option, &value))
}

#[test]
fn json_begins_with_the_first_release_in_which_it_works() {
    for (option, before, first) in [
        ("-object", "5.2", "6.0"),
        ("-device", "6.2", "7.0"),
        ("-netdev", "7.1", "7.2"),
    ] {
        let spelt = |release| spell(release, option, json!({"a": true})).unwrap();
        assert_eq!(spelt(before), format!("{option} a=on"));
        assert_eq!(spelt(first), format!(r#"{option} {{"a":true}}"#));
    }
}

#[test]
fn a_device_takes_a_list_only_from_8_2() {
    let spelt = |release| spell(release, "-device", json!({"ports": ["a"]}));
    assert_eq!(spelt("8.2").unwrap(), r#"-device {"ports":["a"]}"#);
    assert!(spelt("8.1").unwrap_err().ends_with("the list in `ports`"));
}

#[test]
fn the_wrapped_strings_of_a_netdev_become_a_repeated_key() {
    let value = json!({"dnssearch": [{"str": "a,b"}, {"str": "c"}], "type": "user"});
    assert_eq!(
        spell("7.1", "-netdev", value).unwrap(),
        "-netdev dnssearch=a,,b,dnssearch=c,type=user"
    );
}

#[test]
fn a_program_that_names_no_release_counts_as_a_new_emulator() {
    let launch = Launch::new("numactl").option("-device", &json!({"driver": "edu"}));
    let spelt = spell_for("numactl version 2.0.16", &launch);
    assert_eq!(spelt.unwrap(), r#"-device {"driver":"edu"}"#);
}

#[test]
fn dotted_values_nest_and_number_their_items() {
    let value = json!({"smp": {"cpus": 2}, "cxl": [{"to": ["a,b", "c=d"]}], "id": "m"});
    assert_eq!(
        spell("6.1", "-machine", value.clone()).unwrap(),
        "-machine id=m,cxl.0.to.0=a,,b,cxl.0.to.1=c=d,smp.cpus=2"
    );
    assert_eq!(
        spell("6.0", "-machine", value).unwrap_err(),
        "cannot pass -machine: the command line of QEMU 6.0 cannot express the list in `cxl`"
    );
}

#[test]
fn what_no_syntax_can_hold_is_named() {
    for (option, value, reason) in [
        ("-drive", json!({"a": {"b": null}}), "the null in `a.b`"),
        ("-drive", json!({"a": []}), "the empty list in `a`"),
        ("-drive", json!({"a": {}}), "the empty object in `a`"),
        ("-smp", json!({"a": {"b": 1}}), "the object in `a`"),
        ("-numa", json!({"a": [[1]]}), "the nested values in `a`"),
        ("-smp", json!({"a,b": 1}), r#"the key "a,b""#),
        ("-name", json!("a,b"), r#"would read "a,b" as syntax"#),
        ("-name", json!([1]), "neither an object nor a single word"),
        ("-incoming", json!({"a": 1}), "from QEMU 10.0"),
        ("device", json!({"a": 1}), "begins with a dash"),
    ] {
        let error = spell("9.2", option, value).unwrap_err();
        assert!(error.contains(option) && error.contains(reason), "{error}");
    }
}

#[test]
fn a_chardev_gets_the_keys_and_defaults_of_the_command_line() {
    let inet = |port| json!({"type": "inet", "data": {"host": "::1", "port": port}});
    for (kind, data, spelt) in [
        (
            "socket",
            json!({"addr": inet("1"), "nodelay": true}),
            "delay=off,host=::1,port=1,server=on,wait=off",
        ),
        (
            "socket",
            json!({"addr": {"type": "fd", "data": {"str": "7"}}, "server": false}),
            "fd=7,server=off",
        ),
        (
            "udp",
            json!({"remote": inet("1"), "local": inet("2")}),
            "host=::1,localaddr=::1,localport=2,port=1",
        ),
        ("spicevmc", json!({"type": "vdagent"}), "name=vdagent"),
        ("serial", json!({"device": "/dev/x"}), "path=/dev/x"),
        (
            "hub",
            json!({"chardevs": ["a", "b"]}),
            "chardevs.0=a,chardevs.1=b",
        ),
    ] {
        let value = json!({"id": "c", "backend": {"type": kind, "data": data}});
        assert_eq!(
            spell("10.0", "-chardev", value).unwrap(),
            format!("-chardev id=c,backend={kind},{spelt}")
        );
    }
}
