use std::io::Cursor;

use image::{ImageEncoder, ImageFormat, RgbImage, RgbaImage};
use proptest::prelude::*;

use super::*;
use crate::damage;

/// Red in its top left quarter, and blue elsewhere.
fn picture() -> RgbImage {
    RgbImage::from_fn(70, 40, |x, y| if x < 35 && y < 20 { [255, 0, 0] } else { [0, 0, 255] }.into())
}

fn encoded(image: impl Into<image::DynamicImage>, format: ImageFormat) -> Vec<u8> {
    let mut bytes = Cursor::new(Vec::new());
    image.into().write_to(&mut bytes, format).unwrap();
    bytes.into_inner()
}

/// As a phone saves it: sideways, with a lens of 28 mm.
fn from_a_phone() -> Vec<u8> {
    let field =
        |tag, value| exif::Field { tag, ifd_num: exif::In::PRIMARY, value: exif::Value::Short(vec![value]) };
    let fields = [field(exif::Tag::Orientation, 6), field(exif::Tag::FocalLengthIn35mmFilm, 28)];
    let mut writer = exif::experimental::Writer::new();
    fields.iter().for_each(|field| writer.push_field(field));
    let mut exif = Cursor::new(Vec::new());
    writer.write(&mut exif, false).unwrap();
    let mut bytes = Vec::new();
    let mut encoder = image::codecs::jpeg::JpegEncoder::new(&mut bytes);
    encoder.set_exif_metadata(exif.into_inner()).unwrap();
    encoder.encode_image(&picture()).unwrap();
    bytes
}

fn read(bytes: Vec<u8>) -> Result<Photograph, FileError> {
    Photos::in_memory(vec![PhotoFile { name: "me.jpg".to_owned(), bytes }]).read(0)
}

fn folder_of(files: &[(&str, &[u8])]) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (name, bytes) in files {
        let path = folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, bytes).unwrap();
    }
    folder
}

#[test]
fn a_phones_picture_is_turned_upright_and_gives_its_lens_whatever_is_appended_to_it() {
    let motion_photo = [from_a_phone(), b"\0\0\0\x18ftypmp42\xff\xd9\xff\xda".to_vec()].concat();
    for bytes in [from_a_phone(), motion_photo] {
        let Photograph { image, focal_length, mask, .. } = read(bytes).unwrap();
        assert_eq!((image.width, image.height, focal_length, mask), (40, 70, Some(56.0), None));
        assert!(image[(30, 10)][0] > 200 && image[(10, 10)][0] < 50);
    }
}

#[test]
fn a_folder_is_ordered_by_number_and_holds_only_its_pictures() {
    let jpeg = encoded(picture(), ImageFormat::Jpeg);
    let left_half = RgbImage::from_fn(35, 20, |x, _| [if x < 17 { 255 } else { 0 }; 3].into());
    let mask = encoded(left_half, ImageFormat::Png);
    let folder = folder_of(&[
        ("IMG_10.JPG", &jpeg),
        ("IMG_2.jpeg", &jpeg),
        ("IMG_9.jpg", &jpeg),
        ("IMG_9.mask.png", &mask),
        ("masks/IMG_10.png", &mask),
        ("IMG_2.HEIC", b""),
        ("IMG_2.MOV", b""),
        ("._IMG_2.jpeg", b""),
        ("notes.txt", b""),
    ]);
    let photos = Photos::open(folder.path()).unwrap().unwrap();
    let read: Vec<Photograph> =
        (0..photos.count().unwrap()).map(|index| photos.read(index).unwrap()).collect();
    let names: Vec<_> = read.iter().map(|photo| Path::new(&photo.name).file_name().unwrap()).collect();
    assert_eq!(names, ["IMG_2.jpeg", "IMG_9.jpg", "IMG_10.JPG"]);
    let halves = |photo: &Photograph| photo.mask.as_ref().map(|mask| (mask[(20, 30)], mask[(50, 30)]));
    assert_eq!(read.iter().map(halves).collect::<Vec<_>>(), [None, Some((true, false)), Some((true, false))]);

    std::fs::write(folder.path().join("capture.json"), "{}").unwrap();
    assert!(Photos::open(folder.path()).unwrap().is_none());
}

#[test]
fn a_clear_background_is_a_mask() {
    let cut_out = RgbaImage::from_fn(20, 20, |x, _| [9, 9, 9, if x < 5 { 255 } else { 0 }].into());
    let mask = read(encoded(cut_out, ImageFormat::Png)).unwrap().mask.unwrap();
    assert!(mask[(4, 9)] && !mask[(5, 9)]);
}

#[test]
fn what_cannot_be_read_is_named_with_a_way_out() {
    let jpeg = from_a_phone();
    let cases: [(&[u8], &str); 6] = [
        (b"\0\0\0\x18ftypheic\0\0\0\0", "HEIC"),
        (b"\0\0\0\x18ftypqt  \0\0\0\0", "is a video"),
        (b"\x1a\x45\xdf\xa3....", "is a video"),
        (b"GIF89a", "not a JPEG, PNG or WebP"),
        (b"", "not a JPEG, PNG or WebP"),
        (&jpeg[..jpeg.len() - 20], "cut off"),
    ];
    for (bytes, words) in cases {
        let error = read(bytes.to_vec()).unwrap_err().to_string();
        assert!(error.starts_with("me.jpg: ") && error.contains(words), "{error}");
    }
    let many = vec![PhotoFile { name: String::new(), bytes: Vec::new() }; MAX_PHOTOS + 1];
    assert!(Photos::in_memory(many).count().unwrap_err().problem.contains("the limit is 60"));
}

#[test]
fn a_damaged_picture_is_refused_or_read_at_a_size_that_its_pixels_fill() {
    let jpeg = from_a_phone();
    damage::check(300, (0..jpeg.len(), any::<u8>()), |(place, byte)| {
        let mut damaged = jpeg.clone();
        damaged[place] = byte;
        let Ok(Photograph { image, focal_length, .. }) = read(damaged) else { return false };
        assert!(!image.data.is_empty() && image.data.len() == image.width * image.height);
        assert!(focal_length.is_none_or(|focal| focal > 0.0));
        true
    });
}
