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
            vertices(encoded, count, stride).and_then(|bytes| unfiltered(bytes, &view.filter, stride))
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

fn unfiltered(mut bytes: Vec<u8>, filter: &str, stride: usize) -> Option<Vec<u8>> {
    match (filter, stride) {
        ("" | "NONE", _) => return Some(bytes),
        ("OCTAHEDRAL", 4) => filter_as::<[i8; 4]>(&mut bytes, meshopt::decode_filter_oct),
        ("OCTAHEDRAL", 8) => filter_as::<[i16; 4]>(&mut bytes, meshopt::decode_filter_oct),
        ("COLOR", 4) => filter_as::<[u8; 4]>(&mut bytes, meshopt::decode_filter_color),
        ("COLOR", 8) => filter_as::<[u16; 4]>(&mut bytes, meshopt::decode_filter_color),
        ("QUATERNION", 8) => filter_as(&mut bytes, meshopt::decode_filter_quat),
        ("EXPONENTIAL", _) => filter_as::<[u32; 1]>(&mut bytes, meshopt::decode_filter_exp),
        _ => return None,
    }
    Some(bytes)
}

/// On a copy, since the bytes may not be aligned for `T`.
fn filter_as<T: bytemuck::Pod>(bytes: &mut [u8], filter: fn(&mut [T])) {
    let mut values: Vec<T> = bytemuck::pod_collect_to_vec(bytes);
    filter(&mut values);
    bytes.copy_from_slice(bytemuck::cast_slice(&values));
}
