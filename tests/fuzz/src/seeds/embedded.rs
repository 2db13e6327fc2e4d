//! What a glTF file can hold in a buffer view: images and Draco meshes.

use image::ImageFormat;

use super::media::picture;

/// One block of UASTC, compressed with Zstandard, as the KTX 2.0 specification lays it out.
fn ktx2() -> Vec<u8> {
    const DESCRIPTOR_AT: u32 = 104;
    const DESCRIPTOR_BYTES: u32 = 44;
    const UASTC_IN_SRGB: u32 = 0x0002_01A6;
    // Mode 8: a solid colour.
    let block = [0x17, 0x7F, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0];
    let level = zstd::bulk::compress(&block, 1).unwrap();
    let header = [0, 1, 4, 4, 0, 0, 1, 1, 2, DESCRIPTOR_AT, DESCRIPTOR_BYTES, 0, 0, 0, 0, 0, 0];
    let level_index = [DESCRIPTOR_AT + DESCRIPTOR_BYTES, 0, level.len() as u32, 0, block.len() as u32, 0];
    let descriptor =
        [DESCRIPTOR_BYTES, 0, 0x0028_0002, UASTC_IN_SRGB, 0x0303, 0, 0, 0x007F_0000, 0, 0, u32::MAX];
    let words: Vec<u8> =
        [&header[..], &level_index, &descriptor].concat().into_iter().flat_map(u32::to_le_bytes).collect();
    [&b"\xABKTX 20\xBB\r\n\x1A\n"[..], &words, &level].concat()
}

pub fn images() -> Vec<Vec<u8>> {
    let usual = [ImageFormat::Jpeg, ImageFormat::Png, ImageFormat::WebP].map(|format| picture(8, 4, format));
    usual.into_iter().chain([ktx2()]).collect()
}

/// One triangle in Draco 2.2's sequential coding, with its indices and positions left plain.
pub fn draco_meshes() -> Vec<Vec<u8>> {
    let header = b"DRACO\x02\x02\x01\0\0\0";
    let connectivity = [1, 3, 1, 0, 1, 2];
    let attributes = [1, 1, 0, 9, 3, 0, 0, 0];
    let positions = [0.0_f32, 1.0, 0.0, 0.1, 1.0, 0.0, 0.0, 1.1, 0.0].map(f32::to_le_bytes);
    vec![[&header[..], &connectivity, &attributes, positions.as_flattened()].concat()]
}
