//! Bounds the memory that parts take on their way in and out, so that no one person can use it all.

use std::collections::HashMap;
use std::sync::Arc;

use bodycast_model::MAX_AVATAR_BYTES;
use parking_lot::Mutex;

use bodycast_protocol::PersonId;

/// Small parts, which all of a scan's are, have a pool of their own that large ones cannot crowd.
const SMALL: usize = 512 * 1024;
const POOL_BYTES: usize = 128 << 20;
/// One person's share of the small pool. Of the large it is one avatar.
const SMALL_SHARE: usize = 4 * SMALL;

#[derive(Default)]
struct Pool {
    total: usize,
    by_person: HashMap<PersonId, usize>,
}

#[derive(Default)]
pub struct Transfers {
    small: Arc<Mutex<Pool>>,
    large: Arc<Mutex<Pool>>,
}

/// Counts until it is dropped.
pub struct Reservation {
    pool: Arc<Mutex<Pool>>,
    person: PersonId,
    bytes: usize,
}

impl Transfers {
    pub fn reserve(&self, person: PersonId, bytes: usize) -> Option<Reservation> {
        let (shared, most) = match bytes {
            ..=SMALL => (&self.small, SMALL_SHARE),
            _ => (&self.large, MAX_AVATAR_BYTES),
        };
        let bytes = bytes.max(1);
        let mut pool = shared.lock();
        let share = pool.by_person.get(&person).unwrap_or(&0) + bytes;
        (share <= most && pool.total + bytes <= POOL_BYTES).then(|| {
            pool.total += bytes;
            pool.by_person.insert(person, share);
            Reservation { pool: shared.clone(), person, bytes }
        })
    }
}

impl Drop for Reservation {
    fn drop(&mut self) {
        let mut pool = self.pool.lock();
        pool.total -= self.bytes;
        if let Some(share) = pool.by_person.remove(&self.person).filter(|&share| share > self.bytes) {
            pool.by_person.insert(self.person, share - self.bytes);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn stalled_large_uploads_hold_up_no_scan() {
        let transfers = Transfers::default();
        let large = |person: u8| transfers.reserve(PersonId([person; 16]), MAX_AVATAR_BYTES);
        let held: Vec<_> = [0, 0, 1, 2, 3, 4].map(large).into_iter().flatten().collect();
        assert!(held.len() == 4 && transfers.reserve(PersonId([9; 16]), 200_000).is_some());
        drop(held);
        assert!(large(0).is_some() && transfers.large.lock().by_person.is_empty());
    }
}
