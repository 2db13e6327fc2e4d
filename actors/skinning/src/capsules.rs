//! Capsules fitted inside one avatar's own shape, and how deep they are in each other.

use bodycast_model::math::{nearest_on_segment, quantile, share_along};
use bodycast_model::{Avatar, Bone, Capsule, Finger, PerBone, Rigid, RigidExt, Side, Vec3};
use rapier3d::math::{Pose as RapierPose, Rotation, Vector};
use rapier3d::parry::query::details::closest_points_segment_segment_with_locations;
use rapier3d::parry::shape::Segment;

/// A capsule is as thick as this share of its skin is near. Flesh and cloth give, so it errs inward.
const SNUGNESS: f32 = 0.2;
const THINNEST: f32 = 0.01;

pub struct Capsules {
    pub all: Vec<Capsule>,
    /// The capsules that must stay out of each other, as indices into `all`.
    pub pairs: Vec<(usize, usize)>,
}

impl Capsules {
    pub fn fit(avatar: &Avatar) -> Self {
        let mut skins: PerBone<Vec<Vec3>> = PerBone::from_fn(|_| Vec::new());
        for (position, influence) in avatar.vertices() {
            let bone = if influence.bones[0] == Bone::JAW { Bone::HEAD } else { influence.bones[0] };
            skins[bone].push(avatar.rig.bind[bone].unapply(position));
        }
        let offsets = &avatar.rig.skeleton.offsets;
        let mut all: Vec<Capsule> = [Bone::HIPS, Bone::SPINE, Bone::CHEST, Bone::UPPER_CHEST, Bone::HEAD]
            .into_iter()
            .filter_map(|bone| crosswise(bone, &skins[bone]))
            .collect();
        for side in Side::BOTH {
            let limbs = [
                // An upper arm and a thigh start inside the trunk, so their capsules start further out.
                (side.upper_arm(), 0.6, offsets[side.lower_arm()]),
                (side.lower_arm(), 0.1, offsets[side.hand()]),
                (side.hand(), 0.3, offsets[side.finger(Finger::Middle)[0]] * 1.3),
                (side.upper_leg(), 0.45, offsets[side.lower_leg()]),
                (side.lower_leg(), 0.1, offsets[side.foot()]),
                (side.foot(), 0.3, offsets[side.toes()]),
            ];
            all.extend(
                limbs
                    .into_iter()
                    .filter_map(|(bone, from, end)| lengthwise(bone, [end * from, end], &skins[bone])),
            );
        }

        let mut capsules = Self { pairs: Vec::new(), all };
        let t_pose = avatar.rig.skeleton.forward_kinematics(&avatar.rig.skeleton.t_pose());
        // What overlaps as the person stood for their scan, or in a T-pose, is how they are built.
        let is_apart = |&(a, b): &(usize, usize)| {
            [&avatar.rig.bind, &t_pose].iter().all(|world| {
                Placed::new(&capsules.all[a], world).overlap(&Placed::new(&capsules.all[b], world)) <= 0.02
            })
        };
        let candidates = (0..capsules.all.len()).flat_map(|a| (0..a).map(move |b| (a, b)));
        capsules.pairs = candidates
            .filter(|&(a, b)| can_meet(capsules.all[a].bone, capsules.all[b].bone))
            .filter(is_apart)
            .collect();
        capsules
    }

    /// The deepest overlap of any pair, in metres; zero when all are apart.
    pub fn penetration(&self, world: &PerBone<Rigid>) -> f32 {
        let mut placed = [Placed::default(); MOST_CAPSULES];
        placed.iter_mut().zip(&self.all).for_each(|(placed, capsule)| *placed = Placed::new(capsule, world));
        self.pairs.iter().map(|&(a, b)| placed[a].overlap(&placed[b])).fold(0.0, f32::max)
    }
}

/// The ragdoll gives each a bit of a 32-bit mask.
const MOST_CAPSULES: usize = 32;

#[derive(Clone, Copy, Default)]
struct Placed {
    ends: [Vector; 2],
    radius: f32,
}

impl Placed {
    fn new(capsule: &Capsule, world: &PerBone<Rigid>) -> Self {
        let place = |end: usize| to_rapier(world[capsule.bone].apply(capsule.ends[end]));
        Self { ends: [place(0), place(1)], radius: capsule.radius }
    }

    fn overlap(&self, other: &Self) -> f32 {
        let ([a, b], [c, d], reach) = (self.ends, other.ends, self.radius + other.radius);
        // Most pairs are so far apart that their boxes tell.
        if (a.min(b) - c.max(d)).max(c.min(d) - a.max(b)).max_element() > reach {
            return 0.0;
        }
        let (first, second) = (Segment::new(a, b), Segment::new(c, d));
        let (on_first, on_second) =
            closest_points_segment_segment_with_locations(&RapierPose::IDENTITY, &first, &second);
        reach - first.point_at(&on_first).distance(second.point_at(&on_second))
    }
}

pub fn to_rapier(vector: Vec3) -> Vector {
    Vector::new(vector.x, vector.y, vector.z)
}

pub fn pose_to_rapier(rigid: &Rigid) -> RapierPose {
    RapierPose::from_parts(to_rapier(rigid.origin()), Rotation::from_array(rigid.rotation.coords.into()))
}

/// Limbs meet the trunk and each other. Within a limb or the trunk, the joint limits are enough.
fn can_meet(a: Bone, b: Bone) -> bool {
    let limb_of = |bone: Bone| {
        Side::BOTH
            .into_iter()
            .flat_map(|side| [side.upper_arm(), side.upper_leg()])
            .find(|&root| bone.is_under(root))
    };
    let is_lap = |a: Bone, b: Bone| a.parent() == Some(Bone::HIPS) && [Bone::HIPS, Bone::SPINE].contains(&b);
    limb_of(a) != limb_of(b) && !is_lap(a, b) && !is_lap(b, a)
}

fn lengthwise(bone: Bone, ends: [Vec3; 2], skin: &[Vec3]) -> Option<Capsule> {
    let beside = skin.iter().filter(|&&point| (0.01..0.99).contains(&share_along(point, ends[0], ends[1])));
    let mut distances: Vec<f32> =
        beside.map(|&point| (point - nearest_on_segment(point, ends[0], ends[1])).norm()).collect();
    Some(Capsule { bone, ends, radius: quantile(&mut distances, SNUGNESS)?.max(THINNEST) })
}

/// The trunk is wider than it is deep, so its capsules lie across it.
fn crosswise(bone: Bone, skin: &[Vec3]) -> Option<Capsule> {
    let span = |axis: usize| {
        let mut values: Vec<f32> = skin.iter().map(|point| point[axis]).collect();
        let (low, high) = (quantile(&mut values, 0.04)?, quantile(&mut values, 0.96)?);
        Some(((low + high) / 2.0, (high - low) / 2.0))
    };
    let ((x, half_width), (y, _), (z, half_depth)) = (span(0)?, span(1)?, span(2)?);
    let radius = (0.9 * half_depth.min(half_width)).max(THINNEST);
    let (centre, reach) = (Vec3::new(x, y, z), Vec3::x() * (0.88 * half_width - radius).max(0.001));
    Some(Capsule { bone, ends: [centre - reach, centre + reach], radius })
}
