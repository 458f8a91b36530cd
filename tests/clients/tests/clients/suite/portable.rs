//! Helpers that are written once for both clients.

use qapi_schema::portable;
use qapi_test_support::installs;

use super::*;
use crate::types::qmp::{Commands as _, RunState, commands, events};

async fn pause(qemu: portable::Client) -> Result<RunState, Error> {
    let mut stops = qemu.subscribe::<events::Stop>();
    qemu.execute_with_fd(commands::Getfd::new("fd"), tempfile::tempfile().unwrap())
        .await?;
    qemu.closefd("fd").await?;
    assert!(qemu.supports("stop").await?);
    qemu.execute_and_wait(commands::Stop::new(), |_: &events::Stop| true)
        .await?;
    stops.recv_timeout(qemu.timeout()).await?;
    Ok(qemu.query_status().await?.status)
}

#[test]
fn one_helper_makes_calls_and_waits_for_an_event_on_a_real_qemu() {
    for install in installs() {
        let peer = install.qemu(&["-machine", "none"]);
        let builder = Client::builder().timeout(LONG);
        let qemu = builder.connect(peer.address()).wait().unwrap();
        assert_eq!(run_helper(pause(qemu.into())).unwrap(), RunState::Paused);
    }
}

#[test]
fn a_portable_client_shares_the_connection_and_has_its_own_timeout() {
    let (qemu, mut peer) = monitor();
    let hasty = portable::Client::from(&qemu).with_timeout(SHORT);
    let start = hasty.now();
    run_helper(hasty.sleep(SHORT));
    assert!(hasty.now() >= start + SHORT);
    assert_fails!(run_helper(hasty.execute(Echo::new(1))), Error::Timeout(_));
    peer.answer("echo", json!(1));
    assert_usable(&qemu, &mut peer);
    hasty.close();
    assert!(qemu.is_closed());
}
