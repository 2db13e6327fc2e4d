//! The usual ways to send a pose, with no headers counted against them.

use bodycast_model::math::nalgebra::{Quaternion, Vector4};
use bodycast_model::{BODY_BONE_COUNT, Bone, Pose, Quat, Skeleton};

use crate::error::Error;

/// Twice a second, as Basis VR sends them.
const KEYFRAME_EVERY: usize = 15;

pub fn raw(pose: &Pose) -> Vec<u8> {
    let rotations = pose.rotations.0[..BODY_BONE_COUNT].iter().flat_map(|rotation| rotation.coords.iter());
    pose.hips.iter().chain(rotations).flat_map(|value| value.to_le_bytes()).collect()
}

pub fn zstd_each(poses: &[Pose]) -> f64 {
    let zipped = |pose: &Pose| zstd::bulk::compress(&raw(pose), 3).expect("memory can be written").len();
    poses.iter().map(zipped).sum::<usize>() as f64 / poses.len() as f64
}

/// Smallest-three quaternions, with the step that gives `mean_mm`. Between keyframes, each bone is a
/// 4-bit width and three differences from the keyframe.
pub fn keyframe_deltas(skeleton: &Skeleton, poses: &[Pose], mean_mm: f64) -> f64 {
    let mut step = 0.002;
    let mut bytes = 0.0;
    // The error is nearly proportional to the step.
    for _ in 0..3 {
        let (coded, shown): (Vec<_>, Vec<_>) = poses.iter().map(|pose| quantise(pose, step)).unzip();
        bytes = coded.chunks(KEYFRAME_EVERY).map(|group| bytes_of(group, step)).sum::<u32>().into();
        step *= (mean_mm / Error::between(skeleton, poses, &shown).mean_mm) as f32;
    }
    bytes / poses.len() as f64
}

/// Which component is left out, and the other three.
type Three = (usize, [i32; 3]);
/// The hips' position, and each bone.
type Coded = Vec<Three>;

fn quantise(pose: &Pose, step: f32) -> (Coded, Pose) {
    let hips = pose.hips.map(|metres| (metres / step * 2.0).round());
    let mut coded = vec![(0, hips.map(|steps| steps as i32).into())];
    let mut shown = Pose::relaxed(hips * step / 2.0);
    for bone in Bone::body() {
        let turn = pose.rotations[bone].coords;
        let largest = pose.rotations[bone].coords.iamax();
        let mut steps: Vector4<f32> = (turn * turn[largest].signum() / step).map(f32::round);
        coded.push((
            largest,
            [0, 1, 2].map(|slot| steps[if slot < largest { slot } else { slot + 1 }] as i32),
        ));
        steps[largest] = 0.0;
        steps[largest] = (step.powi(-2) - steps.norm_squared()).sqrt();
        shown.rotations[bone] = Quat::new_normalize(Quaternion::from(steps));
    }
    (coded, shown)
}

fn bytes_of(group: &[Coded], step: f32) -> u32 {
    let whole = 2 + 3 * (2.0_f32.sqrt() / step).log2().ceil() as u32;
    let delta = |((largest, steps), (key_largest, key)): (&Three, &Three)| {
        let widest = steps.iter().zip(key).map(|(steps, key)| steps.abs_diff(*key)).max().unwrap_or(0);
        4 + if largest == key_largest { 3 * widest.checked_ilog2().map_or(0, |bits| bits + 2) } else { whole }
    };
    let deltas =
        group[1..].iter().map(|coded| coded.iter().zip(&group[0]).map(delta).sum::<u32>().div_ceil(8));
    (whole * group[0].len() as u32).div_ceil(8) + deltas.sum::<u32>()
}
