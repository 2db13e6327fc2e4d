//! OpenXR's poses as ours. Both are right-handed, in metres, with +Y up; but OpenXR looks along -Z.

use bodycast_model::math::nalgebra::Quaternion;
use bodycast_model::{Quat, Rigid, RigidExt, Vec3};
use openxr::{Posef, SpaceLocationFlags};

/// `None` if it is not a number.
pub fn rigid(Posef { orientation: turn, position }: Posef) -> Option<Rigid> {
    let turn = Quaternion::new(turn.w, turn.x, turn.y, turn.z);
    let position = Vec3::new(position.x, position.y, position.z);
    Some(Rigid::at(position, Quat::try_new(turn, 0.1)?))
        .filter(|_| (turn.norm() + position.norm()).is_finite())
}

/// `None` too if the runtime does not know it.
pub fn located(flags: SpaceLocationFlags, pose: Posef) -> Option<Rigid> {
    rigid(pose).filter(|_| {
        flags.contains(SpaceLocationFlags::POSITION_VALID | SpaceLocationFlags::ORIENTATION_VALID)
    })
}
