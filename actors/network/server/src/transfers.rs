//! Bounds the memory that parts and files take on their way in and out, so that no one person can use it all.

use std::sync::Arc;

use bodycast_model::MAX_AVATAR_BYTES;
use parking_lot::Mutex;

use crate::shares::{Holder, Payer, Shares};

/// Small parts, which all of a scan's are, have a pool of their own that large ones cannot crowd.
const SMALL: usize = 512 * 1024;
const PART_POOL_BYTES: usize = 128 << 20;
const FILE_POOL_BYTES: usize = 256 << 20;

struct Pool {
    bytes: usize,
    /// A token or an address may have half the pool.
    bytes_a_key: usize,
    shares: Mutex<Shares>,
}

impl Pool {
    fn new(bytes: usize, bytes_a_key: usize) -> Arc<Self> {
        Arc::new(Self { bytes, bytes_a_key, shares: Mutex::default() })
    }

    fn share_of(&self, holder: Holder) -> usize {
        if matches!(holder, Holder::Key(_)) { self.bytes_a_key } else { self.bytes / 2 }
    }

    fn reserve(self: &Arc<Self>, payer: Payer, bytes: usize) -> Option<Reservation> {
        let mut reservation = Reservation { pool: self.clone(), payer, bytes: 0 };
        reservation.resize(bytes).then_some(reservation)
    }
}

pub struct Transfers {
    small_parts: Arc<Pool>,
    large_parts: Arc<Pool>,
    dropped_files: Arc<Pool>,
}

impl Default for Transfers {
    fn default() -> Self {
        Self {
            small_parts: Pool::new(PART_POOL_BYTES, 4 * SMALL),
            large_parts: Pool::new(PART_POOL_BYTES, MAX_AVATAR_BYTES),
            dropped_files: Pool::new(FILE_POOL_BYTES, FILE_POOL_BYTES / 2),
        }
    }
}

impl Transfers {
    pub fn reserve_part(&self, payer: Payer, bytes: usize) -> Option<Reservation> {
        let pool = if bytes <= SMALL { &self.small_parts } else { &self.large_parts };
        pool.reserve(payer, bytes)
    }

    pub fn reserve_file(&self, payer: Payer, bytes: usize) -> Option<Reservation> {
        self.dropped_files.reserve(payer, bytes)
    }
}

/// Counts until it is dropped.
pub struct Reservation {
    pool: Arc<Pool>,
    payer: Payer,
    bytes: usize,
}

impl Reservation {
    /// Returns whether there was room.
    pub fn resize(&mut self, bytes: usize) -> bool {
        let Self { pool, payer, .. } = self;
        let mut shares = pool.shares.lock();
        let more = bytes.saturating_sub(self.bytes);
        let fits = shares.total + more <= pool.bytes
            && payer.holders().all(|holder| shares.of(holder) + more <= pool.share_of(holder));
        if fits {
            shares.subtract(*payer, self.bytes);
            shares.add(*payer, bytes);
            self.bytes = bytes;
        }
        fits
    }
}

impl Drop for Reservation {
    fn drop(&mut self) {
        self.pool.shares.lock().subtract(self.payer, self.bytes);
    }
}

#[cfg(test)]
mod tests {
    use bodycast_protocol::PersonId;

    use super::*;

    fn payer(key: u8, sub: u8, host: u8) -> Payer {
        Payer::new("hall", Some(&sub.to_string()), Some(PersonId([key; 16])), [192, 0, 2, host].into())
    }

    #[test]
    fn stalled_large_uploads_hold_up_no_scan() {
        let transfers = Transfers::default();
        let large = |person: u8| transfers.reserve_part(payer(person, person, person), MAX_AVATAR_BYTES);
        let held: Vec<_> = [0, 0, 1, 2, 3, 4].map(large).into_iter().flatten().collect();
        assert!(held.len() == 4 && transfers.reserve_part(payer(9, 9, 9), 200_000).is_some());
        drop(held);
        assert!(large(0).is_some() && transfers.large_parts.shares.lock().total == 0);
    }

    #[test]
    fn new_keys_or_new_tokens_win_nobody_the_whole_pool() {
        let one_token: fn(u8) -> Payer = |number| payer(number, 0, number);
        let one_address: fn(u8) -> Payer = |number| payer(number, number, 0);
        for greedy in [one_token, one_address] {
            let transfers = Transfers::default();
            let large = |payer| transfers.reserve_part(payer, MAX_AVATAR_BYTES);
            let held: Vec<_> = (0..9).map(greedy).filter_map(large).collect();
            assert!(held.len() == 2 && large(payer(9, 9, 9)).is_some());
        }
    }
}
