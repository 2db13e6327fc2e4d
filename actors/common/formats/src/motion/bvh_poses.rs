//! A BVH skeleton's motion as turns from our T-pose.
//!
//! The zero pose may be no body shape at all, so little is taken from it: each bone's own axes are
//! found from where the body stands in its first moments, and limbs are aimed at their joints afresh.
//! A zero pose that does stand upright is preferred for the trunk and legs, since a clip may begin in any pose.

use bodycast_model::math::{aim, arc, blend, smoothstep};
use bodycast_model::{
    BONE_COUNT, Bone, Finger, Limb, MotionFrame, PerBone, Pose, Quat, Rigid, RigidExt, Side, Skeleton,
    TimedPose, Vec3,
};

use super::bvh::{Bvh, BvhJoint};
use super::bvh_legs::add_legs;
use super::heights;
use super::up_axis::{SAMPLES, Survey, nearest_axis};
use crate::humanoid::{Mapping, TreeNode, identify};

/// Seconds in which each foot is looked for flat on the floor.
const CALIBRATION_WINDOW: f64 = 1.0;
/// Frame 0 is often a reference pose, which resampling smears over up to this many seconds.
const OPENING: f64 = 0.1;
/// A reference pose shows as a leap, of this many leg lengths a second beyond the motion that follows.
const LEAP_SPEED: f32 = 4.0;
/// Radians within which a trunk bone's axes are taken to be exactly the file's.
const SNAP: f32 = 0.7;
/// Radians from the zero pose beyond which a foot was not flat in those first moments.
const NOT_FLAT: f32 = 0.5;
/// Radians of bend between which a knee begins to show its hinge. Up to there it may be bending sideways.
const KNEE_HINGE: [f32; 2] = [0.55, 0.95];

pub fn frames_of(mut bvh: Bvh) -> Result<Vec<MotionFrame>, String> {
    let last = bvh.frames.len() - 1;
    let mapping =
        mapping_of(&bvh).or_else(|| add_legs(&mut bvh, last.min(1)).and_then(|()| mapping_of(&bvh)));
    let opening: Vec<_> = (0..=((OPENING / bvh.frame_time) as usize).max(2))
        .map(|frame| bvh.forward_kinematics(frame.min(last)))
        .collect();
    let mut skeleton = BvhHumanoid {
        bvh: &bvh,
        mapping: mapping.ok_or(
            "its skeleton is not a humanoid's: it has neither two arms and two legs, nor named hands",
        )?,
        upright: Quat::identity(),
    };

    let length = |bone: Bone| {
        (skeleton.at(&opening[1], bone) - skeleton.at(&opening[1], bone.parent().unwrap_or(bone))).norm()
    };
    let leg_length = Some(length(Side::Left.lower_leg()) + length(Side::Left.foot()))
        .filter(|length| length.is_normal())
        .ok_or("its legs have no length")?;
    let leap = |from: usize| {
        opening[from]
            .iter()
            .zip(&opening[from + 1])
            .map(|(a, b)| (a.origin() - b.origin()).norm())
            .fold(0.0, f32::max)
    };
    let usual = 2.0 * leap(opening.len() - 2) + LEAP_SPEED * leg_length * bvh.frame_time as f32;
    let first = (0..opening.len() - 2).take_while(|&frame| leap(frame) > usual).count();
    let early: Vec<usize> =
        (first..=last.min(first + (CALIBRATION_WINDOW / bvh.frame_time) as usize)).collect();
    let sampled = (first..=last.max(first)).step_by(bvh.frames.len().div_ceil(SAMPLES));
    let frames = sampled.map(|frame| bvh.forward_kinematics(frame.min(last))).collect();
    let survey = Survey { mapping: &skeleton.mapping, frames, leg_length };
    let zero_pose = bvh.zero_pose(last.min(1));
    let up = survey.up(&zero_pose);
    let path_turn = arc(survey.up_of_path(up), up);
    skeleton.upright = skeleton.facing_forward(&opening[first], up);

    let early: Vec<_> = early.iter().map(|&frame| skeleton.forward_kinematics(frame)).collect();
    let mut axes = skeleton.calibrate(&early, skeleton.stood_up(&zero_pose).as_deref());
    let mut poses = Vec::new();
    let mut root_heights = Vec::new();
    for frame in 0..=last {
        let world = skeleton.forward_kinematics(frame.max(first));
        let root = skeleton.at(&world, Bone::HIPS);
        let on_path = skeleton.upright * (path_turn * (skeleton.upright.inverse() * root));
        let mut pose = skeleton.pose(&world, &mut axes);
        pose.hips += on_path - root;
        poses.push(TimedPose { time: frame as f64 * bvh.frame_time, pose });
        root_heights.push(on_path.y);
    }
    Ok(heights::frames_of(poses, &root_heights, leg_length))
}

/// From the zero pose if that stands, since crossed legs or arms would mislead.
fn mapping_of(bvh: &Bvh) -> Option<Mapping> {
    let node = |(joint, placed): (&BvhJoint, &Rigid)| TreeNode {
        name: joint.name.clone(),
        parent: joint.parent,
        position: placed.origin(),
        deforms: true,
    };
    let identified = |world: &[Rigid]| identify(&bvh.joints.iter().zip(world).map(node).collect::<Vec<_>>());
    let frame = 1.min(bvh.frames.len() - 1);
    let zero_pose = bvh.zero_pose(frame);
    let stands = |&mapping: &Mapping| {
        BvhHumanoid { bvh, mapping, upright: Quat::identity() }.stood_up(&zero_pose).is_some()
    };
    identified(&zero_pose).filter(stands).or_else(|| identified(&bvh.forward_kinematics(frame)))
}

/// For each bone, the turn from our T-pose's axes to those that the file gives it.
type Axes = PerBone<Option<Quat>>;

struct BvhHumanoid<'a> {
    bvh: &'a Bvh,
    mapping: Mapping,
    /// From the file's space to ours.
    upright: Quat,
}

impl BvhHumanoid<'_> {
    fn forward_kinematics(&self, frame: usize) -> Vec<Rigid> {
        self.bvh.forward_kinematics(frame).into_iter().map(|placed| self.upright * placed).collect()
    }

    fn at(&self, world: &[Rigid], bone: Bone) -> Vec3 {
        self.mapping[bone].map_or(Vec3::zeros(), |node| world[node].origin())
    }

    /// From a bone to the middle of its children.
    fn onward(&self, world: &[Rigid], bone: Bone) -> Option<Vec3> {
        let node = self.mapping[bone]?;
        let mut ends = Vec::new();
        let mut pending = vec![node];
        while let Some(parent) = pending.pop() {
            for child in (0..world.len()).filter(|&child| {
                self.bvh.joints[child].parent == Some(parent)
                    && !self.bvh.joints[child].name.to_lowercase().contains("thumb")
            }) {
                let step = world[child].origin() - world[node].origin();
                if step.norm() > 1e-5 { ends.push(step) } else { pending.push(child) }
            }
        }
        bodycast_model::math::mean(ends)
    }

    fn leftward(&self, world: &[Rigid], bone: fn(Side) -> Bone) -> Vec3 {
        self.at(world, bone(Side::Left)) - self.at(world, bone(Side::Right))
    }

    fn middle(&self, world: &[Rigid], bone: fn(Side) -> Bone) -> Vec3 {
        (self.at(world, bone(Side::Left)) + self.at(world, bone(Side::Right))) / 2.0
    }

    /// The turn after which `up` is +Y, and the body faces +Z.
    fn facing_forward(&self, world: &[Rigid], up: Vec3) -> Quat {
        aim((up, self.leftward(world, Side::upper_leg)), (Vec3::y(), Vec3::x()))
    }

    /// The zero pose on our axes, if it is of someone standing straight.
    fn stood_up(&self, zero_pose: &[Rigid]) -> Option<Vec<Rigid>> {
        let up = nearest_axis(self.at(zero_pose, Bone::HEAD) - self.middle(zero_pose, Side::foot));
        let turn = self.facing_forward(zero_pose, up);
        let world: Vec<Rigid> = zero_pose.iter().map(|placed| turn * placed).collect();
        let is_along = |span: Vec3, axis: Vec3| span.dot(&axis) > 0.85 * span.norm();
        let hangs = |side: Side| {
            let [hip, knee, ankle, _] = side.leg().map(|bone| self.at(&world, bone));
            is_along(hip - knee, Vec3::y()) && is_along(knee - ankle, Vec3::y())
        };
        let trunk = self.middle(&world, Side::upper_arm) - self.middle(&world, Side::upper_leg);
        let is_square = is_along(self.leftward(&world, Side::upper_arm), Vec3::x());
        (is_along(trunk, Vec3::y()) && is_square && Side::BOTH.into_iter().all(hangs)).then_some(world)
    }

    fn calibrate(&self, early: &[Vec<Rigid>], zero_pose: Option<&[Rigid]>) -> Axes {
        let world = &early[0];
        let standing = zero_pose.unwrap_or(world);
        let mut axes = PerBone([None; BONE_COUNT]);
        let own = |world: &[Rigid], bone: Bone, turn: Quat| {
            Some(world[self.mapping[bone]?].rotation.inverse() * turn)
        };
        let trunk = |world: &[Rigid], across: fn(Side) -> Bone| {
            let spine = self.middle(world, Side::upper_arm) - self.middle(world, Side::upper_leg);
            aim((Vec3::x(), Vec3::y()), (self.leftward(world, across), spine))
        };
        for bone in Bone::all().take(6) {
            let across = if bone <= Bone::SPINE { Side::upper_leg } else { Side::upper_arm };
            axes[bone] = own(standing, bone, trunk(standing, across)).map(snapped);
        }
        let chest = trunk(world, Side::upper_arm);

        let rest = Skeleton::of_height(1.0).offsets;
        for side in Side::BOTH {
            let [shoulder, upper, _, hand] = side.arm();
            let [thigh, _, foot, toes] = side.leg();
            let outward = Vec3::x() * side.sign();
            let [upper_turn, lower_turn] = self.limb(world, upper, chest);
            let knuckle =
                |finger: Finger| self.mapping[side.finger(finger)[0]].map(|node| world[node].origin());
            let across = knuckle(Finger::Index)
                .zip(knuckle(Finger::Little))
                .map_or(lower_turn * Vec3::z(), |(index, little)| index - little);
            let palm =
                aim((outward, Vec3::z()), (self.onward(world, hand).unwrap_or(lower_turn * outward), across));
            let [thigh_turn, shin_turn] = self.limb(standing, thigh, trunk(standing, Side::upper_leg));
            axes[thigh] = own(standing, thigh, thigh_turn);
            for (bone, turn) in [(shoulder, chest), (upper, upper_turn), (hand, palm)] {
                axes[bone] = own(world, bone, turn);
            }
            let points = |pose: &[Rigid], bone: Bone, way: Vec3| {
                self.onward(pose, bone).is_none_or(|span| span.dot(&way) > 0.7 * span.norm())
            };
            if let Some(pose) = zero_pose.filter(|pose| points(pose, shoulder, outward)) {
                axes[shoulder] = own(pose, shoulder, Quat::identity());
            }
            // A skeleton with one bone for all four fingers says nothing of any of them.
            for finger in Finger::ALL.into_iter().filter(|_| knuckle(Finger::Ring).is_some()) {
                let mut turn = palm;
                for bone in side.finger(finger) {
                    let along = bone.children().next().map_or(rest[bone], |child| rest[child]);
                    let next = self.mapping[bone]
                        .and_then(|node| self.bvh.joints.iter().position(|joint| joint.parent == Some(node)));
                    turn = next.map_or(turn, |next| {
                        arc(turn * along, world[next].origin() - self.at(world, bone)) * turn
                    });
                    axes[bone] = own(world, bone, turn);
                }
            }
            let planted = early
                .iter()
                .min_by(|a, b| self.at(a, foot).y.total_cmp(&self.at(b, foot).y))
                .unwrap_or(world);
            let ahead = self.onward(planted, foot).filter(|toe| toe.xz().norm() > 0.3 * toe.norm());
            let flat = aim(
                (Vec3::y(), Vec3::z()),
                (Vec3::y(), ahead.unwrap_or(self.leftward(planted, Side::upper_leg).cross(&Vec3::y()))),
            );
            for bone in [foot, toes] {
                let seen = own(planted, bone, flat);
                let at_zero = zero_pose.filter(|pose| points(pose, foot, Vec3::z()));
                let at_zero = at_zero.and_then(|pose| own(pose, bone, shin_turn));
                axes[bone] =
                    at_zero.filter(|turn| seen.is_some_and(|seen| seen.angle_to(turn) > NOT_FLAT)).or(seen);
            }
        }
        axes
    }

    /// The turns of the two bones from `upper` down. `hint` gives the twist of a straight limb.
    fn limb(&self, world: &[Rigid], upper: Bone, hint: Quat) -> [Quat; 2] {
        let bones =
            [0, 1, 2].map(|step| Bone::numbered(upper.index() + step).expect("a limb has three bones"));
        Limb::of(upper).solve(hint, bones.map(|bone| self.at(world, bone)))
    }

    fn pose(&self, world: &[Rigid], axes: &mut Axes) -> Pose {
        let mut turns = PerBone::from_fn(|bone| Some(world[self.mapping[bone]?].rotation * axes[bone]?));
        for upper in Side::BOTH.into_iter().flat_map(|side| [side.upper_arm(), side.upper_leg()]) {
            let hint = turns[upper].unwrap_or_default();
            let lower = upper.children().next().expect("a limb has three bones");
            let [mut first, mut second] = self.limb(world, upper, hint);
            let mut hinge = [0.3, 0.8];
            if Side::BOTH.map(Side::upper_leg).contains(&upper) {
                hinge = KNEE_HINGE;
                let [thigh, shin] = [first, second].map(|turn| turn * Vec3::y());
                let as_given = arc(hint * Vec3::y(), thigh) * hint;
                first = blend(as_given, first, smoothstep(hinge[0], hinge[1], thigh.angle(&shin)));
                second = arc(thigh, shin) * first;
            }
            turns[upper] = Some(first);
            turns[lower] = Some(second);
            // A bent limb shows which way its hinge lies, which is remembered for when it is straight.
            let shown = self.mapping[upper].map(|node| world[node].rotation.inverse() * first);
            axes[upper] = axes[upper].zip(shown).map(|(known, shown)| {
                blend(known, shown, 0.2 * smoothstep(hinge[0], hinge[1], first.angle_to(&second)))
            });
        }
        let mut pose = Pose::from_world_rotations(self.middle(world, Side::upper_leg), &turns);
        for side in Side::BOTH {
            pose.twist_forearm_with_hand(side);
        }
        pose
    }
}

/// The nearest turn that maps axes onto axes, if it is near.
fn snapped(turn: Quat) -> Quat {
    let square =
        aim((Vec3::y(), Vec3::x()), (nearest_axis(turn * Vec3::y()), nearest_axis(turn * Vec3::x())));
    if square.angle_to(&turn) < SNAP { square } else { turn }
}
