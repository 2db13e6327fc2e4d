//! From where the feet are set to how the legs bend.

use bodycast_model::math::yaw;
use bodycast_model::{Bone, Pose, Quat, Rigid, RigidExt, Side, Skeleton, Vec3};
use bodycast_schemas::constants::ik;

use super::ramp;
use super::reach::reach;

#[derive(Clone, Copy, Default)]
pub struct Footprint {
    /// Under the ankle.
    pub spot: Vec3,
    pub facing: f32,
}

#[derive(Clone, Copy)]
pub struct Foot {
    pub ankle: Rigid,
    /// Which way the knee points.
    pub knee: Vec3,
    pub toes: Quat,
}

/// A foot that trails, or is crouched on, rolls onto its toes; one that leads lands on its heel.
pub fn foot_on(
    skeleton: &Skeleton,
    side: Side,
    footprint: Footprint,
    centre: Vec3,
    crouch: f32,
    lift: f32,
) -> Foot {
    let pitch = |radians: f32| Quat::from_scaled_axis(Vec3::x() * radians);
    let turn = yaw(footprint.facing);
    let ahead = (turn.inverse() * (footprint.spot - centre)).z;
    let heel_up = ik::HEEL_RISE * ramp(ik::HEEL_TRAIL_RAMP, ahead).max(ramp(ik::HEEL_CROUCH_RAMP, crouch));
    let toes_up = ik::HEEL_STRIKE * ramp(ik::HEEL_LEAD_RAMP, ahead);
    let to_toes = skeleton.offsets[side.toes()];
    let mut rise = to_toes - pitch(heel_up) * to_toes;
    rise.y += skeleton.rest_position(side.foot()).y + lift;
    Foot {
        ankle: Rigid::at(footprint.spot + turn * rise, turn * pitch(heel_up - toes_up)),
        knee: turn * Vec3::from(ik::KNEE_POLE),
        toes: pitch(-heel_up),
    }
}

/// How far the hips must come down for both legs to reach their feet.
pub fn dip(skeleton: &Skeleton, pose: &Pose, feet: &[Foot; 2]) -> f32 {
    let hips = Rigid::at(pose.hips, pose.rotations[Bone::HIPS]);
    let longest = ik::LONGEST_LEG * skeleton.leg_length();
    let needed = |side: Side| {
        let leg = hips.apply(skeleton.offsets[side.upper_leg()]) - feet[side as usize].ankle.origin();
        leg.y - (longest * longest - leg.xz().norm_squared()).max(0.0).sqrt()
    };
    needed(Side::Left).max(needed(Side::Right)).clamp(0.0, ik::DEEPEST_DIP * longest)
}

pub fn stand_on(skeleton: &Skeleton, pose: &mut Pose, feet: &[Foot; 2]) {
    let hips = Rigid::at(pose.hips, pose.rotations[Bone::HIPS]);
    for (side, foot) in Side::BOTH.into_iter().zip(feet) {
        let [upper, lower, ankle, toes] = side.leg();
        reach(skeleton, pose, [upper, lower, ankle], &hips, &foot.ankle, foot.knee);
        pose.rotations[toes] = foot.toes;
    }
}
