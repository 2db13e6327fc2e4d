//! Buffer views compressed by `EXT_meshopt_compression`.

use super::Problem;
use super::document::BufferView;

const LIMIT_BYTES: usize = 64 << 20;

pub fn decode(view: &BufferView, encoded: &[u8]) -> Result<Vec<u8>, Problem> {
    let count = view.count as usize;
    let stride = usize::from(view.byte_stride.unwrap_or(0));
    if count * stride > LIMIT_BYTES {
        return Err(format!("has a compressed buffer that unpacks to over {} MB", LIMIT_BYTES >> 20));
    }
    let narrowed = |indices: Vec<u32>| {
        indices.iter().flat_map(|index| index.to_le_bytes().into_iter().take(stride)).collect()
    };
    let decoded = match (view.mode.as_str(), stride) {
        ("TRIANGLES", 2 | 4) if count.is_multiple_of(3) => {
            meshopt::decode_index_buffer(encoded, count).ok().map(narrowed)
        }
        ("INDICES", 2 | 4) => meshopt::decode_index_sequence(encoded, count).ok().map(narrowed),
        ("ATTRIBUTES", _) => {
            vertices(encoded, count, stride).and_then(|bytes| unfiltered(bytes, &view.filter))
        }
        _ => None,
    };
    decoded.ok_or_else(|| "has a damaged meshopt buffer".into())
}

/// The library takes a vertex's size from its type.
fn vertices(encoded: &[u8], count: usize, stride: usize) -> Option<Vec<u8>> {
    macro_rules! by_words {
        ($($words:literal)*) => {
            match (stride / 4, stride % 4) {
                $(($words, 0) => Some(meshopt::decode_vertex_buffer::<[[u8; 4]; $words]>(encoded, count).ok()?.into_flattened().into_flattened()),)*
                _ => None,
            }
        };
    }
    by_words!(1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 21 22 23 24)
}

/// The other filters are for normals, tangents and vertex colours, none of which is read.
fn unfiltered(bytes: Vec<u8>, filter: &str) -> Option<Vec<u8>> {
    match filter {
        "" | "NONE" => Some(bytes),
        "QUATERNION" => {
            let mut shorts: Vec<i16> =
                bytes.as_chunks().0.iter().map(|&pair| i16::from_le_bytes(pair)).collect();
            meshopt::decode_filter_quat(shorts.as_chunks_mut().0);
            Some(shorts.iter().flat_map(|short| short.to_le_bytes()).collect())
        }
        "EXPONENTIAL" => {
            let mut words: Vec<[u32; 1]> =
                bytes.as_chunks().0.iter().map(|&word| [u32::from_le_bytes(word)]).collect();
            meshopt::decode_filter_exp(&mut words);
            Some(words.iter().flat_map(|[word]| word.to_le_bytes()).collect())
        }
        _ => None,
    }
}
