//! A head's front as seen from inside it. In face space.

use bodycast_geometry::Mesh;
use bodycast_model::{Plane, Vec2, Vec3};
use bodycast_raster::cover;

/// From further back the cheeks would be seen edge on. From nearer, hair beside the eyes would seem to be over them.
pub const VIEWPOINT: Vec3 = Vec3::new(0.0, -0.03, -0.2);
const SIDE: usize = 320;
/// In pixels, of which each is about a millimetre at the nose.
const FOCAL_LENGTH: f32 = 220.0;
/// Metres in front of the viewpoint at which the view begins.
const NEAR: f32 = 0.15;
/// Nothing further from it is part of a face.
const FAR: f32 = 0.32;

#[derive(Clone, Copy)]
struct Hit {
    /// One over the depth.
    nearness: f32,
    triangle: usize,
}

/// The first surface on the way out: the skin, rather than hair that hangs clear of it.
pub struct Relief(Plane<Option<Hit>>);

impl Relief {
    pub fn of(mesh: &Mesh) -> Self {
        let mut hits = Plane::filled(SIDE, SIDE, None::<Hit>);
        for triangle in 0..mesh.triangles.len() {
            let corners = mesh.corners(triangle);
            let [Some(a), Some(b), Some(c)] = corners.map(project) else { continue };
            if mesh.area_vector(triangle).dot(&(corners[0] - VIEWPOINT)) <= 0.0 {
                continue;
            }
            let nearnesses = Vec3::from(corners.map(|corner| 1.0 / (corner - VIEWPOINT).z));
            cover([a, b, c], (SIDE, SIDE), |place, weights| {
                let nearness = weights.dot(&nearnesses);
                if hits[place].is_none_or(|hit| hit.nearness < nearness) {
                    hits[place] = Some(Hit { nearness, triangle });
                }
            });
        }
        Self(hits)
    }

    /// From a point to the surface, straight toward or away from the viewpoint.
    pub fn gap(&self, point: Vec3) -> Option<Vec3> {
        let place = project(point)?;
        let corners = self.0.corners(place.x, place.y);
        let nearness: f32 =
            corners.iter().map(|&(hit, weight)| Some(hit?.nearness * weight)).sum::<Option<f32>>()?;
        let ray = point - VIEWPOINT;
        Some(ray / (ray.z * nearness) - ray)
    }

    pub fn triangle_at(&self, point: Vec3) -> Option<usize> {
        let place = project(point)?;
        Some(self.0.nearest(place.x, place.y)??.triangle)
    }
}

/// In the relief's pixels.
pub fn project(point: Vec3) -> Option<Vec2> {
    let ray = point - VIEWPOINT;
    (ray.z > NEAR && ray.norm() < FAR)
        .then(|| (ray.xy() * FOCAL_LENGTH / ray.z).add_scalar(SIDE as f32 / 2.0))
}
