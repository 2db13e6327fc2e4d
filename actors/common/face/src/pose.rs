//! Where a face stands in a portrait, and how far its eyes were shut and its lips parted or drawn down.

use bodycast_geometry::best_similarity;
use bodycast_model::math::across;
use bodycast_model::math::nalgebra::Similarity3;
use bodycast_model::{Blendshape, Face, Vec3};

use crate::template::Template;
use crate::{Portrait, StillFace};

/// The upper and the lower landmark of each eye's middle, and of the mouth's.
const EYE_OPENINGS: [[usize; 2]; 2] = [[159, 145], [386, 374]];
const MOUTH_OPENING: [[usize; 2]; 1] = [[13, 14]];
/// From the middle of the upper lip down to each corner of the mouth.
const MOUTH_DROOP: [[usize; 2]; 2] = [[13, 61], [13, 291]];
/// A mouth whose corners hang lower than the template's, less this, looks sullen, and is lifted to that.
const PLEASANT_LIFT: f32 = 0.0008;
const FROWN: [(Blendshape, f32); 2] =
    [(Blendshape::MOUTH_FROWN_LEFT, 1.0), (Blendshape::MOUTH_FROWN_RIGHT, 1.0)];
/// Eyes that were narrower than this were squinting or blinking, and are opened to it.
const NARROWEST_EYES: f32 = 0.0086;
/// Landmarks put shut lips up to this far apart.
const SHUT_LIPS: f32 = 0.0012;
/// Lips part in a photograph as they do in speech or a smile: only partly by the jaw.
const PARTED_LIPS: [(Blendshape, f32); 5] = [
    (Blendshape::JAW_OPEN, 0.17),
    (Blendshape::MOUTH_UPPER_UP_LEFT, 0.15),
    (Blendshape::MOUTH_UPPER_UP_RIGHT, 0.15),
    (Blendshape::MOUTH_LOWER_DOWN_LEFT, 0.3),
    (Blendshape::MOUTH_LOWER_DOWN_RIGHT, 0.3),
];
const SHUT_EYES: [(Blendshape, f32); 2] =
    [(Blendshape::EYE_BLINK_LEFT, 1.0), (Blendshape::EYE_BLINK_RIGHT, 1.0)];
/// A landmark this far from its place, such as one on hair, counts half.
const OUTLIER: f32 = 0.005;
/// The median error beyond which it is no face.
const WORST_FIT: f32 = 0.008;
/// Against the template: from a small child to the largest adult.
const SIZES: std::ops::Range<f32> = 0.7..1.35;
/// The cosine beyond which the far eye is hidden by the nose.
const MOST_TURNED: f32 = 0.72;

pub struct FacePose {
    pub mesh_from_face: Similarity3<f32>,
    /// What it was doing, which the avatar's neutral face must not.
    pub expression: Face,
    /// In face space.
    pub toward_camera: Vec3,
    /// In face space, for each of the template's anchors.
    pub landmarks: Vec<Vec3>,
}

impl FacePose {
    pub fn find(template: &Template, portrait: &Portrait) -> Result<Self, StillFace> {
        let seen = template.anchors.iter().map(|anchor| portrait.landmarks[anchor.landmark]);
        let seen: Vec<Vec3> = seen.collect::<Option<_>>().ok_or(StillFace::Misshapen)?;
        let mut pose = Self::with_expression(template, portrait, &seen, Face::NEUTRAL)?;
        // An open mouth makes a face look larger, so each is found again from the other.
        for _ in 0..2 {
            pose = Self::with_expression(template, portrait, &seen, pose.measure_expression(template))?;
        }
        let expected = anchors_with(template, &pose.expression);
        let errors = pose.landmarks.iter().zip(expected).map(|(seen, expected)| (seen - expected).norm());
        let is_close = bodycast_model::math::median(errors).is_some_and(|error| error < WORST_FIT);
        if !is_close || !SIZES.contains(&pose.mesh_from_face.scaling()) {
            Err(StillFace::Misshapen)
        } else if pose.toward_camera.z < MOST_TURNED {
            Err(StillFace::TurnedAway)
        } else {
            Ok(pose)
        }
    }

    fn with_expression(
        template: &Template,
        portrait: &Portrait,
        seen: &[Vec3],
        expression: Face,
    ) -> Result<Self, StillFace> {
        let expected = anchors_with(template, &expression);
        let mut weights = vec![1.0; seen.len()];
        let mut mesh_from_face = Similarity3::identity();
        let mut landmarks = Vec::new();
        for _ in 0..6 {
            mesh_from_face = best_similarity(&expected, seen, &weights).ok_or(StillFace::Misshapen)?;
            landmarks = seen
                .iter()
                .map(|&point| mesh_from_face.inverse_transform_point(&point.into()).coords)
                .collect();
            for ((weight, seen), expected) in weights.iter_mut().zip(&landmarks).zip(&expected) {
                *weight = 1.0 / (1.0 + ((seen - expected) / OUTLIER).norm_squared());
            }
        }
        let toward_camera = mesh_from_face.isometry.rotation.inverse() * portrait.toward_camera;
        Ok(Self { mesh_from_face, expression, toward_camera, landmarks })
    }

    fn measure_expression(&self, template: &Template) -> Face {
        // Only what lies across the camera's rays was seen sharply.
        let up = across(Vec3::y(), self.toward_camera);
        let opening = |points: &[Vec3], pairs: &[[usize; 2]]| {
            let at = |landmark: usize| {
                let slot = template.anchors.iter().position(|anchor| anchor.landmark == landmark);
                points[slot.expect("the template anchors the lids and the lips")]
            };
            let sum: f32 = pairs.iter().map(|&[upper, lower]| (at(upper) - at(lower)).dot(&up)).sum();
            sum / up.norm_squared() / pairs.len() as f32
        };
        let modelled = |shapes: &[(Blendshape, f32)], pairs: &[[usize; 2]]| {
            opening(&anchors_with(template, &Face::with(shapes)), pairs)
        };
        let shut_by_blink = 1.0 - modelled(&SHUT_EYES, &EYE_OPENINGS) / modelled(&[], &EYE_OPENINGS);
        let blink = (1.0 - opening(&self.landmarks, &EYE_OPENINGS) / NARROWEST_EYES) / shut_by_blink;
        let gap = opening(&self.landmarks, &MOUTH_OPENING) - SHUT_LIPS;
        let parted = gap / modelled(&PARTED_LIPS, &MOUTH_OPENING);

        let mut face = Face::NEUTRAL;
        for (shapes, amount) in [(&SHUT_EYES[..], blink), (&PARTED_LIPS[..], parted)] {
            for &(shape, weight) in shapes {
                face[shape] = (weight * amount).clamp(0.0, 1.0);
            }
        }
        let droop =
            opening(&self.landmarks, &MOUTH_DROOP) - opening(&anchors_with(template, &face), &MOUTH_DROOP);
        let frown = (droop + PLEASANT_LIFT) / (modelled(&FROWN, &MOUTH_DROOP) - modelled(&[], &MOUTH_DROOP));
        for (shape, _) in FROWN {
            face[shape] = frown.clamp(0.0, 1.0);
        }
        face
    }
}

pub fn anchors_with(template: &Template, face: &Face) -> Vec<Vec3> {
    let mut skin = Vec::new();
    template.skin.morph(face, &mut skin);
    template.anchors.iter().map(|anchor| anchor.on(&skin)).collect()
}
