//! Clothes for the body under a selfie, and paint for whatever the selfie does not show.

use bodycast_geometry::Field;
use bodycast_geometry::shapes::{Taper, smooth_max, smooth_min};
use bodycast_model::math::{median, nearest_on_segment, smoothstep};
use bodycast_model::{Joint, Rigid, RigidExt, Side, TrackedBody, Vec3};
use bodycast_raster::from_srgb;

use super::solid::span_legs;
use super::view::PhotoView;
use super::{Bottom, Looks, Top};
use crate::fit::FittedBody;
use crate::pixels::ColorSample;
use crate::shape::BAND;
use crate::texture::ColorView;

/// Metres. Plain cloth needs no finer texture.
pub const PIXEL_SIZE: f32 = 0.0026;
const USUAL_TOP: [u8; 3] = [44, 96, 120];
const USUAL_BOTTOM: [u8; 3] = [52, 60, 82];
const SHOES: [u8; 3] = [48, 44, 44];
const SOLES: [u8; 3] = [205, 202, 194];
/// Where short hair ends behind, in the face's space.
const NAPE: f32 = -0.06;
const SHOE_HEIGHT: f32 = 0.075;

/// Metres outside the edge of each garment, which are negative on it.
struct Edges {
    top: f32,
    bottom: f32,
    shoes: f32,
}

/// Colours are in linear light.
pub struct Outfit {
    looks: Looks,
    joints: TrackedBody,
    face: Rigid,
    skin: Vec3,
    hair: Vec3,
    /// How far down hair hangs beside the neck, in the face's space.
    hair_end: Option<f32>,
    /// Whether the selfie shows skin under the chin, and no collar.
    is_throat_bare: bool,
    top: Vec3,
    bottom: Vec3,
}

impl Outfit {
    pub fn new(looks: &Looks, body: &FittedBody, selfie: &PhotoView<'_>) -> Self {
        let color_where = |is_wanted: &dyn Fn(Vec3) -> bool| {
            let points = body.mesh.positions.iter().filter(|&&point| is_wanted(body.face.unapply(point)));
            let inside =
                points.filter(|&&point| selfie.outside_by(point).is_some_and(|outside| outside < -0.004));
            let places = inside.map(|&point| selfie.in_photograph(point));
            usual(
                places.filter_map(|place| selfie.image().nearest(place.x, place.y)).map(from_srgb).collect(),
            )
        };
        let on_cheeks = |point: Vec3| point.z > 0.0 && (-0.045..-0.018).contains(&point.y);
        let skin = color_where(&on_cheeks).unwrap_or(Vec3::repeat(0.3));
        let crown = body.mesh.positions.iter().map(|&point| body.face.unapply(point).y).fold(0.0, f32::max);
        let hair = color_where(&|point| point.y > crown - 0.04)
            .or_else(|| color_where(&|point| point.y > 0.06))
            .unwrap_or(skin);
        let is_like = |color: Vec3, other: Vec3| (color.map(f32::cbrt) - other.map(f32::cbrt)).norm() < 0.12;
        // Shade changes its lightness far more than its hue.
        let is_skin = |color: Vec3| {
            (color.normalize() - skin.normalize()).norm() < 0.13
                && (0.3..2.0).contains(&(color.sum() / skin.sum()))
        };
        let has_hair_at = |&y: &f32| {
            let beside_neck =
                |point: Vec3| (point.y - y).abs() < 0.012 && (0.068..0.12).contains(&point.x.abs());
            color_where(&beside_neck).is_some_and(|color| is_like(color, hair) && !is_like(color, skin))
        };
        let hair_end = (0..7).map(|step| -0.07 - 0.02 * step as f32).take_while(has_hair_at).last();
        let throat = color_where(&|point| {
            (-0.17..-0.135).contains(&point.y) && point.x.abs() < 0.045 && point.z > -0.07
        });
        let on_shoulders =
            |point: Vec3| (-0.3..-0.18).contains(&point.y) && (0.08..0.17).contains(&point.x.abs());
        // Bare shoulders say nothing of the clothes, and a top of their colour would look like none.
        let worn = color_where(&on_shoulders).filter(|&color| !is_skin(color));
        Self {
            looks: *looks,
            joints: body.joints,
            face: body.face,
            skin,
            hair,
            hair_end: hair_end.map(|end| end - 0.01),
            is_throat_bare: throat.is_some_and(is_skin),
            top: looks.top_color.map(from_srgb).or(worn).unwrap_or(from_srgb(USUAL_TOP)),
            bottom: from_srgb(looks.bottom_color.unwrap_or(USUAL_BOTTOM)),
        }
    }

    fn waist(&self) -> f32 {
        self.joints.between(Joint::Hip).y + 0.025
    }

    fn hem(&self) -> f32 {
        match self.looks.bottom {
            Bottom::Trousers => SHOE_HEIGHT - 0.005,
            Bottom::Shorts => self.joints.between(Joint::Knee).y + 0.08,
            Bottom::Skirt => self.joints.between(Joint::Knee).y + 0.01,
        }
    }

    fn edges(&self, point: Vec3) -> Edges {
        let side = if point.x > 0.0 { Side::Left } else { Side::Right };
        let [shoulder, wrist] = [Joint::Shoulder, Joint::Wrist].map(|joint| self.joints[joint(side)]);
        let along = (point - shoulder).dot(&(wrist - shoulder).normalize());
        let fingertips = shoulder.lerp(&wrist, 1.5);
        let is_arm = along > 0.05 && (point - nearest_on_segment(point, shoulder, fingertips)).norm() < 0.11;
        let sleeve = if self.looks.top == Top::TShirt { 0.17 } else { (wrist - shoulder).norm() - 0.025 };
        let from_neck = point - self.joints[Joint::Neck];
        let collar = from_neck.y + 0.45 * from_neck.z + 0.005 - 0.5 * (from_neck.x.abs() - 0.055).max(0.0);
        let is_head = self.face.unapply(point).y > -0.12;
        Edges {
            top: if is_head {
                1.0
            } else {
                collar.max(if is_arm { along - sleeve } else { self.waist() - point.y })
            },
            bottom: if is_arm { 1.0 } else { (point.y - self.waist() - 0.02).max(self.hem() - point.y) },
            shoes: point.y - SHOE_HEIGHT,
        }
    }

    pub fn put_on(&self, field: &mut Field) {
        let legs = Side::BOTH.map(|side| {
            let knee = self.joints[Joint::Knee(side)];
            Taper::new(knee, self.joints[Joint::Ankle(side)], 0.056, 0.047)
        });
        let shoes = Side::BOTH.map(|side| {
            let [ankle, ball] = [Joint::Ankle, Joint::Foot].map(|joint| self.joints[joint(side)]);
            Taper::new(
                Vec3::new(ankle.x, 0.035, ankle.z),
                Vec3::new(ball.x, 0.015, ball.z + 0.04),
                0.045,
                0.036,
            )
        });
        let belt = self.waist() + 0.13;
        field.update(|point, value| {
            let side = usize::from(point.x < 0.0);
            let leg = if point.y < legs[side].start.y + 0.08 { legs[side].distance(point) } else { BAND };
            let shoe = if point.y < SHOE_HEIGHT + BAND { shoes[side].distance(point) } else { BAND };
            if value.min(leg).min(shoe) > 0.97 * BAND {
                return value;
            }
            let edges = self.edges(point);
            // A top hangs loosest at the waist, and trousers fall straight from the knee.
            let top = value - 0.005 - 0.009 * smoothstep(0.3, 0.0, (point.y - belt).abs());
            let bottom = if self.looks.bottom == Bottom::Trousers {
                smooth_min(value - 0.004, leg, 0.01)
            } else {
                value - 0.008
            };
            let garments = [
                (top, edges.top),
                (bottom, edges.bottom),
                (smooth_min(value - 0.002, shoe, 0.02), edges.shoes.max(-point.y)),
            ];
            garments.into_iter().map(|(cloth, edge)| smooth_max(cloth, edge, 0.004)).fold(value, f32::min)
        });
        if self.looks.bottom == Bottom::Skirt {
            span_legs(field, &self.joints, self.hem());
        }
    }

    /// The photograph is left alone on the front of the head and the throat.
    pub fn paint(&self, point: Vec3, normal: Vec3) -> ColorSample {
        let edges = self.edges(point);
        let on_head = self.face.unapply(point);
        // High on the temple, over the ear, and down to the nape behind that.
        let hairline = NAPE + 0.08 * smoothstep(-0.115, -0.085, on_head.z);
        let beside_neck =
            smoothstep(-0.075, -0.095, on_head.z).max(smoothstep(0.056, 0.068, on_head.x.abs()));
        let hanging =
            self.hair_end.map_or(0.0, |end| beside_neck * smoothstep(-0.012, 0.012, on_head.y - end));
        let hair = smoothstep(-0.012, 0.012, on_head.y - hairline).max(hanging);
        let strands =
            1.0 + 0.1 * (on_head.x.atan2(on_head.z + 0.08) * 90.0 + 3.0 * (on_head.y * 50.0).sin()).sin();
        let bare = self.skin.lerp(&(self.hair * strands), hair);

        let folds = 1.0 + 0.05 * (point.y * 60.0 + 4.0 * (point.x * 21.0 + point.z * 17.0).sin()).sin();
        let seam = |edge: f32| 1.0 - 0.25 * smoothstep(0.003, 0.0, (edge + 0.014).abs());
        let shoes = from_srgb(SHOES).lerp(&from_srgb(SOLES), smoothstep(0.02, 0.017, point.y));
        let garments = [
            (edges.shoes, shoes),
            (edges.bottom, self.bottom * folds * seam(edges.bottom)),
            (edges.top, self.top * folds * seam(edges.top)),
        ];
        let mut color = bare;
        for (edge, cloth) in garments {
            let shadow = 1.0 - 0.3 * smoothstep(0.014, 0.0, edge);
            color = (color * shadow).lerp(&cloth, smoothstep(0.0025, 0.0005, edge));
        }
        // Scans are drawn unlit, so the light is painted on.
        let light = 0.66 + 0.2 * normal.y + 0.3 * normal.z.abs();
        let seen = smoothstep(-0.085, -0.045, on_head.z + 0.05 * smoothstep(-0.09, -0.13, on_head.y))
            * smoothstep(0.002, 0.03, edges.top)
            * if self.is_throat_bare {
                smoothstep(-0.2, -0.16, on_head.y)
            } else {
                smoothstep(-0.125, -0.105, on_head.y + 0.6 * (on_head.z + 0.02))
            };
        ColorSample { color: color * light, confidence: 1.0 - seen }
    }
}

fn usual(colors: Vec<Vec3>) -> Option<Vec3> {
    let channel = |channel: usize| median(colors.iter().map(|color| color[channel]));
    Some(Vec3::new(channel(0)?, channel(1)?, channel(2)?)).filter(|_| colors.len() >= 6)
}
