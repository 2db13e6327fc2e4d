//! From generated motion files to poses, on avatars of other proportions than the performer's.

mod bvh;
mod flight;
mod gltf;
mod trackers;
mod trained;

use std::path::Path;

use bodycast_formats::motion::{self, to_bvh};
use bodycast_model::math::turn_degrees;
use bodycast_model::{Bone, MotionFrame, PerBone, Pose, Rigid, RigidExt, Side, Skeleton};
use bodycast_motion::Retargeter;

type World = PerBone<Rigid>;

fn person() -> Skeleton {
    Skeleton::of_height(1.75)
}

/// A T-pose with some bones turned, in degrees, that touches the floor.
fn posed(turns: &[(Bone, [f32; 3])]) -> Pose {
    let mut pose = person().t_pose();
    for &(bone, [x, y, z]) in turns {
        pose.rotations[bone] = turn_degrees(x, y, z);
    }
    person().stand(&mut pose);
    pose
}

fn read(path: &Path) -> Vec<MotionFrame> {
    motion::read(path).unwrap().bodies.remove(0)
}

fn frames_in(text: &str) -> Vec<MotionFrame> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, text).unwrap();
    read(file.path())
}

fn bvh_of(poses: &[Pose]) -> String {
    to_bvh(&person(), poses, 1.0 / 30.0)
}

fn shown_on(avatar: &Skeleton, frames: &[MotionFrame]) -> Vec<World> {
    let mut retargeter = Retargeter::new(avatar.clone());
    frames.iter().map(|frame| avatar.forward_kinematics(&retargeter.handle_frame(frame).pose)).collect()
}

fn shown(text: &str) -> Vec<World> {
    shown_on(&person(), &frames_in(text))
}

/// The furthest that a joint of the body is from where `pose` has it, with the hips above the same spot.
fn error(shown: &World, pose: &Pose) -> f32 {
    let mut hips = shown[Bone::HIPS].origin();
    hips.y = pose.hips.y;
    let wanted = person().forward_kinematics(&Pose { hips, ..*pose });
    Bone::body().map(|bone| (wanted[bone].origin() - shown[bone].origin()).norm()).fold(0.0, f32::max)
}

/// One hand down, an elbow bent and a knee raised, so that no side or axis can be mistaken for another.
fn lopsided(raised: f32) -> Pose {
    posed(&[
        (Side::Left.upper_arm(), [0.0, 0.0, -60.0]),
        (Side::Right.lower_arm(), [0.0, 70.0, 0.0]),
        (Side::Left.upper_leg(), [-raised, 0.0, 0.0]),
        (Side::Left.lower_leg(), [raised, 0.0, 0.0]),
    ])
}
