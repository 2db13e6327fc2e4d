//! The patches that viewers hold, and the bytes that may still be spent on more.

use std::collections::HashSet;

use bodycast_model::clock::Seconds;
use bodycast_model::{MAX_PATCHES, Patch};
use image::RgbImage;

/// The most for one change, with the manifest and the list of tiles, which are about `OVERHEAD`.
const LARGEST_CHANGE: f64 = 48_000.0;
const OVERHEAD: f64 = 2500.0;
const QUALITIES: [u8; 4] = [82, 68, 50, 32];
/// A server limits how often an avatar may change.
const SHORTEST_INTERVAL: Seconds = 3.0;

pub struct Ledger {
    pub patches: Vec<Patch>,
    bytes_a_minute: f64,
    /// The last change's time, and what was left after it.
    balance: (Seconds, f64),
}

impl Ledger {
    pub fn new(bytes_a_minute: f64) -> Self {
        Self { patches: Vec::new(), bytes_a_minute, balance: (f64::MIN, 0.0) }
    }

    fn saved(&self, now: Seconds) -> f64 {
        (self.balance.1 + (now - self.balance.0) / 60.0 * self.bytes_a_minute).min(self.most_saved())
    }

    /// A minute's worth, or with a tiny budget, enough for a small patch.
    fn most_saved(&self) -> f64 {
        self.bytes_a_minute.max(4.0 * OVERHEAD)
    }

    /// It is better to wait than to send a poor patch.
    pub fn can_afford_a_change(&self, now: Seconds) -> bool {
        now - self.balance.0 >= SHORTEST_INTERVAL && self.saved(now) >= LARGEST_CHANGE.min(self.most_saved())
    }

    /// Sends as many of `tiles` as can be afforded, from the first on. Returns the patch, if there is one.
    pub fn handle_change(&mut self, now: Seconds, texture: &RgbImage, mut tiles: Vec<u32>) -> Option<&Patch> {
        let saved = self.saved(now);
        let has_tiles = !tiles.is_empty();
        self.balance = (now, saved - OVERHEAD);
        if has_tiles && self.patches.len() == MAX_PATCHES {
            // The patch that still shows least is sent again inside this one, which makes room for it.
            let least = self.still_showing().into_iter().min_by_key(Vec::len).unwrap_or_default();
            tiles.retain(|tile| !least.contains(tile));
            tiles.splice(..0, least);
        }
        let budget = (saved.min(LARGEST_CHANGE) - OVERHEAD) as usize;
        let patch = loop {
            tiles.first()?;
            let mut tries =
                QUALITIES.into_iter().map(|quality| Patch::cut_from(texture, tiles.clone(), quality));
            match tries.find(|patch| patch.picture.bytes().len() <= budget) {
                Some(patch) => break patch,
                None => tiles.truncate(tiles.len() * 2 / 3),
            }
        };
        self.balance.1 -= patch.picture.bytes().len() as f64;
        self.patches.push(patch);
        let mut showing = self.still_showing().into_iter();
        self.patches.retain(|_| showing.next().is_some_and(|tiles| !tiles.is_empty()));
        if self.patches.len() > MAX_PATCHES {
            self.patches.pop();
            return None;
        }
        self.patches.last()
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

    #[test]
    fn endless_change_stays_within_the_budget_and_the_count_of_patches() {
        let speckled =
            RgbImage::from_fn(256, 256, |x, y| [(x * y * 37) as u8, (x * 91 + y * y) as u8, 0].into());
        let mut ledger = Ledger::new(20_000.0);
        let mut spent = 0;
        let mut changes = 0;
        for second in 0..1800 {
            if ledger.can_afford_a_change(second.into()) {
                let tiles =
                    (0..if changes == 0 { 256 } else { 3 }).map(|tile| (tile + 3 * changes) % 256).collect();
                spent += ledger.handle_change(second.into(), &speckled, tiles).unwrap().picture.bytes().len();
                changes += 1;
            }
            assert!(ledger.patches.len() <= MAX_PATCHES && spent <= 20_000 + 20_000 * second as usize / 60);
        }
        assert!(changes > 2 * MAX_PATCHES as u32);
    }
}
