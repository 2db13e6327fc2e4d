//! Clothes for the body under a selfie, and paint for whatever the selfie does not show.

use bodycast_geometry::Field;
use bodycast_geometry::shapes::{Taper, smooth_max, smooth_min};
use bodycast_model::math::{nearest_on_segment, smoothstep};
use bodycast_model::{Joint, Rigid, RigidExt, Side, TrackedBody, Vec3};
use bodycast_raster::from_srgb;

use super::sitter::{Sitter, distance};
use super::solid::span_legs;
use super::view::PhotoView;
use super::{Bottom, Looks, Top};
use crate::fit::FittedBody;
use crate::pixels::ColorSample;
use crate::shape::BAND;

/// Metres. Plain cloth needs no finer texture.
pub const PIXEL_SIZE: f32 = 0.0026;
const USUAL_TOP: [u8; 3] = [44, 96, 120];
const USUAL_BOTTOM: [u8; 3] = [52, 60, 82];
const SHOES: [u8; 3] = [48, 44, 44];
const SOLES: [u8; 3] = [205, 202, 194];
const LEAST_CONTRAST: f32 = 0.36;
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
    sitter: Sitter,
    top: Vec3,
    bottom: Vec3,
}

impl Outfit {
    pub fn new(looks: &Looks, body: &FittedBody, selfie: &PhotoView<'_>) -> Self {
        let sitter = Sitter::new(selfie, &body.face);
        let top = looks.top_color.map(from_srgb).or(sitter.worn).unwrap_or(from_srgb(USUAL_TOP));
        Self {
            looks: *looks,
            joints: body.joints,
            face: body.face,
            top: unlike_skin(top, sitter.skin),
            bottom: unlike_skin(from_srgb(looks.bottom_color.unwrap_or(USUAL_BOTTOM)), sitter.skin),
            sitter,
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
        if let Some(fall) = self.sitter.fall {
            let hair = |point: Vec3| fall.distance(self.face.unapply(point));
            let beyond = |point: Vec3| (point - self.face.origin()).norm() - 0.42;
            field.update_near(beyond, |point, value| smooth_min(value, hair(point), 0.008));
        }
        if self.looks.bottom == Bottom::Skirt {
            span_legs(field, &self.joints, self.hem());
        }
    }

    /// The photograph is left alone on the front of the head. On the throat it may show a collar.
    pub fn paint(&self, point: Vec3, normal: Vec3) -> ColorSample {
        let edges = self.edges(point);
        let on_head = self.face.unapply(point);
        let hair = self.sitter.hair_color(on_head);
        let under_chin = smoothstep(-0.17, -0.11, on_head.y) * smoothstep(-0.06, -0.1, on_head.y);
        let skin = self.sitter.skin * (1.0 - 0.35 * under_chin * smoothstep(-0.11, -0.05, on_head.z));
        let bare = skin.lerp(&hair, self.sitter.scalp_share(on_head));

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
        let above_jaw = smoothstep(-0.125, -0.105, on_head.y + 0.6 * (on_head.z + 0.02));
        let seen = smoothstep(-0.085, -0.045, on_head.z)
            * above_jaw
            * smoothstep(0.0, 0.012, self.sitter.top - on_head.y);
        ColorSample {
            color: color.lerp(&hair, self.sitter.fall_share(on_head)) * light,
            confidence: 1.0 - seen,
        }
    }
}

/// Cloth of the skin's colour would look like none, so it is made greyer, and darker or lighter, until it differs.
fn unlike_skin(cloth: Vec3, skin: Vec3) -> Vec3 {
    let contrasting = Vec3::repeat(if skin.mean() > 0.12 { 0.01 } else { 0.6 });
    let mut shades = (0..20).map(|step| cloth.lerp(&contrasting, step as f32 / 20.0));
    let hue_gap = |shade: Vec3| (shade.normalize() - skin.normalize()).norm();
    shades.find(|&shade| distance(shade, skin) + 0.6 * hue_gap(shade) > LEAST_CONTRAST).unwrap_or(contrasting)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_cloth_that_is_like_the_skin_is_changed() {
        for skin in [[217, 165, 138], [90, 56, 40]].map(from_srgb) {
            assert!(distance(unlike_skin(skin, skin), skin) > 0.15);
            for cloth in [USUAL_TOP, [250, 250, 250], [20, 110, 60]].map(from_srgb) {
                assert_eq!(unlike_skin(cloth, skin), cloth);
            }
        }
    }
}
