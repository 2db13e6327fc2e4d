//! Tiny sounds and pictures.

use std::io::Cursor;

use image::{DynamicImage, ImageFormat, Rgb, RgbImage};

pub fn encoded(image: impl Into<DynamicImage>, format: ImageFormat) -> Vec<u8> {
    let mut file = Cursor::new(Vec::new());
    image.into().write_to(&mut file, format).unwrap();
    file.into_inner()
}

pub fn picture(width: u32, height: u32, format: ImageFormat) -> Vec<u8> {
    encoded(RgbImage::from_fn(width, height, |x, y| Rgb([x as u8, y as u8, 99])), format)
}

pub fn photos() -> Vec<Vec<u8>> {
    let [jpeg, png, webp] =
        [ImageFormat::Jpeg, ImageFormat::Png, ImageFormat::WebP].map(|format| picture(16, 8, format));
    // An orientation, and a directory of its own for the focal length.
    let exif = b"\xFF\xE1\0\x40Exif\0\0MM\0\x2A\0\0\0\x08\0\x02\x01\x12\0\x03\0\0\0\x01\0\x06\0\0\
        \x87\x69\0\x04\0\0\0\x01\0\0\0\x26\0\0\0\0\0\x01\xA4\x05\0\x03\0\0\0\x01\0\x1A\0\0\0\0\0\0";
    vec![[&jpeg[..2], exif, &jpeg[2..]].concat(), png, webp]
}

fn chunk(kind: &[u8; 4], body: &[u8]) -> Vec<u8> {
    [kind, &(body.len() as u32).to_le_bytes(), body].concat()
}

fn sound(tag: u16, channels: u16, bits: u16, extension: &[u8]) -> Vec<u8> {
    let frame = channels * bits / 8;
    let [rate, bytes_per_second] = [8000, 8000 * u32::from(frame)].map(u32::to_le_bytes);
    let [tag, channels, frame, bits] = [tag, channels, frame, bits].map(u16::to_le_bytes);
    let format = [&tag[..], &channels, &rate, &bytes_per_second, &frame, &bits, extension].concat();
    let chunks = [chunk(b"fmt ", &format), chunk(b"LIST", b"INFO"), chunk(b"data", &[0x20; 24])];
    chunk(b"RIFF", &[&b"WAVE"[..], &chunks.concat()].concat())
}

pub fn sounds() -> Vec<Vec<u8>> {
    let extensible = b"\x16\0\x18\0\x03\0\0\0\x01\0\0\0\0\0\x10\0\x80\0\0\xAA\0\x38\x9B\x71";
    vec![sound(1, 1, 16, &[]), sound(3, 2, 32, &[]), sound(0xFFFE, 2, 24, extensible)]
}
