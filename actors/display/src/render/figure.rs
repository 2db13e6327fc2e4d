//! One person, as the shaders read them.

use std::ops::Range;

use bodycast_model::math::bounds;
use bodycast_model::skinning::Palette;
use bodycast_model::{BLENDSHAPE_COUNT, BONE_COUNT, Bone, Finger, RigidExt, Scenery, Side, Skeleton, Vec3};
use bytemuck::{Pod, Zeroable};

use super::Figure;

const LIMBS: usize = 12;
/// Metres that a shadow may spread past the line of its limbs.
const PENUMBRA: f32 = 0.34;

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct FigureUniform {
    palette: [[[f32; 4]; 2]; BONE_COUNT],
    limbs: [[[f32; 4]; 2]; LIMBS],
    shadow_box: [f32; 4],
    face: [f32; BLENDSHAPE_COUNT],
    /// Where its spring joints start, how many there are, and padding.
    springs: [u32; 4],
}

/// A limb, as its shadow has it. Its radius is for someone of average height.
#[derive(Clone, Copy)]
struct ShadowCapsule {
    ends: [Vec3; 2],
    radius: f32,
}

impl FigureUniform {
    pub fn new(figure: &Figure<'_>, palette: &Palette, springs: Range<usize>) -> Self {
        let scale = figure.avatar.rig.skeleton.eye_height() / Skeleton::REFERENCE_HEIGHT / 0.935;
        let at = |bone: Bone| figure.room_from_person.apply(figure.joints[bone]);
        let capsule = |from: Vec3, to: Vec3, radius: f32| ShadowCapsule { ends: [from, to], radius };
        let mut limbs = [capsule(at(Bone::HIPS), at(Bone::UPPER_CHEST), 0.14); LIMBS];
        limbs[1] = capsule(at(Bone::NECK), figure.crown(), 0.07);
        for (side, limbs) in Side::BOTH.into_iter().zip(limbs[2..].chunks_mut(LIMBS / 2 - 1)) {
            let [_, shoulder, elbow, _] = side.arm().map(at);
            let [hip, knee, ankle, toes] = side.leg().map(at);
            limbs.copy_from_slice(&[
                capsule(shoulder, elbow, 0.045),
                capsule(elbow, at(side.finger(Finger::Middle)[1]), 0.035),
                capsule(hip, knee, 0.075),
                capsule(knee, ankle, 0.05),
                capsule(ankle - Vec3::y() * 0.04 * scale, toes, 0.045),
            ]);
        }
        let cast = |end: Vec3| [end, end - Scenery::SUN * end.y / Scenery::SUN.y];
        let (low, high) = bounds(limbs.iter().flat_map(|limb| limb.ends).flat_map(cast));
        Self {
            palette: palette.placed(&figure.room_from_person),
            limbs: limbs
                .map(|ShadowCapsule { ends, radius }| ends.map(|end| end.push(radius * scale).into())),
            shadow_box: [low.x - PENUMBRA, low.z - PENUMBRA, high.x + PENUMBRA, high.z + PENUMBRA],
            face: figure.face.0,
            springs: [springs.start as u32, springs.len() as u32, 0, 0],
        }
    }
}

impl Figure<'_> {
    /// Near the top of the head.
    pub(super) fn crown(&self) -> Vec3 {
        let neck = self.joints[Bone::NECK];
        let head = self.joints[Bone::HEAD];
        self.room_from_person.apply(head + (head - neck).cap_magnitude(0.1))
    }
}
