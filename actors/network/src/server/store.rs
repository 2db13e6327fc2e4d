//! Avatar parts, held in memory by their hash.

use std::collections::HashMap;

use bodycast_model::clock::Seconds;
use bodycast_model::{ContentHash, Part};
use bytes::Bytes;

use crate::wire::WireError;
use crate::wire::manifest::parts_of;

const CAPACITY_BYTES: usize = 1 << 30;
/// Charged for each part, so that a flood of tiny ones fills the store too.
const PART_OVERHEAD: usize = 4096;
/// How long a part is kept after it was last worn or asked for.
const KEPT_FOR: Seconds = 600.0;

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum StoreError {
    #[error("the server's avatar store is full; try again in a few minutes")]
    Full,
    #[error("part {0} of the avatar has not been uploaded")]
    Missing(ContentHash),
    #[error("{0}")]
    Manifest(#[from] WireError),
}

#[derive(Default)]
pub struct Store {
    /// With the time each was last wanted.
    parts: HashMap<ContentHash, (Bytes, Seconds)>,
    bytes: usize,
}

impl Store {
    pub fn put(&mut self, now: Seconds, part: Part) -> Result<(), StoreError> {
        if self.get(now, part.hash).is_none() {
            self.bytes = Some(self.bytes + cost_of(&part.bytes))
                .filter(|&total| total <= CAPACITY_BYTES)
                .ok_or(StoreError::Full)?;
            self.parts.insert(part.hash, (part.bytes, now));
        }
        Ok(())
    }

    pub fn get(&mut self, now: Seconds, hash: ContentHash) -> Option<Bytes> {
        let (bytes, wanted) = self.parts.get_mut(&hash)?;
        *wanted = now;
        Some(bytes.clone())
    }

    /// Checks that an avatar is all here, and keeps it for a while longer.
    pub fn keep_avatar(&mut self, now: Seconds, manifest: ContentHash) -> Result<(), StoreError> {
        let listed = parts_of(&self.get(now, manifest).ok_or(StoreError::Missing(manifest))?)?;
        listed.into_iter().try_for_each(|(hash, length)| {
            self.get(now, hash)
                .filter(|bytes| bytes.len() == length)
                .map(drop)
                .ok_or(StoreError::Missing(hash))
        })
    }

    pub fn sweep(&mut self, now: Seconds, worn: &[ContentHash]) {
        // Each was checked when it was put on.
        worn.iter().for_each(|&manifest| drop(self.keep_avatar(now, manifest)));
        self.parts.retain(|_, (_, wanted)| now - *wanted < KEPT_FOR);
        self.bytes = self.parts.values().map(|(bytes, _)| cost_of(bytes)).sum();
        metrics::gauge!("bodycast_avatar_store_bytes").set(self.bytes as f64);
    }
}

fn cost_of(bytes: &Bytes) -> usize {
    bytes.len() + PART_OVERHEAD
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_full_store_refuses_until_unworn_parts_expire() {
        let (mut store, big) = (Store::default(), Bytes::from(vec![0; 30 << 20]));
        let part = |number: u8| Part { hash: ContentHash([number; 32]), bytes: big.clone() };
        assert_eq!((0..100).find(|&number| store.put(0.0, part(number)).is_err()), Some(34));
        store.sweep(KEPT_FOR - 1.0, &[part(0).hash]);
        store.sweep(KEPT_FOR + 1.0, &[]);
        assert!(store.get(700.0, part(0).hash).is_some() && store.get(700.0, part(1).hash).is_none());
        assert_eq!(store.put(700.0, part(99)), Ok(()));
    }
}
