//! Tracking from depth alone: a scan plays clips in front of the simulated camera, and is fitted to the noisy frames.
//!
//! Arguments are BVH files; with none, the built-in gestures are played. `--avatar=FILE` replaces the scan, and
//! `--person=FILE` puts another body in front of the camera: the one that was scanned, say.

#[expect(dead_code, reason = "other benchmarks use the rest")]
mod support;

use std::path::Path;
use std::sync::Arc;

use bodycast_figure::{PEOPLE, scan_pose};
use bodycast_model::math::{grounded, heading, minimum_jerk, quantile, yaw};
use bodycast_model::{Avatar, Bone, Frame, Pose, Rigid, RigidExt, Skeleton, TimedPose, Vec3, limits};
use bodycast_motion::{DepthTracker, Retargeter};
use bodycast_sensor::{Noise, SimulatedKinect};

const DISTANCE: f32 = 2.7;
/// Frames in which the person goes from the scan pose to the clip's first. They are not scored.
const LEAD_IN: usize = 45;
/// Metres. A clip that travels further is slid back, as on a treadmill, to stay in view.
const WALK_RADIUS: f32 = 0.6;

fn main() {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let given = |flag: &str| {
        let file = arguments.iter().find_map(|argument| argument.strip_prefix(flag))?;
        Some(bodycast_formats::gltf::read(Path::new(file)).expect("it is an avatar"))
    };
    let avatar = Arc::new(given("--avatar=").unwrap_or_else(support::scanned));
    let kinect =
        SimulatedKinect::new(given("--person=").unwrap_or_else(|| (*avatar).clone()), DISTANCE, false).live();
    let skeleton = &kinect.subject.avatar().rig.skeleton;
    let clips = arguments.iter().filter(|argument| !argument.starts_with('-'));
    println!("| Clip | Seconds | Mean mm | 95th percentile | Frames lost | Mean ms | 99th percentile |");
    for clip in clips.clone().map(Path::new) {
        measure(
            &clip.file_stem().unwrap_or_default().to_string_lossy(),
            &kinect,
            &avatar,
            &poses_of(clip, skeleton),
        );
    }
    for person in PEOPLE.iter().filter(|_| clips.clone().next().is_none()) {
        let poses: Vec<Pose> = (0..240)
            .map(|frame| person.gesture.pose(skeleton, f64::from(frame) * TimedPose::INTERVAL))
            .collect();
        measure(&format!("{:?}", person.gesture), &kinect, &avatar, &poses);
    }
}

/// At 30 Hz, starting in the middle of the floor and facing the camera.
fn poses_of(clip: &Path, skeleton: &Skeleton) -> Vec<Pose> {
    let motion = bodycast_formats::motion::read(clip).expect("it is a clip");
    let mut retargeter = Retargeter::new(skeleton.clone());
    let timed: Vec<TimedPose> = motion.bodies[0].iter().map(|frame| retargeter.handle_frame(frame)).collect();
    let at = |frame: u32| {
        let time = f64::from(frame) * TimedPose::INTERVAL;
        let next = timed.partition_point(|pose| pose.time <= time);
        Some(timed[next.saturating_sub(1)].toward(timed.get(next)?, time).pose)
    };
    // Many clips open with one frame of a reference pose.
    let mut poses: Vec<Pose> = (2..).map_while(at).collect();
    let turn = yaw(-heading(poses[0].rotations[Bone::HIPS]));
    let mut centre = grounded(poses[0].hips);
    for pose in &mut poses {
        centre = grounded(pose.hips) - (grounded(pose.hips) - centre).cap_magnitude(WALK_RADIUS);
        pose.hips = turn * (pose.hips - centre);
        pose.rotations[Bone::HIPS] = turn * pose.rotations[Bone::HIPS];
        limits::clamp(pose);
    }
    poses
}

fn measure(name: &str, kinect: &SimulatedKinect, avatar: &Arc<Avatar>, poses: &[Pose]) {
    let skeleton = &kinect.subject.avatar().rig.skeleton;
    let mut noise = Noise::seeded(1);
    let mut tracker = DepthTracker::new(avatar.clone());
    let lead_in = (0..LEAD_IN)
        .map(|frame| scan_pose(skeleton).blend(&poses[0], minimum_jerk((frame as f32 - 15.0) / 30.0)));
    let mut errors = Vec::new();
    let mut times = Vec::new();
    let mut lost = 0;
    let mut shown = Vec::new();
    for (index, pose) in lead_in.chain(poses.iter().copied()).enumerate() {
        let truth = skeleton.forward_kinematics(&pose);
        let time = index as f64 * TimedPose::INTERVAL;
        let frame = Frame { time, ..kinect.render_frame(&truth, &Rigid::identity(), false, &mut noise) };
        let began = cpu_time::ThreadTime::now();
        let fitted = tracker.handle_frame(&frame);
        times.push(began.elapsed().as_secs_f32() * 1e3);
        // While they are lost, their last pose is what is scored.
        match fitted {
            Some(fitted) => {
                shown = Bone::body()
                    .map(|bone| kinect.world_from_camera.apply(fitted.camera_from_bone[bone].origin()))
                    .collect()
            }
            None if index >= LEAD_IN => lost += 1,
            None => {}
        }
        let error = |bone: Bone| {
            (shown.get(bone.index()).unwrap_or(&Vec3::zeros()) - truth[bone].origin()).norm() * 1e3
        };
        errors.extend(Bone::body().filter(|_| index >= LEAD_IN).map(error));
    }
    let mean = |values: &[f32]| values.iter().sum::<f32>() / values.len() as f32;
    println!(
        "| {name} | {:.0} | {:.0} | {:.0} | {lost} | {:.1} | {:.1} |",
        poses.len() as f64 * TimedPose::INTERVAL,
        mean(&errors),
        quantile(&mut errors, 0.95).unwrap_or_default(),
        mean(&times),
        quantile(&mut times, 0.99).unwrap_or_default()
    );
}
