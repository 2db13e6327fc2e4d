//! Blended surfaces, which are drawn after all that is opaque and from far to near.

use bodycast_model::math::bounds;
use bodycast_model::{Blend, Influence, RigidExt, Surface, Vec3};
use bodycast_schemas::constants::material::SHELL_BIAS;
use wgpu::RenderPass;

use super::Figure;
use super::eye::Camera;
use super::mesh_pipelines::Sight;
use super::upload::Mesh;

/// What a blended surface is sorted by.
#[derive(Clone, Copy)]
pub struct Anchor {
    blend: Blend,
    centre: Vec3,
    radius: f32,
    /// That of the vertex nearest the centre.
    influence: Influence,
}

impl Anchor {
    /// In the bind pose. `None` unless it is blended.
    pub fn of(surface: &Surface) -> Option<Self> {
        let blend = surface.material.blend?;
        let (low, high) = bounds(surface.positions.iter().copied());
        let centre = (low + high) / 2.0;
        let vertices =
            surface.positions.iter().map(|position| (position - centre).norm()).zip(&surface.influences);
        let (_, &influence) = vertices.min_by(|a, b| a.0.total_cmp(&b.0))?;
        Some(Self { blend, centre, radius: (high - centre).norm(), influence })
    }

    /// In the room.
    pub fn on(self, figure: &Figure<'_>) -> Self {
        let mut moved = Vec::new();
        figure.palette.skin(&[self.centre], &[self.influence], &mut moved);
        Self { centre: figure.room_from_person.apply(moved[0]), ..self }
    }
}

/// One figure's mesh, as one camera sees it.
#[derive(Clone, Copy)]
pub struct MeshDraw<'a> {
    pub mesh: &'a Mesh,
    pub level: usize,
    pub instance: u32,
    pub sight: Sight,
}

impl MeshDraw<'_> {
    /// Only its passes that blend, or only those that do not.
    pub fn draw(&self, pass: &mut RenderPass<'_>, is_blended: bool) {
        let Self { mesh, level, instance, sight } = *self;
        for own in mesh.material.passes.iter().filter(|own| own.is_blended == is_blended) {
            pass.set_pipeline(own.pipeline(sight));
            pass.set_bind_group(1, &mesh.material.bind_group, &[]);
            pass.set_vertex_buffer(0, mesh.vertices.slice(..));
            pass.set_index_buffer(mesh.indices.slice(..), wgpu::IndexFormat::Uint32);
            pass.draw_indexed(mesh.levels[level].clone(), 0, instance..instance + 1);
        }
    }
}

pub fn draw_blended(pass: &mut RenderPass<'_>, camera: &Camera, mut draws: Vec<(Anchor, MeshDraw<'_>)>) {
    let depth = |anchor: &Anchor| camera.depth_of(anchor.centre) - SHELL_BIAS * anchor.radius;
    draws.sort_by(|(a, _), (b, _)| a.blend.rank().cmp(&b.blend.rank()).then(depth(b).total_cmp(&depth(a))));
    for (_, draw) in draws {
        draw.draw(pass, true);
    }
}
