//! The module of each union, with a function for each branch.

use serde_json::{json, to_value};

use crate::small;

/// The same program must build against each of these bindings.
macro_rules! transactions {
    ($($module:ident: $first:literal..=$last:literal;)*) => {$(
        mod $module {
            qapi_schema::qapi_schema!(
                qmp = $first..=$last,
                only = ["transaction", "blockdev-backup", "blockdev-snapshot*", "block-dirty-bitmap-*"],
            );

            #[test]
            fn a_transaction_is_built_from_commands() {
                let actions = vec![
                    transaction_action::blockdev_backup(commands::BlockdevBackup::new("d", MirrorSyncMode::Full, "t")),
                    transaction_action::block_dirty_bitmap_add(commands::BlockDirtyBitmapAdd::new("d", "b").with_persistent(true)),
                    transaction_action::block_dirty_bitmap_clear(commands::BlockDirtyBitmapClear::new("d", "b")),
                    transaction_action::block_dirty_bitmap_disable(BlockDirtyBitmap::new("d", "b")),
                    transaction_action::blockdev_snapshot(commands::BlockdevSnapshot::new("d", "o")),
                    transaction_action::blockdev_snapshot_sync(commands::BlockdevSnapshotSync::new("f")),
                    transaction_action::blockdev_snapshot_internal_sync(commands::BlockdevSnapshotInternalSync::new("d", "s")),
                ];
                assert_eq!(serde_json::to_value(actions).unwrap(), super::actions());
            }
        }
    )*};
}

transactions! {
    simple_unions: "5.2"..="5.2";
    all_releases: "4.0"..="11.1";
    newest_release: "11.1"..="11.1";
}

fn actions() -> serde_json::Value {
    json!([
        {"type": "blockdev-backup", "data": {"device": "d", "sync": "full", "target": "t"}},
        {"type": "block-dirty-bitmap-add", "data": {"node": "d", "name": "b", "persistent": true}},
        {"type": "block-dirty-bitmap-clear", "data": {"node": "d", "name": "b"}},
        {"type": "block-dirty-bitmap-disable", "data": {"node": "d", "name": "b"}},
        {"type": "blockdev-snapshot", "data": {"node": "d", "overlay": "o"}},
        {"type": "blockdev-snapshot-sync", "data": {"snapshot-file": "f"}},
        {"type": "blockdev-snapshot-internal-sync", "data": {"device": "d", "name": "s"}},
    ])
}

#[test]
fn a_function_takes_the_required_common_members_and_then_the_payload() {
    let nested = small::outer::nested("i", small::plain::a(small::commands::PutA::new(1)));
    assert_eq!(
        to_value(nested).unwrap(),
        json!({"outer": "nested", "id": "i", "k": "a", "x": 1})
    );
    assert_eq!(
        to_value(small::outer::b("i")).unwrap(),
        json!({"outer": "b", "id": "i"})
    );
}

#[test]
fn a_function_sees_through_a_wrapper() {
    assert_eq!(
        to_value(small::key::number(3)).unwrap(),
        json!({"type": "number", "data": 3})
    );
}
