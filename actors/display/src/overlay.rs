//! Lines drawn over the room: what physics sees of each person, the mirror's frame, and a teleport's arc.

use std::f32::consts::TAU;

use bodycast_model::math::{any_perpendicular, unit_or};
use bodycast_model::{BODY_BONE_COUNT, Bone, Capsule, Rigid, RigidExt, Shown, Vec2, Vec3};
use bodycast_schemas::constants::physics::VISIBLE_CORRECTION;

use crate::render::{Figure, Scene, Stroke};
use crate::steering::TeleportAim;

const BONE: [f32; 3] = [1.0, 0.85, 0.1];
const CAPSULE: [f32; 3] = [0.05, 0.75, 0.9];
const CORRECTION: [f32; 3] = [1.0, 0.2, 0.02];
const FRAME: [f32; 3] = [0.05, 0.04, 0.035];
const TELEPORT: [f32; 3] = [0.1, 0.8, 0.9];

#[derive(Clone, Copy, Default, PartialEq)]
pub struct DebugOverlay {
    pub skeletons: bool,
    pub capsules: bool,
    pub corrections: bool,
}

impl DebugOverlay {
    pub fn draw(self, figure: &Figure<'_>, capsules: &[Capsule], strokes: &mut Vec<Stroke>) {
        if !self.skeletons && !self.capsules {
            return;
        }
        let joints = figure.avatar.rig.skeleton.forward_kinematics(figure.pose);
        let world = |bone: Bone| figure.room_from_person * joints[bone];
        let mut line = |ends: [Vec3; 2], width: f32, color: [f32; 3]| {
            strokes.push(Stroke { ends, width, color, is_on_top: true })
        };
        for capsule in capsules.iter().filter(|_| self.capsules) {
            let [start, end] = capsule.ends.map(|end| world(capsule.bone).apply(end));
            let axis = unit_or(end - start, Vec3::y());
            let [along, first, second] =
                [axis, any_perpendicular(axis), axis.cross(&any_perpendicular(axis))]
                    .map(|way| way * capsule.radius);
            for aside in [first, second] {
                let sides = [aside, -aside].map(|aside| [start + aside, end + aside]);
                let caps = arc(end, [aside, along], 0.5).chain(arc(start, [aside, -along], 0.5));
                for ends in sides.into_iter().chain(caps) {
                    line(ends, 0.003, CAPSULE);
                }
            }
        }
        for (bone, parent) in Bone::all().filter_map(|bone| Some((bone, bone.parent()?))) {
            let joint = world(bone).origin();
            let size = if bone.is_finger() { 0.35 } else { 1.0 };
            if self.skeletons {
                line([world(parent).origin(), joint], 0.011 * size, BONE);
            }
        }
    }
}

/// A ring round each joint that physics has turned, and below it the limb as it was sent.
pub fn mark_corrections(shown: &Shown, strokes: &mut Vec<Stroke>) {
    let is_turned =
        |bone: Bone| shown.as_sent[bone.index()].angle_to(&shown.pose.rotations[bone]) > VISIBLE_CORRECTION;
    let mut sent = shown.pose;
    sent.rotations.0[..shown.as_sent.len()].copy_from_slice(&shown.as_sent);
    let as_sent = shown.avatar.rig.skeleton.forward_kinematics(&sent);
    let room_from_person = shown.place.room_from_person();
    let mut line = |ends: [Vec3; 2]| {
        let ends = ends.map(|end| room_from_person.apply(end));
        strokes.push(Stroke { ends, width: 0.012, color: CORRECTION, is_on_top: true });
    };
    let mut is_moved = [false; BODY_BONE_COUNT];
    for (bone, parent) in Bone::body().filter_map(|bone| Some((bone, bone.parent()?))) {
        is_moved[bone.index()] = is_turned(bone) || is_moved[parent.index()];
        if is_moved[parent.index()] {
            line([as_sent[parent].origin(), as_sent[bone].origin()]);
        }
        if is_turned(bone) {
            let [x, y, z] = [0, 1, 2].map(|axis| Vec3::ith(axis, 0.05));
            [[x, y], [y, z], [z, x]]
                .into_iter()
                .flat_map(|plane| arc(shown.joints[bone], plane, 1.0))
                .for_each(&mut line);
        }
    }
}

/// The pieces of a share of a circle, which starts along the first of its two radii.
fn arc(centre: Vec3, [first, second]: [Vec3; 2], share: f32) -> impl Iterator<Item = [Vec3; 2]> {
    const PIECES: f32 = 16.0;
    let point = move |piece: u32| {
        centre + first * (TAU * piece as f32 / PIECES).cos() + second * (TAU * piece as f32 / PIECES).sin()
    };
    (0..(share * PIECES) as u32).map(move |piece| [point(piece), point(piece + 1)])
}

/// The arc, and a ring where it lands.
pub fn teleport_strokes(aim: TeleportAim) -> impl Iterator<Item = Stroke> {
    const PIECES: u8 = 24;
    let point = move |piece: u8| aim.point(f32::from(piece) / f32::from(PIECES));
    let path = (1..PIECES).map(move |piece| [point(piece), point(piece + 1)]);
    let ring = arc(aim.target + Vec3::y() * 0.02, [Vec3::x() * 0.25, Vec3::z() * 0.25], 1.0);
    path.chain(ring).map(|ends| Stroke { ends, width: 0.015, color: TELEPORT, is_on_top: false })
}

pub fn mirror_frame(mirror: &Rigid) -> [Stroke; 4] {
    let corners = [[1.0, 1.0], [1.0, -1.0], [-1.0, -1.0], [-1.0, 1.0]]
        .map(|corner| mirror.apply(Scene::MIRROR.component_mul(&Vec2::from(corner)).push(0.02)));
    std::array::from_fn(|side| Stroke {
        ends: [corners[side], corners[(side + 1) % 4]],
        width: 0.04,
        color: FRAME,
        is_on_top: false,
    })
}
