//! A built-in person's head. Points are from the head's joint, on the reference body.

use bodycast_face::{Complexion, Portrait, StockHead};
use bodycast_geometry::shapes::{ellipsoid, smooth_max, smooth_min};
use bodycast_model::math::smoothstep;
use bodycast_model::{Rigid, RigidExt, Vec3};
use bodycast_raster::from_srgb;

use crate::person::{Hair, Person};
use crate::plain_head;

/// Midway between the eyeballs' centres.
const FACE_ORIGIN: Vec3 = Vec3::new(0.0, 0.064, 0.072);
const HAIR_DEPTH: f32 = 0.005;
/// Hair lies on the skull, and not on the ears.
const SKULL_HALF_WIDTH: f32 = 0.08;
/// Multiplies the skin's colour where blood shows through it.
const FLUSH: Vec3 = Vec3::new(0.85, 0.45, 0.48);

pub struct Head<'a> {
    person: &'a Person,
    stock: Option<StockHead>,
}

impl<'a> Head<'a> {
    pub fn new(person: &'a Person) -> Self {
        Self { person, stock: StockHead::new(person.identity).ok() }
    }

    /// For the head built at `world_from_head`. `None` in a build without the template.
    pub fn portrait(&self, world_from_head: &Rigid) -> Option<Portrait> {
        Some(self.stock.as_ref()?.portrait(|point| world_from_head.apply(FACE_ORIGIN + point)))
    }

    pub fn skin_distance(&self, point: Vec3) -> f32 {
        self.stock
            .as_ref()
            .map_or_else(|| plain_head::skin_distance(point), |stock| stock.distance(point - FACE_ORIGIN))
    }

    pub fn hair_distance(&self, point: Vec3) -> f32 {
        let scalp = (self.skin_distance(point) - HAIR_DEPTH).max(point.x.abs() - SKULL_HALF_WIDTH);
        let cap = smooth_min(ellipsoid(point, [0.0, 0.098, -0.002], [0.08, 0.09, 0.1]), scalp, 0.006);
        // High on the forehead, over the ears, and low on the nape.
        let hairline = 0.025
            + 0.06 * smoothstep(-0.045, -0.01, point.z)
            + (0.043 + 0.1 * point.x) * smoothstep(0.025, 0.07, point.z);
        let short = smooth_max(cap, 0.6 * (hairline - point.y), 0.008);
        match self.person.hair {
            Hair::Short => short,
            Hair::Bun => {
                smooth_min(short, ellipsoid(point, [0.0, 0.145, -0.088], [0.04, 0.038, 0.038]), 0.012)
            }
            Hair::Bob => {
                let fall = ellipsoid(point, [0.0, 0.055, -0.012], [0.098, 0.108, 0.103]);
                let cut = smooth_max(smooth_max(fall, point.z - 0.045, 0.02), -0.012 - point.y, 0.02);
                smooth_min(short, cut, 0.01)
            }
        }
    }

    /// In linear light, without what the graft paints: the eyes, the lashes and the lips.
    pub fn skin_color(&self, point: Vec3) -> Vec3 {
        if self.stock.is_none() {
            return plain_head::face_color(point, self.person);
        }
        let skin = from_srgb(self.person.skin);
        let point = Vec3::new(point.x.abs(), point.y, point.z) - FACE_ORIGIN;
        let blob = |centre: [f32; 3], radii: [f32; 3]| {
            smoothstep(1.0, 0.0, (point - Vec3::from(centre)).component_div(&Vec3::from(radii)).norm())
        };
        let layers = [
            (skin.component_mul(&FLUSH) * 1.1, 0.3 * blob([0.04, -0.034, 0.015], [0.034, 0.03, 0.04])),
            (skin.component_mul(&FLUSH) * 1.1, 0.2 * blob([0.0, -0.034, 0.04], [0.024, 0.02, 0.03])),
            (skin * 0.6, 0.6 * blob([0.027, 0.005, 0.015], [0.026, 0.016, 0.04])),
            (from_srgb(self.person.hair_color), 0.92 * brow_share(point)),
        ];
        layers.into_iter().fold(skin, |under, (color, share)| under.lerp(&color, share))
    }

    pub fn complexion(&self) -> Complexion {
        let skin = from_srgb(self.person.skin);
        Complexion {
            upper_lid: skin * 0.8,
            lower_lid: skin * 0.88,
            lips: skin.lerp(&skin.component_mul(&FLUSH), 0.8).add_scalar(0.012) * 0.82,
            iris: from_srgb(self.person.eyes),
            white: Vec3::new(1.0, 0.96, 0.9) * (0.5 + 0.35 * skin.mean()),
        }
    }
}

/// `point` is on the left of face space. A brow is thickest near the nose, and peaks two thirds of the way out.
fn brow_share(point: Vec3) -> f32 {
    let arch = 0.0205 - if point.x < 0.039 { 5.0 } else { 17.0 } * (point.x - 0.039).powi(2);
    let half_height = 0.0034 - 0.002 * smoothstep(0.03, 0.058, point.x);
    let hairs = 0.88 + 0.12 * ((point.x - 1.4 * point.y) * 3600.0).sin();
    let across = smoothstep(half_height + 0.001, half_height - 0.0012, (point.y - arch).abs());
    let along = smoothstep(0.007, 0.017, point.x) * smoothstep(0.06, 0.051, point.x);
    if point.z > -0.02 { across * along * hairs } else { 0.0 }
}
