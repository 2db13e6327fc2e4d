//! How blendshapes move a surface.

use crate::{Avatar, Blendshape, Face, Surface, Vec3};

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
}

impl Avatar {
    pub fn has_blendshape(&self, shape: Blendshape) -> bool {
        self.surfaces.iter().flat_map(|surface| &surface.morph_targets).any(|target| target.shape == shape)
    }
}
