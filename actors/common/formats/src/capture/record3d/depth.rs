//! A frame's `.depth` and `.conf` files: rows of plain numbers, compressed with LZFSE.

use std::io::Read;

use bodycast_model::Plane;
use lzfse_rust::LzfseRingDecoder;

use crate::capture::MAX_DEPTH_SIDE;

const READING_BYTES: usize = size_of::<f32>();
/// Neither camera measures so far.
const FURTHEST: f32 = 20.0;
/// ARKit's levels are 0 for low, 1 for medium and 2 for high.
const LOW_CONFIDENCE: u8 = 0;

pub fn count_readings(compressed: &[u8]) -> Result<usize, String> {
    Ok(decompress(compressed)?.len() / READING_BYTES)
}

/// The front camera has NaN where it has no reading, which becomes 0.
pub fn decode_metres(compressed: &[u8], size: [usize; 2]) -> Result<Plane<f32>, String> {
    decode(compressed, size, |bytes| {
        let metres = f32::from_le_bytes(bytes);
        if (0.0..FURTHEST).contains(&metres) { metres } else { 0.0 }
    })
}

/// Whether each reading can be believed.
pub fn decode_confidence(compressed: &[u8], size: [usize; 2]) -> Result<Plane<bool>, String> {
    decode(compressed, size, |[level]| level != LOW_CONFIDENCE)
}

fn decode<T, const BYTES: usize>(
    compressed: &[u8],
    [width, height]: [usize; 2],
    pixel: impl Fn([u8; BYTES]) -> T,
) -> Result<Plane<T>, String> {
    let bytes = decompress(compressed)?;
    if bytes.len() != width * height * BYTES {
        return Err(format!(
            "holds {} readings, but the video's depth is {width}x{height}",
            bytes.len() / BYTES
        ));
    }
    Ok(Plane { width, height, data: bytes.as_chunks().0.iter().copied().map(pixel).collect() })
}

fn decompress(compressed: &[u8]) -> Result<Vec<u8>, String> {
    let limit = MAX_DEPTH_SIDE * MAX_DEPTH_SIDE * READING_BYTES;
    let mut bytes = Vec::new();
    let mut decoder = LzfseRingDecoder::default();
    let read = decoder.reader_bytes(compressed).take(limit as u64 + 1).read_to_end(&mut bytes);
    read.map_err(|error| format!("is cut off or damaged (LZFSE: {error})"))?;
    if bytes.len() > limit {
        return Err(format!("is larger than the limit of {MAX_DEPTH_SIDE} pixels a side"));
    }
    Ok(bytes)
}
