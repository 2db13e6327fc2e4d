//! The patches that viewers hold, and the bytes that may still be spent on more.

use std::collections::HashSet;

use bodycast_model::clock::Seconds;
use bodycast_model::{MAX_PATCHES, Patch, RateLimit, TokenBucket};
use image::RgbImage;

/// Bytes for one change, `OVERHEAD` included.
const LARGEST_CHANGE: f64 = 48_000.0;
/// About the bytes of the manifest and the list of tiles.
const OVERHEAD: f64 = 2500.0;
const QUALITIES: [u8; 4] = [82, 68, 50, 32];
/// A server limits how often an avatar may change.
const SHORTEST_INTERVAL: Seconds = 3.0;

pub struct PatchBudget {
    pub patches: Vec<Patch>,
    bytes: TokenBucket,
    last_change: Seconds,
}

impl PatchBudget {
    pub fn new(bytes_per_minute: f64) -> Self {
        // A minute's worth, or with a tiny budget, enough for a small patch.
        let burst = bytes_per_minute.max(4.0 * OVERHEAD);
        Self {
            patches: Vec::new(),
            bytes: TokenBucket::new(RateLimit { per_second: bytes_per_minute / 60.0, burst }),
            last_change: f64::MIN,
        }
    }

    /// It is better to wait than to send a poor patch.
    pub fn can_afford_a_change(&self, now: Seconds) -> bool {
        now - self.last_change >= SHORTEST_INTERVAL
            && (self.bytes.is_full(now) || self.bytes.available(now) >= LARGEST_CHANGE)
    }

    /// Sends as many of `tiles` as can be afforded, from the first on. Returns the patch, if there is one.
    pub fn handle_change(&mut self, now: Seconds, texture: &RgbImage, tiles: &[u32]) -> Option<&Patch> {
        let budget = (self.bytes.available(now).min(LARGEST_CHANGE) - OVERHEAD) as usize;
        self.last_change = now;
        self.bytes.take(now, OVERHEAD);
        let patch = self.cut_patch(texture, tiles, budget)?;
        self.bytes.take(now, patch.picture.bytes().len() as f64);
        self.patches.push(patch);
        let mut showing = self.still_showing().into_iter();
        self.patches.retain(|_| showing.next().is_some_and(|tiles| !tiles.is_empty()));
        self.patches.last()
    }

    /// Under `budget` bytes, and with at least the first of `tiles`.
    fn cut_patch(&self, texture: &RgbImage, mut tiles: &[u32], budget: usize) -> Option<Patch> {
        let folded = self.tiles_to_fold_in();
        while !tiles.is_empty() {
            let mut all = [&folded, tiles].concat();
            all.sort_unstable();
            all.dedup();
            let mut tries =
                QUALITIES.into_iter().map(|quality| Patch::cut_from(texture, all.clone(), quality));
            if let Some(patch) = tries.find(|patch| patch.picture.bytes().len() < budget) {
                return Some(patch);
            }
            tiles = &tiles[..tiles.len() * 2 / 3];
        }
        None
    }

    /// With every slot taken, the patch that shows least is sent again inside the next, which frees its slot.
    fn tiles_to_fold_in(&self) -> Vec<u32> {
        if self.patches.len() < MAX_PATCHES {
            return Vec::new();
        }
        self.still_showing().into_iter().min_by_key(Vec::len).unwrap_or_default()
    }

    /// For each patch, the tiles that no later one covers.
    fn still_showing(&self) -> Vec<Vec<u32>> {
        let mut covered = HashSet::new();
        let uncovered =
            |patch: &Patch| patch.tiles.iter().copied().filter(|&tile| covered.insert(tile)).collect();
        let mut showing: Vec<Vec<u32>> = self.patches.iter().rev().map(uncovered).collect();
        showing.reverse();
        showing
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn speckled(side: u32) -> RgbImage {
        RgbImage::from_fn(side, side, |x, y| [(x * y * 37) as u8, (x * 91 + y * y) as u8, 0].into())
    }

    /// Every slot holds a patch of so many tiles of its own.
    fn with_every_slot_taken(texture: &RgbImage, tiles_each: u32, bytes_per_minute: f64) -> PatchBudget {
        let patch = |slot: u32| {
            Patch::cut_from(texture, (slot * tiles_each..(slot + 1) * tiles_each).collect(), QUALITIES[0])
        };
        PatchBudget {
            patches: (0..MAX_PATCHES as u32).map(patch).collect(),
            ..PatchBudget::new(bytes_per_minute)
        }
    }

    #[test]
    fn with_every_slot_taken_it_is_the_new_tiles_that_are_left_out() {
        let texture = speckled(1024);
        let new_tiles: Vec<u32> = (4000..4040).collect();
        let folded_bytes =
            Patch::cut_from(&texture, (0..200).collect(), QUALITIES[3]).picture.bytes().len() as f64;
        let mut budget = with_every_slot_taken(&texture, 200, OVERHEAD + 1.1 * folded_bytes);
        let patch = budget.handle_change(0.0, &texture, &new_tiles).unwrap();
        let (folded, new) = patch.tiles.split_at(200);
        assert_eq!(folded, (0..200).collect::<Vec<_>>());
        assert!((1..40).contains(&new.len()) && new_tiles.starts_with(new), "{new:?}");
        assert_eq!(budget.patches.len(), MAX_PATCHES);
    }

    #[test]
    fn a_patch_that_cannot_hold_what_it_folds_in_is_not_charged_for() {
        let texture = speckled(1024);
        let mut budget = with_every_slot_taken(&texture, 200, 4.0 * OVERHEAD);
        let held = budget.patches.clone();
        assert!(budget.handle_change(0.0, &texture, &[4000]).is_none());
        assert!(budget.patches == held);
        assert_eq!(budget.bytes.available(0.0).round(), 3.0 * OVERHEAD);
    }

    #[test]
    fn endless_change_stays_within_the_budget_and_the_count_of_patches() {
        let speckled = speckled(256);
        let mut budget = PatchBudget::new(20_000.0);
        let mut spent = 0;
        let mut changes = 0;
        for second in 0..1800 {
            if budget.can_afford_a_change(second.into()) {
                let count = if changes == 0 { 256 } else { 3 };
                let tiles: Vec<u32> = (0..count).map(|tile| (tile + 3 * changes) % 256).collect();
                spent +=
                    budget.handle_change(second.into(), &speckled, &tiles).unwrap().picture.bytes().len();
                changes += 1;
            }
            assert!(budget.patches.len() <= MAX_PATCHES && spent <= 20_000 + 20_000 * second as usize / 60);
        }
        assert!(changes > 2 * MAX_PATCHES as u32);
    }
}
