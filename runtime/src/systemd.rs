//! Tells systemd how the service is. Where nothing has asked to be told, this does nothing.

use bodycast_supervisor::Supervisor;

/// The watchdog is fed only while no actor has stalled.
#[cfg(target_os = "linux")]
pub fn announce_ready(supervisor: &Supervisor) {
    use sd_notify::{NotifyState, notify, watchdog_enabled};

    drop(notify(&[NotifyState::Ready]));
    let Some(patience) = watchdog_enabled() else { return };
    let supervisor = supervisor.clone();
    tokio::spawn(async move {
        loop {
            if supervisor.health_error().is_none() {
                drop(notify(&[NotifyState::Watchdog]));
            }
            tokio::time::sleep(patience / 4).await;
        }
    });
}

#[cfg(not(target_os = "linux"))]
pub fn announce_ready(_: &Supervisor) {}
