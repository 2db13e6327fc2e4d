//! Where to start fitting someone who is not being followed.

use bodycast_model::math::{grounded, unit_or, yaw};
use bodycast_model::{Bone, Joint, RigidExt, Side, TrackedBody, Tracking, Vec3};

use super::body::BodyModel;
use super::cloud::PersonCandidate;
use super::pose_params::PoseParams;
use super::solver::NormalEquations;

/// Degrees from facing the camera. The front comes round most often, since that is how people start.
const HEADINGS: [f32; 9] = [0.0, 50.0, -50.0, 0.0, 100.0, -100.0, 0.0, 155.0, -155.0];
/// Metres from the skin of a trunk to its middle.
const TRUNK_DEPTH: f32 = 0.09;

/// Upright where a candidate is, by turns in the pose of the scan and with arms down.
pub fn standing_in(
    body: &BodyModel,
    candidate: PersonCandidate,
    has_floor: bool,
    attempt: usize,
) -> PoseParams {
    let start = [body.bound, body.rest][attempt % 2];
    let away = unit_or(grounded(candidate.middle), -Vec3::z());
    // A hand may be higher than the head, but nobody stands higher than the floor.
    let lift = (candidate.top - body.height).min(if has_floor { 0.0 } else { f32::MAX });
    let heading = (-away.x).atan2(-away.z) + HEADINGS[attempt / 2 % HEADINGS.len()].to_radians();
    PoseParams {
        hips: grounded(candidate.middle) + away * TRUNK_DEPTH + Vec3::y() * (body.rest.hips.y + lift),
        facing: yaw(heading),
        ..start
    }
}

/// On a body tracker's joints, which are in the level space.
pub fn on_joints(body: &BodyModel, tracked: &TrackedBody) -> PoseParams {
    let leftward = tracked.leftward(Joint::Shoulder);
    let start = PoseParams {
        hips: tracked[Joint::SpineBase],
        facing: yaw((-leftward.z).atan2(leftward.x)),
        ..body.bound
    };
    let pairs = Side::BOTH.map(|side| {
        [
            (Joint::Shoulder(side), side.upper_arm()),
            (Joint::Elbow(side), side.lower_arm()),
            (Joint::Wrist(side), side.hand()),
            (Joint::Hip(side), side.upper_leg()),
            (Joint::Knee(side), side.lower_leg()),
            (Joint::Ankle(side), side.foot()),
        ]
    });
    let mut params = start;
    for _ in 0..12 {
        let world = body.forward_kinematics(&params);
        let mut equations = NormalEquations::about(params.hips);
        for &(joint, bone) in
            pairs.as_flattened().iter().filter(|(joint, _)| tracked.state(*joint) != Tracking::Lost)
        {
            let point = world[bone].origin();
            let moved_by = bone.parent().unwrap_or(Bone::HIPS);
            for axis in 0..3 {
                equations.add(moved_by, point, Vec3::ith(axis, 1.0), (tracked[joint] - point)[axis], 1000.0);
            }
        }
        equations.step(&world, &mut params, &start, &body.rest);
    }
    params
}
