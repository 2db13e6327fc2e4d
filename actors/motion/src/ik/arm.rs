//! Arms that reach for tracked hands.

use bodycast_model::math::{arc, blend, minimum_jerk, unit_or};
use bodycast_model::{Bone, Pose, Quat, Rigid, RigidExt, Side, Skeleton, TrackedHand, Vec3, limits};
use bodycast_schemas::constants::ik;

use super::fingers::pose_fingers;
use super::ramp;
use super::reach::reach;

/// So little that it decides only when a tracked arm is straight.
const NATURAL_POLE_WEIGHT: f32 = 0.02;

#[derive(Default)]
pub struct Arm {
    /// As it was last seen, in the chest's space.
    hand: Option<TrackedHand>,
    /// How much of the arm's pose comes from the hand.
    weight: f32,
}

impl Arm {
    pub fn handle_hand(&mut self, elapsed: f32, chest: &Rigid, hand: Option<TrackedHand>) {
        let change = if hand.is_some() { elapsed / ik::ARM_RISE } else { -elapsed / ik::ARM_SINK };
        self.weight = (self.weight + change).clamp(0.0, 1.0);
        if let Some(hand) = hand {
            self.hand = Some(TrackedHand { wrist: chest.inverse() * hand.wrist, ..hand });
        }
    }

    /// While the hand is lost, the arm stays as `pose` has it. `elbow` is where a tracker sees that.
    pub fn pose(&self, skeleton: &Skeleton, side: Side, chest: &Rigid, elbow: Option<Vec3>, pose: &mut Pose) {
        let Some(hand) = self.hand.filter(|_| self.weight > 0.0) else { return };
        let mut reaching = *pose;
        let [shoulder, upper, lower, end] = side.arm();
        reaching.rotations[shoulder] = shrug(skeleton, side, hand.wrist.origin());
        let collar = Rigid::at(skeleton.offsets[shoulder], reaching.rotations[shoulder]);
        let root = collar.apply(skeleton.offsets[upper]);
        let axis = unit_or(hand.wrist.origin() - root, -Vec3::y());
        let on_side = |[x, y, z]: [f32; 3]| Vec3::new(x * side.sign(), y, z);
        let natural = on_side(ik::ELBOW_POLE) - hand.wrist.rotation * on_side(ik::HAND_POLE);
        let pole = elbow.map_or(natural, |elbow| chest.unapply(elbow) - root + NATURAL_POLE_WEIGHT * natural);
        let mut is_allowed = |swivel: f32| {
            let pole = Quat::from_scaled_axis(axis * swivel) * pole;
            reach(skeleton, &mut reaching, [upper, lower, end], &collar, &hand.wrist, pole);
            limits::beyond(upper, reaching.rotations[upper]) <= 0.0
        };
        if !ik::SWIVELS.into_iter().any(&mut is_allowed) {
            is_allowed(0.0);
        }
        reaching.twist_forearm_with_hand(side);
        pose_fingers(skeleton, side, &hand.fingers, &mut reaching);
        for bone in Bone::all().filter(|bone| bone.is_under(shoulder)) {
            pose.rotations[bone] =
                blend(pose.rotations[bone], reaching.rotations[bone], minimum_jerk(self.weight));
        }
    }
}

/// A collar bone follows a hand that reaches far or high, and never droops after one that hangs.
fn shrug(skeleton: &Skeleton, side: Side, hand: Vec3) -> Quat {
    let [shoulder, upper, lower, end] = side.arm().map(|bone| skeleton.offsets[bone]);
    let toward = hand - shoulder - upper;
    let stretch = toward.norm() / (lower.norm() + end.norm());
    let pull = Vec3::new(toward.x, toward.y.max(0.0), toward.z) * ik::SHRUG * ramp(ik::SHRUG_RAMP, stretch);
    limits::clamped(side.shoulder(), arc(upper, upper + pull))
}
