//! Our rig for a body whose joints are known, in whatever pose it was modelled.

use bodycast_model::math::nalgebra::Matrix4;
use bodycast_model::math::{aim, arc, bounds};
use bodycast_model::{BONE_COUNT, Bone, Finger, Limb, PerBone, Pose, Quat, Rig, Side, Skeleton, Vec3};

/// Heights in metres that are taken as they are.
const AS_METRES: std::ops::Range<f32> = 0.5..2.6;
/// Centimetres, millimetres and inches, which are believed if they give an ordinary height.
const OTHER_UNITS: [f32; 3] = [0.01, 0.001, 0.0254];
const ORDINARY: std::ops::Range<f32> = 1.2..2.2;
const FALLBACK_HEIGHT: f32 = 1.7;

/// From a file's space to ours: metres, upright, facing +Z, standing on the origin.
pub struct Upright {
    pub matrix: Matrix4<f32>,
    pub height: f32,
}

impl Upright {
    pub fn find(joints: &PerBone<Option<Vec3>>, vertices: impl Iterator<Item = Vec3>) -> Option<Self> {
        let pair = |bone: fn(Side) -> Bone| Some((joints[bone(Side::Left)]?, joints[bone(Side::Right)]?));
        let (left_foot, right_foot) = pair(Side::foot)?;
        let (left_shoulder, right_shoulder) = pair(Side::upper_arm)?;
        // A body leans a little, and a file's axes do not.
        let snapped = |direction: Vec3| {
            let axis = direction.iamax();
            let direction = direction.try_normalize(1e-9)?;
            Some(if direction[axis].abs() > 0.95 {
                Vec3::ith(axis, direction[axis].signum())
            } else {
                direction
            })
        };
        let turn = aim(
            (
                snapped(joints[Bone::HEAD]? - (left_foot + right_foot) / 2.0)?,
                snapped(left_shoulder - right_shoulder)?,
            ),
            (Vec3::y(), Vec3::x()),
        );
        let (low, high) = bounds(vertices.map(|vertex| turn * vertex));
        let tall = Some(high.y - low.y).filter(|tall| tall.is_normal() && *tall > 0.0)?;
        let unit = OTHER_UNITS
            .into_iter()
            .find(|unit| ORDINARY.contains(&(tall * unit)))
            .unwrap_or(FALLBACK_HEIGHT / tall);
        let unit = if AS_METRES.contains(&tall) { 1.0 } else { unit };
        let hips = turn * joints[Bone::HIPS]?;
        let matrix =
            turn.to_homogeneous().append_translation(&-Vec3::new(hips.x, low.y, hips.z)).append_scaling(unit);
        Some(Self { matrix, height: tall * unit })
    }
}

/// `joints` are upright and complete. Bones that they lack are put where an average body has them.
pub fn rig_from(joints: &PerBone<Option<Vec3>>, height: f32) -> Rig {
    let mut places = *joints;
    let mut skeleton = Skeleton::of_height(height);
    let at = |bone: Bone| joints[bone].unwrap_or_default();
    let trunk = [Bone::HIPS, Bone::SPINE, Bone::CHEST, Bone::UPPER_CHEST, Bone::NECK, Bone::HEAD];
    for slot in (1..5).filter(|&slot| joints[trunk[slot]].is_none()) {
        let next = (slot..6).find(|&next| joints[trunk[next]].is_some()).unwrap_or(5);
        places[trunk[slot]] =
            places[trunk[slot - 1]].map(|below| below.lerp(&at(trunk[next]), 1.0 / (next - slot + 1) as f32));
    }

    let mut turns: PerBone<Option<Quat>> = PerBone([None; BONE_COUNT]);
    for side in Side::BOTH {
        let [shoulder, upper, lower, hand] = side.arm();
        let [thigh, shin, foot, _] = side.leg();
        let outward = Vec3::x() * side.sign();
        places[shoulder].get_or_insert(at(upper).lerp(&at(side.other().upper_arm()), 0.4));
        let arm = Limb::of(upper).solve(Quat::identity(), [upper, lower, hand].map(at));
        let leg = Limb::of(thigh).solve(Quat::identity(), [thigh, shin, foot].map(at));
        let knuckles = [Finger::Index, Finger::Little].map(|finger| joints[side.finger(finger)[0]]);
        let palm = knuckles[0].zip(knuckles[1]).map(|(index, little)| {
            aim((outward, Vec3::z()), ((index + little) / 2.0 - at(hand), index - little))
        });
        let turned = [
            (upper, arm[0]),
            (lower, arm[1]),
            (hand, palm.unwrap_or(arm[1])),
            (thigh, leg[0]),
            (shin, leg[1]),
            (foot, Quat::identity()),
        ];
        for (bone, turn) in turned {
            turns[bone] = Some(turn);
        }
    }

    for bone in Bone::all() {
        let inherited = bone.parent().and_then(|parent| turns[parent]).unwrap_or_default();
        let from = bone.parent().and_then(|parent| places[parent]).unwrap_or_default();
        let place = *places[bone].get_or_insert(from + inherited * skeleton.offsets[bone]);
        let onward = bone
            .children()
            .next()
            .filter(|_| bone.is_finger())
            .and_then(|child| Some((skeleton.offsets[child], joints[child]? - place)));
        turns[bone].get_or_insert(
            onward.map_or(inherited, |(average, actual)| arc(inherited * average, actual) * inherited),
        );
        skeleton.offsets[bone] = inherited.inverse() * (place - from);
    }
    // Straightened legs may be longer, and the soles must still rest on the floor.
    skeleton.offsets[Bone::HIPS].y += at(Side::Left.foot()).y - skeleton.rest_position(Side::Left.foot()).y;
    Rig::bound_in(skeleton, &Pose::from_world_rotations(at(Bone::HIPS), &turns))
}
