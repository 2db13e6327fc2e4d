//! The connections that are not sessions. When there is no room for another, a stranger's gives way.

use std::collections::HashMap;
use std::net::IpAddr;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Instant;

use parking_lot::Mutex;
use tokio::sync::oneshot;

use crate::admission::{Admission, Crowded, Permit};

/// Connections past the limit that are let in far enough to be told why they are refused.
const SPARE: usize = 512;

struct Open {
    /// When it was opened, or its latest request began.
    since: Instant,
    is_trusted: bool,
    _permit: Permit,
    /// Dropping it tells the connection to close.
    _keep_open: oneshot::Sender<()>,
}

type Table = Arc<Mutex<HashMap<u64, Open>>>;

pub struct Connections {
    admission: Admission,
    open: Table,
    next_number: AtomicU64,
}

/// Counts until it is dropped.
pub struct Slot {
    pub pass: Pass,
    displaced: oneshot::Receiver<()>,
}

/// A request's handle on its connection.
#[derive(Clone)]
pub struct Pass {
    open: Table,
    number: u64,
}

impl Connections {
    pub fn new(admission: Admission) -> Self {
        Self { admission, open: Table::default(), next_number: AtomicU64::new(0) }
    }

    /// An address that is not known to be the client's own is `None`.
    pub fn admit(&self, address: Option<IpAddr>) -> Result<Slot, Crowded> {
        let mut open = self.open.lock();
        let _permit = self.admission.admit(address, SPARE).or_else(|crowded| {
            let strangers = open.iter().filter(|(_, open)| !open.is_trusted);
            match (crowded, strangers.min_by_key(|&(number, open)| (open.since, number))) {
                (Crowded::Server(_), Some((&oldest, _))) => {
                    open.remove(&oldest);
                    self.admission.admit(address, SPARE)
                }
                _ => Err(crowded),
            }
        })?;
        let number = self.next_number.fetch_add(1, Ordering::Relaxed);
        let (_keep_open, displaced) = oneshot::channel();
        open.insert(number, Open { since: Instant::now(), is_trusted: false, _permit, _keep_open });
        Ok(Slot { pass: Pass { open: self.open.clone(), number }, displaced })
    }
}

impl Slot {
    /// `None` if the connection had to give way first.
    pub async fn hold_for<T>(mut self, work: impl Future<Output = T>) -> Option<T> {
        tokio::select! {
            done = work => Some(done),
            _ = &mut self.displaced => None,
        }
    }
}

impl Drop for Slot {
    fn drop(&mut self) {
        self.pass.open.lock().remove(&self.pass.number);
    }
}

impl Pass {
    /// A proxy sends many people's requests on one connection, so each starts as a stranger's.
    pub fn begin_request(&self) {
        if let Some(open) = self.open.lock().get_mut(&self.number) {
            open.since = Instant::now();
            open.is_trusted = false;
        }
    }

    /// For a long request of someone who has shown a token or a key. It never gives way, and its body may pause.
    pub fn trust(&self) {
        self.open.lock().entry(self.number).and_modify(|open| open.is_trusted = true);
    }

    pub fn is_trusted(&self) -> bool {
        self.open.lock().get(&self.number).is_some_and(|open| open.is_trusted)
    }
}

#[cfg(test)]
mod tests {
    use futures_util::FutureExt;

    use super::*;

    #[test]
    fn a_newcomer_displaces_the_stranger_who_has_waited_longest_and_nobody_trusted() {
        let connections = Connections::new(Admission::with_limits(1, 1));
        let mut slots: Vec<_> = (0..=SPARE).map(|_| connections.admit(None).unwrap()).collect();
        slots[0].pass.trust();
        slots.push(connections.admit(None).unwrap());
        let second = slots.remove(1);
        assert_eq!(second.hold_for(std::future::pending::<()>()).now_or_never(), Some(None));

        slots.iter().for_each(|slot| slot.pass.trust());
        assert!(slots[0].pass.is_trusted());
        assert_eq!(connections.admit(None).err(), Some(Crowded::Server(1)));
    }
}
