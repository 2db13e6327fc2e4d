//! Kinect's joint positions become bone rotations. Only directions are taken from the tracker, so the
//! avatar keeps its own proportions.

use bodycast_model::math::{across, aim, arc, blend, smoothstep};
use bodycast_model::{
    BONE_COUNT, Bone, Joint, Limb, PerBone, Pose, Quat, Side, Skeleton, TrackedBody, TrackedFrame, Tracking,
    Vec3,
};

use crate::filter::JointFilter;
use crate::hidden::HiddenJoints;
use crate::ik::Trunk;
use crate::leeway::Leeway;
use crate::level::Leveller;
use crate::sides::SideResolver;

/// How much of the head's and the hands' tracked tilt is shown: both joints are short and noisy.
const HEAD_TRUST: f32 = 0.7;
const HAND_TRUST: f32 = 0.6;
/// The share of an arm's rise above level that the collarbone takes.
const SHRUG: f32 = 0.3;

type Rotations = PerBone<Option<Quat>>;

#[derive(Default)]
pub struct JointSolver {
    sides: SideResolver,
    hidden: HiddenJoints,
    filter: JointFilter,
    leveller: Leveller,
    leeway: Leeway,
    /// Where the hips were first seen.
    start: Option<Vec3>,
}

impl JointSolver {
    /// The pose's hips are at the avatar's scale, over a floor of unknown height.
    pub fn handle_frame(&mut self, skeleton: &Skeleton, frame: &TrackedFrame) -> Pose {
        let mut frame = *frame;
        self.sides.handle_body(&mut frame.body);
        let as_read = frame.body;
        self.hidden.handle_body(&mut frame.body);
        let tilted = self.filter.handle_frame(&frame);
        let level_from_sensor = self.leveller.handle_body(&tilted);
        let start = *self.start.get_or_insert(tilted[Joint::SpineBase]);
        let scale = (skeleton.leg_length() / self.hidden.leg_length(&tilted).max(0.1)).clamp(0.3, 2.0);
        let body = tilted.map(|joint| level_from_sensor * (joint - start));

        let mut world = PerBone([None; BONE_COUNT]);
        let Trunk { hips, chest } = turn_trunk(&body, &mut world);
        for side in Side::BOTH {
            turn_arm(skeleton, &body, side, chest, &mut world);
            turn_leg(skeleton, &body, side, hips, &mut world);
        }
        let mut pose = Pose::from_world_rotations(body[Joint::SpineBase] * scale, &world);
        self.leeway.handle_pose(frame.time, &mut pose, |bone| is_seen(&as_read, bone));
        pose
    }
}

/// Whether the joint that shows where that bone points was tracked, rather than guessed.
fn is_seen(body: &TrackedBody, bone: Bone) -> bool {
    let mut ends = Side::BOTH.into_iter().flat_map(|side| {
        [
            (side.upper_arm(), Joint::Elbow(side)),
            (side.lower_arm(), Joint::Wrist(side)),
            (side.upper_leg(), Joint::Knee(side)),
            (side.lower_leg(), Joint::Ankle(side)),
        ]
    });
    let end = ends.find(|&(own, _)| own == bone).map(|(_, end)| end);
    body.state(end.unwrap_or(Joint::SpineShoulder)) == Tracking::Tracked
}

fn turn_arm(skeleton: &Skeleton, body: &TrackedBody, side: Side, chest: Quat, world: &mut Rotations) {
    let [shoulder, upper, lower, hand] = side.arm();
    let joints = chain(body, [Joint::Shoulder, Joint::Elbow, Joint::Wrist].map(|joint| joint(side)));
    let rise = (chest.inverse() * (joints[1] - joints[0]))
        .try_normalize(1e-6)
        .map_or(0.0, |arm| arm.y.clamp(0.0, 1.0).asin());
    world[shoulder] = Some(chest * Quat::from_scaled_axis(Vec3::z() * side.sign() * SHRUG * rise));
    let limb = Limb { rest: [lower, hand].map(|bone| skeleton.offsets[bone]), bends_toward: Vec3::z() };
    let [upper_turn, lower_turn] = limb.solve(chest, joints);
    world[upper] = Some(upper_turn);
    world[lower] = Some(lower_turn);
    if body.state(Joint::Hand(side)) != Tracking::Lost {
        let forearm = joints[2] - joints[1];
        let palm = body[Joint::Hand(side)] - joints[2];
        world[hand] = Some(blend(lower_turn, arc(forearm, palm) * lower_turn, HAND_TRUST));
    }
}

fn turn_leg(skeleton: &Skeleton, body: &TrackedBody, side: Side, hips: Quat, world: &mut Rotations) {
    let [upper, lower, foot, _] = side.leg();
    let joints = chain(body, [Joint::Hip, Joint::Knee, Joint::Ankle].map(|joint| joint(side)));
    let limb = Limb { rest: [lower, foot].map(|bone| skeleton.offsets[bone]), bends_toward: -Vec3::z() };
    let [upper_turn, lower_turn] = limb.solve(hips, joints);
    // Kinect's foot joint is mostly noise: a foot lies flat on the floor, and follows the shin off it.
    let flat = aim((Vec3::y(), Vec3::x()), (Vec3::y(), across(upper_turn * Vec3::x(), Vec3::y())));
    let has_ankles = Side::BOTH.iter().all(|&side| body.state(Joint::Ankle(side)) != Tracking::Lost);
    let above_other = joints[2].y - body[Joint::Ankle(side.other())].y;
    let lifted = if has_ankles { smoothstep(0.06, 0.2, above_other) } else { 0.0 };
    // No ankle bends enough to keep it flat when kneeling, in the splits or upside down.
    let tipped = smoothstep(0.65, 0.35, (lower_turn * Vec3::y()).y);
    world[upper] = Some(upper_turn);
    world[lower] = Some(lower_turn);
    world[foot] = Some(blend(flat, lower_turn, lifted.max(tipped)));
}

fn turn_trunk(body: &TrackedBody, world: &mut Rotations) -> Trunk {
    let upright = |up: Vec3, left: Vec3| aim((Vec3::y(), Vec3::x()), (up, left));
    let spine = body[Joint::SpineMid] - body[Joint::SpineBase];
    let has_hips = Side::BOTH.iter().all(|&side| body.state(Joint::Hip(side)) != Tracking::Lost);
    let hips = upright(spine, body.leftward(if has_hips { Joint::Hip } else { Joint::Shoulder }));
    let chest = upright(body[Joint::SpineShoulder] - body[Joint::SpineMid], body.leftward(Joint::Shoulder));
    let head =
        blend(chest, upright(body[Joint::Head] - body[Joint::SpineShoulder], chest * Vec3::x()), HEAD_TRUST);
    let turns =
        [hips, blend(hips, chest, 0.3), blend(hips, chest, 0.7), chest, blend(chest, head, 0.6), head];
    for (bone, turn) in Bone::all().zip(turns) {
        world[bone] = Some(turn);
    }
    Trunk { hips, chest }
}

/// A limb's joints, of which any that is lost hangs straight down from the one before.
fn chain(body: &TrackedBody, joints: [Joint; 3]) -> [Vec3; 3] {
    let mut positions = joints.map(|joint| body[joint]);
    for slot in 1..3 {
        if body.state(joints[slot]) == Tracking::Lost {
            positions[slot] = positions[slot - 1] - Vec3::y() * 0.3;
        }
    }
    positions
}
