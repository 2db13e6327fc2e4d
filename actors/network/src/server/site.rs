//! What a server offers besides relaying: the page, surroundings, and avatars for those who have no program.

use std::io::{Read, Write};

use bodycast_model::{ContentHash, PackedAvatar};
use bytes::Bytes;
use flate2::Compression;
use flate2::read::GzDecoder;
use flate2::write::GzEncoder;

/// The relay knows no file formats, so it is lent this. Each method may block.
pub trait Site: Send + Sync {
    /// One of the page's files, or why there is none.
    fn page_file(&self, path: &str) -> Result<Asset, &'static str>;

    fn surroundings(&self, room: &str) -> Asset;

    /// A stranger's glTF or VRM file as a [`bundle`], or what is wrong with it.
    fn import(&self, file: &[u8]) -> Result<Vec<u8>, String>;

    /// The same for the operator's file that a token names. `None` if there is none.
    fn invited_avatar(&self, name: &str) -> Option<Result<Vec<u8>, String>>;
}

/// A file that is kept compressed, as nearly every client wants it.
#[derive(Clone)]
pub struct Asset {
    pub(super) gzipped: Bytes,
    pub(super) hash: ContentHash,
}

impl Asset {
    pub fn new(plain: &[u8]) -> Self {
        let mut encoder = GzEncoder::new(Vec::new(), Compression::default());
        let gzipped = encoder.write_all(plain).and_then(|()| encoder.finish());
        Self::from_gzipped(gzipped.expect("writing to memory cannot fail").into())
    }

    pub fn from_gzipped(gzipped: Bytes) -> Self {
        Self { hash: ContentHash::of(&gzipped), gzipped }
    }

    pub(super) fn plain(&self) -> Option<Vec<u8>> {
        gunzip(&self.gzipped, u64::MAX)
    }
}

/// `None` if it is damaged, or longer than `limit`.
pub fn gunzip(gzipped: &[u8], limit: u64) -> Option<Vec<u8>> {
    let mut plain = Vec::new();
    let length = GzDecoder::new(gzipped).take(limit).read_to_end(&mut plain).ok()?;
    ((length as u64) < limit).then_some(plain)
}

/// An avatar in one piece: its manifest and then its parts, each after its 32-bit little-endian length.
pub fn bundle(avatar: &PackedAvatar) -> Vec<u8> {
    let pieces = [&avatar.manifest].into_iter().chain(&avatar.parts).map(|part| &part.bytes);
    pieces
        .flat_map(|bytes| (bytes.len() as u32).to_le_bytes().into_iter().chain(bytes.iter().copied()))
        .collect()
}
