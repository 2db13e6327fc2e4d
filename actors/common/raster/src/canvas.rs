//! A camera's view of avatars, with a depth buffer.

use std::sync::OnceLock;

use bodycast_model::math::unit_or;
use bodycast_model::skinning::Palette;
use bodycast_model::{Avatar, Camera, Face, Plane, Rigid, RigidExt, Surface, Vec3};

use crate::cover;
use crate::paint::{Images, Paint, Spot, decode};
use crate::veils::{Veil, Veils};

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
    /// `None` where nothing opaque has been drawn.
    pub pixels: Plane<Option<Pixel>>,
    veils: Veils,
}

#[derive(Clone, Copy, PartialEq)]
enum Finish {
    Black,
    /// Painted, with blended materials cut out.
    Opaque,
    Blended,
}

impl Canvas {
    pub fn new(camera: Camera, world_from_camera: Rigid) -> Self {
        let pixels = Plane::filled(camera.width, camera.height, None);
        Self { camera, world_from_camera, pixels, veils: Veils::default() }
    }

    /// The step in the world, along a pixel's ray, that adds one metre of depth.
    pub fn ray(&self, x: usize, y: usize) -> Vec3 {
        self.world_from_camera.rotation * self.camera.unproject(x as f32, y as f32, 1.0)
    }

    /// In linear light, with whatever is blended over it.
    pub fn color_at(&self, place: (usize, usize), backdrop: impl FnOnce() -> Vec3) -> Vec3 {
        match self.pixels[place] {
            Some(pixel) => self.veils.over(place, pixel.color, pixel.depth),
            None => self.veils.over(place, backdrop(), f32::INFINITY),
        }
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
        self.draw_surfaces(&Drawable::new(morphed), palette, world_from_person, Finish::Blended);
    }

    /// As a depth camera has it, with nothing blended. Unless it `is_painted`, it is black, which is much quicker.
    pub fn draw(
        &mut self,
        drawable: &Drawable,
        palette: &Palette,
        world_from_person: &Rigid,
        is_painted: bool,
    ) {
        let finish = if is_painted { Finish::Opaque } else { Finish::Black };
        self.draw_surfaces(drawable, palette, world_from_person, finish);
    }

    fn draw_surfaces(
        &mut self,
        drawable: &Drawable,
        palette: &Palette,
        world_from_person: &Rigid,
        finish: Finish,
    ) {
        for (surface, images) in drawable.avatar.surfaces.iter().zip(&drawable.images) {
            let material = &surface.material;
            let (mut positions, normals) = posed(surface, palette, world_from_person);
            let is_blended = finish == Finish::Blended;
            let paint = (finish != Finish::Black || material.least_alpha().is_some()).then(|| Paint {
                surface,
                images: images.get_or_init(|| decode(material)),
                least_alpha: if is_blended {
                    material.least_alpha()
                } else {
                    material.cutoff_without_blending()
                },
                blend: material.blend.filter(|_| is_blended),
                outline: None,
            });
            self.draw_surface(surface, &positions, &normals, paint);
            let Some(outline) = material.outline().filter(|_| is_blended) else { continue };
            for (vertex, (position, normal)) in positions.iter_mut().zip(&normals).enumerate() {
                *position +=
                    normal * outline.width * *surface.shading.outline_widths.get(vertex).unwrap_or(&1.0);
            }
            let paint = paint.map(|paint| Paint { outline: Some(outline), ..paint });
            self.draw_surface(surface, &positions, &normals, paint);
        }
    }

    fn draw_surface(
        &mut self,
        surface: &Surface,
        positions: &[Vec3],
        normals: &[Vec3],
        paint: Option<Paint<'_>>,
    ) {
        let seen: Vec<Vec3> =
            positions.iter().map(|&position| self.world_from_camera.unapply(position)).collect();
        let size = (self.camera.width, self.camera.height);
        let is_outline = paint.is_some_and(|paint| paint.outline.is_some());
        let blend = paint.and_then(|paint| paint.blend);
        for triangle in &surface.triangles {
            let corners = triangle.map(|corner| corner as usize);
            let [a, b, c] = corners.map(|corner| seen[corner]);
            let depths = Vec3::new(a.z, b.z, c.z);
            let is_front = (b - a).cross(&(c - a)).dot(&a) < 0.0;
            let is_drawn = if is_outline { !is_front } else { is_front || surface.material.is_double_sided };
            if !is_drawn || depths.min() < NEAR {
                continue;
            }
            let to_eye = (self.world_from_camera.origin() - positions[corners[0]]).normalize();
            cover([a, b, c].map(|corner| self.camera.project(corner)), size, |place, flat| {
                let nearness = flat.component_div(&depths);
                let depth = 1.0 / nearness.sum();
                if blend.is_none() && self.pixels[place].is_some_and(|drawn| drawn.depth <= depth) {
                    return;
                }
                let spot = Spot { corners, weights: nearness * depth };
                let normal = unit_or(spot.mix(|vertex| normals[vertex]), Vec3::y());
                let painted =
                    paint.map_or(Some((Vec3::zeros(), 1.0)), |paint| paint.color_at(&spot, normal, to_eye));
                let Some((color, alpha)) = painted else { return };
                match blend {
                    Some(blend) => self.veils.add(place, Veil { depth, color, alpha, blend }),
                    None => self.pixels[place] = Some(Pixel { depth, color, normal }),
                }
            });
        }
    }
}

/// Its positions and its normals, in the world.
fn posed(surface: &Surface, palette: &Palette, world_from_person: &Rigid) -> (Vec<Vec3>, Vec<Vec3>) {
    let moved = |points: &[Vec3]| {
        let mut swung = points.to_vec();
        palette.swing(&mut swung, &surface.spring_influences);
        let mut moved = Vec::new();
        palette.skin(&swung, &surface.influences, &mut moved);
        for point in &mut moved {
            *point = world_from_person.apply(*point);
        }
        moved
    };
    let positions = moved(&surface.positions);
    let normals = if surface.shading.normals.is_empty() {
        surface.normals(&positions)
    } else {
        // Each vertex moves rigidly, so its normal goes with the normal's tip.
        let tips: Vec<Vec3> =
            surface.positions.iter().zip(&surface.shading.normals).map(|(a, b)| a + b).collect();
        moved(&tips).iter().zip(&positions).map(|(tip, position)| tip - position).collect()
    };
    (positions, normals)
}

/// An avatar that keeps its textures decoded from one drawing to the next.
pub struct Drawable {
    avatar: Avatar,
    images: Vec<OnceLock<Images>>,
}

impl Drawable {
    pub fn new(avatar: Avatar) -> Self {
        Self { images: vec![OnceLock::new(); avatar.surfaces.len()], avatar }
    }

    pub fn avatar(&self) -> &Avatar {
        &self.avatar
    }
}
