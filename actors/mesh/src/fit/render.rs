//! The template as one view's camera sees it.

use bodycast_model::math::unit_or;
use bodycast_model::{Camera, Plane, Vec2, Vec3};
use bodycast_raster::cover;

use super::{Observation, ViewState};
use crate::template::{Moves, Template};

/// Metres across a cell of the depth buffer.
const CELL: f32 = 0.003;
/// Nearer than this, a point is beside the camera.
const NEAR: f32 = 0.1;
/// How far behind the depth buffer a point may be, and still be what it shows.
const THICKNESS: f32 = 0.015;
const FRONT: u8 = 1;
const BACK: u8 = 2;

/// Vectors are in the camera's space, and there is one of each for every point.
pub struct Rendered<'a> {
    pub template: &'a Template,
    /// In the template's own pose.
    pub shaped: &'a [Vec3],
    pub camera: Camera,
    pub moves: Moves,
    pub points: Vec<Vec3>,
    pub places: Vec<Vec2>,
    pub normals: Vec<Vec3>,
    /// Which ways the triangles round each vertex face.
    facings: Vec<u8>,
    depths: Plane<f32>,
    /// The image's pixels to one of the depth buffer's.
    pub cell: f32,
}

impl<'a> Rendered<'a> {
    pub(super) fn new(
        template: &'a Template,
        shaped: &'a [Vec3],
        view: &ViewState,
        seen: &Observation<'_>,
    ) -> Self {
        let camera = view.camera;
        let moves = template.moves(shaped, &view.turns, view.camera_from_hips);
        let points = template.posed(shaped, &moves);
        let places: Vec<Vec2> = points.iter().map(|&point| camera.project(point)).collect();
        let cell = (CELL / seen.pixel_size).max(1.0) / if seen.is_close_up() { 2.0 } else { 1.0 };
        let [width, height] = [camera.width, camera.height].map(|pixels| (pixels as f32 / cell) as usize + 1);
        let mut depths = Plane::filled(width, height, f32::MAX);
        let mut normals = vec![Vec3::zeros(); points.len()];
        let mut facings = vec![0; points.len()];
        for triangle in &template.triangles {
            let corners = triangle.map(|corner| corner as usize);
            let [a, b, c] = corners.map(|corner| points[corner]);
            let area = (b - a).cross(&(c - a));
            let facing = if area.dot(&a) < 0.0 { FRONT } else { BACK };
            for corner in corners {
                normals[corner] += area;
                facings[corner] |= facing;
            }
            if facing == FRONT && a.z.min(b.z).min(c.z) > NEAR {
                cover(corners.map(|corner| places[corner] / cell), (width, height), |place, weights| {
                    depths[place] = depths[place].min(weights.dot(&Vec3::new(a.z, b.z, c.z)));
                });
            }
        }
        for normal in &mut normals {
            *normal = unit_or(*normal, Vec3::zeros());
        }
        Self { template, shaped, camera, moves, points, places, normals, facings, depths, cell }
    }

    /// Whether the surface turns away from the camera at a vertex.
    pub fn is_contour(&self, vertex: usize) -> bool {
        self.facings[vertex] == FRONT | BACK
            && self.facing(vertex).abs() < 0.5
            && self.points[vertex].z > NEAR
    }

    /// The cosine between a vertex's normal and the way to the camera.
    pub fn facing(&self, vertex: usize) -> f32 {
        -self.normals[vertex].dot(&self.points[vertex].normalize())
    }

    pub fn depth_at(&self, place: Vec2) -> Option<f32> {
        self.depths.nearest(place.x / self.cell, place.y / self.cell).filter(|&depth| depth < f32::MAX)
    }

    pub fn is_visible(&self, vertex: usize) -> bool {
        self.depth_at(self.places[vertex]).is_some_and(|depth| self.points[vertex].z < depth + THICKNESS)
    }

    /// From 0 to 1 for each of the image's pixels.
    pub fn coverage(&self) -> Plane<f32> {
        let covered = self.depths.map(|depth| if depth < f32::MAX { 1.0 } else { 0.0 });
        Plane::from_fn(self.camera.width, self.camera.height, |x, y| {
            covered.sample(x as f32 / self.cell, y as f32 / self.cell)
        })
    }

    /// A direction in the camera's space, as it runs at a point in the template's own pose.
    pub fn unposed(&self, point: usize, direction: Vec3) -> Vec3 {
        let weights = self.template.weights[point].iter();
        weights.map(|&(segment, weight)| self.moves[segment].rotation.inverse() * direction * weight).sum()
    }
}
