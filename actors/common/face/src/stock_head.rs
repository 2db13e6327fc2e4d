//! One of the template's own people, as a solid to model a body on and a portrait to graft from. In face space.

use std::f32::consts::PI;

use bodycast_geometry::shapes::smooth_max;
use bodycast_model::{Plane, Vec2, Vec3};
use bodycast_raster::{cover, fill_gaps};

use crate::template::Template;
use crate::{LANDMARK_COUNT, Portrait, StillFace};

/// Nearly all of a head can be seen from here.
const MIDDLE: Vec3 = Vec3::new(0.0, -0.035, -0.05);
/// Cells from the front to the back, and from the crown to the neck. A head is the same on both sides.
const CELLS: usize = 120;
/// The head ends at a plane through the nape and under the chin.
const NAPE: Vec3 = Vec3::new(0.0, -0.075, -0.13);
const DOWN_THE_NECK: Vec3 = Vec3::new(0.0, -0.9, -0.44);
/// The distance along a ray is more than that to a surface which the ray grazes.
const CAUTION: f32 = 0.75;

pub struct StockHead {
    radii: Plane<f32>,
    landmarks: Vec<Option<Vec3>>,
}

impl StockHead {
    /// `identity` counts the template's people, of whom there are three.
    pub fn new(identity: usize) -> Result<Self, StillFace> {
        let template = Template::get()?;
        let offsets = &template.identities[identity];
        let skin: Vec<Vec3> = template
            .skin
            .positions
            .iter()
            .zip(offsets)
            .map(|(point, &offset)| point + Vec3::from(offset))
            .collect();
        let mut radii = Plane::filled(CELLS, CELLS, None::<f32>);
        for triangle in template.skin.triangles.iter().chain(&template.surroundings) {
            let corners = triangle.map(|corner| skin[corner as usize]);
            let lengths = Vec3::from(corners.map(|corner| (corner - MIDDLE).norm()));
            cover(corners.map(direction_of), (CELLS, CELLS), |cell, weights| {
                radii[cell] = Some(weights.dot(&lengths).max(radii[cell].unwrap_or(0.0)));
            });
        }
        let mut landmarks = vec![None; LANDMARK_COUNT];
        for anchor in &template.anchors {
            landmarks[anchor.landmark] = Some(anchor.on(&skin));
        }
        Ok(Self { radii: fill_gaps(&radii).expect("the head has triangles"), landmarks })
    }

    /// Negative inside.
    pub fn distance(&self, point: Vec3) -> f32 {
        let place = direction_of(point);
        let head = CAUTION * ((point - MIDDLE).norm() - self.radii.sample(place.x, place.y));
        smooth_max(head, (point - NAPE).dot(&DOWN_THE_NECK), 0.02)
    }

    /// `in_mesh` takes a point of face space to where the head was built, facing +Z.
    pub fn portrait(&self, in_mesh: impl Fn(Vec3) -> Vec3) -> Portrait {
        let landmarks = self.landmarks.iter().map(|landmark| landmark.map(&in_mesh)).collect();
        Portrait { landmarks, toward_camera: Vec3::z(), pixel_size: 0.0 }
    }
}

fn direction_of(point: Vec3) -> Vec2 {
    let ray = point - MIDDLE;
    let angles = Vec2::new(ray.x.abs().atan2(ray.z), ray.xz().norm().atan2(ray.y));
    (angles / PI * CELLS as f32).add_scalar(-0.5)
}
