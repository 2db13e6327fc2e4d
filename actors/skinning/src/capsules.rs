//! Which of an avatar's capsules must stay apart, and how deep they are in each other.

use bodycast_model::math::turn_degrees;
use bodycast_model::{Avatar, Bone, Capsule, PerBone, Rigid, RigidExt, Side, Vec3};
use bodycast_schemas::constants::physics::CONTACT_OVERLAP;
use rapier3d::math::{Pose as RapierPose, Rotation, Vector};
use rapier3d::parry::query::details::closest_points_segment_segment_with_locations;
use rapier3d::parry::shape::Segment;

use crate::capsule_fit::fit_all;

/// The ragdoll gives each a bit of a 32-bit mask.
const MAX_CAPSULES: usize = 32;

/// The bones of each arm, and then of each leg.
pub const LIMBS: [[Bone; 4]; 4] = [Side::Left.arm(), Side::Right.arm(), Side::Left.leg(), Side::Right.leg()];

pub struct Capsules {
    pub all: Vec<Capsule>,
    /// The capsules that must stay out of each other, as indices into `all`.
    pub pairs: Vec<[usize; 2]>,
    /// The limb of each of `all`.
    limbs: Vec<Option<usize>>,
}

impl Capsules {
    pub fn fit(avatar: &Avatar) -> Self {
        let all = fit_all(avatar);
        let mut pairs: Vec<[usize; 2]> = (0..all.len())
            .flat_map(|a| (0..a).map(move |b| [a, b]))
            .filter(|&[a, b]| can_collide(all[a].bone, all[b].bone))
            .collect();
        let skeleton = &avatar.rig.skeleton;
        let mut arms_down = skeleton.t_pose();
        for side in Side::BOTH {
            arms_down.rotations[side.upper_arm()] = turn_degrees(0.0, 0.0, -90.0 * side.sign());
        }
        // What overlaps while they only stand there is how they are built.
        let standing = [skeleton.t_pose(), arms_down].map(|pose| skeleton.forward_kinematics(&pose));
        for world in standing.iter().chain([&avatar.rig.bind]) {
            pairs.retain(|&[a, b]| {
                PlacedCapsule::new(&all[a], world).overlap(&PlacedCapsule::new(&all[b], world))
                    <= CONTACT_OVERLAP
            });
        }
        let limbs = all.iter().map(|capsule| limb_of(capsule.bone)).collect();
        Self { all, pairs, limbs }
    }

    /// The deepest overlap of any pair, in metres; zero when all are apart.
    pub fn penetration(&self, world: &PerBone<Rigid>) -> f32 {
        self.limb_depths(world).into_iter().fold(0.0, f32::max)
    }

    /// The same for each of [`LIMBS`].
    pub fn limb_depths(&self, world: &PerBone<Rigid>) -> [f32; 4] {
        let mut placed = [PlacedCapsule::default(); MAX_CAPSULES];
        for (placed, capsule) in placed.iter_mut().zip(&self.all) {
            *placed = PlacedCapsule::new(capsule, world);
        }
        let mut depths = [0.0_f32; 4];
        for &[a, b] in &self.pairs {
            let overlap = placed[a].overlap(&placed[b]);
            if overlap > 0.0 {
                for limb in [self.limbs[a], self.limbs[b]].into_iter().flatten() {
                    depths[limb] = depths[limb].max(overlap);
                }
            }
        }
        depths
    }
}

#[derive(Clone, Copy, Default)]
struct PlacedCapsule {
    ends: [Vector; 2],
    radius: f32,
}

impl PlacedCapsule {
    fn new(capsule: &Capsule, world: &PerBone<Rigid>) -> Self {
        let place = |end: usize| to_rapier(world[capsule.bone].apply(capsule.ends[end]));
        Self { ends: [place(0), place(1)], radius: capsule.radius }
    }

    fn overlap(&self, other: &Self) -> f32 {
        let [a, b] = self.ends;
        let [c, d] = other.ends;
        let radii = self.radius + other.radius;
        // Most pairs are so far apart that their boxes tell.
        if (a.min(b) - c.max(d)).max(c.min(d) - a.max(b)).max_element() > radii {
            return 0.0;
        }
        let first = Segment::new(a, b);
        let second = Segment::new(c, d);
        let (on_first, on_second) =
            closest_points_segment_segment_with_locations(&RapierPose::IDENTITY, &first, &second);
        radii - first.point_at(&on_first).distance(second.point_at(&on_second))
    }
}

pub fn to_rapier(vector: Vec3) -> Vector {
    Vector::new(vector.x, vector.y, vector.z)
}

pub fn pose_to_rapier(rigid: &Rigid) -> RapierPose {
    RapierPose::from_parts(to_rapier(rigid.origin()), Rotation::from_array(rigid.rotation.coords.into()))
}

/// Arms fold and hands clasp, and a thigh lies along a trunk that folds, so those are left to the joint limits.
fn can_collide(a: Bone, b: Bone) -> bool {
    let is_arm = |limb: usize| limb < 2;
    match (limb_of(a), limb_of(b)) {
        (None, None) => false,
        (Some(limb), None) | (None, Some(limb)) => is_arm(limb),
        (Some(first), Some(second)) => first != second && !(is_arm(first) && is_arm(second)),
    }
}

fn limb_of(bone: Bone) -> Option<usize> {
    LIMBS.iter().position(|limb| limb.contains(&bone))
}
