//! What a face shows from straight ahead, in square millimetres.

use bodycast_model::{Avatar, Blendshape, Bone, Face, MaterialRole, Plane, RigidExt, Vec2, Vec3};
use bodycast_raster::cover;

const SIDE: usize = 300;

#[derive(Debug)]
pub struct Showing {
    pub left_eye: usize,
    pub right_eye: usize,
    pub mouth: usize,
}

pub fn showing(avatar: &Avatar, shapes: &[(Blendshape, f32)]) -> Showing {
    let head = avatar.rig.bind[Bone::HEAD];
    let mut pixels = Plane::filled(SIDE, SIDE, (f32::MIN, MaterialRole::General));
    let mut positions = Vec::new();
    for surface in &avatar.surfaces {
        surface.morph(&Face::with(shapes), &mut positions);
        for triangle in &surface.triangles {
            let corners = triangle.map(|corner| head.unapply(positions[corner as usize]));
            let places = corners.map(|corner| corner.xy() * 1000.0 + Vec2::new(150.0, 120.0));
            cover(places, (SIDE, SIDE), |place, weights| {
                let forward = weights.dot(&Vec3::from(corners.map(|corner| corner.z)));
                if forward > pixels[place].0 {
                    pixels[place] = (forward, surface.material.role);
                }
            });
        }
    }
    let eyeballs =
        avatar.surfaces.iter().find(|surface| surface.material.role == MaterialRole::Eyes).unwrap();
    let between_eyes = bodycast_model::math::mean(eyeballs.positions.iter().copied()).unwrap();
    let middle = (head.unapply(between_eyes).x * 1000.0 + 150.0) as usize;
    let count = |role: MaterialRole, columns: std::ops::Range<usize>| {
        pixels.pixels().filter(|&((x, _), (_, seen))| seen == role && columns.contains(&x)).count()
    };
    Showing {
        left_eye: count(MaterialRole::Eyes, middle..SIDE),
        right_eye: count(MaterialRole::Eyes, 0..middle),
        mouth: count(MaterialRole::Mouth, 0..SIDE),
    }
}

pub fn assert_face_moves(avatar: &Avatar, name: &str) {
    assert!(Blendshape::all().all(|shape| avatar.has_blendshape(shape)), "{name}");
    let rest = showing(avatar, &[]);
    assert!(rest.left_eye >= 100 && rest.right_eye >= 100 && rest.mouth < 10, "{name} at rest: {rest:?}");
    let wink = showing(avatar, &[(Blendshape::EYE_BLINK_LEFT, 1.0)]);
    assert!(
        wink.left_eye * 20 <= rest.left_eye && wink.right_eye * 10 >= rest.right_eye * 9,
        "{name}: {wink:?}"
    );
    let shut = showing(avatar, &[(Blendshape::EYE_BLINK_LEFT, 1.0), (Blendshape::EYE_BLINK_RIGHT, 1.0)]);
    assert!(shut.right_eye * 20 <= rest.right_eye, "{name} with eyes shut: {shut:?}");
    let gaping = showing(avatar, &[(Blendshape::JAW_OPEN, 1.0)]);
    assert!((300..2000).contains(&gaping.mouth), "{name} with an open mouth: {gaping:?}");

    // An eyeball or a tooth that comes through the skin shows as more of it.
    for shape in Blendshape::all() {
        let shown = showing(avatar, &[(shape, 1.0)]);
        assert!(shown.left_eye.max(shown.right_eye) < 2 * rest.left_eye, "{name} with {shape:?}: {shown:?}");
    }
}
