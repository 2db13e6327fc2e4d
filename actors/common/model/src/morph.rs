//! How blendshapes move a surface.

use bodycast_schemas::constants::morph::{LONGEST_MORPH_OFFSET, MAX_MORPH_OFFSETS, MAX_MORPHED_VERTICES};

use crate::{Avatar, AvatarFlaw, Blendshape, Face, Surface, Vec3};

/// What one blendshape does to one surface at full weight, in the bind pose and before skinning.
#[derive(Clone, Debug, PartialEq)]
pub struct MorphTarget {
    pub shape: Blendshape,
    /// Only the vertices that move, in rising order.
    pub offsets: Vec<VertexOffset>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct VertexOffset {
    pub vertex: u32,
    pub offset: Vec3,
}

impl Surface {
    /// Writes its positions, in the bind pose, with that face.
    pub fn morph(&self, face: &Face, out: &mut Vec<Vec3>) {
        out.clone_from(&self.positions);
        for target in self.morph_targets.iter().filter(|target| face[target.shape] != 0.0) {
            let weight = face[target.shape];
            for moved in &target.offsets {
                out[moved.vertex as usize] += moved.offset * weight;
            }
        }
    }

    /// For each vertex, whether any target moves it.
    pub fn morphed_vertices(&self) -> Vec<bool> {
        let mut is_morphed = vec![false; self.positions.len()];
        for moved in self.morph_targets.iter().flat_map(|target| &target.offsets) {
            is_morphed[moved.vertex as usize] = true;
        }
        is_morphed
    }

    fn has_valid_targets(&self) -> bool {
        self.morph_targets.iter().enumerate().all(|(index, MorphTarget { shape, offsets })| {
            let is_valid = |moved: &VertexOffset| {
                (moved.vertex as usize) < self.positions.len() && moved.offset.norm() < LONGEST_MORPH_OFFSET
            };
            self.morph_targets[..index].iter().all(|earlier| earlier.shape != *shape)
                && offsets.is_sorted_by(|a, b| a.vertex < b.vertex)
                && offsets.iter().all(is_valid)
        })
    }
}

impl Avatar {
    /// Those that it has, in their usual order.
    pub fn blendshapes(&self) -> Vec<Blendshape> {
        Blendshape::all().filter(|&shape| self.has_blendshape(shape)).collect()
    }

    /// The part of [`Self::flaw`] that is about morph targets.
    pub fn morph_flaw(&self) -> Option<AvatarFlaw> {
        let targets = self.surfaces.iter().flat_map(|surface| &surface.morph_targets);
        let morphed =
            self.surfaces.iter().flat_map(Surface::morphed_vertices).filter(|&is_morphed| is_morphed);
        if !self.surfaces.iter().all(Surface::has_valid_targets) {
            Some(AvatarFlaw::InvalidMorph)
        } else if targets.map(|target| target.offsets.len()).sum::<usize>() > MAX_MORPH_OFFSETS {
            Some(AvatarFlaw::TooLarge(MAX_MORPH_OFFSETS, "offsets in morph targets"))
        } else if morphed.count() > MAX_MORPHED_VERTICES {
            Some(AvatarFlaw::TooLarge(MAX_MORPHED_VERTICES, "morphed vertices"))
        } else {
            None
        }
    }

    pub fn has_blendshape(&self, shape: Blendshape) -> bool {
        self.surfaces.iter().flat_map(|surface| &surface.morph_targets).any(|target| target.shape == shape)
    }
}
