//! Moves joints from where a tracker or a guess put them to where the closed shape says they are.

use std::f32::consts::TAU;

use bodycast_geometry::Field;
use bodycast_model::math::{across, any_perpendicular, mean, unit_or};
use bodycast_model::{Bone, Joint, Side, TrackedBody, Tracking, Vec3};

use crate::align::PlacedView;

const RAYS: usize = 16;
const STEP: f32 = 0.002;

/// Averages the front's and the back's trackers, whose errors are their own.
pub fn combine_trackers(body: &mut TrackedBody, back: &PlacedView) {
    let Some(behind) = back.view.skeleton else { return };
    let trunk = [
        (Joint::SpineMid, Bone::CHEST),
        (Joint::SpineShoulder, Bone::CHEST),
        (Joint::Neck, Bone::NECK),
        (Joint::Head, Bone::HEAD),
    ];
    let limbs = Side::BOTH.into_iter().flat_map(|side| {
        let arm = [Joint::Shoulder, Joint::Elbow, Joint::Wrist, Joint::Hand].into_iter().zip(side.arm());
        arm.chain([Joint::Hip, Joint::Knee, Joint::Ankle].into_iter().zip(side.leg()))
            .map(move |(joint, bone)| (joint(side), bone))
    });
    for (joint, bone) in limbs.chain(trunk).filter(|&(joint, _)| behind.state(joint) == Tracking::Tracked) {
        let other = back.joint_in_body(bone, behind[joint]);
        if (other - body[joint]).norm() < 0.12 {
            body[joint] = body[joint].lerp(&other, 0.5);
        }
    }
}

pub fn refine_joints(body: &mut TrackedBody, field: &Field) {
    for _ in 0..2 {
        for side in Side::BOTH {
            let limbs = [
                ([Joint::Shoulder, Joint::Elbow, Joint::Wrist], 0.09),
                ([Joint::Hip, Joint::Knee, Joint::Ankle], 0.12),
            ];
            for ([root, middle, end], reach) in
                limbs.map(|(joints, reach)| (joints.map(|joint| joint(side)), reach))
            {
                let lower = unit_or(body[end] - body[middle], -Vec3::y());
                let through = unit_or(unit_or(body[middle] - body[root], lower) + lower, lower);
                body[middle] = centred(field, body[middle], through, reach).unwrap_or(body[middle]);
                // A hand or a foot would pull the centre its way, so it is found a little up the limb.
                let back_up = lower * if end == Joint::Ankle(side) { 0.05 } else { 0.015 };
                body[end] = centred(field, body[end] - back_up, lower, reach)
                    .map_or(body[end], |centre| centre + back_up);
                let confidence = if body.state(root) == Tracking::Tracked { 0.5 } else { 1.0 };
                if body.state(root) != Tracking::Tracked && root == Joint::Shoulder(side) {
                    body[root] = on_upper_arm_axis(field, body[root], body[middle]);
                }
                // The buttocks stand out behind the hip joints.
                let share = if root == Joint::Hip(side) { 0.56 } else { 0.5 };
                body[root] = body[root].lerp(&between_front_and_back(field, body[root], share), confidence);
            }
        }
        even_out(body);
    }
    // The spine lies nearer the back than the belly.
    for (joint, share) in [(Joint::SpineMid, 0.42), (Joint::SpineShoulder, 0.48), (Joint::Head, 0.5)] {
        body[joint] = between_front_and_back(field, body[joint], share);
    }
    body[Joint::SpineBase] = body.between(Joint::Hip);
}

/// Moves a guessed shoulder halfway to the line that runs up the middle of the arm.
fn on_upper_arm_axis(field: &Field, shoulder: Vec3, elbow: Vec3) -> Vec3 {
    let Some(middle) = centred(field, shoulder.lerp(&elbow, 0.5), unit_or(shoulder - elbow, Vec3::y()), 0.09)
    else {
        return shoulder;
    };
    shoulder - across(shoulder - elbow, unit_or(middle - elbow, Vec3::y())).cap_magnitude(0.04) / 2.0
}

/// Left and right are equally long, which halves a tracker's error along each bone.
fn even_out(body: &mut TrackedBody) {
    for [root, middle, end] in
        [[Joint::Shoulder, Joint::Elbow, Joint::Wrist], [Joint::Hip, Joint::Knee, Joint::Ankle]]
    {
        let lengths = |from: fn(Side) -> Joint, to: fn(Side) -> Joint, body: &TrackedBody| {
            Side::BOTH.map(|side| (body[to(side)] - body[from(side)]).norm())
        };
        let [upper, lower] = [lengths(root, middle, body), lengths(middle, end, body)]
            .map(|[left, right]| (left - right) / 2.0);
        for side in Side::BOTH {
            let upper = upper * side.sign();
            let lower = lower * side.sign();
            let [first, second] = [(root, middle), (middle, end)]
                .map(|(from, to)| unit_or(body[to(side)] - body[from(side)], -Vec3::y()));
            // The three moves that fix both lengths and sum to nothing.
            let shift = (2.0 * upper + lower) / 3.0;
            body[root(side)] += first * shift;
            body[middle(side)] += first * (shift - upper);
            body[end(side)] += second * (shift - upper - lower);
        }
    }
}

/// How far from `start` the body ends along `direction`, if it does within `reach`.
pub fn distance_to_surface(field: &Field, start: Vec3, direction: Vec3, reach: f32) -> Option<f32> {
    (0..(reach / STEP) as usize)
        .map(|step| step as f32 * STEP)
        .find(|&along| field.sample(start + direction * along) > 0.0)
}

/// The middle of the limb's cross-section. `None` where too much of it merges with something else.
fn centred(field: &Field, start: Vec3, axis: Vec3, reach: f32) -> Option<Vec3> {
    let first = any_perpendicular(axis);
    let directions: Vec<Vec3> = (0..RAYS)
        .map(|ray| ray as f32 / RAYS as f32 * TAU)
        .map(|angle| first * angle.cos() + axis.cross(&first) * angle.sin())
        .collect();
    let nearby = [0.0, 0.015, 0.03, 0.05]
        .into_iter()
        .flat_map(|radius| directions.iter().map(move |direction| start + direction * radius));
    let mut centre = nearby.into_iter().find(|&point| field.sample(point) < -0.004)?;
    for _ in 0..4 {
        let chord = |direction: &Vec3| {
            Some(
                direction
                    * (distance_to_surface(field, centre, *direction, reach)?
                        - distance_to_surface(field, centre, -direction, reach)?),
            )
        };
        let chords: Vec<Vec3> = directions[..RAYS / 2].iter().filter_map(chord).collect();
        centre += mean(chords.iter().copied()).filter(|_| chords.len() >= RAYS / 4)? * 0.8;
    }
    Some(centre)
}

/// The point moved to `share` of the way from the body's back to its front.
fn between_front_and_back(field: &Field, point: Vec3, share: f32) -> Vec3 {
    let ends = distance_to_surface(field, point, Vec3::z(), 0.22).zip(distance_to_surface(
        field,
        point,
        -Vec3::z(),
        0.22,
    ));
    point + Vec3::z() * ends.map_or(0.0, |(front, back)| (front + back) * share - back)
}
