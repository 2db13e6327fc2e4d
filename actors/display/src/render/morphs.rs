//! A surface's morph targets, gathered by vertex so that a shader can add them up.

use bodycast_model::{Face, MaterialRole, Surface, Vec3};
use bytemuck::{Pod, Zeroable};

/// What one shape does to one vertex.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct MorphEntry {
    offset: [f32; 3],
    /// Half the change of the normal, in 127ths.
    turn: [i8; 3],
    shape: u8,
}

pub struct MorphTable {
    pub entries: Vec<MorphEntry>,
    /// For each vertex, its first entry and the one after its last.
    pub ranges: Vec<[u32; 2]>,
}

impl MorphTable {
    pub fn new(surface: &Surface) -> Self {
        let normals = surface.normals(&surface.positions);
        let needs_normals = match surface.material.role {
            MaterialRole::General => !surface.material.unlit || surface.material.toon.is_some(),
            MaterialRole::Eyes => true,
            MaterialRole::Mouth => false,
        };
        let mut by_vertex = vec![Vec::new(); surface.positions.len()];
        let mut positions = Vec::new();
        for target in &surface.morph_targets {
            let turned = needs_normals.then(|| {
                surface.morph(&Face::with(&[(target.shape, 1.0)]), &mut positions);
                surface.normals(&positions)
            });
            for moved in &target.offsets {
                let vertex = moved.vertex as usize;
                let change = turned.as_ref().map_or(Vec3::zeros(), |turned| turned[vertex] - normals[vertex]);
                by_vertex[vertex].push(MorphEntry {
                    offset: moved.offset.into(),
                    turn: change.map(|change| (change * 63.5).round() as i8).into(),
                    shape: target.shape.index() as u8,
                });
            }
        }
        let ranges = by_vertex.iter().scan(0, |end: &mut u32, own| {
            let first = *end;
            *end += own.len() as u32;
            Some([first, *end])
        });
        Self { ranges: ranges.collect(), entries: by_vertex.concat() }
    }
}
