//! Loops of coded motion, in which someone performs a clip while strolling round their place.

use std::f32::consts::TAU;
use std::path::Path;

use anyhow::{Result, bail};
use bodycast_figure::{Gesture, PEOPLE};
use bodycast_model::math::turn_degrees;
use bodycast_model::{Bone, CodedPose, Pose, Quat, Side, Skeleton, TimedPose, Vec3};
use bodycast_motion::Retargeter;
use bodycast_protocol::pose::PoseEncoder;

use crate::motion_sources::{Clips, open_clips};

/// Sixteen seconds: whole gestures, and whole groups of poses.
const FRAMES: usize = 480;
const STRIDES: f32 = 12.0;
/// Metres, which makes a stroll of 0.4 m/s.
const RADIUS: f32 = 1.0;

/// Each pose, and where its hips are.
pub struct Walk(Vec<(CodedPose, Vec3)>);

impl Walk {
    pub fn several(skeleton: &Skeleton, clip: Option<&Path>) -> Result<Vec<Self>> {
        let Some(clip) = clip else {
            let strolling = |gesture: Gesture| {
                Self::of(skeleton, |time| stride(skeleton, gesture.pose(skeleton, time), time))
            };
            return PEOPLE.iter().map(|person| strolling(person.gesture)).collect();
        };
        let Clips::Bodies(mut bodies) = open_clips(clip, true)? else {
            bail!("{}: holds only a face; give a clip of a body", clip.display())
        };
        let clip = bodies.remove(0);
        let mut retargeter = Retargeter::new(skeleton.clone());
        let frame_at = |time: f64| clip.frame(clip.number_at(time)).expect("a repeating clip has no end");
        Ok(vec![Self::of(skeleton, |time| retargeter.handle_frame(&frame_at(time)).pose)?])
    }

    pub fn pose(&self, frame: usize) -> &(CodedPose, Vec3) {
        &self.0[frame % self.0.len()]
    }

    fn of(skeleton: &Skeleton, mut perform: impl FnMut(f64) -> Pose) -> Result<Self> {
        let mut encoder = PoseEncoder::new(skeleton);
        let mut poses = Vec::new();
        for frame in 0..FRAMES {
            let time = frame as f64 * TimedPose::INTERVAL;
            let mut pose = perform(time);
            let turn = Quat::from_scaled_axis(Vec3::y() * TAU * frame as f32 / FRAMES as f32);
            pose.hips = turn * Vec3::new(-RADIUS, pose.hips.y, 0.0) + Vec3::x() * RADIUS;
            pose.rotations[Bone::HIPS] = turn * pose.rotations[Bone::HIPS];
            poses.extend(encoder.encode(&TimedPose { time, pose })?.map(|coded| (coded, pose.hips)));
        }
        Ok(Self(poses))
    }
}

fn stride(skeleton: &Skeleton, mut pose: Pose, time: f64) -> Pose {
    for side in Side::BOTH {
        let (forward, lifting) =
            (TAU * STRIDES * (time / TimedPose::INTERVAL) as f32 / FRAMES as f32).sin_cos();
        pose.rotations[side.upper_leg()] = turn_degrees(-14.0 * side.sign() * forward - 5.0, 0.0, 0.0);
        pose.rotations[side.lower_leg()] =
            turn_degrees(8.0 + 35.0 * (side.sign() * lifting).max(0.0).powi(2), 0.0, 0.0);
    }
    skeleton.stand(&mut pose);
    pose
}
