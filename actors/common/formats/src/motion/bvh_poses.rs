//! A BVH skeleton's motion as turns from our T-pose.
//!
//! The zero pose may be no body shape at all, so nothing is taken from it: each bone's own axes are
//! found from where the body stands in its first moments, and limbs are aimed at their joints afresh.

use bodycast_model::math::{aim, arc, blend, smoothstep};
use bodycast_model::{
    BONE_COUNT, Bone, Finger, Limb, MotionFrame, PerBone, Pose, Quat, Reading, Rigid, RigidExt, Side,
    Skeleton, Vec3,
};

use super::bvh::{Bvh, BvhJoint};
use super::bvh_legs::add_legs;
use crate::humanoid::{Mapping, TreeNode, identify};

/// Seconds in which each foot is looked for flat on the floor.
const CALIBRATION_WINDOW: f64 = 1.0;
/// Frame 0 is often a reference pose, which resampling smears over up to this many seconds.
const OPENING: f64 = 0.1;
/// A reference pose shows as a leap, of this many leg lengths a second beyond the motion that follows.
const LEAP_SPEED: f32 = 4.0;
/// Radians within which a trunk bone's axes are taken to be exactly the file's.
const SNAP: f32 = 0.7;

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
    skeleton.upright = skeleton.find_upright(&opening[first]);

    let mut axes = skeleton
        .calibrate(&early.iter().map(|&frame| skeleton.forward_kinematics(frame)).collect::<Vec<_>>());
    let frames = (0..=last).map(|frame| {
        let pose = skeleton.pose(&skeleton.forward_kinematics(frame.max(first)), &mut axes);
        MotionFrame {
            time: frame as f64 * bvh.frame_time,
            reading: Reading::Bones { pose: Box::new(pose), leg_length },
        }
    });
    Ok(frames.collect())
}

fn mapping_of(bvh: &Bvh) -> Option<Mapping> {
    let node = |(joint, placed): (&BvhJoint, Rigid)| TreeNode {
        name: joint.name.clone(),
        parent: joint.parent,
        position: placed.origin(),
        deforms: true,
    };
    identify(
        &bvh.joints
            .iter()
            .zip(bvh.forward_kinematics(1.min(bvh.frames.len() - 1)))
            .map(node)
            .collect::<Vec<_>>(),
    )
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

    /// Up is the way the body stands, unless it is lying on a floor at y = 0. It starts facing +Z.
    fn find_upright(&self, world: &[Rigid]) -> Quat {
        let feet = (self.at(world, Side::Left.foot()) + self.at(world, Side::Right.foot())) / 2.0;
        let tall = self.at(world, Bone::HEAD) - feet;
        let head = self.at(world, Bone::HEAD);
        let rest = |bone: Bone| self.mapping[bone].map_or(Vec3::zeros(), |node| self.bvh.rest_position(node));
        let lowest = world.iter().map(|placed| placed.origin().y).fold(f32::MAX, f32::min);
        let is_lying = tall.iamax() != 1
            && (rest(Bone::HEAD) - rest(Side::Left.foot())).iamax() != tall.iamax()
            && lowest > -0.05 * tall.norm()
            && head.y.abs() < 0.5 * tall.norm()
            && feet[tall.iamax()].abs() > 0.3 * tall.norm();
        let up = if is_lying { Vec3::y() } else { Vec3::ith(tall.iamax(), tall[tall.iamax()].signum()) };
        aim((up, self.leftward(world, Side::upper_leg)), (Vec3::y(), Vec3::x()))
    }

    fn calibrate(&self, early: &[Vec<Rigid>]) -> Axes {
        let world = &early[0];
        let mut axes = PerBone([None; BONE_COUNT]);
        let own = |world: &[Rigid], bone: Bone, turn: Quat| {
            Some(world[self.mapping[bone]?].rotation.inverse() * turn)
        };
        let middle = |bone: fn(Side) -> Bone| {
            (self.at(world, bone(Side::Left)) + self.at(world, bone(Side::Right))) / 2.0
        };
        let trunk = |across: fn(Side) -> Bone| {
            aim(
                (Vec3::x(), Vec3::y()),
                (self.leftward(world, across), middle(Side::upper_arm) - middle(Side::upper_leg)),
            )
        };
        let hips = trunk(Side::upper_leg);
        let chest = trunk(Side::upper_arm);
        for bone in Bone::all().take(6) {
            axes[bone] = own(world, bone, if bone <= Bone::SPINE { hips } else { chest }).map(snapped);
        }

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
            for (bone, turn) in [
                (shoulder, chest),
                (upper, upper_turn),
                (hand, palm),
                (thigh, self.limb(world, thigh, hips)[0]),
            ] {
                axes[bone] = own(world, bone, turn);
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
            axes[foot] = own(planted, foot, flat);
            axes[toes] = own(planted, toes, flat);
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
            let [first, second] = self.limb(world, upper, hint);
            turns[upper] = Some(first);
            turns[lower] = Some(second);
            // A bent limb shows which way its hinge lies, which is remembered for when it is straight.
            let shown = self.mapping[upper].map(|node| world[node].rotation.inverse() * first);
            axes[upper] = axes[upper].zip(shown).map(|(known, shown)| {
                blend(known, shown, 0.2 * smoothstep(0.3, 0.8, first.angle_to(&second)))
            });
        }
        let hips = (self.at(world, Side::Left.upper_leg()) + self.at(world, Side::Right.upper_leg())) / 2.0;
        let mut pose = Pose::from_world_rotations(hips, &turns);
        for side in Side::BOTH {
            pose.twist_forearm_with_hand(side);
        }
        pose
    }
}

/// The nearest turn that maps axes onto axes, if it is near.
fn snapped(turn: Quat) -> Quat {
    let nearest_axis = |direction: Vec3| Vec3::ith(direction.iamax(), direction[direction.iamax()].signum());
    let square =
        aim((Vec3::y(), Vec3::x()), (nearest_axis(turn * Vec3::y()), nearest_axis(turn * Vec3::x())));
    if square.angle_to(&turn) < SNAP { square } else { turn }
}
