//! Gives a jaw to a head whose face is otherwise still. The lips are found from its shape and its photograph.

use bodycast_model::math::smoothstep;
use bodycast_model::{Avatar, Bone, Plane, RigidExt, Surface, Vec2, Vec3};
use bodycast_raster::cover;

/// The lowest corner of the part of the head's space that a face can be in.
const CORNER: Vec2 = Vec2::new(-0.07, -0.1);
const WIDTH_MM: usize = 140;
const HEIGHT_MM: usize = 240;
/// Millimetres by which the lips meet below the tip of the nose.
const NOSE_TO_LIPS: isize = 31;
/// From where the lips meet to the jaw's hinge, just in front of the ear.
const TO_HINGE: Vec3 = Vec3::new(0.0, 0.035, -0.085);
const HALF_MOUTH: f32 = 0.022;

/// One square millimetre of the head, seen from straight ahead.
#[derive(Clone, Copy)]
struct FacePixel {
    forward: f32,
    green: f32,
    /// About 0 for hair or cloth that is dark or grey, 0.1 for any skin, and more for lips.
    redness: f32,
}

struct FaceMap(Plane<Option<FacePixel>>);

/// Leaves an avatar with no face to be found as it is.
pub fn with_jaw(mut avatar: Avatar) -> Avatar {
    let head = avatar.rig.bind[Bone::HEAD];
    let Some(lips) =
        avatar.surfaces.first().and_then(|surface| FaceMap::of(surface, |point| head.unapply(point))?.lips())
    else {
        return avatar;
    };
    avatar.rig.hinge_jaw_at(lips + TO_HINGE);
    let Surface { positions, influences, .. } = &mut avatar.surfaces[0];
    for (position, influence) in positions.iter().zip(influences) {
        *influence = influence.shared_with_jaw(jaw_share(head.unapply(*position) - lips));
    }
    avatar
}

/// `point` is from where the lips meet. The edge is sharp between the lips, and ever softer across the cheeks.
fn jaw_share(point: Vec3) -> f32 {
    let aside = (point.x.abs() - 0.6 * HALF_MOUTH).max(0.0);
    let softness = 0.002 + 0.7 * aside;
    let below = smoothstep(softness, -softness, point.y);
    below * smoothstep(-0.095, -0.035, point.z) * smoothstep(-0.085, -0.05, point.y)
}

impl FaceMap {
    fn of(surface: &Surface, in_head: impl Fn(Vec3) -> Vec3) -> Option<Self> {
        let picture = surface.material.texture.as_ref()?.decode().ok()?;
        let mut pixels = Plane::filled(WIDTH_MM, HEIGHT_MM, None::<FacePixel>);
        for triangle in &surface.triangles {
            let corners = triangle.map(|corner| in_head(surface.positions[corner as usize]));
            cover(
                corners.map(|corner| (corner.xy() - CORNER) * 1000.0),
                (WIDTH_MM, HEIGHT_MM),
                |place, shares| {
                    let uv: Vec2 =
                        (0..3).map(|corner| surface.uvs[triangle[corner] as usize] * shares[corner]).sum();
                    let [red, green, ..] = image::imageops::sample_bilinear(&picture, uv.x, uv.y)
                        .map_or([0.0; 4], |texel| texel.0.map(f32::from));
                    let forward = shares.dot(&Vec3::from(corners.map(|corner| corner.z)));
                    if forward < 0.25 && pixels[place].is_none_or(|pixel| pixel.forward < forward) {
                        pixels[place] =
                            Some(FacePixel { forward, green, redness: (red - green) / (red + green + 60.0) });
                    }
                },
            );
        }
        Some(Self(pixels))
    }

    /// The middle of the line where they meet, which is darkest in green.
    fn lips(&self) -> Option<Vec3> {
        let places = (40..100).step_by(2).flat_map(|x| (20..170).step_by(2).map(move |y| (x, y)));
        let (x, near) = best(places.filter_map(|(x, y)| Some(((x, y), self.mouth_score(x, y)?))))?;
        let darkness = |y: isize| {
            let line = |y: isize| self.across(x, y, |pixel| pixel.green);
            let contrast =
                |reach: isize| Some(1.0 - 2.0 * line(y)? / (line(y + reach)? + line(y - reach)?).max(1.0));
            Some((y, contrast(4)? + contrast(11)? - 0.001 * (y - near).pow(2) as f32))
        };
        let y = best((near - 12..=near + 12).filter_map(darkness))?;
        Some((CORNER + Vec2::new(x as f32, y as f32) / 1000.0).push(self.0.get(x, y)??.forward))
    }

    /// A mouth is redder than what is above and below it, and has a nose above it that is as light as they are.
    /// A forehead under a fringe has not.
    fn mouth_score(&self, x: isize, y: isize) -> Option<f32> {
        let band = |y: isize| {
            [-4, 0, 4]
                .into_iter()
                .map(|up| self.across(x, y + up, |pixel| pixel.redness / 3.0))
                .sum::<Option<f32>>()
        };
        let nose = y + NOSE_TO_LIPS;
        let above = band(y + 17)?;
        let below = band(y - 17)?;
        let green = |y: isize| self.across(x, y, |pixel| pixel.green);
        if green(nose + 8)?.min(green(nose + 22)?) < 0.6 * green(y + 17)?.max(green(y - 17)?) {
            return None;
        }
        let tip = self.0.get(x, nose)??;
        let rise = |(right, up): (isize, isize)| {
            Some((tip.forward - self.0.get(x + right, nose + up)??.forward).min(0.02) / 4.0)
        };
        let prominence: Option<f32> = [(26, 0), (-26, 0), (0, 30), (0, -20)].into_iter().map(rise).sum();
        Some((band(y)? - above.max(below)).min(0.06) / 0.03 + prominence? / 0.012)
    }

    /// The mean along a level line, as wide as a small mouth.
    fn across(&self, x: isize, y: isize, value: impl Fn(FacePixel) -> f32) -> Option<f32> {
        (-5..=5).map(|step| Some(value(self.0.get(x + 3 * step, y)??) / 11.0)).sum()
    }
}

fn best<T>(scored: impl Iterator<Item = (T, f32)>) -> Option<T> {
    Some(scored.max_by(|a, b| a.1.total_cmp(&b.1))?.0)
}
