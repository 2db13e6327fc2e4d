//! An avatar whose mouth opens by a morph target gets a jaw that does as nearly the same as a bone can,
//! for its preview and for viewers that draw no morph targets.

use bodycast_model::math::mean;
use bodycast_model::{Avatar, Bone, RigidExt, Vec3};

/// From the middle of what moves to the hinge, in the head's space.
const TO_HINGE: Vec3 = Vec3::new(0.0, 0.04, -0.08);
/// Metres. A target that lowers nothing by this much opens no mouth.
const MIN_OPENING: f32 = 0.001;

/// `moves` is how that target moves each of the avatar's vertices. An avatar that has a jaw keeps it.
pub fn make_jaw(avatar: &mut Avatar, moves: &[Vec3]) {
    let head = avatar.rig.bind[Bone::HEAD];
    let drops: Vec<f32> = moves
        .iter()
        .map(|moved| -(head.rotation.inverse() * moved).y)
        .map(|drop| if drop.is_finite() { drop } else { 0.0 })
        .collect();
    let deepest = drops.iter().copied().fold(0.0, f32::max);
    let has_jaw = avatar.vertices().any(|(_, influence)| influence.iter().any(|(bone, _)| bone == Bone::JAW));
    let moving = avatar
        .vertices()
        .zip(&drops)
        .filter(|(_, drop)| **drop > deepest / 2.0)
        .map(|((position, _), _)| head.unapply(position));
    let Some(middle) = mean(moving).filter(|_| deepest > MIN_OPENING && !has_jaw) else { return };
    avatar.rig.hinge_jaw_at(middle + TO_HINGE);
    for (influence, drop) in avatar.surfaces.iter_mut().flat_map(|surface| &mut surface.influences).zip(drops)
    {
        *influence = influence.shared_with_jaw(drop / deepest);
    }
}
