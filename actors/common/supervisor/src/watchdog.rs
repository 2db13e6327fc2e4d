//! Notices actors that have stopped making progress.
//!
//! It counts its own rounds rather than reading a clock, so a suspended machine wakes up healthy.

use std::sync::Weak;
use std::sync::atomic::Ordering;
use std::time::Duration;

use crate::Escalation;
use crate::status::Status;
use crate::supervisor::Tree;

const PERIOD: Duration = Duration::from_millis(250);

/// A hung thread cannot be killed, so the process must end; until then health checks fail.
const PATIENCES_UNTIL_FATAL: u32 = 3;

/// Seldom, since a process may hold a thousand idle actors.
pub(crate) fn heartbeat_for(patience: Duration) -> Duration {
    (patience / 5).min(Duration::from_secs(1))
}

pub(crate) fn is_stalled(status: &Status, patience: Duration) -> bool {
    PERIOD * status.silent_rounds.load(Ordering::Relaxed) > patience
}

/// Runs on a thread of its own until the tree is dropped.
pub(crate) fn patrol(tree: &Weak<Tree>) {
    loop {
        std::thread::sleep(PERIOD);
        let Some(tree) = tree.upgrade() else { return };
        for child in tree.children.lock().iter() {
            let was_stalled = is_stalled(&child.status, child.patience);
            let silence = PERIOD * (child.status.silent_rounds.fetch_add(1, Ordering::Relaxed) + 1);
            if silence > child.patience.saturating_mul(PATIENCES_UNTIL_FATAL) {
                tree.escalate(Escalation::Hung { actor: child.name.clone(), silence });
            } else if silence > child.patience && !was_stalled {
                tracing::warn!(actor = child.name, "has made no progress for {silence:?}");
            }
        }
    }
}
