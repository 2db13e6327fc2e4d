//! From a person's joints to our skeleton in their proportions, and the pose they stood in.

use bodycast_geometry::Field;
use bodycast_model::math::{across, aim, arc, blend, smoothstep, unit_or};
use bodycast_model::{
    BONE_COUNT, Bone, Joint, Limb, PerBone, Pose, Quat, Rigid, RigidExt, Side, Skeleton, TrackedBody, Vec3,
};

use super::refine::distance_to_surface;
use crate::view::DepthView;

/// Radians below which a lean of the trunk is the person's posture, or the tracker's noise.
const LEAN_IGNORED: f32 = 0.12;
/// Radians above which it is a pose that the rig must wholly undo.
const LEAN_UNDONE: f32 = 0.3;
/// An ankle this much higher than the other is off the floor.
const LIFTED: f32 = 0.1;

/// The body's space: the person of the front view stands upright on y = 0, about the origin, facing +Z.
pub fn upright_space(front: &DepthView) -> Rigid {
    let level = Rigid::rotation(Vec3::y() * -front.yaw) * front.level_from_camera;
    let Some(body) = front.skeleton.map(|body| body.map(|joint| level.apply(joint))) else { return level };
    let ankles = Side::BOTH.map(|side| body[Joint::Ankle(side)]);
    let support = if (ankles[0].y - ankles[1].y).abs() < LIFTED {
        body.between(Joint::Ankle)
    } else if ankles[1].y < ankles[0].y {
        ankles[1]
    } else {
        ankles[0]
    };
    let middle = (body[Joint::SpineBase] + body[Joint::SpineShoulder]) / 2.0;
    // With no floor in view, up is where their weight is: over their feet, a little ahead of the ankles.
    let up = if front.floor.is_some() { Vec3::y() } else { middle - support - Vec3::z() * 0.03 };
    let turn = aim((up, body.leftward(Joint::Shoulder) + body.leftward(Joint::Hip)), (Vec3::y(), Vec3::x()));
    let hips = turn * body[Joint::SpineBase];
    let upright = Rigid::at(Vec3::new(-hips.x, 0.0, -hips.z), turn) * level;
    let lowest = front
        .rim
        .iter()
        .map(|rim| rim.position)
        .chain(front.points.iter().map(|point| point.position))
        .map(|point| upright.apply(point).y);
    Rigid::translation(0.0, if front.floor.is_some() { 0.0 } else { -lowest.fold(f32::MAX, f32::min) }, 0.0)
        * upright
}

/// With the body's `field`, the head and feet are found in it too.
pub fn fit_bones(body: &TrackedBody, field: Option<&Field>) -> (Skeleton, Pose) {
    let top = field
        .and_then(|field| distance_to_surface(field, body[Joint::Head], Vec3::y(), 0.25))
        .unwrap_or(0.115);
    let height = (body[Joint::Head].y + top).clamp(0.8, 2.5);
    let mut skeleton = Skeleton::of_height(height);
    let scale = height / Skeleton::REFERENCE_HEIGHT;
    let mut places = PerBone([None; BONE_COUNT]);
    let mut turns = PerBone([None; BONE_COUNT]);

    let base = body.between(Joint::Hip);
    let collar = body.between(Joint::Shoulder);
    let settled = |left: Vec3| {
        let turn = aim((Vec3::y(), Vec3::x()), (collar - base, left));
        blend(Quat::identity(), turn, smoothstep(LEAN_IGNORED, LEAN_UNDONE, turn.angle()))
    };
    let hips = settled(body.leftward(Joint::Hip));
    let chest = settled(body.leftward(Joint::Shoulder));
    let up = chest * Vec3::y() * scale;
    let head = body[Joint::Head] + Vec3::y() * top - up * 0.18 - chest * Vec3::z() * 0.005;
    let neck = (collar + up * 0.06).lerp(&(head - up * 0.09 - chest * Vec3::z() * 0.015), 0.6);
    let bow = across(body[Joint::SpineMid] - base.lerp(&neck, 0.5), unit_or(neck - base, Vec3::y()))
        .z
        .clamp(-0.03, 0.03);
    for (bone, share) in [
        (Bone::HIPS, 0.08),
        (Bone::SPINE, 0.24),
        (Bone::CHEST, 0.45),
        (Bone::UPPER_CHEST, 0.68),
        (Bone::NECK, 1.0),
    ] {
        places[bone] = Some(base.lerp(&neck, share) + Vec3::z() * bow * 4.0 * share * (1.0 - share));
        turns[bone] = Some(blend(hips, chest, ((share - 0.08) / 0.6).min(1.0)));
    }
    places[Bone::HEAD] = Some(head);
    turns[Bone::HEAD] = Some(chest);

    let lower_ankle = Side::BOTH.map(|side| body[Joint::Ankle(side)].y).into_iter().fold(f32::MAX, f32::min);
    for side in Side::BOTH {
        let [shoulder, upper, lower, hand] = side.arm();
        let arm = [Joint::Shoulder, Joint::Elbow, Joint::Wrist].map(|joint| body[joint(side)]);
        let [upper_turn, lower_turn] = Limb::of(upper).solve(chest, arm);
        let hand_turn =
            blend(lower_turn, arc(arm[2] - arm[1], body[Joint::Hand(side)] - arm[2]) * lower_turn, 0.5);
        let collarbone = collar.lerp(&arm[0], 0.18) + up * 0.015;
        for (bone, place, turn) in [
            (shoulder, collarbone, chest),
            (upper, arm[0], upper_turn),
            (lower, arm[1], lower_turn),
            (hand, arm[2], hand_turn),
        ] {
            places[bone] = Some(place);
            turns[bone] = Some(turn);
        }

        let leg = [Joint::Hip, Joint::Knee, Joint::Ankle].map(|joint| body[joint(side)]);
        let [thigh_turn, shin_turn] = Limb::of(side.upper_leg()).solve(hips, leg);
        let lift = leg[2].y - lower_ankle;
        let flat = aim((Vec3::y(), Vec3::x()), (Vec3::y(), hips * Vec3::x()));
        // An ankle that is a little higher than the other has its heel up and its toes down.
        let on_toes = flat
            * Quat::from_scaled_axis(Vec3::x() * ((lift - 0.015).max(0.0) / (0.14 * scale)).min(0.8).asin());
        let resting = if lift < LIFTED { on_toes } else { shin_turn };
        let sole = lower_ankle.clamp(0.04, 0.2);
        let (foot_turn, length) =
            field.map_or((resting, 0.175 * scale), |field| point_foot(field, leg[2], resting, sole));
        skeleton.offsets[side.toes()] =
            Vec3::new(0.0, 0.022 - sole, 0.7 * length.clamp(0.12 * scale, 0.24 * scale));
        for (bone, (place, turn)) in
            side.leg().into_iter().zip(leg.into_iter().zip([thigh_turn, shin_turn, foot_turn]))
        {
            places[bone] = Some(place);
            turns[bone] = Some(turn);
        }
    }

    for bone in Bone::body() {
        if let Some(parent) = bone.parent()
            && let (Some(place), Some(from), Some(turn)) = (places[bone], places[parent], turns[parent])
        {
            skeleton.offsets[bone] = turn.inverse() * (place - from);
        }
    }
    let ankles = Side::BOTH.map(|side| skeleton.rest_position(side.foot()).y);
    skeleton.offsets[Bone::HIPS].y += lower_ankle - ankles[0].min(ankles[1]);
    (skeleton, Pose::from_world_rotations(places[Bone::HIPS].unwrap_or(base), &turns))
}

struct FootTrial {
    turn: Quat,
    reach: f32,
    score: f32,
}

/// Turns a foot the way in which it reaches furthest from its ankle. Returns that reach too.
fn point_foot(field: &Field, ankle: Vec3, resting: Quat, sole: f32) -> (Quat, f32) {
    let reach_of = |degrees: i32| {
        let turn = resting * Quat::from_scaled_axis(Vec3::y() * (degrees as f32).to_radians());
        // At several heights, to pass over the arch of a heeled shoe; unbroken, to stop short of the other foot.
        let is_inside = |along: f32| {
            [0.1_f32, 0.45, 0.7, 0.85]
                .iter()
                .any(|down| field.sample(ankle + turn * Vec3::new(0.0, -down * sole, along)) < 0.0)
        };
        let reach = (1..56)
            .map(|step| 0.005 * step as f32)
            .take_while(|&along| is_inside(along))
            .last()
            .unwrap_or(0.0);
        FootTrial { turn, reach, score: reach * (0.6 * degrees as f32).to_radians().cos() }
    };
    let FootTrial { turn, reach, .. } = (-40..=40)
        .step_by(4)
        .map(reach_of)
        .max_by(|a, b| a.score.total_cmp(&b.score))
        .expect("there are angles");
    if reach > 0.08 { (turn, reach) } else { (resting, 0.17) }
}
