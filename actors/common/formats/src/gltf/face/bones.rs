//! Bakes the turns of eye and jaw bones into morph targets, which are all that viewers move a face by.

use bodycast_model::math::turn_degrees;
use bodycast_model::{Avatar, Blendshape, Bone, Quat, RigidExt};

use super::recipes::stem_and_side;
use super::vrm::{Gaze, LookAt};
use super::{Offsets, Shape, ShapeOrigin, add_scaled, share_along};

/// About 25 mm at the chin.
const JAW_DEGREES: f32 = 14.0;
/// A target that does less than this share of what the bone would was made to go with the bone, as Character
/// Creator's are: it moves only the lids, or the lips.
const DOES_THE_BONES_WORK: f32 = 0.2;

pub fn gaze_of(shape: Blendshape) -> Option<Gaze> {
    match stem_and_side(shape).0 {
        "eyeLookIn" => Some(Gaze::In),
        "eyeLookOut" => Some(Gaze::Out),
        "eyeLookDown" => Some(Gaze::Down),
        "eyeLookUp" => Some(Gaze::Up),
        _ => None,
    }
}

/// Adds what a bone does for that shape to what the morph targets do, unless they do it already.
pub fn complete(avatar: &Avatar, shape: Blendshape, look_at: &LookAt, mixed: Option<Shape>) -> Option<Shape> {
    let Some((bone, turn)) = turn_of(avatar, shape, look_at) else { return mixed };
    let offsets = turned(avatar, bone, turn);
    let origin = if bone == Bone::JAW { ShapeOrigin::JawBone } else { ShapeOrigin::EyeBones };
    let Some(mut mixed) = mixed else { return Some(Shape { offsets, origins: vec![origin] }) };
    let has_weights = offsets.iter().any(|offset| offset.norm() > 0.0);
    if has_weights && share_along(&mixed.offsets, &offsets) < DOES_THE_BONES_WORK {
        add_scaled(&mut mixed.offsets, &offsets, 1.0);
        mixed.origins.push(origin);
    }
    Some(mixed)
}

/// In the head's space.
fn turn_of(avatar: &Avatar, shape: Blendshape, look_at: &LookAt) -> Option<(Bone, Quat)> {
    if shape == Blendshape::JAW_OPEN {
        // Lips that were scanned shut cannot part, and viewers turn such a jaw only a little.
        return (!avatar.is_scan() || avatar.surfaces.len() > 1)
            .then(|| (Bone::JAW, turn_degrees(JAW_DEGREES, 0.0, 0.0)));
    }
    let side = stem_and_side(shape).1?;
    let gaze = gaze_of(shape)?;
    let degrees = look_at.bone_degrees(gaze);
    let turn = match gaze {
        Gaze::In => turn_degrees(0.0, -degrees * side.sign(), 0.0),
        Gaze::Out => turn_degrees(0.0, degrees * side.sign(), 0.0),
        Gaze::Down => turn_degrees(degrees, 0.0, 0.0),
        Gaze::Up => turn_degrees(-degrees, 0.0, 0.0),
    };
    Some((side.eye(), turn))
}

fn turned(avatar: &Avatar, bone: Bone, turn: Quat) -> Offsets {
    let head = avatar.rig.bind[Bone::HEAD].rotation;
    let turn = head * turn * head.inverse();
    let pivot = avatar.rig.bind[bone].origin();
    let offsets = avatar.vertices().map(|(position, influence)| {
        let weight: f32 = influence.iter().filter(|&(own, _)| own == bone).map(|(_, weight)| weight).sum();
        (turn * (position - pivot) + pivot - position) * weight
    });
    offsets.collect()
}
