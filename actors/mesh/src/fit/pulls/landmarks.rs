//! Pulls toward the networks' landmarks.

use bodycast_model::{Side, Vec2, Vec3};

use super::{Pull, Rendered, trust_in};
use crate::fit::{Framing, Observation};
use crate::view::DepthView;
use crate::vision::{BodyLandmark, FaceLandmarks, SeenBody};

const ANCHOR_DEVIATION: f32 = 0.004;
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

impl Rendered<'_> {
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
}
