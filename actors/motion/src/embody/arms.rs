//! Arms that reach for tracked hands.

use bodycast_model::math::{arc, blend, minimum_jerk, smoothstep, unit_or};
use bodycast_model::{Bone, Pose, Quat, Rigid, RigidExt, Side, Skeleton, TrackedHand, Vec3, limits};

use super::fingers::pose_fingers;
use super::reach::reach;

/// Seconds that an arm takes to rise to a hand that has been found, and to sink when it is lost.
const RISE: f32 = 0.15;
const SINK: f32 = 0.9;
/// Where a left elbow likes to be, in the chest's space: down, and a little out and back.
const ELBOW: Vec3 = Vec3::new(0.35, -1.0, -0.5);
/// Radians round the line from shoulder to hand, tried in turn until the shoulder is within its limits.
const SWIVELS: [f32; 11] = [0.0, 0.2, -0.2, 0.4, -0.4, 0.7, -0.7, 1.1, -1.1, 1.6, -1.6];

#[derive(Default)]
pub struct Arm {
    /// As it was last seen, in the chest's space.
    hand: Option<TrackedHand>,
    presence: f32,
}

impl Arm {
    pub fn handle_hand(&mut self, elapsed: f32, chest: &Rigid, hand: Option<TrackedHand>) {
        self.presence =
            (self.presence + if hand.is_some() { elapsed / RISE } else { -elapsed / SINK }).clamp(0.0, 1.0);
        self.hand =
            hand.map(|hand| TrackedHand { wrist: chest.inverse() * hand.wrist, ..hand }).or(self.hand);
    }

    /// While the hand is lost, the arm stays as `pose` has it. `elbow` is where a tracker sees that.
    pub fn pose(&self, skeleton: &Skeleton, side: Side, chest: &Rigid, elbow: Option<Vec3>, pose: &mut Pose) {
        let Some(hand) = self.hand.filter(|_| self.presence > 0.0) else { return };
        let (mut reaching, [shoulder, upper, lower, end]) = (*pose, side.arm());
        reaching.rotations[shoulder] = shrug(skeleton, side, hand.wrist.origin());
        let collar = Rigid::at(skeleton.offsets[shoulder], reaching.rotations[shoulder]);
        let root = collar.apply(skeleton.offsets[upper]);
        let axis = unit_or(hand.wrist.origin() - root, -Vec3::y());
        // The forearm tends to carry on the line of the hand, so the elbow lies away from the fingers and the thumb.
        let natural = Vec3::new(ELBOW.x * side.sign(), ELBOW.y, ELBOW.z)
            - hand.wrist.rotation * Vec3::new(0.9 * side.sign(), 0.0, 0.25);
        let pole = elbow.map_or(natural, |elbow| chest.unapply(elbow) - root + 0.02 * natural);
        let mut is_allowed = |swivel: f32| {
            reach(
                skeleton,
                &mut reaching,
                [upper, lower, end],
                &collar,
                &hand.wrist,
                Quat::from_scaled_axis(axis * swivel) * pole,
            );
            limits::beyond(upper, reaching.rotations[upper]) <= 0.0
        };
        if !SWIVELS.into_iter().any(&mut is_allowed) {
            is_allowed(0.0);
        }
        reaching.twist_forearm_with_hand(side);
        pose_fingers(skeleton, side, &hand.fingers, &mut reaching);
        for bone in Bone::all().filter(|bone| bone.is_under(shoulder)) {
            pose.rotations[bone] =
                blend(pose.rotations[bone], reaching.rotations[bone], minimum_jerk(self.presence));
        }
    }
}

/// A collar bone follows a hand that reaches far or high, and never droops after one that hangs.
fn shrug(skeleton: &Skeleton, side: Side, hand: Vec3) -> Quat {
    let [shoulder, upper, lower, end] = side.arm().map(|bone| skeleton.offsets[bone]);
    let toward = hand - shoulder - upper;
    let stretch = toward.norm() / (lower.norm() + end.norm());
    let pull = Vec3::new(toward.x, toward.y.max(0.0), toward.z) * 0.15 * smoothstep(0.6, 1.1, stretch);
    limits::clamped(side.shoulder(), arc(upper, upper + pull))
}
