//! The whole body of someone in a headset. It has their head and hands; a tracker or a guess has the rest.

use bodycast_model::math::{ease, grounded, heading, wrapped, yaw};
use bodycast_model::{Bone, Headset, Pose, Posture, Quat, Rigid, RigidExt, Side, Skeleton, Vec3, limits};
use bodycast_schemas::constants::ik;

use super::arm::Arm;
use super::gait::Gait;
use super::legs::{Foot, stand_on};
use super::trunk::{self, Trunk};
use super::{ramp, standing};

/// Seconds over which a tracker's idea of forward is brought into line with the headset's.
const ALIGNMENT_WINDOW: f32 = 8.0;

#[derive(Default)]
pub struct HeadsetSolver {
    facing: Option<f32>,
    /// Radians from a tracker's forward to the headset's.
    alignment: f32,
    /// Seconds over which that has been averaged.
    aligned_for: f32,
    /// How much the thumbstick has the legs.
    gliding: f32,
    arms: [Arm; 2],
}

impl HeadsetSolver {
    /// A snap turn takes the body with it.
    pub fn handle_turn(&mut self, radians: f32) {
        self.facing = self.facing.map(|facing| facing + radians);
    }

    /// `speed` is the thumbstick's part in their movement.
    pub fn handle_headset(
        &mut self,
        skeleton: &Skeleton,
        elapsed: f32,
        headset: &Headset,
        speed: f32,
        tracked: Option<Pose>,
        gait: &mut Gait,
    ) -> Pose {
        self.gliding += (ramp(ik::STICK_SPEED_RAMP, speed) - self.gliding) * ease(elapsed, ik::TAKEOVER_LAG);
        let head = skeleton.head_under(&headset.eyes) - Vec3::y() * ik::STRIDE_DIP * self.gliding;
        let head = Rigid::at(head, headset.eyes.rotation);
        let posture =
            tracked.map(|tracked| self.align(skeleton, elapsed, &tracked, &head)).or(headset.posture);
        let facing = posture.map_or_else(
            || trunk::follow(self.facing, elapsed, headset, gait.speed()),
            |posture| heading(posture.hips),
        );
        self.facing = Some(facing);

        let mut pose = tracked.unwrap_or_else(|| standing(skeleton));
        let trunk = match posture {
            Some(Posture { hips, chest, .. }) => Trunk { hips, chest },
            None => trunk::estimate(skeleton, &head, facing, gait.hips_turn()),
        };
        trunk::hang(skeleton, &mut pose, &head, trunk);

        let chest = skeleton.forward_kinematics(&pose)[Bone::UPPER_CHEST];
        for (index, (side, arm)) in Side::BOTH.into_iter().zip(&mut self.arms).enumerate() {
            arm.handle_hand(elapsed, &chest, headset.hands[index]);
            arm.pose(skeleton, side, &chest, posture.map(|posture| posture.elbows[index]), &mut pose);
        }

        let mut feet = gait.handle_hips(skeleton, elapsed, pose.hips, facing);
        let tracked_legs = posture.and_then(|posture| posture.legs);
        for (foot, (knee, ankle)) in feet.iter_mut().zip(tracked_legs.into_iter().flatten()) {
            // A straight leg's knee says nothing, so its foot has a small say too.
            let bend = knee - (pose.hips + ankle.origin()) / 2.0 + ankle.rotation * Vec3::z() * 0.1;
            *foot = Foot {
                ankle: ankle.lerp_slerp(&foot.ankle, self.gliding),
                knee: bend.lerp(&foot.knee, self.gliding),
                toes: Quat::identity().nlerp(&foot.toes, self.gliding),
            };
        }
        stand_on(skeleton, &mut pose, &feet);
        limits::clamp(&mut pose);
        pose
    }

    /// The two devices know nothing of each other, but on average a person faces the way that they look.
    fn align(&mut self, skeleton: &Skeleton, elapsed: f32, tracked: &Pose, head: &Rigid) -> Posture {
        let world = skeleton.forward_kinematics(tracked);
        self.aligned_for = (self.aligned_for + elapsed).min(ALIGNMENT_WINDOW);
        let error = wrapped(heading(head.rotation) - heading(world[Bone::HEAD].rotation) - self.alignment);
        self.alignment += error * (elapsed / self.aligned_for).min(1.0);
        let turn = yaw(self.alignment);
        let shift = grounded(head.origin() - turn * world[Bone::HEAD].origin());
        let aligned = |bone: Bone| Rigid::at(shift, turn) * world[bone];
        Posture {
            hips: aligned(Bone::HIPS).rotation,
            chest: aligned(Bone::UPPER_CHEST).rotation,
            elbows: Side::BOTH.map(|side| aligned(side.lower_arm()).origin()),
            legs: Some(Side::BOTH.map(|side| (aligned(side.lower_leg()).origin(), aligned(side.foot())))),
        }
    }
}
