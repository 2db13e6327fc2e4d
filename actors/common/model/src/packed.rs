//! An avatar as it travels: a manifest and its parts, each known by its hash.

use std::collections::HashMap;
use std::fmt;
use std::str::FromStr;

use bytes::Bytes;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

/// The most that a manifest and its parts may add up to.
pub const MAX_AVATAR_BYTES: usize = 32 << 20;

/// A SHA-256 digest.
#[derive(Clone, Copy, Deserialize, Serialize, PartialEq, Eq, Hash)]
pub struct ContentHash(#[serde(with = "hex")] pub [u8; 32]);

impl ContentHash {
    pub fn of(bytes: &[u8]) -> Self {
        Self(Sha256::digest(bytes).into())
    }
}

impl fmt::Display for ContentHash {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&hex::encode(self.0))
    }
}

impl fmt::Debug for ContentHash {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, formatter)
    }
}

impl FromStr for ContentHash {
    type Err = hex::FromHexError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let mut bytes = [0; 32];
        hex::decode_to_slice(text, &mut bytes)?;
        Ok(Self(bytes))
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Part {
    pub hash: ContentHash,
    pub bytes: Bytes,
}

impl Part {
    pub fn new(bytes: impl Into<Bytes>) -> Self {
        let bytes = bytes.into();
        Self { hash: ContentHash::of(&bytes), bytes }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PackedAvatar {
    /// Its hash names the whole avatar.
    pub manifest: Part,
    /// In the manifest's order. While the avatar is arriving, only the first few.
    pub parts: Vec<Part>,
}

impl PackedAvatar {
    /// In one piece: its manifest and then its parts, each after its 32-bit little-endian length.
    pub fn to_bundle(&self) -> Vec<u8> {
        let pieces = [&self.manifest].into_iter().chain(&self.parts).map(|part| &part.bytes);
        pieces
            .flat_map(|bytes| (bytes.len() as u32).to_le_bytes().into_iter().chain(bytes.iter().copied()))
            .collect()
    }

    pub fn from_bundle(mut bundle: &[u8]) -> Option<Self> {
        let mut parts = Vec::new();
        while let Some((length, mut rest)) =
            bundle.split_first_chunk().filter(|_| parts.len() <= usize::from(u16::MAX))
        {
            parts.push(Part::new(rest.split_off(..u32::from_le_bytes(*length) as usize)?.to_vec()));
            bundle = rest;
        }
        (bundle.is_empty() && !parts.is_empty()).then(|| Self { manifest: parts.remove(0), parts })
    }

    pub fn wire_bytes(&self) -> usize {
        self.manifest.bytes.len() + self.parts.iter().map(|part| part.bytes.len()).sum::<usize>()
    }
}

/// As much of one avatar as has arrived.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Download {
    /// The name of someone who wears it, for messages.
    pub wearer: String,
    pub packed: PackedAvatar,
    /// Its wearer is still shown in their last avatar, which looks better than part of this one.
    pub is_held_back: bool,
}

/// The avatars worn in a room, by the hash of their manifest.
pub type Downloads = HashMap<ContentHash, Download>;
