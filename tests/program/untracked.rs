//! Depth captures with no skeleton and no labels, of people who stand as they like.

use std::path::Path;

use bodycast_formats::{capture, gltf};
use bodycast_model::{Bone, FrameRequest, Rig, RigidExt, Side};

use crate::photos::assert_wearable;
use crate::support::*;

/// The lengths between joints that a wrong rig would change most.
fn spans(rig: &Rig) -> Vec<f32> {
    let ends = Side::BOTH.map(|side| [side.lower_arm(), side.hand(), side.lower_leg(), side.foot()]);
    let ends = ends.as_flattened().iter().map(|&bone| rig.bind[bone].origin());
    let head = rig.bind[Bone::HEAD].origin();
    ends.clone().flat_map(|end| ends.clone().chain([head]).map(move |other| (end - other).norm())).collect()
}

fn assert_same_pose(scan: &Rig, truth: &Rig, name: &str) {
    let worst = spans(scan).iter().zip(spans(truth)).map(|(a, b)| (a - b).abs()).fold(0.0, f32::max);
    assert!(worst < 0.1, "{name}: two joints are {worst} m too near or far");
}

/// Someone with a forearm across their belly. Returns their rig as they stood.
fn write_bent_arm(folder: &Path, is_lit: bool) -> Rig {
    let mut camera = bodycast_sensor::SimulatedCamera { tracked: false, seed: 6, ..camera(0) };
    let [_, upper_arm, lower_arm, _] = Side::Left.arm();
    camera.pose.rotations[upper_arm] = bodycast_model::math::turn_degrees(0.0, 0.0, -70.0);
    camera.pose.rotations[lower_arm] = bodycast_model::math::turn_degrees(60.0, 0.0, 0.0)
        * bodycast_model::math::turn_degrees(0.0, -95.0, 0.0);
    let frames = (0..2).map(|index| {
        let mut frame = camera.frame(FrameRequest { index, with_color: true });
        frame.color = frame.color.map(|color| if is_lit { color } else { color.map(|_| [0; 3]) });
        (frame, None)
    });
    capture::write(folder, frames).unwrap();
    Rig { bind: camera.bones(0), ..camera.avatar.rig.clone() }
}

#[test]
fn a_bent_arm_is_rigged_where_it_is() {
    let sandbox = Sandbox::new();
    let truth = write_bent_arm(&sandbox.path("capture"), true);
    sandbox.run("scan capture -o out.glb --report out.json", &[]).assert_success();
    assert_same_pose(&assert_wearable(&sandbox, "a bent arm").rig, &truth, "a bent arm");
}

#[test]
fn in_the_dark_a_bent_arm_is_missed_and_the_scan_is_not_called_usable() {
    let sandbox = Sandbox::new();
    write_bent_arm(&sandbox.path("capture"), false);
    let finished = sandbox.run("scan capture -o out.glb --report out.json --front 0 --back 1", &[]);
    assert!(finished.assert_success().stdout.contains("unfit to wear: the left"), "{}", finished.stdout);
    assert_eq!(sandbox.json("out.json")["usable"], false);
}

#[test]
fn real_people_are_rigged_as_their_tracker_would_have_them() {
    let Some(data) = provided("BODYCAST_TEST_DATA") else { return };
    for name in ["real-hoodie", "real-kick"] {
        let sandbox = Sandbox::new();
        let tracked = data.join("captures").join(name);
        for folder in ["", "depth", "color", "mask"] {
            let copy = sandbox.path("capture").join(folder);
            std::fs::create_dir_all(&copy).unwrap();
            for file in std::fs::read_dir(tracked.join(folder))
                .unwrap()
                .flatten()
                .filter(|file| file.path().is_file())
            {
                std::fs::write(copy.join(file.file_name()), std::fs::read(file.path()).unwrap()).unwrap();
            }
        }
        edit_description(&sandbox.path("capture"), |capture| {
            for frame in capture["frames"].as_array_mut().unwrap() {
                frame.as_object_mut().unwrap().retain(|key, _| key != "skeleton" && key != "view");
            }
        });
        sandbox.run("scan capture -o out.glb --report out.json", &[]).assert_success();
        sandbox.run("scan {} -o tracked.glb", &[&tracked]).assert_success();
        let truth = gltf::read(&sandbox.path("tracked.glb")).unwrap();
        assert_same_pose(&assert_wearable(&sandbox, name).rig, &truth.rig, name);
    }
}
