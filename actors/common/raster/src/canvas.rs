//! A camera's view of avatars, with a depth buffer.

use std::sync::OnceLock;

use bodycast_model::math::{smoothstep, unit_or};
use bodycast_model::skinning::Palette;
use bodycast_model::{
    Avatar, Camera, Face, Material, MaterialRole, Plane, Rigid, RigidExt, Scenery, Surface, Vec2, Vec3,
};

use bodycast_schemas::constants::morph::{GLINT_LEAN, GLINT_LIGHT, GLINT_RADIUS, MOUTH_LIGHT};

use crate::{cover, from_srgb};

/// Triangles that come nearer than this are dropped, since nothing here is clipped.
const NEAR: f32 = 0.05;

#[derive(Clone, Copy, Debug)]
pub struct Pixel {
    /// Along the camera's z.
    pub depth: f32,
    /// Linear light.
    pub color: Vec3,
    /// In the world.
    pub normal: Vec3,
}

pub struct Canvas {
    pub camera: Camera,
    pub world_from_camera: Rigid,
    /// `None` where nothing has been drawn.
    pub pixels: Plane<Option<Pixel>>,
}

impl Canvas {
    pub fn new(camera: Camera, world_from_camera: Rigid) -> Self {
        Self { camera, world_from_camera, pixels: Plane::filled(camera.width, camera.height, None) }
    }

    /// The step in the world, along a pixel's ray, that adds one metre of depth.
    pub fn ray(&self, x: usize, y: usize) -> Vec3 {
        self.world_from_camera.rotation * self.camera.unproject(x as f32, y as f32, 1.0)
    }

    pub fn draw_avatar(
        &mut self,
        avatar: &Avatar,
        face: &Face,
        palette: &Palette,
        world_from_person: &Rigid,
    ) {
        let mut morphed = avatar.clone();
        for (surface, out) in avatar.surfaces.iter().zip(&mut morphed.surfaces) {
            surface.morph(face, &mut out.positions);
        }
        self.draw(&Drawable::new(morphed), palette, world_from_person, true);
    }

    /// Unless it `is_painted`, it is black, which is much quicker.
    pub fn draw(
        &mut self,
        drawable: &Drawable,
        palette: &Palette,
        world_from_person: &Rigid,
        is_painted: bool,
    ) {
        let mut positions = Vec::new();
        for (surface, texels) in drawable.avatar.surfaces.iter().zip(&drawable.texels) {
            palette.skin(&surface.positions, &surface.influences, &mut positions);
            for position in &mut positions {
                *position = world_from_person.apply(*position);
            }
            let paint = (is_painted || surface.material.alpha_cutoff.is_some()).then(|| Paint {
                material: &surface.material,
                texels: texels.get_or_init(|| decode(&surface.material)).as_ref(),
            });
            self.draw_surface(surface, &positions, paint);
        }
    }

    fn draw_surface(&mut self, surface: &Surface, positions: &[Vec3], paint: Option<Paint<'_>>) {
        let normals = surface.normals(positions);
        let seen: Vec<Vec3> =
            positions.iter().map(|&position| self.world_from_camera.unapply(position)).collect();
        let size = (self.camera.width, self.camera.height);
        for triangle in &surface.triangles {
            let corners = triangle.map(|corner| corner as usize);
            let depths = Vec3::from(corners.map(|corner| seen[corner].z));
            if depths.min() < NEAR {
                continue;
            }
            let to_eye = (self.world_from_camera.origin() - positions[corners[0]]).normalize();
            cover(corners.map(|corner| self.camera.project(seen[corner])), size, |place, flat| {
                let nearness = flat.component_div(&depths);
                let depth = 1.0 / nearness.sum();
                if self.pixels[place].is_some_and(|drawn| drawn.depth <= depth) {
                    return;
                }
                let weights = nearness * depth;
                let uv = (0..3).map(|slot| surface.uvs[corners[slot]] * weights[slot]).sum();
                let normal =
                    unit_or((0..3).map(|slot| normals[corners[slot]] * weights[slot]).sum(), Vec3::y());
                if let Some(color) =
                    paint.as_ref().map_or(Some(Vec3::zeros()), |paint| paint.color_at(uv, normal, to_eye))
                {
                    self.pixels[place] = Some(Pixel { depth, color, normal });
                }
            });
        }
    }
}

/// An avatar that keeps its textures decoded from one drawing to the next.
pub struct Drawable {
    avatar: Avatar,
    texels: Vec<OnceLock<Option<Plane<[u8; 4]>>>>,
}

impl Drawable {
    pub fn new(avatar: Avatar) -> Self {
        Self { texels: vec![OnceLock::new(); avatar.surfaces.len()], avatar }
    }

    pub fn avatar(&self) -> &Avatar {
        &self.avatar
    }
}

/// `None` also for a damaged texture, which leaves the base colour.
fn decode(material: &Material) -> Option<Plane<[u8; 4]>> {
    let image = material.texture.as_ref()?.decode().ok()?;
    let data = image.pixels().map(|texel| texel.0).collect();
    Some(Plane { width: image.width() as usize, height: image.height() as usize, data })
}

struct Paint<'a> {
    material: &'a Material,
    texels: Option<&'a Plane<[u8; 4]>>,
}

impl Paint<'_> {
    /// `None` where the material is cut away.
    fn color_at(&self, uv: Vec2, normal: Vec3, to_eye: Vec3) -> Option<Vec3> {
        let [red, green, blue, mut alpha] = self.material.base_color;
        let mut color = Vec3::new(red, green, blue);
        if let Some(texels) = self.texels {
            let uv = uv.map(|value| value.rem_euclid(1.0));
            let around = texels.corners(uv.x * texels.width as f32 - 0.5, uv.y * texels.height as f32 - 0.5);
            color.component_mul_assign(
                &around.iter().map(|&([r, g, b, _], weight)| from_srgb([r, g, b]) * weight).sum::<Vec3>(),
            );
            alpha *= around.iter().map(|(texel, weight)| f32::from(texel[3]) * weight).sum::<f32>() / 255.0;
        }
        if self.material.alpha_cutoff.is_some_and(|cutoff| alpha < cutoff) {
            return None;
        }
        // A photograph has its shading already; a trace more keeps a moved limb from looking flat.
        let strength = if self.material.unlit { 0.12 } else { 0.55 };
        let key = normal.dot(&Vec3::new(0.35, 0.6, 0.72)).max(0.0);
        let back = normal.dot(&Vec3::new(-0.35, 0.5, -0.79)).max(0.0);
        let lit = color * (1.0 - strength + strength * (1.25 * key + 0.9 * back));
        Some(match self.material.role {
            MaterialRole::General => lit,
            MaterialRole::Eyes => lit.lerp(&Vec3::repeat(1.0), glint(normal, to_eye)),
            MaterialRole::Mouth => color * if self.material.unlit { 1.0 - strength } else { MOUTH_LIGHT },
        })
    }
}

fn glint(normal: Vec3, to_eye: Vec3) -> f32 {
    let miss = (normal - (to_eye + Scenery::SUN * GLINT_LEAN).normalize()).norm();
    GLINT_LIGHT * smoothstep(GLINT_RADIUS, GLINT_RADIUS / 2.0, miss)
}
