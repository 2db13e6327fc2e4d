//! How high above its floor a file of bones has the body, which takes the whole clip to tell.

use bodycast_model::math::quantile;
use bodycast_model::{Bone, MotionFrame, Pose, Reading, Side, Skeleton, TimedPose, Vec3};

/// A clip whose feet come within this many leg lengths of zero has its floor there.
const NEAR_ZERO: f32 = 0.15;
/// The share of frames in which they may go lower by mistake.
const MISTAKES: f32 = 0.02;

/// Leg lengths.
const SEATED: f32 = 0.85;

/// Each pose's hips are midway between the hip joints. `root_heights` are those of the file's own hips.
pub fn frames_of(poses: Vec<TimedPose>, root_heights: &[f32], leg_length: f32) -> Vec<MotionFrame> {
    let body = Skeleton::of_height(leg_length / Skeleton::of_height(1.0).leg_length());
    let hip_joints = Vec3::y() * body.offsets[Side::Left.upper_leg()].y;
    let clearance = |pose: &Pose| {
        let hips = pose.hips - pose.rotations[Bone::HIPS] * hip_joints;
        body.floor_clearance(&body.forward_kinematics(&Pose { hips, ..*pose }))
    };
    let clearances: Vec<f32> = poses.iter().map(|timed| clearance(&timed.pose)).collect();
    let floor = quantile(&mut clearances.clone(), MISTAKES).filter(|low| low.abs() < NEAR_ZERO * leg_length);

    // A clip of rotations alone says nothing of height, and a squat in it is no jump. A flip in it is one,
    // and hips that are held far below standing are on a seat.
    let is_level = root_heights.iter().all(|height| (height - root_heights[0]).abs() < 1e-4 * leg_length);
    let turns_over = poses.iter().any(|timed| (timed.pose.rotations[Bone::HIPS] * Vec3::y()).y < -0.7);
    let is_seated = root_heights[0] < SEATED * leg_length;
    let stays_on_floor = is_level && !((turns_over || is_seated) && floor.is_some());

    let frame = |(TimedPose { time, mut pose }, clearance): (TimedPose, f32)| {
        if stays_on_floor {
            pose.hips.y -= clearance;
        }
        let above = floor.filter(|_| !stays_on_floor).map_or(0.0, |floor| clearance - floor.max(0.0));
        let reading = Reading::Bones { pose: Box::new(pose), leg_length, clearance: Some(above.max(0.0)) };
        MotionFrame { time, reading }
    };
    poses.into_iter().zip(clearances).map(frame).collect()
}
