//! All that the network reads of an avatar's manifest: which parts it names.

use bodycast_model::{ContentHash, MAX_AVATAR_BYTES};
use bodycast_schemas::wire;

use crate::WireError;

pub const MAX_PARTS: usize = 256;
pub const MAX_MANIFEST_BYTES: usize = 64 * 1024;

/// Each part's hash and length, in the order to fetch them.
pub fn parts_of(manifest: &[u8]) -> Result<Vec<(ContentHash, usize)>, WireError> {
    let parts =
        flatbuffers::root::<wire::Manifest>(manifest).map_err(|_| WireError::ManifestMalformed)?.parts();
    let bytes = manifest.len() + parts.iter().map(|part| part.bytes() as usize).sum::<usize>();
    if parts.len() > MAX_PARTS || bytes > MAX_AVATAR_BYTES || manifest.len() > MAX_MANIFEST_BYTES {
        return Err(WireError::AvatarTooLarge);
    }
    Ok(parts.iter().map(|part| (ContentHash(part.hash().0), part.bytes() as usize)).collect())
}
