//! Bare hands, through `XR_EXT_hand_tracking`.

use bodycast_model::math::aim;
use bodycast_model::{Fingers, RigidExt, Side, TrackedHand, Vec3};
use openxr as xr;

use super::space::located;

/// For each finger, the first of the four joints that its three bones run between. The thumb has a metacarpal
/// that moves; the other fingers' stay in the palm.
const FIRST_JOINTS: [xr::HandJoint; 5] = [
    xr::HandJoint::THUMB_METACARPAL,
    xr::HandJoint::INDEX_PROXIMAL,
    xr::HandJoint::MIDDLE_PROXIMAL,
    xr::HandJoint::RING_PROXIMAL,
    xr::HandJoint::LITTLE_PROXIMAL,
];

/// `None` while the hand is out of sight.
pub fn read(side: Side, joints: &xr::HandJointLocations) -> Option<TrackedHand> {
    let joint = |index: usize| located(joints[index].location_flags, joints[index].pose);
    // A joint's -Z runs toward the fingertips, and its +Y out of the back of the hand.
    let wrist = joint(xr::HandJoint::WRIST.into_raw() as usize)?
        * aim((Vec3::x() * side.sign(), Vec3::y()), (-Vec3::z(), Vec3::y()));
    let mut directions = [[Vec3::zeros(); 3]; 5];
    for (finger, first) in directions.iter_mut().zip(FIRST_JOINTS) {
        for (direction, index) in finger.iter_mut().zip(first.into_raw() as usize..) {
            *direction = wrist.rotation.inverse() * (joint(index + 1)?.origin() - joint(index)?.origin());
        }
    }
    Some(TrackedHand { wrist, fingers: Fingers::Pointing(directions) })
}
