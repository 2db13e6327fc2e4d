//! Smooths away the codec's steps, which show only when a limb moves by less than one in a frame.
//!
//! As in Casiez, Roussel and Vogel's 1€ filter (2012), a larger movement passes with no lag.

use std::sync::LazyLock;

use bodycast_model::math::nalgebra::Quaternion;
use bodycast_model::math::smoothstep;
use bodycast_model::{Bone, PerBone, Pose, Quat, Vec3};
use bodycast_schemas::channel_table;
use bodycast_schemas::constants::playout::{MOVING_STEPS, SMOOTHING_TIME, STILL_STEPS};

/// Of the hips' position, and then of each bone.
static STEP_SIZES: LazyLock<Vec<Vec3>> = LazyLock::new(|| {
    channel_table()
        .chunks_exact(3)
        .map(|axes| Vec3::from_fn(|axis, _| axes[axis].step as f32 * 1e-6))
        .collect()
});

/// In the person's own space. Smoothing a turn from the parent would make everything below a slow spine lag.
struct RunningMean {
    hips: Vec3,
    rotations: PerBone<Quat>,
}

#[derive(Default)]
pub struct QuantisationFilter {
    mean: Option<RunningMean>,
}

impl QuantisationFilter {
    pub fn handle_pose(&mut self, elapsed: f32, pose: &mut Pose) {
        let decay = if self.mean.is_some() { (-elapsed / SMOOTHING_TIME).exp() } else { 0.0 };
        let mean = self.mean.get_or_insert(RunningMean { hips: pose.hips, rotations: pose.rotations });

        let offset = (mean.hips - pose.hips) * decay;
        mean.hips = pose.hips + offset;
        pose.hips += offset * stillness(offset, STEP_SIZES[0]);

        // Each bone's entry moves into the person's own space as it is reached.
        let mut sent = pose.rotations;
        let mut shown = pose.rotations;
        for (bone, &step_size) in Bone::body().zip(&STEP_SIZES[1..]) {
            sent[bone] = parent_rotation(bone, &sent) * pose.rotations[bone];
            let to_mean = sent[bone].inverse() * mean.rotations[bone];
            let offset = to_mean.imag() * 2.0_f32.copysign(to_mean.w) * decay;
            mean.rotations[bone] = turned(sent[bone], offset);
            shown[bone] = turned(sent[bone], offset * stillness(offset, step_size));
            pose.rotations[bone] = parent_rotation(bone, &shown).inverse() * shown[bone];
        }
    }
}

/// From 0 to 1. The mean lags a limb that is really moving, and is then not used at all.
fn stillness(offset: Vec3, step_size: Vec3) -> f32 {
    smoothstep(MOVING_STEPS, STILL_STEPS, offset.component_div(&step_size).amax())
}

/// By a small rotation vector.
fn turned(rotation: Quat, by: Vec3) -> Quat {
    Quat::new_normalize(*rotation * Quaternion::from_parts(1.0, by / 2.0))
}

fn parent_rotation(bone: Bone, rotations: &PerBone<Quat>) -> Quat {
    bone.parent().map_or_else(Quat::identity, |parent| rotations[parent])
}
