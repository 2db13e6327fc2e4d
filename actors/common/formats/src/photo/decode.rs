//! One picture's bytes become upright pixels, with what its EXIF says of the lens.

use std::io::Cursor;
use std::path::Path;

use bodycast_model::{Photograph, Plane};
use image::imageops::FilterType;
use image::{DynamicImage, ImageDecoder, ImageError, ImageFormat, ImageReader};

use crate::FileError;
use crate::jpeg::jpeg_is_whole;

pub const VIDEO: &str =
    "is a video, which cannot be read; save about 12 stills from it as JPEG, or take photos as you turn";
const HEIC: &str = "is HEIC or AVIF, which cannot be read; export it as JPEG, or on an iPhone choose Settings, Camera, Formats, Most Compatible";
const UNKNOWN: &str = "is not a JPEG, PNG or WebP picture; save it as one of those";
/// The brands, in an ISO media file's first box, of those that hold a still picture.
const STILL_BRANDS: [&[u8]; 6] = [b"heic", b"heix", b"heif", b"mif1", b"msf1", b"avif"];
const MAX_MEGAPIXELS: u64 = 110;
/// Pixels. A larger picture is shrunk to this, which still shows a standing person's face to a millimetre.
const LONGEST_SIDE: u32 = 2560;
/// Millimetres along the long side of the film that EXIF's focal length is for: 36 at 3:2, and 34.6 at 4:3.
const FILM_WIDTH: f32 = 35.0;

struct Decoded {
    image: DynamicImage,
    focal_length_on_film: Option<u32>,
}

pub fn photograph(path: &Path, bytes: &[u8]) -> Result<Photograph, FileError> {
    let Decoded { image, focal_length_on_film } =
        decode(bytes).map_err(|problem| FileError::new(path, problem))?;
    let width = image.width() as usize;
    let height = image.height() as usize;
    let pixels = image.into_rgba8();
    let opaque: Vec<bool> = pixels.pixels().map(|pixel| pixel[3] > 127).collect();
    // A few clear pixels are rounded corners, and no cut-out.
    let is_cut_out = opaque.iter().filter(|is_opaque| !**is_opaque).count() > opaque.len() / 10;
    Ok(Photograph {
        name: path.display().to_string(),
        image: Plane {
            width,
            height,
            data: pixels.pixels().map(|pixel| [pixel[0], pixel[1], pixel[2]]).collect(),
        },
        focal_length: focal_length_on_film.map(|focal| focal as f32 / FILM_WIDTH * width.max(height) as f32),
        mask: is_cut_out.then_some(Plane { width, height, data: opaque }),
    })
}

/// White where the person is. It may be larger or smaller than its picture, but must have its shape.
pub fn mask(path: &Path, bytes: &[u8], picture: &Photograph) -> Result<Plane<bool>, FileError> {
    let mask = decode(bytes).map_err(|problem| FileError::new(path, problem))?.image;
    let Plane { width, height, .. } = picture.image;
    let stretch = (mask.width() as f32 / mask.height() as f32) / (width as f32 / height as f32);
    if (stretch - 1.0).abs() > 0.02 {
        return Err(FileError::new(path, "is not the shape of its picture; save it upright and uncropped"));
    }
    let levels = mask.resize_exact(width as u32, height as u32, FilterType::Triangle).into_luma_alpha8();
    Ok(Plane { width, height, data: levels.pixels().map(|pixel| pixel[0].min(pixel[1]) > 127).collect() })
}

fn decode(bytes: &[u8]) -> Result<Decoded, String> {
    let format = image::guess_format(bytes).ok().filter(ImageFormat::reading_enabled);
    let format = format.ok_or_else(|| what_else(bytes))?;
    let damaged = |cause: &str| format!("is cut off or damaged ({}); copy it again", cause.trim());
    let failed = |error: ImageError| damaged(&error.to_string());
    if format == ImageFormat::Jpeg && !jpeg_is_whole(bytes) {
        return Err(damaged("the JPEG has no end"));
    }
    let mut decoder = ImageReader::with_format(Cursor::new(bytes), format).into_decoder().map_err(failed)?;
    let (width, height) = decoder.dimensions();
    if u64::from(width) * u64::from(height) > MAX_MEGAPIXELS * 1_000_000 {
        return Err(format!(
            "is {width}x{height}, over the limit of {MAX_MEGAPIXELS} megapixels; save it smaller"
        ));
    }
    let orientation = decoder.orientation().map_err(failed)?;
    let focal_length_on_film = decoder.exif_metadata().map_err(failed)?.and_then(focal_length_on_film);
    let mut image = DynamicImage::from_decoder(decoder).map_err(failed)?;
    if width.max(height) > LONGEST_SIDE {
        image = image.thumbnail(LONGEST_SIDE, LONGEST_SIDE);
    }
    image.apply_orientation(orientation);
    Ok(Decoded { image, focal_length_on_film })
}

fn focal_length_on_film(exif: Vec<u8>) -> Option<u32> {
    let exif = exif::Reader::new().read_raw(exif).ok()?;
    let field = exif.get_field(exif::Tag::FocalLengthIn35mmFilm, exif::In::PRIMARY)?;
    // Zero means unknown.
    field.value.get_uint(0).filter(|millimetres| (10..=400).contains(millimetres))
}

fn what_else(bytes: &[u8]) -> &'static str {
    let is_iso_media = bytes.get(4..8) == Some(b"ftyp");
    if is_iso_media && bytes.get(8..12).is_some_and(|brand| STILL_BRANDS.contains(&brand)) {
        HEIC
    } else if is_iso_media || bytes.starts_with(b"\x1a\x45\xdf\xa3") || bytes.get(8..12) == Some(b"AVI ") {
        VIDEO
    } else {
        UNKNOWN
    }
}
