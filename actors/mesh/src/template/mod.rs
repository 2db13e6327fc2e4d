//! The body that is fitted to pictures: MakeHuman's, smoothed as clothes would smooth it. It stands on y = 0 with its
//! arms out, and moves as the same fifteen segments as a depth view does.

mod posture;
mod variations;

use std::collections::BTreeMap;

use bodycast_assets::BODY_TEMPLATE;
use bodycast_geometry::Mesh;
use bodycast_model::math::smoothstep;
use bodycast_model::{Bone, Side, Vec3};
use serde::Deserialize;

pub use self::posture::{Moves, Turns, parent_of};
pub use self::variations::{Trait, Variation};
use crate::align::{SEGMENT_COUNT, segment_of};

/// The segments that move a point, and their shares of it.
pub type Weights = [(usize, f32); 3];

#[derive(Deserialize)]
struct Stored {
    points: Vec<[f32; 3]>,
    triangles: Vec<[u32; 3]>,
    weights: Vec<Weights>,
    /// Toward a man, someone heavy, someone thin, someone muscular, and two kinds of face.
    variations: Vec<Vec<[f32; 3]>>,
    joints: BTreeMap<String, usize>,
    /// MediaPipe's numbers for the last points.
    face_landmarks: Vec<usize>,
}

/// Where one of MediaPipe's face landmarks is.
pub struct FaceAnchor {
    pub landmark: usize,
    pub point: usize,
}

pub struct Template {
    /// The skin's vertices, then the joints, then the face's anchors.
    pub points: Vec<Vec3>,
    pub vertex_count: usize,
    pub triangles: Vec<[u32; 3]>,
    /// For each point.
    pub weights: Vec<Weights>,
    pub variations: Vec<Variation>,
    pub anchors: Vec<FaceAnchor>,
    /// The point about which each segment turns.
    pub pivots: [usize; SEGMENT_COUNT],
    joints: BTreeMap<String, usize>,
}

impl Template {
    /// `None` in a build without it.
    pub fn of_height(height: f32) -> Option<Self> {
        let stored: Stored =
            serde_json::from_slice(BODY_TEMPLATE.bytes()?).expect("the build wrote a valid template");
        let scale = height / stored.points.iter().map(|point| point[1]).fold(0.0, f32::max);
        let scaled = |points: &Vec<[f32; 3]>| -> Vec<Vec3> {
            points.iter().map(|&point| Vec3::from(point) * scale).collect()
        };
        let rigid = |bone: Bone| [(segment_of(bone), 1.0), (0, 0.0), (0, 0.0)];
        let normalized = |weights: &Weights| {
            let total: f32 = weights.iter().map(|(_, weight)| weight).sum();
            weights.map(|(segment, weight)| (segment, weight / total))
        };
        let mut weights: Vec<Weights> = stored.weights.iter().map(normalized).collect();
        weights.resize(stored.points.len(), rigid(Bone::HEAD));
        for (name, &point) in &stored.joints {
            weights[point] = rigid(bone_of(name));
        }
        let anchors = stored.face_landmarks.iter().zip(stored.points.len() - stored.face_landmarks.len()..);
        let mut template = Self {
            points: scaled(&stored.points),
            vertex_count: stored.weights.len(),
            triangles: stored.triangles,
            weights,
            variations: Vec::new(),
            anchors: anchors.map(|(&landmark, point)| FaceAnchor { landmark, point }).collect(),
            pivots: [0; SEGMENT_COUNT],
            joints: stored.joints,
        };
        template.pivots = posture::pivots(&template);
        template.variations = variations::all(&template, stored.variations.iter().map(scaled).collect());
        Some(template)
    }

    /// The point of one of the joints that `body_template.py` names.
    pub fn joint(&self, name: &str) -> usize {
        self.joints[name]
    }

    pub fn sided(&self, side: Side, name: &str) -> usize {
        self.joint(&format!("{}_{name}", if side == Side::Left { "left" } else { "right" }))
    }

    pub fn mesh(&self, points: &[Vec3]) -> Mesh {
        Mesh { positions: points[..self.vertex_count].to_vec(), triangles: self.triangles.clone() }
    }

    /// From 0 to 1, how far a point moves with the segment that a bone is in.
    pub fn share_of(&self, point: usize, bone: Bone) -> f32 {
        let segment = segment_of(bone);
        self.weights[point].iter().filter(|(own, _)| *own == segment).map(|(_, weight)| weight).sum()
    }

    /// Midway between the eyeballs' centres.
    pub fn eyes(&self, points: &[Vec3]) -> Vec3 {
        Side::BOTH.map(|side| points[self.sided(side, "eye")]).iter().sum::<Vec3>() / 2.0
    }

    /// For each point, from 0 to 1, how far it is on the face between the brows and the chin.
    pub fn face_shares(&self) -> Vec<f32> {
        let eyes = self.eyes(&self.points);
        let share = |point: &Vec3| {
            let [x, y, z] = (point - eyes).into();
            smoothstep(0.035, 0.02, y)
                * smoothstep(-0.135, -0.115, y)
                * smoothstep(-0.035, -0.015, z - 0.1 * x.abs())
        };
        self.points.iter().map(share).collect()
    }
}

/// One in the segment that carries a joint.
fn bone_of(joint: &str) -> Bone {
    let side = if joint.starts_with("left") { Side::Left } else { Side::Right };
    match joint.rsplit('_').next().unwrap_or(joint) {
        "pelvis" | "waist" | "hip" => Bone::HIPS,
        "neck" | "shoulder" => Bone::CHEST,
        "elbow" => side.upper_arm(),
        "wrist" => side.lower_arm(),
        "knuckle" | "index" | "little" | "thumb" => side.hand(),
        "knee" => side.upper_leg(),
        "ankle" => side.lower_leg(),
        "ball" | "heel" | "toe" => side.foot(),
        _ => Bone::HEAD,
    }
}
