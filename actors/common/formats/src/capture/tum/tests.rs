use std::path::Path;

use bodycast_model::FrameRequest;
use image::{ImageBuffer, Luma, Rgb, RgbImage};

use super::{lens, list};
use crate::capture::Capture;
use crate::damage;

const DEPTHS: &str = "# depth maps\n# timestamp filename\n1305031102.160407 depth.png\n\
    1305031102.194330 depth.png\n1305031102.326738 depth.png\n";
const COLORS: &str = "1305031102.175304 red.png\r\n\r\n1305031102.211214\tblue.png\r\n";

fn write_sequence(folder: &Path, [width, height]: [u32; 2]) {
    std::fs::create_dir(folder).unwrap();
    ImageBuffer::from_pixel(width, height, Luma([10_000_u16])).save(folder.join("depth.png")).unwrap();
    for (name, color) in [("red.png", [255, 0, 0]), ("blue.png", [0, 0, 255])] {
        RgbImage::from_pixel(width, height, Rgb(color)).save(folder.join(name)).unwrap();
    }
    std::fs::write(folder.join("depth.txt"), DEPTHS).unwrap();
    std::fs::write(folder.join("rgb.txt"), COLORS).unwrap();
}

#[test]
fn each_depth_image_gets_the_nearest_colour_and_one_with_none_is_left_out() {
    let parent = tempfile::tempdir().unwrap();
    write_sequence(&parent.path().join("mine"), [640, 480]);
    let capture = Capture::open(&parent.path().join("mine/rgb.txt")).unwrap();
    assert_eq!(capture.recording().labels.len(), 2);
    assert!(capture.remarks()[0].starts_with("1 of its depth images"), "{:?}", capture.remarks());
    let frame = capture.read_frame(FrameRequest { index: 1, with_color: true }).unwrap();
    assert_eq!(frame.depth[(5, 5)], 2.0);
    assert_eq!(frame.color.unwrap()[(5, 5)], [0, 0, 255]);
    assert!((frame.time - 0.0339).abs() < 1e-4);
}

#[test]
fn the_lens_comes_from_a_file_or_else_the_name_or_else_the_default_and_is_said() {
    let parent = tempfile::tempdir().unwrap();
    let mut folder = parent.path().join("mine");
    write_sequence(&folder, [640, 480]);
    let assert_lens = |folder: &Path, fx: f32, words: &str| {
        let capture = Capture::open(folder).unwrap();
        assert_eq!(capture.read_frame(FrameRequest { index: 0, with_color: false }).unwrap().camera.fx, fx);
        assert!(capture.remarks()[1].contains(words), "{:?}", capture.remarks());
    };
    assert_lens(&folder, 525.0, "default focal length");
    for (name, fx, words) in
        [("fr1-desk", 517.3, "Freiburg 1"), ("rgbd_dataset_freiburg3_cabinet", 535.4, "Freiburg 3")]
    {
        std::fs::rename(&folder, parent.path().join(name)).unwrap();
        folder = parent.path().join(name);
        assert_lens(&folder, fx, words);
    }
    let open3d =
        r#"{"width":640,"height":480,"intrinsic_matrix":[600,0,0,0,600,0,320,240,1],"depth_scale":1000}"#;
    std::fs::write(folder.join("intrinsic.json"), open3d).unwrap();
    assert_lens(&folder, 600.0, "1000 depth units a metre and the lens in intrinsic.json");
    std::fs::write(folder.join("calibration.txt"), "# fx fy cx cy\n570.5 570.5 320 240\n").unwrap();
    assert_lens(&folder, 570.5, "5000 depth units a metre and the lens in calibration.txt");
}

#[test]
fn each_fault_is_named() {
    let cases = [
        ("rgb.txt", "17.0 red.png", "within 20 ms"),
        ("rgb.txt", "# nothing", "rgb.txt: lists no images"),
        ("depth.txt", "# a title\ndepth.png", "depth.txt: line 2"),
        ("depth.txt", "1305031102.17 lost.png", "lost.png: there is no such file"),
        ("calibration.txt", "525 525 16", "calibration.txt: must hold four numbers"),
        ("calibration.txt", "40 -40 16 12", "focal lengths"),
        ("notes.txt", "", "32x24, and TUM's lenses are for 640x480"),
    ];
    for (file, text, words) in cases {
        let parent = tempfile::tempdir().unwrap();
        let folder = parent.path().join("fr1");
        write_sequence(&folder, [32, 24]);
        std::fs::write(folder.join(file), text).unwrap();
        let error = Capture::open(&folder).unwrap_err().to_string();
        assert!(error.contains(words), "{error}");
    }
}

#[test]
fn whatever_list_is_accepted_is_in_order_and_pairs_only_images_that_are_close() {
    let colors = list::parse(COLORS).unwrap();
    damage::check(500, (0..DEPTHS.len(), "[-0-9e.,# \nN\u{e9}]{1,4}"), |(offset, junk)| {
        let mut text = DEPTHS.to_owned();
        text.insert_str(offset, &junk);
        let Ok(depths) = list::parse(&text) else { return false };
        assert!(
            depths.is_sorted_by_key(|image| image.time) && depths.iter().all(|image| image.time.is_finite())
        );
        let is_close = |depth: &list::Image, color: &list::Image| (depth.time - color.time).abs() <= 0.02;
        let pairs = list::associate(&depths, &colors);
        assert!(pairs.iter().all(|(depth, color)| is_close(depth, color)));
        let matchable = depths.iter().filter(|depth| colors.iter().any(|color| is_close(depth, color)));
        assert_eq!(pairs.len(), matchable.count());
        true
    });
}

#[test]
fn whatever_calibration_is_accepted_is_a_usable_lens() {
    damage::check(500, (0..22_usize, "[-0-9e., \nN]{1,3}"), |(offset, junk)| {
        let mut text = "525.0 525.0 319.5 239.5".to_owned();
        text.insert_str(offset, &junk);
        let Ok(camera) = lens::parse(&text, [640, 480]) else { return false };
        assert!(camera.camera().unproject(0.0, 0.0, 1.0).norm() < 15.0);
        true
    });
}
