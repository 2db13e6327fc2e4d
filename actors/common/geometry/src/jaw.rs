//! Gives a head that was made in one piece a jaw. The lips are found from the profile and the photograph.

use bodycast_model::math::smoothstep;
use bodycast_model::{Avatar, Bone, RigidExt, Surface, Vec2, Vec3};

/// Metres between samples of the face.
const STEP: f32 = 0.001;
/// From the head's joint: how low and how high the tip of a nose can be.
const NOSE_RANGE: [f32; 2] = [-0.03, 0.1];
/// How far the lips meet below the tip of the nose on average, and the spread of that among people and scans.
const NOSE_TO_LIPS: [f32; 2] = [0.033, 0.008];
/// From where the lips meet to the jaw's hinge, just in front of the ear.
const TO_HINGE: Vec3 = Vec3::new(0.0, 0.035, -0.085);
const HALF_MOUTH: f32 = 0.022;

/// The front of the head: how far forward each point of it is, and its colour.
struct Face {
    /// In the head's space, with texture coordinates.
    triangles: Vec<[(Vec3, Vec2); 3]>,
    picture: image::RgbaImage,
}

/// Leaves an avatar with no face to be found as it is.
pub fn add_jaw(avatar: &mut Avatar) {
    let head = avatar.rig.bind[Bone::HEAD];
    let Some(lips) =
        avatar.surfaces.first().and_then(|surface| Face::of(surface, |point| head.unapply(point))?.lips())
    else {
        return;
    };
    avatar.rig.hinge_jaw_at(lips + TO_HINGE);
    let Surface { positions, influences, .. } = &mut avatar.surfaces[0];
    for (position, influence) in positions.iter().zip(influences) {
        *influence = influence.shared_with_jaw(jaw_share(head.unapply(*position) - lips));
    }
}

/// `point` is from where the lips meet. The edge is sharp between the lips, and ever softer across the cheeks.
fn jaw_share(point: Vec3) -> f32 {
    let aside = (point.x.abs() - 0.6 * HALF_MOUTH).max(0.0);
    let softness = 0.002 + 0.7 * aside;
    let below = smoothstep(softness, -softness, point.y);
    below * smoothstep(-0.095, -0.035, point.z) * smoothstep(-0.085, -0.05, point.y)
}

impl Face {
    fn of(surface: &Surface, in_head: impl Fn(Vec3) -> Vec3) -> Option<Self> {
        let corners = |triangle: &[u32; 3]| {
            triangle.map(|corner| (in_head(surface.positions[corner as usize]), surface.uvs[corner as usize]))
        };
        let is_near =
            |triangle: &[(Vec3, Vec2); 3]| triangle[0].0.norm() < 0.22 && triangle[0].0.x.abs() < 0.07;
        Some(Self {
            triangles: surface.triangles.iter().map(corners).filter(is_near).collect(),
            picture: surface.material.texture.as_ref()?.decode().ok()?,
        })
    }

    /// The middle of the line where they meet.
    fn lips(&self) -> Option<Vec3> {
        let nose = self.nose()?;
        let line = |y: f32| -> Option<f32> {
            (-5..=5).map(|across| Some(self.at(nose.x + across as f32 * HALF_MOUTH / 7.0, y)?.1 / 11.0)).sum()
        };
        // Lips are darker than the skin above and below them, most of all in green, and darkest where they meet.
        let score = |y: f32| {
            let contrast =
                |reach: f32| Some(1.0 - 2.0 * line(y)? / (line(y + reach)? + line(y - reach)?).max(1.0));
            let unusual = (nose.y - y - NOSE_TO_LIPS[0]) / NOSE_TO_LIPS[1];
            Some(contrast(0.004)? + contrast(0.011)? - 0.08 * unusual * unusual)
        };
        let heights = (-15..=15).map(|step| nose.y - NOSE_TO_LIPS[0] + step as f32 * STEP);
        let (y, _) = heights.filter_map(|y| Some((y, score(y)?))).max_by(|a, b| a.1.total_cmp(&b.1))?;
        Some(Vec3::new(nose.x, y, self.at(nose.x, y)?.0))
    }

    /// What stands out most from the cheeks and from what is above and below it, however the head is tilted.
    fn nose(&self) -> Option<Vec3> {
        let prominence = |x: f32, y: f32| {
            let around = [(0.026, 0.0), (-0.026, 0.0), (0.0, 0.03), (0.0, -0.02)]
                .map(|(right, up)| Some(self.at(x + right, y + up)?.0 / 4.0));
            let tip = self.at(x, y)?.0;
            // A chin stands out from the neck by far more than any nose does from a face.
            let around = around.into_iter().map(|depth| depth.filter(|depth| tip - 4.0 * depth < 0.04));
            Some((Vec3::new(x, y, tip), 1.3 * tip - around.sum::<Option<f32>>()?))
        };
        let heights =
            (0..).map(|step| NOSE_RANGE[0] + 2.0 * STEP * step as f32).take_while(|&y| y < NOSE_RANGE[1]);
        let spots = heights.flat_map(|y| (-6..=6).map(move |step| (4.0 * STEP * step as f32, y)));
        Some(spots.filter_map(|(x, y)| prominence(x, y)).max_by(|a, b| a.1.total_cmp(&b.1))?.0)
    }

    /// Seen from straight ahead: how far forward the face is there, and how green.
    fn at(&self, x: f32, y: f32) -> Option<(f32, f32)> {
        let hit = |corners: &[(Vec3, Vec2); 3]| {
            let [a, b, c] = corners.map(|(position, _)| position.xy() - Vec2::new(x, y));
            let shares = Vec3::new(b.perp(&c), c.perp(&a), a.perp(&b));
            let mix = |of: fn(&(Vec3, Vec2)) -> f32| {
                shares.dot(&Vec3::from(corners.each_ref().map(of))) / shares.sum()
            };
            (shares.min() >= 0.0 && shares.sum() > 0.0)
                .then(|| (mix(|corner| corner.0.z), [mix(|corner| corner.1.x), mix(|corner| corner.1.y)]))
        };
        let (depth, [u, v]) = self.triangles.iter().filter_map(hit).max_by(|a, b| a.0.total_cmp(&b.0))?;
        Some((depth, image::imageops::sample_bilinear(&self.picture, u, v)?[1].into()))
    }
}
