//! Where the fit starts: a usual person, and cameras placed by their landmarks.

use std::f32::consts::PI;

use bodycast_geometry::best_similarity;
use bodycast_model::math::{mean, yaw};
use bodycast_model::{Camera, Quat, Rigid, RigidExt, Side, Vec3};

use super::{BodyFit, Framing, Observation, ViewState};
use crate::template::Template;
use crate::vision::{BodyLandmark, FaceLandmarks};

impl<'a> BodyFit<'a> {
    pub(super) fn standing(template: &'a Template, observations: &[Observation<'_>]) -> Self {
        let mut fit = Self {
            template,
            amounts: template.variations.iter().map(|variation| variation.usual).collect(),
            sculpted: [0, 1].map(|_| vec![Vec3::zeros(); template.points.len()]),
            face_shares: template.face_shares(),
            turns: template.stiffnesses().map(|stiffness| stiffness.usual),
            zoom: 0.0,
            views: Vec::new(),
        };
        let points = fit.varied();
        let hips = Side::BOTH.map(|side| points[template.sided(side, "hip")]).iter().sum::<Vec3>() / 2.0;
        for seen in observations {
            let distance = seen.pixel_size * seen.camera.fx;
            let camera_from_hips = match seen.framing {
                Framing::Whole(body) => {
                    let place = body.between(BodyLandmark::Hip);
                    let turn = Quat::from_scaled_axis(Vec3::x() * PI) * yaw(seen.yaw);
                    Rigid::at(seen.camera.unproject(place.x, place.y, distance) - turn * hips, turn)
                }
                Framing::CloseUp(landmarks) => place_head(template, &points, &seen.camera, landmarks),
            };
            fit.views.push(ViewState { camera: seen.camera, camera_from_hips, turns: fit.turns });
        }
        fit
    }
}

/// A landmark in the camera's space, if the middle of the head is `distance` away.
pub fn lifted(camera: &Camera, landmark: Vec3, distance: f32) -> Vec3 {
    camera.unproject(landmark.x, landmark.y, distance * (1.0 + landmark.z / camera.fx))
}

/// The `camera_from_template` that puts the anchors among `points` on their landmarks.
pub fn place_head(template: &Template, points: &[Vec3], camera: &Camera, landmarks: &FaceLandmarks) -> Rigid {
    let anchors: Vec<Vec3> = template.anchors.iter().map(|anchor| points[anchor.point]).collect();
    // At ten metres, since the similarity refuses to shrink things far.
    let seen: Vec<Vec3> =
        template.anchors.iter().map(|anchor| lifted(camera, landmarks[anchor.landmark], 10.0)).collect();
    let Some(similarity) = best_similarity(&anchors, &seen, &vec![1.0; seen.len()]) else {
        return Rigid::at(mean(seen).unwrap_or_default(), Quat::identity());
    };
    Rigid::at(similarity.isometry.origin() / similarity.scaling(), similarity.isometry.rotation)
}
