//! One tiny frame in each layout of capture.

use std::io::Write;

use bodycast_formats::capture::Capture;
use bodycast_model::FrameRequest;
use image::{GrayImage, ImageBuffer, ImageFormat, Luma};
use rawzip::ZipArchiveWriter;
use serde_json::{Value, json};

use super::media::{encoded, picture};
use crate::borrowed::pipe::{self, Message};
use crate::samples::Folder;

pub type Files = Vec<(&'static str, Vec<u8>)>;

const WIDTH: u32 = 24;
const HEIGHT: u32 = 32;

fn depth() -> Vec<u8> {
    encoded(ImageBuffer::from_pixel(WIDTH, HEIGHT, Luma([2000_u16])), ImageFormat::Png)
}

fn color() -> Vec<u8> {
    picture(WIDTH, HEIGHT, ImageFormat::Jpeg)
}

fn text(value: Value) -> Vec<u8> {
    value.to_string().into_bytes()
}

pub fn own() -> Files {
    let lens = json!({"width": WIDTH, "height": HEIGHT, "fx": 30, "fy": 30, "cx": 11.5, "cy": 15.5});
    let mut color_lens = lens.clone();
    color_lens["color_from_depth"] = json!([[1, 0, 0, 0.05], [0, 1, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1]]);
    let skeleton = vec![[0, 1, 2, 2]; 25];
    let frame = json!({"time": 0, "depth": "d.png", "color": "c.jpg", "mask": "m.png", "view": "front", "skeleton": skeleton});
    let description = json!({
        "version": 1,
        "depth_scale": 1000,
        "mirrored": true,
        "depth_camera": lens,
        "color_camera": color_lens,
        "frames": [frame],
    });
    let mask = encoded(GrayImage::new(WIDTH, HEIGHT), ImageFormat::Png);
    vec![("capture.json", text(description)), ("d.png", depth()), ("c.jpg", color()), ("m.png", mask)]
}

pub fn open3d() -> Files {
    let matrix = [30.0, 0.0, 0.0, 0.0, 30.0, 0.0, 11.5, 15.5, 1.0];
    let intrinsics =
        json!({"width": WIDTH, "height": HEIGHT, "intrinsic_matrix": matrix, "depth_scale": 1000, "fps": 30});
    vec![("intrinsic.json", text(intrinsics)), ("depth/0.png", depth()), ("color/0.jpg", color())]
}

pub fn tum() -> Files {
    vec![
        ("depth.txt", b"# timestamp filename\n1305031102.160407 d.png\n1305031102.194330 d.png\n".to_vec()),
        ("rgb.txt", b"1305031102.175304 c.jpg\r\n1305031102.211214\tc.jpg\r\n".to_vec()),
        ("calibration.txt", b"30 30 11.5 15.5".to_vec()),
        ("d.png", depth()),
        ("c.jpg", color()),
    ]
}

pub fn record3d() -> Files {
    let metadata = json!({
        "w": WIDTH, "h": HEIGHT, "dw": WIDTH, "dh": HEIGHT, "fps": 60, "cameraType": 1,
        "K": [30, 0, 0, 0, 30, 0, 11.5, 15.5, 1],
        "perFrameIntrinsicCoeffs": [[30, 30, 11.5, 15.5]],
    });
    let readings = |reading: &[u8]| {
        let mut compressed = Vec::new();
        lzfse_rust::encode_bytes(&reading.repeat((WIDTH * HEIGHT) as usize), &mut compressed).unwrap();
        compressed
    };
    vec![
        ("metadata", text(metadata)),
        ("rgbd/0.depth", readings(&2.0_f32.to_le_bytes())),
        ("rgbd/0.conf", readings(&[2])),
        ("rgbd/0.jpg", color()),
    ]
}

pub fn zips() -> Vec<Vec<u8>> {
    let mut zip = ZipArchiveWriter::new(Vec::new());
    for (name, bytes) in record3d() {
        let (mut entry, config) = zip.new_file(name).start().unwrap();
        let mut writer = config.wrap(&mut entry);
        writer.write_all(&bytes).unwrap();
        let (_, descriptor) = writer.finish().unwrap();
        entry.finish(descriptor).unwrap();
    }
    vec![zip.finish().unwrap()]
}

pub fn driver_messages() -> Vec<Vec<u8>> {
    let files = own();
    let folder = Folder::with(files.iter().map(|(name, bytes)| (*name, &bytes[..])));
    let frame =
        Capture::open(&folder.path("")).unwrap().read_frame(FrameRequest { index: 0, with_color: true });
    let written = |message| {
        let mut bytes = Vec::new();
        pipe::write(&mut bytes, &message).unwrap();
        bytes
    };
    [Message::Frame(Box::new(frame.unwrap())), Message::Found(vec!["D435".into()])].map(written).to_vec()
}
