//! Capsules fitted inside one avatar's own shape, and how deep they are in each other.

use bodycast_model::math::{nearest_on_segment, quantile, share_along};
use bodycast_model::{Avatar, Bone, Capsule, Finger, PerBone, Rigid, RigidExt, Side, Vec3};
use bodycast_schemas::constants::physics::{
    BUILT_IN_OVERLAP, EXTREMITY_START, HAND_LENGTH, LIMB_END_MARGIN, LIMB_RADIUS_QUANTILE, LOWER_LIMB_START,
    MIN_HALF_LENGTH, MIN_RADIUS, TRUNK_DEPTH_FILL, TRUNK_OUTLIERS, TRUNK_WIDTH_FILL, UPPER_ARM_START,
    UPPER_LEG_START,
};
use rapier3d::math::{Pose as RapierPose, Rotation, Vector};
use rapier3d::parry::query::details::closest_points_segment_segment_with_locations;
use rapier3d::parry::shape::Segment;

/// The ragdoll gives each a bit of a 32-bit mask.
const MAX_CAPSULES: usize = 32;

pub struct Capsules {
    pub all: Vec<Capsule>,
    /// The capsules that must stay out of each other, as indices into `all`.
    pub pairs: Vec<[usize; 2]>,
}

impl Capsules {
    pub fn fit(avatar: &Avatar) -> Self {
        let all = fit_all(avatar);
        let mut pairs: Vec<[usize; 2]> = (0..all.len())
            .flat_map(|a| (0..a).map(move |b| [a, b]))
            .filter(|&[a, b]| can_collide(all[a].bone, all[b].bone))
            .collect();
        let t_pose = avatar.rig.skeleton.forward_kinematics(&avatar.rig.skeleton.t_pose());
        for world in [&avatar.rig.bind, &t_pose] {
            pairs.retain(|&[a, b]| {
                PlacedCapsule::new(&all[a], world).overlap(&PlacedCapsule::new(&all[b], world))
                    <= BUILT_IN_OVERLAP
            });
        }
        Self { all, pairs }
    }

    /// The deepest overlap of any pair, in metres; zero when all are apart.
    pub fn penetration(&self, world: &PerBone<Rigid>) -> f32 {
        let mut placed = [PlacedCapsule::default(); MAX_CAPSULES];
        for (placed, capsule) in placed.iter_mut().zip(&self.all) {
            *placed = PlacedCapsule::new(capsule, world);
        }
        self.pairs.iter().map(|&[a, b]| placed[a].overlap(&placed[b])).fold(0.0, f32::max)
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

fn fit_all(avatar: &Avatar) -> Vec<Capsule> {
    let mut skins: PerBone<Vec<Vec3>> = PerBone::from_fn(|_| Vec::new());
    for (position, influence) in avatar.vertices() {
        // The jaw has no capsule, and the head's must be the same whether or not an avatar has one.
        let bone = if influence.bones[0] == Bone::JAW { Bone::HEAD } else { influence.bones[0] };
        skins[bone].push(avatar.rig.bind[bone].unapply(position));
    }
    let mut all: Vec<Capsule> = [Bone::HIPS, Bone::SPINE, Bone::CHEST, Bone::UPPER_CHEST, Bone::HEAD]
        .into_iter()
        .filter_map(|bone| fit_crosswise(bone, &skins[bone]))
        .collect();
    let offsets = &avatar.rig.skeleton.offsets;
    let limb = |bone: Bone, start: f32, end: Vec3| fit_lengthwise(bone, [end * start, end], &skins[bone]);
    for side in Side::BOTH {
        let limbs = [
            limb(side.upper_arm(), UPPER_ARM_START, offsets[side.lower_arm()]),
            limb(side.lower_arm(), LOWER_LIMB_START, offsets[side.hand()]),
            limb(side.hand(), EXTREMITY_START, offsets[side.finger(Finger::Middle)[0]] * HAND_LENGTH),
            limb(side.upper_leg(), UPPER_LEG_START, offsets[side.lower_leg()]),
            limb(side.lower_leg(), LOWER_LIMB_START, offsets[side.foot()]),
            limb(side.foot(), EXTREMITY_START, offsets[side.toes()]),
        ];
        all.extend(limbs.into_iter().flatten());
    }
    all
}

fn fit_lengthwise(bone: Bone, ends: [Vec3; 2], skin: &[Vec3]) -> Option<Capsule> {
    let [start, end] = ends;
    let beside = LIMB_END_MARGIN..1.0 - LIMB_END_MARGIN;
    let mut distances: Vec<f32> = skin
        .iter()
        .filter(|&&point| beside.contains(&share_along(point, start, end)))
        .map(|&point| (point - nearest_on_segment(point, start, end)).norm())
        .collect();
    Some(Capsule { bone, ends, radius: quantile(&mut distances, LIMB_RADIUS_QUANTILE)?.max(MIN_RADIUS) })
}

/// The trunk is wider than it is deep, so its capsules lie across it.
fn fit_crosswise(bone: Bone, skin: &[Vec3]) -> Option<Capsule> {
    let mut low = Vec3::zeros();
    let mut high = Vec3::zeros();
    for axis in 0..3 {
        let mut coordinates: Vec<f32> = skin.iter().map(|point| point[axis]).collect();
        low[axis] = quantile(&mut coordinates, TRUNK_OUTLIERS)?;
        high[axis] = quantile(&mut coordinates, 1.0 - TRUNK_OUTLIERS)?;
    }
    let centre = (low + high) / 2.0;
    let half_size = (high - low) / 2.0;
    let radius = (TRUNK_DEPTH_FILL * half_size.z.min(half_size.x)).max(MIN_RADIUS);
    let half_axis = Vec3::x() * (TRUNK_WIDTH_FILL * half_size.x - radius).max(MIN_HALF_LENGTH);
    Some(Capsule { bone, ends: [centre - half_axis, centre + half_axis], radius })
}

/// Limbs meet the trunk and each other. Within a limb or the trunk, the joint limits are enough.
fn can_collide(a: Bone, b: Bone) -> bool {
    limb_of(a) != limb_of(b) && !is_lap(a, b) && !is_lap(b, a)
}

fn limb_of(bone: Bone) -> Option<Bone> {
    Side::BOTH
        .into_iter()
        .flat_map(|side| [side.upper_arm(), side.upper_leg()])
        .find(|&root| bone.is_under(root))
}

fn is_lap(thigh: Bone, belly: Bone) -> bool {
    thigh.parent() == Some(Bone::HIPS) && [Bone::HIPS, Bone::SPINE].contains(&belly)
}
