//! What a server offers besides relaying: the page, surroundings, and avatars for those who have no program.

use std::io::{self, Read};

use bodycast_model::ContentHash;
use bytes::Bytes;
use flate2::Compression;
use flate2::read::{GzDecoder, GzEncoder};

/// The relay knows no file formats, so it is lent this. Each method may block.
pub trait Site: Send + Sync {
    /// One of the page's files, or why there is none.
    fn page_file(&self, path: &str) -> Result<Asset, &'static str>;

    fn surroundings(&self, room: &str) -> Asset;

    /// A stranger's glTF or VRM file as a bundle, or what is wrong with it.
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
        let mut gzipped = Vec::new();
        GzEncoder::new(plain, Compression::default()).read_to_end(&mut gzipped).expect("memory can be read");
        Self::from_gzipped(gzipped.into())
    }

    pub fn from_gzipped(gzipped: Bytes) -> Self {
        Self { hash: ContentHash::of(&gzipped), gzipped }
    }

    pub(super) fn plain(&self) -> io::Result<Vec<u8>> {
        let mut plain = Vec::new();
        GzDecoder::new(&self.gzipped[..]).read_to_end(&mut plain).map(|_| plain)
    }
}
