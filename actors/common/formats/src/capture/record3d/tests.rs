use std::io::Write;
use std::path::Path;

use bodycast_model::{Frame, FrameRequest, Texture, Vec3};
use flate2::write::DeflateEncoder;
use image::{Rgb, RgbImage};
use proptest::prelude::any;
use rawzip::{CompressionMethod, ZipArchiveWriter};
use serde_json::{Value, json};

use super::depth;
use super::metadata::Metadata;
use crate::capture::Capture;
use crate::{FileError, damage};

type Files = Vec<(String, Vec<u8>)>;

fn lzfse(bytes: impl IntoIterator<Item = u8>) -> Vec<u8> {
    let mut compressed = Vec::new();
    lzfse_rust::encode_bytes(&bytes.into_iter().collect::<Vec<_>>(), &mut compressed).unwrap();
    compressed
}

fn lidar_metadata() -> Value {
    json!({
        "w": 72, "h": 96, "dw": 24, "dh": 32, "fps": 60, "cameraType": 1,
        "K": [60, 0, 0, 0, 60, 0, 35.5, 47.5, 1],
        "perFrameIntrinsicCoeffs": [[60, 60, 35.5, 47.5], [66, 66, 38.5, 47.5]],
    })
}

/// Frames 0, 1 and 10, each of a wall that is a metre further than its number, with no reading in its first pixel.
fn video(metadata: &Value, readings: usize) -> Files {
    let [width, height] = ["w", "h"].map(|side| metadata[side].as_u64().unwrap() as u32);
    let jpeg = Texture::jpeg(&RgbImage::from_pixel(width, height, Rgb([0, 0, 0])), 50).bytes().to_vec();
    let frames = [10, 0, 1].into_iter().flat_map(|number| {
        let wall = (0..readings).map(|pixel| if pixel == 0 { f32::NAN } else { number as f32 + 1.0 });
        [
            (format!("rgbd/{number}.depth"), lzfse(wall.flat_map(f32::to_le_bytes))),
            (format!("rgbd/{number}.conf"), lzfse(vec![2; readings])),
            (format!("rgbd/{number}.jpg"), jpeg.clone()),
        ]
    });
    frames.chain([("metadata".to_owned(), metadata.to_string().into_bytes())]).collect()
}

fn zip(files: &Files, folder: &str) -> Vec<u8> {
    let mut zip = ZipArchiveWriter::new(Vec::new());
    for (name, bytes) in files {
        let name = format!("{folder}{name}");
        let file = zip.new_file(name.as_str()).compression_method(CompressionMethod::DEFLATE);
        let (mut entry, config) = file.start().unwrap();
        let mut writer = config.wrap(DeflateEncoder::new(&mut entry, flate2::Compression::fast()));
        writer.write_all(bytes).unwrap();
        let (encoder, descriptor) = writer.finish().unwrap();
        encoder.finish().unwrap();
        entry.finish(descriptor).unwrap();
    }
    zip.finish().unwrap()
}

fn read_all(path: &Path) -> Result<Vec<Frame>, FileError> {
    let capture = Capture::open(path)?;
    let requests =
        (0..capture.recording().labels.len()).map(|index| FrameRequest { index, with_color: true });
    requests.map(|request| capture.read_frame(request)).collect()
}

fn read_zip(bytes: &[u8]) -> Result<Vec<Frame>, FileError> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("me.R3D"), bytes).unwrap();
    read_all(&folder.path().join("me.R3D"))
}

#[test]
fn a_lidars_video_reads_alike_zipped_zipped_again_and_unzipped() {
    let files = video(&lidar_metadata(), 24 * 32);
    let folder = tempfile::tempdir().unwrap();
    std::fs::create_dir(folder.path().join("rgbd")).unwrap();
    for (name, bytes) in &files {
        std::fs::write(folder.path().join(name), bytes).unwrap();
    }
    for frames in [read_zip(&zip(&files, "")), read_zip(&zip(&files, "me/")), read_all(folder.path())] {
        let frames = frames.unwrap();
        assert_eq!(frames.iter().map(|frame| frame.depth[(9, 9)]).collect::<Vec<_>>(), [1.0, 2.0, 11.0]);
        assert_eq!(
            frames.iter().map(|frame| frame.color_camera.camera.fx).collect::<Vec<_>>(),
            [60.0, 66.0, 60.0]
        );
        assert_eq!(frames[2].time, 10.0 / 60.0);
        let Frame { camera, color_camera, depth, .. } = &frames[1];
        assert_eq!((camera.width, camera.height, depth[(0, 0)]), (48, 64, 0.0));
        // The corner of one image is the corner of the other.
        let corner: Vec3 = camera.unproject(47.5, 63.5, 2.0);
        assert!((color_camera.camera.project(corner) - bodycast_model::Vec2::new(71.5, 95.5)).norm() < 1e-3);
    }
}

#[test]
fn a_front_cameras_video_keeps_its_size_which_need_not_be_stated() {
    let metadata = json!({"w": 400, "h": 300, "K": [360, 0, 0, 0, 360, 0, 200, 150, 1]});
    let mut files = video(&metadata, 400 * 300);
    files.retain(|(name, _)| !name.ends_with(".conf"));
    let Frame { camera, color_camera, depth, .. } = &read_zip(&zip(&files, "")).unwrap()[0];
    assert_eq!(*camera, color_camera.camera);
    assert_eq!(depth.data[..2], [0.0, 1.0]);
}

#[test]
fn each_fault_is_named() {
    let files = video(&lidar_metadata(), 24 * 32);
    let assert_refused = |file: &str, bytes: Option<Vec<u8>>, words: &str| {
        let mut files = files.clone();
        files.retain(|(name, _)| !name.ends_with(file));
        files.extend(bytes.map(|bytes| (file.to_owned(), bytes)));
        let error = read_zip(&zip(&files, "")).unwrap_err().to_string();
        assert!(error.contains(words), "{error}");
    };
    let edited = |key: &str, value: Value| {
        let mut metadata = lidar_metadata();
        metadata[key] = value;
        Some(metadata.to_string().into_bytes())
    };
    assert_refused("metadata", None, "no file named metadata");
    assert_refused("metadata", edited("K", json!([60, 0, 35, 0, 60, 47, 0, 0, 1])), "column by column");
    assert_refused("metadata", edited("dw", json!(25)), "768 readings, but by the metadata it is 25x32");
    assert_refused("metadata", edited("w", json!(80)), "0.jpg: is 72x96 pixels");
    assert_refused(".depth", None, "no depth images");
    assert_refused("rgbd/1.jpg", None, "1.jpg: there is no such file");
    assert_refused("rgbd/1.depth", Some(b"bvx2".to_vec()), "1.depth: is cut off");
    assert_refused("rgbd/1.depth", Some(lzfse(vec![0; 17 << 20])), "limit of 2048 pixels");
    assert_refused("rgbd/1.conf", Some(lzfse([2; 700])), "1.conf: holds 700 readings");
    let whole = zip(&files, "");
    assert!(read_zip(&whole[..whole.len() / 2]).unwrap_err().problem.contains("cut off"));
}

#[test]
fn a_damaged_zip_is_refused_or_gives_frames_that_were_in_it() {
    let whole = zip(&video(&lidar_metadata(), 24 * 32), "");
    let sound = read_zip(&whole).unwrap();
    damage::check(300, (0..whole.len(), any::<u8>()), |(offset, byte)| {
        let mut bytes = whole.clone();
        bytes[offset] = byte;
        let Ok(frames) = read_zip(&bytes) else { return false };
        assert!(frames.iter().all(|frame| sound.iter().any(|own| own.depth == frame.depth)));
        true
    });
}

#[test]
fn whatever_depth_is_accepted_is_whole_and_in_range() {
    let whole = lzfse((0..64 * 48).flat_map(|pixel| (2.0 + (pixel % 97) as f32 / 50.0).to_le_bytes()));
    damage::check(500, (0..whole.len(), any::<u8>()), |(offset, byte)| {
        let mut bytes = whole.clone();
        bytes[offset] = byte;
        let Ok(depth) = depth::decode_metres(&bytes, [64, 48]) else { return false };
        assert!(depth.data.len() == 64 * 48 && depth.data.iter().all(|metres| (0.0..20.0).contains(metres)));
        true
    });
}

#[test]
fn whatever_metadata_is_accepted_gives_usable_cameras_and_times() {
    let whole = lidar_metadata().to_string();
    damage::check(1000, (0..whole.len(), "[-0-9e.,\\]\\[]{1,3}"), |(offset, junk)| {
        let mut text = whole.clone();
        text.insert_str(offset, &junk);
        let Ok(metadata) = Metadata::parse(&text) else { return false };
        for number in 0..3 {
            assert!(metadata.color_camera(number).unproject(0.0, 0.0, 1.0).norm().is_finite());
            assert!(metadata.time_of(number).is_finite());
        }
        metadata.depth_size(24 * 32).inspect(|[width, height]| assert_eq!(width * height, 24 * 32)).is_ok()
    });
}
