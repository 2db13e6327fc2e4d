//! A glTF file's own animation, or a VRM Animation (`VRMC_vrm_animation`), as turns from our T-pose.

use std::path::Path;

use bodycast_model::clock::Seconds;
use bodycast_model::math::{aim, arc};
use bodycast_model::{Bone, PerBone, Pose, Quat, Rigid, RigidExt, Side, TimedPose, Vec3};
use serde::Deserialize;

use super::gltf_keys::{Animation, Track};
use super::gltf_rig::{GltfRig, rigid_part};
use super::up_axis::{SAMPLES, Survey, nearest_axis};
use super::{MAX_FRAMES, Motion, heights};
use crate::gltf::buffers::Source;
use crate::gltf::document::index_in;
use crate::vmc::EXPRESSIONS;

const FRAMES_PER_SECOND: f64 = 60.0;
/// A longer time with no key at all is a gap in the clip, and is not filled.
const LONGEST_SPAN: Seconds = 30.0;
/// Radians. A VRM model narrows the gaze that it is given, and our eyes are turned directly.
const WIDEST_GAZE: f32 = 0.5;

/// The animation of that name, or else the first that moves the body.
pub fn parse(bytes: &[u8], folder: Option<&Path>, name: Option<&str>) -> Result<Motion, String> {
    let source = Source::open(bytes, folder)?;
    let document = &source.document;
    if document.animations.is_empty() {
        return Err("holds no animation; to wear it, give it as --avatar".into());
    }
    let vrm = &document.extensions["VRMC_vrm_animation"];
    let rig = GltfRig::new(&source, &vrm["humanoid"]["humanBones"])?;
    let node_of =
        |value: &serde_json::Value| index_in(&value["node"]).filter(|&node| node < document.nodes.len());
    let expressions = EXPRESSIONS.map(|[_, name]| node_of(&vrm["expressions"]["preset"][name]));
    let gaze = node_of(&vrm["lookAt"]);
    let mut is_wanted = vec![false; document.nodes.len()];
    for &node in rig.order.iter().chain(expressions.iter().flatten()).chain(&gaze) {
        is_wanted[node] = true;
    }
    let tracks = chosen_tracks(&source, &is_wanted, name)?;
    let times = frame_times(&tracks)?;

    let at =
        |world: &[Rigid], bone: Bone| rig.mapping[bone].map_or(Vec3::zeros(), |node| world[node].origin());
    let sampled = times.iter().step_by(times.len().div_ceil(SAMPLES));
    let frames: Vec<_> = sampled.map(|&time| rig.forward_kinematics(&tracks, time as f32)).collect();
    let [hip, knee, ankle, _] = Side::Left.leg().map(|bone| at(&frames[0], bone));
    let leg_length = Some((knee - hip).norm() + (ankle - knee).norm())
        .filter(|length| length.is_normal())
        .ok_or("its legs have no length")?;
    let shown = rig.forward_kinematics(&[], 0.0);
    let survey = Survey { mapping: &rig.mapping, frames, leg_length };
    let up = if vrm.is_null() { survey.up(&shown) } else { Vec3::y() };
    let left = nearest_axis(at(&shown, Side::Left.upper_leg()) - at(&shown, Side::Right.upper_leg()));
    let upright = aim((up, left), (Vec3::y(), Vec3::x()));

    let mut poses = Vec::new();
    let mut root_heights = Vec::new();
    for &time in &times {
        let world = rig.forward_kinematics(&tracks, time as f32);
        let turn = |bone: Bone| Some(upright * world[rig.mapping[bone]?].rotation * rig.axes[bone]?);
        let [left, right] = Side::BOTH.map(|side| at(&world, side.upper_leg()));
        let mut pose = Pose::from_world_rotations(upright * (left + right) / 2.0, &PerBone::from_fn(turn));
        let local = |node: usize| rigid_part(&rig.local(node, &tracks, time as f32));
        pose.face = expressions.map(|node| node.map_or(0.0, |node| local(node).origin().x.clamp(0.0, 1.0)));
        for side in Side::BOTH {
            pose.twist_forearm_with_hand(side);
            if let Some(gaze) = gaze {
                let turn = arc(Vec3::z(), local(gaze).rotation * Vec3::z()).scaled_axis();
                pose.rotations[side.eye()] = Quat::from_scaled_axis(turn.cap_magnitude(WIDEST_GAZE));
            }
        }
        if !pose.is_finite() {
            return Err(format!("is damaged: its bones have no finite place at {time:.2} s"));
        }
        poses.push(TimedPose { time: time - times[0], pose });
        root_heights.push(at(&world, Bone::HIPS).dot(&up));
    }
    Ok(Motion {
        format: if vrm.is_null() { "glTF animation" } else { "VRM Animation" },
        bodies: vec![heights::frames_of(poses, &root_heights, leg_length)],
        face: Vec::new(),
    })
}

fn chosen_tracks(source: &Source<'_>, is_wanted: &[bool], name: Option<&str>) -> Result<Vec<Track>, String> {
    let animations = source.document.animations.iter().map(Animation::deserialize);
    let animations: Vec<Animation> =
        animations.collect::<Result<_, _>>().map_err(|error| format!("has a damaged animation: {error}"))?;
    let is_named = |animation: &&Animation| name.is_none_or(|name| animation.name == name);
    if let Some(name) = name.filter(|_| !animations.iter().any(|animation| is_named(&animation))) {
        let names: Vec<&str> = animations.iter().map(|animation| animation.name.as_str()).collect();
        return Err(format!("has no animation named {name:?}; it has {names:?}"));
    }
    // A file of many often begins with its rest pose, as an animation of one key.
    let mut still = None;
    for animation in animations.iter().filter(is_named) {
        let tracks = animation.tracks(source, is_wanted)?;
        if tracks.iter().any(|track| track.times().nth(1).is_some()) {
            return Ok(tracks);
        } else if !tracks.is_empty() {
            still.get_or_insert(tracks);
        }
    }
    still.ok_or_else(|| "holds no animation that moves its skeleton".into())
}

/// From the first key to the last.
fn frame_times(tracks: &[Track]) -> Result<Vec<Seconds>, String> {
    let mut keys: Vec<Seconds> = tracks.iter().flat_map(Track::times).map(f64::from).collect();
    keys.sort_by(f64::total_cmp);
    let mut times = Vec::new();
    for run in keys.chunk_by(|a, b| b - a <= LONGEST_SPAN) {
        let steps = ((run[run.len() - 1] - run[0]) * FRAMES_PER_SECOND).round() as usize;
        if times.len() + steps >= MAX_FRAMES {
            return Err("its animation is longer than the limit of two hours".into());
        }
        times.extend((0..=steps).map(|step| run[0] + step as f64 / FRAMES_PER_SECOND));
    }
    Ok(times)
}
