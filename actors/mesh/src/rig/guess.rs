//! A standing person's joints from the front view alone, for cameras that have no body tracker.
//!
//! Heights start from the shares of stature in Drillis and Contini, "Body Segment Parameters" (1966).

use bodycast_model::math::{mean, median, quantile, unit_or};
use bodycast_model::{Joint, Side, TrackedBody, Tracking, Vec3};

// As shares of the height.
const SHOULDER_HEIGHT: f32 = 0.81;
const SHOULDER_OUT: f32 = 0.093;
const HIP_HEIGHT: f32 = 0.525;
const HIP_OUT: f32 = 0.049;
const HIP_ABOVE_CROTCH: f32 = 0.055;
const ANKLE_HEIGHT: f32 = 0.053;
/// From the shoulder joint to the fingertips.
const MIN_ARM_LENGTH: f32 = 0.385;
const MAX_ARM_LENGTH: f32 = 0.45;
/// Nothing but an arm is further than this from the midline, above the knees.
const BODY_HALF_WIDTH: f32 = 0.125;
// As shares of the arm.
const ELBOW_ALONG: f32 = 0.39;
const WRIST_ALONG: f32 = 0.75;

/// `points` are the front and the outline of a person who stands on y = 0 and faces +Z.
pub fn guess_joints(points: &[Vec3], height: f32) -> TrackedBody {
    let slice =
        |share: f32| points.iter().copied().filter(move |point| (point.y / height - share).abs() < 0.015);
    let middle_of = |points: Vec<Vec3>, y: f32, radius: f32| {
        let (mut across, mut depths): (Vec<f32>, Vec<f32>) =
            points.iter().map(|point| (point.x, point.z)).unzip();
        Some(Vec3::new(
            (quantile(&mut across, 0.05)? + quantile(&mut across, 0.95)?) / 2.0,
            y,
            quantile(&mut depths, 0.8)? - radius * height,
        ))
    };
    let midline = median(
        [0.4, 0.45, 0.8, 0.86, 0.92]
            .into_iter()
            .filter_map(|share| Some(middle_of(slice(share).collect(), 0.0, 0.0)?.x)),
    )
    .unwrap_or(0.0);
    let on_trunk = |share: f32, radius: f32| {
        let near = slice(share).filter(|point| (point.x - midline).abs() < 0.06 * height);
        let found = middle_of(near.collect(), share * height, radius).unwrap_or(Vec3::y() * share * height);
        Vec3::new(midline, found.y, found.z)
    };

    // Clothes can hide a crotch but never raise it, so one that is seen high means long legs or heels.
    let is_gap = |&share: &f32| {
        !points
            .iter()
            .any(|point| (point.y / height - share).abs() < 0.005 && (point.x - midline).abs() < 0.009)
    };
    let crotch = (80..105).map(|step| step as f32 * 0.005).rfind(is_gap).unwrap_or(0.0);
    let hip_height = HIP_HEIGHT.max(crotch + HIP_ABOVE_CROTCH);

    let mut body = TrackedBody::blank(Tracking::Inferred);
    let trunk = [
        (Joint::SpineBase, hip_height, 0.06),
        (Joint::SpineMid, 0.68, 0.068),
        (Joint::SpineShoulder, 0.82, 0.045),
        (Joint::Head, 0.93, 0.052),
    ];
    for (joint, share, radius) in trunk {
        body[joint] = on_trunk(share, radius);
    }
    body[Joint::Neck] = body[Joint::SpineShoulder].lerp(&body[Joint::Head], 0.4);
    for side in Side::BOTH {
        let outward = Vec3::x() * side.sign() * height;
        let out_by = |point: &Vec3| (point.x - midline) * side.sign() / height;
        body[Joint::Hip(side)] = body[Joint::SpineBase] + outward * HIP_OUT;
        let front_at = |share: f32| {
            quantile(
                &mut slice(share)
                    .filter(|point| out_by(point) > 0.0)
                    .map(|point| point.z)
                    .collect::<Vec<_>>(),
                0.5,
            )
        };
        // The ankle is about where the instep leaves the line of the shin.
        let is_instep = |&share: &f32| {
            front_at(share).zip(front_at(0.12)).is_some_and(|(here, shin)| here > shin + 0.006 * height)
        };
        let ankle_height = (11..19)
            .map(|step| step as f32 * 0.005)
            .rfind(is_instep)
            .map_or(ANKLE_HEIGHT, |instep| (instep + ANKLE_HEIGHT) / 2.0);
        for (joint, share, radius) in [
            (Joint::Knee(side), (hip_height + ankle_height) / 2.0, 0.033),
            (Joint::Ankle(side), ankle_height + 0.03, 0.022),
        ] {
            let hanging = Vec3::new(body[Joint::Hip(side)].x, share * height, body[Joint::Hip(side)].z);
            body[joint] =
                middle_of(slice(share).filter(|point| out_by(point) > 0.0).collect(), hanging.y, radius)
                    .unwrap_or(hanging);
        }
        body[Joint::Ankle(side)].y = ankle_height * height;
        body[Joint::Foot(side)] = body[Joint::Ankle(side)] + Vec3::new(0.0, -0.035, 0.07) * height;

        let shoulder = Vec3::new(midline, SHOULDER_HEIGHT * height, body[Joint::SpineShoulder].z)
            + outward * SHOULDER_OUT;
        let is_arm = |point: &&Vec3| {
            out_by(point) > BODY_HALF_WIDTH && (*point - shoulder).norm() < MAX_ARM_LENGTH * height
        };
        let arm: Vec<Vec3> = points.iter().filter(is_arm).copied().collect();
        let reach = arm.iter().map(|point| (point - shoulder).norm()).fold(0.0, f32::max);
        // A fist hides the fingers, so a short reach is not believed.
        let length = reach.max(MIN_ARM_LENGTH * height);
        let mut last_joint = shoulder;
        let mut last_along = 0.0;
        let mut heading = unit_or(outward * 0.15 - Vec3::y() * height, -Vec3::y());
        body[Joint::Shoulder(side)] = shoulder;
        for (joint, along, radius) in [
            (Joint::Elbow(side), ELBOW_ALONG, 0.018),
            (Joint::Wrist(side), WRIST_ALONG, 0.011),
            (Joint::Hand(side), 0.86, 0.006),
        ] {
            let ring = arm
                .iter()
                .copied()
                .filter(|point| ((point - shoulder).norm() - along * length).abs() < 0.015);
            body[joint] = mean(ring).map_or(last_joint + heading * (along - last_along) * length, |seen| {
                seen - Vec3::z() * radius * height
            });
            heading = unit_or(body[joint] - last_joint, heading);
            last_joint = body[joint];
            last_along = along;
        }
    }
    body
}
