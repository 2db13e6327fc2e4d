//! Finds the face in the front view's photograph, and where each of its landmarks lies on the surface.

use bodycast_face::{Portrait, StillFace};
use bodycast_geometry::Mesh;
use bodycast_model::{Rigid, RigidExt, Vec2, Vec3};

use crate::texture::ColorView;
use crate::vision::{FaceNetwork, Square, find_face};

/// In the head's space.
const FACE_MIDDLE: Vec3 = Vec3::new(0.0, 0.04, 0.07);
/// Metres across a face with room round it.
const SEARCH_SIDE: f32 = 0.3;
/// With larger pixels than this, an eye is under four of them wide.
const LARGEST_PIXEL: f32 = 0.007;

pub fn take_portrait(mesh: &Mesh, front: &dyn ColorView, head: &Rigid) -> Result<Portrait, StillFace> {
    let network = FaceNetwork::load().ok_or(StillFace::NotBuilt)?;
    let middle = head.apply(FACE_MIDDLE);
    let seen = front.in_photograph(middle);
    let pixel_size = seen.z / front.lens().fx;
    if pixel_size > LARGEST_PIXEL {
        return Err(StillFace::TooSmall);
    }
    // How the picture changes with each step through the body's space.
    let slopes =
        [Vec3::x(), Vec3::y(), Vec3::z()].map(|axis| (front.in_photograph(middle + axis * 0.01) - seen).xy());
    let up = slopes[1].normalize();
    let guess = Square::standing(seen.xy(), up * SEARCH_SIDE / pixel_size);
    let landmarks = find_face(&network, front.image(), guess).ok_or(StillFace::NotFound)?;

    let is_near = |corners: &[Vec3; 3]| (corners[0] - middle).norm() < SEARCH_SIDE;
    let project = |corners: [Vec3; 3]| SeenTriangle {
        corners,
        places: corners.map(|corner| front.in_photograph(corner)),
    };
    let triangles: Vec<SeenTriangle> = (0..mesh.triangles.len())
        .map(|triangle| mesh.corners(triangle))
        .filter(is_near)
        .map(project)
        .collect();
    let on_surface = |place: Vec2| {
        let hits = triangles.iter().filter_map(|triangle| triangle.hit(place));
        Some(hits.min_by(|a, b| a.depth.total_cmp(&b.depth))?.point)
    };
    let [rightward, downward] = [0, 1].map(|axis| Vec3::from(slopes.map(|slope| slope[axis])));
    Ok(Portrait {
        landmarks: landmarks.into_iter().map(|landmark| on_surface(landmark.xy())).collect(),
        toward_camera: downward.cross(&rightward).normalize(),
        pixel_size,
    })
}

struct SeenTriangle {
    corners: [Vec3; 3],
    /// Each corner's column and row in the photograph, and its depth.
    places: [Vec3; 3],
}

struct Hit {
    point: Vec3,
    depth: f32,
}

impl SeenTriangle {
    fn hit(&self, place: Vec2) -> Option<Hit> {
        let [a, b, c] = self.places.map(|corner| corner.xy() - place);
        let areas = Vec3::new(b.perp(&c), c.perp(&a), a.perp(&b));
        let weights =
            Some(areas / areas.sum()).filter(|weights| weights.iter().all(|&weight| weight >= 0.0))?;
        let mix = |values: &[Vec3; 3]| (0..3).map(|corner| values[corner] * weights[corner]).sum::<Vec3>();
        Some(Hit { point: mix(&self.corners), depth: mix(&self.places).z })
    }
}
