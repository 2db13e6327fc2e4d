//! What a ledger holds: a value under a key, of which the highest version wins wherever two meet.

use std::fmt;

use bodycast_model::ContentHash;
use bodycast_model::clock::Seconds;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;

/// Below the milliseconds of a version. They are random, so that two nodes' writes never look the same.
const TIE_BITS: u32 = 16;

/// A hash, so that what is left of a deleted value names nobody.
#[derive(Clone, Copy, Debug, Deserialize, Serialize, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Key(#[serde(with = "hex")] pub [u8; 16]);

impl Key {
    pub fn of(parts: &[&str]) -> Self {
        let hash = ContentHash::of(&serde_json::to_vec(parts).expect("they are only text"));
        Self(*hash.0.first_chunk().expect("a hash is longer than a key"))
    }
}

impl fmt::Display for Key {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&hex::encode(self.0))
    }
}

#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct Entry {
    pub key: Key,
    /// Zero gives way to any other.
    pub version: i64,
    /// Unix time, after which every node forgets it.
    pub expires: Option<Seconds>,
    /// `None` marks a deletion, which must reach nodes that were away too. Values of kinds that a later release
    /// adds are kept as they are.
    pub value: Option<Box<RawValue>>,
}

impl Entry {
    pub fn new(key: Key, value: &impl Serialize, expires: Option<Seconds>) -> Self {
        let value = serde_json::value::to_raw_value(value).expect("it is plain data");
        Self { key, version: 0, expires, value: Some(value) }
    }

    pub fn deletion(key: Key, expires: Option<Seconds>) -> Self {
        Self { key, version: 0, expires, value: None }
    }

    /// With a version above `earlier`, whatever this node's clock says.
    pub fn after(self, earlier: i64, unix_now: Seconds) -> Self {
        let least = ((earlier >> TIE_BITS) + 1).saturating_mul(1 << TIE_BITS);
        let tie = i64::from(u16::from_be_bytes(crate::random()));
        Self { version: version_at(unix_now).max(least) | tie, ..self }
    }

    pub fn read<T: DeserializeOwned>(&self) -> Option<T> {
        serde_json::from_str(self.value.as_ref()?.get()).ok()
    }
}

/// The lowest version that is written at that time.
pub fn version_at(unix_time: Seconds) -> i64 {
    ((unix_time * 1e3) as i64).max(0) << TIE_BITS
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_node_whose_clock_is_behind_still_writes_the_later_version() {
        let entry = || Entry::deletion(Key::of(&["mute"]), None);
        let first = entry().after(0, 1.8e9);
        assert!(entry().after(first.version, 1.7e9).version > first.version);
        assert!((version_at(1.8e9)..version_at(1.8e9 + 0.002)).contains(&first.version));
    }
}
