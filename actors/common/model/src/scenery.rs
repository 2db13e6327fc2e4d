//! A room's surroundings: what never moves.

use crate::{Material, Vec2, Vec3};

/// In the room's space, whose floor is y = 0.
#[derive(Clone, Debug, PartialEq)]
pub struct Scenery {
    pub props: Vec<Prop>,
    pub bounds: Bounds,
}

impl Scenery {
    /// Toward the sun. Viewers light people and cast their shadows by it.
    pub const SUN: Vec3 = Vec3::new(0.36, 0.8, 0.48);
}

/// Triangles that share a material. The four vertex lists are equally long.
#[derive(Clone, Debug, PartialEq)]
pub struct Prop {
    pub positions: Vec<Vec3>,
    pub normals: Vec<Vec3>,
    pub uvs: Vec<Vec2>,
    /// Linear, and multiplied with the material's colour.
    pub colors: Vec<Vec3>,
    pub triangles: Vec<[u32; 3]>,
    pub material: Material,
}

impl Prop {
    pub fn empty(material: Material) -> Self {
        Self {
            positions: Vec::new(),
            normals: Vec::new(),
            uvs: Vec::new(),
            colors: Vec::new(),
            triangles: Vec::new(),
            material,
        }
    }
}

/// The x and z between which people may walk.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounds {
    pub low: Vec2,
    pub high: Vec2,
}

impl Bounds {
    /// Where a step ends. Someone who is already outside is not pulled in, and can go no further out.
    pub fn limit_step(&self, from: Vec2, to: Vec2) -> Vec2 {
        to.sup(&self.low.inf(&from)).inf(&self.high.sup(&from))
    }
}
