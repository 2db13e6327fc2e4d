//! Fingers, from a hand tracker's bones or a controller's buttons.

use bodycast_model::math::{arc, blend, turn_degrees};
use bodycast_model::{Finger, Fingers, Pose, Quat, Side, Skeleton, Vec3, limits};
use bodycast_schemas::constants::ik::{FIST, FIST_THUMB};

pub fn pose_fingers(skeleton: &Skeleton, side: Side, fingers: &Fingers, pose: &mut Pose) {
    let relaxed = Pose::relaxed(Vec3::zeros()).rotations;
    for finger in Finger::ALL {
        let bones = side.finger(finger);
        let mut parent = Quat::identity();
        for (place, bone) in bones.into_iter().enumerate() {
            let turn = match fingers {
                Fingers::Curled(curls) => {
                    let [x, y, z] = if finger == Finger::Thumb { FIST_THUMB[place] } else { FIST[place] };
                    let curled = turn_degrees(x, y * side.sign(), z * side.sign());
                    blend(relaxed[bone], curled, curls[finger as usize])
                }
                // The last bone has no child to point at, and carries on the line of the one before.
                Fingers::Pointing(directions) => arc(
                    skeleton.offsets[bones[(place + 1).min(2)]],
                    parent.inverse() * directions[finger as usize][place],
                ),
            };
            pose.rotations[bone] = limits::clamped(bone, turn);
            parent *= pose.rotations[bone];
        }
    }
}
