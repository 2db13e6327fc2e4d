//! A pose in the terms that are fitted, and how likely it is.

use std::f32::consts::PI;

use bodycast_model::math::yaw;
use bodycast_model::{BODY_BONE_COUNT, Bone, Pose, Quat, Side, Vec3, limits, range_of_motion};

/// The share of the last frame's movement that is expected to go on.
const MOMENTUM: f32 = 0.7;
/// Radians. Nearer to straight overhead, angles stop telling directions apart.
const WIDEST_SWING: f32 = 2.8;

#[derive(Clone, Copy, Debug)]
pub struct PoseParams {
    pub hips: Vec3,
    pub facing: Quat,
    /// As the joint limits have them. The hips' are unused.
    pub angles: [Vec3; BODY_BONE_COUNT],
}

impl PoseParams {
    pub fn of(pose: &Pose) -> Self {
        let mut params =
            Self { hips: pose.hips, facing: pose.rotations[Bone::HIPS], angles: Default::default() };
        for bone in joints() {
            params.set(bone, limits::angles(bone, pose.rotations[bone]));
        }
        params
    }

    pub fn pose(&self) -> Pose {
        let mut pose = Pose::relaxed(self.hips);
        pose.rotations[Bone::HIPS] = self.facing;
        for bone in joints() {
            pose.rotations[bone] = limits::rotation(bone, self.angles[bone.index()]);
        }
        pose
    }

    /// As near to `angles` as the joint goes.
    pub fn set(&mut self, bone: Bone, angles: Vec3) {
        let (low, high) = range(bone);
        self.angles[bone.index()] = angles.sup(&low).inf(&high);
    }

    pub fn extrapolated_from(&self, before: &Self) -> Self {
        let mut next = *self;
        next.hips += (self.hips - before.hips) * MOMENTUM;
        next.facing =
            Quat::from_scaled_axis((self.facing / before.facing).scaled_axis() * MOMENTUM) * self.facing;
        for bone in joints() {
            let [now, then] = [self, before].map(|params| params.angles[bone.index()]);
            next.set(bone, now + (now - then) * MOMENTUM);
        }
        next
    }

    /// About the same outline, with the other side toward the camera.
    pub fn turned_round(&self) -> Self {
        let mut turned = Self { facing: self.facing * yaw(PI), ..*self };
        for bone in joints() {
            turned.set(bone, self.angles[opposite(bone).index()].component_mul(&Vec3::new(-1.0, 1.0, -1.0)));
        }
        turned
    }

    /// From the side, either leg may be the one in front.
    pub fn with_legs_swapped(&self) -> Self {
        let mut swapped = *self;
        for bone in Side::BOTH.into_iter().flat_map(Side::leg) {
            swapped.angles[bone.index()].x = self.angles[opposite(bone).index()].x;
        }
        swapped
    }

    /// How unlikely it is, in the units of a fit's cost.
    pub fn prior_cost(&self, rest: &Self) -> f32 {
        joints().map(|bone| prior_cost_of(bone, self.angles[bone.index()], rest)).sum()
    }
}

/// Every bone whose angles are fitted, parents first.
pub fn joints() -> impl DoubleEndedIterator<Item = Bone> + Clone {
    Bone::body().filter(|&bone| bone != Bone::HIPS)
}

/// The hips swing and the back bends as a trained body's do, held back only by their stiffness. The rest keep to everyday limits.
pub fn range(bone: Bone) -> (Vec3, Vec3) {
    let (mut low, mut high) = limits::range(bone);
    if bone.parent() == Some(Bone::HIPS) || [Bone::CHEST, Bone::UPPER_CHEST].contains(&bone) {
        let (lowest, highest) = range_of_motion::widest(bone);
        low.x = lowest.x.max(-WIDEST_SWING);
        high.x = highest.x;
        low.z = lowest.z.max(-WIDEST_SWING);
        high.z = highest.z.min(WIDEST_SWING);
    }
    (low, high)
}

pub fn prior_cost_of(bone: Bone, angles: Vec3, rest: &PoseParams) -> f32 {
    0.5 * stiffness(bone).dot(&(angles - rest.angles[bone.index()]).map(|angle| angle * angle))
}

/// How firmly a joint keeps to rest about x, y and z. One point on the skin holds with about 100 for each square metre of lever.
pub fn stiffness(bone: Bone) -> Vec3 {
    const TRUNK: [[f32; 3]; 5] =
        [[15.0, 15.0, 15.0], [15.0, 15.0, 15.0], [25.0, 25.0, 25.0], [3.0, 1.5, 4.0], [2.0, 1.5, 3.0]];
    const ARM: [[f32; 3]; 4] = [[60.0, 10.0, 8.0], [0.25, 0.15, 0.15], [0.5, 0.1, 20.0], [4.0, 1.5, 0.6]];
    const LEG: [[f32; 3]; 4] = [[0.4, 1.5, 1.5], [0.3, 6.0, 30.0], [0.8, 1.2, 2.0], [6.0, 30.0, 30.0]];
    let in_limb = |limb: fn(Side) -> [Bone; 4]| {
        Side::BOTH.into_iter().find_map(|side| limb(side).iter().position(|&own| own == bone))
    };
    let limb = in_limb(Side::arm).map(|slot| ARM[slot]).or_else(|| in_limb(Side::leg).map(|slot| LEG[slot]));
    limb.unwrap_or_else(|| TRUNK[bone.index() - 1]).into()
}

fn opposite(bone: Bone) -> Bone {
    let limbs = |side: Side| side.arm().into_iter().chain(side.leg());
    let mut pairs = Side::BOTH.into_iter().flat_map(|side| limbs(side).zip(limbs(side.other())));
    pairs.find(|&(own, _)| own == bone).map_or(bone, |(_, other)| other)
}
