//! Two eyeballs that turn, in face space.

use std::f32::consts::TAU;

use bodycast_model::math::{smoothstep, turn_degrees};
use bodycast_model::{
    Blendshape, Material, MaterialRole, MorphTarget, Plane, Side, Surface, Texture, Vec2, Vec3, VertexOffset,
};
use bodycast_raster::to_image;

use crate::Complexion;
use crate::template::{EYEBALL_RADIUS, on_head};

/// Degrees from the pupil. The back is never seen.
const RINGS: [f32; 7] = [12.0, 24.0, 36.0, 48.0, 60.0, 74.0, 90.0];
const SEGMENTS: usize = 16;
const IRIS_RADIUS: f32 = 0.0059;
const PUPIL_RADIUS: f32 = 0.002;
/// At rest the upper lid covers the top of the iris, and the lower one just touches it.
const REST_DEGREES_UP: f32 = 2.5;
const REST_DEGREES_OUT: f32 = 2.0;
/// These eyeballs are larger than real ones, so the iris moves as far as a real one's does in 30 degrees.
const DEGREES_ASIDE: f32 = 24.0;
const DEGREES_UP: f32 = 16.0;
const DEGREES_DOWN: f32 = 21.0;
const TEXTURE_SIDE: usize = 128;

pub fn eyeballs(centres: [Vec3; 2]) -> Surface {
    let ring = |degrees: f32| {
        let (sine, cosine) = degrees.to_radians().sin_cos();
        (0..SEGMENTS).map(move |segment| {
            let around = segment as f32 / SEGMENTS as f32 * TAU;
            Vec3::new(sine * around.cos(), sine * around.sin(), cosine)
        })
    };
    let directions: Vec<Vec3> = [Vec3::z()].into_iter().chain(RINGS.into_iter().flat_map(ring)).collect();
    let mut positions = Vec::new();
    let mut triangles = Vec::new();
    let mut morph_targets = Vec::new();
    for (side, centre) in Side::BOTH.into_iter().zip(centres) {
        let first = positions.len() as u32;
        let rest = turn_degrees(-REST_DEGREES_UP, REST_DEGREES_OUT * side.sign(), 0.0);
        let points: Vec<Vec3> =
            directions.iter().map(|direction| rest * direction * EYEBALL_RADIUS).collect();
        positions.extend(points.iter().map(|point| centre + point));
        triangles.extend(hemisphere().map(|triangle| triangle.map(|corner| first + corner)));
        for (shape, degrees) in glances(side) {
            let turn = turn_degrees(degrees.x, degrees.y, 0.0);
            let offsets = points
                .iter()
                .zip(first..)
                .map(|(point, vertex)| VertexOffset { vertex, offset: turn * point - point });
            morph_targets.push(MorphTarget { shape, offsets: offsets.collect() });
        }
    }
    let uv_of = |direction: &Vec3| Vec2::new(0.5 + 0.49 * direction.x, 0.5 - 0.49 * direction.y);
    let uvs = directions.iter().chain(&directions).map(uv_of).collect();
    Surface { morph_targets, ..on_head(positions, uvs, triangles) }
}

/// Each shape's turn about x and y.
fn glances(side: Side) -> [(Blendshape, Vec2); 4] {
    let [down, inward, outward, up] = match side {
        Side::Left => [
            Blendshape::EYE_LOOK_DOWN_LEFT,
            Blendshape::EYE_LOOK_IN_LEFT,
            Blendshape::EYE_LOOK_OUT_LEFT,
            Blendshape::EYE_LOOK_UP_LEFT,
        ],
        Side::Right => [
            Blendshape::EYE_LOOK_DOWN_RIGHT,
            Blendshape::EYE_LOOK_IN_RIGHT,
            Blendshape::EYE_LOOK_OUT_RIGHT,
            Blendshape::EYE_LOOK_UP_RIGHT,
        ],
    };
    let aside = Vec2::y() * DEGREES_ASIDE * side.sign();
    [(down, Vec2::x() * DEGREES_DOWN), (inward, -aside), (outward, aside), (up, -Vec2::x() * DEGREES_UP)]
}

fn hemisphere() -> impl Iterator<Item = [u32; 3]> {
    let at = |ring: usize, segment: usize| (1 + ring * SEGMENTS + segment % SEGMENTS) as u32;
    (0..SEGMENTS).flat_map(move |segment| {
        let bands = (1..RINGS.len()).flat_map(move |ring| {
            let [inner, next_inner] = [segment, segment + 1].map(|segment| at(ring - 1, segment));
            let [outer, next_outer] = [segment, segment + 1].map(|segment| at(ring, segment));
            [[inner, outer, next_outer], [inner, next_outer, next_inner]]
        });
        bands.chain([[0, at(0, segment), at(0, segment + 1)]])
    })
}

pub fn material(complexion: &Complexion, unlit: bool) -> Material {
    let painted = Plane::from_fn(TEXTURE_SIDE, TEXTURE_SIDE, |x, y| {
        let from_middle =
            Vec2::new(x as f32, y as f32).add_scalar(0.5) / TEXTURE_SIDE as f32 - Vec2::repeat(0.5);
        color_at(Vec2::new(from_middle.x, -from_middle.y) / 0.49 * EYEBALL_RADIUS, complexion)
    });
    Material { role: MaterialRole::Eyes, ..Material::textured(Texture::jpeg(&to_image(&painted), 88), unlit) }
}

/// `point` is from the pupil, as seen from in front.
fn color_at(point: Vec2, complexion: &Complexion) -> Vec3 {
    let radius = point.norm();
    let around = point.y.atan2(point.x);
    let fibres =
        0.1 * (23.0 * around).sin() + 0.08 * (37.0 * around + 1.0).sin() + 0.07 * (9.0 * around).cos();
    // Light gathers in the lower half, and the outer ring is dark.
    let glow = 1.1 + fibres - 0.3 * point.y / IRIS_RADIUS;
    let iris = complexion.iris * glow * (1.0 - 0.65 * smoothstep(0.72 * IRIS_RADIUS, IRIS_RADIUS, radius));
    let corners = complexion.white.component_mul(&Vec3::new(0.52, 0.41, 0.39));
    let white = complexion.white.lerp(&corners, smoothstep(0.0065, 0.013, radius));
    let lit = Vec3::repeat(0.003)
        .lerp(&iris, smoothstep(PUPIL_RADIUS - 0.0003, PUPIL_RADIUS + 0.0003, radius))
        .lerp(&white, smoothstep(IRIS_RADIUS - 0.0002, IRIS_RADIUS + 0.0006, radius));
    // No viewer draws the upper lid's shadow, and without it an eye stares.
    lit * (1.0 - 0.6 * smoothstep(-0.0015, 0.0045, point.y))
}

/// Colours across both openings of a photograph in which the lids were `blink` of the way down.
pub fn sample(centres: [Vec3; 2], blink: f32, photograph: impl Fn(Vec3) -> Vec3) -> Vec<Vec3> {
    const TOO_SHUT: f32 = 0.4;
    const LID_TRAVEL: f32 = 0.011;
    if blink > TOO_SHUT {
        return Vec::new();
    }
    let mut colors = Vec::new();
    for centre in centres {
        for column in -9..=9 {
            for row in [-0.001, 0.0, 0.001] {
                let place = Vec2::new(column as f32 / 1000.0, row - blink * LID_TRAVEL / 2.0);
                colors.push(photograph(
                    centre + place.push((EYEBALL_RADIUS.powi(2) - place.norm_squared()).sqrt()),
                ));
            }
        }
    }
    colors
}
