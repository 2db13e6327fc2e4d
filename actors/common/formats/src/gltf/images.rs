//! An image in any of glTF's formats, as a texture that every viewer can decode.

use std::io::Cursor;

use bodycast_model::Texture;
use bytes::Bytes;
use image::imageops::FilterType;
use image::{DynamicImage, ImageReader, RgbaImage};

use super::Problem;

/// Larger images are refused.
const LONGEST_READ_SIDE: u32 = 8192;
/// Larger images are scaled down to it.
const LONGEST_KEPT_SIDE: u32 = 2048;
/// A JPEG or PNG no larger than this travels as it is.
const LARGEST_KEPT_FILE: usize = 1 << 20;
/// An image of no more texels may be a palette or pixel art, which JPEG would smear.
const MOST_LOSSLESS_TEXELS: u32 = 128 * 128;
const JPEG_QUALITY: u8 = 88;
const KTX2_MAGIC: &[u8] = b"\xABKTX 20";
/// Where the level index has the first level's `uncompressedByteLength`.
const KTX2_FIRST_LEVEL_LENGTH: usize = 96;
/// Each format that is transcoded has at most a byte a texel, and a cube map has six faces.
const LARGEST_KTX2_LEVEL: u64 = 6 * (LONGEST_READ_SIDE as u64).pow(2);

#[derive(Clone)]
pub struct Image {
    pub texture: Texture,
    /// In the file.
    pub first_size: (u32, u32),
    /// Whether it has an alpha that is kept and is anywhere below one.
    pub is_translucent: bool,
}

impl Image {
    pub fn new(bytes: Bytes, keeps_alpha: bool) -> Result<Self, Problem> {
        let image = decode(&bytes)?;
        let first_size = (image.width(), image.height());
        let is_translucent =
            keeps_alpha && image.has_alpha() && image.to_rgba8().pixels().any(|texel| texel[3] < 255);
        let texture = if image.width().max(image.height()) > LONGEST_KEPT_SIDE {
            encode(image.resize(LONGEST_KEPT_SIDE, LONGEST_KEPT_SIDE, FilterType::Triangle), is_translucent)
        } else {
            let file =
                Texture::from_file_bytes(bytes).ok().filter(|file| file.bytes().len() <= LARGEST_KEPT_FILE);
            file.unwrap_or_else(|| encode(image, is_translucent))
        };
        Ok(Self { texture, first_size, is_translucent })
    }
}

/// Half as wide and half as high.
pub fn halved(texture: &Texture, keeps_alpha: bool) -> Result<Texture, Problem> {
    let (width, height) = texture.size();
    let image = decode(texture.bytes())?;
    Ok(encode(image.resize_exact(width.div_ceil(2), height.div_ceil(2), FilterType::Triangle), keeps_alpha))
}

fn encode(image: DynamicImage, keeps_alpha: bool) -> Texture {
    if keeps_alpha || image.width() * image.height() <= MOST_LOSSLESS_TEXELS {
        Texture::png(&image.into_rgba8())
    } else {
        Texture::jpeg(&image.into_rgb8(), JPEG_QUALITY)
    }
}

pub fn decode(bytes: &[u8]) -> Result<DynamicImage, Problem> {
    let damaged = |error: &dyn std::fmt::Debug| format!("is damaged, or in an unknown format ({error:?})");
    let check = |(width, height): (u32, u32)| match width.max(height) {
        1..=LONGEST_READ_SIDE => Ok((width, height)),
        _ => Err(format!("is {width}x{height} pixels; the limit is {LONGEST_READ_SIDE} a side")),
    };
    if bytes.starts_with(KTX2_MAGIC) {
        // The transcoder sets aside whatever is claimed.
        let claimed = bytes.get(KTX2_FIRST_LEVEL_LENGTH..).and_then(<[u8]>::first_chunk);
        if claimed.is_some_and(|&length| u64::from_le_bytes(length) > LARGEST_KTX2_LEVEL) {
            return Err(damaged(&"it claims to unpack to more than an image can"));
        }
        let transcoder = basisu::Transcoder::new(bytes).map_err(|error| damaged(&error))?;
        let (width, height) = check(transcoder.base_dimensions())?;
        let pixels = transcoder
            .transcode(0, basisu::TargetFormat::Rgba32, basisu::DecodeFlags::NONE)
            .map_err(|error| damaged(&error))?;
        return RgbaImage::from_raw(width, height, pixels)
            .map(DynamicImage::from)
            .ok_or_else(|| damaged(&"too few pixels"));
    }
    let reader =
        || ImageReader::new(Cursor::new(bytes)).with_guessed_format().expect("reading memory cannot fail");
    check(reader().into_dimensions().map_err(|error| damaged(&error.to_string()))?)?;
    reader().decode().map_err(|error| damaged(&error.to_string()))
}
