//! Removes a device from a running guest.

use qapi_core::ErrorClass;
use qapi_rpc::portable::Client;
use qapi_rpc::{Awaited, Error};

use crate::qmp::Commands as _;
use crate::qmp::events::AnyEvent;
use crate::waiting::Deadline;

/// How QEMU refuses a second request while the first is pending. It has no error class for that.
const ALREADY_PENDING: &str = "already in the process of unplug";

/// In ACPI's `_OST` report: the events "eject request" and "ejection by the guest".
const OST_EJECTIONS: [i64; 2] = [0x03, 0x103];
/// In the same report: the statuses "success" and "ejection in progress".
const OST_NO_FAILURES: [i64; 2] = [0, 0x84];

/// Why a device is not known to be gone.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum UnplugError {
    /// The guest refused to release the device, which stays.
    #[error("the guest refused to release device `{id}`")]
    #[non_exhaustive]
    Refused {
        /// The device's id.
        id: String,
    },
    /// The client's timeout has passed. The request stands, so the device may go at any time.
    #[error("the unplug of device `{id}` is still pending: the guest has not released it yet")]
    #[non_exhaustive]
    Pending {
        /// The device's id.
        id: String,
    },
    /// QEMU has no such device. After [`Pending`](Self::Pending), this means that it has gone.
    #[error("QEMU has no device `{id}`")]
    #[non_exhaustive]
    NotFound {
        /// The id that was given.
        id: String,
    },
    /// QEMU cannot unplug the device, or the connection failed.
    #[error("{0}")]
    Client(#[from] Error),
}

pub(crate) async fn unplug(qemu: Client, id: &str) -> Result<(), UnplugError> {
    let id = id.to_owned();
    let path = if id.starts_with('/') {
        id.clone()
    } else {
        format!("/machine/peripheral/{id}")
    };
    let deadline = Deadline::after(qemu.timeout(), &qemu);
    let mut events = qemu.subscribe::<AnyEvent>();
    match qemu.device_del(&id).await {
        Ok(_) => {}
        Err(error) if is_not_found(&error) => return Err(UnplugError::NotFound { id }),
        Err(Error::Command { error, .. }) if error.desc.contains(ALREADY_PENDING) => {}
        Err(Error::Timeout(Awaited::Reply(_))) => return Err(UnplugError::Pending { id }),
        Err(error) => return Err(error.into()),
    }

    loop {
        let verdict = |event: &AnyEvent| is_deletion(event, &path) || is_refusal(event, &path);
        match events.wait_for(deadline.remaining(), verdict).await {
            Ok(received) if is_deletion(&received.event, &path) => return Ok(()),
            Ok(_) => return Err(UnplugError::Refused { id }),
            Err(Error::Timeout(_)) => return Err(UnplugError::Pending { id }),
            // The deletion may have been among them, so see whether the device is still there.
            Err(Error::EventsLost { .. }) => match deadline.limit(&qemu).qom_list(&path).await {
                Err(error) if is_not_found(&error) => return Ok(()),
                Ok(_) if !deadline.has_passed() => {}
                Ok(_) | Err(Error::Timeout(_)) => return Err(UnplugError::Pending { id }),
                Err(error) => return Err(error.into()),
            },
            Err(error) => return Err(error.into()),
        }
    }
}

fn is_not_found(error: &Error) -> bool {
    error.class() == Some(&ErrorClass::DeviceNotFound)
}

/// A virtio device's child is deleted first, with an event of its own and a longer path.
fn is_deletion(event: &AnyEvent, path: &str) -> bool {
    matches!(event, AnyEvent::DeviceDeleted(deleted) if deleted.path == path)
}

#[allow(deprecated, reason = "QEMU up to 6.1 has only MEM_UNPLUG_ERROR")]
fn is_refusal(event: &AnyEvent, path: &str) -> bool {
    let id = path.strip_prefix("/machine/peripheral/");
    match event {
        AnyEvent::DeviceUnplugGuestError(error) => error.path == path,
        AnyEvent::MemUnplugError(error) => Some(error.device.as_str()) == id,
        // This is how an x86 guest refuses to give up memory or a CPU.
        AnyEvent::AcpiDeviceOst(report) => {
            id.is_some()
                && report.info.device.as_deref() == id
                && OST_EJECTIONS.contains(&report.info.source)
                && !OST_NO_FAILURES.contains(&report.info.status)
        }
        _ => false,
    }
}
