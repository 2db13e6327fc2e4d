//! Other makers' layouts, and cameras that are not upright.

use std::io::Write;
use std::path::Path;

use bodycast_formats::gltf;
use bodycast_model::math::turn_degrees;
use bodycast_model::{Camera, Frame, FrameRequest, Plane, Roll, Texture, Vec3};
use bodycast_sensor::{Noise, SimulatedCamera, SimulatedKinect};
use image::{ImageBuffer, Luma, RgbImage};
use serde_json::json;

use crate::scan::{Errors, errors, scan_and_check};
use crate::support::*;

/// A LiDAR's reading is the mean over its pixel, which is drawn this many times as fine.
const SUBPIXELS: usize = 3;

/// One whose colour is registered to its depth, and which has no body tracker.
fn registered_camera(subject: &SimulatedCamera, depth: Camera, color: Camera) -> SimulatedKinect {
    let mut kinect = SimulatedKinect::new(subject.avatar.clone(), subject.distance, false);
    kinect.depth_camera = depth;
    kinect.color_camera = color;
    kinect.color_baseline = 0.0;
    kinect
}

fn jpeg_of(frame: &Frame) -> Vec<u8> {
    let color = frame.color.as_ref().unwrap();
    let image = RgbImage::from_raw(color.width as u32, color.height as u32, color.data.concat());
    Texture::jpeg(&image.unwrap(), 90).bytes().to_vec()
}

/// Depth and confidence. There are no holes, and edges are soft and doubtful.
fn lidar_readings(fine: &Plane<f32>) -> Plane<(f32, u8)> {
    Plane::from_fn(fine.width / SUBPIXELS, fine.height / SUBPIXELS, |x, y| {
        let within = |start: usize| start * SUBPIXELS..(start + 1) * SUBPIXELS;
        let all = within(y).flat_map(|y| within(x).map(move |x| fine[(x, y)]));
        let seen: Vec<f32> = all.filter(|&depth| depth > 0.0).collect();
        let mean = seen.iter().sum::<f32>() / seen.len() as f32;
        (mean, if seen.iter().all(|depth| (depth - mean).abs() < 0.05) { 2 } else { 0 })
    })
}

fn lzfse(bytes: &[u8]) -> Vec<u8> {
    let mut compressed = Vec::new();
    lzfse_rust::encode_bytes(bytes, &mut compressed).unwrap();
    compressed
}

/// From an unsteady hand at chest height. The phone is held across, and its frames are stored as if it were not.
fn write_record3d(path: &Path, subject: &SimulatedCamera) {
    let lens = Camera::centred(720, 960, 720.0);
    let mut phone =
        registered_camera(subject, Camera::centred(192 * SUBPIXELS, 256 * SUBPIXELS, 576.0), lens);
    let mut zip = rawzip::ZipArchiveWriter::new(std::fs::File::create(path).unwrap());
    let mut add = |name: &str, bytes: &[u8]| {
        let (mut entry, config) = zip.new_file(name).start().unwrap();
        let mut writer = config.wrap(&mut entry);
        writer.write_all(bytes).unwrap();
        let (_, descriptor) = writer.finish().unwrap();
        entry.finish(descriptor).unwrap();
    };
    let mut hand = Noise::seeded(1);
    for index in 0..subject.frames {
        let eye = Vec3::new(0.0, 1.3, subject.distance) + hand.vector(0.06);
        let shake = hand.vector(1.5);
        phone.world_from_camera = Camera::looking(eye, Vec3::y() * 0.8)
            * turn_degrees(shake.x, shake.y, shake.z)
            * Roll::Anticlockwise.turned_from_camera();
        let frame = subject.frame_from(&phone, FrameRequest { index, with_color: true });
        let (depth, confidence): (Vec<f32>, Vec<u8>) = lidar_readings(&frame.depth).data.into_iter().unzip();
        let depth: Vec<u8> = depth.into_iter().flat_map(f32::to_le_bytes).collect();
        add(&format!("rgbd/{index}.depth"), &lzfse(&depth));
        add(&format!("rgbd/{index}.conf"), &lzfse(&confidence));
        add(&format!("rgbd/{index}.jpg"), &jpeg_of(&frame));
    }
    let Camera { width, height, fx, fy, cx, cy } = lens;
    let metadata =
        json!({"w": width, "h": height, "dw": 192, "dh": 256, "K": [fx, 0, 0, 0, fy, 0, cx, cy, 1]});
    add("metadata", metadata.to_string().as_bytes());
    zip.finish().unwrap();
}

#[test]
fn a_phones_lidar_video_gives_the_person() {
    let sandbox = Sandbox::new();
    let subject = SimulatedCamera { frames: 8, distance: 2.5, seed: 5, ..camera(1) };
    write_record3d(&sandbox.path("me.r3d"), &subject);
    let facts = sandbox.run("inspect me.r3d", &[]).assert_success().stdout.clone();
    for words in ["frame 0 as the front, frame 4 as the back", "192x256", "on its side"] {
        assert!(facts.contains(words), "{facts}");
    }
    let scanned = sandbox.run("scan me.r3d -o me.glb --report me.json", &[]);
    assert!(scanned.assert_success().stderr.contains("me.r3d: the camera was on its side"));
    let avatar = gltf::read(&sandbox.path("me.glb")).unwrap();
    let Errors { surface, joints } = errors(&avatar, &subject, 0);
    assert!(surface < 0.006 && joints < 0.03, "the surface is {surface} m out and the joints {joints} m");
    assert_eq!(open_edges(&avatar), 0);
    assert_face_moves(&avatar, "the scan");
}

#[test]
fn a_tum_sequence_is_read_with_the_lens_of_its_name() {
    let sandbox = Sandbox::new();
    let subject = SimulatedCamera { distance: 2.6, ..camera(2) };
    let lens = Camera { width: 640, height: 480, fx: 535.4, fy: 539.2, cx: 320.1, cy: 247.6 };
    let kinect = registered_camera(&subject, lens, lens);
    let folder = sandbox.path("rgbd_dataset_freiburg3_me");
    std::fs::create_dir(&folder).unwrap();
    for index in 0..2 {
        let frame = subject.frame_from(&kinect, FrameRequest { index, with_color: true });
        let units = |x: u32, y: u32| Luma([(frame.depth[(x as usize, y as usize)] * 5000.0) as u16]);
        ImageBuffer::from_fn(640, 480, units).save(folder.join(format!("{index}.png"))).unwrap();
        std::fs::write(folder.join(format!("{index}.jpg")), jpeg_of(&frame)).unwrap();
    }
    std::fs::write(folder.join("depth.txt"), "# depth maps\n100.01 0.png\n104.01 1.png\n").unwrap();
    std::fs::write(folder.join("rgb.txt"), "# color images\n100.0 0.jpg\n104.02 1.jpg\n").unwrap();
    let facts = sandbox.run("inspect rgbd_dataset_freiburg3_me", &[]).assert_success().stdout.clone();
    for words in ["2 frames over 4.0 s", "frame 0 as the front, frame 1 as the back", "lens of Freiburg 3"] {
        assert!(facts.contains(words), "{facts}");
    }
}

#[test]
fn a_tracked_capture_from_a_camera_on_its_side_gives_the_person() {
    let sandbox = Sandbox::new();
    let subject = SimulatedCamera { seed: 1, ..camera(1) };
    write_capture(&sandbox.path("capture"), &subject, |frame| *frame = Roll::Clockwise.apply(frame.clone()));
    scan_and_check(&sandbox, &subject, "");
}
