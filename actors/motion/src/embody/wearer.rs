//! The whole body of someone in a headset. It has their head and hands; a tracker or a guess has the rest.

use bodycast_model::math::{ease, grounded, heading, smoothstep, wrapped, yaw};
use bodycast_model::{Bone, Headset, Pose, Posture, Quat, Rigid, RigidExt, Side, Skeleton, Vec3, limits};

use super::arms::Arm;
use super::gait::{Foot, Gait, stand_on};
use super::{standing, trunk};

/// Seconds over which a tracker's idea of forward is brought into line with the headset's.
const ALIGNING: f32 = 8.0;
/// Metres that the body sinks while a thumbstick moves it, so that its legs can take a stride.
const STRIDE_DIP: f32 = 0.04;

#[derive(Default)]
pub struct Wearer {
    facing: Option<f32>,
    /// Radians from a tracker's forward to the headset's, and for how long that has been averaged.
    alignment: (f32, f32),
    /// How much the thumbstick has the legs.
    gliding: f32,
    arms: [Arm; 2],
}

impl Wearer {
    /// A snap turn takes the body with it.
    pub fn handle_turn(&mut self, radians: f32) {
        self.facing = self.facing.map(|facing| facing + radians);
    }

    /// `velocity` is the thumbstick's part in their movement.
    pub fn handle_headset(
        &mut self,
        skeleton: &Skeleton,
        elapsed: f32,
        headset: &Headset,
        velocity: Vec3,
        tracked: Option<Pose>,
        gait: &mut Gait,
    ) -> Pose {
        self.gliding += (smoothstep(0.1, 0.8, velocity.norm()) - self.gliding) * ease(elapsed, 0.12);
        let head = headset.eyes.apply(-skeleton.eyes()) - Vec3::y() * STRIDE_DIP * self.gliding;
        let head = Rigid::at(head, headset.eyes.rotation);
        let posture =
            tracked.map(|tracked| self.align(skeleton, elapsed, &tracked, &head)).or(headset.posture);
        let facing = posture.map_or_else(
            || trunk::follow(self.facing, elapsed, headset, gait.speed()),
            |posture| heading(posture.hips),
        );
        self.facing = Some(facing);

        let mut pose = tracked.unwrap_or_else(|| standing(skeleton));
        let guessed = || trunk::guess(skeleton, &head, facing, gait.hips_turn());
        trunk::hang(
            skeleton,
            &mut pose,
            &head,
            posture.map_or_else(guessed, |posture| [posture.hips, posture.chest]),
        );

        let chest = skeleton.forward_kinematics(&pose)[Bone::UPPER_CHEST];
        for (index, (side, arm)) in Side::BOTH.into_iter().zip(&mut self.arms).enumerate() {
            arm.handle_hand(elapsed, &chest, headset.hands[index]);
            arm.pose(skeleton, side, &chest, posture.map(|posture| posture.elbows[index]), &mut pose);
        }

        let mut feet = gait.handle_body(skeleton, elapsed, pose.hips, facing);
        for (foot, (knee, ankle)) in
            feet.iter_mut().zip(posture.and_then(|posture| posture.legs).into_iter().flatten())
        {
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
        let (world, (turn, averaged)) = (skeleton.forward_kinematics(tracked), &mut self.alignment);
        *averaged = (*averaged + elapsed).min(ALIGNING);
        *turn += wrapped(heading(head.rotation) - heading(world[Bone::HEAD].rotation) - *turn)
            * (elapsed / *averaged).min(1.0);
        let shift = grounded(head.origin() - yaw(*turn) * world[Bone::HEAD].origin());
        let aligned = |bone: Bone| Rigid::at(shift, yaw(*turn)) * world[bone];
        Posture {
            hips: aligned(Bone::HIPS).rotation,
            chest: aligned(Bone::UPPER_CHEST).rotation,
            elbows: Side::BOTH.map(|side| aligned(side.lower_arm()).origin()),
            legs: Some(Side::BOTH.map(|side| (aligned(side.lower_leg()).origin(), aligned(side.foot())))),
        }
    }
}
