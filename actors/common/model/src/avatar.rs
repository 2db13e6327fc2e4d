//! A rigged, textured body.

use std::collections::HashMap;

use bodycast_schemas::constants::morph::LONGEST_MORPH_OFFSET;

use crate::math::unit_or;
use crate::{
    Bone, MAX_TEXELS, MAX_TEXTURE_BYTES, Material, MaterialRole, MorphTarget, PerBone, PersonalRange, Pose,
    Rigid, Skeleton, SpringInfluence, Springs, Texture, Vec2, Vec3,
};

// What any one avatar may cost a viewer.
pub const MAX_TRIANGLES: usize = 300_000;
pub const MAX_VERTICES: usize = 300_000;
pub const MAX_SURFACES: usize = 64;
/// Metres from the origin within which every bone and vertex must lie.
const REACH: f32 = 20.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum AvatarFlaw {
    #[error("it passes the limit of {0} {1}")]
    TooLarge(usize, &'static str),
    #[error("it has no triangles")]
    Empty,
    #[error("a bone or vertex is missing, is not a number, or lies over {REACH} m away")]
    Invalid,
    #[error(
        "a morph target is repeated, names a vertex that is not there, or moves one over {LONGEST_MORPH_OFFSET} m"
    )]
    InvalidMorph,
    #[error("its spring bones pass their limits, or name a joint or collider that is not there")]
    InvalidSprings,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Avatar {
    pub rig: Rig,
    pub surfaces: Vec<Surface>,
}

impl Avatar {
    pub fn triangle_count(&self) -> usize {
        self.surfaces.iter().map(|surface| surface.triangles.len()).sum()
    }

    /// Whether it is one photograph of a person, but for their eyes and mouth, as a scan is.
    pub fn is_scan(&self) -> bool {
        let Some((skin, others)) = self.surfaces.split_first() else { return false };
        matches!(
            skin.material,
            Material { unlit: true, texture: Some(_), alpha_cutoff: None, blend: None, toon: None, .. }
        ) && others.iter().all(|surface| surface.material.role != MaterialRole::General)
    }

    /// Larger or smaller about the origin.
    pub fn scaled(mut self, scale: f32) -> Self {
        for bone in Bone::all() {
            self.rig.skeleton.offsets[bone] *= scale;
            self.rig.bind[bone].translation.vector *= scale;
        }
        self.rig.springs.scale(scale);
        for surface in &mut self.surfaces {
            let offsets = surface.morph_targets.iter_mut().flat_map(|target| &mut target.offsets);
            for vector in offsets.map(|moved| &mut moved.offset).chain(&mut surface.positions) {
                *vector *= scale;
            }
            surface.material.scale_outline(scale);
        }
        self
    }

    /// Why a viewer could not safely show it, if there is a reason.
    pub fn flaw(&self) -> Option<AvatarFlaw> {
        let textures = self.textures();
        let counts = [
            (self.surfaces.len(), MAX_SURFACES, "materials"),
            (textures.len(), MAX_SURFACES, "textures"),
            (self.triangle_count(), MAX_TRIANGLES, "triangles"),
            (self.vertices().count(), MAX_VERTICES, "vertices"),
            (textures.iter().map(|texture| texture.texels()).sum(), MAX_TEXELS, "texels"),
            (
                textures.iter().map(|texture| texture.bytes().len()).sum(),
                MAX_TEXTURE_BYTES,
                "bytes of textures",
            ),
        ];
        let bones = self
            .rig
            .skeleton
            .offsets
            .0
            .into_iter()
            .chain(self.rig.bind.0.map(|bind| bind.translation.vector));
        let is_valid = |surface: &Surface| {
            let is_indexed = surface
                .triangles
                .as_flattened()
                .iter()
                .all(|&corner| (corner as usize) < surface.positions.len());
            is_indexed && surface.uvs.iter().chain(&surface.shading.emissive_uvs).all(|uv| uv.norm() < 1e6)
        };
        if let Some((_, limit, unit)) = counts.into_iter().find(|(count, limit, _)| count > limit) {
            Some(AvatarFlaw::TooLarge(limit, unit))
        } else if self.triangle_count() == 0 {
            Some(AvatarFlaw::Empty)
        } else if !self.has_valid_springs() {
            Some(AvatarFlaw::InvalidSprings)
        } else {
            let is_in_reach =
                self.vertices().map(|(position, _)| position).chain(bones).all(|point| point.norm() < REACH);
            let stands = self.rig.skeleton.leg_length() > 0.01
                && self.rig.bind.0.iter().all(|bind| (bind.rotation.norm() - 1.0).abs() < 0.01);
            if is_in_reach && stands && self.surfaces.iter().all(is_valid) {
                self.morph_flaw()
            } else {
                Some(AvatarFlaw::Invalid)
            }
        }
    }

    fn has_valid_springs(&self) -> bool {
        let influences = self.surfaces.iter().flat_map(|surface| &surface.spring_influences);
        let mut joints = influences.flat_map(|influence| influence.joints);
        self.rig.springs.is_valid() && joints.all(|joint| usize::from(joint) < self.rig.springs.joints.len())
    }

    /// Every vertex in the bind pose, with the bones that move it.
    pub fn vertices(&self) -> impl Iterator<Item = (Vec3, &Influence)> {
        self.surfaces.iter().flat_map(|surface| surface.positions.iter().copied().zip(&surface.influences))
    }

    /// The distinct textures, in the order of their first use.
    pub fn textures(&self) -> Vec<&Texture> {
        Texture::distinct(self.surfaces.iter().map(|surface| &surface.material))
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Rig {
    pub skeleton: Skeleton,
    /// Where each bone stood when the vertices were recorded.
    pub bind: PerBone<Rigid>,
    pub range: PersonalRange,
    pub springs: Springs,
}

impl Rig {
    pub fn bound_in(skeleton: Skeleton, pose: &Pose) -> Self {
        Self {
            bind: skeleton.forward_kinematics(pose),
            skeleton,
            range: PersonalRange::default(),
            springs: Springs::default(),
        }
    }

    /// `hinge` is in the head's space.
    pub fn hinge_jaw_at(&mut self, hinge: Vec3) {
        self.skeleton.offsets[Bone::JAW] = hinge;
        self.bind[Bone::JAW] = self.bind[Bone::HEAD] * Rigid::from(hinge);
    }
}

/// Triangles that share a material. The three vertex lists are equally long.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Surface {
    /// In the bind pose.
    pub positions: Vec<Vec3>,
    /// From the texture's top left corner.
    pub uvs: Vec<Vec2>,
    pub influences: Vec<Influence>,
    /// Anticlockwise from outside.
    pub triangles: Vec<[u32; 3]>,
    pub material: Material,
    /// At most one for each blendshape.
    pub morph_targets: Vec<MorphTarget>,
    pub shading: VertexShading,
    /// Empty, or one for each vertex.
    pub spring_influences: Vec<SpringInfluence>,
}

impl Surface {
    /// A triangle's corners on a texture of that size, with texel centres at whole numbers.
    pub fn in_texels(&self, triangle: [u32; 3], (width, height): (usize, usize)) -> [Vec2; 3] {
        let size = Vec2::new(width as f32, height as f32);
        triangle.map(|vertex| self.uvs[vertex as usize].component_mul(&size).add_scalar(-0.5))
    }

    /// Those that it is shaded by in the bind pose.
    pub fn rest_normals(&self) -> Vec<Vec3> {
        if self.shading.normals.is_empty() {
            self.normals(&self.positions)
        } else {
            self.shading.normals.clone()
        }
    }

    /// Unit normals for `positions`, which stand in for the surface's own. Smooth across texture seams.
    pub fn normals(&self, positions: &[Vec3]) -> Vec<Vec3> {
        let mut first_at = HashMap::with_capacity(self.positions.len());
        let welded: Vec<usize> = (self.positions.iter().enumerate())
            .map(|(index, position)| *first_at.entry(position.map(f32::to_bits)).or_insert(index))
            .collect();
        let mut sums = vec![Vec3::zeros(); positions.len()];
        for triangle in &self.triangles {
            let [a, b, c] = triangle.map(|corner| positions[corner as usize]);
            let normal = (b - a).cross(&(c - a));
            for &corner in triangle {
                sums[welded[corner as usize]] += normal;
            }
        }
        welded.iter().map(|&first| unit_or(sums[first], Vec3::y())).collect()
    }
}

/// What other people's files may say of each vertex. A list is empty, or has one item for each.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct VertexShading {
    /// Linear RGBA, multiplied with the base colour.
    pub colors: Vec<[f32; 4]>,
    /// In the bind pose, where they are not the smooth ones.
    pub normals: Vec<Vec3>,
    /// Where they are not those of the other textures.
    pub emissive_uvs: Vec<Vec2>,
    /// Shares of the outline's width.
    pub outline_widths: Vec<f32>,
}

/// The bones that move a vertex, strongest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Influence {
    pub bones: [Bone; 4],
    /// Whole numbers that sum to 255, since weights that fall short grow spikes away from the origin.
    pub weights: [u8; 4],
}

impl Influence {
    /// Keeps the four strongest. With no positive weight at all, the hips take the vertex.
    pub fn from_weights(weights: impl IntoIterator<Item = (Bone, f32)>) -> Self {
        let mut summed = PerBone([0.0_f32; crate::BONE_COUNT]);
        for (bone, weight) in weights.into_iter().filter(|(_, weight)| *weight > 0.0) {
            summed[bone] += weight.min(1e6);
        }
        let strongest = [(); 4].map(|()| {
            let bone = Bone::all()
                .fold(Bone::HIPS, |best, bone| if summed[bone] > summed[best] { bone } else { best });
            (bone, std::mem::take(&mut summed[bone]))
        });
        let total: f32 = strongest.iter().map(|(_, weight)| weight).sum();
        let mut weights = strongest.map(|(_, weight)| (weight / total.max(f32::MIN_POSITIVE) * 255.0) as u8);
        weights[0] = 255 - weights[1..].iter().sum::<u8>();
        let bones =
            std::array::from_fn(|slot| if weights[slot] > 0 { strongest[slot].0 } else { Bone::HIPS });
        Self { bones, weights }
    }

    /// Hands that share of the head's part in it to the jaw.
    pub fn shared_with_jaw(self, share: f32) -> Self {
        let on_head =
            self.iter().find(|&(bone, _)| bone == Bone::HEAD).map_or(0.0, |(_, weight)| weight * share);
        let rest = self
            .iter()
            .map(|(bone, weight)| (bone, if bone == Bone::HEAD { weight - on_head } else { weight }));
        if on_head < 0.01 { self } else { Self::from_weights(rest.chain([(Bone::JAW, on_head)])) }
    }

    /// The bones that have any weight, with weights that sum to 1.
    #[inline]
    pub fn iter(&self) -> impl Iterator<Item = (Bone, f32)> {
        let slots = self.bones.into_iter().zip(self.weights).take_while(|(_, weight)| *weight > 0);
        slots.map(|(bone, weight)| (bone, f32::from(weight) / 255.0))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn weights_always_sum_to_one() {
        let many = Influence::from_weights(Bone::all().map(|bone| (bone, 1.0 + bone.index() as f32)));
        let none = Influence::from_weights([(Bone::HEAD, f32::NAN), (Bone::NECK, -1.0)]);
        for influence in [many, none] {
            assert_eq!(influence.weights.iter().map(|&weight| u32::from(weight)).sum::<u32>(), 255);
        }
        assert_eq!(many.bones[0].index(), 54);
        assert_eq!(none.bones[0], Bone::HIPS);
    }
}
