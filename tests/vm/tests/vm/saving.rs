//! Saving a machine to a file, and restoring it.

use qapi_schema::blocking::{Migration, Vm};
use qapi_schema::{Cancellation, MigrationError};
use qapi_test_support::make_pipe;
use qapi_vm_tests::qmp::RunState;
use serde_json::json;

use crate::common::*;
use crate::migration::{CRAWL, limit_bandwidth};

fn assert_holds_no_descriptor(vm: &Vm) {
    let sets = run(vm.client(), "query-fdsets", json!({}));
    assert!(
        (sets.as_array().unwrap().iter()).all(|set| set["fds"] == json!([])),
        "{sets}"
    );
}

#[test]
fn a_saved_guest_is_restored_with_its_memory() {
    on_each_qemu(|install, folder| {
        let (data, path) = (folder.join("data"), folder.join("it's $HOME,offset=1"));
        std::fs::write(&data, b"mark").unwrap();
        std::fs::write(&path, "an earlier save").unwrap();
        let loader = json!({"driver": "loader", "file": data, "addr": 8 << 20, "force-raw": true});
        let source = start(&pc(install).option("-device", &loader));
        Migration::save(source.client(), &path)
            .unwrap()
            .wait(|_| {})
            .unwrap();
        assert_eq!(state(&source), RunState::Postmigrate);
        assert_holds_no_descriptor(&source);

        let destination = start_incoming(&pc(install));
        let mut last = None;
        let restoring = Migration::restore(destination.client(), &path).unwrap();
        restoring.wait(|progress| last = Some(progress)).unwrap();
        let length = path.metadata().unwrap().len();
        assert_matches!(last, Some(last) if last.total == length && last.done > length / 2);
        assert_eq!(state(&destination), RunState::Running);
        let dump = json!({"val": 8 << 20, "size": 4, "filename": folder.join("dump")});
        run(destination.client(), "pmemsave", dump);
        assert_eq!(std::fs::read(folder.join("dump")).unwrap(), b"mark");
        assert_eq!(source.output() + &destination.output(), "");
    });
}

#[test]
fn a_cancelled_save_spares_the_earlier_file() {
    on_each_qemu(|install, folder| {
        let (source, path) = (start(&pc(install)), folder.join("saved"));
        std::fs::write(&path, "an earlier save").unwrap();
        limit_bandwidth(&source, CRAWL);
        let saving = Migration::save(source.client(), &path).unwrap();
        assert_eq!(saving.cancel().unwrap(), Cancellation::Cancelled);
        assert_eq!(std::fs::read(&path).unwrap(), b"an earlier save");
        assert_eq!(folder.read_dir().unwrap().count(), 1);
        assert_eq!(state(&source), RunState::Running);
    });
}

#[test]
fn a_save_that_cannot_be_written_leaves_the_guest_running() {
    on_each_qemu(|install, folder| {
        let (source, pipe) = (start(&pc(install)), folder.join("pipe"));
        let save = |path| Migration::save(source.client(), path);
        assert_matches!(
            save(folder.join("no/folder")),
            Err(MigrationError::File { .. })
        );

        // Its reader leaves at once, so QEMU cannot write.
        make_pipe(&pipe);
        let saving = std::thread::scope(|scope| {
            scope.spawn(|| std::fs::File::open(&pipe).map(drop));
            save(pipe.clone()).unwrap()
        });
        assert_matches!(saving.wait(|_| {}), Err(MigrationError::Failed { .. }));
        assert_eq!(state(&source), RunState::Running);

        // QEMU succeeds, but the file cannot be given its name.
        let saving = save(folder.join("taken")).unwrap();
        std::fs::create_dir(folder.join("taken")).unwrap();
        let error = saving.wait(|_| {}).unwrap_err();
        assert!(error.to_string().contains("cannot write"), "{error}");
        assert_eq!(state(&source), RunState::Running);
    });
}

#[test]
fn a_missing_or_cut_file_is_not_restored() {
    on_each_qemu(|install, folder| {
        let (source, path) = (start(&pc(install)), folder.join("saved"));
        let destination = start_incoming(&pc(install));
        let restore = || Migration::restore(destination.client(), &path)?.wait(|_| {});
        assert_matches!(restore(), Err(MigrationError::File { .. }));

        Migration::save(source.client(), &path)
            .unwrap()
            .wait(|_| {})
            .unwrap();
        let saved = std::fs::read(&path).unwrap();
        std::fs::write(&path, &saved[..saved.len() / 2]).unwrap();
        assert_matches!(
            restore(),
            Err(MigrationError::Failed {
                destination_reason: Some(_),
                ..
            })
        );
    });
}
