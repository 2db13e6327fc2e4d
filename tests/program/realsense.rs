//! Through the real librealsense: its software device records a `.bag`, which the program then reads.

use std::path::Path;
use std::process::Command;

use bodycast_formats::capture::Capture;
use bodycast_model::{Bone, Camera, Frame, FrameRequest, Plane, Side, Vec2};
use bodycast_sensor::SimulatedCamera;

use crate::support::*;

/// Brown and Conrady's first radial coefficient: a strong barrel, which moves the feet by about 4 cm.
const BARREL: f32 = -0.12;
const BROWN_CONRADY: i32 = 4;

fn through_barrel<T: Copy + Default>(image: &Plane<T>, camera: &Camera) -> Vec<T> {
    let bent = Plane::from_fn(image.width, image.height, |x, y| {
        let seen = camera.unproject(x as f32, y as f32, 1.0).xy();
        let ray = (0..6).fold(seen, |ray: Vec2, _| seen / (1.0 + BARREL * ray.norm_squared()));
        let place = camera.project(ray.push(1.0));
        image.nearest(place.x, place.y).unwrap_or_default()
    });
    bent.data
}

fn record(sandbox: &Sandbox, library: &Path, frames: &[Frame]) {
    let mut bytes = Vec::new();
    for Camera { width, height, fx, fy, cx, cy } in [frames[0].camera, frames[0].color_camera.camera] {
        bytes.extend([width as i32, height as i32].map(i32::to_le_bytes).as_flattened());
        bytes.extend([cx, cy, fx, fy].map(f32::to_le_bytes).as_flattened());
        bytes.extend(BROWN_CONRADY.to_le_bytes());
        bytes.extend([BARREL, 0.0, 0.0, 0.0, 0.0].map(f32::to_le_bytes).as_flattened());
    }
    let baseline = frames[0].color_camera.color_from_depth.translation.x;
    bytes.extend(
        [1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0, baseline, 0.0, 0.0]
            .map(f32::to_le_bytes)
            .as_flattened(),
    );
    for frame in frames {
        bytes.extend(
            through_barrel(&frame.depth, &frame.camera)
                .iter()
                .flat_map(|metres| ((metres * 4000.0) as u16).to_le_bytes()),
        );
        let color = through_barrel(frame.color.as_ref().unwrap(), &frame.color_camera.camera);
        bytes.extend(color.iter().flat_map(|&[red, green, blue]| [blue, green, red]));
    }
    std::fs::write(sandbox.path("frames"), bytes).unwrap();

    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/tools/record_bag.cpp");
    let recorder = sandbox.path("record_bag");
    let mut compile = Command::new("c++");
    compile
        .arg(source)
        .arg("-o")
        .arg(&recorder)
        .arg("-I")
        .arg(library.join("../include"))
        .arg("-L")
        .arg(library);
    compile.args(["-lrealsense2", "-Wl,--allow-shlib-undefined"]);
    Running::start(&mut compile).finish().assert_success();
    let mut recording = Command::new(recorder);
    recording
        .arg(sandbox.path("turn.bag"))
        .env("LD_LIBRARY_PATH", library)
        .stdin(std::fs::File::open(sandbox.path("frames")).unwrap());
    assert!(recording.status().unwrap().success());
}

#[test]
fn a_bag_from_a_distorting_lens_is_copied_straight_scanned_and_tracked() {
    let Some(library) = provided("BODYCAST_REALSENSE") else { return };
    let sandbox = Sandbox::new();
    let camera = SimulatedCamera { tracked: false, seed: 5, ..camera(0) };
    let start = |line: &str| Running::start(sandbox.command(line, &[]).env("LD_LIBRARY_PATH", &library));
    let [front, back] = [0, 1].map(|index| camera.frame(FrameRequest { index, with_color: true }));
    record(&sandbox, &library, &[&front, &front, &front, &front, &back, &back].map(Clone::clone));

    start("capture turn.bag -o copy").finish().assert_success();
    let copy = Capture::open(&sandbox.path("copy"))
        .unwrap()
        .read_frame(FrameRequest { index: 0, with_color: true })
        .unwrap();
    let person = front.depth.pixels().filter(|&((_, y), depth)| (2.0..2.6).contains(&depth) && y < 340);
    let mut same = 0;
    let mut all = 0;
    for ((x, y), depth) in person {
        let point = front.camera.unproject(x as f32, y as f32, depth);
        let [(depth_before, color_before), (depth_after, color_after)] = [&front, &copy].map(|frame| {
            let in_depth = frame.camera.project(point);
            let lens = frame.color_camera;
            let in_color = lens.camera.project(point + lens.color_from_depth.translation.vector);
            (
                frame.depth.nearest(in_depth.x, in_depth.y).unwrap(),
                frame.color.as_ref().unwrap().nearest(in_color.x, in_color.y).unwrap(),
            )
        });
        let is_same_color = (0..3).all(|channel| color_before[channel].abs_diff(color_after[channel]) < 20);
        if is_same_color && (depth_before - depth_after).abs() < 0.02 {
            same += 1;
        }
        all += 1;
    }
    assert!(all > 10_000 && same > all * 93 / 100, "{same} of {all} pixels came back");

    start("scan turn.bag -o me.glb --report scan.json").finish().assert_success();
    assert!((sandbox.json("scan.json")["height_m"].as_f64().unwrap() - 1.76).abs() < 0.025);

    let server = Server::start(&sandbox, "");
    let _viewer = server.join(&sandbox, "hall", "--joints viewer.csv");
    let _sender = start(&format!("join {}/r/hall --avatar me.glb --motion turn.bag --loop", server.origin));
    Joints::until(&sandbox.path("viewer.csv"), "the arms are held out", |row| {
        (row.at(Side::Left.hand()) - row.at(Bone::HIPS)).xz().norm() > 0.45
    });
    start(&format!("join {}/r/hall --avatar me.glb --motion turn.bag", server.origin))
        .finish()
        .assert_success();

    start("capture realsense -o live").finish().assert_error(&["realsense", "no camera is plugged in"]);
    std::fs::write(sandbox.path("junk.bag"), "#ROSBAG V2.0\n").unwrap();
    start("scan junk.bag -o junk.glb")
        .finish()
        .assert_error(&["junk.bag", "not a whole RealSense recording"]);
}
