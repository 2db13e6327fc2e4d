//! A capture's images, checked against their cameras before they are decoded.

use std::io::Cursor;
use std::path::Path;

use bodycast_model::{Camera, Plane};
use image::{DynamicImage, ImageFormat, ImageReader};

use crate::FileError;
use crate::error::read_limited;
use crate::jpeg::jpeg_is_whole;

const LIMIT_MB: u64 = 128;

pub fn read_depth(path: &Path, camera: &Camera, units_per_metre: f32) -> Result<Plane<f32>, FileError> {
    match read_image(path, camera)? {
        DynamicImage::ImageLuma16(depth) => {
            Ok(plane(camera, depth.iter().map(|&units| f32::from(units) / units_per_metre)))
        }
        other => {
            let channels = other.color().channel_count();
            let bits = other.color().bits_per_pixel();
            let found = format!(
                "{}-bit {}",
                bits / u16::from(channels),
                if channels == 1 { "grey" } else { "colour" }
            );
            Err(FileError::new(
                path,
                format!("is {found}, but depth must be a 16-bit grey PNG; save the raw depth, not a preview"),
            ))
        }
    }
}

pub fn read_color(path: &Path, camera: &Camera) -> Result<Plane<[u8; 3]>, FileError> {
    decode_color(path, &read_limited(path, LIMIT_MB)?, camera)
}

/// `path` is only for messages.
pub fn decode_color(path: &Path, bytes: &[u8], camera: &Camera) -> Result<Plane<[u8; 3]>, FileError> {
    Ok(plane(camera, decode(path, bytes, camera)?.into_rgb8().pixels().map(|pixel| pixel.0)))
}

pub fn read_mask(path: &Path, camera: &Camera) -> Result<Plane<bool>, FileError> {
    Ok(plane(camera, read_image(path, camera)?.into_luma8().iter().map(|&level| level > 127)))
}

fn plane<T>(camera: &Camera, pixels: impl Iterator<Item = T>) -> Plane<T> {
    Plane { width: camera.width, height: camera.height, data: pixels.collect() }
}

/// Width and height.
pub fn read_size(path: &Path) -> Result<[u32; 2], FileError> {
    Ok(read_header(path, &read_limited(path, LIMIT_MB)?)?.1)
}

fn read_image(path: &Path, camera: &Camera) -> Result<DynamicImage, FileError> {
    decode(path, &read_limited(path, LIMIT_MB)?, camera)
}

fn read_header(path: &Path, bytes: &[u8]) -> Result<(ImageFormat, [u32; 2]), FileError> {
    let format =
        image::guess_format(bytes).map_err(|_| FileError::new(path, "is not a PNG or JPEG image"))?;
    let size = ImageReader::with_format(Cursor::new(bytes), format).into_dimensions();
    Ok((format, size.map_err(|error| damaged(path, error))?.into()))
}

fn decode(path: &Path, bytes: &[u8], camera: &Camera) -> Result<DynamicImage, FileError> {
    let (format, [width, height]) = read_header(path, bytes)?;
    if (width as usize, height as usize) != (camera.width, camera.height) {
        let problem = format!(
            "is {width}x{height} pixels, but its camera is described as {}x{}",
            camera.width, camera.height
        );
        return Err(FileError::new(path, problem));
    }
    if format == ImageFormat::Jpeg && !jpeg_is_whole(bytes) {
        return Err(damaged(path, "the JPEG has no end"));
    }
    ImageReader::with_format(Cursor::new(bytes), format).decode().map_err(|error| damaged(path, error))
}

fn damaged(path: &Path, cause: impl ToString) -> FileError {
    FileError::new(path, format!("is cut off or damaged ({})", cause.to_string().trim()))
}
