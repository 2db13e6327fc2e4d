//! A texture, kept as the image file it came in so that it is never compressed twice.

use std::io::Cursor;

use bytes::Bytes;
use image::{ImageFormat, ImageReader, RgbImage, RgbaImage};
use jpeg_encoder::{ColorType, Encoder, SamplingFactor};

pub const MAX_TEXTURE_SIDE: u32 = 4096;
/// In all of one avatar's textures together.
pub const MAX_TEXELS: usize = 32 << 20;
/// The same. It leaves room on the wire for the geometry and the preview.
pub const MAX_TEXTURE_BYTES: usize = 24_000_000;

#[derive(Debug, thiserror::Error)]
pub enum TextureError {
    #[error("a texture is neither JPEG nor PNG")]
    Format,
    #[error("a texture is {0}x{1} pixels; the limit is {MAX_TEXTURE_SIDE} a side")]
    TooLarge(u32, u32),
    #[error("a texture is damaged: {0}")]
    Damaged(#[from] image::ImageError),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TextureFormat {
    Jpeg,
    Png,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Texture {
    bytes: Bytes,
    format: TextureFormat,
    width: u32,
    height: u32,
}

impl Texture {
    /// Reads the header only.
    pub fn from_file_bytes(bytes: Bytes) -> Result<Self, TextureError> {
        let (found, format) = match image::guess_format(&bytes) {
            Ok(found @ ImageFormat::Jpeg) => (found, TextureFormat::Jpeg),
            Ok(found @ ImageFormat::Png) => (found, TextureFormat::Png),
            _ => return Err(TextureError::Format),
        };
        let (width, height) = ImageReader::with_format(Cursor::new(&bytes), found).into_dimensions()?;
        if width.max(height) > MAX_TEXTURE_SIDE {
            return Err(TextureError::TooLarge(width, height));
        }
        Ok(Self { bytes, format, width, height })
    }

    pub fn jpeg(image: &RgbImage, quality: u8) -> Self {
        Self::encode_jpeg(image, quality, SamplingFactor::R_4_2_0)
    }

    /// Colour keeps its full resolution, since a decoder would blend halved colour across the tiles' edges.
    pub(crate) fn jpeg_of_tiles(image: &RgbImage, quality: u8) -> Self {
        Self::encode_jpeg(image, quality, SamplingFactor::R_4_4_4)
    }

    fn encode_jpeg(image: &RgbImage, quality: u8, sampling: SamplingFactor) -> Self {
        let mut bytes = Vec::new();
        let (width, height) = image.dimensions();
        let mut encoder = Encoder::new(&mut bytes, quality);
        encoder.set_sampling_factor(sampling);
        encoder.set_optimized_huffman_tables(true);
        encoder.set_progressive(true);
        encoder
            .encode(image, width as u16, height as u16, ColorType::Rgb)
            .expect("textures have a legal size");
        Self { bytes: bytes.into(), format: TextureFormat::Jpeg, width, height }
    }

    /// The best JPEG of at most `budget` bytes, or the smallest tolerable one if none is.
    pub fn jpeg_within(image: &RgbImage, budget: usize) -> Self {
        let mut tries = [90, 84, 76, 64, 50].into_iter().map(|quality| Self::jpeg(image, quality));
        tries.find(|texture| texture.bytes.len() <= budget).unwrap_or_else(|| Self::jpeg(image, 35))
    }

    pub fn png(image: &RgbaImage) -> Self {
        let mut bytes = Cursor::new(Vec::new());
        image.write_to(&mut bytes, ImageFormat::Png).expect("writing to memory cannot fail");
        let (width, height) = image.dimensions();
        Self { bytes: bytes.into_inner().into(), format: TextureFormat::Png, width, height }
    }

    /// Each texture once, in the order of its first use.
    pub fn distinct<'a>(materials: impl Iterator<Item = &'a crate::Material>) -> Vec<&'a Self> {
        let mut distinct = Vec::new();
        for (texture, _) in materials.flat_map(|material| material.maps()).flatten() {
            if !distinct.contains(&texture) {
                distinct.push(texture);
            }
        }
        distinct
    }

    pub fn decode(&self) -> Result<RgbaImage, TextureError> {
        Ok(image::load_from_memory(&self.bytes)?.into_rgba8())
    }

    pub fn decode_rgb(&self) -> Result<RgbImage, TextureError> {
        Ok(image::load_from_memory(&self.bytes)?.into_rgb8())
    }

    pub fn bytes(&self) -> &Bytes {
        &self.bytes
    }

    pub fn format(&self) -> TextureFormat {
        self.format
    }

    pub fn texels(&self) -> usize {
        self.width as usize * self.height as usize
    }

    /// Width and height in pixels.
    pub fn size(&self) -> (u32, u32) {
        (self.width, self.height)
    }
}
