//! Kinect's joint positions become bone rotations. Only directions are taken from the tracker, so the
//! avatar keeps its own proportions.

use bodycast_model::math::{across, aim, arc, blend, smoothstep};
use bodycast_model::{
    BONE_COUNT, Bone, Joint, Limb, PerBone, Pose, Quat, Side, Skeleton, TimedPose, TrackedBody, TrackedFrame,
    Tracking, Vec3,
};

use crate::filter::JointFilter;
use crate::level::Leveller;

/// How much of the head's and the hands' tracked tilt is shown: both joints are short and noisy.
const HEAD_TRUST: f32 = 0.7;
const HAND_TRUST: f32 = 0.6;
/// The share of an arm's rise above level that the collarbone takes.
const SHRUG: f32 = 0.3;

type Rotations = PerBone<Option<Quat>>;

pub struct Retargeter {
    skeleton: Skeleton,
    filter: JointFilter,
    leveller: Leveller,
    /// Where the hips were first seen, and the avatar's size as a share of the person's.
    start: Option<(Vec3, f32)>,
}

impl Retargeter {
    pub fn new(skeleton: Skeleton) -> Self {
        Self { skeleton, filter: JointFilter::default(), leveller: Leveller::default(), start: None }
    }

    pub fn handle_frame(&mut self, frame: &TrackedFrame) -> TimedPose {
        let tilted = self.filter.handle_frame(frame);
        let level_from_sensor = self.leveller.handle_body(&tilted);
        let (start, scale) = *self.start.get_or_insert_with(|| {
            let leg = |side: Side| {
                [Joint::Hip, Joint::Ankle].map(|end| (tilted[end(side)] - tilted[Joint::Knee(side)]).norm())
            };
            let legs: f32 = Side::BOTH.map(leg).as_flattened().iter().sum();
            (tilted[Joint::SpineBase], (2.0 * self.skeleton.leg_length() / legs.max(0.1)).clamp(0.5, 1.5))
        });
        let body = tilted.map(|joint| level_from_sensor * (joint - start));

        let mut world = PerBone([None; BONE_COUNT]);
        let (hips, chest) = turn_trunk(&body, &mut world);
        for side in Side::BOTH {
            self.turn_arm(&body, side, chest, &mut world);
            self.turn_leg(&body, side, hips, &mut world);
        }
        let mut pose = Pose::from_world_rotations(body[Joint::SpineBase] * scale, &world);
        self.skeleton.stand(&mut pose);
        TimedPose { time: frame.time, pose }
    }

    fn turn_arm(&self, body: &TrackedBody, side: Side, chest: Quat, world: &mut Rotations) {
        let [shoulder, upper, lower, hand] = side.arm();
        let joints =
            chain(body, [Joint::Shoulder, Joint::Elbow, Joint::Wrist].map(|joint| joint(side)), chest);
        let rise = (chest.inverse() * (joints[1] - joints[0]))
            .try_normalize(1e-6)
            .map_or(0.0, |arm| arm.y.clamp(0.0, 1.0).asin());
        world[shoulder] = Some(chest * Quat::from_scaled_axis(Vec3::z() * side.sign() * SHRUG * rise));
        let limb =
            Limb { rest: [lower, hand].map(|bone| self.skeleton.offsets[bone]), bends_toward: Vec3::z() };
        let [upper_turn, lower_turn] = limb.solve(chest, joints);
        (world[upper], world[lower]) = (Some(upper_turn), Some(lower_turn));
        if body.state(Joint::Hand(side)) != Tracking::Lost {
            let (forearm, palm) = (joints[2] - joints[1], body[Joint::Hand(side)] - joints[2]);
            world[hand] = Some(blend(lower_turn, arc(forearm, palm) * lower_turn, HAND_TRUST));
        }
    }

    fn turn_leg(&self, body: &TrackedBody, side: Side, hips: Quat, world: &mut Rotations) {
        let [upper, lower, foot, _] = side.leg();
        let joints = chain(body, [Joint::Hip, Joint::Knee, Joint::Ankle].map(|joint| joint(side)), hips);
        let limb =
            Limb { rest: [lower, foot].map(|bone| self.skeleton.offsets[bone]), bends_toward: -Vec3::z() };
        let [upper_turn, lower_turn] = limb.solve(hips, joints);
        // Kinect's foot joint is mostly noise: a foot lies flat on the floor, and follows the shin off it.
        let flat = aim((Vec3::y(), Vec3::x()), (Vec3::y(), across(upper_turn * Vec3::x(), Vec3::y())));
        let lifted = smoothstep(0.06, 0.2, joints[2].y - body[Joint::Ankle(side.other())].y);
        (world[upper], world[lower], world[foot]) =
            (Some(upper_turn), Some(lower_turn), Some(blend(flat, lower_turn, lifted)));
    }
}

/// Returns the turn of the hips and of the upper chest.
fn turn_trunk(body: &TrackedBody, world: &mut Rotations) -> (Quat, Quat) {
    let upright = |up: Vec3, left: Vec3| aim((Vec3::y(), Vec3::x()), (up, left));
    let spine = body[Joint::SpineMid] - body[Joint::SpineBase];
    let hips = upright(spine, body.leftward(Joint::Hip));
    let chest = upright(body[Joint::SpineShoulder] - body[Joint::SpineMid], body.leftward(Joint::Shoulder));
    let head =
        blend(chest, upright(body[Joint::Head] - body[Joint::SpineShoulder], chest * Vec3::x()), HEAD_TRUST);
    let turns =
        [hips, blend(hips, chest, 0.3), blend(hips, chest, 0.7), chest, blend(chest, head, 0.6), head];
    Bone::all().zip(turns).for_each(|(bone, turn)| world[bone] = Some(turn));
    (hips, chest)
}

/// A limb's joints, of which any that is lost hangs straight down from the one before.
fn chain(body: &TrackedBody, joints: [Joint; 3], trunk: Quat) -> [Vec3; 3] {
    let mut positions = joints.map(|joint| body[joint]);
    for slot in 1..3 {
        if body.state(joints[slot]) == Tracking::Lost {
            positions[slot] = positions[slot - 1] - trunk * Vec3::y() * 0.3;
        }
    }
    positions
}

#[cfg(test)]
mod tests {
    use bodycast_figure::{Gesture, track};
    use bodycast_model::RigidExt;
    use bodycast_model::math::turn_degrees;

    use super::*;

    /// A tall person's gesture, seen by a sensor tilted by `tilt` degrees, shown on a small avatar.
    fn retargeted(gesture: Gesture, tilt: f32) -> (PerBone<bodycast_model::Rigid>, Skeleton, Pose) {
        let (person, avatar) = (Skeleton::of_height(1.9), Skeleton::of_height(1.3));
        let truth = person.locate(&gesture.pose(&person, 1.0));
        let body =
            track(&truth).map(|joint| turn_degrees(tilt, 0.0, 0.0) * (joint - Vec3::new(0.2, 1.0, 2.5)));
        (truth, avatar.clone(), Retargeter::new(avatar).handle_frame(&TrackedFrame { time: 0.0, body }).pose)
    }

    #[test]
    fn limbs_point_as_the_persons_do_whatever_the_sensors_tilt() {
        for (gesture, tilt) in [(Gesture::Wave, 0.0), (Gesture::Wave, 20.0), (Gesture::Talk, -15.0)] {
            let (truth, avatar, pose) = retargeted(gesture, tilt);
            let shown = avatar.locate(&pose);
            for bone in Side::BOTH
                .into_iter()
                .flat_map(|side| [side.lower_arm(), side.hand(), side.lower_leg(), side.foot()])
            {
                let [wanted, got] = [&truth, &shown]
                    .map(|world| world[bone].origin() - world[bone.parent().unwrap()].origin());
                assert!(wanted.angle(&got).to_degrees() < 3.0, "{bone:?} in {gesture:?}");
            }
        }
    }

    #[test]
    fn the_avatar_stands_on_the_floor_within_its_joint_limits() {
        for gesture in [Gesture::Wave, Gesture::Talk, Gesture::Dance] {
            let (_, avatar, pose) = retargeted(gesture, 10.0);
            assert!(avatar.floor_clearance(&avatar.locate(&pose)).abs() < 1e-4);
            assert!(bodycast_model::limits::excess(&pose) < 0.01, "{gesture:?}");
        }
    }

    #[test]
    fn a_collapsed_skeleton_still_gives_a_finite_pose() {
        for state in [Tracking::Lost, Tracking::Tracked] {
            let frame = TrackedFrame { time: 0.0, body: TrackedBody::blank(state) };
            assert!(Retargeter::new(Skeleton::of_height(1.7)).handle_frame(&frame).pose.is_finite());
        }
    }
}
