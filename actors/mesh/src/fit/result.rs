//! What a fit has found, in the body's space or in a camera's.

use bodycast_geometry::Mesh;
use bodycast_model::math::nalgebra::Matrix3;
use bodycast_model::math::{aim, bounds, median};
use bodycast_model::{Bone, Camera, Joint, Plane, Rigid, RigidExt, Side, TrackedBody, Tracking, Vec3};

use super::{BodyFit, Observation};
use crate::align::{SEGMENT_COUNT, segment_of};

/// Metres from the middle of the head, as a tracker has it, to its crown.
const CROWN: f32 = 0.115;
/// How many level cameras it takes to outweigh the body's own balance, in saying which way is up.
const BALANCE_WEIGHT: f32 = 1.0;

/// In the pose of the first view, upright on y = 0 and facing +Z.
pub struct FittedBody {
    pub mesh: Mesh,
    pub joints: TrackedBody,
    /// Midway between the eyes, and turned as the head is.
    pub face: Rigid,
    pub views: Vec<FittedView>,
}

pub struct FittedView {
    pub camera: Camera,
    /// For each segment.
    pub body_from_camera: [Rigid; SEGMENT_COUNT],
}

impl BodyFit<'_> {
    /// Where the template covers each picture, from 0 to 1.
    pub fn coverages(&self, observations: &[Observation<'_>]) -> Vec<Plane<f32>> {
        self.for_each_view(observations, |_, _, rendered| rendered.coverage())
    }

    /// For each picture, the median distance between its outline and the template's.
    pub fn outline_gaps(&self, observations: &[Observation<'_>]) -> Vec<f32> {
        self.for_each_view(observations, |seen, _, rendered| {
            median(rendered.outline_pulls(seen, 0.08).iter().map(|pull| pull.residual.abs())).unwrap_or(0.08)
        })
    }

    /// For each picture, in its camera's space.
    pub fn skeletons(&self, observations: &[Observation<'_>]) -> Vec<TrackedBody> {
        self.for_each_view(observations, |_, _, rendered| self.skeleton(&rendered.points))
    }

    pub fn finish(self, observations: &[Observation<'_>], height: f32) -> FittedBody {
        let template = self.template;
        let shaped = self.shaped();
        let front = observations.iter().position(|seen| !seen.is_close_up());
        let turns = front.map_or(self.turns, |front| self.views[front].turns);
        let hips_space =
            self.skeleton(&template.posed(&shaped, &template.moves(&shaped, &turns, Rigid::identity())));
        let leftward = hips_space.leftward(Joint::Shoulder) + hips_space.leftward(Joint::Hip);
        let turn = aim((self.up(observations, &hips_space), leftward), (Vec3::y(), Vec3::x()));
        let moves = template.moves(&shaped, &turns, Rigid::at(Vec3::zeros(), turn));
        let mut points = template.posed(&shaped, &moves);

        let (low, high) = bounds(points[..template.vertex_count].iter().copied());
        let hips = points[template.joint("pelvis")];
        let origin = Vec3::new(hips.x, low.y, hips.z);
        let scale = height / (high.y - low.y);
        for point in &mut points {
            *point = (*point - origin) * scale;
        }
        let view_of = |view: &super::ViewState| {
            let seen = template.moves(&shaped, &view.turns, view.camera_from_hips);
            let body_from_camera = std::array::from_fn(|segment| {
                let unscaled = moves[segment] * seen[segment].inverse();
                Rigid::at((unscaled.origin() - origin) * scale, unscaled.rotation)
            });
            FittedView { camera: view.camera, body_from_camera }
        };
        FittedBody {
            mesh: template.mesh(&points),
            joints: self.skeleton(&points),
            face: Rigid::at(template.eyes(&points), moves[segment_of(Bone::HEAD)].rotation),
            views: self.views.iter().map(view_of).collect(),
        }
    }

    /// Cameras are held nearly level from side to side, and people stand with their weight over their feet.
    fn up(&self, observations: &[Observation<'_>], body: &TrackedBody) -> Vec3 {
        let middle = (body[Joint::SpineBase] + body[Joint::SpineShoulder]) / 2.0;
        let balanced =
            (middle - body.between(Joint::Ankle).lerp(&body.between(Joint::Foot), 0.2)).normalize();
        let whole = self.views.iter().zip(observations).filter(|(_, seen)| !seen.is_close_up());
        let rightward = whole.map(|(view, _)| view.camera_from_hips.rotation.inverse() * Vec3::x());
        let scatter: Matrix3<f32> = rightward.map(|axis| axis * axis.transpose()).sum();
        (scatter + Matrix3::identity() * BALANCE_WEIGHT)
            .try_inverse()
            .map_or(balanced, |inverse| inverse * balanced)
    }

    fn skeleton(&self, points: &[Vec3]) -> TrackedBody {
        let template = self.template;
        let mut body = TrackedBody::blank(Tracking::Tracked);
        let names =
            ["shoulder", "elbow", "wrist", "knuckle", "index", "thumb", "hip", "knee", "ankle", "ball"];
        for (joint, name) in Joint::PAIRED.into_iter().zip(names) {
            for side in Side::BOTH {
                body[joint(side)] = points[template.sided(side, name)];
            }
        }
        let neck = points[template.joint("neck")];
        let head = points[template.joint("head")];
        body[Joint::SpineBase] = body.between(Joint::Hip);
        body[Joint::SpineShoulder] = body.between(Joint::Shoulder).lerp(&neck, 0.3);
        body[Joint::SpineMid] = body[Joint::SpineBase].lerp(&body[Joint::SpineShoulder], 0.55);
        body[Joint::Neck] = neck;
        body[Joint::Head] = head + (head - neck).normalize() * (0.15 - CROWN);
        body
    }
}
