//! What a picture asks of the template's points. Deviations are in metres, and allow for neighbours sharing their errors.

use std::collections::BTreeMap;

use bodycast_model::math::{mean, smoothstep};
use bodycast_model::{Bone, Side, Vec2, Vec3};

use super::render::Rendered;
use super::start::lifted;
use super::{Framing, Observation};
use crate::outline::slope_at;
use crate::pixels::average_color;
use crate::view::DepthView;
use crate::vision::{BodyLandmark, FaceLandmarks, SeenBody};

/// Metres between pulls along the outline of a whole body. A close-up's are half as far apart.
pub const OUTLINE_SPACING: f32 = 0.014;
const OUTLINE_DEVIATION: f32 = 0.008;
const ANCHOR_DEVIATION: f32 = 0.004;
const DEPTH_DEVIATION: f32 = 0.025;
/// A landmark this far from its joint counts half.
const JOINT_OUTLIER: f32 = 0.07;
/// The network's landmarks, the template's joints for them, and their deviations. Each group may have its sides swapped.
const JOINTS: [&[(BodyLandmark, &str, f32)]; 3] = [
    &[(BodyLandmark::Eye, "eye", 0.03), (BodyLandmark::Ear, "ear", 0.03)],
    &[
        (BodyLandmark::Shoulder, "shoulder", 0.035),
        (BodyLandmark::Elbow, "elbow", 0.025),
        (BodyLandmark::Wrist, "wrist", 0.015),
        (BodyLandmark::Index, "index", 0.025),
        (BodyLandmark::Little, "little", 0.025),
        (BodyLandmark::Thumb, "thumb", 0.025),
    ],
    &[
        (BodyLandmark::Hip, "hip", 0.05),
        (BodyLandmark::Knee, "knee", 0.03),
        (BodyLandmark::Ankle, "ankle", 0.025),
        (BodyLandmark::Heel, "heel", 0.03),
        (BodyLandmark::Toe, "toe", 0.025),
    ],
];

/// Asks for `residual` to be zero. It grows as the point moves along `direction`, in the camera's space.
#[derive(Clone, Copy)]
pub struct Pull {
    pub point: usize,
    pub direction: Vec3,
    pub residual: f32,
    pub deviation: f32,
    /// From 0 to 1.
    pub trust: f32,
}

/// Cauchy's weighting: a residual far beyond `scale` hardly counts.
fn trust_in(residual: f32, scale: f32) -> f32 {
    1.0 / (1.0 + (residual / scale).powi(2))
}

impl Rendered<'_> {
    /// Toward `target` in the image, along the unit vector `heading` only.
    fn pull(&self, point: usize, target: Vec2, heading: Vec2, deviation: f32) -> Pull {
        let position = self.points[point];
        let residual = (self.places[point] - target).dot(&heading) * position.z / self.camera.fx;
        let direction = heading.push(-heading.dot(&position.xy()) / position.z);
        Pull { point, direction, residual, deviation, trust: 1.0 }
    }

    pub fn landmark_pulls(&self, seen: &Observation<'_>) -> Vec<Pull> {
        match seen.framing {
            Framing::Whole(body) => self.joint_pulls(body, seen.depth),
            Framing::CloseUp(landmarks) => self.anchor_pulls(landmarks),
        }
    }

    fn joint_pulls(&self, body: &SeenBody, depth: Option<&DepthView>) -> Vec<Pull> {
        let of_group = |joints: &[(BodyLandmark, &str, f32)], is_swapped: bool| {
            let mut pulls = Vec::new();
            for (&(landmark, name, deviation), side) in
                joints.iter().flat_map(|row| Side::BOTH.map(|side| (row, side)))
            {
                let point = self.template.sided(if is_swapped { side.other() } else { side }, name);
                let target = body.place(landmark, side);
                let visibility = body.visibility(landmark, side);
                let both = [Vec2::x(), Vec2::y()].map(|heading| self.pull(point, target, heading, deviation));
                let trust =
                    trust_in(both[0].residual.hypot(both[1].residual), JOINT_OUTLIER) * visibility.max(0.1);
                pulls.extend(both.map(|pull| Pull { trust, ..pull }));
                // A joint is somewhere behind the surface that is seen over it, and not far behind if it is in view.
                let reading = depth.and_then(|view| view.readings.nearest(target.x, target.y));
                if let Some(reading) = reading.filter(|reading| reading.outside < 0.02 && visibility > 0.7) {
                    let residual = self.points[point].z - reading.depth - 1.5 * deviation;
                    let trust = trust_in(residual, 2.0 * JOINT_OUTLIER);
                    pulls.push(Pull {
                        point,
                        direction: Vec3::z(),
                        residual,
                        deviation: 2.0 * deviation,
                        trust,
                    });
                }
            }
            pulls
        };
        let cost = |pulls: &Vec<Pull>| -> f32 { pulls.iter().map(|pull| pull.residual.abs()).sum() };
        let better = |joints: &&[(BodyLandmark, &str, f32)]| {
            let [straight, swapped] = [false, true].map(|is_swapped| of_group(joints, is_swapped));
            if cost(&swapped) < 0.8 * cost(&straight) { swapped } else { straight }
        };
        JOINTS.iter().flat_map(better).collect()
    }

    fn anchor_pulls(&self, landmarks: &FaceLandmarks) -> Vec<Pull> {
        let pulls = self.template.anchors.iter().flat_map(|anchor| {
            let target = landmarks[anchor.landmark].xy();
            [Vec2::x(), Vec2::y()].map(|heading| self.pull(anchor.point, target, heading, ANCHOR_DEVIATION))
        });
        pulls.map(|pull| Pull { trust: trust_in(pull.residual, 2.0 * ANCHOR_DEVIATION), ..pull }).collect()
    }

    /// From the template's outline to the picture's, where that is within `reach`.
    pub fn outline_pulls(&self, seen: &Observation<'_>, reach: f32) -> Vec<Pull> {
        let spacing = OUTLINE_SPACING / seen.pixel_size / if seen.is_close_up() { 2.0 } else { 1.0 };
        // In a close-up the shoulders may be turned any way, and hide the neck.
        let mouth_height = self.template.eyes(self.shaped).y - 0.075;
        let is_facing = self.unposed(self.template.joint("head"), Vec3::z()).z < -0.93;
        let is_shown = |vertex: usize| {
            !seen.is_close_up()
                || self.template.share_of(vertex, Bone::HEAD) > 0.95
                    && (is_facing || self.shaped[vertex].y > mouth_height)
        };
        let mut outermost: BTreeMap<[i32; 3], (f32, usize)> = BTreeMap::new();
        for vertex in
            (0..self.template.vertex_count).filter(|&vertex| self.is_contour(vertex) && is_shown(vertex))
        {
            let place = self.places[vertex];
            let outward = self.normals[vertex].xy().normalize();
            let Some(outside) = seen.outline.nearest(place.x, place.y) else { continue };
            let is_outermost = self.depth_at(place + outward * 1.3 * self.cell).is_none();
            if is_outermost || outside * seen.pixel_size > 0.006 {
                let cell =
                    [(place.x / spacing) as i32, (place.y / spacing) as i32, i32::from(outward.x > 0.0)];
                let best = outermost.entry(cell).or_insert((outside, vertex));
                *best = if outside > best.0 { (outside, vertex) } else { *best };
            }
        }
        outermost.into_values().filter_map(|(_, vertex)| self.pull_to_outline(vertex, seen, reach)).collect()
    }

    fn pull_to_outline(&self, vertex: usize, seen: &Observation<'_>, reach: f32) -> Option<Pull> {
        let start = self.places[vertex];
        let outward = self.normals[vertex].xy().normalize();
        let mut along = 0.0_f32;
        let mut target = start;
        for _ in 0..24 {
            target = start + outward * along;
            seen.outline.nearest(target.x, target.y).filter(|_| along.abs() * seen.pixel_size < reach)?;
            let outside = seen.outline.sample(target.x, target.y);
            if outside.abs() < 0.1 {
                break;
            }
            along -= outside;
        }
        let slope = slope_at(seen.outline, target, (0.004 / seen.pixel_size).max(1.5));
        let normal = slope.try_normalize(0.3).filter(|normal| normal.dot(&outward) > 0.55)?;
        let contrast = seen.image.map_or(1.0, |image| {
            let [inner, outer] =
                [-2.5, 2.5].map(|pixels| average_color(image, target + normal * pixels, 2.0));
            0.15 + 0.85 * smoothstep(8.0, 35.0, (inner - outer).norm())
        });
        let hand: f32 = Side::BOTH.iter().map(|side| self.template.share_of(vertex, side.hand())).sum();
        let pull =
            self.pull(vertex, target, (normal + outward).normalize(), OUTLINE_DEVIATION * (1.0 + 1.5 * hand));
        Some(Pull { trust: contrast * trust_in(pull.residual, reach / 2.5), ..pull })
    }

    /// From what the camera would see of the template to what it measured.
    pub fn depth_pulls(&self, view: &DepthView, reach: f32) -> Vec<Pull> {
        let mut spaced = BTreeMap::new();
        for vertex in 0..self.template.vertex_count {
            if self.facing(vertex) > 0.4 && self.is_visible(vertex) {
                spaced.insert([0, 1].map(|axis| (self.points[vertex][axis] / 0.02).floor() as i32), vertex);
            }
        }
        let pull = |point: usize| {
            let reading = Some(view.sample_at(self.points[point])).filter(|reading| reading.outside < 0.0)?;
            let residual = (reading.depth - self.points[point].z) * self.facing(point);
            let trust = reading.measured * trust_in(residual, reach / 2.0);
            Some(Pull { point, direction: self.normals[point], residual, deviation: DEPTH_DEVIATION, trust })
        };
        spaced.into_values().filter_map(pull).collect()
    }

    /// From the face to the relief that the network sees in it, between `face_shares`' vertices and the nearest landmarks.
    pub fn relief_pulls(&self, landmarks: &FaceLandmarks, face_shares: &[f32]) -> Vec<Pull> {
        let on_anchors = |value: &dyn Fn(usize, usize) -> Vec3| {
            mean(self.template.anchors.iter().map(|anchor| value(anchor.point, anchor.landmark)))
                .unwrap_or_default()
        };
        let distance = on_anchors(&|point, _| self.points[point]).z
            / on_anchors(&|_, landmark| lifted(&self.camera, landmarks[landmark], 1.0)).z;
        let is_open = |&vertex: &usize| {
            face_shares[vertex] > 0.1 && self.facing(vertex) > 0.45 && self.is_visible(vertex)
        };
        let vertices: Vec<usize> = (0..self.template.vertex_count).filter(is_open).collect();
        let mut spaced = BTreeMap::new();
        for &landmark in landmarks {
            let target = lifted(&self.camera, landmark, distance);
            let apart = |vertex: &&usize| (self.places[**vertex] - landmark.xy()).norm_squared();
            let Some(&point) = vertices.iter().min_by(|a, b| apart(a).total_cmp(&apart(b))) else { continue };
            let gap = self.points[point] - target;
            if apart(&&point).sqrt() * distance / self.camera.fx < 0.004 {
                let direction = self.normals[point];
                let pull =
                    Pull { point, direction, residual: gap.dot(&direction), deviation: 0.006, trust: 1.0 };
                spaced.insert([0, 1].map(|axis| (target[axis] / 0.008).floor() as i32), pull);
            }
        }
        spaced.into_values().collect()
    }
}
