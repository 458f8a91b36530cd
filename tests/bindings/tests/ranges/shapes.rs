//! What the merged types look like to a program.

use qapi_test_bindings::every_qmp::*;
use renamed::{Command, Event, Release};
use serde_json::{from_value, json, to_value};

#[test]
fn only_what_varies_is_optional() {
    let status: StatusInfo = from_value(json!({"running": true, "status": "running"})).unwrap();
    let (running, state): (bool, RunState) = (status.running, status.status);
    #[allow(deprecated)]
    let singlestep: Option<bool> = status.singlestep;
    assert_eq!(
        (running, state, singlestep),
        (true, RunState::Running, None)
    );
    assert!(from_value::<StatusInfo>(json!({"status": "running"})).is_err());
}

#[test]
fn a_struct_that_became_a_union_has_a_variant_without_the_tag() {
    let common =
        json!({"enabled": true, "api-major": 1, "api-minor": 2, "build-id": 3, "state": "running"});
    let with = |more: serde_json::Value| {
        let mut all = common.clone();
        all.as_object_mut()
            .unwrap()
            .extend(more.as_object().unwrap().clone());
        let info: SevInfo = from_value(all.clone()).unwrap();
        assert_eq!(to_value(&info).unwrap(), all);
        info.sev_type
    };
    assert_eq!(
        with(json!({"policy": 4, "handle": 5})),
        SevInfoBranch::Untagged(SevInfoUntagged::new(4, 5))
    );
    assert_eq!(
        with(json!({"policy": 4, "handle": 5, "sev-type": "sev"})),
        SevInfoBranch::Sev(SevGuestInfo::new(4, 5))
    );
}

#[test]
#[allow(deprecated)]
fn commands_and_events_know_their_releases() {
    let removed = commands::QueryCpus::RELEASES;
    assert_eq!(
        (removed.first(), removed.last()),
        (Release::new(4, 0), Some(Release::new(5, 2)))
    );
    assert!(removed.contains(Release::new(5, 2)) && !removed.contains(Release::new(6, 0)));
    assert_eq!(removed.to_string(), "4.0 to 5.2");

    let added = events::GuestCrashloaded::RELEASES;
    assert!(added.contains(Release::new(99, 0)) && !added.contains(Release::new(4, 2)));
    assert_eq!(added.to_string(), "5.0 and later");
}
