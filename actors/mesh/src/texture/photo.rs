//! One view's colour image, and which parts of the surface it shows cleanly.

use bodycast_geometry::{Mesh, Texel};
use bodycast_model::math::{smoothstep, unit_or};
use bodycast_model::{Plane, Vec2, Vec3};
use bodycast_raster::{cover, from_srgb};

use super::ColorView;
use crate::pixels::{ColorSample, distance_to_seeds};

/// Metres across a pixel of the map in which hiding and edges are found.
const MAP_PIXEL: f32 = 0.0025;
/// A jump in depth that is the edge of one part in front of another.
pub const EDGE_STEP: f32 = 0.03;
/// Metres. What is nearer the camera than this is beside it, and would project anywhere.
const NEAR: f32 = 0.1;

struct ProjectedVertex {
    /// Its column and row in the image, and its depth.
    place: Vec3,
    /// How squarely it is seen.
    facing: f32,
}

pub struct Photo<'a> {
    image: &'a Plane<[u8; 3]>,
    /// Multiplies the image's linear light.
    pub gain: Vec3,
    vertices: Vec<ProjectedVertex>,
    /// Where the map starts, in the image's pixels.
    map_corner: Vec2,
    /// The map's pixels to one of the image's.
    map_scale: f32,
    depths: Plane<f32>,
    /// From 0 at an edge to 1 well away from any.
    clearness: Plane<f32>,
}

impl<'a> Photo<'a> {
    pub fn new(view: &'a dyn ColorView, mesh: &Mesh, normals: &[Vec3]) -> Self {
        let image = view.image();
        let mut vertices: Vec<ProjectedVertex> = (mesh.positions.iter().zip(normals))
            .map(|(&point, normal)| {
                let here = view.in_lens(point);
                let lifted = view.in_lens(point + normal * 0.005);
                ProjectedVertex {
                    place: view.lens().project(here).push(here.z),
                    facing: -unit_or(lifted - here, here).dot(&here.normalize()),
                }
            })
            .collect();

        let hidden: Vec<bool> = mesh.positions.iter().map(|&point| view.hides(point)).collect();
        for triangle in
            mesh.triangles.iter().filter(|triangle| triangle.iter().any(|&vertex| hidden[vertex as usize]))
        {
            for &vertex in triangle {
                vertices[vertex as usize].facing = 0.0;
            }
        }

        let scale = view.pixel_size() / MAP_PIXEL;
        let (low, high) = bodycast_model::math::bounds(vertices.iter().map(|vertex| vertex.place));
        let corner = low.xy().sup(&Vec2::zeros()).add_scalar(-4.0 / scale);
        let size = ((high.xy().inf(&Vec2::new(image.width as f32, image.height as f32)) - corner) * scale)
            .map(|side| side as usize + 5);
        let mut depths = Plane::filled(size.x, size.y, 100.0_f32);
        for triangle in &mesh.triangles {
            let corners = triangle.map(|vertex| vertices[vertex as usize].place);
            if corners.iter().any(|place| place.z < NEAR) {
                continue;
            }
            cover(corners.map(|place| (place.xy() - corner) * scale), (size.x, size.y), |place, weights| {
                depths[place] = depths[place].min(weights.dot(&Vec3::from(corners.map(|place| place.z))));
            });
        }
        let is_edge = |place: (usize, usize)| {
            depths.beside(place).any(|next| (depths[next] - depths[place]).abs() > EDGE_STEP)
        };
        let edges =
            Plane::from_fn(size.x, size.y, |x, y| is_edge((x, y)).then(|| Vec2::new(x as f32, y as f32)));
        let margin = view.edge_margin() / MAP_PIXEL;
        let clearness =
            distance_to_seeds(edges).map(|distance| smoothstep(margin, 2.0 * margin, distance + 0.5));
        Self {
            image,
            gain: Vec3::repeat(1.0),
            vertices,
            map_corner: corner,
            map_scale: scale,
            depths,
            clearness,
        }
    }

    /// `None` if the point is not seen at all.
    pub fn sample(&self, texel: &Texel) -> Option<ColorSample> {
        let facing = Some(texel.mix(|vertex| self.vertices[vertex].facing)).filter(|&facing| facing > 0.0)?;
        let place = texel.mix(|vertex| self.vertices[vertex].place);
        let on_map = (place.xy() - self.map_corner) * self.map_scale;
        self.image.nearest(place.x, place.y)?;
        self.depths.nearest(on_map.x, on_map.y).filter(|&nearest| place.z < nearest + EDGE_STEP / 2.0)?;
        let quality =
            Some(facing * self.clearness.sample(on_map.x, on_map.y)).filter(|&quality| quality > 0.01)?;
        Some(ColorSample { color: self.color_at(place.xy()), confidence: quality })
    }

    /// Catmull-Rom interpolation, which keeps an enlarged face sharper than bilinear does.
    pub fn color_at(&self, place: Vec2) -> Vec3 {
        let taps = |along: f32, size: usize| {
            let t = along - along.floor();
            let weights = [
                ((2.0 - t) * t - 1.0) * t,
                (3.0 * t - 5.0) * t * t + 2.0,
                ((4.0 - 3.0 * t) * t + 1.0) * t,
                (t - 1.0) * t * t,
            ];
            [0, 1, 2, 3]
                .map(|tap| (((along.floor() + tap as f32 - 1.0) as usize).min(size - 1), weights[tap] / 2.0))
        };
        let columns = taps(place.x, self.image.width);
        let row = |y: usize| {
            columns.iter().map(|&(x, weight)| from_srgb(self.image[(x, y)]) * weight).sum::<Vec3>()
        };
        taps(place.y, self.image.height)
            .iter()
            .map(|&(y, weight)| row(y) * weight)
            .sum::<Vec3>()
            .sup(&Vec3::zeros())
            .component_mul(&self.gain)
    }
}
