//! Smooths away the codec's steps, which show only when a limb moves by less than one in a frame.
//!
//! As in Casiez, Roussel and Vogel's 1€ filter (2012), a larger movement passes with no lag.

use std::sync::LazyLock;

use bodycast_model::math::nalgebra::Quaternion;
use bodycast_model::math::smoothstep;
use bodycast_model::{Bone, PerBone, Pose, Quat, Vec3};
use bodycast_schemas::channel_table;

/// Seconds over which a single step is spread.
const SPREAD: f32 = 0.07;
/// In steps: where a difference begins to be taken as movement, and where it wholly is.
const MOVING: (f32, f32) = (0.7, 1.8);

/// Of the hips' position, and then of each bone.
static STEPS: LazyLock<Vec<Vec3>> = LazyLock::new(|| {
    channel_table()
        .chunks_exact(3)
        .map(|axes| Vec3::from_fn(|axis, _| axes[axis].step as f32 * 1e-6))
        .collect()
});

/// A running mean of the hips, and of each bone's turn in the person's own space. Smoothing a turn from the parent instead
/// would make everything below a slow spine lag.
#[derive(Default)]
pub struct Steadier(Option<(Vec3, PerBone<Quat>)>);

impl Steadier {
    pub fn handle_pose(&mut self, elapsed: f32, pose: &mut Pose) {
        let kept = if self.0.is_some() { (-elapsed / SPREAD).exp() } else { 0.0 };
        // The mean lags a limb that is really moving, and is then not used at all.
        let trust =
            |behind: &Vec3, steps: &Vec3| smoothstep(MOVING.1, MOVING.0, behind.component_div(steps).amax());
        let (hips, means) = self.0.get_or_insert((pose.hips, pose.rotations));
        let (behind, mut sent, mut shown) = ((*hips - pose.hips) * kept, pose.rotations, pose.rotations);
        *hips = pose.hips + behind;
        pose.hips += behind * trust(&behind, &STEPS[0]);
        for (bone, steps) in Bone::body().zip(&STEPS[1..]) {
            let above =
                |world: &PerBone<Quat>| bone.parent().map_or_else(Quat::identity, |parent| world[parent]);
            sent[bone] = above(&sent) * pose.rotations[bone];
            let behind = sent[bone].inverse() * means[bone];
            let behind = behind.imag() * 2.0_f32.copysign(behind.w) * kept;
            let turned_back =
                |by: Vec3| Quat::new_normalize(*sent[bone] * Quaternion::from_parts(1.0, by / 2.0));
            (means[bone], shown[bone]) = (turned_back(behind), turned_back(behind * trust(&behind, steps)));
            pose.rotations[bone] = above(&shown).inverse() * shown[bone];
        }
    }
}
