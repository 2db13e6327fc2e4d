//! Which depth readings are really on the person, and a smooth surface through them.

use bodycast_model::{Camera, Plane};
use bodycast_raster::fill_gaps;

use crate::keyframes::{DEPTH_REACH, Floor};
use crate::pixels::{PixelCoord, around, regions};

/// The steepest surface that returns light: depth a metre across the picture.
const STEEPEST_SLOPE: f32 = 4.0;
const DEPTH_NOISE: f32 = 0.006;
/// Square metres: anything smaller and on its own is a speck.
const MIN_PATCH: f32 = 0.002;
/// The blur's standard deviation in metres. Folds and noses are wider than this.
const SMOOTHING: f32 = 0.004;
/// Where there is no reading, the surface is taken to curve away toward its outline with this radius.
const RIM_RADIUS: f32 = 0.045;

/// A pair of opposite neighbours in the blur.
struct Tap {
    right: isize,
    down: isize,
    weight: f32,
}

/// The cropped depth image, and what is known about it.
pub struct DepthCrop {
    pub camera: Camera,
    pub raw: Plane<f32>,
    pub floor: Option<Floor>,
    pub distance: f32,
    /// Metres across a pixel on the person.
    pub pixel: f32,
}

impl DepthCrop {
    pub fn is_floor(&self, (x, y): PixelCoord) -> bool {
        let point = self.camera.unproject(x as f32, y as f32, self.raw[(x, y)]);
        point.z > 0.0 && self.floor.is_some_and(|floor| floor.height_of(point) < floor.noise)
    }

    /// Whether two readings `pixels` apart could be on one surface.
    pub fn continues(&self, a: f32, b: f32, pixels: f32) -> bool {
        (a - b).abs() < STEEPEST_SLOPE * self.pixel * pixels + DEPTH_NOISE
    }

    /// The readings inside `region` that are neither floor, background, specks nor flying pixels.
    pub fn trusted(&self, region: &Plane<bool>) -> Plane<Option<f32>> {
        let width = self.raw.width;
        let height = self.raw.height;
        let plausible = Plane::from_fn(width, height, |x, y| {
            let depth = self.raw[(x, y)];
            (region[(x, y)]
                && depth > 0.0
                && (depth - self.distance).abs() < DEPTH_REACH
                && !self.is_floor((x, y)))
            .then_some(depth)
        });
        let supported = Plane::from_fn(width, height, |x, y| {
            let supporters = |depth: f32| {
                around(&plausible, (x, y), 1)
                    .filter(|&(_, other)| other.is_some_and(|other| self.continues(depth, other, 1.0)))
                    .count()
            };
            plausible[(x, y)].filter(|&depth| supporters(depth) >= 4)
        });
        let patches = regions(
            &supported,
            |depth| depth.is_some(),
            |a, b| a.zip(b).is_some_and(|(a, b)| self.continues(a, b, 1.0)),
        );
        let mut trusted = Plane::filled(width, height, None);
        let is_large = |patch: &&Vec<PixelCoord>| patch.len() as f32 * self.pixel * self.pixel > MIN_PATCH;
        for &place in patches.iter().filter(is_large).flatten() {
            trusted[place] = supported[place];
        }
        trusted
    }

    /// Averages opposite pairs of neighbours only, which leaves slopes and edges where they are.
    pub fn smoothed(&self, trusted: &Plane<Option<f32>>) -> Plane<Option<f32>> {
        let deviation = (SMOOTHING / self.pixel).clamp(0.8, 3.0);
        let reach = (2.0 * deviation).round() as isize;
        let offsets = (0..=reach)
            .flat_map(|down| (-reach..=reach).map(move |right| (right, down)))
            .filter(|&(right, down)| down > 0 || right > 0);
        let pairs: Vec<Tap> = offsets
            .map(|(right, down)| Tap {
                right,
                down,
                weight: 2.0 * (-0.5 * (right * right + down * down) as f32 / deviation.powi(2)).exp(),
            })
            .collect();
        Plane::from_fn(trusted.width, trusted.height, |x, y| {
            let here = trusted[(x, y)]?;
            let x = x as isize;
            let y = y as isize;
            let mut sum = here;
            let mut total = 1.0;
            for &Tap { right, down, weight } in &pairs {
                if let Some((a, b)) =
                    trusted.get(x + right, y + down).flatten().zip(trusted.get(x - right, y - down).flatten())
                    && ((a + b) / 2.0 - here).abs() < 2.0 * DEPTH_NOISE
                {
                    sum += weight * (a + b) / 2.0;
                    total += weight;
                }
            }
            Some(sum / total)
        })
    }

    /// Depth everywhere. Dark hair and steep edges return no light; they are filled in rounded.
    pub fn filled(&self, measured: &Plane<Option<f32>>, outside_pixels: &Plane<f32>) -> Option<Plane<f32>> {
        let bulge = outside_pixels.map(|outside| {
            let inward = (-outside * self.pixel).clamp(0.0, RIM_RADIUS);
            (inward * (2.0 * RIM_RADIUS - inward)).sqrt()
        });
        let middle = fill_gaps(&Plane::from_fn(measured.width, measured.height, |x, y| {
            Some(measured[(x, y)]? + bulge[(x, y)])
        }))?;
        Some(Plane::from_fn(measured.width, measured.height, |x, y| middle[(x, y)] - bulge[(x, y)]))
    }
}
