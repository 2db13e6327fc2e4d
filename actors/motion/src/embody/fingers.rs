//! Fingers, from a hand tracker's bones or a controller's buttons.

use bodycast_model::math::{arc, blend, turn_degrees};
use bodycast_model::{Finger, Fingers, Pose, Quat, Side, Skeleton, Vec3, limits};

/// A left fist, in degrees, from the palm outward.
const FIST: [[f32; 3]; 3] = [[0.0, 0.0, -78.0], [0.0, 0.0, -95.0], [0.0, 0.0, -55.0]];
const FIST_THUMB: [[f32; 3]; 3] = [[25.0, 10.0, -22.0], [10.0, 32.0, -22.0], [0.0, 40.0, -15.0]];

pub fn pose_fingers(skeleton: &Skeleton, side: Side, fingers: &Fingers, pose: &mut Pose) {
    let relaxed = Pose::relaxed(Vec3::zeros()).rotations;
    for finger in Finger::ALL {
        let (bones, mut parent) = (side.finger(finger), Quat::identity());
        for (place, bone) in bones.into_iter().enumerate() {
            let turn = match fingers {
                Fingers::Curled(curls) => {
                    let [x, y, z] = if finger == Finger::Thumb { FIST_THUMB[place] } else { FIST[place] };
                    blend(
                        relaxed[bone],
                        turn_degrees(x, y * side.sign(), z * side.sign()),
                        curls[finger as usize],
                    )
                }
                // The last bone has no child to point at, and carries on the line of the one before.
                Fingers::Pointing(ways) => arc(
                    skeleton.offsets[bones[(place + 1).min(2)]],
                    parent.inverse() * ways[finger as usize][place],
                ),
            };
            pose.rotations[bone] = limits::clamped(bone, turn);
            parent *= pose.rotations[bone];
        }
    }
}
