//! Tells one call in a room from the next.

use std::fmt;

use bodycast_model::clock::Seconds;
use serde::{Deserialize, Serialize};

/// Names the time from when someone enters an empty room until it is empty again. A later call's is greater.
#[derive(Clone, Copy, Debug, Deserialize, Serialize, PartialEq, Eq, PartialOrd, Ord)]
pub struct CallId(#[serde(with = "hex")] [u8; 10]);

impl CallId {
    pub fn new(unix_now: Seconds) -> Self {
        let mut id = crate::random();
        id[..6].copy_from_slice(&((unix_now * 1e3) as u64).to_be_bytes()[2..]);
        Self(id)
    }
}

impl fmt::Display for CallId {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&hex::encode(self.0))
    }
}
