//! Capsules fitted inside one avatar's own shape.
//!
//! A person's motion must fit the avatar that they wear, so none is so large that it keeps an arm from hanging or from
//! reaching round the trunk.

use bodycast_model::math::{nearest_on_segment, quantile, share_along};
use bodycast_model::{Avatar, Bone, Capsule, Finger, PerBone, RigidExt, Side, Vec3};
use bodycast_schemas::constants::physics::{
    DEEPEST_TRUNK, EXTREMITY_START, HAND_LENGTH, HANGING_OVERLAP, LIMB_END_MARGIN, LIMB_RADIUS_QUANTILE,
    LOWER_LIMB_START, MIN_HALF_LENGTH, MIN_RADIUS, THICKEST_LIMB, TRUNK_DEPTH_FILL, TRUNK_OUTLIERS,
    TRUNK_WIDTH_FILL, UPPER_ARM_START, UPPER_LEG_START,
};

/// The trunk's and the head's come first.
pub fn fit_all(avatar: &Avatar) -> Vec<Capsule> {
    let mut skins: PerBone<Vec<Vec3>> = PerBone::from_fn(|_| Vec::new());
    for (position, influence) in avatar.vertices() {
        // The jaw has no capsule, and the head's must be the same whether or not an avatar has one.
        let bone = if influence.bones[0] == Bone::JAW { Bone::HEAD } else { influence.bones[0] };
        skins[bone].push(avatar.rig.bind[bone].unapply(position));
    }
    let skeleton = &avatar.rig.skeleton;
    let offsets = &skeleton.offsets;
    let arm_length = offsets[Side::Left.lower_arm()].norm() + offsets[Side::Left.hand()].norm();
    let limb = |bone: Bone, start: f32, end: Vec3| {
        let length = if bone.is_under(Bone::SPINE) { arm_length } else { skeleton.leg_length() };
        fit_lengthwise(bone, [end * start, end], &skins[bone], THICKEST_LIMB * length)
    };
    let limbs_of = |side: Side| {
        [
            limb(side.upper_arm(), UPPER_ARM_START, offsets[side.lower_arm()]),
            limb(side.lower_arm(), LOWER_LIMB_START, offsets[side.hand()]),
            limb(side.hand(), EXTREMITY_START, offsets[side.finger(Finger::Middle)[0]] * HAND_LENGTH),
            limb(side.upper_leg(), UPPER_LEG_START, offsets[side.lower_leg()]),
            limb(side.lower_leg(), LOWER_LIMB_START, offsets[side.foot()]),
            limb(side.foot(), EXTREMITY_START, offsets[side.toes()]),
        ]
    };
    let limbs: Vec<Capsule> = Side::BOTH.into_iter().flat_map(limbs_of).flatten().collect();

    let arms = limbs.iter().filter(|capsule| capsule.bone.is_under(Bone::SPINE));
    let arm_radius = arms.map(|capsule| capsule.radius).fold(0.0, f32::max);
    let half_width = skeleton.rest_position(Side::Left.upper_arm()).x - arm_radius + HANGING_OVERLAP;
    let trunk = [Bone::HIPS, Bone::SPINE, Bone::CHEST, Bone::UPPER_CHEST, Bone::HEAD]
        .into_iter()
        .filter_map(|bone| fit_crosswise(bone, &skins[bone], half_width, DEEPEST_TRUNK * arm_length));
    trunk.chain(limbs).collect()
}

fn fit_lengthwise(bone: Bone, ends: [Vec3; 2], skin: &[Vec3], max_radius: f32) -> Option<Capsule> {
    let [start, end] = ends;
    let beside = LIMB_END_MARGIN..1.0 - LIMB_END_MARGIN;
    let mut distances: Vec<f32> = skin
        .iter()
        .filter(|&&point| beside.contains(&share_along(point, start, end)))
        .map(|&point| (point - nearest_on_segment(point, start, end)).norm())
        .collect();
    let radius = quantile(&mut distances, LIMB_RADIUS_QUANTILE)?.min(max_radius).max(MIN_RADIUS);
    Some(Capsule { bone, ends, radius })
}

/// It lies across a chest, and from front to back in a head or a round belly.
fn fit_crosswise(bone: Bone, skin: &[Vec3], max_half_width: f32, max_half_depth: f32) -> Option<Capsule> {
    let mut low = Vec3::zeros();
    let mut high = Vec3::zeros();
    for axis in 0..3 {
        let mut coordinates: Vec<f32> = skin.iter().map(|point| point[axis]).collect();
        low[axis] = quantile(&mut coordinates, TRUNK_OUTLIERS)?;
        high[axis] = quantile(&mut coordinates, 1.0 - TRUNK_OUTLIERS)?;
    }
    let centre = (low + high) / 2.0;
    let half_width = (TRUNK_WIDTH_FILL * (high.x - low.x) / 2.0).min(max_half_width);
    let half_depth = (TRUNK_DEPTH_FILL * (high.z - low.z) / 2.0).min(max_half_depth);
    let radius = half_width.min(half_depth).max(MIN_RADIUS);
    let direction = if half_width >= half_depth { Vec3::x() } else { Vec3::z() };
    let half_axis = direction * (half_width.max(half_depth) - radius).max(MIN_HALF_LENGTH);
    Some(Capsule { bone, ends: [centre - half_axis, centre + half_axis], radius })
}
